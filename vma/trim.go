package vma

import (
	"cmp"
	"math"

	"github.com/vkdepot/vkdepot/cshim"
)

// trimmer frees the empty block that VMA keeps in each pool.
type trimmer struct {
	groups []cshim.BlockGroup // kept between calls
	frees  uint64             // the allocator's, at the last frame
	quiet  int                // frames since that changed
}

// trimLocked frees the empty blocks of a set of heaps.
func (a *Allocator) trimLocked(heaps uint32) {
	groups := a.trimmer.groups[:0]
	add := func(memoryType uint8, pool, blockSize uint64) {
		if heap := a.types.heapOf(memoryType); (heaps>>heap)&(a.typesInUse>>memoryType)&1 != 0 {
			groups = append(groups, cshim.BlockGroup{Pool: pool, Least: cmp.Or(blockSize, a.heaps[heap].leastBlock), MemoryType: uint32(memoryType)})
		}
	}
	for t := range uint8(len(a.types.all)) {
		add(t, 0, 0)
	}
	for _, p := range a.pools.All() {
		if !p.desc.Linear {
			add(p.memoryType, p.object, p.desc.BlockSize)
		}
	}
	a.trimmer.groups = groups
	a.vma.Trim(groups)
	a.trimSparesLocked(heaps)
}

// ageLocked counts a frame. The empty blocks are there for memory that comes and
// goes, so they go once nothing has for a while.
func (a *Allocator) ageLocked() {
	const patience = 64
	a.ageSparesLocked()
	t := &a.trimmer
	if t.frees != a.frees {
		t.frees, t.quiet = a.frees, 0
	}
	if t.quiet++; t.quiet == patience && t.frees > 0 {
		a.trimLocked(math.MaxUint32)
	}
}
