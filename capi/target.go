package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_create_target
func vkdepot_create_target(h C.vkdepot_context, desc *C.const_target_desc, out *C.vkdepot_texture) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "target")
		desc := input(desc, "desc")
		d.checkReserved("desc", desc.reserved|desc.reserved2)
		target, err := d.Textures().CreateTarget(texture.TargetDesc{
			Name: text(desc.name, "name"), Format: vk.Format(desc.format), Width: int(desc.width), Height: int(desc.height),
			Levels: count(desc.levels), Cube: desc.cube != 0, Layers: int(desc.layers),
		})
		return give(out, target, err)
	})
}

//export vkdepot_get_target_view
func vkdepot_get_target_view(h C.vkdepot_context, target C.vkdepot_texture, face C.uint32_t, out *C.VkImageView) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "view")
		view, err := d.Textures().TargetView(texture.ID(target.id), count(face))
		if err == nil {
			*out = toC[C.VkImageView](view)
		}
		return err
	})
}

//export vkdepot_transfer_begin_target
func vkdepot_transfer_begin_target(h C.vkdepot_context, id C.vkdepot_transfer, target C.vkdepot_texture) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error { return d.Textures().BeginTarget(t, texture.ID(target.id)) })
}

//export vkdepot_transfer_end_target
func vkdepot_transfer_end_target(h C.vkdepot_context, id C.vkdepot_transfer, target C.vkdepot_texture) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error { return d.Textures().EndTarget(t, texture.ID(target.id)) })
}

//export vkdepot_transfer_generate_target_mips
func vkdepot_transfer_generate_target_mips(h C.vkdepot_context, id C.vkdepot_transfer, target C.vkdepot_texture) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error {
		return d.Textures().GenerateTargetMips(t, texture.ID(target.id))
	})
}
