package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
)

//export vkdepot_resize_screen
func vkdepot_resize_screen(h C.vkdepot_context, width, height C.uint32_t) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Screen().Resize(int(width), int(height)) })
}

func (d *depot) describe(out *C.vkdepot_screen_target, t renderer.ScreenTarget) {
	width, height := d.Screen().Size()
	outputTo(out, "target").set(C.vkdepot_screen_target{
		image: C.vkdepot_image{C.uint64_t(t.Image)}, attachment: toC[C.VkImageView](t.Attachment), sampled: toC[C.VkImageView](t.Sampled),
		sampler: toC[C.VkSampler](t.Sampler), format: C.VkFormat(t.Format), width: C.uint32_t(width), height: C.uint32_t(height),
	})
}

//export vkdepot_get_screen_depth
func vkdepot_get_screen_depth(h C.vkdepot_context, out *C.vkdepot_screen_target) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		d.describe(out, d.Screen().Depth())
		return nil
	})
}

//export vkdepot_get_screen_gbuffer
func vkdepot_get_screen_gbuffer(h C.vkdepot_context, index C.uint32_t, out *C.vkdepot_screen_target) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		targets := d.Screen().GBuffer()
		if int(index) >= len(targets) {
			return fault.Invalid("the G-buffer has %d targets, so none at index %d", len(targets), index)
		}
		d.describe(out, targets[index])
		return nil
	})
}

//export vkdepot_transfer_attach_screen
func vkdepot_transfer_attach_screen(h C.vkdepot_context, id C.vkdepot_transfer) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error { return d.Screen().Attach(t) })
}

//export vkdepot_transfer_sample_screen
func vkdepot_transfer_sample_screen(h C.vkdepot_context, id C.vkdepot_transfer) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error { return d.Screen().Sample(t) })
}
