package texfile

import (
	"strings"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/pixel"
)

// twin returns the relative of f in that colour space, or f if it has none.
func twin(f format.Format, space ColorSpace) format.Format {
	var other format.Format
	switch space {
	case SRGB:
		other = formatNamed(strings.Replace(f.String(), "_UNORM", "_SRGB", 1))
	case Linear:
		other = formatNamed(strings.Replace(f.String(), "_SRGB", "_UNORM", 1))
	}
	if other == 0 {
		return f
	}
	return other
}

// setColorSpace moves the File to its format's twin.
func (f *File) setColorSpace(space ColorSpace) {
	d := &f.desc
	if space == SRGB && d.Swizzle == alphaOnly.mapping() {
		return // alpha is always linear
	}
	to := twin(format.Format(d.Format), space)
	d.Format = int32(to)
	// Devices need not sample these two, and would decode an alpha that is kept
	// in green as if it were a colour.
	if to == r8SRGB || to == rg8SRGB {
		f.convertTo(bgra8SRGB, spread(d.info().BlockBytes, d.Swizzle))
		d.Swizzle = [4]int32{}
	}
}

// spread returns the conversion from texels of one or two bytes to the BGRA that
// a view with that mapping shows.
func spread(channels int, mapping [4]int32) conversion {
	if channels == 1 && mapping == [4]int32{} {
		return pixel.R8ToBGRA
	}
	// Multiplying a byte by one of these copies it to each channel that shows it.
	var fromRed, fromGreen, constant uint32
	for channel, shift := range [4]int{16, 8, 0, 24} {
		switch origin(mapping, channel) {
		case swizzleR:
			fromRed |= 1 << shift
		case swizzleG:
			fromGreen |= uint32(channels-1) << shift
		case swizzleOne, swizzleA:
			constant |= 0xff << shift
		}
	}
	return func(dst, src []byte) {
		for ; len(src) > 0; dst, src = dst[4:], src[channels:] {
			le.PutUint32(dst, uint32(src[0])*fromRed|uint32(src[channels-1])*fromGreen|constant)
		}
	}
}

// narrow rounds 16-bit channels to 8 bits, the only depth with sRGB formats.
func narrow(dst, src []byte) {
	for i := range dst {
		dst[i] = byte((uint32(le.Uint16(src[2*i:])) + 128) / 257)
	}
}
