package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_update_texture
func vkdepot_update_texture(h C.vkdepot_context, tex C.vkdepot_texture, x, y C.uint32_t, bitmap *C.const_source) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		s := input(bitmap, "bitmap")
		if s.kind != C.VKDEPOT_SOURCE_BITMAP {
			return fault.Invalid("an update needs a source of kind BITMAP, not %d", s.kind)
		}
		return d.Textures().Update(texture.ID(tex.id), int(x), int(y), *bitmapOf(s))
	})
}

//export vkdepot_transfer_apply_updates
func vkdepot_transfer_apply_updates(h C.vkdepot_context, id C.vkdepot_transfer) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error { return d.Textures().ApplyUpdates(t) })
}
