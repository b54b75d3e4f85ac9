package main

// #include "bridge.h"
import "C"

import (
	"fmt"

	"github.com/vkdepot/vkdepot/vma"
)

func release(h C.vkdepot_context, r vma.Resource) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Loop().Release(r) })
}

//export vkdepot_release_buffer
func vkdepot_release_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer) C.vkdepot_result {
	return release(h, vma.Buffer(buffer.id))
}

//export vkdepot_release_image
func vkdepot_release_image(h C.vkdepot_context, image C.vkdepot_image) C.vkdepot_result {
	return release(h, vma.Image(image.id))
}

//export vkdepot_release_view
func vkdepot_release_view(h C.vkdepot_context, view C.vkdepot_view) C.vkdepot_result {
	return release(h, vma.View(view.id))
}

//export vkdepot_release_sampler
func vkdepot_release_sampler(h C.vkdepot_context, sampler C.vkdepot_sampler) C.vkdepot_result {
	return release(h, vma.Sampler(sampler.id))
}

//export vkdepot_release_buffer_view
func vkdepot_release_buffer_view(h C.vkdepot_context, view C.vkdepot_buffer_view) C.vkdepot_result {
	return release(h, vma.BufferView(view.id))
}

//export vkdepot_release_allocation
func vkdepot_release_allocation(h C.vkdepot_context, allocation C.vkdepot_allocation) C.vkdepot_result {
	return release(h, vma.Allocation(allocation.id))
}

//export vkdepot_release_buffers
func vkdepot_release_buffers(h C.vkdepot_context, n C.uint32_t, buffers *C.const_buffer) C.vkdepot_result {
	return exclusive(h, func(d *depot) (first error) {
		for i, buffer := range buffersAt(buffers, n) {
			if err := d.Loop().Release(buffer); err != nil && first == nil {
				first = fmt.Errorf("buffers[%d]: %w", i, err)
			}
		}
		return first
	})
}

func releaseAfter(h C.vkdepot_context, r vma.Resource, n C.uint32_t, waits *C.vkdepot_sync) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Loop().ReleaseAfter(r, d.syncsOf(waits, n, "waits")...) })
}

//export vkdepot_release_buffer_after
func vkdepot_release_buffer_after(h C.vkdepot_context, buffer C.vkdepot_buffer, n C.uint32_t, waits *C.const_sync) C.vkdepot_result {
	return releaseAfter(h, vma.Buffer(buffer.id), n, waits)
}

//export vkdepot_release_image_after
func vkdepot_release_image_after(h C.vkdepot_context, image C.vkdepot_image, n C.uint32_t, waits *C.const_sync) C.vkdepot_result {
	return releaseAfter(h, vma.Image(image.id), n, waits)
}

//export vkdepot_release_view_after
func vkdepot_release_view_after(h C.vkdepot_context, view C.vkdepot_view, n C.uint32_t, waits *C.const_sync) C.vkdepot_result {
	return releaseAfter(h, vma.View(view.id), n, waits)
}

//export vkdepot_release_sampler_after
func vkdepot_release_sampler_after(h C.vkdepot_context, sampler C.vkdepot_sampler, n C.uint32_t, waits *C.const_sync) C.vkdepot_result {
	return releaseAfter(h, vma.Sampler(sampler.id), n, waits)
}

//export vkdepot_release_buffer_view_after
func vkdepot_release_buffer_view_after(h C.vkdepot_context, view C.vkdepot_buffer_view, n C.uint32_t, waits *C.const_sync) C.vkdepot_result {
	return releaseAfter(h, vma.BufferView(view.id), n, waits)
}

//export vkdepot_release_allocation_after
func vkdepot_release_allocation_after(h C.vkdepot_context, allocation C.vkdepot_allocation, n C.uint32_t, waits *C.const_sync) C.vkdepot_result {
	return releaseAfter(h, vma.Allocation(allocation.id), n, waits)
}

//export go_vkdepot_defer
func go_vkdepot_defer(h C.vkdepot_context, callback C.vkdepot_callback, userData C.uintptr_t) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(callback, "release")
		d.Loop().Defer(func() { C.vkd_bridge_call(callback, userData, h.id) })
		return nil
	})
}

//export vkdepot_collect
func vkdepot_collect(h C.vkdepot_context, completed *C.uint64_t) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		err := d.Loop().Collect()
		if err == nil {
			optional(completed, C.uint64_t(d.Loop().Completed()))
		}
		return err
	})
}
