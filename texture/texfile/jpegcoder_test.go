package texfile_test

import (
	"math/bits"
	"math/rand/v2"
)

// The symbols that the blocks of a jpegFile need: sizes, and counts of zeros before sizes.
var dcSymbols, acSymbols = func() (dc, ac []byte) {
	for symbol := range byte(255) {
		if symbol < 12 {
			dc = append(dc, symbol)
		}
		if symbol&0xf < 7 {
			ac = append(ac, symbol)
		}
	}
	return dc, ac
}()

// codes is a Huffman table, indexed by symbol.
type codes [256]struct{ code, length int }

// shuffle deals codes of up to 16 bits to the symbols, and returns the definition.
func (c *codes) shuffle(seed uint64, symbols []byte) []byte {
	definition := append(make([]byte, 16), symbols...)
	counts, order := definition[:16], definition[16:]
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	var next int // the next code, padded to 16 bits
	for i, symbol := range order {
		length := 16
		if lengths := []int{2, 3, 5, 6, 7, 8, 9, 10, 13}; i < len(lengths)*(len(order)/10) {
			length = max(lengths[i/(len(order)/10)], bits.Len(uint(len(order)/10))+2)
		}
		counts[length-1]++
		c[symbol].code, c[symbol].length = next>>(16-length), length
		next += 1 << (16 - length)
	}
	return definition
}

// scanWriter codes the blocks of one scan, as annexes F and G of T.81 describe.
type scanWriter struct {
	jpegScan
	dc, ac [4]codes
	means  [4]int
	idle   int   // blocks whose end has not been written
	owed   []int // the correction bits of those blocks

	out         []byte
	held, count int
}

func (w *scanWriter) bits(value, n int) {
	w.held, w.count = w.held<<n|value&(1<<n-1), w.count+n
	for ; w.count >= 8; w.count -= 8 {
		b := byte(w.held >> (w.count - 8))
		if w.out = append(w.out, b); b == 0xff {
			w.out = append(w.out, 0)
		}
	}
}

func (w *scanWriter) symbol(table *codes, symbol int) {
	w.bits(table[symbol].code, table[symbol].length)
}

func (w *scanWriter) number(table *codes, zeros, value int) {
	size := bits.Len(uint(max(value, -value)))
	w.symbol(table, zeros<<4|size)
	if value < 0 {
		value--
	}
	w.bits(value, size)
}

func (w *scanWriter) correct(corrections *[]int) {
	for _, bit := range *corrections {
		w.bits(bit, 1)
	}
	*corrections = nil
}

func (w *scanWriter) endIdle(c int) {
	if w.idle > 0 {
		size := bits.Len(uint(w.idle)) - 1
		w.symbol(&w.ac[c], size<<4)
		w.bits(w.idle, size)
		w.correct(&w.owed)
		w.idle = 0
	}
}

func (w *scanWriter) flush() {
	w.endIdle(w.components[0])
	w.bits(-1, -w.count&7)
}

func (w *scanWriter) restart(n int) {
	w.flush()
	w.out, w.means = append(w.out, 0xff, byte(0xd0+n%8)), [4]int{}
}

func (w *scanWriter) block(c int, b [64]int) {
	if mean := b[0] >> w.low; w.first == 0 && w.high > 0 {
		w.bits(mean, 1)
	} else if w.first == 0 {
		w.number(&w.dc[c], 0, mean-w.means[c])
		w.means[c] = mean
	}
	if w.last > 0 {
		w.detail(c, b[max(w.first, 1):w.last+1])
	}
}

func (w *scanWriter) detail(c int, values []int) {
	scale := 1 << w.low
	isNew := func(value int) bool { return value/scale != 0 && (w.high == 0 || value/(2*scale) == 0) }
	lastNew := -1
	for i, value := range values {
		if isNew(value) {
			lastNew = i
		}
	}
	var zeros int
	var corrections []int
	for i, value := range values {
		if value/scale == 0 {
			zeros++
			continue
		}
		if i <= lastNew {
			w.endIdle(c)
			for ; zeros > 15; zeros -= 16 {
				w.symbol(&w.ac[c], 0xf0)
				w.correct(&corrections)
			}
		}
		if isNew(value) {
			w.number(&w.ac[c], zeros, value/scale)
			w.correct(&corrections)
			zeros = 0
		} else {
			corrections = append(corrections, value/scale&1)
		}
	}
	if lastNew < len(values)-1 {
		w.idle, w.owed = w.idle+1, append(w.owed, corrections...)
	}
	if w.isSequential() || w.idle == 1<<15-1 {
		w.endIdle(c)
	}
}
