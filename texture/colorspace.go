package texture

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/format"
)

// Matrix is the standard by which a movie's colours became luma and chroma.
type Matrix uint8

// The standards.
const (
	BT601 Matrix = iota
	BT709
)

// Siting says where a movie's chroma samples lie among the four luma samples of each.
type Siting uint8

// The sitings.
const (
	SitedAny     Siting = iota // the centre, or the top left where the device converts only that
	SitedCenter                // JPEG and MPEG-1
	SitedLeft                  // between the left two: MPEG-2, H.264 and most other video
	SitedTopLeft               // BT.2020
)

// cosited reports whether chroma lies on the even luma samples, across and down.
func (s Siting) cosited() [2]bool { return [2]bool{s >= SitedLeft, s == SitedTopLeft} }

// needs returns the format features that a conversion takes.
func (s Siting) needs() (features vk.FormatFeatureFlagBits) {
	for _, isCosited := range s.cosited() {
		if isCosited {
			features |= vk.FormatFeatureCositedChromaSamplesBit
		} else {
			features |= vk.FormatFeatureMidpointChromaSamplesBit
		}
	}
	return features
}

// encoding is how a movie's samples stand for colours.
type encoding struct {
	matrix    Matrix
	fullRange bool
	siting    Siting
}

// toRGB returns the rows that turn (Y, Cb, Cr, 1), as sampled, into R, G and B.
func (e encoding) toRGB() (rows [3][4]float32) {
	kr, kb := 0.299, 0.114
	if e.matrix == BT709 {
		kr, kb = 0.2126, 0.0722
	}
	black, luma, chroma := 16.0/255, 255.0/219, 255.0/224
	if e.fullRange {
		black, luma, chroma = 0, 1, 1
	}
	kg := 1 - kr - kb
	weights := [3][2]float64{{0, 2 * (1 - kr)}, {-2 * kb * (1 - kb) / kg, -2 * kr * (1 - kr) / kg}, {2 * (1 - kb), 0}}
	for i, w := range weights {
		cb, cr := w[0]*chroma, w[1]*chroma
		rows[i] = [4]float32{float32(luma), float32(cb), float32(cr), float32(-black*luma - (cb+cr)*128/255)}
	}
	return rows
}

// conversion is the GPU's own decoding of an encoding.
type conversion struct{ object, sampler uint64 }

// conversion returns the cached conversion. It lasts until Close, because
// pipelines are built around its sampler.
func (ms *movies) conversion(e encoding) (c conversion, err error) {
	if c, ok := ms.conversions[e]; ok {
		return c, nil
	}
	model, valueRange := vk.SamplerYcbcrModelConversionYcbcr601, vk.SamplerYcbcrRangeItuNarrow
	if e.matrix == BT709 {
		model = vk.SamplerYcbcrModelConversionYcbcr709
	}
	if e.fullRange {
		valueRange = vk.SamplerYcbcrRangeItuFull
	}
	location := map[bool]uint32{true: uint32(vk.ChromaLocationCositedEven), false: uint32(vk.ChromaLocationMidpoint)}
	c.object, err = ms.gpu.shim.CreateConversion(cshim.ConversionInfo{
		Format: int32(format.Planar420), Model: uint32(model), Range: uint32(valueRange),
		XSiting: location[e.siting.cosited()[0]], YSiting: location[e.siting.cosited()[1]],
	})
	if err != nil {
		return c, err
	}
	const linear, clamp = uint32(vk.FilterLinear), uint32(vk.SamplerAddressModeClampToEdge)
	c.sampler, err = ms.gpu.shim.CreateSampler(cshim.SamplerInfo{
		Conversion: c.object, MagFilter: linear, MinFilter: linear, Address: [3]uint32{clamp, clamp, clamp},
	}, "movie sampler")
	if err != nil {
		ms.gpu.shim.Destroy(cshim.TypeConversion, c.object)
		return c, err
	}
	if ms.conversions == nil {
		ms.conversions = map[encoding]conversion{}
	}
	ms.conversions[e] = c
	return c, nil
}
