package vma

import (
	"strings"

	"github.com/vkdepot/vkdepot/cshim"
)

// MemoryStats counts blocks, and the allocations cut from them.
type MemoryStats struct {
	Blocks, Allocations         int
	BlockBytes, AllocationBytes uint64
	// Many free ranges, the largest of them small, mean fragmentation.
	FreeRanges       int
	LargestFreeRange uint64
}

func memoryStats(s cshim.Stats) MemoryStats {
	return MemoryStats{int(s.Blocks), int(s.Allocations), s.BlockBytes, s.AllocationBytes, int(s.FreeRanges), s.LargestFreeRange}
}

func (s *MemoryStats) add(more MemoryStats) {
	s.Blocks += more.Blocks
	s.Allocations += more.Allocations
	s.BlockBytes += more.BlockBytes
	s.AllocationBytes += more.AllocationBytes
	s.FreeRanges += more.FreeRanges
	s.LargestFreeRange = max(s.LargestFreeRange, more.LargestFreeRange)
}

// Stats describes an allocator. Each of its blocks is a VkDeviceMemory.
type Stats struct {
	Total                            MemoryStats
	Heaps                            []MemoryStats
	Buffers, Images, Views, Samplers int // live handles
	Retired                          int // resources that wait for Reclaim
	// SpilledBytes belong in video memory, and lie in system memory for lack of room.
	SpilledBytes uint64
}

// Stats walks every block, so it is for tools rather than for each frame. It
// is zero after Close.
func (a *Allocator) Stats() Stats {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed.Load() {
		return Stats{}
	}
	s := Stats{
		Buffers: a.buffers.Len(), Images: a.images.Len(), Views: a.views.Len(), Samplers: a.samplers.Len(),
		Retired: a.retired.Len(),
	}
	var heaps [cshim.MaxHeaps]cshim.Stats
	a.vma.HeapStats(&heaps)
	for i, heap := range heaps[:len(a.shim.Heaps)] {
		s.SpilledBytes += a.heaps[i].spilled
		s.Heaps = append(s.Heaps, memoryStats(heap))
		s.Total.add(memoryStats(heap))
	}
	return s
}

// DumpJSON returns VMA's detailed map of every block, with the resources' names.
func (a *Allocator) DumpJSON() ([]byte, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed.Load() {
		return nil, opError("dump", ErrClosed)
	}
	// Only the dump needs the names in VMA, so they cross now and not at creation.
	var allocations []uint64
	var names []string
	for _, t := range a.tenantsLocked() {
		allocations, names = append(allocations, t.allocation), append(names, dumpName(t.name))
	}
	a.vma.Budgets(&a.budgets)
	told := new([cshim.MaxHeaps]cshim.Budget)
	for i := range a.heaps {
		b := a.budgetLocked(i, 0)
		told[i].Usage, told[i].Budget = b.Usage, b.Budget
	}
	return a.vma.Dump(told, allocations, names), nil
}

// dumpName replaces what VMA's JSON writer cannot take: invalid UTF-8, and
// the control characters that have no short escape.
func dumpName(name string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' && !strings.ContainsRune("\b\f\n\r\t", r) {
			return '\uFFFD'
		}
		return r
	}, name)
}

// tenant is the owner of one of VMA's allocations.
type tenant struct {
	key              key // zero if retired
	name             string
	allocation, pool uint64
	mobility         mobility
}

func (a *Allocator) tenantsLocked() (all []tenant) {
	add := func(k key, name string, b *backing) {
		if b.allocation != 0 && !b.aliased {
			all = append(all, tenant{k, name, b.allocation, b.parent, b.mobility})
		}
	}
	for id, b := range a.buffers.All() {
		add(key{kindBuffer, id}, b.name, &b.backing)
	}
	for id, im := range a.images.All() {
		add(key{kindImage, id}, im.desc.Name, &im.backing)
	}
	for id, raw := range a.allocations.All() {
		add(key{kindAllocation, id}, raw.name, &raw.backing)
	}
	for _, r := range a.retired.All() {
		add(key{}, r.name, &backing{allocation: r.garbage.Allocation, parent: r.pool})
	}
	return all
}
