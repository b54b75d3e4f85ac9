package texfile_test

import (
	"bytes"
	"image"
	"image/jpeg"
	"slices"
	"testing"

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

func TestJPEGKinds(t *testing.T) {
	const rgba8 = "R8G8B8A8_UNORM"
	photo := encodeJPEG(noisyNRGBA(19, 11))
	thumbnail := jpegSegment(0xe1, encodeJPEG(noisyNRGBA(3, 3))...)
	for _, c := range []struct {
		name, format string
		file         []byte
	}{
		{"4:2:0", rgba8, photo},
		{"thumbnail", rgba8, slices.Concat(photo[:2], thumbnail, photo[2:])},
		{"appended bytes", rgba8, slices.Concat(photo, noise(100, 1))},
		{"grey", "R8_UNORM", encodeJPEG(&image.Gray{Pix: noise(19*11, 1), Stride: 19, Rect: image.Rect(0, 0, 19, 11)})},
		{"RGB", rgba8, flatJPEG(0xc0, 16, 16, "RGB", 1, 3)},
		{"CMYK", rgba8, flatJPEG(0xc0, 16, 16, "CMYK", 1, 4)},
		{"progressive at one bit a block", "R8_UNORM", flatJPEG(0xc2, 256, 256, "Y", 1, 128)},
	} {
		t.Run(c.name, func(t *testing.T) {
			img := must(jpeg.Decode(bytes.NewReader(c.file)))
			want := texelsOf(img, img.Bounds())
			wantTexels(t, c.file, texfile.AsStored, c.format, want)
		})
	}
}
