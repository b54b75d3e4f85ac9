package texfile

import (
	"math/bits"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// masks describes a texel of up to 32 bits by the bits of each channel. A
// missing colour is 0 and a missing alpha is 1.
type masks struct{ bits, r, g, b, a uint32 }

// nativeMasks lists the layouts that need no conversion. Where Vulkan has several
// orders of a packed format, it names the one that all devices must sample.
var nativeMasks = [...]struct {
	masks
	encoding
}{
	{masks{8, 0xff, 0xff, 0xff, 0}, as(r8, grey)},
	{masks{8, 0, 0, 0, 0xff}, as(r8, alphaOnly)},
	{masks{16, 0xff, 0xff, 0xff, 0xff00}, as(rg8, greyAlpha)},
	{masks{16, 0xff, 0xff00, 0, 0}, as(rg8, "")},
	{masks{16, 0xffff, 0xffff, 0xffff, 0}, as(r16, grey)},
	{masks{16, 0xf800, 0x7e0, 0x1f, 0}, as(r5g6b5, "")},
	{masks{16, 0x1f, 0x7e0, 0xf800, 0}, as(r5g6b5, "bgra")},
	{masks{16, 0x7c00, 0x3e0, 0x1f, 0x8000}, as(a1rgb5, "")},
	{masks{16, 0xf00, 0xf0, 0xf, 0xf000}, as(bgra4, "grab")},
	{masks{24, 0xff0000, 0xff00, 0xff, 0}, as(bgr8, "")},
	{masks{24, 0xff, 0xff00, 0xff0000, 0}, as(rgb8, "")},
	{masks{32, 0xff0000, 0xff00, 0xff, 0xff000000}, as(bgra8, "")},
	{masks{32, 0xff, 0xff00, 0xff0000, 0xff000000}, as(rgba8, "")},
	{masks{32, 0x3ff, 0xffc00, 0x3ff00000, 0xc0000000}, as(a2bgr10, "")},
	{masks{32, 0x3ff00000, 0xffc00, 0x3ff, 0xc0000000}, as(a2bgr10, "bgra")},
	{masks{32, 0xffff, 0xffff0000, 0, 0}, as(rg16, "")},
}

// encoding returns a native layout if there is one that the colour space
// allows, and otherwise unpacks to RGBA.
func (m masks) encoding(space ColorSpace) (encoding, error) {
	if m.bits == 0 || m.bits > 32 || m.bits%8 != 0 {
		return encoding{}, unknownFormat("a bit-mask format of %d bits", m.bits)
	}
	channels := [4]uint32{m.r, m.g, m.b, m.a}
	if channels == [4]uint32{} {
		return encoding{}, input.Damaged("its pixel format has no channels")
	}
	widest := 0
	for _, mask := range channels {
		field := mask >> bits.TrailingZeros32(mask)
		if field&(field+1) != 0 || bits.Len32(mask) > int(m.bits) {
			return encoding{}, input.Damaged("the channel mask %#x is not one run of bits in a %d-bit texel", mask, m.bits)
		}
		widest = max(widest, bits.Len32(field))
	}

	for _, native := range nativeMasks {
		e := native.encoding
		if m.a == 0 && native.a != 0 {
			native.a = 0
			if e.swizzle == "" {
				e.swizzle = opaque
			}
			e.swizzle = e.swizzle[:3] + "1"
		}
		if native.masks == m && (space != SRGB || twin(e.format, SRGB) != e.format) {
			return e, nil
		}
	}
	e := encoding{format: rgba8, storedBytes: int(m.bits / 8)}
	if widest > 8 && space != SRGB {
		e.format = rgba16
	}
	e.convert = unpack(channels, e.storedBytes, e.format.Info().BlockBytes)
	return e, nil
}

// unpack returns the conversion that scales each masked channel, with rounding,
// to its quarter of a texel of toBytes.
func unpack(channels [4]uint32, fromBytes, toBytes int) conversion {
	type field struct {
		from, to int // shifts
		largest  uint64
	}
	var fields []field
	var constant uint64
	depth := 2 * toBytes
	full := uint64(1)<<depth - 1
	for i, mask := range channels {
		if shift := bits.TrailingZeros32(mask); mask != 0 {
			fields = append(fields, field{shift, i * depth, uint64(mask >> shift)})
		} else if i == 3 {
			constant = full << (3 * depth)
		}
	}
	return func(dst, src []byte) {
		for ; len(src) > 0; dst, src = dst[toBytes:], src[fromBytes:] {
			var packed uint64
			for i, b := range src[:fromBytes] {
				packed |= uint64(b) << (8 * i)
			}
			texel := constant
			for _, f := range fields {
				texel |= ((packed>>f.from&f.largest)*full + f.largest/2) / f.largest << f.to
			}
			if toBytes == 4 {
				le.PutUint32(dst, uint32(texel))
			} else {
				le.PutUint64(dst, texel)
			}
		}
	}
}
