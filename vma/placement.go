package vma

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// MemoryUsage says who reads and writes a resource, which decides its memory.
type MemoryUsage uint8

const (
	// GPUOnly is device-local and not mapped. It leaves a small BAR heap
	// alone, and falls back to system memory when device memory is full.
	GPUOnly MemoryUsage = iota
	// CPUToGPU is mapped memory that the CPU writes and shaders read,
	// device-local if it can be. Reading it back is very slow.
	CPUToGPU
	// GPUToCPU is mapped memory for reading back, cached if it can be.
	GPUToCPU
	// Staging is mapped host memory to copy from, never in a small BAR heap.
	Staging
)

// Placement is the finer control over a resource's memory. The zero Placement
// leaves it to the allocator.
type Placement struct {
	// Required and Preferred add to the flags that the MemoryUsage implies.
	Required, Preferred vk.MemoryPropertyFlags
	// Dedicated asks for a VkDeviceMemory of its own.
	Dedicated bool
	// WithinBudget fails with ErrOutOfMemory rather than go over a heap's budget.
	WithinBudget bool
	// NoNewBlock fails with ErrOutOfMemory rather than allocate a VkDeviceMemory.
	NoNewBlock bool

	// Pool takes the memory from a custom pool, whose MemoryUsage then applies.
	Pool Pool

	// Alias puts the resource at AliasOffset in a raw allocation, which others
	// may share. It excludes all the other fields.
	Alias       Allocation
	AliasOffset uint64
}

const (
	deviceLocal  = uint32(vk.MemoryPropertyDeviceLocalBit)
	hostVisible  = uint32(vk.MemoryPropertyHostVisibleBit)
	hostCoherent = uint32(vk.MemoryPropertyHostCoherentBit)
	hostCached   = uint32(vk.MemoryPropertyHostCachedBit)
	lazy         = uint32(vk.MemoryPropertyLazilyAllocatedBit)
	protected    = uint32(vk.MemoryPropertyProtectedBit)
)

// memoryTypes holds sets of memory types, a bit for each.
type memoryTypes struct {
	usable, lazy, smallBAR, coherent uint32
}

func classifyTypes(d *cshim.Device) (m memoryTypes) {
	// A small BAR is a device-local heap that is all mappable, beside a larger one.
	var largestLocal uint64
	hidden := make([]bool, len(d.Heaps))
	for _, t := range d.Types {
		if t.Flags&deviceLocal != 0 {
			largestLocal = max(largestLocal, d.Heaps[t.Heap].Size)
		}
		hidden[t.Heap] = hidden[t.Heap] || t.Flags&hostVisible == 0
	}
	for i, t := range d.Types {
		bit := uint32(1) << i
		switch {
		case t.Flags&lazy != 0:
			m.lazy |= bit
		case t.Flags&protected == 0:
			m.usable |= bit
		}
		if t.Flags&deviceLocal != 0 && !hidden[t.Heap] && d.Heaps[t.Heap].Size < largestLocal {
			m.smallBAR |= bit
		}
		if t.Flags&hostCoherent != 0 {
			m.coherent |= bit
		}
	}
	return m
}

// choose fills in which memory types may serve, and which are best. Among
// equals VMA takes the first, and Vulkan lists the plainest first: that keeps
// Staging in host memory and GPUOnly out of mappable memory.
func (m *memoryTypes) choose(usage MemoryUsage, required, preferred vk.MemoryPropertyFlags, out *cshim.Placement) error {
	out.Required, out.Preferred, out.TypeBits = uint32(required), uint32(preferred), m.usable
	asked := out.Required | out.Preferred
	if asked&lazy != 0 {
		out.TypeBits |= m.lazy
	}
	switch usage {
	case GPUOnly:
		out.Preferred |= deviceLocal
		if asked&hostVisible == 0 {
			out.TypeBits &^= m.smallBAR
		}
		return nil
	case CPUToGPU:
		out.Preferred |= deviceLocal | hostCoherent
	case GPUToCPU:
		out.Preferred |= hostCached
	case Staging:
		out.Preferred |= hostCoherent
		out.TypeBits &^= m.smallBAR
	default:
		return fault.Invalid("unknown memory usage %d", usage)
	}
	out.Required |= hostVisible
	out.Flags |= cshim.PlaceMapped
	return nil
}

// placeLocked checks a placement and translates it for VMA. An alias is
// checked against the resource's requirements afterwards, by fitAliasLocked.
func (a *Allocator) placeLocked(usage MemoryUsage, p *Placement, movable bool, out *cshim.Placement) error {
	if err := a.types.choose(usage, p.Required, p.Preferred, out); err != nil {
		return err
	}
	if p.Alias != 0 || p.AliasOffset != 0 {
		return a.placeAliasLocked(p, movable, out)
	}
	if p.Dedicated {
		if p.NoNewBlock {
			return fault.Invalid("dedicated memory is a new block")
		}
		out.Flags |= cshim.PlaceDedicated
	}
	if p.WithinBudget {
		out.Flags |= cshim.PlaceWithinBudget
	}
	if p.NoNewBlock {
		out.Flags |= cshim.PlaceNoNewBlock
	}
	if p.Pool != 0 {
		if err := a.placeInPoolLocked(p, movable, out); err != nil {
			return err
		}
	}
	if movable && out.Flags&cshim.PlaceMapped != 0 {
		return fault.Invalid("a mapped resource cannot be movable")
	}
	return nil
}

// backing is the memory behind a buffer, an image or a raw allocation.
type backing struct {
	allocation uint64 // VMA's; zero for an external image
	parent     uint64 // the Allocation if aliased, else the Pool or zero
	offset     uint64 // within the allocation
	memoryType uint8
	aliased    bool
	movable    bool
}

// backLocked records where something new lies, and counts it against its parent.
func (a *Allocator) backLocked(b *backing, p *Placement, made *cshim.Created) {
	b.allocation, b.parent, b.memoryType = made.Allocation, uint64(p.Pool), uint8(made.MemoryType)
	if p.Pool != 0 {
		a.pools.Get(b.parent).users++
	}
	if p.Alias != 0 {
		parent := a.allocations.Get(uint64(p.Alias))
		parent.aliases++
		*b = backing{parent.allocation, uint64(p.Alias), p.AliasOffset, parent.memoryType, true, false}
		if parent.mapped != 0 {
			made.Mapped = parent.mapped + p.AliasOffset
		}
	}
}

// allocationErrorLocked explains a failure. VMA reports the limit on
// allocations as a lack of memory.
func (a *Allocator) allocationErrorLocked(result cshim.Result) error {
	if vk.Result(result) == vk.ErrorOutOfDeviceMemory || vk.Result(result) == vk.ErrorTooManyObjects {
		a.vma.Budgets(&a.budgets)
		blocks := 0
		for _, heap := range a.budgets[:len(a.shim.Heaps)] {
			blocks += int(heap.Stats.Blocks)
		}
		if blocks >= a.shim.Limits.MaxAllocations {
			return fault.New(ErrTooManyObjects, "the device's limit of %d memory allocations is reached", blocks)
		}
	}
	return result.Err()
}

func (a *Allocator) checkSize(size, alignment uint64) error {
	limit := a.shim.Limits.MaxAllocationSize
	switch {
	case size == 0:
		return fault.Invalid("the size is 0")
	case size > limit:
		return fault.Invalid("the size is past the device's limit of %v", fault.Bytes(limit))
	}
	return checkAlignment(alignment)
}

func checkAlignment(alignment uint64) error {
	if alignment&(alignment-1) != 0 || alignment > 1<<32 {
		return fault.Invalid("alignment %d is not a power of two up to 4 GiB", alignment)
	}
	return nil
}
