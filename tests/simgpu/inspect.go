package simgpu

// #include "simgpu.h"
import "C"

import (
	"fmt"

	vk "github.com/vulkan-go/vulkan"
)

// Live returns the number of undestroyed objects of each kind that has any, or
// nil if none has. The kinds are "instance", "messenger", "device", "memory",
// "buffer", "buffer view", "image", "view", "sampler", "ycbcr conversion",
// "semaphore", "fence", "event", "query pool", "command pool", "command buffer",
// "descriptor pool", "descriptor set", "descriptor set layout", "pipeline
// layout", "pipeline", "pipeline cache", "shader module", "render pass" and
// "framebuffer". A pool takes its contents with it; a device does not.
func (g *GPU) Live() map[string]int {
	s := take(C.simgpu_live(g.c()))
	if !s.more() {
		return nil
	}
	live := map[string]int{}
	for s.more() {
		kind := s.text()
		live[kind] = int(s.u64())
	}
	return live
}

// Alive reports whether handle was created through g and not yet destroyed.
func (g *GPU) Alive(handle uint64) bool { return bool(C.simgpu_alive(g.c(), C.uint64_t(handle))) }

// Violations returns the misuse seen since New that the validation layer cannot
// see: bad flush ranges, mapping device-only memory, binding against the
// simulated requirements, using masked format features. It keeps the first 100.
func (g *GPU) Violations() []string {
	var all []string
	for s := take(C.simgpu_violations(g.c())); s.more(); {
		all = append(all, s.text())
	}
	return all
}

// Memory says where a buffer or image is bound.
type Memory struct {
	Handle         uint64 // the VkDeviceMemory
	Offset         uint64
	AllocationSize uint64 // of the whole VkDeviceMemory
	Type, Heap     int
	Flags          vk.MemoryPropertyFlags
	Mapped         bool
	Priority       float32 // zero unless one was given
}

// MemoryOf returns the memory of a live buffer or image, if it has any.
func (g *GPU) MemoryOf(bufferOrImage uint64) (Memory, bool) {
	var b C.SimgpuBinding
	ok := C.simgpu_binding(g.c(), C.uint64_t(bufferOrImage), &b)
	return Memory{
		Handle: uint64(b.memory), Offset: uint64(b.offset), AllocationSize: uint64(b.allocationSize),
		Type: int(b._type), Heap: int(b.heap), Flags: vk.MemoryPropertyFlags(b.flags), Mapped: bool(b.mapped),
		Priority: float32(b.priority),
	}, bool(ok)
}

// HeapUsage returns the bytes allocated from a heap, without external usage.
func (g *GPU) HeapUsage(heap int) uint64 { return uint64(C.simgpu_heap_usage(g.c(), g.heap(heap))) }

// SetBudget sets the heapBudget that VK_EXT_memory_budget reports, which starts
// as the size of the heap. It may be below the usage or above the size.
func (g *GPU) SetBudget(heap int, bytes uint64) {
	C.simgpu_set_budget(g.c(), g.heap(heap), C.uint64_t(bytes))
}

// SetExternalUsage sets how much of a heap is taken by something else. It is
// part of the reported heapUsage and counts against the size and the budget.
func (g *GPU) SetExternalUsage(heap int, bytes uint64) {
	C.simgpu_set_external_usage(g.c(), g.heap(heap), C.uint64_t(bytes))
}

func (g *GPU) heap(index int) C.uint32_t {
	if index < 0 || index >= g.heaps {
		panic(fmt.Sprintf("simgpu: no heap %d among %d", index, g.heaps))
	}
	return C.uint32_t(index)
}
