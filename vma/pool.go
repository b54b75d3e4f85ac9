package vma

import (
	"cmp"
	"math"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Pool is a handle to a custom pool: blocks of one memory type, kept apart
// from the rest. Resources join it with [Placement.Pool].
type Pool uint64

// PoolDesc describes a custom pool. Only Name is required.
type PoolDesc struct {
	Name                string
	Memory              MemoryUsage
	Required, Preferred vk.MemoryPropertyFlags
	// MemoryTypes narrows the choice, as from Requirements. Zero allows all.
	MemoryTypes uint32
	// BlockSize fixes the size of each block, which rules out dedicated memory.
	BlockSize uint64
	// MinBlocks are allocated at once and kept. MaxBlocks is unlimited when 0.
	MinBlocks, MaxBlocks int
	// Linear always allocates after the last allocation, for a stack, a ring
	// or an arena that is freed all at once.
	Linear bool
	// Priority is that of all its memory. The default is normal.
	Priority Priority
}

type pool struct {
	desc       PoolDesc
	object     uint64
	memoryType uint8
	users      int // allocations, live or retired
	growing    int // blocks that the driver is making for it, which MaxBlocks must count
	// fits holds the kinds of resource known to accept the pool's memory type,
	// which VMA does not check.
	fits map[cshim.ImageKind]bool
}

// CreatePool creates a custom pool.
func (a *Allocator) CreatePool(desc PoolDesc) (Pool, error) {
	a.mu.Lock()
	defer a.unlockAndTell()
	memoryType, err := a.poolTypeLocked(&desc)
	var object uint64
	if err == nil {
		object, err = a.makePoolLocked(&desc, memoryType)
	}
	if err != nil {
		return 0, namedError("create pool", desc.Name, err)
	}
	id := a.addPoolLocked(&desc, object, memoryType)
	a.noteOriginLocked(key{kindPool, id})
	return Pool(id), nil
}

func (d *PoolDesc) translate(memoryType uint8) cshim.PoolInfo {
	info := cshim.PoolInfo{
		BlockSize: d.BlockSize, MinBlocks: uint64(d.MinBlocks), MaxBlocks: uint64(d.MaxBlocks),
		MemoryType: uint32(memoryType), Priority: d.Priority.value(),
	}
	if d.Linear {
		info.Linear = 1
	}
	return info
}

// makePoolLocked treats the first blocks as any allocation: relief comes before passing the budget.
func (a *Allocator) makePoolLocked(d *PoolDesc, memoryType uint8) (object uint64, err error) {
	s, heap := a.scratch, a.types.heapOf(memoryType)
	block := cmp.Or(d.BlockSize, 8*a.heaps[heap].leastBlock)
	size := min(block, a.heaps[heap].limit)
	try := func(overBudget uint64) bool {
		s.terms = terms{anySize: true, overBudget: overBudget, mapped: d.Memory != GPUOnly}
		object, err = a.vma.CreatePool(d.translate(memoryType), dumpName(d.Name))
		return err == nil || !s.terms.short
	}
	if !try(0) {
		a.relieveLocked(s, Shortage{heap, size * uint64(d.MinBlocks)}, atAnyCost, false, func() bool { return try(0) })
	}
	if err != nil && s.terms.short && !a.closed.Load() && !try(size) {
		needs := cshim.Requirements{Size: block * uint64(d.MinBlocks), TypeBits: 1 << memoryType}
		err = a.shortageErrorLocked(&search{needs: needs, result: cshim.Result(vk.ErrorOutOfDeviceMemory)}, []uint8{memoryType})
	}
	return object, err
}

func (a *Allocator) addPoolLocked(d *PoolDesc, object uint64, memoryType uint8) uint64 {
	id, p := a.pools.Add()
	*p = pool{desc: *d, object: object, memoryType: memoryType, fits: map[cshim.ImageKind]bool{}}
	return id
}

func (p *pool) countGrowth(blocks int) {
	if p != nil {
		p.growing += blocks
	}
}

// isSpokenForLocked reports whether the last blocks that a pool may have are being made.
func (a *Allocator) isSpokenForLocked(p *pool) bool {
	return p.growing > 0 && p.desc.MaxBlocks > 0 && int(a.vma.PoolStats(p.object).Blocks)+p.growing >= p.desc.MaxBlocks
}

func (a *Allocator) poolTypeLocked(d *PoolDesc) (uint8, error) {
	if err := a.checkNew(d.Name); err != nil {
		return 0, err
	}
	if err := a.checkSize(cmp.Or(d.BlockSize, 1), 0); err != nil {
		return 0, err
	}
	if d.MinBlocks < 0 || d.MaxBlocks < 0 || d.MinBlocks > cmp.Or(d.MaxBlocks, a.shim.Limits.MaxAllocations) {
		return 0, fault.Invalid("%d to %d blocks is not a range", d.MinBlocks, d.MaxBlocks)
	}
	ranking, err := a.types.choose(d.Memory, d.Required, d.Preferred)
	if err = cmp.Or(err, d.Priority.check()); err != nil {
		return 0, err
	}
	return ranking.first(cmp.Or(d.MemoryTypes, math.MaxUint32))
}

// DestroyPool destroys a pool. It fails with [ErrInUse] until everything in
// it is destroyed or reclaimed.
func (a *Allocator) DestroyPool(h Pool) error {
	a.mu.Lock()
	defer a.unlock()
	p := a.pools.Get(uint64(h))
	if p == nil {
		return opError("destroy pool", a.missing())
	}
	if p.users > 0 {
		return namedError("destroy pool", p.desc.Name, fault.New(ErrInUse, "it still holds %d allocations", p.users))
	}
	a.destroyPoolLocked(uint64(h), p)
	return nil
}

func (a *Allocator) destroyPoolLocked(id uint64, p *pool) {
	a.vma.DestroyPool(p.object)
	a.pools.Remove(id)
	a.frees++
	delete(a.origins, key{kindPool, id})
}

// PoolStats counts what a pool holds.
func (a *Allocator) PoolStats(h Pool) (MemoryStats, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	p := a.pools.Get(uint64(h))
	if p == nil {
		return MemoryStats{}, opError("pool stats", a.missing())
	}
	return memoryStats(a.vma.PoolStats(p.object)), nil
}

func (a *Allocator) routeToPoolLocked(where *Placement, movable bool, r *route) error {
	p := a.pools.Get(uint64(where.Pool))
	switch {
	case p == nil:
		return fault.New(ErrStale, "its pool is stale")
	case where.Dedicated && p.desc.BlockSize != 0:
		return fault.Invalid("pool %q has a fixed block size, so no dedicated memory", p.desc.Name)
	case movable && p.desc.Linear:
		return fault.Invalid("nothing moves in linear pool %q", p.desc.Name)
	case r.flags&cshim.PlaceMapped != 0 && p.desc.Memory == GPUOnly:
		return fault.Invalid("pool %q is GPUOnly", p.desc.Name)
	case uint32(where.Required)&^a.shim.Types[p.memoryType].Flags != 0:
		return fault.Unsupported("pool %q lacks the required memory flags", p.desc.Name)
	}
	r.pool = uint64(where.Pool)
	if p.desc.Memory != GPUOnly {
		r.flags |= cshim.PlaceMapped
	}
	return nil
}

// bufferKind files a buffer among the kinds of image, under no format.
func bufferKind(usage uint32) cshim.ImageKind { return cshim.ImageKind{Usage: usage} }

func (a *Allocator) fitPoolLocked(h Pool, kind cshim.ImageKind, measure func() cshim.Requirements) error {
	p := a.pools.Get(uint64(h))
	if p.fits[kind] {
		return nil
	}
	needs := measure()
	err := cmp.Or(needs.Result.Err(), checkType(p.memoryType, needs.TypeBits))
	p.fits[kind] = err == nil
	return err
}
