package vma

import (
	"cmp"
	"math/bits"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// MemoryUsage says who reads and writes a resource, which decides its memory.
type MemoryUsage uint8

const (
	// GPUOnly is device-local and not mapped. It leaves a small BAR heap
	// alone, and spills to system memory when device memory is full.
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

	// Priority is that of its memory. In a custom pool the pool's applies.
	Priority Priority

	// Export gives it memory of its own that [Allocator.Export] can share.
	Export bool
	// Import gives it memory that was exported. Describe it as the exporter did:
	// as the same buffer or image, or as raw memory of that size.
	Import *SharedMemory
}

// lasts reports whether it names nothing that can end, so that checking it once is enough.
func (p *Placement) lasts() bool { return p.Pool == 0 && p.Alias == 0 && p.Import == nil }

// Priority says which memory the driver should keep in video memory when it
// has to page some out. It needs the feature MemoryPriority, and does nothing without it.
type Priority uint8

// The priorities, which Vulkan gets as 0.25, 0.5 and 1.
const (
	// PriorityDefault is high for an attachment, and otherwise normal.
	PriorityDefault Priority = iota
	PriorityLow
	PriorityNormal
	PriorityHigh
)

func (p Priority) String() string {
	if p > PriorityHigh {
		return "unknown"
	}
	return [...]string{"default", "low", "normal", "high"}[p]
}

func (p Priority) value() float32 { return [...]float32{0.5, 0.25, 0.5, 1}[p&3] }

func (p Priority) check() error {
	if p > PriorityHigh {
		return fault.Invalid("unknown priority %d", p)
	}
	return nil
}

// QueueFamilies is a set of queue families, with bit i for family i. A resource
// that names two or more is shared between them with no transfer of ownership,
// which can cost an image its compression.
type QueueFamilies uint32

func (a *Allocator) checkFamilies(f QueueFamilies) error {
	if count := len(a.shim.Families); uint64(f)>>count != 0 {
		return fault.Invalid("it is shared with queue family %d, and the device has %d", bits.Len32(uint32(f))-1, count)
	}
	return nil
}

// routeLocked checks a placement. An alias goes straight into where, and is
// checked against the resource's requirements afterwards, by fitLocked.
func (a *Allocator) routeLocked(usage MemoryUsage, p *Placement, movable bool, usual Priority, r *route, where *cshim.Placement) error {
	ranking, err := a.types.choose(usage, p.Required, p.Preferred)
	if err != nil {
		return err
	}
	if p.Alias != 0 || p.AliasOffset != 0 {
		*r = route{}
		return a.placeAliasLocked(p, movable, usage != GPUOnly, where)
	}
	*r = route{ranking: ranking, priority: PriorityNormal, withinBudget: p.WithinBudget, relief: atAnyCost, isHasty: movable}
	if err := p.Priority.check(); err != nil {
		return err
	}
	if a.device.Features.Has(MemoryPriority) {
		r.priority = cmp.Or(p.Priority, usual)
	}
	if usage != GPUOnly {
		r.flags |= cshim.PlaceMapped
	}
	if p.Dedicated {
		if p.NoNewBlock {
			return fault.Invalid("dedicated memory is a new block")
		}
		r.flags |= cshim.PlaceDedicated
	}
	if p.NoNewBlock {
		r.flags |= cshim.PlaceNoNewBlock
	}
	if p.Export || p.Import != nil {
		if err := a.routeShared(p, movable, r); err != nil {
			return err
		}
	}
	if p.Pool != 0 {
		if err := a.routeToPoolLocked(p, movable, r); err != nil {
			return err
		}
	}
	if movable && r.flags&cshim.PlaceMapped != 0 {
		return fault.Invalid("a mapped resource cannot be movable")
	}
	return nil
}

// backing is the memory behind a buffer, an image or a raw allocation.
type backing struct {
	allocation uint64 // VMA's; zero for a registered buffer or image
	parent     uint64 // the Allocation if aliased, else the Pool or zero
	offset     uint64 // within the allocation
	memoryType uint8
	home       uint8 // the type that it would have had with room to spare
	priority   Priority
	aliased    bool
	mobility   mobility
	dedicated  bool // by request
	spilled    bool
	sharing    uint8 // a cshim.Sharing; an alias has none of its own
}

// backLocked records where something new lies, and counts it against its parent.
func (a *Allocator) backLocked(k key, b *backing, p *Placement, r *route, at site, made *cshim.Created) {
	if p.Alias != 0 {
		a.addAliasLocked(k, b, p, made)
		return
	}
	b.allocation, b.parent, b.memoryType = made.Allocation, at.pool, uint8(made.MemoryType)
	b.home, b.priority, b.dedicated = at.home, r.priority, p.Dedicated
	if p.Export || p.Import != nil {
		sharing, _ := a.sharingLocked(p)
		b.sharing = uint8(sharing)
	}
	if at.pool != 0 {
		a.pools.Get(at.pool).users++
	}
	if b.memoryType != b.home && a.types.isLocal(b.home) && !a.types.isLocal(b.memoryType) {
		a.countSpillLocked(k, b, made.Size)
	}
}

// backingLocked returns nil unless k is a live buffer, image or raw allocation.
func (a *Allocator) backingLocked(k key) *backing {
	switch k.kind {
	case kindBuffer:
		if b := a.buffers.Get(k.id); b != nil {
			return &b.backing
		}
	case kindImage:
		if im := a.images.Get(k.id); im != nil {
			return &im.backing
		}
	case kindAllocation:
		if raw := a.allocations.Get(k.id); raw != nil {
			return &raw.backing
		}
	}
	return nil
}

// largestSize leaves room for alignments and sums. Some drivers report 2^64-1.
func (a *Allocator) largestSize() uint64 { return min(a.shim.Limits.MaxAllocationSize, tlsf.MaxSize) }

func (a *Allocator) checkSize(size, alignment uint64) error {
	limit := a.largestSize()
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
