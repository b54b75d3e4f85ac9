package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_register_texture
func vkdepot_register_texture(h C.vkdepot_context, name *C.const_char, source *C.const_source, out *C.vkdepot_texture) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "texture")
		var held *lease
		var from texture.Source
		if source != nil {
			held, from = d.leaseOf(input(source, "source"))
		}
		id, err := d.Textures().Register(text(name, "name"), from)
		if err == nil {
			d.sources.replace(id, held)
		}
		return give(out, id, err)
	})
}

// changeSource runs a call that ends a texture's source and gives the next, or nil.
// It waits for the old one with the context free for others.
func changeSource(h C.vkdepot_context, tex C.vkdepot_texture, call func(*depot, texture.ID) (*lease, error)) C.vkdepot_result {
	var old *lease
	defer func() { old.await() }()
	return exclusive(h, func(d *depot) error {
		next, err := call(d, texture.ID(tex.id))
		if err == nil {
			old = d.sources.replace(texture.ID(tex.id), next)
		}
		return err
	})
}

//export vkdepot_release_texture
func vkdepot_release_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return changeSource(h, tex, func(d *depot, id texture.ID) (*lease, error) { return nil, d.Textures().Release(id) })
}

//export vkdepot_set_texture_source
func vkdepot_set_texture_source(h C.vkdepot_context, tex C.vkdepot_texture, source *C.const_source) C.vkdepot_result {
	return changeSource(h, tex, func(d *depot, id texture.ID) (*lease, error) {
		held, from := d.leaseOf(input(source, "source"))
		return held, d.Textures().SetSource(id, from)
	})
}

// afresh runs a method after which a texture's source may hold something else.
func afresh(h C.vkdepot_context, tex C.vkdepot_texture, method func(*texture.Manager, texture.ID) error) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		if held := d.sources.find(texture.ID(tex.id)); held != nil {
			held.remember(nil)
		}
		return method(d.Textures(), texture.ID(tex.id))
	})
}

//export vkdepot_reload_texture
func vkdepot_reload_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return afresh(h, tex, (*texture.Manager).Reload)
}

func onTexture(h C.vkdepot_context, tex C.vkdepot_texture, method func(*texture.Manager, texture.ID) error) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return method(d.Textures(), texture.ID(tex.id)) })
}

//export vkdepot_delete_texture
func vkdepot_delete_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return afresh(h, tex, (*texture.Manager).Delete)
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

//export vkdepot_get_texture_image
func vkdepot_get_texture_image(h C.vkdepot_context, tex C.vkdepot_texture, out *C.vkdepot_image) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "image")
		image, err := d.Textures().Image(texture.ID(tex.id))
		return give(out, image, err)
	})
}
