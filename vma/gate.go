package vma

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
)

// smallResource is the size below which a resource shares a block however
// short memory is, so that small ones never use up the device's allocations.
const smallResource = 256 << 10

// terms say what new memory one call into VMA may take, and record what came of it.
type terms struct {
	// overBudget is the size of the resource if its heap may pass the budget
	// for it, and then by no more than it takes to hold that.
	overBudget uint64
	anySize    bool  // even a small resource may have memory of its own
	pool       *pool // the custom pool, if any

	short     bool // VMA asked for memory and did not get it
	contended bool // because others are making the pool's last blocks
}

// scratch is what a call into VMA reads and writes, kept between calls so that
// they allocate nothing. A call that drops the lock takes it along.
type scratch struct {
	terms  terms
	buffer cshim.BufferInfo
	image  imageRecipe
	made   cshim.Created
	batch  bufferBatch
}

// deviceMemory is a VkDeviceMemory.
type deviceMemory struct {
	handle uint64
}

// returns counts the memory that goes back to the driver from one heap.
type returns struct{ dismissed, begun, done uint64 }

// gate is the allocator as VMA's keeper. VMA calls it with the lock held.
type gate Allocator

func (g *gate) Admit(growth cshim.Growth) cshim.Result {
	a := (*Allocator)(g)
	s, heap := a.scratch, a.types.heapOf(uint8(growth.MemoryType))
	t := &s.terms
	if !a.admitsLocked(t, heap, growth.Size) {
		t.short = true
		return cshim.Result(vk.ErrorOutOfDeviceMemory)
	}
	a.heaps[heap].growing += growth.Size
	t.pool.countGrowth(+1)
	a.scratch = new(scratch)
	var result cshim.Result
	m := new(deviceMemory)
	a.outsideLocked(func() { m.handle, result = a.shim.Obtain(growth) })
	a.scratch = s
	t.pool.countGrowth(-1)
	a.heaps[heap].growing -= growth.Size

	if result != 0 {
		t.short = true
	} else {
		a.grown, a.heaps[heap].memory[m.handle] = true, m
		a.typesInUse |= 1 << growth.MemoryType
	}
	return result
}

func (g *gate) Dismiss(memory uint64) {
	g.dismissed = append(g.dismissed, memory)
	for i := range g.heaps {
		if h := &g.heaps[i]; h.memory[memory] != nil {
			delete(h.memory, memory)
			h.returns.dismissed++
		}
	}
}

// admitsLocked is asked for ever smaller blocks, and then for the resource's own size.
func (a *Allocator) admitsLocked(t *terms, heap int, size uint64) bool {
	h := &a.heaps[heap]
	switch {
	case t.pool != nil && a.isSpokenForLocked(t.pool):
		t.contended = true
		return false
	case a.closed.Load(), !t.anySize && size < min(smallResource, h.leastBlock):
		return false
	}
	// VMA has counted the request already.
	switch b := a.readBudgetsLocked(heap, size); {
	case a.blocksInUseLocked() > a.shim.Limits.MaxAllocations, b.BlockBytes > h.limit:
		return false
	case b.Usage <= b.Budget:
		return true
	}
	return t.overBudget != 0 && (size <= max(h.leastBlock, t.overBudget) || t.pool != nil && t.pool.desc.BlockSize != 0)
}

// outsideLocked drops the lock for something slow, and gives the driver the
// memory that VMA has done with. Close waits for it.
func (a *Allocator) outsideLocked(slow func()) {
	dismissed := a.dismissed
	a.dismissed = nil
	a.outside++
	a.returning += len(dismissed)
	var shares [cshim.MaxHeaps]uint64
	for i := range a.heaps {
		r := &a.heaps[i].returns
		shares[i], r.begun = r.dismissed-r.begun, r.dismissed
	}
	a.mu.Unlock()
	a.shim.Return(dismissed)
	slow()
	a.mu.Lock()
	a.outside--
	a.returning -= len(dismissed)
	for i := range a.heaps {
		a.heaps[i].returns.done += shares[i]
	}
	a.back.Broadcast()
}

// awaitReturnsLocked waits for as much of a heap's memory as others are giving back
// now, and reports whether there was any.
func (a *Allocator) awaitReturnsLocked(s *scratch, heap int) bool {
	r := &a.heaps[heap].returns
	begun, waits := r.begun, r.done < r.begun
	a.awaitLocked(s, func() bool { return r.done >= begun })
	return waits
}

// unlock ends a call that may have freed device memory.
func (a *Allocator) unlock() {
	if len(a.dismissed) > 0 {
		a.outsideLocked(func() {})
	}
	a.mu.Unlock()
}

// unlockAndTell ends a call that may have taken some.
func (a *Allocator) unlockAndTell() {
	if !a.grown || a.closed.Load() {
		a.unlock()
		return
	}
	a.grown = false
	news := a.reviewBudgetsLocked()
	a.unlock()
	a.watchers.tell(news)
}
