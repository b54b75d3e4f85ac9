package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/vkdepot/vkdepot/vma"
)

func onPagePool(h C.vkdepot_context, pool C.vkdepot_page_pool, call func(*vma.PagePool) error) C.vkdepot_result {
	return onMemory(h, func(d *depot) error { return call(held(&d.pagePools, pool.id, "page pool")) })
}

//export vkdepot_create_page_pool
func vkdepot_create_page_pool(h C.vkdepot_context, desc *C.const_page_pool_desc, out *C.vkdepot_page_pool) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "pool")
		desc := input(desc, "desc")
		d.checkReserved("desc", desc.reserved)
		pool, err := d.allocator.NewPagePool(vma.PagePoolDesc{
			Name: text(desc.name, "name"), Usage: vma.BufferUsage(desc.usage), Memory: enum[vma.MemoryUsage](desc.memory),
			PageSize: uint64(desc.page_size), Placement: d.placementOf(desc.placement), Recycle: desc.recycle != 0,
		})
		if err == nil {
			out.id = C.uint64_t(d.pagePools.add(pool))
		}
		return err
	})
}

//export vkdepot_destroy_page_pool
func vkdepot_destroy_page_pool(h C.vkdepot_context, pool C.vkdepot_page_pool) C.vkdepot_result {
	return onMemory(h, func(d *depot) error { return taken(&d.pagePools, pool.id, "page pool").Close() })
}

func rangeInfoOf(r vma.RangeInfo) C.vkdepot_range_info {
	return C.vkdepot_range_info{
		buffer: toC[C.VkBuffer](r.Buffer), offset: C.VkDeviceSize(r.Offset), size: C.VkDeviceSize(r.Size),
		data: unsafe.Pointer(unsafe.SliceData(r.Bytes)), address: C.VkDeviceAddress(r.Address),
		page: C.vkdepot_buffer{C.uint64_t(r.Page)}, spilled: boolean(r.Spilled),
	}
}

// cut checks the outputs for a new range, and fills them from take.
func cut(out *C.vkdepot_range, info *C.vkdepot_range_info, take func() (vma.Range, vma.RangeInfo, error)) error {
	need(out, "range")
	var described output[C.vkdepot_range_info]
	if info != nil {
		described = outputTo(info, "info")
	}
	r, where, err := take()
	if err == nil && info != nil {
		described.set(rangeInfoOf(where))
	}
	return give(out, r, err)
}

//export vkdepot_create_range
func vkdepot_create_range(h C.vkdepot_context, pool C.vkdepot_page_pool, size, alignment C.VkDeviceSize, out *C.vkdepot_range, info *C.vkdepot_range_info) C.vkdepot_result {
	return onPagePool(h, pool, func(p *vma.PagePool) error {
		return cut(out, info, func() (vma.Range, vma.RangeInfo, error) { return p.Alloc(uint64(size), uint64(alignment)) })
	})
}

//export vkdepot_recall_range
func vkdepot_recall_range(h C.vkdepot_context, pool C.vkdepot_page_pool, spilled C.vkdepot_range, alignment C.VkDeviceSize, out *C.vkdepot_range, info *C.vkdepot_range_info) C.vkdepot_result {
	return onPagePool(h, pool, func(p *vma.PagePool) error {
		return cut(out, info, func() (vma.Range, vma.RangeInfo, error) { return p.Recall(vma.Range(spilled.id), uint64(alignment)) })
	})
}

//export vkdepot_get_range_info
func vkdepot_get_range_info(h C.vkdepot_context, pool C.vkdepot_page_pool, r C.vkdepot_range, info *C.vkdepot_range_info) C.vkdepot_result {
	return onPagePool(h, pool, func(p *vma.PagePool) error {
		out := outputTo(info, "info")
		where, err := p.Range(vma.Range(r.id))
		if err == nil {
			out.set(rangeInfoOf(where))
		}
		return err
	})
}

//export vkdepot_release_range
func vkdepot_release_range(h C.vkdepot_context, pool C.vkdepot_page_pool, r C.vkdepot_range) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		retired, err := held(&d.pagePools, pool.id, "page pool").Retire(vma.Range(r.id))
		if err == nil {
			d.Loop().ReleaseRetired(retired)
		}
		return err
	})
}

//export vkdepot_destroy_range
func vkdepot_destroy_range(h C.vkdepot_context, pool C.vkdepot_page_pool, r C.vkdepot_range) C.vkdepot_result {
	return onPagePool(h, pool, func(p *vma.PagePool) error { return p.Free(vma.Range(r.id)) })
}

//export vkdepot_trim_page_pool
func vkdepot_trim_page_pool(h C.vkdepot_context, pool C.vkdepot_page_pool, keep C.uint32_t) C.vkdepot_result {
	return onPagePool(h, pool, func(p *vma.PagePool) error {
		p.Trim(int(keep))
		return nil
	})
}

//export vkdepot_age_page_pool
func vkdepot_age_page_pool(h C.vkdepot_context, pool C.vkdepot_page_pool) C.vkdepot_result {
	return onPagePool(h, pool, func(p *vma.PagePool) error {
		p.Age()
		return nil
	})
}

//export vkdepot_get_page_pool_stats
func vkdepot_get_page_pool_stats(h C.vkdepot_context, pool C.vkdepot_page_pool, stats *C.vkdepot_page_pool_stats) C.vkdepot_result {
	return onPagePool(h, pool, func(p *vma.PagePool) error {
		type n = C.uint64_t
		s := p.Stats()
		outputTo(stats, "stats").set(C.vkdepot_page_pool_stats{
			pages: n(s.Blocks), page_bytes: n(s.BlockBytes), ranges: n(s.Allocations), range_bytes: n(s.AllocationBytes),
			free_ranges: n(s.FreeRanges), largest_free_range: n(s.LargestFreeRange),
			open_pages: n(s.OpenPages), full_pages: n(s.FullPages), empty_pages: n(s.EmptyPages), spilled_bytes: n(p.SpilledBytes()),
		})
		return nil
	})
}
