package blocks

// BC7 is a block of a mode with one index for each texel: 1, 2, 3, 6 or 7.
type BC7 struct {
	Mode      uint8
	Partition *Partition
	Ends      [3][2]Color // of each subset, in 8 bits
	Indices   [Texels]uint8
}

// A bc7Mode gives its endpoints so many bits. Parity bits are a lowest bit that
// the channels of an endpoint share; a subset has none, one or two.
type bc7Mode struct {
	subsets, channels, parities int
	bits, indexBits             uint
	nearest                     *[2][256]rounded // by parity and value
}

// rounded has the nearest code for the first endpoint and for the second. They
// break a tie in opposite ways, so that their errors cancel between them.
type rounded struct {
	codes        [2]uint8
	squaredError uint8
}

var bc7Modes = [8]bc7Mode{
	1: {2, 3, 1, 6, 3, roundings(6, 1)},
	2: {3, 3, 0, 5, 2, roundings(5, 0)},
	3: {2, 3, 2, 7, 2, roundings(7, 1)},
	6: {1, 4, 2, 7, 4, roundings(7, 1)},
	7: {2, 4, 2, 5, 2, roundings(5, 1)},
}

func roundings(bits, parityBits uint) *[2][256]rounded {
	table := new([2][256]rounded)
	for parity := range 1 << parityBits {
		for value := range 256 {
			best, guess := &table[parity][value], value>>(8-bits)
			best.squaredError = 255
			for code := max(guess-1, 0); code <= min(guess+1, 1<<bits-1); code++ {
				switch e := square(int(Widen(uint8(code<<parityBits|parity), bits+parityBits)) - value); {
				case e < int(best.squaredError):
					*best = rounded{[2]uint8{uint8(code), uint8(code)}, uint8(e)}
				case e == int(best.squaredError):
					best.codes[1] = uint8(code)
				}
			}
		}
	}
	return table
}

// Subsets returns how many the mode has.
func (b *BC7) Subsets() int { return bc7Modes[b.Mode].subsets }

// IndexBits returns the size of the mode's indices.
func (b *BC7) IndexBits() uint { return bc7Modes[b.Mode].indexBits }

// Write rounds the endpoints to what the mode holds. It may swap them.
func (b *BC7) Write(dst []byte) {
	m, p := &bc7Modes[b.Mode], b.Partition
	var flips [4]uint8
	var parities [3][2]uint8
	var anchors uint
	for s := range m.subsets {
		ends := &b.Ends[s]
		if b.Indices[p.anchors[s]]>>(m.indexBits-1) != 0 {
			ends[0], ends[1], flips[s] = ends[1], ends[0], 1<<m.indexBits-1
		}
		parities[s] = m.chooseParities(ends)
		anchors |= 1 << p.anchors[s]
	}

	var w writer
	w.put(1<<b.Mode, uint(b.Mode)+1)
	if m.subsets > 1 {
		w.put(uint64(p.number), 6)
	}
	for c := range m.channels {
		for s := range m.subsets {
			low, high := m.nearest[parities[s][0]][b.Ends[s][0][c]], m.nearest[parities[s][1]][b.Ends[s][1][c]]
			w.put(uint64(low.codes[0])|uint64(high.codes[1])<<m.bits, 2*m.bits)
		}
	}
	for s := range m.subsets {
		for _, parity := range parities[s][:m.parities] {
			w.put(uint64(parity), 1)
		}
	}
	var indices uint64
	var length uint
	for i, index := range b.Indices {
		indices |= uint64(index^flips[p.Subset[i]&3]) << (length & 63)
		length += m.indexBits - anchors>>i&1
	}
	w.put(indices, length)
	w.store(dst)
}

func (m *bc7Mode) chooseParities(ends *[2]Color) (parities [2]uint8) {
	if m.parities == 0 {
		return parities
	}
	var gain [2]int // of odd over even
	for i := range ends {
		for _, value := range ends[i][:m.channels] {
			gain[i] += int(m.nearest[0][value].squaredError) - int(m.nearest[1][value].squaredError)
		}
	}
	if m.parities == 1 {
		gain[0] += gain[1]
		gain[1] = gain[0]
	}
	for i := range gain {
		if gain[i] > 0 {
			parities[i] = 1
		}
	}
	return parities
}

// BC7Planes is a block of mode 5, where alpha has indices of its own.
type BC7Planes struct {
	// The colours have 7 bits, and alpha 8.
	Low, High Color
	// Rotation is 0, or 1 to 3 for the colour that changes places with alpha.
	Rotation uint8
	// Two bits for each texel, from the lowest.
	Colors, Alphas uint32
}

// Write writes the block.
func (b BC7Planes) Write(dst []byte) {
	colors := func(c *Color) uint64 { return uint64(c[0]) | uint64(c[1])<<14 | uint64(c[2])<<28 }
	low, high, lowAlpha, highAlpha := colors(&b.Low), colors(&b.High), uint64(b.Low[3]), uint64(b.High[3])
	if b.Colors&2 != 0 {
		low, high, b.Colors = high, low, ^b.Colors
	}
	if b.Alphas&2 != 0 {
		lowAlpha, highAlpha, b.Alphas = highAlpha, lowAlpha, ^b.Alphas
	}
	anchored := func(indices uint32) uint64 { return uint64(indices>>1 | indices&1) }
	le.PutUint64(dst, 1<<5|uint64(b.Rotation)<<6|low<<8|high<<15|lowAlpha<<50|highAlpha<<58)
	le.PutUint64(dst[8:], highAlpha>>6|anchored(b.Colors)<<2|anchored(b.Alphas)<<33)
}

// SolidBC7 writes a block of exactly one colour. A third of the way between two
// neighbouring endpoints lies the value that seven bits lack.
func SolidBC7(dst []byte, c Color) {
	b := BC7Planes{Low: c, High: c, Colors: 0x55555555}
	for i, value := range c[:3] {
		code := value >> 1
		b.Low[i], b.High[i] = code, code+value-Widen(code, 7)
	}
	b.Write(dst)
}
