package jpeg

import "math/bits"

const (
	side      = 8
	blockSize = side * side
)

// A block is the coefficients of 8x8 samples, in zigzag order. The first is
// their mean, and the others are their detail.
type block struct {
	values [blockSize]int16
	// detail has a bit for each of the others that is not zero. The values of
	// the rest are left over from an earlier band.
	detail uint64
}

func (b *block) reset() { b.values[0], b.detail = 0, 0 }

func (b *block) set(i uint, value int32) {
	b.values[i%blockSize] = int16(value)
	b.detail |= 1 << (i % blockSize)
}

func (s *scan) readBlock(p *part, b *block) {
	switch {
	case s.first == 0 && s.refines:
		b.values[0] |= int16(s.bits.bit() << s.shift)
	case s.first == 0:
		s.readMean(p, b)
		if s.last > 0 {
			s.readDetail(p.ac, b)
		}
	case s.refines:
		s.refineDetail(p.ac, b)
	default:
		s.readDetail(p.ac, b)
	}
}

func (s *scan) readMean(p *part, b *block) {
	size := uint(s.bits.symbol(p.dc))
	if size > 16 {
		s.bits.invalid = true
		return
	}
	p.mean += s.bits.signed(size)
	b.values[0] = int16(p.mean << s.shift)
}

// A symbol of detail is a count of zeros to pass, and the size in bits of the
// coefficient after them. A size of zero after longestSkip is one more zero.
// After any other count it ends the block, and perhaps some that follow.
const longestSkip = 15

// idleBlocks returns how many blocks end, the current one among them.
func (s *scan) idleBlocks(count uint) int32 { return 1<<count + s.bits.take(count) }

func (s *scan) readDetail(table *huffman, b *block) {
	if s.idle > 0 {
		s.idle--
		return
	}
	for i := max(s.first, 1); i <= s.last; i++ {
		symbol := uint(s.bits.symbol(table))
		zeros, size := symbol>>4, symbol&0xf
		i += zeros
		switch {
		case size > 0 && i <= s.last:
			b.set(i, s.bits.signed(size)<<(s.shift&0xf))
		case size > 0:
			s.bits.invalid = true
		case zeros != longestSkip:
			s.idle = s.idleBlocks(zeros) - 1
			return
		}
	}
}

// refineDetail reads one more bit of each coefficient. Those that it makes
// nonzero are coded as in readDetail, except that only the ones which are still
// zero are counted. The bits of those passed on the way follow each symbol.
func (s *scan) refineDetail(table *huffman, b *block) {
	ahead := uint64(2)<<s.last - 1<<s.first
	for s.idle == 0 && ahead != 0 {
		symbol := uint(s.bits.symbol(table))
		zeros, size := symbol>>4, symbol&0xf
		if size == 0 && zeros != longestSkip {
			s.idle = s.idleBlocks(zeros)
			break
		}
		vacant := ahead &^ b.detail
		for range zeros {
			vacant &= vacant - 1
		}
		if vacant == 0 || size > 1 {
			s.bits.invalid = true
			return
		}
		value := s.bits.signed(size) << s.shift
		passed := ahead & (vacant ^ (vacant - 1))
		s.extend(b, passed)
		if ahead &^= passed; size > 0 {
			b.set(uint(bits.TrailingZeros64(vacant)), value)
		}
	}
	if s.idle > 0 {
		s.idle--
		s.extend(b, ahead)
	}
}

// extend adds a bit to the magnitude of each nonzero coefficient in a set.
func (s *scan) extend(b *block, set uint64) {
	for set &= b.detail; set != 0; set &= set - 1 {
		value := &b.values[bits.TrailingZeros64(set)%blockSize]
		sign := *value>>15 | 1
		*value += sign * int16(s.bits.bit()<<(s.shift&0xf))
	}
}
