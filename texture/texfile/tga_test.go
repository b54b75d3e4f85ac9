package texfile_test

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/tests/seeded"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

func TestTGAOrigins(t *testing.T) {
	for descriptor, stored := range map[byte]string{0x20: "AaBbCcDdEeFf", 0x00: "DdEeFfAaBbCc", 0x30: "CcBbAaFfEeDd", 0x10: "FfEeDdCcBbAa"} {
		g := tga{kind: 3, bits: 16, descriptor: descriptor | 8, width: 3, height: 2, data: []byte(stored)}
		for _, g := range []tga{g, g.packed()} {
			_, data := mustLoad(t, g.bytes(), texfile.Options{})
			same(t, stored, "AaBbCcDdEeFf", string(data[0][0]))
		}
	}
}

func TestTGATexels(t *testing.T) {
	const bgra = "B8G8R8A8_UNORM"
	some, blank, short := words(0x00112233, 0x44556677), words(0x00112233, 0x00556677), []byte{0x00, 0x7c, 0x1f, 0x80}
	kept, solid := []uint32{0x11223300, 0x55667744}, []uint32{0x112233ff, 0x556677ff}
	for _, c := range []struct {
		name   string
		file   tga
		format string
		want   []uint32
	}{
		{"24 bits", tga{kind: 2, bits: 24, data: []byte{0x33, 0x22, 0x11, 0x77, 0x66, 0x55}}, bgra, solid},
		{"32 bits", tga{kind: 2, bits: 32, descriptor: 8, data: some}, bgra, kept},
		{"stated zero alpha", tga{kind: 2, bits: 32, descriptor: 8, data: blank}, bgra, []uint32{0x11223300, 0x55667700}},
		{"unstated alpha", tga{kind: 2, bits: 32, data: some}, bgra, kept},
		{"unstated zero alpha", tga{kind: 2, bits: 32, data: blank}, bgra, solid},
		{"undefined attributes", tga{kind: 2, bits: 32, descriptor: 8, data: some, attributes: []byte{2}}, bgra, solid},
		{"no attributes", tga{kind: 2, bits: 32, data: some, attributes: []byte{0}}, bgra, solid},
		{"unfilled extension", tga{kind: 2, bits: 32, descriptor: 8, data: some, attributes: []byte{0}}, bgra, kept},
		{"16 bits", tga{kind: 2, bits: 16, descriptor: 1, data: short}, bgra, []uint32{0xff000000, 0x0000ffff}},
		{"16 bits, no alpha", tga{kind: 2, bits: 16, data: short}, bgra, []uint32{0xff0000ff, 0x0000ffff}},
		{"15 bits", tga{kind: 2, bits: 15, descriptor: 1, data: short}, bgra, []uint32{0xff0000ff, 0x0000ffff}},
		{"unused map", tga{kind: 2, bits: 32, descriptor: 8, mapBits: 24, colorMap: noise(9, 1), data: some}, bgra, kept},
		{"grey", tga{kind: 3, bits: 8, data: []byte{0x11, 0x22}}, "R8_UNORM", []uint32{0x111111ff, 0x222222ff}},
		{"grey and alpha", tga{kind: 3, bits: 16, descriptor: 8, data: []byte{0x11, 1, 0x22, 2}}, "R8G8_UNORM", []uint32{0x11111101, 0x22222202}},
		{"map from 7", tga{kind: 1, bits: 8, mapFirst: 7, mapBits: 32, colorMap: some, data: []byte{7, 8}}, bgra, kept},
		{"map with zero alpha", tga{kind: 1, bits: 8, mapBits: 32, colorMap: blank, data: []byte{0, 1}}, bgra, solid},
		{"wide indices", tga{kind: 1, bits: 16, mapFirst: 256, mapBits: 16, colorMap: short, data: []byte{1, 1, 0, 1}}, bgra, []uint32{0x0000ffff, 0xff0000ff}},
		{"index outside the map", tga{kind: 1, bits: 8, mapFirst: 255, mapBits: 32, colorMap: some, data: []byte{255, 9}}, bgra, []uint32{0x11223300, 0x000000ff}},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.file.width, c.file.height = 2, 1
			wantTexels(t, c.file.bytes(), texfile.AsStored, c.format, rgba(c.want...))
			wantTexels(t, c.file.packed().bytes(), texfile.AsStored, c.format, rgba(c.want...))
		})
	}
}

func TestTGAUnstatedAlphaInLastTexel(t *testing.T) {
	stored := make([]byte, 300*300*4)
	stored[len(stored)-1] = 9
	_, data := mustLoad(t, tga{kind: 2, bits: 32, descriptor: 0x20, width: 300, height: 300, data: stored}.bytes(), texfile.Options{})
	same(t, "bytes", stored, data[0][0])
}

func TestTGARunsCrossRowsAndTheEnd(t *testing.T) {
	file := tga{kind: 11, bits: 8, descriptor: 0x20, width: 50, height: 3, data: []byte{0xff, 'a', 1, 'b', 'c', 0xff, 'd'}}.bytes()
	_, data := mustLoad(t, file, texfile.Options{})
	same(t, "bytes", slices.Concat(bytes.Repeat([]byte("a"), 128), []byte("bc"), bytes.Repeat([]byte("d"), 20)), data[0][0])
}

func TestTGARunsMatchTheRawFile(t *testing.T) {
	seeded.Check(t, func(rt *rapid.T) {
		size := rapid.IntRange(2, 4).Draw(rt, "texel bytes")
		raw := tga{
			kind: 2, bits: byte(8 * size), descriptor: byte(rapid.IntRange(0, 3).Draw(rt, "origin") << 4),
			width: rapid.IntRange(1, 300).Draw(rt, "width"), height: rapid.IntRange(1, 9).Draw(rt, "height"),
		}
		packed := raw
		packed.kind = 10
		for len(raw.data) < raw.width*raw.height*size {
			head := rapid.Byte().Draw(rt, "packet")
			texels := noise(size*int(head%128+1), byte(len(packed.data)))
			held := texels
			if head >= 128 {
				held = texels[:size]
				texels = bytes.Repeat(held, len(texels)/size)
			}
			raw.data, packed.data = append(raw.data, texels...), append(append(packed.data, head), held...)
		}
		_, want := mustLoad(rt, raw.bytes(), texfile.Options{})
		_, got := mustLoad(rt, packed.bytes(), texfile.Options{})
		same(rt, "texels", want, got)
	})
}
