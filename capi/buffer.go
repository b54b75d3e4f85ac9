package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

func placementOf(p *C.vkdepot_placement) vma.Placement {
	p = inputOrDefault(p, "placement")
	return vma.Placement{
		Required: vk.MemoryPropertyFlags(p.required), Preferred: vk.MemoryPropertyFlags(p.preferred),
		Dedicated: p.dedicated != 0, WithinBudget: p.within_budget != 0, NoNewBlock: p.no_new_block != 0,
	}
}

//export vkdepot_create_buffer
func vkdepot_create_buffer(h C.vkdepot_context, desc *C.const_buffer_desc, out *C.vkdepot_buffer) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "buffer")
		desc := input(desc, "desc")
		buffer, err := d.Allocator().CreateBuffer(vma.BufferDesc{
			Name: text(desc.name, "name"), Size: uint64(desc.size), Usage: vma.BufferUsage(desc.usage),
			Memory: enum[vma.MemoryUsage](desc.memory), Alignment: uint64(desc.alignment),
			Movable: desc.movable != 0, Placement: placementOf(desc.placement),
		})
		return give(out, buffer, err)
	})
}

//export vkdepot_get_buffer_info
func vkdepot_get_buffer_info(h C.vkdepot_context, buffer C.vkdepot_buffer, info *C.vkdepot_buffer_info) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		out := outputTo(info, "info")
		b, err := d.Allocator().Buffer(vma.Buffer(buffer.id))
		if err == nil {
			out.set(C.vkdepot_buffer_info{
				buffer: toC[C.VkBuffer](b.Buffer), size: C.VkDeviceSize(b.Size), data: unsafe.Pointer(unsafe.SliceData(b.Bytes)),
				address: C.VkDeviceAddress(b.Address), usage: C.VkBufferUsageFlags(b.Usage), memory_type: C.uint32_t(b.MemoryType),
			})
		}
		return err
	})
}

//export vkdepot_write_buffer
func vkdepot_write_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset C.VkDeviceSize, data C.const_data, size C.size_t) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		return d.Allocator().Write(vma.Buffer(buffer.id), uint64(offset), bytesAt(data, size, "data"))
	})
}

//export vkdepot_read_buffer
func vkdepot_read_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset C.VkDeviceSize, data unsafe.Pointer, size C.size_t) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		return d.Allocator().Read(vma.Buffer(buffer.id), uint64(offset), bytesAt(data, size, "data"))
	})
}

//export vkdepot_flush_buffer
func vkdepot_flush_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset, size C.VkDeviceSize) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		return d.Allocator().Flush(vma.Buffer(buffer.id), uint64(offset), uint64(size))
	})
}

//export vkdepot_invalidate_buffer
func vkdepot_invalidate_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset, size C.VkDeviceSize) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		return d.Allocator().Invalidate(vma.Buffer(buffer.id), uint64(offset), uint64(size))
	})
}
