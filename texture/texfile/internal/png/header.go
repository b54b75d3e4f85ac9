// Package png decodes a PNG a row at a time, holding a few rows where image/png
// holds the picture, and twice that if it is interlaced.
//
// The seven passes of an interlaced picture lie one after another in a single
// compressed stream. Each gets an inflater of its own, which first runs forward
// to its pass. A pass is about as large as all before it, so the data is
// inflated twice in all.
package png

import (
	"encoding/binary"
	"slices"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// Signature starts every PNG.
const Signature = "\x89PNG\r\n\x1a\n"

var be = binary.BigEndian

// The colour types.
const (
	grey      = 0
	rgb       = 2
	indexed   = 3
	greyAlpha = 4
	rgba      = 6
)

var colorTypes = map[byte]struct {
	channels int
	depths   []int
}{
	grey:      {1, []int{1, 2, 4, 8, 16}},
	rgb:       {3, []int{8, 16}},
	indexed:   {1, []int{1, 2, 4, 8}},
	greyAlpha: {2, []int{8, 16}},
	rgba:      {4, []int{8, 16}},
}

// Header is what a PNG says before its image data.
type Header struct {
	Width, Height int

	in              input.File
	colorType       byte
	channels, depth int // as stored
	interlaced      bool
	palette         []byte // the PLTE chunk
	transparency    []byte // the tRNS chunk: the palette's alpha, or one transparent colour
	dataStart       uint64 // of the first IDAT chunk
}

// Grey reports whether a decoded texel has one channel. Otherwise it is RGBA
// with straight alpha.
func (h *Header) Grey() bool { return h.colorType == grey && h.transparency == nil }

// Deep reports whether decoded channels have 16 bits, little-endian, and not 8.
func (h *Header) Deep() bool { return h.depth == 16 }

// ReadHeader reads up to the image data of a file that has the signature. It
// refuses a file that is cut short or too small for its picture.
func ReadHeader(in input.File) (*Header, error) {
	h := &Header{in: in}
	c := chunksFrom(in, uint64(len(Signature)))
	if err := h.readChunks(c); err != nil {
		return nil, c.explain(err)
	}
	return h, h.checkLength()
}

func (h *Header) readChunks(c *chunks) error {
	if err := c.next(); err != nil {
		return err
	}
	if c.is("CgBI") {
		return fault.Unsupported("Apple's CgBI variant is not standard PNG; use the file from before Xcode packed it")
	}
	if !c.is("IHDR") {
		return input.Damaged("its first chunk is not IHDR")
	}
	fields, err := c.content(13, 13)
	if err == nil {
		err = h.parse(fields)
	}
	for err == nil {
		switch err = c.next(); {
		case err != nil:
		case c.is("PLTE") && h.colorType == indexed:
			h.palette, err = c.content(3, 3*256)
		case c.is("tRNS") && h.colorType == indexed:
			h.transparency, err = c.content(0, 256)
		case c.is("tRNS") && (h.colorType == grey || h.colorType == rgb):
			h.transparency, err = c.content(2*h.channels, 2*h.channels)
		case c.is("IEND"):
			return input.Damaged("it has no image data")
		case c.is("IDAT") && h.colorType == indexed && h.palette == nil:
			return input.Damaged("it has no palette")
		case c.is("IDAT"):
			h.dataStart = c.start
			return nil
		}
	}
	return err
}

func (h *Header) parse(fields []byte) error {
	h.Width, h.Height = int(be.Uint32(fields)), int(be.Uint32(fields[4:]))
	h.depth, h.colorType = int(fields[8]), fields[9]
	compression, filter, interlace := fields[10], fields[11], fields[12]
	h.channels, h.interlaced = colorTypes[h.colorType].channels, interlace == 1
	const remedy = "export it again as a standard PNG"
	switch {
	case !slices.Contains(colorTypes[h.colorType].depths, h.depth):
		return fault.Unsupported("colour type %d with a bit depth of %d; %s", h.colorType, h.depth, remedy)
	case compression != 0, filter != 0, interlace > 1:
		return fault.Unsupported("compression method %d, filter method %d and interlace method %d; %s", compression, filter, interlace, remedy)
	}
	return nil
}

// storedBytes returns the size of a row of so many texels, without its filter byte.
func (h *Header) storedBytes(texels int) int { return (texels*h.channels*h.depth + 7) / 8 }

// checkLength walks the chunks only if the file does not end as a PNG should.
func (h *Header) checkLength() error {
	// Interlacing only adds to the data. The division keeps any width and height from overflowing.
	rest := h.in.Size - h.dataStart
	if rows := rest * input.MaxDeflateRatio / uint64(1+h.storedBytes(h.Width)); rows < uint64(h.Height) {
		return input.Truncated("%d bytes cannot hold %dx%d texels", rest, h.Width, h.Height)
	}
	if whole, err := h.in.EndsWith(endChunk); whole || err != nil {
		return err
	}
	_, err := chunksFrom(h.in, h.dataStart).walkData(false)
	return err
}
