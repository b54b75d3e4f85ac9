package main

// #include "bridge.h"
import "C"

import (
	"sync"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

type virtualBlock struct {
	mu sync.Mutex // guards the block
	*vma.VirtualBlock
}

var virtualBlocks registry[virtualBlock]

var errNoVirtualBlock = fault.New(vma.ErrStale, "the virtual block is destroyed, or is no virtual block")

func onVirtualBlock(h C.vkdepot_virtual_block, call func(*vma.VirtualBlock) error) C.vkdepot_result {
	return barrier(func() error {
		b := virtualBlocks.find(uint64(h.id))
		if b == nil {
			return errNoVirtualBlock
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		return call(b.VirtualBlock)
	})
}

//export vkdepot_create_virtual_block
func vkdepot_create_virtual_block(size C.uint64_t, out *C.vkdepot_virtual_block) C.vkdepot_result {
	return barrier(func() error {
		need(out, "block")
		b, err := vma.NewVirtualBlock(uint64(size))
		if err == nil {
			out.id = C.uint64_t(virtualBlocks.add(&virtualBlock{VirtualBlock: b}))
		}
		return err
	})
}

//export vkdepot_destroy_virtual_block
func vkdepot_destroy_virtual_block(h C.vkdepot_virtual_block) C.vkdepot_result {
	return barrier(func() error {
		if virtualBlocks.remove(uint64(h.id)) == nil {
			return errNoVirtualBlock
		}
		return nil
	})
}

//export vkdepot_clear_virtual_block
func vkdepot_clear_virtual_block(h C.vkdepot_virtual_block) C.vkdepot_result {
	return onVirtualBlock(h, func(b *vma.VirtualBlock) error {
		b.Clear()
		return nil
	})
}

//export vkdepot_get_virtual_block_stats
func vkdepot_get_virtual_block_stats(h C.vkdepot_virtual_block, stats *C.vkdepot_memory_stats) C.vkdepot_result {
	return onVirtualBlock(h, func(b *vma.VirtualBlock) error {
		outputTo(stats, "stats").set(memoryStatsOf(b.Stats()))
		return nil
	})
}

//export vkdepot_create_virtual_range
func vkdepot_create_virtual_range(h C.vkdepot_virtual_block, size, alignment C.uint64_t, out *C.vkdepot_virtual_range, offset *C.uint64_t) C.vkdepot_result {
	return onVirtualBlock(h, func(b *vma.VirtualBlock) error {
		need(out, "range")
		r, at, err := b.Alloc(uint64(size), uint64(alignment))
		if err == nil {
			optional(offset, C.uint64_t(at))
		}
		return give(out, r, err)
	})
}

//export vkdepot_get_virtual_range
func vkdepot_get_virtual_range(h C.vkdepot_virtual_block, r C.vkdepot_virtual_range, offset, size *C.uint64_t) C.vkdepot_result {
	return onVirtualBlock(h, func(b *vma.VirtualBlock) error {
		at, length, err := b.Range(vma.VirtualRange(r.id))
		if err == nil {
			optional(offset, C.uint64_t(at))
			optional(size, C.uint64_t(length))
		}
		return err
	})
}

//export vkdepot_destroy_virtual_range
func vkdepot_destroy_virtual_range(h C.vkdepot_virtual_block, r C.vkdepot_virtual_range) C.vkdepot_result {
	return onVirtualBlock(h, func(b *vma.VirtualBlock) error { return b.Free(vma.VirtualRange(r.id)) })
}
