package jpeg

const (
	longestCode = 16
	// quickBits covers nearly all the codes of a photograph.
	quickBits = 9
)

// huffman is a table of codes. They count up from zero, shortest first.
type huffman struct {
	symbols [256]byte
	// ends[n] is the first string of longestCode bits to start with no code of
	// n bits or fewer, and counts[n] is the number of those codes.
	ends, counts [longestCode + 1]int32
	// quick is indexed by the next bits. A length of zero means a longer code.
	quick [1 << quickBits]struct{ symbol, length byte }
}

// set takes the number of codes of each length and then their symbols, and
// returns what follows.
func (h *huffman) set(definition []byte) (rest []byte, ok bool) {
	if len(definition) < longestCode {
		return nil, false
	}
	for n := 1; n <= longestCode; n++ {
		count := int32(definition[n-1])
		h.ends[n], h.counts[n] = h.ends[n-1]+count<<(longestCode-n), h.counts[n-1]+count
	}
	symbols, total := definition[longestCode:], int(h.counts[longestCode])
	if total > min(len(symbols), len(h.symbols)) || h.ends[longestCode] > 1<<longestCode {
		return nil, false
	}
	copy(h.symbols[:], symbols[:total])
	return symbols[total:], true
}

// prepare fills quick. It is apart from set because a file can define any
// number of tables that no scan uses.
func (h *huffman) prepare() {
	for i := range h.quick {
		if symbol, length := h.search(int32(i)<<(longestCode-quickBits), 1); length <= quickBits {
			h.quick[i].symbol, h.quick[i].length = symbol, length
		}
	}
}

// search finds the code, no shorter than least, that starts a string of
// longestCode bits. The length is zero if there is none.
func (h *huffman) search(bits int32, least byte) (symbol, length byte) {
	for n := least; n <= longestCode; n++ {
		if bits < h.ends[n] {
			return h.symbols[h.counts[n-1]+(bits-h.ends[n-1])>>(longestCode-n)], n
		}
	}
	return 0, 0
}
