package texfile

import (
	"encoding/binary"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ddsHeader is the legacy header and the DX10 extension, which is zero if the
// file has none. Writers set flags carelessly, so a field that has a plain
// meaning counts whether or not its flag is set.
type ddsHeader struct {
	_                           [4]byte // signature
	Size, Flags                 uint32
	Height, Width, Pitch, Depth uint32
	Levels                      uint32
	_                           [11]uint32
	Pixel                       ddsPixelFormat
	_, Caps2, _, _, _           uint32

	DXGIFormat, Dimension, MiscFlags, ArraySize, MiscFlags2 uint32
}

type ddsPixelFormat struct {
	Size, Flags      uint32
	FourCC           [4]byte
	Bits, R, G, B, A uint32
}

const (
	ddsHeaderBytes     = 128
	ddsDX10HeaderBytes = 148

	ddsFlagDepth = 0x800000

	ddsCaps2Cube   = 0x200
	ddsCaps2Faces  = 0xfc00
	ddsCaps2Volume = 0x200000

	ddsDimension1D = 2
	ddsDimension3D = 4
	ddsMiscCube    = 0x4
)

func openDDS(in input.File, opts Options) (*File, error) {
	h, start, err := readDDSHeader(in)
	if err != nil {
		return nil, err
	}
	var e encoding
	switch {
	case start == ddsDX10HeaderBytes:
		e, err = dxgiEncoding(h.DXGIFormat)
	case h.Pixel.Flags&ddsPixelPalette8 != 0:
		e, err = h.Pixel.paletteEncoding(in, start)
		start += ddsPaletteBytes
	default:
		h.Pixel.correctLuminance(uint64(h.Width)*uint64(h.Height), in.Size-start)
		e, err = h.Pixel.encoding(opts.ColorSpace)
	}
	if err != nil {
		return nil, err
	}
	layout, err := h.layout(e, in.Size-start)
	if err != nil {
		return nil, err
	}
	layout.shape.Premultiplied = h.isPremultiplied()
	return e.file(layout.shape, layout.source(in, start)), nil
}

func (h *ddsHeader) isPremultiplied() bool {
	const alphaMode, premultiplied = 7, 2
	code := string(h.Pixel.FourCC[:])
	return code == "DXT2" || code == "DXT4" || h.Pixel.Flags&ddsPixelPremultiplied != 0 || h.MiscFlags2&alphaMode == premultiplied
}

// readDDSHeader returns the header and its length.
func readDDSHeader(in input.File) (*ddsHeader, uint64, error) {
	var raw [ddsDX10HeaderBytes]byte
	if err := in.Fill(raw[:min(in.Size, ddsDX10HeaderBytes)], 0); err != nil {
		return nil, 0, err
	}
	length := uint64(ddsDX10HeaderBytes)
	if string(raw[84:88]) != "DX10" {
		length = ddsHeaderBytes
		clear(raw[length:])
	}
	h := new(ddsHeader)
	if _, err := binary.Decode(raw[:], le, h); err != nil {
		return nil, 0, err
	}
	// Some writers get one of the two sizes wrong. With both far out, this is
	// more likely a text that starts with the same word.
	if h.Size > 0xff && h.Pixel.Size != 32 {
		return nil, 0, errForeign
	}
	return h, length, in.Holds("its header", 0, length)
}
