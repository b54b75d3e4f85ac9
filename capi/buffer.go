package main

// #include "bridge.h"
import "C"

import (
	"sync"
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

func (d *depot) bufferDescOf(desc *C.vkdepot_buffer_desc) (to vma.BufferDesc) {
	d.readBufferDesc(&to, desc, text(desc.name, "name"))
	return to
}

// readBufferDesc fills a zero description in place. Copying one that was just written
// stalls the processor for longer than all the rest takes.
func (d *depot) readBufferDesc(to *vma.BufferDesc, desc *C.vkdepot_buffer_desc, name string) {
	d.checkReserved("desc", desc.reserved|desc.reserved2)
	to.Name, to.Size, to.Usage = name, uint64(desc.size), vma.BufferUsage(desc.usage)
	to.Memory, to.Alignment = enum[vma.MemoryUsage](desc.memory), uint64(desc.alignment)
	to.Movable, to.Families = desc.movable != 0, vma.QueueFamilies(desc.queue_families)
	if desc.placement != nil {
		to.Placement = d.placementOf(desc.placement)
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
		var wanted vma.BufferDesc
		desc := input(desc, "desc")
		d.readBufferDesc(&wanted, desc, text(desc.name, "name"))
		buffer, err := d.allocator.CreateBuffer(wanted)
		if err == nil {
			d.mirror.showBuffer(buffer, wanted.Movable)
		}
		return give(out, buffer, err)
	})
}

// batch is the room that vkdepot_create_buffers works in.
type batch struct {
	descs []vma.BufferDesc
	made  []vma.Buffer
}

var batches = sync.Pool{New: func() any { return new(batch) }}

// read copies a name once for each run of descriptions that point to it.
func (b *batch) read(d *depot, descs *C.vkdepot_buffer_desc, n C.uint32_t) {
	var name string
	var nameAt *C.char
	b.descs = b.descs[:0]
	for i, desc := range inputs(descs, n, "descs") {
		if i == 0 || desc.name != nameAt {
			name, nameAt = text(desc.name, "name"), desc.name
		}
		b.descs = append(b.descs, vma.BufferDesc{})
		d.readBufferDesc(&b.descs[i], desc, name)
	}
}

//export vkdepot_create_buffers
func vkdepot_create_buffers(h C.vkdepot_context, n C.uint32_t, descs *C.const_buffer_desc, buffers *C.vkdepot_buffer) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		out, b := buffersAt(buffers, n), batches.Get().(*batch)
		defer batches.Put(b)
		b.read(d, descs, n)
		var err error
		if b.made, err = d.allocator.CreateBuffers(b.made[:0], b.descs); err != nil {
			return err
		}
		for i, buffer := range b.made {
			d.mirror.showBuffer(buffer, b.descs[i].Movable)
			out[i] = buffer
		}
		return nil
	})
}

//export vkdepot_register_buffer
func vkdepot_register_buffer(h C.vkdepot_context, external C.VkBuffer, desc *C.const_buffer_desc, out *C.vkdepot_buffer) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "buffer")
		buffer, err := d.allocator.RegisterBuffer(toGo[vk.Buffer](external), d.bufferDescOf(input(desc, "desc")))
		return giveShown(&d.mirror, d.mirror.Buffers, out, buffer, err)
	})
}

func bufferInfoOf(b *vma.BufferInfo) C.vkdepot_buffer_info {
	return C.vkdepot_buffer_info{
		buffer: toC[C.VkBuffer](b.Buffer), size: C.VkDeviceSize(b.Size), data: unsafe.Pointer(unsafe.SliceData(b.Bytes)),
		address: C.VkDeviceAddress(b.Address), usage: C.VkBufferUsageFlags(b.Usage), memory_type: C.uint32_t(b.MemoryType),
		spilled: boolean(b.Spilled), queue_families: C.uint32_t(b.Families),
	}
}

//export go_vkdepot_get_buffer_info
func go_vkdepot_get_buffer_info(h C.vkdepot_context, buffer C.vkdepot_buffer, info *C.vkdepot_buffer_info) C.vkdepot_result {
	return resolving(h, func(d *depot) error {
		out := outputTo(info, "info")
		b, err := d.allocator.Buffer(vma.Buffer(buffer.id))
		if err == nil {
			out.set(bufferInfoOf(&b))
			d.mirror.showIfFree(d.mirror.Buffers, buffer.id)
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
