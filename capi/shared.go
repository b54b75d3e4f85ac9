package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

func sharedMemoryOf(m *C.vkdepot_shared_memory) *vma.SharedMemory {
	return &vma.SharedMemory{Handle: uintptr(m.handle), Size: uint64(m.size), MemoryType: int(m.memory_type)}
}

func (d *depot) importOf(m *C.vkdepot_shared_memory) *vma.SharedMemory {
	if m == nil {
		return nil
	}
	m = input(m, "imported")
	d.checkReserved("imported", m.reserved)
	return sharedMemoryOf(m)
}

func export(h C.vkdepot_context, r vma.Resource, memory *C.vkdepot_shared_memory) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		out := outputTo(memory, "memory")
		m, err := d.allocator.Export(r)
		if err == nil {
			out.set(C.vkdepot_shared_memory{handle: C.uintptr_t(m.Handle), size: C.VkDeviceSize(m.Size), memory_type: C.uint32_t(m.MemoryType)})
		}
		return err
	})
}

//export vkdepot_export_buffer
func vkdepot_export_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, memory *C.vkdepot_shared_memory) C.vkdepot_result {
	return export(h, vma.Buffer(buffer.id), memory)
}

//export vkdepot_export_image
func vkdepot_export_image(h C.vkdepot_context, image C.vkdepot_image, memory *C.vkdepot_shared_memory) C.vkdepot_result {
	return export(h, vma.Image(image.id), memory)
}

//export vkdepot_export_allocation
func vkdepot_export_allocation(h C.vkdepot_context, allocation C.vkdepot_allocation, memory *C.vkdepot_shared_memory) C.vkdepot_result {
	return export(h, vma.Allocation(allocation.id), memory)
}

//export vkdepot_close_shared_memory
func vkdepot_close_shared_memory(memory *C.vkdepot_shared_memory) C.vkdepot_result {
	return barrier(func() error {
		m := sharedMemoryOf(input(memory, "memory"))
		outputTo(memory, "memory").set(C.vkdepot_shared_memory{})
		return m.Close()
	})
}

//export vkdepot_transfer_release_shared_buffer
func vkdepot_transfer_release_shared_buffer(h C.vkdepot_context, id C.vkdepot_transfer, buffer C.vkdepot_buffer, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.ReleaseShared(vma.Buffer(buffer.id), frame.Use(use)) })
}

//export vkdepot_transfer_release_shared_image
func vkdepot_transfer_release_shared_image(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.ReleaseShared(vma.Image(image.id), frame.Use(use)) })
}

//export vkdepot_transfer_acquire_shared_buffer
func vkdepot_transfer_acquire_shared_buffer(h C.vkdepot_context, id C.vkdepot_transfer, buffer C.vkdepot_buffer, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.AcquireShared(vma.Buffer(buffer.id), frame.Use(use)) })
}

//export vkdepot_transfer_acquire_shared_image
func vkdepot_transfer_acquire_shared_image(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.AcquireShared(vma.Image(image.id), frame.Use(use)) })
}
