package texfile

import "github.com/vkdepot/vkdepot/internal/format"

// formatNamed returns the table's format of that name, or 0. Every format that
// has relatives, such as an sRGB twin, is a core format below 256.
func formatNamed(name string) format.Format {
	for f := range format.Format(256) {
		if info := f.Info(); info != nil && info.Name == name {
			return f
		}
	}
	return 0
}

// The formats that the readers choose themselves.
const (
	bgra4      format.Format = 3
	r5g6b5     format.Format = 4
	a1rgb5     format.Format = 8
	r8         format.Format = 9
	r8Uint     format.Format = 13
	r8SRGB     format.Format = 15
	rg8        format.Format = 16
	rg8Snorm   format.Format = 17
	rg8SRGB    format.Format = 22
	rgb8       format.Format = 23
	bgr8       format.Format = 30
	rgba8      format.Format = 37
	rgba8Snorm format.Format = 38
	bgra8      format.Format = 44
	bgra8SRGB  format.Format = 50
	a2bgr10    format.Format = 64
	r16        format.Format = 70
	rg16       format.Format = 77
	rg16Snorm  format.Format = 78
	rgba16     format.Format = 91
	r32Float   format.Format = 100
	astc4x4    format.Format = 157
)
