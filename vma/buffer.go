package vma

import (
	"math/bits"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Buffer is a handle to a buffer.
type Buffer uint64

// BufferUsage is a set of ways to use a buffer. The values are Vulkan's.
type BufferUsage uint32

// The usages of a buffer. Those from BufferConditional on need their Vulkan
// extensions. A bit that has no name here goes to the driver as it is.
const (
	BufferTransferSrc   BufferUsage = 0x1
	BufferTransferDst   BufferUsage = 0x2
	BufferUniformTexel  BufferUsage = 0x4
	BufferStorageTexel  BufferUsage = 0x8
	BufferUniform       BufferUsage = 0x10
	BufferStorage       BufferUsage = 0x20
	BufferIndex         BufferUsage = 0x40
	BufferVertex        BufferUsage = 0x80
	BufferIndirect      BufferUsage = 0x100
	BufferDeviceAddress BufferUsage = 0x20000 // needs the feature DeviceAddress

	BufferConditional         BufferUsage = 0x200
	BufferShaderBindingTable  BufferUsage = 0x400
	BufferAccelerationInput   BufferUsage = 0x80000  // needs the feature AccelerationStructure
	BufferAccelerationStorage BufferUsage = 0x100000 // likewise
	BufferSamplerDescriptors  BufferUsage = 0x200000
	BufferResourceDescriptors BufferUsage = 0x400000

	texelUsages        = BufferUniformTexel | BufferStorageTexel
	accelerationUsages = BufferAccelerationInput | BufferAccelerationStorage
)

// WholeSize is VK_WHOLE_SIZE. As the size of a range that exists, it reaches the buffer's end.
const WholeSize = fault.WholeSize

// alignment returns what the usages ask of a device address. A buffer's memory
// requirements need not say so, and Vulkan lets no device ask for more than this.
func (u BufferUsage) alignment() uint64 {
	if u&(BufferShaderBindingTable|BufferAccelerationStorage|BufferSamplerDescriptors|BufferResourceDescriptors) != 0 {
		return 256
	}
	return 1
}

// BufferDesc describes a buffer. Name, Size and Usage are required.
type BufferDesc struct {
	Name   string
	Size   uint64
	Usage  BufferUsage
	Memory MemoryUsage
	// Alignment is the least alignment of its memory, a power of two.
	Alignment uint64
	// Movable lets defragmentation move the buffer, which changes its
	// vk.Buffer but not its handle. It adds both transfer usages, and rules out
	// mapping, views and a device address.
	Movable   bool
	Placement Placement
	// Families are the queue families that share it.
	Families QueueFamilies
}

// BufferInfo is what a Buffer stands for.
type BufferInfo struct {
	Name   string
	Buffer vk.Buffer
	Size   uint64
	Usage  BufferUsage
	// Bytes is the mapping, or nil. It is valid until the buffer is destroyed.
	// Follow a write with Flush, and precede a read with Invalidate.
	Bytes []byte
	// Address is the device address, with BufferDeviceAddress.
	Address uint64
	// MemoryType indexes Properties.MemoryTypes, unless the buffer is registered.
	MemoryType int
	// Alias and AliasOffset are as in its Placement.
	Alias       Allocation
	AliasOffset uint64
	Families    QueueFamilies
	// Spilled says that it belongs in video memory, and lies in system memory.
	Spilled bool
}

type buffer struct {
	name                          string
	object, size, mapped, address uint64
	usage                         BufferUsage
	families                      QueueFamilies
	alignmentLog                  uint8
	isPage                        bool // a PagePool owns it
	isGuarded                     bool // a layer above does
	backing
}

// CreateBuffer creates a buffer and its memory.
func (a *Allocator) CreateBuffer(desc BufferDesc) (Buffer, error) {
	a.mu.Lock()
	defer a.unlockAndTell()
	return a.createBufferLocked(&desc, atAnyCost)
}

func (a *Allocator) createBufferLocked(desc *BufferDesc, cost Rank) (Buffer, error) {
	recipe, made := &a.scratch.buffer, &a.scratch.made
	var at site
	err := a.prepareBufferLocked(recipe, desc, cost)
	if err == nil {
		at, err = a.supplyLocked(&recipe.route, &recipe.info.Placement,
			func() cshim.Result { a.vma.CreateBuffer(&recipe.info, desc.Name, made); return made.Result },
			func() cshim.Requirements { return a.vma.BufferRequirements(&recipe.info) })
	}
	if err != nil {
		return 0, sizedError("create buffer", desc.Name, desc.Size, err)
	}
	return a.addBufferLocked(desc, &recipe.info, &recipe.route, at, made), nil
}

// bufferRecipe is the last description that was checked. Buffers come in runs
// that differ only in name and size.
type bufferRecipe struct {
	asked      BufferDesc
	cost       Rank
	info       cshim.BufferInfo
	route      route
	isReusable bool
}

func (a *Allocator) prepareBufferLocked(r *bufferRecipe, desc *BufferDesc, cost Rank) error {
	if r.asked.Name, r.asked.Size = desc.Name, desc.Size; r.isReusable && r.cost == cost && r.asked == *desc {
		return a.sizeBufferLocked(desc, &r.info)
	}
	*r = bufferRecipe{asked: *desc, cost: cost}
	err := a.describeBufferLocked(desc, &r.info, &r.route)
	r.route.limit(cost)
	r.isReusable = err == nil && desc.Placement.lasts()
	return err
}

func (a *Allocator) checkBufferUsage(usage BufferUsage) error {
	if usage == 0 {
		return errNoUsage
	}
	var needs Features
	if usage&BufferDeviceAddress != 0 {
		needs |= DeviceAddress
	}
	if usage&accelerationUsages != 0 {
		needs |= AccelerationStructure
	}
	return a.device.Features.require(needs)
}

// shapeBufferLocked checks and translates all but the placement.
func (a *Allocator) shapeBufferLocked(desc *BufferDesc, info *cshim.BufferInfo) error {
	if err := a.sizeBufferLocked(desc, info); err != nil {
		return err
	}
	if err := checkAlignment(desc.Alignment); err != nil {
		return err
	}
	if err := a.checkBufferUsage(desc.Usage); err != nil {
		return err
	}
	if err := a.checkFamilies(desc.Families); err != nil {
		return err
	}
	info.Families = uint32(desc.Families)
	info.Alignment, info.Usage = max(desc.Alignment, desc.Usage.alignment()), uint32(desc.Usage)
	if desc.Movable {
		if desc.Usage&BufferDeviceAddress != 0 {
			return fault.Invalid("a buffer with a device address cannot be movable")
		}
		info.Usage |= uint32(BufferTransferSrc | BufferTransferDst)
	}
	if p := &desc.Placement; p.Export || p.Import != nil || p.Alias != 0 {
		return a.shareBufferLocked(p, info)
	}
	return nil
}

// sizeBufferLocked checks and translates the name and the size.
func (a *Allocator) sizeBufferLocked(desc *BufferDesc, info *cshim.BufferInfo) error {
	if err := a.checkNew(desc.Name); err != nil {
		return err
	}
	if limit := a.shim.Limits.MaxBufferSize; desc.Size > limit {
		return fault.Invalid("the size is past the device's limit of %v for a buffer", fault.Bytes(limit))
	}
	if info.Size = desc.Size; a.device.Features.Has(DebugUtils) {
		info.NameSize = uint32(len(desc.Name))
	}
	return a.checkSize(desc.Size, 0)
}

func (a *Allocator) describeBufferLocked(desc *BufferDesc, info *cshim.BufferInfo, r *route) error {
	if err := a.shapeBufferLocked(desc, info); err != nil {
		return err
	}
	p := &desc.Placement
	if err := a.routeLocked(desc.Memory, p, desc.Movable, PriorityNormal, r, &info.Placement); err != nil {
		return err
	}
	if p.Alias != 0 || p.Import != nil {
		needs := a.vma.BufferRequirements(info)
		needs.Alignment = max(needs.Alignment, info.Alignment)
		return a.fitLocked(p, kindBuffer, needs, r)
	}
	if p.Pool != 0 {
		return a.fitPoolLocked(p.Pool, bufferKind(info.Usage), func() cshim.Requirements { return a.vma.BufferRequirements(info) })
	}
	return nil
}

func (a *Allocator) addBufferLocked(desc *BufferDesc, info *cshim.BufferInfo, r *route, at site, made *cshim.Created) Buffer {
	id, b := a.buffers.Add()
	b.name, b.size, b.usage, b.mobility = desc.Name, desc.Size, BufferUsage(info.Usage), mobilityOf(desc.Movable)
	a.backLocked(key{kindBuffer, id}, &b.backing, &desc.Placement, r, at, made)
	b.families = desc.Families
	b.object, b.mapped, b.address = made.Object, made.Mapped, made.Address
	b.alignmentLog = uint8(bits.TrailingZeros64(info.Alignment))
	a.noteOriginLocked(key{kindBuffer, id})
	return Buffer(id)
}

// RegisterBuffer gives a handle to a buffer that the caller owns and has bound
// to memory, so that transfers and views can name it. desc says how it was made,
// and has no Memory or Placement: the library does not map it. Destroying or
// releasing the handle unregisters it: the views go, the buffer and its memory stay.
func (a *Allocator) RegisterBuffer(external vk.Buffer, desc BufferDesc) (Buffer, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var err error
	switch {
	case external == vk.NullBuffer:
		err = fault.Invalid("the buffer is null")
	case desc.Movable || desc.Memory != GPUOnly || desc.Placement != Placement{}:
		err = fault.Invalid("an external buffer has no Memory or Placement and is not Movable")
	default:
		err = a.shapeBufferLocked(&desc, new(cshim.BufferInfo))
	}
	if err != nil {
		return 0, namedError("register buffer", desc.Name, err)
	}
	id, b := a.buffers.Add()
	b.name, b.object, b.size, b.usage, b.families = desc.Name, cshim.Raw(external), desc.Size, desc.Usage, desc.Families
	if desc.Usage&BufferDeviceAddress != 0 {
		b.address = a.shim.BufferAddress(b.object)
	}
	a.noteOriginLocked(key{kindBuffer, id})
	return Buffer(id), nil
}

// Buffer resolves a handle, without a lock or a call into C.
func (a *Allocator) Buffer(h Buffer) (info BufferInfo, err error) {
	var b buffer
	if !a.buffers.Read(uint64(h), &b) {
		return info, opError("resolve buffer", a.missing())
	}
	b.describe(&info)
	return info, nil
}

// describe fills in a zero BufferInfo, which costs less than copying a new one.
func (b *buffer) describe(info *BufferInfo) {
	info.Name, info.Buffer, info.Size, info.Usage = b.name, cshim.As[vk.Buffer](b.object), b.size, b.usage
	info.Address, info.MemoryType, info.Families, info.Spilled = b.address, int(b.memoryType), b.families, b.spilled
	if b.aliased {
		info.Alias, info.AliasOffset = Allocation(b.parent), b.offset
	}
	if b.mapped != 0 {
		info.Bytes = cshim.Mapped(b.mapped, b.size)
	}
}
