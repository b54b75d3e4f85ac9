package blocks

// ETC is a block of ETC1, which is part of ETC2. Each half has a base colour
// and a table of four steps in brightness, of which each texel selects one.
type ETC struct {
	// Differential bases have 5 bits, and the second is within -4 and 3 of the
	// first. Otherwise they have 4.
	Differential bool
	Stacked      bool // the halves are top and bottom, and not left and right
	Bases        [2][3]uint8
	Tables       [2]uint8
}

// ETCSteps has the tables. A selector counts from the darkest step.
var ETCSteps = [8][4]int{
	{-8, -2, 2, 8}, {-17, -5, 5, 17}, {-29, -9, 9, 29}, {-42, -13, 13, 42},
	{-60, -18, 18, 60}, {-80, -24, 24, 80}, {-106, -33, 33, 106}, {-183, -47, 47, 183},
}

// Palette returns the opaque colours of a half, by selector.
func (b *ETC) Palette(half int) (colors [4]Color) {
	bits := uint(4)
	if b.Differential {
		bits = 5
	}
	base := &b.Bases[half]
	red, green, blue := int(Widen(base[0], bits)), int(Widen(base[1], bits)), int(Widen(base[2], bits))
	for i, step := range &ETCSteps[b.Tables[half]] {
		colors[i] = Color{clamp(red + step), clamp(green + step), clamp(blue + step), 255}
	}
	return colors
}

// Head returns the first four bytes of the block, as a big-endian number.
func (b *ETC) Head() uint32 {
	var head uint32
	for c, first := range b.Bases[0] {
		if second := b.Bases[1][c]; b.Differential {
			head = head<<8 | uint32(first<<3|(second-first)&7)
		} else {
			head = head<<8 | uint32(first<<4|second)
		}
	}
	head = head<<8 | uint32(b.Tables[0]<<5|b.Tables[1]<<2)
	if b.Differential {
		head |= 2
	}
	if b.Stacked {
		head |= 1
	}
	return head
}

// ETCTail returns the last four bytes of a block, given two bits of selector for
// each texel. They are stored column by column, as a sign and a size.
func ETCTail(selectors uint32) (tail uint32) {
	stored := [4]uint32{1<<16 | 1, 1 << 16, 0, 1}
	for i := range Texels {
		tail |= stored[selectors>>(2*i)&3] << transposed(i)
	}
	return tail
}

func transposed(texel int) int { return texel&3<<2 | texel>>2&3 }

// WriteETC writes a block from its two parts.
func WriteETC(dst []byte, head, tail uint32) { be.PutUint64(dst, uint64(head)<<32|uint64(tail)) }
