package texfile

import "github.com/vkdepot/vkdepot/internal/names"

func (s ColorSpace) String() string {
	return names.Enum(s, "ColorSpace", "AsStored", "SRGB", "Linear")
}

var familyNames = []names.Flag[Families]{
	{Bits: RGBA8, Name: "RGBA8"},
	{Bits: BC, Name: "BC"},
	{Bits: ASTC, Name: "ASTC"},
	{Bits: ETC2, Name: "ETC2"},
}

func (f Families) String() string { return names.Flags(f, familyNames) }
