package vma

import (
	"fmt"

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
	within, size := "", s.needs.Size
	if s.withinBudget {
		within = " within the budget"
	}
	if p := a.pools.Get(s.route.pool); p != nil {
		size = max(size, p.desc.BlockSize)
	}
	for _, t := range types {
		if cause := a.limitInTheWayLocked(a.types.heapOf(t), size); cause != "" && s.needs.TypeBits>>t&1 != 0 {
			return fault.New(ErrOutOfMemory, "%v%s: %s", s.result.Err(), within, cause)
		}
	}
	if s.withinBudget {
		return fault.New(ErrOutOfMemory, "%v%s", s.result.Err(), within)
	}
	return s.result.Err()
}

// limitInTheWayLocked describes a heap's configured limit if, as of the last
// reading, that leaves no room for a block that holds size bytes.
func (a *Allocator) limitInTheWayLocked(heap int, size uint64) string {
	h, taken := &a.heaps[heap], a.budgetLocked(heap, 0).BlockBytes
	size = max(size, min(smallResource, h.leastBlock))
	if h.limit == a.shim.Heaps[heap].Size || saturatedSum(taken, size) <= h.limit {
		return ""
	}
	return fmt.Sprintf("HeapLimits allows %v of heap %d, %v is taken, and it needs %v",
		fault.Bytes(h.limit), heap, fault.Bytes(taken), fault.Bytes(size))
}
