package cshim

// #include "shim.h"
import "C"

import (
	"runtime/cgo"
	"unsafe"
)

// Growth is VMA's request for a VkDeviceMemory.
type Growth struct {
	Size         uint64
	Info, Memory uint64 // VMA's arguments, for Obtain
	MemoryType   uint32
}

// MemoryKind is what plain memory must share with a request to serve it.
type MemoryKind struct {
	MemoryType, Flags uint32
	Priority          float32
}

// Describe tells what is asked for. Memory is plain if nothing but its being
// dedicated to one resource keeps it from serving another.
func (g Growth) Describe() (kind MemoryKind, isPlain, isDedicated bool) {
	kind.MemoryType, isPlain = g.MemoryType, true
	for s := pointerAt[C.VkBaseOutStructure](g.Info).pNext; s != nil; s = s.pNext {
		switch s.sType {
		case C.VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT:
			kind.Priority = float32((*C.VkMemoryPriorityAllocateInfoEXT)(unsafe.Pointer(s)).priority)
		case C.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO:
			isDedicated = true
		case C.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO:
			kind.Flags = uint32((*C.VkMemoryAllocateFlagsInfo)(unsafe.Pointer(s)).flags)
		default:
			isPlain = false
		}
	}
	return kind, isPlain, isDedicated
}

// Undedicate has the request name no resource.
func (g Growth) Undedicate() {
	for s := pointerAt[C.VkBaseOutStructure](g.Info); s.pNext != nil; s = s.pNext {
		if s.pNext.sType == C.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO {
			s.pNext = s.pNext.pNext
			return
		}
	}
}

// Grant answers the request with memory that is at hand.
func (g Growth) Grant(memory uint64) { *pointerAt[uint64](g.Memory) = memory }

// Keeper makes the driver's calls for VMA. Its methods run inside the call on
// the [Allocator] that needs them, on that goroutine.
type Keeper interface {
	// Admit answers with [Device.Obtain], [Growth.Grant] or a refusal. VMA holds
	// no iterator across it, so other calls on the allocator may run meanwhile.
	Admit(Growth) Result
	// Mapping returns the address that [Device.Map] gave, or zero to refuse. VMA
	// is in the midst of a block, so no other call may run meanwhile.
	Mapping(memory uint64) uint64
	// Dismiss takes memory that VMA has done with, for [Device.Return].
	Dismiss(memory uint64)
}

//export vkd_admit
func vkd_admit(keeper C.uintptr_t, growth C.vkd_growth) C.VkResult {
	return C.VkResult(cgo.Handle(keeper).Value().(Keeper).Admit(as[Growth](&growth)))
}

//export vkd_mapping
func vkd_mapping(keeper C.uintptr_t, memory C.uint64_t) C.uint64_t {
	return C.uint64_t(cgo.Handle(keeper).Value().(Keeper).Mapping(uint64(memory)))
}

//export vkd_dismiss
func vkd_dismiss(keeper C.uintptr_t, memory C.uint64_t) {
	cgo.Handle(keeper).Value().(Keeper).Dismiss(uint64(memory))
}

// Obtain passes a request on to the driver.
func (d *Device) Obtain(g Growth) (memory uint64, _ Result) {
	result := Result(C.vkd_memory_obtain(d.c, as[C.vkd_growth](&g)))
	return *pointerAt[uint64](g.Memory), result
}

func pointerAt[T any](address uint64) *T { return *(**T)(unsafe.Pointer(&address)) }

// Map maps all of some memory, until it is returned.
func (d *Device) Map(memory uint64) (address uint64, _ Result) {
	var mapped C.uint64_t
	result := Result(C.vkd_memory_map(d.c, C.uint64_t(memory), &mapped))
	return uint64(mapped), result
}

// Return gives memory back to the driver.
func (d *Device) Return(memory []uint64) {
	if len(memory) > 0 {
		C.vkd_memory_return(d.c, first[C.uint64_t](memory), C.size_t(len(memory)))
	}
}
