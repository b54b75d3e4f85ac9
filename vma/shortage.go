package vma

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// shortageErrorLocked names what ran out, for a search of those memory types.
func (a *Allocator) shortageErrorLocked(s *search, types []uint8) error {
	isUnsuited := vk.Result(s.result) == vk.ErrorFeatureNotPresent
	switch p := a.pools.Get(s.route.pool); {
	case a.closed.Load():
		return ErrClosed
	case isUnsuited:
		return errNoMemoryType
	case p != nil && p.desc.BlockSize != 0 && s.needs.Size > p.desc.BlockSize:
		return fault.New(ErrOutOfMemory, "%v: it is larger than the blocks of pool %q (%v)", s.result.Err(), p.desc.Name, fault.Bytes(p.desc.BlockSize))
	case p != nil && !s.terms.short && s.flags&cshim.PlaceNoNewBlock == 0 && p.desc.MaxBlocks != 0:
		return fault.New(ErrOutOfMemory, "%v: pool %q is full at its limit of %d blocks", s.result.Err(), p.desc.Name, p.desc.MaxBlocks)
	}
	a.vma.Budgets(&a.budgets)
	if blocks := a.blocksInUseLocked(); blocks >= a.shim.Limits.MaxAllocations {
		return fault.New(ErrTooManyObjects, "the device's limit of %d memory allocations is reached", blocks)
	}
	if s.flags&cshim.PlaceNoNewBlock != 0 {
		return fault.New(ErrOutOfMemory, "%v: no block has room, and NoNewBlock is set", s.result.Err())
	}
	if s.withinBudget {
		return fault.New(ErrOutOfMemory, "%v within the budget", s.result.Err())
	}
	for _, t := range types {
		if i := a.types.heapOf(t); s.needs.TypeBits>>t&1 != 0 && a.isCappedLocked(i, s.needs.Size) {
			return fault.New(ErrOutOfMemory, "%v: HeapLimits allows %v of heap %d, and %v is taken",
				s.result.Err(), fault.Bytes(a.heaps[i].limit), i, fault.Bytes(a.budgetLocked(i, 0).BlockBytes))
		}
	}
	return s.result.Err()
}

// isCappedLocked reports whether a heap's configured limit leaves no room for a block that holds size
// bytes, as of the last reading.
func (a *Allocator) isCappedLocked(heap int, size uint64) bool {
	h := &a.heaps[heap]
	if h.limit == a.shim.Heaps[heap].Size {
		return false
	}
	return saturatedSum(a.budgetLocked(heap, 0).BlockBytes, max(size, min(smallResource, h.leastBlock))) > h.limit
}
