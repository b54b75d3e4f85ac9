package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

func ofHeap[T any](all []T, heap C.uint32_t) T {
	if int(heap) >= len(all) {
		refuse(fault.Invalid("the device has %d heaps, so none at index %d", len(all), heap))
	}
	return all[heap]
}

func budgetOf(b vma.Budget) C.vkdepot_budget {
	type n = C.VkDeviceSize
	return C.vkdepot_budget{
		struct_size: C.sizeof_vkdepot_budget, usage: n(b.Usage), budget: n(b.Budget),
		block_bytes: n(b.BlockBytes), allocation_bytes: n(b.AllocationBytes), spilled_bytes: n(b.SpilledBytes),
	}
}

//export vkdepot_get_budget
func vkdepot_get_budget(h C.vkdepot_context, heap C.uint32_t, budget *C.vkdepot_budget) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		outputTo(budget, "budget").set(budgetOf(ofHeap(d.allocator.AppendBudgets(nil), heap)))
		return nil
	})
}

func memoryStatsOf(s vma.MemoryStats) C.vkdepot_memory_stats {
	type n = C.uint64_t
	return C.vkdepot_memory_stats{
		blocks: n(s.Blocks), block_bytes: n(s.BlockBytes), allocations: n(s.Allocations), allocation_bytes: n(s.AllocationBytes),
		free_ranges: n(s.FreeRanges), largest_free_range: n(s.LargestFreeRange),
	}
}

//export vkdepot_get_heap_stats
func vkdepot_get_heap_stats(h C.vkdepot_context, heap C.uint32_t, stats *C.vkdepot_memory_stats) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		outputTo(stats, "stats").set(memoryStatsOf(ofHeap(d.allocator.Stats().Heaps, heap)))
		return nil
	})
}

// survey runs a call that reads all of a context of either kind, its rings included.
func survey(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return enter(h, mayLock, func(c caller) error {
		return c.inTurn(func(d *depot) error {
			d.recording.rings.Lock()
			defer d.recording.rings.Unlock()
			return call(d)
		})
	})
}

//export vkdepot_get_stats
func vkdepot_get_stats(h C.vkdepot_context, stats *C.vkdepot_stats) C.vkdepot_result {
	return survey(h, func(d *depot) error {
		if out := outputTo(stats, "stats"); d.Renderer == nil {
			out.set(statsOf(renderer.Stats{Memory: d.allocator.Stats()}, 0))
		} else {
			out.set(statsOf(d.Stats(), d.Loop().RetireSerial()))
		}
		return nil
	})
}

func statsOf(s renderer.Stats, retire frame.Serial) C.vkdepot_stats {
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

		spilled_bytes: n(m.SpilledBytes), retire_serial: n(retire),
		open_uploads: n(f.Uploader.Uploads), staged_bytes: n(f.Uploader.StagedBytes), staging_bytes: n(f.Uploader.StagingBytes),
	}
}
