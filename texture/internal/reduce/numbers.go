package reduce

import (
	"math"
	"sync"
)

// byteTables turn a colour's byte into an integer that can be summed, and back.
type byteTables struct {
	color [256]uint16
	back  *[1 << 16]byte // nil if color changes nothing
}

var plainTables = sync.OnceValue(func() *byteTables {
	t := new(byteTables)
	for i := range t.color {
		t.color[i] = uint16(i)
	}
	return t
})

var srgbTables = sync.OnceValue(func() *byteTables {
	linear := func(code float64) float64 {
		if code /= 255; code <= 0.04045 {
			return 65535 * code / 12.92
		}
		return 65535 * math.Pow((code+0.055)/1.055, 2.4)
	}
	t, at := &byteTables{back: new([1 << 16]byte)}, 0
	for i := range t.color {
		t.color[i] = uint16(linear(float64(i)) + 0.5)
		for end := linear(float64(i) + 0.5); at < len(t.back) && float64(at) < end; at++ {
			t.back[at] = byte(i)
		}
	}
	return t
})

// decodeSmall reads an unsigned float with five bits of exponent.
func decodeSmall(field uint64, mantissaBits int) float64 {
	exponent, mantissa := int(field>>mantissaBits), field&(1<<mantissaBits-1)
	switch {
	case exponent == 31 && mantissa != 0:
		return math.NaN()
	case exponent == 31:
		return math.Inf(1)
	case exponent > 0:
		mantissa |= 1 << mantissaBits
	}
	return math.Ldexp(float64(mantissa), max(exponent, 1)-15-mantissaBits)
}

func encodeSmall(value float64, mantissaBits int) uint64 {
	infinity := uint64(31) << mantissaBits
	switch {
	case math.IsNaN(value):
		return infinity | 1
	case value >= 1<<16:
		return infinity
	case value == 0:
		return 0
	}
	_, exponent := math.Frexp(value)
	exponent = max(exponent+14, 1)
	// The leading one of a normal number adds the one that the exponent lacks.
	return uint64(exponent-1)<<mantissaBits + uint64(math.RoundToEven(math.Ldexp(value, 15+mantissaBits-exponent)))
}

// sharedBias is the exponent's bias plus the mantissas' nine bits.
const sharedBias = 15 + 9

func encodeShared(r, g, b float64) uint32 {
	_, exponent := math.Frexp(max(r, g, b))
	exponent = max(exponent+15, 0)
	mantissa := func(v float64) uint32 { return uint32(math.Ldexp(v, sharedBias-exponent) + 0.5) }
	if mantissa(max(r, g, b)) == 512 {
		exponent++
	}
	return mantissa(r) | mantissa(g)<<9 | mantissa(b)<<18 | uint32(exponent)<<27
}
