package texfile

import (
	"bytes"
	"encoding/binary"
	"image"
	"io"
	"slices"

	"golang.org/x/image/bmp"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// bmpHeader is the file's header and the plainest version of the picture's.
type bmpHeader struct {
	Signature     [2]byte
	_             [2]uint32
	Start, Length uint32 // of the texels, and of the picture's header
	Width, Height int32  // a negative height means top-down
	Planes, Bits  uint16
	Compression   uint32
	_             [3]uint32
	Colors, _     uint32
}

const (
	bmpFileBytes, bmpOS2Bytes, bmpPlainBytes, bmpAlphaBytes = 14, 12, 40, 56

	bmpRaw, bmpMasked, bmpMaskedWithAlpha = 0, 3, 6
)

var bmpCompressions = map[uint32]string{1: "run-length coding", 2: "run-length coding", 4: "a JPEG inside it", 5: "a PNG inside it"}

// isBMP asks for the length of a known header too, as a text could start with the two letters.
func isBMP(head []byte) bool {
	return len(head) >= bmpFileBytes+4 && string(head[:2]) == "BM" &&
		slices.Contains([]uint32{bmpOS2Bytes, 16, bmpPlainBytes, 52, bmpAlphaBytes, 64, 108, 124}, le.Uint32(head[bmpFileBytes:]))
}

func openBMP(in input.File, opts Options) (*File, error) {
	h, m, err := readBMPHeader(in)
	if err != nil {
		return nil, err
	}
	isMasked := h.Compression == bmpMasked || h.Compression == bmpMaskedWithAlpha
	switch name, isNamed := bmpCompressions[h.Compression]; {
	case isNamed:
		return nil, fault.Unsupported("it has %s; export it uncompressed, or as a PNG", name)
	case h.Compression != bmpRaw && !isMasked, !slices.Contains([]uint16{1, 2, 4, 8, 16, 24, 32}, h.Bits), isMasked && h.Bits < 16:
		return nil, fault.Unsupported("compression %d with %d bits a texel is not supported; export it uncompressed, or as a PNG", h.Compression, h.Bits)
	}
	shape := flat(int(h.Width), max(int(h.Height), -int(h.Height)))
	if err := shape.checkShape(); err != nil {
		return nil, err
	}
	rowBytes := (uint64(shape.Width)*uint64(h.Bits) + 7) / 8
	// The last row may lack its padding.
	if err := in.Holds("the picture", uint64(h.Start), roundUp4(rowBytes)*uint64(shape.Height-1)+rowBytes); err != nil {
		return nil, err
	}
	switch {
	case isMasked:
	case h.Bits == 16:
		m = masks{16, 0x7c00, 0x3e0, 0x1f, 0}
	case h.Bits == 32 && m.a == opaqueAlpha:
		m = masks{32, 0xff0000, 0xff00, 0xff, opaqueAlpha}
	default:
		return h.decoded(in, shape, opts)
	}

	// Package bmp reads few of the layouts that have masks, and DDS has them all.
	e, err := m.encoding(opts.ColorSpace)
	if err != nil {
		return nil, err
	}
	shape.Format = int32(e.format)
	var texels source = &padded{&stored{in, []storedLevel{{start: uint64(h.Start)}}}, shape, uint64(e.blockBytes())}
	if h.Height > 0 {
		texels = &flipped{texels, uint64(shape.Height), rowBytes}
	}
	return e.file(shape, texels), nil
}

func readBMPHeader(in input.File) (h bmpHeader, m masks, err error) {
	var raw [bmpFileBytes + bmpAlphaBytes]byte
	if err := in.Fill(raw[:min(in.Size, uint64(len(raw)))], 0); err != nil {
		return h, m, err
	}
	if _, err := binary.Decode(raw[:], le, &h); err != nil {
		return h, m, err
	}
	if h.Length == bmpOS2Bytes {
		field := func(i int) uint16 { return le.Uint16(raw[bmpFileBytes+4+2*i:]) }
		h = bmpHeader{Signature: h.Signature, Start: h.Start, Length: h.Length, Width: int32(field(0)), Height: int32(field(1)), Bits: field(3)}
	}
	if h.Length < bmpPlainBytes {
		h.Compression = bmpRaw // the header ends before the field
	}
	// The masks follow the plain header, whether or not its length counts them.
	mask := func(i int) uint32 { return le.Uint32(raw[bmpFileBytes+bmpPlainBytes+4*i:]) }
	m = masks{uint32(h.Bits), mask(0), mask(1), mask(2), 0}
	if h.Length >= bmpAlphaBytes || h.Compression == bmpMaskedWithAlpha {
		m.a = mask(3)
	}
	if err := in.Holds("its header", bmpFileBytes, uint64(h.Length)); err != nil {
		return h, m, err
	}
	if h.Start < bmpFileBytes+h.Length {
		return h, m, input.Damaged("its texels start inside its header")
	}
	return h, m, nil
}

// decoded gives the texels to package bmp behind a plain header and a full
// palette. It refuses other versions, a gap before the texels, and stray indices.
func (h bmpHeader) decoded(in input.File, shape Desc, opts Options) (*File, error) {
	var colors []byte
	if h.Bits <= 8 {
		entryBytes, start := uint32(4), bmpFileBytes+h.Length
		if h.Length == bmpOS2Bytes {
			entryBytes = 3
		}
		stored := make([]byte, min((h.Start-start)/entryBytes, 1<<h.Bits)*entryBytes)
		if len(stored) == 0 {
			return nil, input.Damaged("it has no palette")
		}
		if err := in.Fill(stored, uint64(start)); err != nil {
			return nil, err
		}
		colors = make([]byte, 4<<h.Bits)
		for i := 0; i < len(stored); i += int(entryBytes) {
			copy(colors[i/int(entryBytes)*4:], stored[i:i+3])
		}
	}
	plain := h
	plain.Start, plain.Length, plain.Planes, plain.Colors = bmpFileBytes+bmpPlainBytes+uint32(len(colors)), bmpPlainBytes, 1, 0
	head, err := binary.Append(nil, le, plain)
	if err != nil {
		return nil, err
	}
	head = append(head, colors...)
	return imageFile(image.Config{Width: shape.Width, Height: shape.Height}, opts.ColorSpace, func() (m image.Image, _ error) {
		err := decodeWith(in, uint64(h.Start), func(texels io.Reader) (err error) {
			m, err = bmp.Decode(io.MultiReader(bytes.NewReader(head), texels, bytes.NewReader(make([]byte, 3))))
			return err
		})
		return m, err
	})
}
