package basis

import (
	"slices"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// entry is a block as it is coded: an index into each codebook.
type entry struct{ endpoint, selector uint16 }

// Where a block's endpoint comes from. One symbol says it for 2x2 blocks.
const (
	fromLeft = iota
	fromAbove
	fromCorner // or in a predicted frame, with the selector, from the frame before
	fromStep

	repeatPrediction = 256
)

const (
	shortestRun = 3  // of predictions or selectors
	longRun     = 63 // the symbol after which a run's length is written out
)

// slice decodes the colours or the alpha of one image, a row of blocks at a time.
type slice struct {
	book *codebook
	bits bitReader
	y    int

	row, above []entry
	lastPoint  int // the endpoint of the block before, which may end the row above

	prediction    int
	predictionRun int64
	lowerHalves   []uint8 // of the predictions, for the next row

	// history has recent selectors. New ones go round its second half, and one
	// that is used again moves halfway to the front.
	history     []uint16
	newest      int
	selectorRun int64

	// frame has the entries of an image that the next is predicted from. While
	// that one is decoded, its rows replace these.
	frame               []entry
	isPredicted, isKept bool
}

// zeroed returns n zero values, in the memory of s if there is room.
func zeroed[T entry | uint8 | uint16](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func (s *slice) start(book *codebook, in input.File, at Extent, columns int, isPredicted, isKept bool) {
	if !isPredicted {
		s.frame = nil // it grows with the rows that are really there
	}
	*s = slice{
		book: book, bits: s.bits, frame: s.frame, isPredicted: isPredicted, isKept: isKept,
		row: zeroed(s.row, columns), above: zeroed(s.above, columns), lowerHalves: zeroed(s.lowerHalves, (columns+1)/2),
		history: zeroed(s.history, book.historySize), newest: book.historySize / 2,
	}
	s.bits.reset(in, at)
}

// next decodes a row. If it returns nil, the row's indices are within the codebooks.
func (s *slice) next() error {
	s.row, s.above = s.above, s.row
	var kept []entry
	if s.isPredicted {
		kept = s.frame[s.y*len(s.row):][:len(s.row)]
	}
	predictions := 0
	for x := range s.row {
		switch {
		case x&1 == 1:
			predictions >>= 2
		case s.y&1 == 1:
			predictions = int(s.lowerHalves[x/2])
		default:
			predictions = s.nextPrediction()
			s.lowerHalves[x/2] = uint8(predictions >> 4)
		}
		switch from := predictions & 3; {
		case from == fromStep:
			if s.lastPoint += s.bits.symbol(&s.book.endpointSteps); s.lastPoint >= len(s.book.endpoints) {
				s.lastPoint -= len(s.book.endpoints)
			}
			s.bits.invalid = s.bits.invalid || s.lastPoint >= len(s.book.endpoints)
		case from == fromLeft && x > 0:
		case from == fromAbove && s.y > 0:
			s.lastPoint = int(s.above[x].endpoint)
		case from == fromCorner && s.isPredicted:
			s.row[x], s.lastPoint = kept[x], int(kept[x].endpoint)
			continue
		case from == fromCorner && x > 0 && s.y > 0:
			s.lastPoint = int(s.above[x-1].endpoint)
		default:
			s.bits.invalid = true
		}
		s.row[x] = entry{uint16(s.lastPoint), s.nextSelector()}
	}
	if copy(kept, s.row); s.isKept && !s.isPredicted {
		s.frame = append(s.frame, s.row...)
	}
	s.y++
	return s.bits.err("slice")
}

func (s *slice) nextPrediction() int {
	if s.predictionRun > 0 {
		s.predictionRun--
	} else if symbol := s.bits.symbol(&s.book.predictions); symbol == repeatPrediction {
		s.predictionRun = s.bits.number(4) + shortestRun - 1
	} else {
		s.prediction = symbol
	}
	return s.prediction
}

// nextSelector reads a symbol that is an index, then a place in the history, and
// last the start of a run of the history's first.
func (s *slice) nextSelector() uint16 {
	place := 0
	if s.selectorRun > 0 {
		s.selectorRun--
	} else {
		symbol := s.bits.symbol(&s.book.selectorSymbols)
		switch place = symbol - len(s.book.selectors); {
		case place < 0:
			s.remember(uint16(symbol))
			return uint16(symbol)
		case place == len(s.history):
			if place, s.selectorRun = 0, int64(s.bits.symbol(&s.book.selectorRuns)); s.selectorRun == longRun {
				s.selectorRun = s.bits.number(7)
			}
			s.selectorRun += shortestRun - 1
		}
	}
	if place >= len(s.history) {
		s.bits.invalid = true
		return 0
	}
	index := s.history[place]
	s.history[place], s.history[place/2] = s.history[place/2], index
	return index
}

func (s *slice) remember(index uint16) {
	if len(s.history) == 0 {
		return
	}
	s.history[s.newest] = index
	if s.newest++; s.newest == len(s.history) {
		s.newest /= 2
	}
}
