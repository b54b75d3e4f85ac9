package texture

import "github.com/vkdepot/vkdepot/internal/names"

func (l Layout) String() string {
	return names.Enum(l, "Layout", "BGRA32", "RGBA32", "BGR24", "RGB24", "A1R5G5B5", "R8")
}

func (m Matrix) String() string {
	return names.Enum(m, "Matrix", "BT601", "BT709")
}

func (s Siting) String() string {
	return names.Enum(s, "Siting", "SitedAny", "SitedCenter", "SitedLeft", "SitedTopLeft")
}
