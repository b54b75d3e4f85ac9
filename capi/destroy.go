package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/vma"
)

func destroy(h C.vkdepot_context, r vma.Resource) C.vkdepot_result {
	return onMemory(h, func(d *depot) error { return d.allocator.Destroy(r) })
}

//export vkdepot_destroy_buffer
func vkdepot_destroy_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer) C.vkdepot_result {
	return destroy(h, vma.Buffer(buffer.id))
}

//export vkdepot_destroy_image
func vkdepot_destroy_image(h C.vkdepot_context, image C.vkdepot_image) C.vkdepot_result {
	return destroy(h, vma.Image(image.id))
}

//export vkdepot_destroy_view
func vkdepot_destroy_view(h C.vkdepot_context, view C.vkdepot_view) C.vkdepot_result {
	return destroy(h, vma.View(view.id))
}

//export vkdepot_destroy_sampler
func vkdepot_destroy_sampler(h C.vkdepot_context, sampler C.vkdepot_sampler) C.vkdepot_result {
	return destroy(h, vma.Sampler(sampler.id))
}

//export vkdepot_destroy_buffer_view
func vkdepot_destroy_buffer_view(h C.vkdepot_context, view C.vkdepot_buffer_view) C.vkdepot_result {
	return destroy(h, vma.BufferView(view.id))
}

//export vkdepot_destroy_allocation
func vkdepot_destroy_allocation(h C.vkdepot_context, allocation C.vkdepot_allocation) C.vkdepot_result {
	return destroy(h, vma.Allocation(allocation.id))
}

//export vkdepot_destroy_buffers
func vkdepot_destroy_buffers(h C.vkdepot_context, n C.uint32_t, buffers *C.const_buffer) C.vkdepot_result {
	return onMemory(h, func(d *depot) error { return d.allocator.DestroyBuffers(buffersAt(buffers, n)) })
}
