package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
)

//export vkdepot_get_budget
func vkdepot_get_budget(h C.vkdepot_context, heap C.uint32_t, budget *C.vkdepot_budget) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		out, budgets := outputTo(budget, "budget"), d.Allocator().AppendBudgets(nil)
		if int(heap) >= len(budgets) {
			return fault.Invalid("the device has %d heaps, so none at index %d", len(budgets), heap)
		}
		b := budgets[heap]
		out.set(C.vkdepot_budget{
			usage: C.VkDeviceSize(b.Usage), budget: C.VkDeviceSize(b.Budget),
			block_bytes: C.VkDeviceSize(b.BlockBytes), allocation_bytes: C.VkDeviceSize(b.AllocationBytes),
		})
		return nil
	})
}

//export vkdepot_get_stats
func vkdepot_get_stats(h C.vkdepot_context, stats *C.vkdepot_stats) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		outputTo(stats, "stats").set(statsOf(d.Stats()))
		return nil
	})
}

func statsOf(s renderer.Stats) C.vkdepot_stats {
	type n = C.uint64_t
	m, f, t := &s.Memory, &s.Frames, &s.Textures
	return C.vkdepot_stats{
		blocks: n(m.Total.Blocks), block_bytes: n(m.Total.BlockBytes),
		allocations: n(m.Total.Allocations), allocation_bytes: n(m.Total.AllocationBytes),
		free_ranges: n(m.Total.FreeRanges), largest_free_range: n(m.Total.LargestFreeRange),
		buffers: n(m.Buffers), images: n(m.Images), views: n(m.Views), samplers: n(m.Samplers),
		managed_buffers: n(s.Buffers.Buffers),

		frames: n(f.Frames), submitted: n(f.Submitted), completed: n(f.Completed), waiting: n(f.Waiting),
		ring_size:       [...]n{n(f.Uniform.Size), n(f.Vertex.Size), n(f.Staging.Size)},
		ring_high_water: [...]n{n(f.Uniform.HighWater), n(f.Vertex.HighWater), n(f.Staging.HighWater)},
		queued_bytes:    n(f.QueuedBytes), uploaded_bytes: n(f.UploadedBytes), moved_bytes: n(f.MovedBytes),

		textures: n(t.Textures), pending_textures: n(t.Pending), resident_textures: n(t.Resident), rejected_textures: n(t.Rejected),
		slots: n(t.Slots), free_slots: n(t.FreeSlots),
		texture_bytes: n(t.Bytes), peak_texture_bytes: n(t.PeakBytes), texture_budget: n(t.Budget),
		uploads: n(t.Uploads), evictions: n(t.Evictions), fallback_draws: n(t.FallbackDraws), dropped_pictures: n(t.DroppedPictures),
	}
}
