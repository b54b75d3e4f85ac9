package vma

import (
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// VirtualBlock allocates offsets in a space that has no memory behind it:
// elements of one large buffer, say. It needs no device and no Close. It is
// not safe for concurrent use.
type VirtualBlock struct {
	space  *tlsf.Space
	pieces handle.Table[piece]
}

// VirtualRange is a handle to part of a VirtualBlock.
type VirtualRange uint64

// NewVirtualBlock returns an empty block of size units, at most 2^62.
func NewVirtualBlock(size uint64) (*VirtualBlock, error) {
	if size == 0 || size > tlsf.MaxSize {
		return nil, opError("new virtual block", fault.Invalid("size %d is out of range", size))
	}
	return &VirtualBlock{space: tlsf.New(size, 1)}, nil
}

// Alloc takes size units at a multiple of alignment, which is zero or a power
// of two. It takes constant time unless the block is nearly full, and fails
// with [ErrOutOfMemory] only if no gap holds the request.
func (b *VirtualBlock) Alloc(size, alignment uint64) (_ VirtualRange, offset uint64, err error) {
	var block tlsf.Block
	if size == 0 {
		err = fault.Invalid("the size is 0")
	} else if err = checkAlignment(alignment); err == nil && size <= b.space.Size() {
		if block, offset = b.space.Alloc(size, max(alignment, 1)); block == 0 {
			block, offset = b.space.Search(size, max(alignment, 1))
		}
	}
	if block == 0 {
		if err == nil {
			err = fault.New(ErrOutOfMemory, "no free range holds %d", size)
		}
		return 0, 0, opError("allocate from virtual block", err)
	}
	id, p := b.pieces.Add()
	*p = piece{offset: offset, size: size, block: block}
	return VirtualRange(id), offset, nil
}

// Range resolves a handle.
func (b *VirtualBlock) Range(h VirtualRange) (offset, size uint64, err error) {
	p := b.pieces.Get(uint64(h))
	if p == nil {
		return 0, 0, opError("resolve virtual range", ErrStale)
	}
	return p.offset, p.size, nil
}

// Free returns a range.
func (b *VirtualBlock) Free(h VirtualRange) error {
	p := b.pieces.Get(uint64(h))
	if p == nil {
		return opError("free virtual range", ErrStale)
	}
	b.space.Free(p.block)
	b.pieces.Remove(uint64(h))
	return nil
}

// Clear frees every range.
func (b *VirtualBlock) Clear() {
	for id, p := range b.pieces.All() {
		b.space.Free(p.block)
		b.pieces.Remove(id)
	}
}

// Stats counts the ranges.
func (b *VirtualBlock) Stats() MemoryStats { return spaceStats(b.space, b.pieces.Len()) }

func spaceStats(s *tlsf.Space, allocations int) MemoryStats {
	return MemoryStats{1, allocations, s.Size(), s.Used(), s.FreeRanges(), s.LargestFree()}
}
