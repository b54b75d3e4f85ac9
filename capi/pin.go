package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/vma"
)

func pin(h C.vkdepot_context, r vma.Resource, out *C.VkBool32) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		settled, err := d.allocator.Pin(r)
		if err == nil {
			optional(out, boolean(settled))
		}
		return err
	})
}

func unpin(h C.vkdepot_context, r vma.Resource) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		d.allocator.Unpin(r)
		return nil
	})
}

//export vkdepot_pin_buffer
func vkdepot_pin_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer, settled *C.VkBool32) C.vkdepot_result {
	return pin(h, vma.Buffer(buffer.id), settled)
}

//export vkdepot_unpin_buffer
func vkdepot_unpin_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer) C.vkdepot_result {
	return unpin(h, vma.Buffer(buffer.id))
}

//export vkdepot_pin_image
func vkdepot_pin_image(h C.vkdepot_context, image C.vkdepot_image, settled *C.VkBool32) C.vkdepot_result {
	return pin(h, vma.Image(image.id), settled)
}

//export vkdepot_unpin_image
func vkdepot_unpin_image(h C.vkdepot_context, image C.vkdepot_image) C.vkdepot_result {
	return unpin(h, vma.Image(image.id))
}
