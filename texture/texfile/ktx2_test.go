package texfile_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

func TestKTX2Shapes(t *testing.T) {
	all := shapes()
	all["array of one"] = texfile.Desc{Format: vk("R8_UNORM"), Width: 3, Height: 3, Depth: 1, Levels: 1, Layers: 1, Faces: 1, Array: true}
	all["volume of one"] = texfile.Desc{Format: vk("R8_UNORM"), Width: 3, Height: 3, Depth: 1, Levels: 1, Layers: 1, Faces: 1, Volume: true}
	all["several scratch buffers"] = texfile.Desc{Format: vk("R8_UNORM"), Width: 600, Height: 500, Depth: 1, Levels: 2, Layers: 2, Faces: 1, Array: true}
	for name, want := range all {
		for _, scheme := range []uint32{none, zstandard, zlibScheme} {
			t.Run(fmt.Sprint(name, "/scheme ", scheme), func(t *testing.T) {
				d, data := mustLoad(t, ktx2{desc: want, scheme: scheme}.bytes(), texfile.Options{})
				same(t, "Desc", want, d)
				same(t, "bytes", filled(want), data)
			})
		}
	}
}

func TestKTX2ZeroCounts(t *testing.T) {
	want := plain("R8_UNORM", 8, 1)
	file := ktx2{desc: want}.bytes()
	same(t, "1D", want, mustOpen(t, patched(file, ktxHeight, 0), texfile.Options{}).Desc())
	want.GenerateMips = true
	same(t, "no levels", want, mustOpen(t, patched(file, ktxLevels, 0), texfile.Options{}).Desc())
}

func TestKTX2KeepsColorFormats(t *testing.T) {
	for f := range format.Format(256) {
		info := f.Info()
		if info == nil || info.Aspect != format.Color || info.BlockBytes%3 == 0 || info.Kind == format.SRGB && info.BlockBytes < 4 {
			continue
		}
		want := plain(info.Name, 13, 7)
		d, data := mustLoad(t, ktx2{desc: want}.bytes(), texfile.Options{})
		same(t, info.Name, want, d)
		same(t, info.Name, filled(want), data)
	}
}

func TestKTX2Conversions(t *testing.T) {
	for _, c := range []struct{ from, stored, to, want string }{
		{"R8G8B8_SRGB", "abc", "R8G8B8A8_SRGB", "abc\xff"},
		{"B8G8R8_UNORM", "abc", "B8G8R8A8_UNORM", "abc\xff"},
		{"R8G8B8_SNORM", "abc", "R8G8B8A8_SNORM", "abc\x7f"},
		{"R8G8B8_UINT", "abc", "R8G8B8A8_UINT", "abc\x01"},
		{"R16G16B16_UNORM", "abcdef", "R16G16B16A16_UNORM", "abcdef\xff\xff"},
		{"R16G16B16_SFLOAT", "abcdef", "R16G16B16A16_SFLOAT", "abcdef\x00\x3c"},
		{"R32G32B32_SINT", "abcdefghijkl", "R32G32B32A32_SINT", "abcdefghijkl\x01\x00\x00\x00"},
		{"R32G32B32_SFLOAT", "abcdefghijkl", "R32G32B32A32_SFLOAT", "abcdefghijkl\x00\x00\x80\x3f"},
		{"R8_SRGB", "r", "B8G8R8A8_SRGB", "\x00\x00r\xff"},
		{"R8G8_SRGB", "rg", "B8G8R8A8_SRGB", "\x00gr\xff"},
		{"D16_UNORM", "ab", "R16_UNORM", "ab"},
		{"D16_UNORM_S8_UINT", "abs\x00", "R16_UNORM", "ab"},
		{"D32_SFLOAT_S8_UINT", "abcds\x00\x00\x00", "R32_SFLOAT", "abcd"},
		{"D24_UNORM_S8_UINT", "s\xff\xff\xff", "R32_SFLOAT", "\x00\x00\x80\x3f"},
		{"X8_D24_UNORM_PACK32", "\xff\xff\xffx", "R32_SFLOAT", "\x00\x00\x80\x3f"},
	} {
		file := ktx2{desc: plain(c.from, 2, 1), data: subresources{{[]byte(c.stored + c.stored)}}}.bytes()
		d, data := mustLoad(t, file, texfile.Options{})
		same(t, c.from, plain(c.to, 2, 1), d)
		same(t, c.from, c.want+c.want, string(data[0][0]))
	}
}

func TestKTX2Swizzles(t *testing.T) {
	for _, c := range []struct {
		name          string
		format        int32
		stored, value string
		want          uint32
	}{
		{"luminance", vk("R8G8_UNORM"), "\x11\x22", "rrrg\x00", 0x11111122},
		{"no terminator", vk("R8G8B8_UNORM"), "\x11\x22\x33", "b0r1", 0x330011ff},
		{"sRGB luminance", vk("R8G8_SRGB"), "\x11\x22", "rrrg\x00", 0x11111122},
		{"A4R4G4B4", 1000340000, "\x23\x41", "rgba\x00", 0x11223344},
		{"A4B4G4R4", 1000340001, "\x21\x43", "rgba\x00", 0x11223344},
		{"over a substitute", 1000340000, "\x23\x41", "abgr\x00", 0x44332211},
		{"A1B5G5R5", 1000470000, "\x1f\x80", "rgba\x00", 0xff0000ff},
		{"A8", 1000470001, "\x11", "rgba\x00", 0x00000011},
	} {
		k := ktx2{desc: plain("R8_UNORM", 1, 1), data: subresources{{[]byte(c.stored)}},
			keys: []string{"Blob\x00" + string(noise(301, 1)), "KTXorientation\x00rd\x00", "KTXswizzle\x00" + c.value}}
		k.desc.Format = c.format
		d, data := mustLoad(t, k.bytes(), texfile.Options{})
		same(t, c.name, rgba(c.want), sample(t, d, data[0][0]))
	}
}

func TestKTX2OrientationMovesNoTexel(t *testing.T) {
	d := plain("R8_UNORM", 3, 3)
	_, data := mustLoad(t, ktx2{desc: d, keys: []string{"KTXorientation\x00ru\x00"}}.bytes(), texfile.Options{})
	same(t, "bytes", filled(d), data)
}

func TestZstdFrames(t *testing.T) {
	d := plain("R8_UNORM", 10, 10)
	for name, pack := range map[string]func([]byte) []byte{
		"two frames": func(raw []byte) []byte { return zstdEncoder.EncodeAll(raw[40:], zstdEncoder.EncodeAll(raw[:40], nil)) },
		"a 2 GiB window": func(raw []byte) []byte {
			return slices.Concat([]byte("\x28\xb5\x2f\xfd\x00\xa8"), words(uint32(len(raw)<<3 | 1))[:3], raw)
		},
	} {
		file := ktx2{desc: d, scheme: zstandard, pack: pack}.bytes()
		var data subresources
		if used := allocated(func() { _, data = mustLoad(t, file, texfile.Options{}) }); used > 2<<20 {
			t.Errorf("%s: allocated %d bytes", name, used)
		}
		same(t, name, filled(d), data)
	}
}

func TestLargeZstandardLevelIsMeasuredBeforeItIsInflated(t *testing.T) {
	d := plain("R8_UNORM", 4096, 2304)
	// These make stored, repeated and compressed blocks.
	texels := slices.Concat(noise(1<<20, 1), make([]byte, 4<<20), bytes.Repeat(noise(64, 2), 4<<20/64))
	streamed := func(data []byte) []byte {
		var out bytes.Buffer
		w := must(zstd.NewWriter(&out, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest)))
		must(w.Write(data))
		must(0, w.Close())
		return out.Bytes()
	}
	sized := func(data []byte) []byte { return zstdEncoder.EncodeAll(data, nil) }
	file := func(frames ...[]byte) []byte {
		return ktx2{desc: d, data: subresources{{texels}}, scheme: zstandard, pack: func([]byte) []byte { return slices.Concat(frames...) }}.bytes()
	}
	whole, skippable := streamed(texels), words(0x184d2a50, 4, 0)
	for name, sound := range map[string][]byte{
		"one frame":      file(whole),
		"several frames": file(sized(texels[:999]), skippable, streamed(texels[999:]), skippable),
	} {
		_, data := mustLoad(t, sound, texfile.Options{})
		same(t, name, texels, data[0][0])
	}
	for name, short := range map[string][]byte{
		"too few blocks":   file(streamed(texels[:5<<20])),
		"a byte short":     file(sized(texels[1:])),
		"cut in a block":   file(whole[:len(whole)-6]),
		"cut in its sum":   file(whole[:len(whole)-1]),
		"cut in a trailer": file(whole, skippable[:10]),
	} {
		t.Run(name, func(t *testing.T) {
			wantRefusal(t, mustOpen(t, short, texfile.Options{}).Read(make([]byte, 1), 0, 0, 0), texfile.ErrInvalid, "truncated")
		})
	}
}
