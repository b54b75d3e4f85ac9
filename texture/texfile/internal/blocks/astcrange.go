package blocks

// A Range is a set of values that an ASTC endpoint can take. A code is some
// plain bits and, above them, a digit in base 3 or 5 if the range has one.
type Range struct {
	Bits   uint
	Base   int     // 1 if there is no digit
	Values []uint8 // by code, which is not in order of value if there is a digit
}

// The ranges, by their number of values.
var (
	Range16, Range32, Range256 = plainRange(4), plainRange(5), plainRange(8)

	Range12  = digitRange(2, 3, "b000b0bb0", 93)
	Range40  = digitRange(3, 5, "cb0000cbc", 26)
	Range48  = digitRange(4, 3, "dcb000dcb", 22)
	Range160 = digitRange(5, 5, "edcb0000e", 6)
	Range192 = digitRange(6, 3, "fedcb000f", 5)
)

func plainRange(bits uint) *Range {
	r := &Range{Bits: bits, Base: 1}
	for code := range 1 << bits {
		r.Values = append(r.Values, Widen(uint8(code), bits))
	}
	return r
}

// digitRange takes a row of the specification's table for unquantizing. The
// letters of spread name a code's bits from the lowest, a, which mirrors the value.
func digitRange(bits uint, base int, spread string, step int) *Range {
	r := &Range{Bits: bits, Base: base}
	for code := range base << bits {
		offset, mirror := 0, code&1*0x1ff
		for _, letter := range spread {
			if offset <<= 1; letter != '0' {
				offset |= code >> (letter - 'a') & 1
			}
		}
		r.Values = append(r.Values, uint8(mirror&0x80|((code>>bits*step+offset)^mirror)>>2))
	}
	return r
}

// A digitCode packs a group of digits into a byte, whose bits are then dealt
// out between the plain bits of the group's values.
type digitCode struct {
	packed []uint8 // by the digits read as a number, the first lowest
	shares []uint  // how many bits follow each value
}

var (
	trits  = digitCode{invert(256, 243, unpackTrits), []uint{2, 2, 1, 2, 1}}
	quints = digitCode{invert(128, 125, unpackQuints), []uint{3, 2, 2}}
)

// invert takes the lowest of equal codes, so that a short group needs none of
// the bits that are left out.
func invert(codes, numbers int, unpack func(int) int) []uint8 {
	packed := make([]uint8, numbers)
	for code := codes - 1; code >= 0; code-- {
		packed[unpack(code)] = uint8(code)
	}
	return packed
}

func unpackTrits(code int) int {
	rest, fourth, fifth := code&31, code>>5&3, code>>7
	if code>>2&7 == 7 {
		rest, fourth, fifth = code>>5<<2|code&3, 2, 2
	} else if fourth == 3 {
		fourth, fifth = fifth, 2
	}
	first, second, third := rest&3, rest>>2&3, rest>>4
	if first == 3 {
		first, second, third = min(second, 2), third, 2
	} else if second == 3 {
		second, third = 2, 2
	}
	return first + 3*second + 9*third + 27*fourth + 81*fifth
}

func unpackQuints(code int) int {
	rest, third := code&31, code>>5
	switch {
	case code&6 == 6 && third == 0 && code&1 == 1:
		return 4 + 5*4 + 25*4
	case code&6 == 6 && third == 0:
		return 4 + 5*4 + 25*(code>>3)
	case code&6 == 6:
		rest, third = code&0x19|(third^3)<<1, 4
	}
	first, second := rest&7, rest>>3
	if first == 5 {
		first, second = second, 4
	}
	return first + 5*second + 25*third
}

// write appends codes in the integer sequence encoding.
func (r *Range) write(w *writer, codes []uint8) {
	if r.Base == 1 {
		for _, code := range codes {
			w.put(uint64(code), r.Bits)
		}
		return
	}
	digits := &trits
	if r.Base == 5 {
		digits = &quints
	}
	for len(codes) > 0 {
		group := codes[:min(len(codes), len(digits.shares))]
		number := 0
		for i := len(group) - 1; i >= 0; i-- {
			number = number*r.Base + int(group[i]>>r.Bits)
		}
		packed := uint64(digits.packed[number])
		for i, code := range group {
			share := digits.shares[i]
			w.put(uint64(code)&(1<<r.Bits-1)|packed&(1<<share-1)<<r.Bits, r.Bits+share)
			packed >>= share
		}
		codes = codes[len(group):]
	}
}
