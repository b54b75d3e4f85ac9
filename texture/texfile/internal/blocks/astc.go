package blocks

import "math/bits"

// ASTCLayout is how an ASTC block spends its bits. The format does not store
// the range: it must be the largest that fits beside the rest.
type ASTCLayout struct {
	Subsets    int
	Channels   int // 2 for luminance and alpha, 3 for RGB or 4 for RGBA
	Range      *Range
	WeightBits uint
	Planes     int // 2 if one channel has weights of its own
}

// ASTC is a block with a weight for every texel.
type ASTC struct {
	*ASTCLayout
	Seed     uint16         // of the partition, if there are several subsets
	Subset   *[Texels]uint8 // of each texel, as the seed gives them
	Separate uint8          // the channel of the second plane
	Ends     [18]uint8      // codes: for each subset and channel, the low and the high
	Weights  [2][Texels]uint8
}

// Whole puts every texel in the first subset.
var Whole = new([Texels]uint8)

// astcModes has the mode field of a 4x4 grid of weights, by their bits.
var astcModes = [...]uint64{1: 65, 2: 66, 3: 83, 4: 578, 5: 595}

// Write may swap the block's endpoints, and its weights with them.
func (b *ASTC) Write(dst []byte) {
	if b.Channels > 2 {
		b.orderEnds()
	}
	var w writer
	w.put(astcModes[b.WeightBits]|uint64(b.Planes-1)<<10|uint64(b.Subsets-1)<<11, 13)
	if b.Subsets > 1 {
		w.put(uint64(b.Seed), 12) // and two zeros: the subsets share an endpoint mode
	}
	w.put(uint64(b.Channels-1)*4, 4)
	b.Range.write(&w, b.Ends[:2*b.Channels*b.Subsets])

	// Weights run down from the top of the block.
	var weights writer
	n := b.WeightBits
	for i := 0; i < Texels; i += 4 {
		var row uint64
		for j := i + 3; j >= i; j-- {
			if b.Planes == 2 {
				row = row<<n | uint64(b.Weights[1][j])
			}
			row = row<<n | uint64(b.Weights[0][j])
		}
		weights.put(row, 4*n*uint(b.Planes))
	}
	if b.Planes == 2 {
		w.at = 128 - weights.at - 2
		w.put(uint64(b.Separate), 2)
	}
	w.low, w.high = w.low|bits.Reverse64(weights.high), w.high|bits.Reverse64(weights.low)
	w.store(dst)
}

// orderEnds puts the darker endpoint first. The other order would ask the
// decoder for blue contraction.
func (b *ASTC) orderEnds() {
	for subset := range b.Subsets {
		ends, rise := b.Ends[2*b.Channels*subset:][:2*b.Channels], 0
		for i := 0; i < 6; i += 2 {
			rise += int(b.Range.Values[ends[i+1]]) - int(b.Range.Values[ends[i]])
		}
		if rise >= 0 {
			continue
		}
		for i := 0; i < len(ends); i += 2 {
			ends[i], ends[i+1] = ends[i+1], ends[i]
		}
		top := uint8(1)<<b.WeightBits - 1
		for i, s := range b.Subset {
			if int(s) == subset {
				b.Weights[0][i] ^= top
				b.Weights[1][i] ^= top
			}
		}
	}
}

// SolidASTC writes a void-extent block.
func SolidASTC(dst []byte, c Color) {
	le.PutUint64(dst, 0xfffffffffffffdfc)
	for i, value := range c {
		dst[8+2*i], dst[9+2*i] = value, value
	}
}
