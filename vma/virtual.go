package vma

import (
	"math"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// VirtualBlock allocates offsets in a space that has no memory behind it:
// elements of one large buffer, say. It needs no device and no Close. It is
// not safe for concurrent use.
type VirtualBlock struct{ space *tlsf.Space }

// VirtualRange is a handle to part of a VirtualBlock.
type VirtualRange uint64

// NewVirtualBlock returns an empty block of size units, at most 2^62.
func NewVirtualBlock(size uint64) (*VirtualBlock, error) {
	if size == 0 || size > tlsf.MaxSize {
		return nil, opError("new virtual block", fault.Invalid("size %d is out of range", size))
	}
	return &VirtualBlock{space: tlsf.NewFrom(size, 1, handle.FirstGeneration(math.MaxUint32))}, nil
}

// Alloc takes size units at a multiple of alignment, which is zero or a power
// of two up to 2^62. It takes constant time unless the block is nearly full, and
// fails with [ErrOutOfMemory] only if no gap holds the request.
func (b *VirtualBlock) Alloc(size, alignment uint64) (_ VirtualRange, offset uint64, err error) {
	var block tlsf.Block
	if size-1 < b.space.Size() && isVirtualAlignment(alignment) {
		if block, offset = b.space.Alloc(size, max(alignment, 1)); block == 0 {
			block, offset = b.space.Search(size, max(alignment, 1))
		}
	}
	if block == 0 {
		return 0, 0, virtualRefusal(size, alignment)
	}
	return VirtualRange(handle.Make(uint32(block), b.space.Generation(block))), offset, nil
}

func isVirtualAlignment(n uint64) bool { return n&(n-1) == 0 && n <= tlsf.MaxSize }

func virtualRefusal(size, alignment uint64) error {
	err := fault.New(ErrOutOfMemory, "no free range holds %d", size)
	if size == 0 {
		err = fault.Invalid("the size is 0")
	} else if !isVirtualAlignment(alignment) {
		err = fault.Invalid("alignment %d is not a power of two up to 2^62", alignment)
	}
	return opError("allocate from virtual block", err)
}

func (b *VirtualBlock) find(h VirtualRange) (tlsf.Block, bool) {
	block := tlsf.Block(handle.Index(uint64(h)))
	return block, b.space.Holds(block, handle.Generation(uint64(h)))
}

// Range resolves a handle.
func (b *VirtualBlock) Range(h VirtualRange) (offset, size uint64, err error) {
	block, ok := b.find(h)
	if !ok {
		return 0, 0, opError("resolve virtual range", ErrStale)
	}
	offset, size = b.space.Range(block)
	return offset, size, nil
}

// Free returns a range.
func (b *VirtualBlock) Free(h VirtualRange) error {
	block, ok := b.find(h)
	if !ok {
		return opError("free virtual range", ErrStale)
	}
	b.space.Free(block)
	return nil
}

// Clear frees every range.
func (b *VirtualBlock) Clear() { b.space.Clear() }

// Stats counts the ranges.
func (b *VirtualBlock) Stats() MemoryStats { return spaceStats(b.space) }

func spaceStats(s *tlsf.Space) MemoryStats {
	return MemoryStats{1, s.Len(), s.Size(), s.Used(), s.FreeRanges(), s.LargestFree()}
}
