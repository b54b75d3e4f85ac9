package texfile

import "github.com/vkdepot/vkdepot/internal/format"

// glInternals has the Format and Type that go with each uncompressed internal format.
var glInternals = map[uint32]glPair{
	glRed: {glRed, glUByte}, glRG: {glRG, glUByte}, glRGB: {glRGB, glUByte}, glRGBA: {glRGBA, glUByte},
	glBGR: {glBGR, glUByte}, glBGRA: {glBGRA, glUByte}, 0x93a1: {glBGRA, glUByte},
	glAlpha: {glAlpha, glUByte}, glLuminance: {glLuminance, glUByte}, glLuminanceAlpha: {glLuminanceAlpha, glUByte}, glIntensity: {glIntensity, glUByte},

	0x8229: {glRed, glUByte}, 0x822b: {glRG, glUByte}, 0x8051: {glRGB, glUByte}, 0x8058: {glRGBA, glUByte},
	0x8f94: {glRed, glByte}, 0x8f95: {glRG, glByte}, 0x8f96: {glRGB, glByte}, 0x8f97: {glRGBA, glByte},
	0x822a: {glRed, glUShort}, 0x822c: {glRG, glUShort}, 0x8054: {glRGB, glUShort}, 0x805b: {glRGBA, glUShort},
	0x8f98: {glRed, glShort}, 0x8f99: {glRG, glShort}, 0x8f9a: {glRGB, glShort}, 0x8f9b: {glRGBA, glShort},
	0x822d: {glRed, glHalf}, 0x822f: {glRG, glHalf}, 0x881b: {glRGB, glHalf}, 0x881a: {glRGBA, glHalf},
	0x822e: {glRed, glFloat}, 0x8230: {glRG, glFloat}, 0x8815: {glRGB, glFloat}, 0x8814: {glRGBA, glFloat},

	0x8231: {glRedInteger, glByte}, 0x8237: {glRGInteger, glByte}, 0x8d8f: {glRGBInteger, glByte}, 0x8d8e: {glRGBAInteger, glByte},
	0x8232: {glRedInteger, glUByte}, 0x8238: {glRGInteger, glUByte}, 0x8d7d: {glRGBInteger, glUByte}, 0x8d7c: {glRGBAInteger, glUByte},
	0x8233: {glRedInteger, glShort}, 0x8239: {glRGInteger, glShort}, 0x8d89: {glRGBInteger, glShort}, 0x8d88: {glRGBAInteger, glShort},
	0x8234: {glRedInteger, glUShort}, 0x823a: {glRGInteger, glUShort}, 0x8d77: {glRGBInteger, glUShort}, 0x8d76: {glRGBAInteger, glUShort},
	0x8235: {glRedInteger, glInt}, 0x823b: {glRGInteger, glInt}, 0x8d83: {glRGBInteger, glInt}, 0x8d82: {glRGBAInteger, glInt},
	0x8236: {glRedInteger, glUInt}, 0x823c: {glRGInteger, glUInt}, 0x8d71: {glRGBInteger, glUInt}, 0x8d70: {glRGBAInteger, glUInt},

	0x803c: {glAlpha, glUByte}, 0x8040: {glLuminance, glUByte}, 0x8045: {glLuminanceAlpha, glUByte}, 0x804b: {glIntensity, glUByte},
	0x803e: {glAlpha, glUShort}, 0x8042: {glLuminance, glUShort}, 0x8048: {glLuminanceAlpha, glUShort}, 0x804d: {glIntensity, glUShort},
	0x881c: {glAlpha, glHalf}, 0x881e: {glLuminance, glHalf}, 0x881f: {glLuminanceAlpha, glHalf}, 0x881d: {glIntensity, glHalf},
	0x8816: {glAlpha, glFloat}, 0x8818: {glLuminance, glFloat}, 0x8819: {glLuminanceAlpha, glFloat}, 0x8817: {glIntensity, glFloat},

	0x8fbd: {glRed, glUByte}, 0x8fbe: {glRG, glUByte}, 0x8c40: {glRGB, glUByte}, 0x8c41: {glRGB, glUByte}, 0x8c42: {glRGBA, glUByte}, 0x8c43: {glRGBA, glUByte},
	0x8c44: {glLuminanceAlpha, glUByte}, 0x8c45: {glLuminanceAlpha, glUByte}, 0x8c46: {glLuminance, glUByte}, 0x8c47: {glLuminance, glUByte},

	0x2a10: {glRGB, gl332}, 0x8d62: {glRGB, gl565}, 0x8056: {glRGBA, gl4444}, 0x8057: {glRGBA, gl5551},
	0x8059: {glRGBA, gl2101010}, 0x906f: {glRGBAInteger, gl2101010}, 0x8c3a: {glRGB, gl101111}, 0x8c3d: {glRGB, gl5999},

	0x81a5: {glDepth, glUShort}, 0x81a6: {glDepth, glUInt}, 0x81a7: {glDepth, glUInt}, 0x8cac: {glDepth, glFloat},
	0x88f0: {glDepthStencil, glDepth24Stencil}, 0x8cad: {glDepthStencil, glDepthStencil32}, 0x8d48: {glStencil, glUByte},
}

// isSRGB reports whether an uncompressed internal format is.
func (g glFormat) isSRGB() bool {
	return g.Internal >= 0x8c40 && g.Internal <= 0x8c47 || g.Internal == 0x8fbd || g.Internal == 0x8fbe
}

var glCompressed = map[uint32]string{
	0x83f0: "BC1_RGB_UNORM", 0x83f1: "BC1_RGBA_UNORM", 0x83f2: "BC2_UNORM", 0x83f3: "BC3_UNORM",
	0x8c4c: "BC1_RGB_SRGB", 0x8c4d: "BC1_RGBA_SRGB", 0x8c4e: "BC2_SRGB", 0x8c4f: "BC3_SRGB",
	0x8dbb: "BC4_UNORM", 0x8dbc: "BC4_SNORM", 0x8dbd: "BC5_UNORM", 0x8dbe: "BC5_SNORM",
	0x8c70: "BC4_UNORM", 0x8c71: "BC4_SNORM", 0x8c72: "BC5_UNORM", 0x8c73: "BC5_SNORM", // LATC
	0x87f9: "BC4_UNORM", 0x87fa: "BC5_UNORM", // 3Dc
	0x8e8c: "BC7_UNORM", 0x8e8d: "BC7_SRGB", 0x8e8e: "BC6H_SFLOAT", 0x8e8f: "BC6H_UFLOAT",
	0x8d64: "ETC2_R8G8B8_UNORM", 0x88ee: "ETC2_R8G8B8_SRGB", // ETC1, a subset
	0x9270: "EAC_R11_UNORM", 0x9271: "EAC_R11_SNORM", 0x9272: "EAC_R11G11_UNORM", 0x9273: "EAC_R11G11_SNORM",
	0x9274: "ETC2_R8G8B8_UNORM", 0x9275: "ETC2_R8G8B8_SRGB", 0x9276: "ETC2_R8G8B8A1_UNORM", 0x9277: "ETC2_R8G8B8A1_SRGB",
	0x9278: "ETC2_R8G8B8A8_UNORM", 0x9279: "ETC2_R8G8B8A8_SRGB",
}

func (g glFormat) compressed() (encoding, bool) {
	// The block sizes of ASTC are in Vulkan's order.
	const linearASTC, sRGBASTC, sizes = 0x93b0, 0x93d0, 14
	for i, first := range [...]uint32{linearASTC, sRGBASTC} {
		if n := g.Internal - first; n < sizes {
			return as(astc4x4+format.Format(2*int(n)+i), ""), true
		}
	}
	name, ok := glCompressed[g.Internal]
	e := named(name+"_BLOCK", "")
	// Writers use LATC's numbers for plain BC4 and BC5 too, and then name no luminance.
	if isLATC := g.Internal >= 0x8c70 && g.Internal <= 0x8c73; isLATC && (g.Base == glLuminance || g.Base == glLuminanceAlpha) {
		e.swizzle = glChannelsOf[g.Base].swizzle
	}
	return e, ok
}

// glRefusals names the compressed formats that Vulkan lacks, or few devices have.
var glRefusals = [...]struct {
	first, last uint32
	name        string
}{
	{0x8c00, 0x8c03, "PVRTC"}, {0x8a54, 0x8a57, "PVRTC"}, {0x9137, 0x9138, "PVRTC2"}, {0x93f0, 0x93f1, "PVRTC2"},
	{0x8c92, 0x8c93, "ATC"}, {0x87ee, 0x87ee, "ATC"}, {0x86b0, 0x86b1, "FXT1"}, {0x8b90, 0x8b99, "a paletted format"},
	{0x93c0, 0x93c9, "ASTC with 3D blocks"}, {0x93e0, 0x93e9, "ASTC with 3D blocks"},
}
