package basis

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"
)

// One channel of an ETC1S block is one of 256 shades, of whose four values it
// uses one of 15 sets. That is few enough to work out once how each target comes
// closest to each.
const shades, usedSets = 256, 16

// usedValues returns the values of a shade that a set uses, from the lowest.
func usedValues(shade, used int) (values []uint8) {
	for color, c := range newEndpoint([3]uint8{uint8(shade & 31)}, uint8(shade>>5)).palette {
		if used>>color&1 != 0 {
			values = append(values, c[red])
		}
	}
	return values
}

// byColor spreads a number for each used colour to that colour's place.
func byColor(numbers []uint8, used int) (placed [4]uint8) {
	for color := range placed {
		if used>>color&1 != 0 {
			placed[color], numbers = numbers[0], numbers[1:]
		}
	}
	return placed
}

// A rampFit is a BC4 or EAC ramp, and each colour's index in it.
type rampFit struct {
	ramp    blocks.Ramp
	indices [4]uint8
}

type rampFits [shades][usedSets]rampFit

var rampTables = [...]func() *rampFits{
	blocks.BC4: sync.OnceValue(func() *rampFits { return fitRamps(blocks.BC4) }),
	blocks.EAC: sync.OnceValue(func() *rampFits { return fitRamps(blocks.EAC) }),
}

func fitRamps(format blocks.RampFormat) *rampFits {
	fits := new(rampFits)
	for shade := range shades {
		for used := 1; used < usedSets; used++ {
			ramp, indices := format.Fit(usedValues(shade, used), true)
			fits[shade][used] = rampFit{ramp, byColor(indices[:], used)}
		}
	}
	return fits
}

// BC7 and ASTC put four evenly spaced points on a line between two ends. ETC1S's
// colours are spaced nearly so unless they are clamped, and a block may use only
// some. A placing says which point stands for each colour. The channels of a
// block share a placing, and each has its own ends.
type lineFits struct {
	placings [usedSets][][4]uint8
	fits     [shades][usedSets][]lineFit // by placing
}

type lineFit struct {
	low, high uint8 // codes
	loss      uint16
}

var (
	bc7Colors = sync.OnceValue(func() *lineFits {
		var values []uint8
		for code := range uint8(128) {
			values = append(values, blocks.Widen(code, 7))
		}
		return fitLines(values, bc7Miss)
	})
	bc7Alphas  = sync.OnceValue(func() *lineFits { return fitLines(blocks.Range256.Values, bc7Miss) })
	astcFine   = sync.OnceValue(func() *lineFits { return fitLines(blocks.Range256.Values, astcMiss) })
	astcCoarse = sync.OnceValue(func() *lineFits { return fitLines(blocks.Range48.Values, astcMiss) })
)

// A miss is the squared error of a point, given as a weighted sum of the ends in 64ths.
type miss func(sum, wanted int) int

func bc7Miss(sum, wanted int) int {
	off := (sum+32)>>6 - wanted
	return off * off
}

// astcMiss serves two kinds of decoder. Some round as BC7 does, and others keep the top 8 of 16 bits.
func astcMiss(sum, wanted int) int {
	off := (257*sum+32)>>14 - wanted
	return off*off + bc7Miss(sum, wanted)
}

// placingsOf lists the ways to put so many colours on points, in order and
// on both sides of the middle.
func placingsOf(colors int) (all [][]uint8) {
	if colors == 1 {
		return [][]uint8{{1}}
	}
	for n := range 1 << (2 * colors) {
		points := []uint8{uint8(n & 3), uint8(n >> 2 & 3), uint8(n >> 4 & 3), uint8(n >> 6)}[:colors]
		if slices.IsSorted(points) && points[0] < 2 && points[colors-1] >= 2 {
			all = append(all, points)
		}
	}
	return all
}

// fitLines takes the value of each code that an end can have.
func fitLines(values []uint8, miss miss) *lineFits {
	t, ends := new(lineFits), newScale(values)
	for used := 1; used < usedSets; used++ {
		placings := placingsOf(bits.OnesCount(uint(used)))
		for _, points := range placings {
			t.placings[used] = append(t.placings[used], byColor(points, used))
		}
		for shade := range shades {
			wanted, fits := usedValues(shade, used), make([]lineFit, len(placings))
			for i, points := range placings {
				fits[i] = ends.fit(wanted, points, miss)
			}
			t.fits[shade][used] = fits
		}
	}
	return t
}

// A scale is the values that an end can have, in ascending order.
type scale struct {
	codes, values []uint8
	atOrAbove     [256]int // the first place that reaches a value
}

func newScale(values []uint8) *scale {
	s := &scale{values: slices.Sorted(slices.Values(values))}
	for code := range values {
		s.codes = append(s.codes, uint8(code))
	}
	slices.SortFunc(s.codes, func(a, b uint8) int { return cmp.Compare(values[a], values[b]) })
	for value := range s.atOrAbove {
		s.atOrAbove[value], _ = slices.BinarySearch(s.values, uint8(value))
	}
	return s
}

// fit finds the ends that bring the points nearest to the wanted values: by
// least squares, and then among the neighbours on the scale.
func (s *scale) fit(wanted, points []uint8, miss miss) lineFit {
	low, high := leastSquares(wanted, points)
	best := lineFit{loss: math.MaxUint16}
	for l := max(s.atOrAbove[low]-2, 0); l <= min(s.atOrAbove[low]+1, len(s.codes)-1); l++ {
		for h := max(s.atOrAbove[high]-2, 0); h <= min(s.atOrAbove[high]+1, len(s.codes)-1); h++ {
			loss := 0
			for i, value := range wanted {
				weight := int(weightValues[2][points[i]])
				loss += miss(int(s.values[l])*(64-weight)+int(s.values[h])*weight, int(value))
			}
			if loss < int(best.loss) {
				best = lineFit{s.codes[l], s.codes[h], uint16(loss)}
			}
		}
	}
	return best
}

func leastSquares(wanted, points []uint8) (low, high uint8) {
	if len(wanted) == 1 {
		return wanted[0], wanted[0]
	}
	var ll, lh, hh, lv, hv float64
	for i, value := range wanted {
		h := float64(weightValues[2][points[i]]) / 64
		l, v := 1-h, float64(value)
		ll, lh, hh, lv, hv = ll+l*l, lh+l*h, hh+h*h, lv+l*v, hv+h*v
	}
	// Where one end has to be clamped, the other makes up for it.
	within := func(v float64) float64 { return min(max(v, 0), 255) }
	l := within((lv*hh - hv*lh) / (ll*hh - lh*lh))
	h := within((hv - l*lh) / hh)
	return uint8(within((lv-h*lh)/ll) + 0.5), uint8(h + 0.5)
}

// color returns the ends of a block's colours, and its texels as points.
func (t *lineFits) color(b half) (low, high blocks.Color, points uint32) {
	used := b.used % usedSets
	reds := t.fits[b.shades[0]][used]
	greens, blues := t.fits[b.shades[1]][used][:len(reds)], t.fits[b.shades[2]][used][:len(reds)]
	best := math.MaxInt // a loss above a placing
	for i := range reds {
		best = min(best, (int(reds[i].loss)+int(greens[i].loss)+int(blues[i].loss))<<8|i)
	}
	i := best & 0xff
	return blocks.Color{reds[i].low, greens[i].low, blues[i].low}, blocks.Color{reds[i].high, greens[i].high, blues[i].high}, b.renumbered(&t.placings[used][i])
}

// alpha is color for a block of the second slice.
func (t *lineFits) alpha(b half) (low, high uint8, points uint32) {
	used := b.used % usedSets
	fits, best := t.fits[b.shades[green]][used], math.MaxInt
	for i := range fits {
		best = min(best, int(fits[i].loss)<<8|i)
	}
	i := best & 0xff
	return fits[i].low, fits[i].high, b.renumbered(&t.placings[used][i])
}
