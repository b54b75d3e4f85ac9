package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_transfer_copy_image
func vkdepot_transfer_copy_image(h C.vkdepot_context, id C.vkdepot_transfer, desc *C.const_image_copy) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		c := input(desc, "copy")
		return t.CopyImage(frame.ImageCopy{
			Dst: vma.Image(c.dst.id), To: regionOf(inputOrDefault(c.to, "to")),
			Src: vma.Image(c.src.id), From: regionOf(inputOrDefault(c.from, "from")),
			Levels: count(c.levels), Next: frame.Use(c.next),
		})
	})
}

//export vkdepot_transfer_blit_image
func vkdepot_transfer_blit_image(h C.vkdepot_context, id C.vkdepot_transfer, desc *C.const_image_blit) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		b := input(desc, "blit")
		return t.BlitImage(frame.ImageBlit{
			Dst: vma.Image(b.dst.id), To: regionOf(inputOrDefault(b.to, "to")),
			Src: vma.Image(b.src.id), From: regionOf(inputOrDefault(b.from, "from")),
			Filter: enum[vma.Filter](b.filter), FlipX: b.flip_x != 0, FlipY: b.flip_y != 0, Next: frame.Use(b.next),
		})
	})
}
