package main

// #include "bridge.h"
import "C"

import (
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

//export vkdepot_drain
func vkdepot_drain(h C.vkdepot_context, timeout C.uint64_t) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		ctx, cancel := d.within(timeout)
		defer cancel()
		return d.Loop().Drain(ctx)
	})
}
