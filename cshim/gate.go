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

// Keeper makes the driver's calls for VMA. Its methods run inside the call on
// the [Allocator] that needs them, on that goroutine.
type Keeper interface {
	// Admit answers with [Device.Obtain] or a refusal. VMA holds no iterator
	// across it, so other calls on the allocator may run meanwhile.
	Admit(Growth) Result
	// Dismiss takes memory that VMA has done with, for [Device.Return].
	Dismiss(memory uint64)
}

//export vkd_admit
func vkd_admit(keeper C.uintptr_t, growth C.vkd_growth) C.VkResult {
	return C.VkResult(cgo.Handle(keeper).Value().(Keeper).Admit(as[Growth](&growth)))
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

// Return gives memory back to the driver.
func (d *Device) Return(memory []uint64) {
	if len(memory) > 0 {
		C.vkd_memory_return(d.c, first[C.uint64_t](memory), C.size_t(len(memory)))
	}
}
