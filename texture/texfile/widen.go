package texfile

import (
	"encoding/binary"
	"strings"

	"github.com/vkdepot/vkdepot/internal/pixel"
)

// le is the byte order of KTX2, DDS, TGA and Vulkan texels.
var le = binary.LittleEndian

// widen gives an opaque alpha to formats of three whole channels, which few
// GPUs sample.
func (f *File) widen() {
	info := f.desc.info()
	if info.BlockBytes%3 != 0 {
		return
	}
	channels, numeric, _ := strings.Cut(info.Name, "_")
	size := info.BlockBytes / 3
	wide := formatNamed(channels + [...]string{1: "A8_", 2: "A16_", 4: "A32_"}[size] + numeric)

	one := uint32(1)
	switch {
	case numeric == "UNORM", numeric == "SRGB":
		one = 1<<(8*size) - 1
	case numeric == "SNORM":
		one = 1<<(8*size-1) - 1
	case numeric == "SFLOAT" && size == 2:
		one = 0x3c00
	case numeric == "SFLOAT":
		one = 0x3f800000
	}
	if one == 0xff {
		// This keeps the order of the channels, so it serves RGB as well.
		f.convertTo(wide, pixel.BGR24ToBGRA)
		return
	}
	alpha := le.AppendUint32(nil, one)[:size]
	f.convertTo(wide, func(dst, src []byte) {
		for ; len(src) > 0; dst, src = dst[4*size:], src[3*size:] {
			copy(dst, src[:3*size])
			copy(dst[3*size:], alpha)
		}
	})
}
