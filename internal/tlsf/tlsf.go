// Package tlsf cuts ranges out of an address space in constant time, by
// two-level segregated fit: free ranges are listed by size class, and a bitmap
// finds the first class that is large enough.
package tlsf

// MaxSize bounds sizes and alignments, so that their sums cannot overflow.
const MaxSize = 1 << 62

// Block names an allocated range. Zero names none.
type Block uint32

type block struct {
	offset, size       uint64
	before, after      Block // neighbours by address
	prevFree, nextFree Block // neighbours in the class list; nextFree also chains spare blocks
	class              int32 // inUse unless the range is free
}

const inUse = -1

// Space is an address space. It is not safe for concurrent use.
type Space struct {
	blocks     []block // blocks[0] is in use for ever, and takes the writes meant for no block
	spare      Block
	size, used uint64
	granule    uint64
	freeRanges int
	classes    ClassSet
	heads      [Classes]Block
}

// New returns a space of size bytes. Offsets and sizes are multiples of
// granule, a power of two that divides size.
func New(size, granule uint64) *Space {
	s := &Space{blocks: []block{{class: inUse}, {size: size}}, size: size, granule: granule}
	s.list(1)
	return s
}

// Size returns the size of the space.
func (s *Space) Size() uint64 { return s.size }

// Used returns the bytes allocated.
func (s *Space) Used() uint64 { return s.used }

// FreeRanges returns the number of gaps.
func (s *Space) FreeRanges() int { return s.freeRanges }

// LargestClass returns the class of the largest free range, or -1 if the
// space is full.
func (s *Space) LargestClass() int { return s.classes.Highest() }

// LargestFree returns the size of the largest free range. Unlike the other
// methods it walks a list.
func (s *Space) LargestFree() (largest uint64) {
	if class := s.LargestClass(); class >= 0 {
		for b := s.heads[class]; b != 0; b = s.blocks[b].nextFree {
			largest = max(largest, s.blocks[b].size)
		}
	}
	return largest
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
	return s.take(s.heads[class], size, alignment)
}

// Search is Alloc for when that has failed. It tries every free range that is
// large enough, so it takes longer and misses none.
func (s *Space) Search(size, alignment uint64) (_ Block, offset uint64) {
	for class := s.classes.AtLeast(ClassOf(size)); class >= 0; class = s.classes.AtLeast(class + 1) {
		for free := s.heads[class]; free != 0; free = s.blocks[free].nextFree {
			if b, offset := s.take(free, size, alignment); b != 0 {
				return b, offset
			}
		}
	}
	return 0, 0
}

// take cuts a request out of one free range, if it fits.
func (s *Space) take(b Block, size, alignment uint64) (_ Block, offset uint64) {
	size = AlignUp(size, s.granule)
	start, room := s.blocks[b].offset, s.blocks[b].size
	offset = AlignUp(start, alignment)
	if offset-start+size > room {
		return 0, 0
	}

	s.used += size
	if offset != start {
		s.list(s.cut(b, offset-start))
	}
	if s.blocks[b].size == size {
		s.unlist(b)
		return b, offset
	}
	taken := s.cut(b, size)
	s.relist(b)
	return taken, offset
}

// Free returns a block and merges it with its free neighbours.
func (s *Space) Free(b Block) {
	s.used -= s.blocks[b].size
	if after := s.blocks[b].after; s.blocks[after].class != inUse {
		s.unlist(after)
		s.merge(b, after)
	}
	if before := s.blocks[b].before; s.blocks[before].class != inUse {
		s.merge(before, b)
		s.relist(before)
	} else {
		s.list(b)
	}
}

// cut takes size bytes off the front of b, and returns them as a block in use.
func (s *Space) cut(b Block, size uint64) Block {
	front := s.spare
	if front == 0 {
		front = Block(len(s.blocks))
		s.blocks = append(s.blocks, block{})
	}
	head, tail := &s.blocks[front], &s.blocks[b]
	s.spare = head.nextFree
	head.offset, head.size = tail.offset, size
	head.before, head.after, head.class = tail.before, b, inUse
	s.blocks[tail.before].after = front
	tail.offset, tail.size, tail.before = tail.offset+size, tail.size-size, front
	return front
}

func (s *Space) merge(b, after Block) {
	head, tail := &s.blocks[b], &s.blocks[after]
	head.size += tail.size
	head.after = tail.after
	s.blocks[tail.after].before = b
	tail.nextFree, s.spare = s.spare, after
}

// relist follows a change in a free range's size, which seldom changes the
// class of a large one.
func (s *Space) relist(b Block) {
	if free := &s.blocks[b]; int32(ClassOf(free.size)) != free.class {
		s.unlist(b)
		s.list(b)
	}
}

func (s *Space) list(b Block) {
	free := &s.blocks[b]
	class := ClassOf(free.size)
	free.class, free.prevFree, free.nextFree = int32(class), 0, s.heads[class]
	s.blocks[free.nextFree].prevFree = b
	s.heads[class] = b
	s.classes.Add(class)
	s.freeRanges++
}

func (s *Space) unlist(b Block) {
	free := &s.blocks[b]
	s.blocks[free.nextFree].prevFree = free.prevFree
	if free.prevFree != 0 {
		s.blocks[free.prevFree].nextFree = free.nextFree
	} else if s.heads[free.class] = free.nextFree; free.nextFree == 0 {
		s.classes.Remove(int(free.class))
	}
	free.class = inUse
	s.freeRanges--
}
