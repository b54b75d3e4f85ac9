package texfile_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

func wantDDS(t *testing.T, name string, file []byte, want texfile.Desc) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		d, data := mustLoad(t, file, texfile.Options{})
		same(t, "Desc", want, d)
		same(t, "bytes", filled(want), data)
	})
}

func TestDDSWithASTCAndETCFourCCs(t *testing.T) {
	for code, name := range map[string]string{
		"AS44": "ASTC_4x4", "AS86": "ASTC_8x6", "AS:5": "ASTC_10x5", "ASA5": "ASTC_10x5", "AS<:": "ASTC_12x10", "ASCC": "ASTC_12x12",
		"ETC1": "ETC2_R8G8B8", "ET2A": "ETC2_R8G8B8A8",
	} {
		d := plain(name+"_UNORM_BLOCK", 25, 13)
		d.Levels = 3
		wantDDS(t, code, legacyDDS(d, fourCC(code), chains(filled(d))), d)
	}
}

func TestDDSShapes(t *testing.T) {
	for name, d := range shapes() {
		wantDDS(t, name, shapedDDS(d), d)
	}
}

func TestDDSSloppyHeaders(t *testing.T) {
	all := shapes()
	chain, cube, volume, flat := all["odd blocks"], all["cube"], all["BC volume"], all["flat"]
	legacy := func(d texfile.Desc, pairs ...uint32) []byte {
		return patched(legacyDDS(d, fourCC("DXT1"), chains(filled(d))), pairs...)
	}
	withLevels := func(d texfile.Desc, levels int) texfile.Desc {
		d.Levels = levels
		return d
	}
	twoCubes := cube
	twoCubes.Layers, twoCubes.Array = 2, true
	line := plain("R8G8B8A8_UNORM", 7, 1)

	wantDDS(t, "flags clear", legacy(chain, ddsFlags, 0, ddsCaps, 0, ddsPixelFlags, 0), chain)
	wantDDS(t, "wrong header size", legacy(chain, ddsSize, 24), chain)
	wantDDS(t, "wrong pixel format size", legacy(chain, ddsPixelSize, 0), chain)
	wantDDS(t, "wrong pitch", legacy(chain, ddsPitch, 12345), chain)
	wantDDS(t, "trailing bytes", append(legacy(chain), "written by a tool"...), chain)
	wantDDS(t, "junk depth", legacy(chain, ddsDepth, 77), chain)
	wantDDS(t, "no mip count", patched(shapedDDS(flat), ddsLevels, 0), flat)
	wantDDS(t, "uncounted chains", legacy(cube, ddsLevels, 0), withLevels(cube, 1))
	wantDDS(t, "absurd mip count", legacy(chain, ddsLevels, 0xffffffff), chain)
	wantDDS(t, "last level repeated", legacy(withLevels(cube, 6)), cube)
	wantDDS(t, "chain stops early", legacy(withLevels(cube, 2), ddsLevels, 4), withLevels(cube, 2))
	wantDDS(t, "cube without face flags", legacy(cube, ddsCaps2, 0x200), cube)
	wantDDS(t, "faces without cube flag", legacy(cube, ddsCaps2, 0xfc00), cube)
	wantDDS(t, "DX10 cube by caps alone", patched(shapedDDS(cube), ddsMisc, 0), cube)
	wantDDS(t, "DX10 cube without caps", patched(shapedDDS(cube), ddsCaps2, 0), cube)
	wantDDS(t, "array size counts faces", patched(shapedDDS(cube), ddsArraySize, 6), cube)
	wantDDS(t, "array size counts faces of two", patched(shapedDDS(twoCubes), ddsArraySize, 12), twoCubes)
	wantDDS(t, "array size 0", patched(shapedDDS(flat), ddsArraySize, 0), flat)
	wantDDS(t, "dimension 0", patched(shapedDDS(flat), ddsDimension, 0), flat)
	wantDDS(t, "volume", legacy(volume), volume)
	wantDDS(t, "volume without flags", legacy(volume, ddsFlags, 0, ddsCaps2, 0), volume)
	wantDDS(t, "1D of height 0", patched(shapedDDS(line), ddsDimension, 2, ddsHeight, 0), line)
}

func TestDDSPaddedRows(t *testing.T) {
	d := plain("R8_UNORM", 3, 2)
	d.Levels = 2
	file := legacyDDS(d, pixelFormat{luminance, 0, 8, 0xff}, []byte("abc.def.g..."))
	_, data := mustLoad(t, file, texfile.Options{})
	same(t, "padded", subresources{{[]byte("abcdef")}, {[]byte("g")}}, data)
	_, data = mustLoad(t, patched(file, ddsPitch, 3), texfile.Options{})
	same(t, "tight by its pitch", subresources{{[]byte("abc.de")}, {[]byte("f")}}, data)
}

func TestDDSFourCCs(t *testing.T) {
	for name, codes := range map[string][]string{
		"BC1_RGBA_UNORM_BLOCK": {"DXT1"}, "BC2_UNORM_BLOCK": {"DXT2", "DXT3"}, "BC3_UNORM_BLOCK": {"DXT4", "DXT5"},
		"BC4_UNORM_BLOCK": {"ATI1", "BC4U"}, "BC4_SNORM_BLOCK": {"BC4S"},
		"BC5_UNORM_BLOCK": {"ATI2", "BC5U", "A2XY"}, "BC5_SNORM_BLOCK": {"BC5S"},
		"BC6H_UFLOAT_BLOCK": {"BC6H"}, "BC7_UNORM_BLOCK": {"BC7L", "BC7 ", "BC7\x00"},
		"B8G8R8A8_UNORM": {string(words(21))}, "R16G16B16A16_UNORM": {string(words(36))}, "R16G16B16A16_SNORM": {string(words(110))},
		"R16_SFLOAT": {string(words(111))}, "R16G16_SFLOAT": {string(words(112))}, "R16G16B16A16_SFLOAT": {string(words(113))},
		"R32_SFLOAT": {string(words(114))}, "R32G32_SFLOAT": {string(words(115))}, "R32G32B32A32_SFLOAT": {string(words(116))},
	} {
		d := plain(name, 5, 9)
		for _, code := range codes {
			d.Premultiplied = code == "DXT2" || code == "DXT4"
			wantDDS(t, code, legacyDDS(d, fourCC(code), chains(filled(d))), d)
		}
	}
	d := plain("BC3_UNORM_BLOCK", 4, 4)
	d.Swizzle = [4]int32{6, 0, 0, 2}
	wantDDS(t, "RXGB", legacyDDS(d, fourCC("RXGB"), chains(filled(d))), d)
	d = plain("R8G8_SNORM", 4, 4)
	wantDDS(t, "V8U8", legacyDDS(d, pixelFormat{signed, 0, 16, 0xff, 0xff00}, chains(filled(d))), d)
}

func TestDDSDXGIFormats(t *testing.T) {
	want := map[uint32]string{
		1: "R32G32B32A32_SFLOAT", 6: "R32G32B32A32_SFLOAT", 10: "R16G16B16A16_SFLOAT", 13: "R16G16B16A16_SNORM",
		18: "R32G32_SINT", 20: "R32_SFLOAT", 24: "A2B10G10R10_UNORM_PACK32", 26: "B10G11R11_UFLOAT_PACK32",
		27: "R8G8B8A8_UNORM", 29: "R8G8B8A8_SRGB", 35: "R16G16_UNORM", 42: "R32_UINT", 45: "R32_SFLOAT", 51: "R8G8_SNORM",
		55: "R16_UNORM", 62: "R8_UINT", 67: "E5B9G9R9_UFLOAT_PACK32", 70: "BC1_RGBA_UNORM_BLOCK", 78: "BC3_SRGB_BLOCK",
		84: "BC5_SNORM_BLOCK", 91: "B8G8R8A8_SRGB", 95: "BC6H_UFLOAT_BLOCK", 96: "BC6H_SFLOAT_BLOCK", 99: "BC7_SRGB_BLOCK",
		133: "ASTC_4x4_UNORM_BLOCK", 134: "ASTC_4x4_UNORM_BLOCK", 139: "ASTC_5x4_SRGB_BLOCK", 187: "ASTC_12x12_SRGB_BLOCK",
	}
	got := map[uint32]string{}
	var refused []uint32
	for dxgi := range uint32(200) {
		f, err := open(dx10DDS(plain("R8_UNORM", 1, 1), dxgi, make([]byte, 16)), texfile.Options{})
		switch {
		case err != nil:
			wantRefusal(t, err, texfile.ErrUnsupported, "DXGI")
			if dxgi < 100 {
				refused = append(refused, dxgi)
			}
		case want[dxgi] != "":
			got[dxgi] = format.Format(f.Desc().Format).String()
		}
	}
	same(t, "formats", want, got)
	same(t, "refused", []uint32{0, 22, 47, 66, 68, 69, 89}, refused)

	for dxgi, c := range map[uint32][2]uint32{
		65: {0x11, 0x00000011}, 85: {0xf800, 0xff0000ff}, 86: {0x7c00, 0xff000000}, 88: {0x112233, 0x112233ff},
		93: {0x112233, 0x112233ff}, 115: {0x4123, 0x11223344}, 191: {0x1234, 0x11223344},
	} {
		d, data := mustLoad(t, dx10DDS(plain("R8_UNORM", 1, 1), dxgi, words(c[0])), texfile.Options{})
		same(t, format.Format(d.Format).String(), rgba(c[1]), sample(t, d, data[0][0]))
	}
}

func TestDDSMasks(t *testing.T) {
	const withAlpha = hasRGB | hasAlpha
	for _, c := range []struct {
		name         string
		pixel        pixelFormat
		stored, want uint32
		format       string
	}{
		{"A8R8G8B8", pixelFormat{withAlpha, 0, 32, 0xff0000, 0xff00, 0xff, 0xff000000}, 0x44112233, 0x11223344, "B8G8R8A8_UNORM"},
		{"no flags", pixelFormat{0, 0, 32, 0xff, 0xff00, 0xff0000, 0xff000000}, 0x44332211, 0x11223344, "R8G8B8A8_UNORM"},
		{"unflagged alpha", pixelFormat{hasRGB, 0, 32, 0xff, 0xff00, 0xff0000, 0xff000000}, 0x332211, 0x112233ff, "R8G8B8A8_UNORM"},
		{"empty FourCC", pixelFormat{hasRGB | hasFourCC, 0, 32, 0xff0000, 0xff00, 0xff}, 0x112233, 0x112233ff, "B8G8R8A8_UNORM"},
		{"alpha lowest", pixelFormat{withAlpha, 0, 32, 0xff000000, 0xff0000, 0xff00, 0xff}, 0x11223344, 0x11223344, "R8G8B8A8_UNORM"},
		{"R8G8B8", pixelFormat{hasRGB, 0, 24, 0xff0000, 0xff00, 0xff}, 0x112233, 0x112233ff, "B8G8R8A8_UNORM"},
		{"24 bits with an alpha mask", pixelFormat{withAlpha, 0, 24, 0xff, 0xff00, 0xff0000, 0xff000000}, 0x332211, 0x112233ff, "R8G8B8A8_UNORM"},
		{"A8R5G6B5", pixelFormat{withAlpha, 0, 24, 0xf800, 0x7e0, 0x1f, 0xff0000}, 0x44f803, 0xff001944, "R8G8B8A8_UNORM"},
		{"R5G6B5", pixelFormat{hasRGB, 0, 16, 0xf800, 0x7e0, 0x1f}, 0xf803, 0xff0019ff, "R5G6B5_UNORM_PACK16"},
		{"B5G6R5", pixelFormat{hasRGB, 0, 16, 0x1f, 0x7e0, 0xf800}, 0xf803, 0x1900ffff, "R5G6B5_UNORM_PACK16"},
		{"A1R5G5B5", pixelFormat{withAlpha, 0, 16, 0x7c00, 0x3e0, 0x1f, 0x8000}, 0x7c03, 0xff001900, "A1R5G5B5_UNORM_PACK16"},
		{"X1R5G5B5", pixelFormat{hasRGB, 0, 16, 0x7c00, 0x3e0, 0x1f}, 0x7c03, 0xff0019ff, "A1R5G5B5_UNORM_PACK16"},
		{"A4R4G4B4", pixelFormat{withAlpha, 0, 16, 0xf00, 0xf0, 0xf, 0xf000}, 0x4123, 0x11223344, "B4G4R4A4_UNORM_PACK16"},
		{"X4R4G4B4", pixelFormat{hasRGB, 0, 16, 0xf00, 0xf0, 0xf}, 0x4123, 0x112233ff, "B4G4R4A4_UNORM_PACK16"},
		{"R3G3B2", pixelFormat{hasRGB, 0, 8, 0xe0, 0x1c, 3}, 0b001_111_10, 0x24ffaaff, "R8G8B8A8_UNORM"},
		{"A2R10G10B10", pixelFormat{withAlpha, 0, 32, 0x3ff00000, 0xffc00, 0x3ff, 0xc0000000}, 0x7ff00000, 0xff000055, "A2B10G10R10_UNORM_PACK32"},
		{"R11G11B10", pixelFormat{hasRGB, 0, 32, 0xffe00000, 0x1ffc00, 0x3ff}, 0x800003ff, 0x8000ffff, "R16G16B16A16_UNORM"},
		{"G16R16", pixelFormat{hasRGB, 0, 32, 0xffff, 0xffff0000}, 0x22221111, 0x112200ff, "R16G16_UNORM"},
		{"L8", pixelFormat{luminance, 0, 8, 0xff}, 0x11, 0x111111ff, "R8_UNORM"},
		{"L8 as RGB", pixelFormat{hasRGB, 0, 8, 0xff}, 0x11, 0x111111ff, "R8_UNORM"},
		{"L8 with wide masks", pixelFormat{luminance, 0, 8, 0xff000000, 0xff000000, 0xff000000}, 0x11, 0x111111ff, "R8_UNORM"},
		{"L16", pixelFormat{luminance, 0, 16, 0xffff}, 0x1111, 0x111111ff, "R16_UNORM"},
		{"A8L8", pixelFormat{luminance | hasAlpha, 0, 16, 0xff, 0, 0, 0xff00}, 0x2211, 0x11111122, "R8G8_UNORM"},
		{"A8L8 counted as 8 bits", pixelFormat{luminance | hasAlpha, 0, 8, 0xff, 0, 0, 0xff00}, 0x2211, 0x11111122, "R8G8_UNORM"},
		{"A8L8 with wide masks", pixelFormat{luminance | hasAlpha, 0, 16, 0xff, 0xff, 0xff, 0xff000000}, 0x2211, 0x11111122, "R8G8_UNORM"},
		{"A4L4", pixelFormat{luminance | hasAlpha, 0, 8, 0xf, 0, 0, 0xf0}, 0x21, 0x11111122, "R8G8B8A8_UNORM"},
		{"A8", pixelFormat{alphaOnly, 0, 8, 0, 0, 0, 0xff}, 0x11, 0x00000011, "R8_UNORM"},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := legacyDDS(plain("R8_UNORM", 1, 1), c.pixel, words(c.stored))
			wantTexels(t, file, texfile.AsStored, c.format, rgba(c.want))

			d, data := mustLoad(t, file, texfile.Options{ColorSpace: texfile.SRGB})
			same(t, "texels as sRGB", rgba(c.want), sample(t, d, data[0][0]))
			if c.name != "A8" && (format.Format(d.Format).Info().Kind != format.SRGB || blockBytes(d) != 4) {
				t.Errorf("as sRGB it is %v", format.Format(d.Format))
			}
		})
	}
}

func TestDDSLuminanceDescribedAsRGB(t *testing.T) {
	d := plain("R8_UNORM", 2, 1)
	wantTexels(t, legacyDDS(d, pixelFormat{luminance, 0, 24, 0xff0000, 0xff00, 0xff}, []byte{0x11, 0x22}),
		texfile.AsStored, "R8_UNORM", rgba(0x111111ff, 0x222222ff))
	wantTexels(t, legacyDDS(d, pixelFormat{luminance | hasAlpha, 0, 32, 0xff0000, 0xff00, 0xff, 0xff000000}, []byte{0x11, 1, 0x22, 2}),
		texfile.AsStored, "R8G8_UNORM", rgba(0x11111101, 0x22222202))
}

func TestDDSPalette(t *testing.T) {
	d := plain("R8_UNORM", 2, 1)
	colors := slices.Concat(words(0x44332211), bytes.Repeat([]byte{0}, 254*4), words(0x88776655))
	wantTexels(t, legacyDDS(d, pixelFormat{paletted, 0, 8}, slices.Concat(colors, []byte{255, 0})),
		texfile.AsStored, "R8G8B8A8_UNORM", rgba(0x55667788, 0x11223344))
	wantTexels(t, legacyDDS(d, pixelFormat{paletted | hasAlpha, 0, 16}, slices.Concat(colors, []byte{255, 1, 0, 2})),
		texfile.AsStored, "R8G8B8A8_UNORM", rgba(0x55667701, 0x11223302))
}
