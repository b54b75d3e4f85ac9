package texfile_test

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/tests/seeded"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

func TestPNGKinds(t *testing.T) {
	const rgba8, rgba16 = "R8G8B8A8_UNORM", "R16G16B16A16_UNORM"
	row := func(depth, colorType byte, texels string, chunks ...[]byte) []byte {
		return rawPNG(2, 1, depth, colorType, 0, []byte("\x00"+texels), chunks...)
	}
	for _, c := range []struct {
		name, format string
		file         []byte
		want         []uint32
	}{
		{"grey 2", "R8_UNORM", row(2, 0, "\x70"), []uint32{0x555555ff, 0xffffffff}},
		{"grey 8", "R8_UNORM", row(8, 0, "\x11\x22"), []uint32{0x111111ff, 0x222222ff}},
		{"grey 16", "R16_UNORM", row(16, 0, "\x11\x00\x00\xff"), []uint32{0x111111ff, 0x010101ff}},
		{"grey with a key", rgba8, row(8, 0, "\x11\x22", pngChunk("tEXt", noise(40000, 1)), pngChunk("tRNS", []byte{0, 0x22})), []uint32{0x111111ff, 0x22222200}},
		{"grey 16 with a key", rgba16, row(16, 0, "\x11\x11\x22\x22", pngChunk("tRNS", []byte{0x22, 0x22})), []uint32{0x111111ff, 0x22222200}},
		{"grey and alpha", rgba8, row(8, 4, "\x11\x01\x22\x00"), []uint32{0x11111101, 0x22222200}},
		{"RGB", rgba8, row(8, 2, "\x11\x22\x33\x44\x55\x66"), []uint32{0x112233ff, 0x445566ff}},
		{"RGB 16", rgba16, row(16, 2, "\x11\x00\x22\x00\x33\x00\x44\x00\x55\x00\x66\x00"), []uint32{0x112233ff, 0x445566ff}},
		{"straight alpha", rgba8, row(8, 6, "\x11\x22\x33\x00\x44\x55\x66\x01"), []uint32{0x11223300, 0x44556601}},
		{"palette", rgba8, row(4, 3, "\x10", pngChunk("PLTE", []byte("\x11\x22\x33\x44\x55\x66")), pngChunk("tRNS", []byte{1})), []uint32{0x445566ff, 0x11223301}},
		{"interlaced", "R8_UNORM", rawPNG(2, 1, 8, 0, 1, []byte{0, 0x11, 0, 0x22}), []uint32{0x111111ff, 0x222222ff}},
		{"appended bytes", "R8_UNORM", append(row(8, 0, "\x11\x22"), "more"...), []uint32{0x111111ff, 0x222222ff}},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantTexels(t, c.file, texfile.AsStored, c.format, rgba(c.want...))
			srgb := "R8G8B8A8_SRGB"
			if c.format != rgba8 && c.format != rgba16 {
				srgb = "B8G8R8A8_SRGB"
			}
			wantTexels(t, c.file, texfile.SRGB, srgb, rgba(c.want...))
		})
	}
}

func TestPNGKeepsSixteenBits(t *testing.T) {
	_, data := mustLoad(t, rawPNG(1, 1, 16, 6, 0, []byte("\x00RrGgBbAa")), texfile.Options{})
	same(t, "bytes", "rRgGbBaA", string(data[0][0]))
}

// pngKinds has every pair of depth and colour type.
var pngKinds = [][2]byte{{1, 0}, {2, 0}, {4, 0}, {8, 0}, {16, 0}, {8, 2}, {16, 2}, {1, 3}, {2, 3}, {4, 3}, {8, 3}, {8, 4}, {16, 4}, {8, 6}, {16, 6}}

// storedTexels returns a decoded PNG as Read should give it, with texels of size bytes.
func storedTexels(img image.Image, size int) []byte {
	var out []byte
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			var texel []byte
			if size == 1 || size == 4 {
				c := color.NRGBAModel.Convert(img.At(x, y)).(color.NRGBA)
				texel = []byte{c.R, c.G, c.B, c.A}
			} else {
				c := color.NRGBA64Model.Convert(img.At(x, y)).(color.NRGBA64)
				texel = words(uint32(c.R)|uint32(c.G)<<16, uint32(c.B)|uint32(c.A)<<16)
			}
			out = append(out, texel[:size]...)
		}
	}
	return out
}

func TestPNGMatchesTheStandardLibrary(t *testing.T) {
	for _, kind := range pngKinds {
		seeded.Check(t, func(rt *rapid.T) {
			p := pngFile{
				width: rapid.IntRange(1, 21).Draw(rt, "width"), height: rapid.IntRange(1, 21).Draw(rt, "height"),
				depth: kind[0], colorType: kind[1], seed: rapid.Byte().Draw(rt, "seed"),
				interlaced: rapid.Bool().Draw(rt, "interlaced"), key: rapid.Bool().Draw(rt, "key"),
			}
			file := p.bytes()
			d, all := mustLoad(rt, file, texfile.Options{})
			same(rt, "texels", storedTexels(must(png.Decode(bytes.NewReader(file))), blockBytes(d)), all[0][0])
		})
	}
}

func TestPNGDataMayBeCutAnywhere(t *testing.T) {
	p := pngFile{width: 9, height: 9, depth: 8, colorType: 6, interlaced: true}
	whole := p.bytes()
	file := slices.Concat(whole[:33], pngChunk("IDAT", nil))
	for _, b := range deflate(p.scanlines()) {
		file = slices.Concat(file, pngChunk("IDAT", []byte{b}), pngChunk("IDAT", nil))
	}
	_, want := mustLoad(t, whole, texfile.Options{})
	_, got := mustLoad(t, slices.Concat(file, pngChunk("tEXt", []byte("a\x00b")), pngChunk("IEND", nil)), texfile.Options{})
	same(t, "texels", want, got)
}

func TestPNGIgnoresDamageToWhatItDoesNotUse(t *testing.T) {
	text := pngChunk("tEXt", []byte("a\x00b"))
	text[len(text)-1] ^= 1
	file := rawPNG(1, 1, 8, 6, 0, []byte("\x00\x11\x22\x33\x44"), text, pngChunk("tRNS", make([]byte, 6)))
	wantTexels(t, file, texfile.AsStored, "R8G8B8A8_UNORM", rgba(0x11223344))
}
