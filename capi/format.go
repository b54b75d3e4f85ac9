package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_describe_format
func vkdepot_describe_format(format C.VkFormat, info *C.vkdepot_format_info) C.vkdepot_result {
	return barrier(func() error {
		out := outputTo(info, "info")
		f, err := vma.DescribeFormat(vk.Format(format))
		if err != nil {
			return err
		}
		info := C.vkdepot_format_info{
			block_bytes: C.uint32_t(f.BlockBytes), block_width: C.uint32_t(f.BlockWidth), block_height: C.uint32_t(f.BlockHeight),
			aspect: C.VkImageAspectFlags(f.Aspect), srgb: boolean(f.SRGB), integer: boolean(f.Integer),
		}
		fill(bytesOf(&info.name), f.Name)
		out.set(info)
		return nil
	})
}

//export vkdepot_get_data_size
func vkdepot_get_data_size(format C.VkFormat, width, height, depth C.uint32_t, out *C.VkDeviceSize) C.vkdepot_result {
	return barrier(func() error {
		need(out, "size")
		size, err := vma.DataSize(vk.Format(format), int(width), int(height), int(depth))
		if err == nil {
			*out = C.VkDeviceSize(size)
		}
		return err
	})
}

//export vkdepot_get_format_features
func vkdepot_get_format_features(h C.vkdepot_context, format C.VkFormat, out *C.VkFormatFeatureFlags) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		*need(out, "features") = C.VkFormatFeatureFlags(d.allocator.FormatFeatures(vk.Format(format)))
		return nil
	})
}
