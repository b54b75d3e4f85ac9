package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_set_texture_options
func vkdepot_set_texture_options(h C.vkdepot_context, tex C.vkdepot_texture, options *C.const_texture_options) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		o := input(options, "options")
		d.checkReserved("options", o.reserved)
		return d.Textures().SetOptions(texture.ID(tex.id), texture.Options{
			Fallback: uint32(o.fallback), Priority: int(o.priority), NoStreaming: o.no_streaming != 0,
		})
	})
}

//export vkdepot_set_texture_budget
func vkdepot_set_texture_budget(h C.vkdepot_context, bytes C.VkDeviceSize) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Textures().SetBudget(uint64(bytes)) })
}

//export vkdepot_set_max_texture_size
func vkdepot_set_max_texture_size(h C.vkdepot_context, texels C.uint32_t) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Textures().SetMaxSize(int(texels)) })
}
