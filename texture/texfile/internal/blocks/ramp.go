package blocks

import "slices"

// A Ramp is the first two bytes of a block of one channel. They give eight
// values, of which each texel has an index.
type Ramp [2]uint8

// RampFormat is a format of such blocks, which have 8 bytes.
type RampFormat uint8

// The formats. EAC serves both as the alpha of ETC2 and as a channel of 11 bits.
const (
	BC4 RampFormat = iota
	EAC
)

// A rampSearch keeps the best of the ramps that it is offered for some values.
type rampSearch struct {
	values    []uint8
	low, high int

	best    Ramp
	indices [Texels]uint8
	loss    int // the squared error
}

// Fit returns a ramp for up to 16 values, and their indices. With care it tries
// many more ramps, which suits the filling of a table.
func (f RampFormat) Fit(values []uint8, care bool) (Ramp, [Texels]uint8) {
	s := rampSearch{values: values, low: int(slices.Min(values)), high: int(slices.Max(values)), loss: 1 << 30}
	if f == BC4 {
		s.searchBC4(care)
	} else {
		s.searchEAC(care)
	}
	return s.best, s.indices
}

func (s *rampSearch) offer(r Ramp, has *[8]int) {
	var indices [Texels]uint8
	loss := 0
	for i, value := range s.values {
		nearest := 1 << 30 // an error above an index
		for index, v := range has {
			nearest = min(nearest, square(v-int(value))<<3|index)
		}
		if indices[i], loss = uint8(nearest&7), loss+nearest>>3; loss >= s.loss {
			return
		}
	}
	s.best, s.indices, s.loss = r, indices, loss
}

// Write writes a block.
func (f RampFormat) Write(dst []byte, r Ramp, indices *[Texels]uint8) {
	var packed uint64
	if f == BC4 {
		for i, index := range indices {
			packed |= uint64(index) << (3 * i)
		}
		le.PutUint64(dst, uint64(r[0])|uint64(r[1])<<8|packed<<16)
		return
	}
	for i := range indices {
		packed = packed<<3 | uint64(indices[transposed(i)])
	}
	be.PutUint64(dst, uint64(r[0])<<56|uint64(r[1])<<48|packed)
}
