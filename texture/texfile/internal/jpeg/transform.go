package jpeg

import (
	"math"
	"math/bits"
)

// zigzag has the place of each coefficient in the block's rows of frequencies.
// The order runs to and fro along the diagonals.
var zigzag = func() (places [blockSize]uint8) {
	order := places[:0]
	for diagonal := range 2*side - 1 {
		for step := range diagonal + 1 {
			x, y := step, diagonal-step
			if diagonal%2 == 1 {
				x, y = y, x
			}
			if x < side && y < side {
				order = append(order, uint8(y*side+x))
			}
		}
	}
	return places
}()

// factors is a quantization table, multiplied by the scaling that inverse leaves out.
type factors [blockSize]float32

var scaling = func() (f factors) {
	weight := func(frequency uint8) float64 {
		if frequency == 0 {
			return 1
		}
		return math.Sqrt2 * math.Cos(float64(frequency)*math.Pi/16)
	}
	for i, place := range zigzag {
		f[i] = float32(weight(place%side) * weight(place/side) / 8)
	}
	return f
}()

// set takes big-endian steps of one or two bytes.
func (f *factors) set(steps []byte, stepBytes int) {
	for i := range f {
		step := uint16(steps[i])
		if stepBytes == 2 {
			step = be.Uint16(steps[2*i:])
		}
		f[i] = float32(step) * scaling[i]
	}
}

// transform writes the block's samples to dst, in rows that are stride apart.
func (b *block) transform(f *factors, dst []byte, stride int) {
	// Samples are centred on 128, and the half makes truncation round.
	mean := float32(b.values[0])*f[0] + 128.5
	if b.detail == 0 {
		flat := uint64(clamp(mean)) * 0x0101010101010101
		for y := range side {
			be.PutUint64(dst[y*stride:], flat)
		}
		return
	}
	var w [side][side]float32
	w[0][0] = mean
	var varying uint // the columns with more than their first row
	for set := b.detail; set != 0; set &= set - 1 {
		i := bits.TrailingZeros64(set) % blockSize
		x, y := zigzag[i]%side, zigzag[i]/side%side
		w[y][x] = float32(b.values[i]) * f[i]
		varying |= uint(min(y, 1)) << x
	}
	for x := range side {
		if v := w[0][x]; varying>>x&1 == 0 {
			w[1][x], w[2][x], w[3][x], w[4][x], w[5][x], w[6][x], w[7][x] = v, v, v, v, v, v, v
		} else {
			w[0][x], w[1][x], w[2][x], w[3][x], w[4][x], w[5][x], w[6][x], w[7][x] =
				inverse(v, w[1][x], w[2][x], w[3][x], w[4][x], w[5][x], w[6][x], w[7][x])
		}
	}
	for y := range w {
		r := &w[y]
		s0, s1, s2, s3, s4, s5, s6, s7 := inverse(r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7])
		*(*[side]byte)(dst[y*stride:]) = [side]byte{clamp(s0), clamp(s1), clamp(s2), clamp(s3), clamp(s4), clamp(s5), clamp(s6), clamp(s7)}
	}
}

// inverse is the inverse cosine transform of eight scaled frequencies, in the
// factorization of Arai, Agui and Nakajima. The even frequencies make a part that
// is the same at both ends of the row, and the odd ones a part that changes sign.
func inverse(f0, f1, f2, f3, f4, f5, f6, f7 float32) (s0, s1, s2, s3, s4, s5, s6, s7 float32) {
	const (
		cos2 = 1.8477590650225735 // twice the cosine of 2π/16
		cos4 = math.Sqrt2
		cos6 = 0.7653668647301797
	)
	sum04, diff04, sum26 := f0+f4, f0-f4, f2+f6
	turned := (f2-f6)*cos4 - sum26
	even0, even1, even2, even3 := sum04+sum26, diff04+turned, diff04-turned, sum04-sum26

	sum17, diff17, sum35, diff35 := f1+f7, f1-f7, f3+f5, f3-f5
	odd0 := sum17 + sum35
	odd1 := diff17*cos2 + diff35*cos6 - odd0
	odd2 := (sum17-sum35)*cos4 - odd1
	odd3 := diff17*cos6 - diff35*cos2 - odd2

	return even0 + odd0, even1 + odd1, even2 + odd2, even3 + odd3, even3 - odd3, even2 - odd2, even1 - odd1, even0 - odd0
}

func clamp(sample float32) byte {
	whole := int64(sample)
	if uint64(whole) > 0xff {
		return byte(^whole >> 63)
	}
	return byte(whole)
}
