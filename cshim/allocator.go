package cshim

// #include "shim.h"
import "C"

import (
	"runtime/cgo"
	"unsafe"
)

// MaxHeaps is the most heaps that a device can have.
const MaxHeaps = C.VK_MAX_MEMORY_HEAPS

// Allocator is a VmaAllocator. It has no lock: the caller serializes its use.
type Allocator struct {
	c      C.vkd_allocator
	keeper cgo.Handle
}

// AllocatorInfo configures VMA.
type AllocatorInfo struct {
	BlockSize                                   uint64
	HeapLimits                                  []uint64 // one for each heap; they size the blocks, and the keeper enforces them
	MemoryBudget, DeviceAddress, MemoryPriority bool
	Keeper                                      Keeper
}

// NewAllocator starts VMA on the device.
func (d *Device) NewAllocator(info AllocatorInfo) (Allocator, error) {
	keeper := cgo.NewHandle(info.Keeper)
	create := C.vkd_allocator_info{
		keeper:          C.uintptr_t(keeper),
		memory_priority: flag(info.MemoryPriority),
		block_size:      C.uint64_t(info.BlockSize),
		memory_budget:   flag(info.MemoryBudget),
		device_address:  flag(info.DeviceAddress),
	}
	for i, limit := range info.HeapLimits {
		create.heap_limits[i] = C.uint64_t(limit)
	}
	var c C.vkd_allocator
	if err := Result(C.vkd_allocator_create(d.c, create, &c)).Err(); err != nil {
		keeper.Delete()
		return Allocator{}, err
	}
	return Allocator{c, keeper}, nil
}

// Close destroys the allocator, which must hold no allocation and no pool.
func (a Allocator) Close() {
	C.vkd_allocator_destroy(a.c)
	a.keeper.Delete()
}

// The flags of a Placement.
const (
	PlaceMapped        = C.VKD_MAPPED
	PlaceDedicated     = C.VKD_DEDICATED
	PlaceNoNewBlock    = C.VKD_NO_NEW_BLOCK
	PlaceEmptiestBlock = C.VKD_EMPTIEST_BLOCK // search from the block with the most room, not the least
)

// Placement says where memory comes from.
type Placement struct {
	Pool, Alias, AliasOffset uint64
	TypeBits, Flags          uint32
	Priority                 float32 // of dedicated memory outside a pool
}

// BufferInfo describes a buffer. Alignment is at least 1.
type BufferInfo struct {
	Placement       Placement
	Size, Alignment uint64
	Imported        uint64 // the handle, if Sharing says so
	Usage, NameSize uint32
	Families        uint32 // a bit for each queue family that shares it
	Sharing         Sharing
}

// ImageInfo describes an image, and its view unless that has no aspect.
type ImageInfo struct {
	Placement                                               Placement
	View                                                    ViewInfo
	Imported                                                uint64
	Kind                                                    ImageKind
	Width, Height, Depth, Levels, Layers, Samples, Families uint32
}

// Created is a new buffer, image or raw allocation. An alias has no Allocation,
// and its Size is what it covers.
// After a failure only Result counts.
type Created struct {
	Object, View, Allocation, Size, Mapped, Address uint64
	MemoryType                                      uint32
	Result                                          Result
}

// CreateBuffer creates a buffer. name has info.NameSize bytes.
// The pointers escape, so a caller that must not allocate keeps what they point to.
func (a Allocator) CreateBuffer(info *BufferInfo, name string, made *Created) {
	C.vkd_buffers_create(a.c, (*C.vkd_buffer_info)(unsafe.Pointer(info)), chars(name), (*C.vkd_created)(unsafe.Pointer(made)), 1)
}

// CreateBuffers creates all or none. It returns len(infos), or the index in
// made of the failure. The names lie end to end.
func (a Allocator) CreateBuffers(infos []BufferInfo, names []byte, made []Created) int {
	return int(C.vkd_buffers_create(a.c, first[C.vkd_buffer_info](infos), first[C.char](names),
		first[C.vkd_created](made), C.size_t(len(infos))))
}

// CreateImage is CreateBuffer for an image and its view.
func (a Allocator) CreateImage(info *ImageInfo, name string, made *Created) {
	C.vkd_image_create(a.c, (*C.vkd_image_info)(unsafe.Pointer(info)), chars(name), C.size_t(len(name)), (*C.vkd_created)(unsafe.Pointer(made)))
}

// Requirements is what a buffer or image asks of its memory.
type Requirements struct {
	Size, Alignment uint64
	TypeBits        uint32
	Dedicated       uint32 // set if the driver prefers or requires that
	Result          Result
}

// Allocate makes a raw allocation.
func (a Allocator) Allocate(needs Requirements, where Placement) Created {
	return a.AllocateShared(needs, where, Unshared, 0)
}

// AllocateShared is Allocate for memory that may be exported, or imported from a handle.
func (a Allocator) AllocateShared(needs Requirements, where Placement, sharing Sharing, imported uint64) Created {
	made := C.vkd_memory_allocate(a.c, as[C.vkd_requirements](&needs), as[C.vkd_placement](&where), C.uint32_t(sharing), C.uint64_t(imported))
	return as[Created](&made)
}

// BufferRequirements returns what such a buffer would need.
func (a Allocator) BufferRequirements(info *BufferInfo) Requirements {
	needs := C.vkd_buffer_requirements(a.c, as[C.vkd_buffer_info](info))
	return as[Requirements](&needs)
}

// ImageRequirements returns what such an image would need.
func (a Allocator) ImageRequirements(info *ImageInfo) Requirements {
	needs := C.vkd_image_requirements(a.c, as[C.vkd_image_info](info))
	return as[Requirements](&needs)
}

// Garbage is an object, an allocation, or both.
type Garbage struct {
	Object, Allocation uint64
	Type               ObjectType
}

// Destroy destroys the garbage in order.
func (a Allocator) Destroy(garbage []Garbage) {
	C.vkd_destroy(a.c, first[C.vkd_garbage](garbage), C.size_t(len(garbage)))
}

// Flush makes the host's writes to a range of an allocation available.
func (a Allocator) Flush(allocation, offset, size uint64) error {
	return Result(C.vkd_flush(a.c, C.uint64_t(allocation), C.uint64_t(offset), C.uint64_t(size))).Err()
}

// Invalidate makes the device's writes to a range of an allocation visible.
func (a Allocator) Invalidate(allocation, offset, size uint64) error {
	return Result(C.vkd_invalidate(a.c, C.uint64_t(allocation), C.uint64_t(offset), C.uint64_t(size))).Err()
}

// PoolInfo describes a custom pool.
type PoolInfo struct {
	BlockSize, MinBlocks, MaxBlocks uint64
	MemoryType, Linear              uint32
	Priority                        float32
}

// CreatePool creates a custom pool.
func (a Allocator) CreatePool(info PoolInfo, name string) (uint64, error) {
	return unpack(C.vkd_pool_create(a.c, as[C.vkd_pool_info](&info), terminated([]string{name})))
}

// DestroyPool destroys a pool that holds no allocation.
func (a Allocator) DestroyPool(pool uint64) { C.vkd_pool_destroy(a.c, C.uint64_t(pool)) }

// Stats counts blocks and allocations.
type Stats struct {
	Blocks, Allocations, BlockBytes, AllocationBytes, FreeRanges, LargestFreeRange uint64
}

// PoolStats walks a pool's blocks.
func (a Allocator) PoolStats(pool uint64) Stats {
	stats := C.vkd_pool_stats(a.c, C.uint64_t(pool))
	return as[Stats](&stats)
}

// HeapStats walks all blocks.
func (a Allocator) HeapStats(heaps *[MaxHeaps]Stats) {
	C.vkd_heap_stats(a.c, first[C.vkd_stats](heaps[:]))
}

// Budget is a heap's budget. Its Stats leave out the free ranges.
type Budget struct {
	Stats         Stats
	Usage, Budget uint64
}

// Budgets asks the driver for the budgets. Usage and Budget are zero unless it tells them.
func (a Allocator) Budgets(heaps *[MaxHeaps]Budget) {
	C.vkd_budgets(a.c, first[C.vkd_budget](heaps[:]))
}

// Location is where an allocation lies.
type Location struct {
	Allocation, Block, BlockSize, Offset, Size uint64
	MemoryType, Dedicated                      uint32
}

// Locate fills in locations whose Allocation is set.
func (a Allocator) Locate(locations []Location) {
	C.vkd_locate(a.c, first[C.vkd_location](locations), C.size_t(len(locations)))
}

// SortBlocks puts the blocks of a pool, or of the default pools, in the order
// that placements assume: from the least room to the most.
func (a Allocator) SortBlocks(pool uint64) { C.vkd_sort_blocks(a.c, C.uint64_t(pool)) }

// BlockGroup is the blocks of a pool, or the default ones of a memory type.
type BlockGroup struct {
	Pool, Least uint64 // no block is smaller
	MemoryType  uint32
}

// Trim frees the empty blocks of each group.
func (a Allocator) Trim(groups []BlockGroup) {
	C.vkd_trim(a.c, first[C.vkd_block_group](groups), C.size_t(len(groups)))
}

// Dump names the allocations and returns VMA's JSON. VMA asserts on most
// control characters in a name.
func (a Allocator) Dump(budgets *[MaxHeaps]Budget, allocations []uint64, names []string) []byte {
	dump := C.vkd_dump(a.c, first[C.vkd_budget](budgets[:]), first[C.uint64_t](allocations), terminated(names), C.size_t(len(allocations)))
	defer C.vkd_dump_free(a.c, dump)
	return []byte(C.GoString(dump))
}
