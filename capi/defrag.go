package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_defragment
func vkdepot_defragment(h C.vkdepot_context, bytesPerFrame C.VkDeviceSize) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		d.Loop().Defragment(uint64(bytesPerFrame))
		return nil
	})
}

//export vkdepot_get_moved
func vkdepot_get_moved(h C.vkdepot_context, id C.vkdepot_frame, bufferRoom C.uint32_t, buffers *C.vkdepot_buffer, imageRoom C.uint32_t, images *C.vkdepot_image) C.vkdepot_result {
	return inFrame(h, id, func(_ *depot, f renderer.Frame) error {
		outBuffers, outImages := array(buffers, bufferRoom, "buffers"), array(images, imageRoom, "images")
		buffers, images := f.Moved()
		if len(buffers) > len(outBuffers) || len(images) > len(outImages) {
			return fault.Invalid("%d buffers and %d images have moved, and there is room for %d and %d", len(buffers), len(images), bufferRoom, imageRoom)
		}
		for i, buffer := range buffers {
			outBuffers[i].id = C.uint64_t(buffer)
		}
		for i, image := range images {
			outImages[i].id = C.uint64_t(image)
		}
		return nil
	})
}

//export vkdepot_follow_buffer
func vkdepot_follow_buffer(h C.vkdepot_context, buffer C.vkdepot_buffer) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		_, err := d.allocator.Buffer(vma.Buffer(buffer.id))
		d.allocator.Follow(vma.Buffer(buffer.id))
		return err
	})
}

//export vkdepot_follow_image
func vkdepot_follow_image(h C.vkdepot_context, image C.vkdepot_image) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		_, err := d.allocator.Image(vma.Image(image.id))
		d.allocator.Follow(vma.Image(image.id))
		return err
	})
}
