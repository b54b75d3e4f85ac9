package jpeg

import "github.com/vkdepot/vkdepot/texture/texfile/internal/input"

// bufferBytes is what each scan fetches at a time.
const bufferBytes = 16 << 10

// bitReader reads the coded data of a scan, in which a zero follows each byte of
// 0xff and anything else after one is a marker.
//
// Its reads cannot fail, which keeps errors out of the inner loops. They stop at
// a marker and give zeros from there on, and the caller asks afterwards.
type bitReader struct {
	held  uint64 // the next bits, from the top
	count int    // of those, and below zero once more were taken than there are

	window  []byte // fetched and not yet held
	buffer  []byte
	in      input.File
	next    uint64 // the first byte that is not fetched
	failure error  // of the file's reader
	invalid bool   // the data breaks the rules of its coding
}

// err returns what went wrong with the reads so far.
func (r *bitReader) err() error {
	switch {
	case r.failure != nil:
		return r.failure
	case r.count < 0:
		return input.Truncated("a scan ends early")
	case r.invalid:
		return input.Damaged("its coded data is invalid before offset %d", r.next-uint64(len(r.window)))
	}
	return nil
}

// symbol decodes one code, and leaves 16 bits ready for take.
func (r *bitReader) symbol(h *huffman) byte {
	if r.count < longestCode+16 {
		r.refill()
	}
	code := h.quick[r.held>>(64-quickBits)]
	if code.length == 0 {
		code.symbol, code.length = h.search(int32(r.held>>(64-longestCode)), quickBits+1)
		r.invalid = r.invalid || code.length == 0
	}
	r.held <<= code.length & 63
	r.count -= int(code.length)
	return code.symbol
}

// take returns the n bits that follow a symbol, where n is at most 16.
func (r *bitReader) take(n uint) int32 {
	value := int32(r.held >> 32 >> ((32 - n) & 63))
	r.held <<= n & 63
	r.count -= int(n)
	return value
}

// signed is take for a number of n significant bits, which is negative if the
// first is clear.
func (r *bitReader) signed(n uint) int32 {
	negative := int32(^int64(r.held) >> 63)
	return r.take(n) - negative&(1<<(n&31)-1)
}

func (r *bitReader) bit() int32 {
	if r.count < 1 {
		r.refill()
	}
	return r.take(1)
}

// refill holds at least 32 bits more, if there are so many before a marker.
// The caller holds fewer than 32.
func (r *bitReader) refill() {
	if len(r.window) >= 4 {
		// Only a byte of 0xff has its top bit set, and loses it when 1 is added to every byte.
		// A carry can raise a false alarm, but only beside a true one.
		if word := be.Uint32(r.window); word&^(word+0x01010101)&0x80808080 == 0 {
			r.held |= uint64(word) << ((32 - r.count) & 63)
			r.count, r.window = r.count+32, r.window[4:]
			return
		}
	}
	for r.count <= 56 && (r.fetch() || len(r.window) == 1) {
		b, length := r.window[0], 1
		if b == 0xff {
			if length = 2; len(r.window) == 1 || r.window[1] != 0 {
				return
			}
		}
		r.held |= uint64(b) << ((56 - r.count) & 63)
		r.count, r.window = r.count+8, r.window[length:]
	}
}

// fetch reports whether it could put two bytes in the window.
func (r *bitReader) fetch() bool {
	if len(r.window) < 2 && r.failure == nil && r.next < r.in.Size {
		if r.buffer == nil {
			r.buffer = make([]byte, min(r.in.Size, bufferBytes))
		}
		kept := copy(r.buffer, r.window)
		fresh := r.buffer[kept:][:min(uint64(len(r.buffer)-kept), r.in.Size-r.next)]
		if r.failure = r.in.Fill(fresh, r.next); r.failure == nil {
			r.window, r.next = r.buffer[:kept+len(fresh)], r.next+uint64(len(fresh))
		}
	}
	return r.failure == nil && len(r.window) >= 2
}

// restart drops what is left before the next marker, which must be the one
// given, and goes on after it.
func (r *bitReader) restart(marker byte) {
	for r.err() == nil {
		switch {
		case !r.fetch():
			r.count = -1
		case r.window[0] != 0xff || r.window[1] == 0 || r.window[1] == 0xff:
			r.window = r.window[1:]
		case r.window[1] == marker:
			r.held, r.count, r.window = 0, 0, r.window[2:]
			return
		case r.window[1]&^7 == markerFirstRestart:
			r.invalid = true
		default:
			r.count = -1
		}
	}
}
