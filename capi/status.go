package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_get_texture_status
func vkdepot_get_texture_status(h C.vkdepot_context, tex C.vkdepot_texture, status *C.vkdepot_texture_status) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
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
			level: C.uint32_t(s.Level), full_width: C.uint32_t(s.Width), full_height: C.uint32_t(s.Height),
			premultiplied: boolean(s.Desc.Premultiplied), bottom_up: boolean(s.Desc.BottomUp), cause: C.vkdepot_cause(s.Cause),
		}
		if s.Reason != nil {
			fill(bytesOf(&status.message), spell(s.Reason))
		}
		if s.Cause != texture.NoCause {
			fill(bytesOf(&status.cause_message), s.Cause.String())
		}
		out.set(status)
		return nil
	})
}

//export vkdepot_get_texture_stats
func vkdepot_get_texture_stats(h C.vkdepot_context, stats *C.vkdepot_texture_stats) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		type n = C.uint64_t
		t := d.Textures().Stats()
		outputTo(stats, "stats").set(C.vkdepot_texture_stats{
			textures: n(t.Textures), pending: n(t.Pending), resident: n(t.Resident), rejected: n(t.Rejected),
			loading: n(t.Loading), reduced: n(t.Reduced), changing: n(t.Changing),
			over_budget: n(t.OverBudget), retrying: n(t.Retrying), slotless: n(t.Slotless),
			slots: n(t.Slots), free_slots: n(t.FreeSlots),
			bytes: n(t.Bytes), peak_bytes: n(t.PeakBytes), budget: n(t.Budget), wanted_bytes: n(t.WantedBytes),
			uploads: n(t.Uploads), evictions: n(t.Evictions), fallback_draws: n(t.FallbackDraws), dropped_pictures: n(t.DroppedPictures),
		})
		return nil
	})
}
