package basis

import "math/bits"

const (
	longestCode = 16
	quickBits   = 11
)

// huffman is a table of codes, assigned as in deflate.
type huffman struct {
	symbols []uint16 // in the order of their codes
	// ends[n] is the first string of longestCode bits to start with no code of
	// n bits or fewer, and counts[n] is the number of those codes.
	ends, counts [longestCode + 1]int
	// quick is indexed by the next bits. A length of zero means a longer code.
	quick [1 << quickBits]code
}

type code struct{ symbol, length uint16 }

// set takes the length of each symbol's code, and reports whether so many codes exist.
func (h *huffman) set(lengths []uint8) bool {
	var each [longestCode + 1]int
	for _, n := range lengths {
		each[n]++
	}
	for n := 1; n <= longestCode; n++ {
		h.ends[n], h.counts[n] = h.ends[n-1]+each[n]<<(longestCode-n), h.counts[n-1]+each[n]
	}
	if h.ends[longestCode] > 1<<longestCode {
		*h = huffman{}
		return false
	}
	h.symbols = make([]uint16, h.counts[longestCode])
	clear(each[:])
	for symbol, n := range lengths {
		if n == 0 {
			continue
		}
		h.symbols[h.counts[n-1]+each[n]] = uint16(symbol)
		if n <= quickBits {
			for i := int(bits.Reverse16(uint16(h.ends[n-1] + each[n]<<(longestCode-n)))); i < len(h.quick); i += 1 << n {
				h.quick[i] = code{uint16(symbol), uint16(n)}
			}
		}
		each[n]++
	}
	return true
}

// search finds the long code that the next bits start with. Its length is zero if there is none.
func (h *huffman) search(next uint16) code {
	value := int(bits.Reverse16(next))
	for n := quickBits + 1; n <= longestCode; n++ {
		if value < h.ends[n] {
			return code{h.symbols[h.counts[n-1]+(value-h.ends[n-1])>>(longestCode-n)], uint16(n)}
		}
	}
	return code{}
}

// The lengths of a table's codes are themselves coded. Symbols above longestCode
// are runs, of zeros or of the length before.
var (
	lengthOrder = [...]uint8{17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16}
	lengthRuns  = [...]struct {
		bits, least int
		repeats     bool
	}{{3, 3, false}, {7, 11, false}, {2, 3, true}, {7, 7, true}}
)

func (h *huffman) read(r *bitReader) {
	total := r.take(14)
	if total == 0 {
		return // encoders write no more of a table that they do not use
	}
	var short [len(lengthOrder)]uint8
	given := r.take(5)
	for _, symbol := range lengthOrder[:min(given, len(lengthOrder))] {
		short[symbol] = uint8(r.take(3))
	}
	var coder huffman
	ok := given <= len(lengthOrder) && coder.set(short[:])

	lengths := make([]uint8, 0, total)
	for ok && len(lengths) < total {
		symbol := r.symbol(&coder)
		length, count := uint8(symbol), 1
		if symbol > longestCode {
			run := lengthRuns[symbol-longestCode-1]
			length, count = 0, run.least+r.take(run.bits)
			if run.repeats && len(lengths) > 0 {
				length = lengths[len(lengths)-1]
			}
			ok = run.repeats == (length != 0)
		}
		for range count {
			lengths = append(lengths, length)
		}
	}
	if !ok || len(lengths) != total || !h.set(lengths) {
		r.invalid = true
	}
}
