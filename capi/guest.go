package main

// #include "bridge.h"
import "C"

import (
	"sync"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// guests has the layouts in which shaders find the host's own images, for descriptors.
type guests struct {
	layouts sync.Map // from texture.ID to C.VkImageLayout
}

func (g *guests) find(id texture.ID) (C.VkImageLayout, bool) {
	value, _ := g.layouts.Load(id)
	layout, ok := value.(C.VkImageLayout)
	return layout, ok
}

//export vkdepot_register_image_texture
func vkdepot_register_image_texture(h C.vkdepot_context, name *C.const_char, image C.vkdepot_image, use C.vkdepot_use, out *C.vkdepot_texture) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "texture")
		id, err := d.Textures().RegisterImage(text(name, "name"), vma.Image(image.id), frame.Use(use))
		if err == nil {
			d.guests.layouts.Store(id, C.VkImageLayout(frame.Use(use).Layout()))
		}
		return give(out, id, err)
	})
}

//export vkdepot_set_texture_image
func vkdepot_set_texture_image(h C.vkdepot_context, tex C.vkdepot_texture, image C.vkdepot_image) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Textures().SetImage(texture.ID(tex.id), vma.Image(image.id)) })
}
