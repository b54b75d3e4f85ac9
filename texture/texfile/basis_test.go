package texfile_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// The pixels of the compressed targets are checked on a GPU, in cmd/vkdepot.

const (
	etc1sRGB, etc1sRGBA, etc1sRRR, etc1sRRRG          = "\x00", "\x00\x0f", "\x03", "\x03\x04"
	uastcRGB, uastcRGBA, uastcRRR, uastcRRRG, uastcRG = "\x00", "\x03", "\x04", "\x05", "\x06"
)

var families = []texfile.Families{texfile.RGBA8, texfile.BC, texfile.ASTC, texfile.ETC2}

func TestETC1SShapes(t *testing.T) {
	for name, d := range shapes() {
		d.Format = vk("R8G8B8A8_UNORM")
		for _, e := range []etc1sFile{{desc: d, channels: etc1sRGB}, {desc: d, channels: etc1sRGBA, video: d.Array && d.Faces == 1}} {
			file, want := e.build()
			got, all := mustLoad(t, file, texfile.Options{})
			same(t, name, d, got)
			same(t, name, want, all)
		}
	}
}

func video(side, frames int) etc1sFile {
	d := plain("R8G8B8A8_UNORM", side, side)
	d.Layers, d.Array = frames, true
	return etc1sFile{desc: d, channels: etc1sRGBA, video: true}
}

func TestETC1SVideoIsDecodedOnceInOrderAndAgainBackwards(t *testing.T) {
	file, want := video(64, 40).build()
	var read int
	f := must(texfile.Open(spy{file, func(p []byte) error { read += len(p); return nil }}, int64(len(file)), texfile.Options{}))
	same(t, "forwards", want, must(readAll(f)))
	if read > 3*len(file)/2 {
		t.Errorf("read %d bytes of a file of %d", read, len(file))
	}
	for layer, texels := range slices.Backward(want[0]) {
		got := make([]byte, len(texels))
		must(0, f.Read(got, 0, layer, 0))
		same(t, fmt.Sprint("frame ", layer), texels, got)
	}
}

// Each block of any shape must come out as it does from a file of that block alone.
func TestUASTCShapes(t *testing.T) {
	for name, d := range shapes() {
		for _, scheme := range []uint32{none, zstandard, zlibScheme} {
			k := uastcFile(d, uastcRGBA, scheme)
			got, texels := mustLoad(t, k.bytes(), texfile.Options{})
			_, blocks := mustLoad(t, k.bytes(), texfile.Options{Transcode: texfile.BC})
			d.Format = vk("R8G8B8A8_UNORM")
			same(t, name, d, got)
			for level := range texels {
				width, height := format.LevelSide(d.Width, level), format.LevelSide(d.Height, level)
				for layer, image := range texels[level] {
					for i := range len(image) / 4 {
						x, y, z := i%width, i/width%height, i/width/height
						at := 16 * ((z*((height+3)/4)+y/4)*((width+3)/4) + x/4)
						alone := uastcFile(plain("R8_UNORM", 4, 4), uastcRGBA, none)
						alone.data = subresources{{k.data[level][layer][at:][:16]}}
						_, want := mustLoad(t, alone.bytes(), texfile.Options{})
						_, wantBlock := mustLoad(t, alone.bytes(), texfile.Options{Transcode: texfile.BC})
						if !bytes.Equal(image[4*i:][:4], want[0][0][y%4*16+x%4*4:][:4]) || !bytes.Equal(blocks[level][layer][at:][:16], wantBlock[0][0]) {
							t.Fatalf("%s: level %d, layer %d: texel %d is another block's", name, level, layer, i)
						}
					}
				}
			}
		}
	}
}

func TestBasisTakesTheBestFamily(t *testing.T) {
	const bc, astc, etc2 = texfile.BC, texfile.ASTC, texfile.ETC2
	d := plain("R8_UNORM", 4, 4)
	etc1s := func(channels string, keys ...string) []byte {
		return etc1sFile{desc: d, channels: channels, keys: keys}.bytes()
	}
	uastc := func(channel string) []byte { return uastcFile(d, channel, none).bytes() }
	sRGB := func(file []byte) []byte { file[le.Uint32(file[48:])+14] = 2; return file }
	for i, c := range []struct {
		file            []byte
		families        texfile.Families
		space           texfile.ColorSpace
		format, swizzle string
	}{
		{etc1s(etc1sRGB), 0, 0, "R8G8B8A8_UNORM", "rgba"},
		{sRGB(etc1s(etc1sRGB)), texfile.RGBA8, 0, "R8G8B8A8_SRGB", "rgba"},
		{etc1s(etc1sRGB), bc | astc | etc2, 0, "ETC2_R8G8B8_UNORM_BLOCK", "rgba"},
		{sRGB(etc1s(etc1sRGBA)), astc | etc2, 0, "ETC2_R8G8B8A8_SRGB_BLOCK", "rgba"},
		{sRGB(etc1s(etc1sRGBA)), bc | astc | texfile.RGBA8, texfile.Linear, "BC7_UNORM_BLOCK", "rgba"},
		{etc1s(etc1sRGBA), astc, texfile.SRGB, "ASTC_4x4_SRGB_BLOCK", "rgba"},
		{etc1s(etc1sRRR), bc, 0, "BC4_UNORM_BLOCK", "rrr1"},
		{sRGB(etc1s(etc1sRRR)), bc, 0, "BC7_SRGB_BLOCK", "rrr1"},
		{etc1s(etc1sRRR, "KTXswizzle\x00000r\x00"), etc2, 0, "EAC_R11_UNORM_BLOCK", "000r"},
		{etc1s(etc1sRRRG), bc, 0, "BC5_UNORM_BLOCK", "rg01"},
		{etc1s(etc1sRRRG), astc, 0, "ASTC_4x4_UNORM_BLOCK", "ra01"},
		{etc1s(etc1sRRRG, "KTXswizzle\x00ra01\x00"), etc2, 0, "EAC_R11G11_UNORM_BLOCK", "rg01"},
		{etc1s(etc1sRRRG, "KTXswizzle\x00ra01\x00"), 0, 0, "R8G8B8A8_UNORM", "ra01"},
		{etc1s(etc1sRRRG, "KTXswizzle\x00rrrg\x00"), 0, 0, "R8G8B8A8_UNORM", "rrra"},
		{uastc(uastcRGBA), bc | astc | etc2, 0, "ASTC_4x4_UNORM_BLOCK", "rgba"},
		{uastc(uastcRGBA), bc | etc2, 0, "BC7_UNORM_BLOCK", "rgba"},
		{uastc(uastcRGB), bc, 0, "BC7_UNORM_BLOCK", "rgb1"},
		{uastc(uastcRGB), etc2, 0, "ETC2_R8G8B8_UNORM_BLOCK", "rgba"},
		{uastc(uastcRRR), bc, 0, "BC4_UNORM_BLOCK", "rrr1"},
		{uastc(uastcRRRG), bc, 0, "BC5_UNORM_BLOCK", "rg01"},
		{uastc(uastcRRRG), 0, 0, "R8G8B8A8_UNORM", "ra01"},
		{uastc(uastcRG), astc, 0, "ASTC_4x4_UNORM_BLOCK", "rg01"},
	} {
		got, _ := mustLoad(t, c.file, texfile.Options{Transcode: c.families, ColorSpace: c.space})
		same(t, fmt.Sprint("case ", i), c.format+" "+c.swizzle, format.Format(got.Format).String()+" "+letters(got.Swizzle))
	}
}

// letters spells a swizzle.
func letters(swizzle [4]int32) (s string) {
	for i, from := range swizzle {
		s += string(("rgba"[i:i+1] + "01rgba")[from])
	}
	return s
}

func TestUASTCTakesItsSecondChannelFromWhereTheLayoutSays(t *testing.T) {
	for channel, want := range map[string]byte{uastcRG: 0x22, uastcRRRG: 0x44} {
		k := uastcFile(plain("R8_UNORM", 4, 4), channel, none)
		k.data = subresources{{append(le.AppendUint64(nil, 0x44332211<<5|0x17), make([]byte, 8)...)}}
		_, all := mustLoad(t, k.bytes(), texfile.Options{Transcode: texfile.BC})
		same(t, "BC5", []byte{0x11, 0x11, 0, 0, 0, 0, 0, 0, want, want, 0, 0, 0, 0, 0, 0}, all[0][0])
	}
}

func TestBasisLevelIsReadWithoutTheOthers(t *testing.T) {
	d := plain("R8_UNORM", 512, 512)
	d.Levels = 10
	for name, file := range map[string][]byte{"ETC1S": etc1sFile{desc: d, channels: etc1sRGBA}.bytes(), "UASTC": uastcFile(d, uastcRGBA, zstandard).bytes()} {
		var read int
		f := must(texfile.Open(spy{file, func(p []byte) error { read += len(p); return nil }}, int64(len(file)), texfile.Options{Transcode: texfile.BC}))
		must(0, f.Read(make([]byte, imageSize(f.Desc(), 3)), 3, 0, 0))
		if read > len(file)/16 {
			t.Errorf("%s: read %d of %d bytes for a 64th of the texels", name, read, len(file))
		}
	}
}
