package main

// #include "bridge.h"
import "C"

import (
	"fmt"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_get_bindless_layout
func vkdepot_get_bindless_layout(h C.vkdepot_context, out *C.VkDescriptorSetLayout) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		*need(out, "layout") = toC[C.VkDescriptorSetLayout](d.Textures().BindlessLayout())
		return nil
	})
}

//export vkdepot_get_bindless_indices
func vkdepot_get_bindless_indices(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, slots *C.uint32_t) C.vkdepot_result {
	return inFrame(h, id, func(_ *depot, f renderer.Frame) (first error) {
		draw, out := f.Textures(), array(slots, n, "slots")
		for i, tex := range array(textures, n, "textures") {
			slot := draw.BindlessIndex(texture.ID(tex.id))
			out[i] = C.uint32_t(slot)
			if slot == texture.FallbackSlot && first == nil {
				// Only the status tells a stale handle from a texture on its way.
				if _, err := draw.Status(texture.ID(tex.id)); err != nil {
					first = fmt.Errorf("textures[%d]: %w", i, err)
				}
			}
		}
		return first
	})
}

//export vkdepot_get_descriptors
func vkdepot_get_descriptors(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, kind C.vkdepot_image_type, sampling *C.const_sampler_desc, descriptors *C.VkDescriptorImageInfo, fallbacks *C.VkBool32) C.vkdepot_result {
	return inFrame(h, id, func(_ *depot, f renderer.Frame) (first error) {
		draw, sampler, out := f.Textures(), samplerDescOf(inputOrDefault(sampling, "sampling")), array(descriptors, n, "descriptors")
		for i, tex := range array(textures, n, "textures") {
			found, err := draw.Descriptor(texture.ID(tex.id), enum[vma.ImageType](kind), sampler)
			out[i] = C.VkDescriptorImageInfo{}
			if err == nil {
				out[i] = C.VkDescriptorImageInfo{
					sampler: toC[C.VkSampler](found.Sampler), imageView: toC[C.VkImageView](found.View),
					imageLayout: C.VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
				}
			} else if first == nil {
				first = fmt.Errorf("textures[%d]: %w", i, err)
			}
			if fallbacks != nil {
				array(fallbacks, n, "fallbacks")[i] = boolean(found.Fallback)
			}
		}
		return first
	})
}
