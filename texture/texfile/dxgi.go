package texfile

import "github.com/vkdepot/vkdepot/internal/format"

// dxgiFormats is keyed by DXGI_FORMAT. DXGI names the channels of a packed
// format from the lowest bit and Vulkan from the highest. A typeless format
// loads as UNORM, or as float where it has no UNORM.
var dxgiFormats = map[uint32]encoding{
	1:   named("R32G32B32A32_SFLOAT", ""), // typeless
	2:   named("R32G32B32A32_SFLOAT", ""),
	3:   named("R32G32B32A32_UINT", ""),
	4:   named("R32G32B32A32_SINT", ""),
	5:   named("R32G32B32_SFLOAT", ""), // typeless
	6:   named("R32G32B32_SFLOAT", ""),
	7:   named("R32G32B32_UINT", ""),
	8:   named("R32G32B32_SINT", ""),
	9:   named("R16G16B16A16_UNORM", ""), // typeless
	10:  named("R16G16B16A16_SFLOAT", ""),
	11:  named("R16G16B16A16_UNORM", ""),
	12:  named("R16G16B16A16_UINT", ""),
	13:  named("R16G16B16A16_SNORM", ""),
	14:  named("R16G16B16A16_SINT", ""),
	15:  named("R32G32_SFLOAT", ""), // typeless
	16:  named("R32G32_SFLOAT", ""),
	17:  named("R32G32_UINT", ""),
	18:  named("R32G32_SINT", ""),
	19:  withoutStencil(as(r32Float, "")),      // R32G8X24_TYPELESS
	20:  withoutStencil(as(r32Float, "")),      // D32_FLOAT_S8X24_UINT
	21:  withoutStencil(as(r32Float, "")),      // R32_FLOAT_X8X24_TYPELESS
	23:  named("A2B10G10R10_UNORM_PACK32", ""), // typeless
	24:  named("A2B10G10R10_UNORM_PACK32", ""),
	25:  named("A2B10G10R10_UINT_PACK32", ""),
	26:  named("B10G11R11_UFLOAT_PACK32", ""),
	27:  named("R8G8B8A8_UNORM", ""), // typeless
	28:  named("R8G8B8A8_UNORM", ""),
	29:  named("R8G8B8A8_SRGB", ""),
	30:  named("R8G8B8A8_UINT", ""),
	31:  named("R8G8B8A8_SNORM", ""),
	32:  named("R8G8B8A8_SINT", ""),
	33:  named("R16G16_UNORM", ""), // typeless
	34:  named("R16G16_SFLOAT", ""),
	35:  named("R16G16_UNORM", ""),
	36:  named("R16G16_UINT", ""),
	37:  named("R16G16_SNORM", ""),
	38:  named("R16G16_SINT", ""),
	39:  named("R32_SFLOAT", ""), // typeless
	40:  named("R32_SFLOAT", ""), // D32_FLOAT
	41:  named("R32_SFLOAT", ""),
	42:  named("R32_UINT", ""),
	43:  named("R32_SINT", ""),
	44:  depth24(0),              // R24G8_TYPELESS
	45:  depth24(0),              // D24_UNORM_S8_UINT
	46:  depth24(0),              // R24_UNORM_X8_TYPELESS
	48:  named("R8G8_UNORM", ""), // typeless
	49:  named("R8G8_UNORM", ""),
	50:  named("R8G8_UINT", ""),
	51:  named("R8G8_SNORM", ""),
	52:  named("R8G8_SINT", ""),
	53:  named("R16_UNORM", ""), // typeless
	54:  named("R16_SFLOAT", ""),
	55:  named("R16_UNORM", ""), // D16_UNORM
	56:  named("R16_UNORM", ""),
	57:  named("R16_UINT", ""),
	58:  named("R16_SNORM", ""),
	59:  named("R16_SINT", ""),
	60:  named("R8_UNORM", ""), // typeless
	61:  named("R8_UNORM", ""),
	62:  named("R8_UINT", ""),
	63:  named("R8_SNORM", ""),
	64:  named("R8_SINT", ""),
	65:  as(r8, alphaOnly), // A8_UNORM
	67:  named("E5B9G9R9_UFLOAT_PACK32", ""),
	70:  named("BC1_RGBA_UNORM_BLOCK", ""), // typeless
	71:  named("BC1_RGBA_UNORM_BLOCK", ""),
	72:  named("BC1_RGBA_SRGB_BLOCK", ""),
	73:  named("BC2_UNORM_BLOCK", ""), // typeless
	74:  named("BC2_UNORM_BLOCK", ""),
	75:  named("BC2_SRGB_BLOCK", ""),
	76:  named("BC3_UNORM_BLOCK", ""), // typeless
	77:  named("BC3_UNORM_BLOCK", ""),
	78:  named("BC3_SRGB_BLOCK", ""),
	79:  named("BC4_UNORM_BLOCK", ""), // typeless
	80:  named("BC4_UNORM_BLOCK", ""),
	81:  named("BC4_SNORM_BLOCK", ""),
	82:  named("BC5_UNORM_BLOCK", ""), // typeless
	83:  named("BC5_UNORM_BLOCK", ""),
	84:  named("BC5_SNORM_BLOCK", ""),
	85:  as(r5g6b5, ""), // B5G6R5_UNORM
	86:  as(a1rgb5, ""), // B5G5R5A1_UNORM
	87:  named("B8G8R8A8_UNORM", ""),
	88:  as(bgra8, opaque),           // B8G8R8X8_UNORM
	90:  named("B8G8R8A8_UNORM", ""), // typeless
	91:  named("B8G8R8A8_SRGB", ""),
	92:  as(bgra8, opaque),              // B8G8R8X8_TYPELESS
	93:  as(bgra8SRGB, opaque),          // B8G8R8X8_UNORM_SRGB
	94:  named("BC6H_UFLOAT_BLOCK", ""), // typeless
	95:  named("BC6H_UFLOAT_BLOCK", ""),
	96:  named("BC6H_SFLOAT_BLOCK", ""),
	97:  named("BC7_UNORM_BLOCK", ""), // typeless
	98:  named("BC7_UNORM_BLOCK", ""),
	99:  named("BC7_SRGB_BLOCK", ""),
	115: as(bgra4, "grab"), // B4G4R4A4_UNORM
	191: as(bgra4, "bgra"), // A4B4G4R4_UNORM
}

// The ASTC formats run from 4x4 to 12x12 in Vulkan's order, with four numbers
// to a block size: typeless, UNORM, sRGB and one unused.
const (
	dxgiFirstASTC = 133
	dxgiLastASTC  = 187
)

func dxgiEncoding(dxgi uint32) (encoding, error) {
	if e, ok := dxgiFormats[dxgi]; ok {
		return e, nil
	}
	if n := dxgi - dxgiFirstASTC; dxgi >= dxgiFirstASTC && dxgi <= dxgiLastASTC && n%4 != 3 {
		return as(astc4x4+format.Format(n/4*2+n%4/2), ""), nil
	}
	if dxgi == 68 || dxgi == 69 || dxgi >= 100 && dxgi <= 114 {
		return encoding{}, unknownFormat("DXGI format %d, a video format,", dxgi)
	}
	return encoding{}, unknownFormat("DXGI format %d", dxgi)
}
