package vma

import (
	"cmp"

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
}

type pool struct {
	desc       PoolDesc
	object     uint64
	memoryType uint8
	users      int // allocations, live or retired
	// fits holds the kinds of resource known to accept the pool's memory type,
	// which VMA does not check.
	fits map[cshim.ImageKind]bool
}

// CreatePool creates a custom pool.
func (a *Allocator) CreatePool(desc PoolDesc) (Pool, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	memoryType, err := a.poolTypeLocked(&desc)
	var object uint64
	if err == nil {
		info := cshim.PoolInfo{
			BlockSize: desc.BlockSize, MinBlocks: uint64(desc.MinBlocks), MaxBlocks: uint64(desc.MaxBlocks), MemoryType: memoryType,
		}
		if desc.Linear {
			info.Linear = 1
		}
		object, err = a.vma.CreatePool(info, dumpName(desc.Name))
	}
	if err != nil {
		return 0, namedError("create pool", desc.Name, err)
	}
	id, p := a.pools.Add()
	*p = pool{desc: desc, object: object, memoryType: uint8(memoryType), fits: map[cshim.ImageKind]bool{}}
	a.noteOriginLocked(key{kindPool, id})
	return Pool(id), nil
}

func (a *Allocator) poolTypeLocked(d *PoolDesc) (uint32, error) {
	if err := a.checkNew(d.Name); err != nil {
		return 0, err
	}
	if err := a.checkSize(cmp.Or(d.BlockSize, 1), 0); err != nil {
		return 0, err
	}
	if d.MinBlocks < 0 || d.MaxBlocks < 0 || d.MinBlocks > cmp.Or(d.MaxBlocks, a.shim.Limits.MaxAllocations) {
		return 0, fault.Invalid("%d to %d blocks is not a range", d.MinBlocks, d.MaxBlocks)
	}
	var where cshim.Placement
	if err := a.types.choose(d.Memory, d.Required, d.Preferred, &where); err != nil {
		return 0, err
	}
	if d.MemoryTypes != 0 {
		where.TypeBits &= d.MemoryTypes
	}
	return a.vma.FindMemoryType(where)
}

// DestroyPool destroys a pool. It fails with [ErrInUse] until everything in
// it is destroyed or reclaimed.
func (a *Allocator) DestroyPool(h Pool) error {
	a.mu.Lock()
	defer a.mu.Unlock()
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

func (a *Allocator) placeInPoolLocked(where *Placement, movable bool, out *cshim.Placement) error {
	p := a.pools.Get(uint64(where.Pool))
	switch {
	case p == nil:
		return fault.New(ErrStale, "its pool is stale")
	case where.Dedicated && p.desc.BlockSize != 0:
		return fault.Invalid("pool %q has a fixed block size, so no dedicated memory", p.desc.Name)
	case movable && p.desc.Linear:
		return fault.Invalid("nothing moves in linear pool %q", p.desc.Name)
	case out.Flags&cshim.PlaceMapped != 0 && p.desc.Memory == GPUOnly:
		return fault.Invalid("pool %q is GPUOnly", p.desc.Name)
	case out.Required&^a.shim.Types[p.memoryType].Flags != 0:
		return fault.Unsupported("pool %q lacks the required memory flags", p.desc.Name)
	}
	out.Pool = p.object
	if p.desc.Memory != GPUOnly {
		out.Flags |= cshim.PlaceMapped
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
