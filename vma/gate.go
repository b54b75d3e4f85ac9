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
	mapped     bool  // new memory is to be mapped at once
	// isAlone says that the caller or the driver wants dedicated memory, and
	// isMeasured that the driver has been asked.
	isAlone, isMeasured bool

	short        bool // VMA asked for memory and did not get it
	contended    bool // because others are making the pool's last blocks
	wantsMeasure bool // because plain memory may do in place of dedicated
	// A block that has room and no mapping: one to map, and one that another goroutine is mapping.
	unmapped, awaited *deviceMemory
}

// scratch is what a call into VMA reads and writes, kept between calls so that
// they allocate nothing. A call that drops the lock takes it along.
type scratch struct {
	terms  terms
	buffer bufferRecipe
	image  imageRecipe
	made   cshim.Created
	batch  bufferBatch
}

// deviceMemory is a VkDeviceMemory.
type deviceMemory struct {
	handle, mapping uint64
	heap            int
	isMapping       bool // which keeps it from the driver
	isOrphan        bool // VMA has done with it meanwhile

	// For keeping it as a spare.
	isPlain             bool
	kind                cshim.MemoryKind
	size, slack, keptAt uint64
}

// returns counts the memory that goes back to the driver from one heap.
type returns struct{ dismissed, begun, done uint64 }

// gate is the allocator as VMA's keeper. VMA calls it with the lock held.
type gate Allocator

func (g *gate) Admit(growth cshim.Growth) cshim.Result {
	a := (*Allocator)(g)
	s := a.scratch
	t := &s.terms
	m := a.chooseLocked(t, growth)
	if m == nil {
		t.short = true
		return cshim.Result(vk.ErrorOutOfDeviceMemory)
	}
	h, isNew := &a.heaps[m.heap], m.handle == 0
	maps := t.mapped && m.mapping == 0 && a.shim.Types[growth.MemoryType].Flags&uint32(vk.MemoryPropertyHostVisibleBit) != 0
	h.growing += growth.Size
	t.pool.countGrowth(+1)
	a.scratch = new(scratch)
	var result cshim.Result
	a.outsideLocked(func() { result = a.furnish(m, growth, maps) })
	a.scratch = s
	t.pool.countGrowth(-1)
	h.growing -= growth.Size

	if result != 0 {
		t.short = true
		return result
	}
	h.spares.noteTake(isNew)
	a.grown, h.memory[m.handle] = true, m
	a.typesInUse |= 1 << growth.MemoryType
	return 0
}

// chooseLocked returns a spare, memory that has yet to be made, or nil to refuse.
func (a *Allocator) chooseLocked(t *terms, growth cshim.Growth) *deviceMemory {
	heap := a.types.heapOf(uint8(growth.MemoryType))
	spares := &a.heaps[heap].spares
	kind, isPlain, isDedicated := growth.Describe()
	if isPlain = isPlain && !t.isAlone && (!isDedicated || spares.isBusy()); isPlain && isDedicated {
		// VMA dedicates whatever is large, which is of use only if the driver says so.
		t.wantsMeasure = t.wantsMeasure || !t.isMeasured
	}
	if !a.allowsLocked(t, heap, growth.Size) {
		return nil
	}
	if isPlain {
		growth.Undedicate()
		most := growth.Size
		if flags := a.shim.Types[growth.MemoryType].Flags; flags&uint32(vk.MemoryPropertyHostVisibleBit|vk.MemoryPropertyHostCoherentBit) != uint32(vk.MemoryPropertyHostVisibleBit) {
			most += most / 4 // elsewhere a flush must end where the memory does
		}
		if m := spares.take(kind, growth.Size, most); m != nil {
			return m
		}
	}
	if !a.affordsLocked(t, heap, growth.Size) {
		return nil
	}
	return &deviceMemory{heap: heap, isPlain: isPlain, kind: kind, size: growth.Size}
}

// furnish makes the driver's calls for memory.
func (a *Allocator) furnish(m *deviceMemory, growth cshim.Growth, maps bool) (result cshim.Result) {
	if m.handle != 0 {
		growth.Grant(m.handle)
	} else {
		m.handle, result = a.shim.Obtain(growth)
	}
	if result == 0 && maps {
		// VMA meets a failure when it asks for the mapping. An import has been made by now.
		m.mapping, _ = a.shim.Map(m.handle)
	}
	return result
}

func (g *gate) find(memory uint64) (m *deviceMemory) {
	for i := 0; m == nil; i++ {
		m = g.heaps[i].memory[memory]
	}
	return m
}

// Mapping refuses a block that has none yet, since the lock cannot be dropped here.
func (g *gate) Mapping(memory uint64) uint64 {
	m, t := g.find(memory), &g.scratch.terms
	switch {
	case m.mapping != 0:
	case m.isMapping:
		t.short, t.awaited = true, m
	case t.unmapped == nil:
		t.short, t.unmapped = true, m
	}
	return m.mapping
}

// mapLocked maps a block that VMA has already.
func (a *Allocator) mapLocked(s *scratch, m *deviceMemory) (result cshim.Result) {
	var mapping uint64
	m.isMapping, a.scratch = true, new(scratch)
	a.outsideLocked(func() { mapping, result = a.shim.Map(m.handle) })
	m.isMapping, m.mapping, a.scratch = false, mapping, s
	if m.isOrphan {
		a.discardLocked(m)
	}
	return result
}

func (g *gate) Dismiss(memory uint64) {
	m := g.find(memory)
	delete(g.heaps[m.heap].memory, memory)
	if m.isOrphan = true; !m.isMapping {
		(*Allocator)(g).discardLocked(m)
	}
}

func (a *Allocator) discardLocked(m *deviceMemory) {
	if !a.heaps[m.heap].spares.keep(m) {
		a.dismissLocked(m)
	}
}

func (a *Allocator) dismissLocked(m *deviceMemory) {
	a.dismissed = append(a.dismissed, m.handle)
	a.heaps[m.heap].returns.dismissed++
}

// allowsLocked reports whether a call may have any memory of that size.
func (a *Allocator) allowsLocked(t *terms, heap int, size uint64) bool {
	if t.pool != nil && a.isSpokenForLocked(t.pool) {
		t.contended = true
		return false
	}
	return !a.closed.Load() && t.unmapped == nil && !t.wantsMeasure && (t.anySize || size >= min(smallResource, a.heaps[heap].leastBlock))
}

// affordsLocked is asked for ever smaller blocks, and then for the resource's own size.
func (a *Allocator) affordsLocked(t *terms, heap int, size uint64) bool {
	h := &a.heaps[heap]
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
