package main

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/tests/gputest"
)

func writeFile(t *testing.T, path string, data []byte) string {
	gputest.Check(t, os.MkdirAll(filepath.Dir(path), 0o777))
	gputest.Check(t, os.WriteFile(path, data, 0o666))
	return path
}

func paint(width, height int, at func(x, y int) color.NRGBA) *image.NRGBA {
	m := image.NewNRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			m.SetNRGBA(x, y, at(x, y))
		}
	}
	return m
}

func solid(width, height int, c color.NRGBA) *image.NRGBA {
	return paint(width, height, func(int, int) color.NRGBA { return c })
}

// static is a picture whose every byte is random, but for alpha if it is opaque.
func static(width, height, seed int, opaque bool) *image.NRGBA {
	m := &image.NRGBA{Pix: gputest.Pattern(4*width*height, seed), Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
	for i := 3; opaque && i < len(m.Pix); i += 4 {
		m.Pix[i] = 255
	}
	return m
}

// tint is an opaque colour of its own for each number.
func tint(n int) color.NRGBA {
	return color.NRGBA{uint8(40 + 7*n), uint8(250 - 11*n), uint8(90 + n/256), 255}
}

func pngOf(t *testing.T, m image.Image) []byte {
	var b bytes.Buffer
	gputest.Check(t, (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&b, m))
	return b.Bytes()
}

// The DXGI formats that the samples have.
const (
	dxgiRGBA32F  = 2
	dxgiRGBA8    = 28
	dxgiSRGBA8   = 29
	dxgiRGBA8UI  = 30
	dxgiRGBA8S   = 31
	dxgiRG16I    = 38
	dxgiR8UI     = 62
	dxgiBC1      = 71
	dxgiBC1SRGB  = 72
	ddsHeaderLen = 148
)

// dds describes a file with a DX10 header. Counts of zero are 1.
type dds struct {
	format, width, height, depth, levels, layers uint32
	cube                                         bool
}

// of returns the file, for data that runs layer by layer and within that level by level.
func (d dds) of(data ...[]byte) []byte {
	var h [ddsHeaderLen / 4]uint32
	h[0], h[1], h[2] = binary.LittleEndian.Uint32([]byte("DDS ")), 124, 0x21007
	h[3], h[4], h[7] = d.height, d.width, max(d.levels, 1)
	h[19], h[20], h[21], h[27] = 32, 4, binary.LittleEndian.Uint32([]byte("DX10")), 0x1000
	h[32], h[33], h[35] = d.format, 3, max(d.layers, 1)
	if d.depth > 0 {
		h[2], h[6], h[28], h[33] = h[2]|0x800000, d.depth, 0x200000, 4
	}
	if d.cube {
		h[28], h[34] = 0xfe00, 4
	}
	return slices.Concat(append([][]byte{gfx.SliceBytes(h[:])}, data...)...)
}

// tinted returns layers of 4x4 texels, in the tints from first on.
func tinted(first, layers int) (data []byte) {
	for i := range layers {
		data = append(data, solid(4, 4, tint(first+i)).Pix...)
	}
	return data
}

// magentaBlock is a BC1 block of one colour.
var magentaBlock = []byte{0x1f, 0xf8, 0, 0, 0, 0, 0, 0}

// corruptPNG has a sound header and damaged pixels, so it fails only as it loads.
func corruptPNG(t *testing.T) []byte {
	data := pngOf(t, static(32, 32, 9, true))
	data[len(data)/2] ^= 0xff
	return data
}
