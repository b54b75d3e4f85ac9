package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_create_buffer_view
func vkdepot_create_buffer_view(h C.vkdepot_context, desc *C.const_buffer_view_desc, out *C.vkdepot_buffer_view) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "view")
		desc := input(desc, "desc")
		view, err := d.allocator.CreateBufferView(vma.BufferViewDesc{
			Name: text(desc.name, "name"), Buffer: vma.Buffer(desc.buffer.id), Format: vk.Format(desc.format),
			Offset: uint64(desc.offset), Size: uint64(desc.size),
		})
		return giveShown(&d.mirror, d.mirror.BufferViews, out, view, err)
	})
}

//export go_vkdepot_get_buffer_view
func go_vkdepot_get_buffer_view(h C.vkdepot_context, view C.vkdepot_buffer_view, out *C.VkBufferView) C.vkdepot_result {
	return resolving(h, func(d *depot) error {
		need(out, "object")
		object, err := d.allocator.BufferView(vma.BufferView(view.id))
		if err == nil {
			*out = toC[C.VkBufferView](object)
			d.mirror.showIfFree(d.mirror.BufferViews, view.id)
		}
		return err
	})
}
