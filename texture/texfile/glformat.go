package texfile

import (
	"cmp"
	"fmt"
	"strings"
)

// glFormat is how OpenGL, and so KTX 1, describes texels. Format and Type say
// how they are stored, and Internal how the GPU keeps them.
type glFormat struct {
	Type, _, Format, Internal, Base uint32
}

// glChannels is a value of Format.
type glChannels struct {
	order   string
	swizzle swizzle
	integer bool
}

const (
	glDepth, glRed, glAlpha, glRGB, glRGBA, glLuminance, glLuminanceAlpha = 0x1902, 0x1903, 0x1906, 0x1907, 0x1908, 0x1909, 0x190a

	glIntensity, glBGR, glBGRA, glRG, glDepthStencil, glStencil = 0x8049, 0x80e0, 0x80e1, 0x8227, 0x84f9, 0x1901
	glRedInteger, glRGInteger, glRGBInteger, glRGBAInteger      = 0x8d94, 0x8228, 0x8d98, 0x8d99
)

var glChannelsOf = map[uint32]glChannels{
	glRed: {order: "R"}, glRG: {order: "RG"}, glRGB: {order: "RGB"}, glRGBA: {order: "RGBA"}, glBGR: {order: "BGR"}, glBGRA: {order: "BGRA"},
	glDepth: {order: "R"}, glStencil: {order: "R", integer: true},
	glAlpha: {"R", alphaOnly, false}, glLuminance: {"R", grey, false}, glLuminanceAlpha: {"RG", greyAlpha, false}, glIntensity: {"R", "rrrr", false},
	glRedInteger: {"R", "", true}, glRGInteger: {"RG", "", true}, glRGBInteger: {"RGB", "", true}, glRGBAInteger: {"RGBA", "", true},
	0x8d9a: {"BGR", "", true}, 0x8d9b: {"BGRA", "", true},
	0x8c40: {order: "RGB"}, 0x8c42: {order: "RGBA"}, // OpenGL ES has sRGB here too
}

const (
	glByte, glUByte, glShort, glUShort, glInt, glUInt, glFloat, glHalf = 0x1400, 0x1401, 0x1402, 0x1403, 0x1404, 0x1405, 0x1406, 0x140b

	gl332, gl4444, gl5551, gl565, gl2101010              = 0x8032, 0x8033, 0x8034, 0x8363, 0x8368
	gl101111, gl5999, glDepth24Stencil, glDepthStencil32 = 0x8c3b, 0x8c3e, 0x84fa, 0x8dad
)

// glScalars holds the types that are one channel, with Vulkan's names for them
// as fractions and as integers.
var glScalars = map[uint32]struct {
	bytes             int
	fraction, integer string
}{
	glByte: {1, "SNORM", "SINT"}, glUByte: {1, "UNORM", "UINT"}, glShort: {2, "SNORM", "SINT"}, glUShort: {2, "UNORM", "UINT"},
	glInt: {4, "SNORM", "SINT"}, glUInt: {4, "UNORM", "UINT"},
	glFloat: {4, "SFLOAT", ""}, glHalf: {2, "SFLOAT", ""}, 0x8d61: {2, "SFLOAT", ""},
}

// glPackings holds the types that are a whole texel: the bits of each channel in
// turn, from the highest bit or, if reversed, from the lowest.
var glPackings = map[uint32]struct {
	bits     []uint32
	reversed bool
}{
	gl332: {[]uint32{3, 3, 2}, false}, 0x8362: {[]uint32{3, 3, 2}, true},
	gl565: {[]uint32{5, 6, 5}, false}, 0x8364: {[]uint32{5, 6, 5}, true},
	gl4444: {[]uint32{4, 4, 4, 4}, false}, 0x8365: {[]uint32{4, 4, 4, 4}, true},
	gl5551: {[]uint32{5, 5, 5, 1}, false}, 0x8366: {[]uint32{5, 5, 5, 1}, true},
	0x8035: {[]uint32{8, 8, 8, 8}, false}, 0x8367: {[]uint32{8, 8, 8, 8}, true},
	0x8036: {[]uint32{10, 10, 10, 2}, false}, gl2101010: {[]uint32{10, 10, 10, 2}, true},
}

// glPair is a Format and a Type.
type glPair struct{ channels, kind uint32 }

// glSpecial holds the pairs that follow neither rule.
var glSpecial = map[glPair]encoding{
	{glRGBA, gl4444}:                   named("R4G4B4A4_UNORM_PACK16", ""),
	{glBGRA, gl4444}:                   as(bgra4, ""),
	{glRGBAInteger, gl2101010}:         named("A2B10G10R10_UINT_PACK32", ""),
	{glRGB, gl101111}:                  named("B10G11R11_UFLOAT_PACK32", ""),
	{glRGB, gl5999}:                    named("E5B9G9R9_UFLOAT_PACK32", ""),
	{glDepth, glUInt}:                  depth24(8),
	{glDepthStencil, glDepth24Stencil}: depth24(8),
	{glDepthStencil, glDepthStencil32}: withoutStencil(as(r32Float, "")),
}

// encoding also returns the size of the words that byte order applies to. The
// header has a field for that, which writers get wrong.
func (g glFormat) encoding(space ColorSpace) (e encoding, wordBytes int, err error) {
	if e, ok := g.compressed(); ok {
		return e, 1, nil
	}
	// Some writers leave Format and Type zero, as if the texels were compressed.
	usual, isKnown := glInternals[g.Internal]
	pair := glPair{cmp.Or(g.Format, usual.channels), cmp.Or(g.Type, usual.kind)}
	if !isKnown && (g.Format == 0 || g.Type == 0) {
		return e, 0, g.refuse()
	}
	// As in OpenGL, the internal format says what the channels show.
	kept, given := glChannelsOf[usual.channels], glChannelsOf[pair.channels]
	if kept.swizzle != "" && kept.order == given.order {
		pair.channels = usual.channels
	}
	if g.isSRGB() && space == AsStored {
		space = SRGB
	}
	e, wordBytes, ok := pair.encoding(glChannelsOf[usual.channels].integer, space)
	if !ok {
		return e, 0, g.refuse()
	}
	if len(kept.order) == 3 && len(given.order) == 4 {
		e.swizzle = cmp.Or(e.swizzle, "rgba")[:3] + "1"
	}
	if g.isSRGB() {
		e.format = twin(e.format, SRGB)
	}
	return e, wordBytes, nil
}

func (p glPair) encoding(integer bool, space ColorSpace) (e encoding, wordBytes int, ok bool) {
	channels, ok := glChannelsOf[p.channels]
	if integer = integer || channels.integer; integer && p.channels == glRGBA {
		p.channels = glRGBAInteger
	}
	if e, ok := glSpecial[p]; ok {
		return e, min(e.blockBytes(), 4), true
	}
	if scalar, isScalar := glScalars[p.kind]; ok && isScalar {
		name, numeric := "", scalar.fraction
		if integer {
			numeric = scalar.integer
		}
		// Vulkan has blue first only for some formats.
		if channels.order[0] == 'B' && (p.kind != glUByte || integer) {
			channels.order, channels.swizzle = "RGBA"[:len(channels.order)], "bgra"
		}
		for _, letter := range channels.order {
			name += fmt.Sprintf("%c%d", letter, 8*scalar.bytes)
		}
		e = named(name+"_"+numeric, channels.swizzle)
		return e, scalar.bytes, e.format != 0
	}
	packing := glPackings[p.kind]
	if !ok || integer || len(packing.bits) != len(channels.order) {
		return e, 0, false
	}
	var m masks
	for _, bits := range packing.bits {
		m.bits += bits
	}
	var before uint32
	for i, bits := range packing.bits {
		shift := m.bits - before - bits
		if packing.reversed {
			shift = before
		}
		*[...]*uint32{&m.r, &m.g, &m.b, &m.a}[strings.IndexByte("RGBA", channels.order[i])] = (1<<bits - 1) << shift
		before += bits
	}
	e, err := m.encoding(space)
	return e, int(m.bits / 8), err == nil
}

func (g glFormat) refuse() error {
	for _, r := range glRefusals {
		if g.Internal >= r.first && g.Internal <= r.last {
			return unknownFormat("%s", r.name)
		}
	}
	return unknownFormat("glInternalFormat %#x with glFormat %#x and glType %#x", g.Internal, g.Format, g.Type)
}
