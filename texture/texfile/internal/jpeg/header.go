// Package jpeg decodes a JPEG a row at a time, holding one band of blocks where
// image/jpeg holds the picture, and up to six times that if it is progressive.
//
// Each scan of a progressive file adds detail to the whole picture, from top to
// bottom. The decoder finds all the scans first and keeps a reader in each. It
// takes a band's share from one after the other, which finishes that band, so
// every byte is still decoded once.
//
// Chroma at half the resolution is interpolated, as in libjpeg.
package jpeg

import (
	"encoding/binary"
	"slices"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// Signature starts every JPEG.
const Signature = "\xff\xd8\xff"

var be = binary.BigEndian

// Header is what a JPEG's frame header says.
type Header struct {
	Width, Height int

	in          input.File
	progressive bool
	components  []component
	// A unit is the smallest area that holds whole blocks of every component.
	// These are its sides, in blocks of full resolution. A band is a row of units.
	across, down int
}

// A component is one channel of the picture.
type component struct {
	id, quantization byte
	across, down     int // its blocks in a unit
}

// Grey reports whether a decoded texel is one byte. Otherwise it is opaque RGBA.
func (h *Header) Grey() bool { return len(h.components) == 1 }

// ReadHeader reads up to the frame header of a file that has the signature. It
// refuses a file that is cut short or too small for its picture.
func ReadHeader(in input.File) (*Header, error) {
	h := &Header{in: in}
	s := segmentsOf(in)
	if err := h.readFrame(s); err != nil {
		return nil, s.explain(err)
	}
	if err := h.checkLength(in.Size - s.stream.Offset()); err != nil {
		return nil, err
	}
	// A file that ends otherwise is cut short, lacks only its end, or has something appended.
	whole, err := in.EndsWith("\xff\xd9")
	if err == nil && !whole {
		_, err = h.readLayout()
	}
	return h, err
}

func (h *Header) readFrame(s *segments) error {
	for {
		switch err := s.next(); {
		case err != nil:
			return err
		case s.marker == markerEnd, s.marker == markerScan:
			return input.Damaged("it has no frame header")
		case s.isFrame() && s.marker > markerProgressive:
			return unsupported("lossless, hierarchical or arithmetic coding")
		case s.isFrame():
			h.progressive = s.marker == markerProgressive
			return s.parse(h.parseFrame)
		}
	}
}

func (h *Header) parseFrame(frame []byte) error {
	if len(frame) < 6 || len(frame) != 6+3*int(frame[5]) {
		return input.Damaged("its frame header has the wrong length")
	}
	precision, count := frame[0], frame[5]
	if precision != 8 {
		return unsupported("a precision of %d bits", precision)
	}
	if count != 1 && count != 3 && count != 4 {
		return unsupported("%d components", count)
	}
	h.Height, h.Width = int(be.Uint16(frame[1:])), int(be.Uint16(frame[3:]))
	for field := range slices.Chunk(frame[6:], 3) {
		c := component{id: field[0], across: int(field[1] >> 4), down: int(field[1] & 0xf), quantization: field[2]}
		if min(c.across, c.down) < 1 || max(c.across, c.down) > 4 || c.quantization >= tableSlots || h.find(c.id) >= 0 {
			return input.Damaged("its frame header describes component %d wrongly", c.id)
		}
		if count == 1 {
			c.across, c.down = 1, 1 // the factors are relative, and it has no other
		}
		h.components = append(h.components, c)
		h.across, h.down = max(h.across, c.across), max(h.down, c.down)
	}
	for _, c := range h.components {
		if h.across%c.across != 0 || h.down%c.down != 0 {
			return unsupported("a fractional subsampling ratio")
		}
	}
	return nil
}

// find returns the index of a component, or -1.
func (h *Header) find(id byte) int {
	return slices.IndexFunc(h.components, func(c component) bool { return c.id == id })
}

// units returns how many units make a band, and how many bands the picture.
func (h *Header) units() (columns, bands int) {
	return divideUp(h.Width, side*h.across), divideUp(h.Height, side*h.down)
}

// blocks counts those of a component that touch the picture. Whole units may have more.
func (h *Header) blocks(c component) (columns, rows int) {
	return divideUp(h.Width*c.across, side*h.across), divideUp(h.Height*c.down, side*h.down)
}

// checkLength refuses coded data too short for the picture. A block takes at
// least one bit for its mean and, unless progressive, another to end it.
func (h *Header) checkLength(length uint64) error {
	var leastBits uint64
	for _, c := range h.components {
		columns, rows := h.blocks(c)
		leastBits += uint64(columns * rows)
	}
	if !h.progressive {
		leastBits *= 2
	}
	if leastBits/8 > length {
		return input.Truncated("%d bytes cannot hold %dx%d texels", length, h.Width, h.Height)
	}
	return nil
}

func divideUp(n, by int) int { return (n + by - 1) / by }

func unsupported(format string, args ...any) error {
	return fault.Unsupported("it has "+format+"; export it as an 8-bit baseline JPEG or as a PNG", args...)
}
