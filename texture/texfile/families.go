package texfile

import (
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/basis"
)

// Families is a set of the families of formats that a Basis Universal file may be
// transcoded to. It takes the one that loses least, and RGBA8 if there is no other.
type Families uint8

// The families. Each is what a Vulkan feature, such as textureCompressionBC, gives.
const (
	RGBA8 Families = 1 << iota // alone, it rules out the compressed formats
	BC                         // BC7, or BC4 and BC5 for one and two channels
	ASTC                       // 4x4 blocks
	ETC2                       // with EAC

	allFamilies = RGBA8 | BC | ASTC | ETC2
)

// A family has a target for each kind of content.
type family struct {
	is                     Families
	one, two, opaque, rgba basis.Target
}

var (
	familyRGBA8 = family{RGBA8, basis.RGBA8, basis.RGBA8, basis.RGBA8, basis.RGBA8}
	familyBC    = family{BC, basis.BC4, basis.BC5, basis.BC7, basis.BC7}
	familyASTC  = family{ASTC, basis.ASTC, basis.ASTC, basis.ASTC, basis.ASTC}
	familyETC2  = family{ETC2, basis.EACR11, basis.EACRG11, basis.ETC2RGB, basis.ETC2RGBA}

	// Each encoding is a subset of the first of its families, and loses least in the second.
	familiesOfETC1S = []family{familyETC2, familyBC, familyASTC}
	familiesOfUASTC = []family{familyASTC, familyBC, familyETC2}
)

// best returns the first of the families that is in the set.
func (s Families) best(families []family) family {
	for _, f := range families {
		if s&f.is != 0 {
			return f
		}
	}
	return familyRGBA8
}

var targetFormats = [...]format.Format{
	basis.RGBA8:    rgba8,
	basis.BC7:      formatNamed("BC7_UNORM_BLOCK"),
	basis.BC4:      formatNamed("BC4_UNORM_BLOCK"),
	basis.BC5:      formatNamed("BC5_UNORM_BLOCK"),
	basis.ASTC:     astc4x4,
	basis.ETC2RGB:  formatNamed("ETC2_R8G8B8_UNORM_BLOCK"),
	basis.ETC2RGBA: formatNamed("ETC2_R8G8B8A8_UNORM_BLOCK"),
	basis.EACR11:   formatNamed("EAC_R11_UNORM_BLOCK"),
	basis.EACRG11:  formatNamed("EAC_R11G11_UNORM_BLOCK"),
}
