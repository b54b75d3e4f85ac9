package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_create_pool
func vkdepot_create_pool(h C.vkdepot_context, desc *C.const_pool_desc, out *C.vkdepot_pool) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "pool")
		desc := input(desc, "desc")
		pool, err := d.allocator.CreatePool(vma.PoolDesc{
			Name: text(desc.name, "name"), Memory: enum[vma.MemoryUsage](desc.memory), MemoryTypes: uint32(desc.memory_type_bits),
			Required: vk.MemoryPropertyFlags(desc.required), Preferred: vk.MemoryPropertyFlags(desc.preferred),
			BlockSize: uint64(desc.block_size), MinBlocks: int(desc.min_blocks), MaxBlocks: int(desc.max_blocks),
			Linear: desc.linear != 0, Priority: enum[vma.Priority](desc.priority),
		})
		return give(out, pool, err)
	})
}

//export vkdepot_get_pool_stats
func vkdepot_get_pool_stats(h C.vkdepot_context, pool C.vkdepot_pool, stats *C.vkdepot_memory_stats) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		out := outputTo(stats, "stats")
		s, err := d.allocator.PoolStats(vma.Pool(pool.id))
		if err == nil {
			out.set(memoryStatsOf(s))
		}
		return err
	})
}

//export vkdepot_destroy_pool
func vkdepot_destroy_pool(h C.vkdepot_context, pool C.vkdepot_pool) C.vkdepot_result {
	return onMemory(h, func(d *depot) error { return d.allocator.DestroyPool(vma.Pool(pool.id)) })
}
