package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

func (d *depot) placementOf(p *C.vkdepot_placement) vma.Placement {
	if p == nil {
		return vma.Placement{}
	}
	p = input(p, "placement")
	d.checkReserved("placement", p.reserved)
	return vma.Placement{
		Required: vk.MemoryPropertyFlags(p.required), Preferred: vk.MemoryPropertyFlags(p.preferred),
		Dedicated: p.dedicated != 0, WithinBudget: p.within_budget != 0, NoNewBlock: p.no_new_block != 0,
		Pool: vma.Pool(p.pool.id), Alias: vma.Allocation(p.alias.id), AliasOffset: uint64(p.alias_offset),
		Priority: enum[vma.Priority](p.priority), Export: p.exportable != 0, Import: d.importOf(p.imported),
	}
}

func (d *depot) bufferDescOf(desc *C.vkdepot_buffer_desc) vma.BufferDesc {
	d.checkReserved("desc", desc.reserved|desc.reserved2)
	return vma.BufferDesc{
		Name: text(desc.name, "name"), Size: uint64(desc.size), Usage: vma.BufferUsage(desc.usage),
		Memory: enum[vma.MemoryUsage](desc.memory), Alignment: uint64(desc.alignment),
		Movable: desc.movable != 0, Placement: d.placementOf(desc.placement), Families: vma.QueueFamilies(desc.queue_families),
	}
}

// buffersAt returns an array of the host's as the Go API takes it.
func buffersAt(p *C.vkdepot_buffer, n C.uint32_t) []vma.Buffer {
	return array((*vma.Buffer)(unsafe.Pointer(p)), n, "buffers")
}

//export vkdepot_create_buffer
func vkdepot_create_buffer(h C.vkdepot_context, desc *C.const_buffer_desc, out *C.vkdepot_buffer) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "buffer")
		buffer, err := d.allocator.CreateBuffer(d.bufferDescOf(input(desc, "desc")))
		return give(out, buffer, err)
	})
}

//export vkdepot_create_buffers
func vkdepot_create_buffers(h C.vkdepot_context, n C.uint32_t, descs *C.const_buffer_desc, buffers *C.vkdepot_buffer) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		out, from := buffersAt(buffers, n), inputs(descs, n, "descs")
		all := make([]vma.BufferDesc, len(from))
		for i, desc := range from {
			all[i] = d.bufferDescOf(desc)
		}
		made, err := d.allocator.CreateBuffers(make([]vma.Buffer, 0, n), all)
		if err == nil {
			copy(out, made)
		}
		return err
	})
}

//export vkdepot_register_buffer
func vkdepot_register_buffer(h C.vkdepot_context, external C.VkBuffer, desc *C.const_buffer_desc, out *C.vkdepot_buffer) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "buffer")
		buffer, err := d.allocator.RegisterBuffer(toGo[vk.Buffer](external), d.bufferDescOf(input(desc, "desc")))
		return give(out, buffer, err)
	})
}

//export vkdepot_get_buffer_info
func vkdepot_get_buffer_info(h C.vkdepot_context, buffer C.vkdepot_buffer, info *C.vkdepot_buffer_info) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		out := outputTo(info, "info")
		b, err := d.allocator.Buffer(vma.Buffer(buffer.id))
		if err == nil {
			out.set(C.vkdepot_buffer_info{
				buffer: toC[C.VkBuffer](b.Buffer), size: C.VkDeviceSize(b.Size), data: unsafe.Pointer(unsafe.SliceData(b.Bytes)),
				address: C.VkDeviceAddress(b.Address), usage: C.VkBufferUsageFlags(b.Usage), memory_type: C.uint32_t(b.MemoryType),
				spilled: boolean(b.Spilled), queue_families: C.uint32_t(b.Families),
			})
		}
		return err
	})
}

//export vkdepot_write_buffer
func vkdepot_write_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset C.VkDeviceSize, data C.const_data, size C.size_t) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		return d.allocator.Write(vma.Buffer(buffer.id), uint64(offset), bytesAt(data, size, "data"))
	})
}

//export vkdepot_read_buffer
func vkdepot_read_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset C.VkDeviceSize, data unsafe.Pointer, size C.size_t) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		return d.allocator.Read(vma.Buffer(buffer.id), uint64(offset), bytesAt(data, size, "data"))
	})
}

//export vkdepot_flush_buffer
func vkdepot_flush_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset, size C.VkDeviceSize) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		return d.allocator.Flush(vma.Buffer(buffer.id), uint64(offset), uint64(size))
	})
}

//export vkdepot_invalidate_buffer
func vkdepot_invalidate_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, offset, size C.VkDeviceSize) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		return d.allocator.Invalidate(vma.Buffer(buffer.id), uint64(offset), uint64(size))
	})
}
