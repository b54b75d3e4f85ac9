package texfile

import (
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ktx2Substitutes holds the formats that load as another: depth and stencil, and
// rarely supported ones that a common format shows through a swizzle.
var ktx2Substitutes = map[format.Format]encoding{
	31:         named("R8G8B8_SNORM", "bgra"),    // B8G8R8_SNORM
	34:         named("R8G8B8_UINT", "bgra"),     // B8G8R8_UINT
	35:         named("R8G8B8_SINT", "bgra"),     // B8G8R8_SINT
	124:        as(r16, ""),                      // D16_UNORM
	125:        depth24(0),                       // X8_D24_UNORM_PACK32
	126:        as(r32Float, ""),                 // D32_SFLOAT
	127:        as(r8Uint, ""),                   // S8_UINT
	128:        withoutStencil(as(r16, "")),      // D16_UNORM_S8_UINT
	129:        depth24(8),                       // D24_UNORM_S8_UINT
	130:        withoutStencil(as(r32Float, "")), // D32_SFLOAT_S8_UINT
	1000340000: as(bgra4, "grab"),                // A4R4G4B4_UNORM_PACK16
	1000340001: as(bgra4, "argb"),                // A4B4G4R4_UNORM_PACK16
	1000470000: as(a1rgb5, "bgra"),               // A1B5G5R5_UNORM_PACK16
	1000470001: as(r8, alphaOnly),                // A8_UNORM
}

func (h *ktx2Header) isBasis(d ktx2Descriptor) bool {
	return h.Format == 0 && (d.model == modelETC1S || d.model == modelUASTC)
}

// checkScheme refuses the encodings that do not load. The colour model comes
// first, because writers have given newer ones the number of BasisLZ.
func (h *ktx2Header) checkScheme(d ktx2Descriptor) error {
	const schemeUASTCHDR, schemeXUASTC = 4, 5
	isETC1S := h.isBasis(d) && d.model == modelETC1S
	switch {
	case d.model == modelUASTCHDR, d.model == modelUASTCHDR6x6, h.Scheme == schemeUASTCHDR:
		return fault.Unsupported("UASTC HDR is not supported; export the texture as BC6H or a float format, or convert it with `ktx transcode`")
	case d.model == modelXUASTC, h.Scheme == schemeXUASTC:
		return fault.Unsupported("XUASTC is not supported; export the texture as UASTC or ETC1S, as with `basisu -uastc`")
	case h.Scheme > schemeZlib:
		return fault.Unsupported("supercompression scheme %d is not supported; export with Zstandard, zlib or none", h.Scheme)
	case h.Scheme == schemeBasisLZ && !isETC1S:
		return fault.Unsupported("BasisLZ with colour model %d is not supported; export the texture as UASTC or ETC1S", d.model)
	case h.Scheme != schemeBasisLZ && isETC1S:
		return input.Damaged("it is ETC1S without BasisLZ")
	}
	return nil
}

func (h *ktx2Header) encoding(d ktx2Descriptor) (encoding, error) {
	f := format.Format(h.Format)
	if e, ok := ktx2Substitutes[f]; ok {
		return e, nil
	}
	switch info := f.Info(); {
	case info != nil && info.Aspect == format.Color:
		return as(f, ""), nil
	case f == 0:
		return encoding{}, unknownFormat("VK_FORMAT_UNDEFINED with colour model %d", d.model)
	case f/1000 == 1000054: // an extension's formats share their thousands
		return encoding{}, unknownFormat("PVRTC")
	case f/1000 == 1000066:
		return encoding{}, unknownFormat("ASTC HDR")
	case f/1000 == 1000288:
		return encoding{}, unknownFormat("ASTC with 3D blocks")
	}
	return encoding{}, unknownFormat("%v", f)
}
