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

// The colour models of Basis Universal, and their place in a format descriptor.
const (
	modelETC1S       = 163
	modelUASTC       = 166
	modelUASTCHDR    = 167
	modelUASTCHDR6x6 = 168

	dfdModelOffset = 12
)

func (h *ktx2Header) encoding(in input.File) (encoding, error) {
	f := format.Format(h.Format)
	if h.Scheme == schemeBasisLZ {
		return encoding{}, needsTranscoding("BasisLZ (ETC1S)")
	}
	e, ok := ktx2Substitutes[f]
	if info := f.Info(); !ok && info != nil && info.Aspect == format.Color {
		e, ok = as(f, ""), true
	}
	switch {
	case !ok:
		return encoding{}, h.refuseFormat(in)
	case h.Scheme > schemeZlib:
		return encoding{}, fault.Unsupported("supercompression scheme %d is not supported; export with Zstandard, zlib or none", h.Scheme)
	}
	return e, nil
}

// refuseFormat names a format that does not load. Those of Basis Universal have
// no VkFormat, and show only in the format descriptor.
func (h *ktx2Header) refuseFormat(in input.File) error {
	var model [1]byte
	if h.DFDLength > dfdModelOffset {
		if err := in.Fill(model[:], uint64(h.DFDOffset)+dfdModelOffset); err != nil {
			return err
		}
	}
	switch f := h.Format; {
	case model[0] == modelETC1S:
		return needsTranscoding("ETC1S")
	case model[0] == modelUASTC:
		return needsTranscoding("UASTC")
	case model[0] == modelUASTCHDR, model[0] == modelUASTCHDR6x6:
		return needsTranscoding("UASTC HDR")
	case f == 0:
		return unknownFormat("VK_FORMAT_UNDEFINED with colour model %d", model[0])
	case f/1000 == 1000054: // an extension's formats share their thousands
		return unknownFormat("PVRTC")
	case f/1000 == 1000066:
		return unknownFormat("ASTC HDR")
	case f/1000 == 1000288:
		return unknownFormat("ASTC with 3D blocks")
	}
	return unknownFormat("%v", format.Format(h.Format))
}

func needsTranscoding(name string) error {
	return fault.Unsupported("%s is a Basis Universal encoding, which no GPU samples as it is; convert the file to a BC format with `ktx transcode`", name)
}
