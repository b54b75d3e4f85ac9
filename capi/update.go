package main

// #include "bridge.h"
import "C"

import (
	"fmt"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_update_texture
func vkdepot_update_texture(h C.vkdepot_context, tex C.vkdepot_texture, x, y C.uint32_t, bitmap *C.const_source) C.vkdepot_result {
	return enter(h, needsFrames|mayLock, func(c caller) error {
		s, id := input(bitmap, "bitmap"), texture.ID(tex.id)
		c.checkReserved("bitmap", s.reserved)
		if s.kind != C.VKDEPOT_SOURCE_BITMAP {
			return fault.Invalid("an update needs a source of kind BITMAP, not %d", s.kind)
		}
		// The manager opens a source that is not loaded, and must not wait for it with the turn.
		if source := c.sources.find(id); source != nil && source.slow {
			stop, err := source.recall()
			defer stop()
			if status, _ := c.Textures().Status(id); err != nil && status.State != texture.Resident {
				return fmt.Errorf("update %q: %w", status.Name, err)
			}
		}
		return c.enqueue(id, func(d *depot) error { return d.Textures().Update(id, int(x), int(y), *bitmapOf(s)) })
	})
}

//export vkdepot_transfer_apply_updates
func vkdepot_transfer_apply_updates(h C.vkdepot_context, id C.vkdepot_transfer) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error { return d.Textures().ApplyUpdates(t) })
}
