package texfile

import (
	"fmt"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// The flags of a legacy pixel format.
const (
	ddsPixelHasAlpha      = 0x1
	ddsPixelAlphaOnly     = 0x2
	ddsPixelFourCC        = 0x4
	ddsPixelPalette8      = 0x20
	ddsPixelRGB           = 0x40
	ddsPixelYUV           = 0x200
	ddsPixelPremultiplied = 0x8000
	ddsPixelLuminance     = 0x20000
	ddsPixelBumpLight     = 0x40000
	ddsPixelSigned        = 0x80000

	// ddsPixelMasked holds the flags that give the masks a meaning.
	ddsPixelMasked = ddsPixelAlphaOnly | ddsPixelRGB | ddsPixelLuminance | ddsPixelSigned
)

// ddsPaletteBytes is the size of the RGBA palette that follows the header.
const ddsPaletteBytes = 256 * 4

// fourCCs holds the codes that are letters.
var fourCCs = map[string]encoding{
	"DXT1":    named("BC1_RGBA_UNORM_BLOCK", ""),
	"DXT2":    named("BC2_UNORM_BLOCK", ""),
	"DXT3":    named("BC2_UNORM_BLOCK", ""),
	"DXT4":    named("BC3_UNORM_BLOCK", ""),
	"DXT5":    named("BC3_UNORM_BLOCK", ""),
	"ATI1":    named("BC4_UNORM_BLOCK", ""),
	"BC4U":    named("BC4_UNORM_BLOCK", ""),
	"BC4S":    named("BC4_SNORM_BLOCK", ""),
	"ATI2":    named("BC5_UNORM_BLOCK", ""),
	"A2XY":    named("BC5_UNORM_BLOCK", ""),
	"BC5U":    named("BC5_UNORM_BLOCK", ""),
	"BC5S":    named("BC5_SNORM_BLOCK", ""),
	"BC6H":    named("BC6H_UFLOAT_BLOCK", ""),
	"BC7L":    named("BC7_UNORM_BLOCK", ""),
	"BC7 ":    named("BC7_UNORM_BLOCK", ""),
	"BC7\x00": named("BC7_UNORM_BLOCK", ""),
	"ETC ":    named("ETC2_R8G8B8_UNORM_BLOCK", ""),
	"ETC1":    named("ETC2_R8G8B8_UNORM_BLOCK", ""),
	"ETC2":    named("ETC2_R8G8B8_UNORM_BLOCK", ""),
	"ET2A":    named("ETC2_R8G8B8A8_UNORM_BLOCK", ""),

	// These keep one colour in BC3's alpha, where it has more precision.
	"RXGB": named("BC3_UNORM_BLOCK", "agb1"),
	"xGBR": named("BC3_UNORM_BLOCK", "agb1"),
	"RxBG": named("BC3_UNORM_BLOCK", "rab1"),
	"RBxG": named("BC3_UNORM_BLOCK", "rag1"),
	"xRBG": named("BC3_UNORM_BLOCK", "gab1"),
	"RGxB": named("BC3_UNORM_BLOCK", "rga1"),
	"xGxR": named("BC3_UNORM_BLOCK", "ag01"),
}

// astcFourCC returns the format of "AS" and a block's two sides, or 0. Writers
// spell 10 and 12 as hexadecimal digits, or as the characters that follow 9.
func astcFourCC(code [4]byte) format.Format {
	if string(code[:2]) != "AS" {
		return 0
	}
	side := func(digit byte) byte {
		if digit >= 'A' {
			return digit - 'A' + 10
		}
		return digit - '0'
	}
	return formatNamed(fmt.Sprintf("ASTC_%dx%d_UNORM_BLOCK", side(code[2]), side(code[3])))
}

// d3dFormats holds the codes that are D3DFORMAT numbers with no bit masks.
var d3dFormats = map[uint32]encoding{
	36:  as(rgba16, ""),
	60:  as(rg8Snorm, ""),
	63:  as(rgba8Snorm, ""),
	64:  as(rg16Snorm, ""),
	110: named("R16G16B16A16_SNORM", ""),
	111: named("R16_SFLOAT", ""),
	112: named("R16G16_SFLOAT", ""),
	113: named("R16G16B16A16_SFLOAT", ""),
	114: as(r32Float, ""),
	115: named("R32G32_SFLOAT", ""),
	116: named("R32G32B32A32_SFLOAT", ""),
}

// d3dMasks holds the D3DFORMAT numbers that some writers give in place of masks.
var d3dMasks = map[uint32]masks{
	20: {24, 0xff0000, 0xff00, 0xff, 0},
	21: {32, 0xff0000, 0xff00, 0xff, 0xff000000},
	22: {32, 0xff0000, 0xff00, 0xff, 0},
	23: {16, 0xf800, 0x7e0, 0x1f, 0},
	24: {16, 0x7c00, 0x3e0, 0x1f, 0},
	25: {16, 0x7c00, 0x3e0, 0x1f, 0x8000},
	26: {16, 0xf00, 0xf0, 0xf, 0xf000},
	28: {8, 0, 0, 0, 0xff},
	31: {32, 0x3ff, 0xffc00, 0x3ff00000, 0xc0000000},
	32: {32, 0xff, 0xff00, 0xff0000, 0xff000000},
	33: {32, 0xff, 0xff00, 0xff0000, 0},
	34: {32, 0xffff, 0xffff0000, 0, 0},
	35: {32, 0x3ff00000, 0xffc00, 0x3ff, 0xc0000000},
	50: {8, 0xff, 0xff, 0xff, 0},
	51: {16, 0xff, 0xff, 0xff, 0xff00},
	81: {16, 0xffff, 0xffff, 0xffff, 0},
}

// signedMasks holds the bump-map layouts that Vulkan has.
var signedMasks = map[masks]encoding{
	{16, 0xff, 0xff00, 0, 0}:                 as(rg8Snorm, ""),
	{32, 0xff, 0xff00, 0xff0000, 0xff000000}: as(rgba8Snorm, ""),
	{32, 0xffff, 0xffff0000, 0, 0}:           as(rg16Snorm, ""),
}

func (p *ddsPixelFormat) encoding(space ColorSpace) (encoding, error) {
	masked := p.Flags&ddsPixelMasked != 0
	if code := le.Uint32(p.FourCC[:]); code != 0 && (p.Flags&ddsPixelFourCC != 0 || !masked) {
		if e, ok := fourCCs[string(p.FourCC[:])]; ok {
			return e, nil
		}
		if f := astcFourCC(p.FourCC); f != 0 {
			return as(f, ""), nil
		}
		if e, ok := d3dFormats[code]; ok {
			return e, nil
		}
		if m, ok := d3dMasks[code]; ok {
			return m.encoding(space)
		}
		switch {
		case masked && p.Bits != 0: // the masks may say what the code does not
		case code <= 0xff:
			return encoding{}, unknownFormat("D3DFORMAT %d", code)
		default:
			return encoding{}, unknownFormat("FourCC %q", p.FourCC[:])
		}
	}
	switch {
	case p.Flags&ddsPixelYUV != 0:
		return encoding{}, unknownFormat("YUV")
	case p.Flags&(ddsPixelSigned|ddsPixelBumpLight) != 0:
		if e, ok := signedMasks[masks{p.Bits, p.R, p.G, p.B, p.A}]; ok && p.Flags&ddsPixelBumpLight == 0 {
			return e, nil
		}
		return encoding{}, unknownFormat("a bump-map format with mixed channels")
	case p.Bits == 32 && p.R == 0xffffffff && p.G|p.B|p.A == 0:
		return as(r32Float, ""), nil // Direct3D 9 has no other 32-bit channel
	}
	return p.masks().encoding(space)
}

// correctLuminance mends a header that gives luminance the bit count and masks of
// RGB, if the payload is exactly that many texels of 8-bit channels.
func (p *ddsPixelFormat) correctLuminance(texels, payload uint64) {
	if p.Flags&ddsPixelLuminance == 0 || p.Bits <= 16 {
		return
	}
	if size := 1 + p.Flags&ddsPixelHasAlpha; payload == texels*uint64(size) {
		p.Bits, p.R, p.G, p.B, p.A = 8*size, 0xff, 0, 0, 0xff00*(size-1)
	}
}

// masks returns the masks that the writer means.
func (p *ddsPixelFormat) masks() masks {
	m := masks{p.Bits, p.R, p.G, p.B, p.A}
	if p.Flags&ddsPixelMasked != 0 && p.Flags&(ddsPixelHasAlpha|ddsPixelAlphaOnly) == 0 {
		m.a = 0
	}
	luminance := p.Flags&ddsPixelLuminance != 0
	if luminance && m.bits == 8 && m.r == 0xff && m.a == 0xff00 {
		m.bits = 16 // the count leaves out the alpha
	}
	texel := uint32(1)<<m.bits - 1
	switch {
	case p.Flags&ddsPixelMasked == ddsPixelAlphaOnly:
		if m.a&texel == 0 {
			m.a = texel
		}
		return masks{bits: m.bits, a: m.a}
	case luminance:
		// Some writers place the masks as if the texel had 32 bits.
		if m.a&^texel != 0 {
			m.a = texel &^ m.r &^ 0xff
		}
		if m.r&texel == 0 {
			m.r = texel &^ m.a
		}
	case m.a&texel == 0:
		m.a = 0
	}
	// Writers also give luminance as RGB that has only red.
	if luminance || m.g|m.b == 0 {
		m.g, m.b = m.r, m.r
	}
	return m
}

// paletteEncoding reads the palette at start. A 16-bit texel has its own alpha
// above the index.
func (p *ddsPixelFormat) paletteEncoding(in input.File, start uint64) (encoding, error) {
	var raw [ddsPaletteBytes]byte
	if err := in.Fill(raw[:], start); err != nil {
		return encoding{}, err
	}
	size := 1
	if p.Bits == 16 {
		size = 2
	}
	colors := newPalette(size)
	for i := range colors {
		colors[i] = le.Uint32(raw[i&0xff*4:])
		if size == 2 {
			colors[i] = colors[i]&^opaqueAlpha | uint32(i>>8)<<24
		}
	}
	return encoding{format: rgba8, storedBytes: size, convert: colors.lookUp}, nil
}
