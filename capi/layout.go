package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_get_image_use
func vkdepot_get_image_use(h C.vkdepot_context, image C.vkdepot_image, use *C.vkdepot_use, layout *C.VkImageLayout) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		if _, err := d.Allocator().Image(vma.Image(image.id)); err != nil {
			return err
		}
		ready := d.Loop().ImageUse(vma.Image(image.id))
		optional(use, C.vkdepot_use(ready))
		optional(layout, C.VkImageLayout(ready.Layout()))
		return nil
	})
}

//export vkdepot_transition
func vkdepot_transition(h C.vkdepot_context, id C.vkdepot_frame, image C.vkdepot_image, use C.vkdepot_use) C.vkdepot_result {
	return inFrame(h, id, func(_ *depot, f renderer.Frame) error {
		return f.Transfer(func(t frame.Transfer) error { return t.Transition(vma.Image(image.id), frame.Use(use)) })
	})
}

//export vkdepot_transfer_transition
func vkdepot_transfer_transition(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.Transition(vma.Image(image.id), frame.Use(use)) })
}

//export vkdepot_transfer_assume
func vkdepot_transfer_assume(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.Assume(vma.Image(image.id), frame.Use(use)) })
}

//export vkdepot_transfer_discard
func vkdepot_transfer_discard(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.Discard(vma.Image(image.id)) })
}
