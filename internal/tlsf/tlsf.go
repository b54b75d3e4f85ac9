// Package tlsf cuts ranges out of an address space in constant time, by
// two-level segregated fit: free ranges are listed by size class, and a bitmap
// finds the first class that is large enough.
//
// Whether a range's neighbours are free, and whether a list falls empty, is a
// toss of a coin that no processor predicts. So those are worked out by
// arithmetic, and work that is not needed is done on block zero, where it is harmless.
package tlsf

import "math"

// MaxSize bounds sizes and alignments, so that their sums cannot overflow.
const MaxSize = 1 << 62

// Block names an allocated range. Zero names none.
type Block uint32

// block is a range, which ends where the one after it starts.
type block struct {
	offset             uint64
	before, after      Block // neighbours by address
	prevFree, nextFree Block // neighbours in the ring of its class, if it is free
	state              state
	generation         uint32
}

type state uint32

const (
	none state = 0 // it is spare, or stands for no range
	free state = 1
	used state = 2
)

// Space is an address space. It is not safe for concurrent use.
type Space struct {
	// blocks starts with the head of each class's ring. Class zero is always
	// empty. Next comes the edge, which lies both before the space and after it.
	blocks     []block
	spares     []Block // as long as blocks
	spareCount uint32
	first      uint32 // generation
	size, used uint64
	granule    uint64
	topClass   int
	taken      int
	exhausted  int // blocks whose generations have run out
	classes    ClassSet
}

// New returns a space of size bytes. Offsets and sizes are multiples of
// granule, a power of two that divides size.
func New(size, granule uint64) *Space { return NewFrom(size, granule, 1) }

// NewFrom is New with the generation, not zero, that each block starts at.
func NewFrom(size, granule uint64, generation uint32) *Space {
	edge := Block(ClassOf(size) + 1)
	whole := edge + 1
	s := &Space{blocks: make([]block, whole+1), spares: make([]Block, whole+1), first: generation, size: size, granule: granule, topClass: ClassOf(size)}
	for head := range edge {
		s.blocks[head] = block{prevFree: head, nextFree: head}
	}
	s.blocks[edge] = block{offset: size, before: whole, after: whole}
	s.blocks[whole] = block{before: edge, after: edge, generation: generation}
	s.list(whole, s.topClass)
	return s
}

// Size returns the size of the space.
func (s *Space) Size() uint64 { return s.size }

// Used returns the bytes allocated.
func (s *Space) Used() uint64 { return s.used }

// Len returns the number of ranges allocated.
func (s *Space) Len() int { return s.taken }

// FreeRanges returns the number of gaps.
func (s *Space) FreeRanges() int {
	return len(s.blocks) - (s.topClass + 2) - int(s.spareCount) - s.exhausted - s.taken
}

// LargestClass returns the class of the largest free range, or -1 if the
// space is full.
func (s *Space) LargestClass() int { return s.classes.AtMost(s.topClass) }

// LargestFree returns the size of the largest free range. Unlike the other
// methods it walks a list.
func (s *Space) LargestFree() (largest uint64) {
	if class := s.LargestClass(); class >= 0 {
		for b := s.blocks[class].nextFree; b != Block(class); b = s.blocks[b].nextFree {
			_, size := s.Range(b)
			largest = max(largest, size)
		}
	}
	return largest
}

// Range returns where a block lies.
func (s *Space) Range(b Block) (offset, size uint64) {
	offset = s.blocks[b].offset
	return offset, s.blocks[s.blocks[b].after].offset - offset
}

// Generation tells an allocated block from all others that have had its name.
func (s *Space) Generation(b Block) uint32 { return s.blocks[b].generation }

// Holds reports whether b is allocated, with that generation. b can be any number.
func (s *Space) Holds(b Block, generation uint32) bool {
	return uint(b) < uint(len(s.blocks)) && s.blocks[b].state == used && s.blocks[b].generation == generation
}

// AlignUp rounds n up to a multiple of a power of two.
func AlignUp(n, alignment uint64) uint64 { return (n + alignment - 1) &^ (alignment - 1) }

// Worst returns the size of free range that holds a request wherever it lies.
func Worst(size, alignment, granule uint64) uint64 {
	return AlignUp(size, granule) + max(alignment, granule) - granule
}

// Alloc takes size bytes, which is positive, at a multiple of alignment, which
// is a power of two. It returns block zero if it finds no room.
func (s *Space) Alloc(size, alignment uint64) (_ Block, offset uint64) {
	class := s.classes.AtLeast(ClassFor(Worst(size, alignment, s.granule)))
	if class < 0 {
		// No range is sure to fit, but one of the largest may.
		if class = s.LargestClass(); class < 0 {
			return 0, 0
		}
	}
	return s.take(s.blocks[class].nextFree, size, alignment)
}

// Search is Alloc for when that has failed. It tries every free range that is
// large enough, so it takes longer and misses none.
func (s *Space) Search(size, alignment uint64) (_ Block, offset uint64) {
	for class := s.classes.AtLeast(ClassOf(size)); class >= 0; class = s.classes.AtLeast(class + 1) {
		for gap := s.blocks[class].nextFree; gap != Block(class); gap = s.blocks[gap].nextFree {
			if b, offset := s.take(gap, size, alignment); b != 0 {
				return b, offset
			}
		}
	}
	return 0, 0
}

// take cuts a request out of one free range, if it fits.
func (s *Space) take(b Block, size, alignment uint64) (_ Block, offset uint64) {
	size = AlignUp(size, s.granule)
	start, room := s.Range(b)
	offset = AlignUp(start, alignment)
	if offset-start+size > room {
		return 0, 0
	}
	s.provide()
	s.unlist(&s.blocks[b])
	if offset != start {
		gap := b
		b = s.split(gap, offset)
		s.list(gap, ClassOf(offset-start))
	}
	s.blocks[b].state = used
	s.used += size
	s.taken++
	if rest := start + room - offset - size; rest != 0 {
		s.list(s.split(b, offset+size), ClassOf(rest))
	}
	return b, offset
}

// Free returns a block and merges it with its free neighbours.
func (s *Space) Free(b Block) {
	if s.blocks[b].generation == math.MaxUint32 {
		b = s.rename(b)
	}
	blocks := s.blocks
	this := &blocks[b]
	before, after := &blocks[this.before], &blocks[this.after]
	s.used -= after.offset - this.offset
	s.taken--
	this.generation++

	// Each is 1 for a neighbour that is free, and otherwise 0.
	joinsBefore, joinsAfter := uint32(before.state&free), uint32(after.state&free)
	left, right := this.before&Block(-joinsBefore), this.after&Block(-joinsAfter)
	outerLeft, outerRight := this.before^left|before.before&Block(-joinsBefore), this.after^right|after.after&Block(-joinsAfter)
	start := this.offset - (this.offset-before.offset)&-uint64(joinsBefore)
	class := ClassOf(blocks[outerRight].offset - start)
	this.offset, this.before, this.after = start, outerLeft, outerRight
	s.spares[s.spareCount], s.spares[s.spareCount+joinsBefore] = left, right
	s.spareCount += joinsBefore + joinsAfter
	blocks[outerLeft].after, blocks[outerRight].before = b, b
	s.unlist(&blocks[left])
	s.unlist(&blocks[right])
	s.list(b, class)
}

// Clear frees every block.
func (s *Space) Clear() {
	for b := range s.blocks {
		if s.blocks[b].state == used {
			s.Free(Block(b))
		}
	}
}

// split ends b at offset, and returns a spare block for the rest.
func (s *Space) split(b Block, offset uint64) Block {
	s.spareCount--
	rest, head := s.spares[s.spareCount], &s.blocks[b]
	tail := &s.blocks[rest]
	tail.offset, tail.before, tail.after = offset, b, head.after
	s.blocks[head.after].before, head.after = rest, rest
	return rest
}

// provide makes sure of the two spares that taking a range can need.
func (s *Space) provide() {
	for ; s.spareCount < 2; s.spareCount++ {
		s.spares[s.spareCount] = Block(len(s.blocks))
		s.blocks, s.spares = append(s.blocks, block{generation: s.first}), append(s.spares, 0)
	}
}

// rename moves a range from a block whose generations have run out, which is never used again.
func (s *Space) rename(b Block) Block {
	for s.blocks[b].generation == math.MaxUint32 {
		s.provide()
		heir, before := s.split(b, s.blocks[b].offset), s.blocks[b].before
		s.blocks[heir].before, s.blocks[before].after, s.blocks[b].state = before, heir, none
		b = heir
		s.exhausted++
	}
	return b
}

func (s *Space) list(b Block, class int) {
	this, head := &s.blocks[b], &s.blocks[class]
	next := head.nextFree
	s.classes.Add(class)
	this.prevFree, this.nextFree, this.state = Block(class), next, free
	head.nextFree, s.blocks[next].prevFree = b, b
}

func (s *Space) unlist(this *block) {
	prev, next := this.prevFree, this.nextFree
	s.classes.removeIf(int(prev), prev == next) // then both are the head
	s.blocks[prev].nextFree, s.blocks[next].prevFree, this.state = next, prev, none
}
