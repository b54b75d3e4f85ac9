package main

// #include "bridge.h"
import "C"

import (
	"strings"

	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_register_texture
func vkdepot_register_texture(h C.vkdepot_context, name *C.const_char, source *C.const_source, out *C.vkdepot_texture) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "texture")
		var held *lease
		var from texture.Source
		if source != nil {
			inner, slow := sourceOf(input(source, "source"), d.Allocator(), 0)
			held = newLease(inner)
			if from = held; slow {
				from = texture.Slow(held)
			}
		}
		id, err := d.Textures().Register(text(name, "name"), from)
		if err == nil && held != nil {
			d.sources[id] = held
		}
		return give(out, id, err)
	})
}

//export vkdepot_release_texture
func vkdepot_release_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		id := texture.ID(tex.id)
		err := d.Textures().Release(id)
		if held := d.sources[id]; err == nil && held != nil {
			delete(d.sources, id)
			err = held.end()
		}
		return err
	})
}

func onTexture(h C.vkdepot_context, tex C.vkdepot_texture, method func(*texture.Manager, texture.ID) error) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return method(d.Textures(), texture.ID(tex.id)) })
}

//export vkdepot_delete_texture
func vkdepot_delete_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return onTexture(h, tex, (*texture.Manager).Delete)
}

//export vkdepot_queue_texture
func vkdepot_queue_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return onTexture(h, tex, (*texture.Manager).Queue)
}

//export vkdepot_pin_texture
func vkdepot_pin_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return onTexture(h, tex, (*texture.Manager).Pin)
}

//export vkdepot_unpin_texture
func vkdepot_unpin_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return onTexture(h, tex, (*texture.Manager).Unpin)
}

//export vkdepot_preload_textures
func vkdepot_preload_textures(h C.vkdepot_context, n C.uint32_t, textures *C.const_texture, timeout C.uint64_t) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		var ids []texture.ID
		for _, tex := range array(textures, n, "textures") {
			ids = append(ids, texture.ID(tex.id))
		}
		ctx, cancel := d.within(timeout)
		defer cancel()
		return d.Textures().Preload(ctx, ids...)
	})
}

//export vkdepot_get_texture_status
func vkdepot_get_texture_status(h C.vkdepot_context, tex C.vkdepot_texture, status *C.vkdepot_texture_status) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		out := outputTo(status, "status")
		s, err := d.Textures().Status(texture.ID(tex.id))
		if err != nil {
			return err
		}
		status := C.vkdepot_texture_status{
			state: C.vkdepot_texture_state(s.State), slot: C.uint32_t(s.Slot), pinned: boolean(s.Pinned),
			format: C.VkFormat(s.Desc.Format), _type: C.vkdepot_image_type(s.Desc.Type),
			width: C.uint32_t(s.Desc.Width), height: C.uint32_t(s.Desc.Height), depth: C.uint32_t(s.Desc.Depth),
			levels: C.uint32_t(s.Desc.Levels), layers: C.uint32_t(s.Desc.Layers),
			bytes: C.VkDeviceSize(s.Bytes), reason: resultOf(s.Reason),
		}
		if s.Reason != nil {
			message := s.Reason.Error()
			message = message[:min(len(message), len(status.message)-1)]
			copy(bytesOf(&status.message), strings.ToValidUTF8(message, "")) // the cut may split a character
		}
		out.set(status)
		return nil
	})
}

//export vkdepot_get_texture_image
func vkdepot_get_texture_image(h C.vkdepot_context, tex C.vkdepot_texture, out *C.vkdepot_image) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "image")
		image, err := d.Textures().Image(texture.ID(tex.id))
		return give(out, image, err)
	})
}
