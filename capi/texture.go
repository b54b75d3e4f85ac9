package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_register_texture
func vkdepot_register_texture(h C.vkdepot_context, name *C.const_char, source *C.const_source, out *C.vkdepot_texture) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "texture")
		var leased *lease
		var from texture.Source
		if source != nil {
			leased, from = d.leaseOf(input(source, "source"))
		}
		id, err := d.Textures().Register(text(name, "name"), from)
		if err == nil {
			d.sources.replace(id, leased)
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
	return changeSource(h, tex, func(d *depot, id texture.ID) (*lease, error) {
		d.guests.layouts.Delete(id)
		return nil, d.Textures().Release(id)
	})
}

//export vkdepot_set_texture_source
func vkdepot_set_texture_source(h C.vkdepot_context, tex C.vkdepot_texture, source *C.const_source) C.vkdepot_result {
	return changeSource(h, tex, func(d *depot, id texture.ID) (*lease, error) {
		leased, from := d.leaseOf(input(source, "source"))
		return leased, d.Textures().SetSource(id, from)
	})
}

// afresh runs a method after which a texture's source may hold something else.
func afresh(h C.vkdepot_context, tex C.vkdepot_texture, method func(*texture.Manager, texture.ID) error) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		if leased := d.sources.find(texture.ID(tex.id)); leased != nil {
			leased.remember(nil)
		}
		return method(d.Textures(), texture.ID(tex.id))
	})
}

//export vkdepot_reload_texture
func vkdepot_reload_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return afresh(h, tex, (*texture.Manager).Reload)
}

//export vkdepot_delete_texture
func vkdepot_delete_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return afresh(h, tex, (*texture.Manager).Delete)
}

//export vkdepot_queue_texture
func vkdepot_queue_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return concurrent(h, func(d *depot) error { return d.Textures().Queue(texture.ID(tex.id)) })
}

//export vkdepot_pin_texture
func vkdepot_pin_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return concurrent(h, func(d *depot) error { return d.Textures().Pin(texture.ID(tex.id)) })
}

//export vkdepot_unpin_texture
func vkdepot_unpin_texture(h C.vkdepot_context, tex C.vkdepot_texture) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Textures().Unpin(texture.ID(tex.id)) })
}

//export vkdepot_get_texture_image
func vkdepot_get_texture_image(h C.vkdepot_context, tex C.vkdepot_texture, out *C.vkdepot_image) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "image")
		d.lendsImages.Store(true)
		image, err := d.Textures().Image(texture.ID(tex.id))
		return give(out, image, err)
	})
}
