package texfile_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// gl is glType, glFormat and glInternalFormat.
type gl [3]uint32

type ktx1 struct {
	desc      texfile.Desc
	gl        gl
	base      uint32
	data      subresources // filled(desc) if nil
	bigEndian bool
	wordBytes int      // what a big-endian file reverses
	keys      []string // each a key, a NUL and a value

	// The mistakes of writers.
	tightRows, tightImages, countsAllFaces bool
}

func (k ktx1) bytes() []byte {
	d := k.desc
	if k.data == nil {
		k.data = filled(d)
	}
	var order binary.ByteOrder = le
	if k.bigEndian {
		order = binary.BigEndian
	}
	ordered := func(values ...uint32) []byte { return must(binary.Append(nil, order, values)) }
	pad := func(b []byte, skip bool) []byte {
		if skip {
			return b
		}
		return append(b, bytes.Repeat([]byte{0xee}, -len(b)&3)...)
	}
	var depth, layers uint32
	if d.Volume {
		depth = uint32(d.Depth)
	}
	if d.Array {
		layers = uint32(d.Layers)
	}
	var keys []byte
	for _, pair := range k.keys {
		keys = pad(slices.Concat(keys, ordered(uint32(len(pair))), []byte(pair)), false)
	}
	file := slices.Concat([]byte("\xabKTX 11\xbb\r\n\x1a\n"), ordered(0x04030201, k.gl[0], uint32(max(k.wordBytes, 1)), k.gl[1], k.gl[2], k.base,
		uint32(d.Width), uint32(d.Height), depth, layers, uint32(d.Faces), uint32(d.Levels), uint32(len(keys))), keys)
	for level, images := range k.data {
		columns, _ := format.Format(d.Format).Info().Blocks(format.LevelSide(d.Width, level), 1)
		var all []byte
		for _, image := range images {
			for row := range slices.Chunk(bytes.Clone(image), columns*blockBytes(d)) {
				for word := range slices.Chunk(row, max(k.wordBytes, 1)) {
					if k.bigEndian {
						slices.Reverse(word)
					}
				}
				all = pad(append(all, row...), k.tightRows)
			}
			all = pad(all, k.tightImages)
		}
		count := len(all)
		if d.Faces == 6 && !d.Array && !k.countsAllFaces {
			count /= 6
		}
		file = pad(slices.Concat(file, ordered(uint32(count)), all), false)
	}
	return file
}

func TestKTX1Shapes(t *testing.T) {
	for name, d := range shapes() {
		for _, k := range []ktx1{
			{desc: plain("R8_UNORM", 1, 1), gl: gl{0x1401, 0x1903, 0x8229}},
			{desc: plain("R16_UNORM", 1, 1), gl: gl{0x1403, 0x1903, 0x822a}, wordBytes: 2},
			{desc: plain("R32G32_SFLOAT", 1, 1), gl: gl{0x1406, 0x8227, 0x8230}, wordBytes: 4},
			{desc: plain("BC1_RGBA_UNORM_BLOCK", 1, 1), gl: gl{0, 0, 0x83f1}},
			{desc: plain("ASTC_6x5_SRGB_BLOCK", 1, 1), gl: gl{0, 0, 0x93d3}},
			{desc: plain("R8_UNORM", 1, 1), gl: gl{0, 0, 0x8229}, tightRows: true, tightImages: true},
			{desc: plain("R8G8_UNORM", 1, 1), gl: gl{0x1401, 0x8227, 0x822b}, countsAllFaces: true},
		} {
			d.Format = k.desc.Format
			for _, k.bigEndian = range []bool{false, true} {
				k.desc = d
				got, all := mustLoad(t, k.bytes(), texfile.Options{})
				what := fmt.Sprint(name, " of ", format.Format(d.Format), ", big-endian ", k.bigEndian)
				same(t, what, d, got)
				same(t, what, filled(d), all)
			}
		}
	}
}

func TestKTX1SloppyHeaders(t *testing.T) {
	const depth, levels, count, keys = 44, 56, 64, 64
	red := gl{0x1401, 0x1903, 0x8229}
	cube := texfile.Desc{Format: vk("R8_UNORM"), Width: 5, Height: 5, Depth: 1, Levels: 2, Layers: 1, Faces: 6}
	one := texfile.Desc{Format: vk("R8_UNORM"), Width: 1, Height: 1, Depth: 1, Levels: 1, Layers: 1, Faces: 1}
	for name, c := range map[string]struct {
		want texfile.Desc
		file []byte
	}{
		"faces padded and rows not": {cube, ktx1{desc: cube, gl: red, tightRows: true, countsAllFaces: true}.bytes()},
		"a wrong count":             {cube, patched(ktx1{desc: cube, gl: red}.bytes(), count, 7)},
		"a wrong pair":              {cube, patched(ktx1{desc: cube, gl: red, keys: []string{"a\x00b"}}.bytes(), keys, 99)},
		"bytes after the texels":    {cube, append(ktx1{desc: cube, gl: red}.bytes(), "more"...)},
		"a depth of 1":              {one, patched(ktx1{desc: one, gl: red}.bytes(), depth, 1)},
		"levels past the last":      {one, patched(ktx1{desc: one, gl: red}.bytes(), levels, 3)},
	} {
		d, all := mustLoad(t, c.file, texfile.Options{})
		same(t, name, c.want, d)
		same(t, name, filled(c.want), all)
	}
	same(t, "no levels", true, mustOpen(t, patched(ktx1{desc: one, gl: red}.bytes(), levels, 0), texfile.Options{}).Desc().GenerateMips)
}

func ktx1Texel(g gl, texel string) []byte {
	header := ktx1{desc: plain("R8_UNORM", 1, 1), gl: g}.bytes()[:64]
	return slices.Concat(header, words(uint32(len(texel)+-len(texel)&3)), []byte(texel), make([]byte, -len(texel)&3))
}

func TestKTX1Texels(t *testing.T) {
	for _, c := range []struct {
		gl            gl
		texel, format string
		want          uint32
	}{
		{gl{0x1401, 0x1907, 0x8051}, "\x11\x22\x33", "R8G8B8A8_UNORM", 0x112233ff},
		{gl{0x1401, 0x1907, 0x8c41}, "\x11\x22\x33", "R8G8B8A8_SRGB", 0x112233ff},
		{gl{0x1401, 0x1908, 0x1908}, "\x11\x22\x33\x44", "R8G8B8A8_UNORM", 0x11223344},
		{gl{0x1401, 0x80e1, 0x93a1}, "\x11\x22\x33\x44", "B8G8R8A8_UNORM", 0x33221144},
		{gl{0x1401, 0x1906, 0x803c}, "\x11", "R8_UNORM", 0x00000011},
		{gl{0x1401, 0x1909, 0x8040}, "\x11", "R8_UNORM", 0x111111ff},
		{gl{0x1401, 0x190a, 0x8045}, "\x11\x22", "R8G8_UNORM", 0x11111122},
		{gl{0x1401, 0x190a, 0x8c45}, "\x11\x22", "B8G8R8A8_SRGB", 0x11111122},
		{gl{0x1401, 0x8049, 0x804b}, "\x11", "R8_UNORM", 0x11111111},
		{gl{0x1403, 0x1909, 0x8042}, "\x11\x11", "R16_UNORM", 0x111111ff},
		{gl{0x140b, 0x1907, 0x881b}, "\x00\x3c\x00\x00\x00\x38", "R16G16B16A16_SFLOAT", 0xff0080ff},
		{gl{0x8363, 0x1907, 0x8d62}, "\x00\xf8", "R5G6B5_UNORM_PACK16", 0xff0000ff},
		{gl{0x8033, 0x1908, 0x8056}, "\x34\x12", "R4G4B4A4_UNORM_PACK16", 0x11223344},
		{gl{0x8034, 0x1908, 0x8057}, "\xc1\x07", "R8G8B8A8_UNORM", 0x00ff00ff},
		{gl{0x8368, 0x1908, 0x8059}, "\xff\x03\x00\x40", "A2B10G10R10_UNORM_PACK32", 0xff000055},
		{gl{0x8032, 0x1907, 0x2a10}, "\xe3", "R8G8B8A8_UNORM", 0xff00ffff},
		{gl{0x1403, 0x1902, 0x81a5}, "\x11\x11", "R16_UNORM", 0x110000ff},
	} {
		// The internal format says it all, for writers that leave the other two out.
		for _, g := range []gl{c.gl, {0, 0, c.gl[2]}, {0, c.gl[1], c.gl[2]}} {
			t.Run(fmt.Sprintf("%#x", g), func(t *testing.T) { wantTexels(t, ktx1Texel(g, c.texel), texfile.AsStored, c.format, rgba(c.want)) })
		}
	}
	for g, want := range map[gl]uint32{
		{0x8035, 0x1908, 0x8058}: 0x44332211, {0x8367, 0x80e1, 0x8058}: 0x33221144, {0x1401, 0x80e1, 0x8058}: 0x33221144,
		// The internal format has no alpha, or makes luminance or alpha of the channels.
		{0x1401, 0x1908, 0x8051}: 0x112233ff, {0x1401, 0x80e1, 0x8c41}: 0x332211ff, {0x8035, 0x1908, 0x1907}: 0x443322ff,
		{0x1401, 0x1903, 0x8040}: 0x111111ff, {0x1401, 0x8227, 0x8045}: 0x11111122, {0x1401, 0x1903, 0x803c}: 0x00000011,
	} {
		d, all := mustLoad(t, ktx1Texel(g, "\x11\x22\x33\x44"), texfile.Options{})
		same(t, fmt.Sprintf("%#x", g), rgba(want), sample(t, d, all[0][0]))
	}
}

func TestKTX1Formats(t *testing.T) {
	for _, c := range []struct {
		gl              gl
		base            uint32
		format, swizzle string
	}{
		{gl{0, 0, 0x83f0}, 0x1907, "BC1_RGB_UNORM_BLOCK", "rgba"},
		{gl{0, 0, 0x8c4f}, 0x1908, "BC3_SRGB_BLOCK", "rgba"},
		{gl{0, 0, 0x8dbe}, 0x8227, "BC5_SNORM_BLOCK", "rgba"},
		{gl{0, 0, 0x8c70}, 0x1909, "BC4_UNORM_BLOCK", "rrr1"},
		{gl{0, 0, 0x8c72}, 0x190a, "BC5_UNORM_BLOCK", "rrrg"},
		{gl{0, 0, 0x8c72}, 0x8c72, "BC5_UNORM_BLOCK", "rgba"},
		{gl{0, 0, 0x8e8f}, 0x1907, "BC6H_UFLOAT_BLOCK", "rgba"},
		{gl{0x1401, 0x1908, 0x8e8d}, 0x1908, "BC7_SRGB_BLOCK", "rgba"},
		{gl{0, 0, 0x8d64}, 0x1907, "ETC2_R8G8B8_UNORM_BLOCK", "rgba"},
		{gl{0, 0, 0x9273}, 0x8227, "EAC_R11G11_SNORM_BLOCK", "rgba"},
		{gl{0, 0, 0x9277}, 0x1908, "ETC2_R8G8B8A1_SRGB_BLOCK", "rgba"},
		{gl{0, 0, 0x93b0}, 0x1908, "ASTC_4x4_UNORM_BLOCK", "rgba"},
		{gl{0, 0, 0x93dd}, 0x1908, "ASTC_12x12_SRGB_BLOCK", "rgba"},
		{gl{0x1400, 0x1908, 0x8f97}, 0x1908, "R8G8B8A8_SNORM", "rgba"},
		{gl{0x1404, 0x8228, 0x823b}, 0x8227, "R32G32_SINT", "rgba"},
		{gl{0x1403, 0x1908, 0x8d76}, 0x1908, "R16G16B16A16_UINT", "rgba"},
		{gl{0x1403, 0x80e1, 0x805b}, 0x1908, "R16G16B16A16_UNORM", "bgra"},
		{gl{0, 0, 0x8c3a}, 0x1907, "B10G11R11_UFLOAT_PACK32", "rgba"},
		{gl{0x8c3e, 0x1907, 0x8c3d}, 0x1907, "E5B9G9R9_UFLOAT_PACK32", "rgba"},
	} {
		d, _ := mustLoad(t, ktx1{desc: plain(c.format, 13, 7), gl: c.gl, base: c.base}.bytes(), texfile.Options{})
		same(t, fmt.Sprintf("%#x", c.gl), c.format+" "+c.swizzle, format.Format(d.Format).String()+" "+letters(d.Swizzle))
	}
}

func TestDescTellsOfAlphaAndRowOrder(t *testing.T) {
	d, bc3 := plain("R8G8B8A8_UNORM", 4, 4), plain("BC3_UNORM_BLOCK", 4, 4)
	rgba8, premultipliedKTX2 := gl{0x1401, 0x1908, 0x8058}, ktx2{desc: d}.bytes()
	premultipliedKTX2[le.Uint32(premultipliedKTX2[48:])+15] = 1
	targa := func(attributes byte) []byte {
		return tga{kind: 2, bits: 32, width: 1, height: 1, data: words(1), attributes: []byte{attributes}}.bytes()
	}
	for name, c := range map[string]struct {
		file                    []byte
		premultiplied, bottomUp bool
	}{
		"KTX2":               {ktx2{desc: d, keys: []string{"KTXorientation\x00rd\x00"}}.bytes(), false, false},
		"KTX2 premultiplied": {premultipliedKTX2, true, false},
		"KTX2 upwards":       {ktx2{desc: d, keys: []string{"KTXorientation\x00ruo\x00"}}.bytes(), false, true},
		"ETC1S upwards":      {etc1sFile{desc: d, channels: etc1sRGB, keys: []string{"KTXorientation\x00ru\x00"}}.bytes(), false, true},
		"KTX 1":              {ktx1{desc: d, gl: rgba8, keys: []string{"KTXorientation\x00S=r,T=d\x00"}}.bytes(), false, false},
		"KTX 1 upwards":      {ktx1{desc: d, gl: rgba8, bigEndian: true, keys: []string{"a\x00b", "KTXOrientation\x00S=r,T=u"}}.bytes(), false, true},
		"DXT4":               {legacyDDS(bc3, fourCC("DXT4"), make([]byte, 16)), true, false},
		"DX10 straight":      {patched(shapedDDS(d), ddsArraySize+4, 1), false, false},
		"DX10 premultiplied": {patched(shapedDDS(d), ddsArraySize+4, 2), true, false},
		"TGA":                {targa(3), false, false}, // whose rows are turned over
		"TGA premultiplied":  {targa(4), true, false},
	} {
		got := mustOpen(t, c.file, texfile.Options{}).Desc()
		same(t, name, [2]bool{c.premultiplied, c.bottomUp}, [2]bool{got.Premultiplied, got.BottomUp})
	}
}
