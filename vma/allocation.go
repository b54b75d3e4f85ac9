package vma

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// Allocation is a handle to raw memory, on which buffers and images can be
// aliased with [Placement.Alias]. It cannot be destroyed before they are.
type Allocation uint64

// Requirements is what a resource asks of its memory.
type Requirements struct {
	Size, Alignment uint64
	MemoryTypes     uint32 // a bit for each type that will do
}

// Union returns requirements that serve both r and other, at the same offset.
func (r Requirements) Union(other Requirements) Requirements {
	return Requirements{max(r.Size, other.Size), max(r.Alignment, other.Alignment), r.MemoryTypes & other.MemoryTypes}
}

// BufferRequirements returns what such a buffer would need.
func (a *Allocator) BufferRequirements(desc BufferDesc) (Requirements, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var info cshim.BufferInfo
	if err := a.shapeBufferLocked(&desc, &info); err != nil {
		return Requirements{}, namedError("measure buffer", desc.Name, err)
	}
	needs := a.vma.BufferRequirements(&info)
	needs.Alignment = max(needs.Alignment, info.Alignment)
	return measured("measure buffer", desc.Name, needs)
}

// ImageRequirements returns what such an image would need. Unless it is Movable,
// and so no alias, that is whole pages of Limits.BufferImageGranularity, so that
// a buffer can lie beside it.
func (a *Allocator) ImageRequirements(desc ImageDesc) (Requirements, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var info cshim.ImageInfo
	if err := a.shapeOwnImageLocked(&desc, &info); err != nil {
		return Requirements{}, namedError("measure image", desc.Name, err)
	}
	needs := a.vma.ImageRequirements(&info)
	if page := a.shim.Limits.BufferImageGranularity; !desc.Movable {
		needs.Size, needs.Alignment = tlsf.AlignUp(needs.Size, page), max(needs.Alignment, page)
	}
	return measured("measure image", desc.Name, needs)
}

func measured(op, name string, needs cshim.Requirements) (Requirements, error) {
	if err := needs.Result.Err(); err != nil {
		return Requirements{}, namedError(op, name, err)
	}
	return Requirements{needs.Size, needs.Alignment, needs.TypeBits}, nil
}

// AllocationDesc describes raw memory. Name and Requirements are required.
type AllocationDesc struct {
	Name         string
	Requirements Requirements
	Memory       MemoryUsage
	Placement    Placement
}

// AllocationInfo is what an Allocation stands for.
type AllocationInfo struct {
	Name         string
	Memory       vk.DeviceMemory // usually shared with others
	Offset, Size uint64
	// MemoryType indexes Properties.MemoryTypes.
	MemoryType int
}

type allocation struct {
	name           string
	block, start   uint64
	size, mapped   uint64
	retiredAliases int
	backing
}

// Allocate takes raw memory.
func (a *Allocator) Allocate(desc AllocationDesc) (Allocation, error) {
	a.mu.Lock()
	defer a.unlockAndTell()
	needs := cshim.Requirements{
		Size: desc.Requirements.Size, Alignment: max(desc.Requirements.Alignment, 1), TypeBits: desc.Requirements.MemoryTypes,
	}
	var where cshim.Placement
	var r route
	var found site
	var made cshim.Created
	sharing, imported := a.sharingLocked(&desc.Placement)
	err := a.describeAllocationLocked(&desc, &r)
	if err == nil {
		found, err = a.supplyLocked(&r, &where,
			func() cshim.Result { made = a.vma.AllocateShared(needs, where, sharing, imported); return made.Result },
			func() cshim.Requirements { return needs })
	}
	if err != nil {
		return 0, sizedError("allocate", desc.Name, needs.Size, err)
	}
	at := a.locateLocked(made.Allocation)
	id, raw := a.allocations.Add()
	a.backLocked(key{kindAllocation, id}, &raw.backing, &desc.Placement, &r, found, &made)
	raw.name, raw.block, raw.start, raw.size, raw.mapped = desc.Name, at.Block, at.Offset, needs.Size, made.Mapped
	a.noteOriginLocked(key{kindAllocation, id})
	return Allocation(id), nil
}

func (a *Allocator) describeAllocationLocked(d *AllocationDesc, r *route) error {
	if err := a.checkNew(d.Name); err != nil {
		return err
	}
	if err := a.checkSize(d.Requirements.Size, d.Requirements.Alignment); err != nil {
		return err
	}
	if d.Placement.Alias != 0 {
		return fault.Invalid("raw memory cannot be an alias")
	}
	if d.Requirements.MemoryTypes == 0 {
		return fault.Invalid("the requirements allow no memory type")
	}
	if err := a.routeLocked(d.Memory, &d.Placement, false, PriorityNormal, r, new(cshim.Placement)); err != nil {
		return err
	}
	if d.Placement.Import != nil {
		return a.fitImport(d.Placement.Import, cshim.Requirements{Size: d.Requirements.Size, TypeBits: d.Requirements.MemoryTypes}, r)
	}
	if d.Placement.Pool != 0 {
		return checkType(a.pools.Get(uint64(d.Placement.Pool)).memoryType, d.Requirements.MemoryTypes)
	}
	return nil
}

func (a *Allocator) locateLocked(allocation uint64) cshim.Location {
	at := []cshim.Location{{Allocation: allocation}}
	a.vma.Locate(at)
	return at[0]
}

// Allocation resolves a handle, without a lock or a call into C.
func (a *Allocator) Allocation(h Allocation) (AllocationInfo, error) {
	var raw allocation
	if !a.allocations.Read(uint64(h), &raw) {
		return AllocationInfo{}, opError("resolve allocation", a.missing())
	}
	return AllocationInfo{raw.name, cshim.As[vk.DeviceMemory](raw.block), raw.start, raw.size, int(raw.memoryType)}, nil
}

func checkType(memoryType uint8, allowed uint32) error {
	if allowed&(1<<memoryType) == 0 {
		return fault.Unsupported("it cannot live in memory type %d", memoryType)
	}
	return nil
}
