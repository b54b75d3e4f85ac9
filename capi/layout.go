package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

func partOf(p *C.vkdepot_part) frame.Part {
	p = input(p, "part")
	return frame.Part{Level: int(p.level), Levels: count(p.levels), Layer: int(p.layer), Layers: count(p.layers)}
}

func getUse(h C.vkdepot_context, image vma.Image, use *C.vkdepot_use, layout *C.VkImageLayout, ask func(*frame.Loop, vma.Image) frame.Use) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		if _, err := d.allocator.Image(image); err != nil {
			return err
		}
		ready := ask(d.Loop(), image)
		optional(use, C.vkdepot_use(ready))
		optional(layout, C.VkImageLayout(ready.Layout()))
		return nil
	})
}

//export vkdepot_get_image_use
func vkdepot_get_image_use(h C.vkdepot_context, image C.vkdepot_image, use *C.vkdepot_use, layout *C.VkImageLayout) C.vkdepot_result {
	return getUse(h, vma.Image(image.id), use, layout, (*frame.Loop).ImageUse)
}

//export vkdepot_get_part_use
func vkdepot_get_part_use(h C.vkdepot_context, image C.vkdepot_image, part *C.const_part, use *C.vkdepot_use, layout *C.VkImageLayout) C.vkdepot_result {
	return getUse(h, vma.Image(image.id), use, layout, func(l *frame.Loop, image vma.Image) frame.Use { return l.PartUse(image, partOf(part)) })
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

//export vkdepot_transition_part
func vkdepot_transition_part(h C.vkdepot_context, id C.vkdepot_frame, image C.vkdepot_image, part *C.const_part, use C.vkdepot_use) C.vkdepot_result {
	return inFrame(h, id, func(_ *depot, f renderer.Frame) error {
		part := partOf(part)
		return f.Transfer(func(t frame.Transfer) error { return t.TransitionPart(vma.Image(image.id), part, frame.Use(use)) })
	})
}

//export vkdepot_transfer_transition_part
func vkdepot_transfer_transition_part(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, part *C.const_part, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		return t.TransitionPart(vma.Image(image.id), partOf(part), frame.Use(use))
	})
}

//export vkdepot_transfer_assume_part
func vkdepot_transfer_assume_part(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, part *C.const_part, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		return t.AssumePart(vma.Image(image.id), partOf(part), frame.Use(use))
	})
}

//export vkdepot_transfer_discard_part
func vkdepot_transfer_discard_part(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, part *C.const_part) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.DiscardPart(vma.Image(image.id), partOf(part)) })
}

//export vkdepot_transfer_take_over
func vkdepot_transfer_take_over(h C.vkdepot_context, id C.vkdepot_transfer, buffer C.vkdepot_buffer) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.TakeOver(vma.Buffer(buffer.id)) })
}
