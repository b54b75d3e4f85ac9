package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/vma"
)

func require(out *C.VkMemoryRequirements, r vma.Requirements, err error) error {
	if err == nil {
		*out = C.VkMemoryRequirements{size: C.VkDeviceSize(r.Size), alignment: C.VkDeviceSize(r.Alignment), memoryTypeBits: C.uint32_t(r.MemoryTypes)}
	}
	return err
}

//export vkdepot_get_buffer_requirements
func vkdepot_get_buffer_requirements(h C.vkdepot_context, desc *C.const_buffer_desc, out *C.VkMemoryRequirements) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		r, err := d.allocator.BufferRequirements(d.bufferDescOf(input(desc, "desc")))
		return require(need(out, "requirements"), r, err)
	})
}

//export vkdepot_get_image_requirements
func vkdepot_get_image_requirements(h C.vkdepot_context, desc *C.const_image_desc, out *C.VkMemoryRequirements) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		r, err := d.allocator.ImageRequirements(d.imageDescOf(input(desc, "desc")))
		return require(need(out, "requirements"), r, err)
	})
}

//export vkdepot_create_allocation
func vkdepot_create_allocation(h C.vkdepot_context, desc *C.const_allocation_desc, out *C.vkdepot_allocation) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "allocation")
		desc := input(desc, "desc")
		r := &desc.requirements
		allocation, err := d.allocator.Allocate(vma.AllocationDesc{
			Name: text(desc.name, "name"), Memory: enum[vma.MemoryUsage](desc.memory), Placement: d.placementOf(desc.placement),
			Requirements: vma.Requirements{Size: uint64(r.size), Alignment: uint64(r.alignment), MemoryTypes: uint32(r.memoryTypeBits)},
		})
		return give(out, allocation, err)
	})
}

//export vkdepot_get_allocation_info
func vkdepot_get_allocation_info(h C.vkdepot_context, allocation C.vkdepot_allocation, info *C.vkdepot_allocation_info) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		out := outputTo(info, "info")
		a, err := d.allocator.Allocation(vma.Allocation(allocation.id))
		if err == nil {
			out.set(C.vkdepot_allocation_info{
				memory: toC[C.VkDeviceMemory](a.Memory), offset: C.VkDeviceSize(a.Offset), size: C.VkDeviceSize(a.Size), memory_type: C.uint32_t(a.MemoryType),
			})
		}
		return err
	})
}
