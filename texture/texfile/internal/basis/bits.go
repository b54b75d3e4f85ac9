package basis

import "github.com/vkdepot/vkdepot/texture/texfile/internal/input"

// Extent is a run of bytes inside the file.
type Extent struct{ Start, Length uint64 }

// bufferBytes is what a reader fetches at a time.
const bufferBytes = 16 << 10

// bitReader reads an extent from the lowest bit of each byte. Its reads cannot
// fail, which keeps errors out of the inner loops: they give zeros after the
// end, and the caller asks afterwards.
type bitReader struct {
	held  uint64
	count int // of the held bits, and below zero once more were taken than there are

	window, buffer []byte
	in             input.File
	rest           Extent // not yet fetched
	failure        error  // of the file's reader
	invalid        bool   // the data breaks the rules of its coding
}

func (r *bitReader) reset(in input.File, e Extent) { *r = bitReader{in: in, rest: e, buffer: r.buffer} }

// err returns what went wrong with the reads so far.
func (r *bitReader) err(what string) error {
	switch {
	case r.failure != nil:
		return r.failure
	case r.count < 0:
		return input.Truncated("its ETC1S %s ends early", what)
	case r.invalid:
		return input.Damaged("its ETC1S %s is invalid", what)
	}
	return nil
}

// refill holds at least 32 bits, if there are so many.
func (r *bitReader) refill() {
	if len(r.window) >= 4 {
		r.held |= uint64(le.Uint32(r.window)) << (r.count & 63)
		r.count, r.window = r.count+32, r.window[4:]
		return
	}
	for r.count < 32 && (len(r.window) > 0 || r.fetch()) {
		r.held |= uint64(r.window[0]) << (r.count & 63)
		r.count, r.window = r.count+8, r.window[1:]
	}
}

func (r *bitReader) fetch() bool {
	n := min(r.rest.Length, bufferBytes)
	if n == 0 || r.failure != nil {
		return false
	}
	if uint64(len(r.buffer)) < n {
		r.buffer = make([]byte, n)
	}
	if r.failure = r.in.Fill(r.buffer[:n], r.rest.Start); r.failure != nil {
		return false
	}
	r.window, r.rest = r.buffer[:n], Extent{r.rest.Start + n, r.rest.Length - n}
	return true
}

// take returns the next n bits, at most 16.
func (r *bitReader) take(n int) int {
	if r.count < n {
		r.refill()
	}
	value := int(r.held & (1<<n - 1))
	r.held, r.count = r.held>>n, r.count-n
	return value
}

// number reads groups of n bits, the lowest first, each followed by a bit that
// says whether there is another.
func (r *bitReader) number(n int) (value int64) {
	for shift := 0; shift < 32; shift += n {
		group := r.take(n + 1)
		if value |= int64(group&(1<<n-1)) << shift; group>>n == 0 {
			return value
		}
	}
	r.invalid = true
	return 0
}

// symbol decodes one code.
func (r *bitReader) symbol(h *huffman) int {
	if r.count < longestCode {
		r.refill()
	}
	code := h.quick[r.held&(1<<quickBits-1)]
	if code.length == 0 {
		code = h.search(uint16(r.held))
		r.invalid = r.invalid || code.length == 0
	}
	r.held, r.count = r.held>>(code.length&63), r.count-int(code.length)
	return int(code.symbol)
}
