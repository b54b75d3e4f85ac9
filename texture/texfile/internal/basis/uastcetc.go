package basis

import "github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"

// writeETC encodes the block's texels with the choices that its hints have made,
// which leaves only the base colours and the selectors to find.
func (b *uastcBlock) writeETC(dst []byte, t *texels) {
	hints := fields{low: b.etcHints}
	if b.isSolid() {
		writeSolidETC(dst, &hints)
		return
	}
	out := blocks.ETC{Stacked: hints.take(1) == 1, Differential: hints.take(1) == 1}
	out.Tables = [2]uint8{uint8(hints.take(3)), uint8(hints.take(3))}
	top, halfBit := 15, 1 // a texel's number has its half in this bit
	if out.Differential {
		top = 31
	}
	if out.Stacked {
		halfBit = 3
	}
	var sums [2][3]int
	for i := range blocks.Texels {
		sum := &sums[i>>halfBit&1]
		sum[0], sum[1], sum[2] = sum[0]+int(t[4*i]), sum[1]+int(t[4*i+1]), sum[2]+int(t[4*i+2])
	}
	for half := range sums {
		for c, sum := range sums[half] {
			base := (sum*top + 4*255) / (8 * 255)
			if !b.mode.isCrowded() {
				base = biased(base, int(biases[hints.low&31][half][c]), top)
			}
			if first := int(out.Bases[0][c]); half == 1 && out.Differential {
				base = min(max(base, first-4), first+3)
			}
			out.Bases[half][c] = uint8(base)
		}
	}
	blocks.WriteETC(dst, out.Head(), blocks.ETCTail(selectByBrightness(&out, t, halfBit)))
}

func selectByBrightness(b *blocks.ETC, t *texels, halfBit int) (selectors uint32) {
	brightness := func(c []byte) int { return int(c[0]) + int(c[1]) + int(c[2]) }
	var borders [2][3]int // doubled
	for half := range borders {
		palette := b.Palette(half)
		for i := range borders[half] {
			borders[half][i] = brightness(palette[i][:]) + brightness(palette[i+1][:])
		}
	}
	for i := range blocks.Texels {
		value, border := 2*brightness(t[4*i:]), &borders[i>>halfBit&1]
		// Each border that is passed leaves a sign bit.
		selectors |= (uint32(border[0]-value)>>31 + uint32(border[1]-value)>>31 + uint32(border[2]-value)>>31) << (2 * i)
	}
	return selectors
}

func writeSolidETC(dst []byte, hints *fields) {
	out := blocks.ETC{Differential: hints.take(1) == 1}
	table, selector := uint8(hints.take(3)), uint32(hints.take(2))
	var base [3]uint8
	for c := range base {
		if base[c] = uint8(hints.take(5)); !out.Differential {
			base[c] &= 15
		}
	}
	out.Bases, out.Tables = [2][3]uint8{base, base}, [2]uint8{table, table}
	blocks.WriteETC(dst, out.Head(), blocks.ETCTail(selector*0x55555555))
}

// biases has what each value of the hint adds to each half's base colour. Most
// are three digits in base 3 that serve both halves.
var biases = func() (table [32][2][3]int8) {
	for hint := range int8(len(table)) {
		both := [3]int8{hint%3 - 1, hint/3%3 - 1, hint/9%3 - 1}
		table[hint] = [2][3]int8{both, both}
	}
	for hint, bias := range map[int][2][3]int8{
		2: {{-1, 0, 0}}, 5: {{0, -1, 0}}, 6: {{0, 0, -1}}, 7: {{1, 0, 0}}, 11: {{0, 1, 0}}, 15: {{0, 0, 1}},
		18: {1: {-1, 0, 0}}, 19: {1: {0, -1, 0}}, 20: {1: {0, 0, -1}}, 21: {1: {1, 0, 0}}, 24: {1: {0, 1, 0}}, 8: {1: {0, 0, 1}},
		10: {{-2, -2, -2}, {-2, -2, -2}}, 28: {{1, 1, 1}, {-1, -1, -1}},
		27: {{-1, -1, -1}}, 31: {{1, 1, 1}}, 29: {1: {1, 1, 1}}, 30: {1: {-1, -1, -1}},
	} {
		table[hint] = bias
	}
	return table
}()

// biased adds a bias. At the limits, where some would be wasted, they mean other steps.
func biased(base, bias, top int) int {
	switch {
	case base == 0 && bias == -2:
		return 3
	case base == 0:
		return bias + 1
	case base == top:
		return top + bias - 1
	case base+bias < 0:
		return base - bias
	}
	return base + bias
}

func (b *uastcBlock) writeEACAlpha(dst []byte, t *texels) {
	values := channelOf(t, alpha)
	ramp, indices := blocks.FitHintedEAC(&values, int(b.eacHints&15), int(b.eacHints>>4))
	blocks.EAC.Write(dst, ramp, &indices)
}
