package main

// #include "bridge.h"
import "C"

import (
	"fmt"

	vk "github.com/vulkan-go/vulkan"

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

//export vkdepot_get_glsl
func vkdepot_get_glsl(h C.vkdepot_context, out **C.const_char) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		store(need(out, "text"), d.glsl)
		return nil
	})
}

// tracksLayouts holds once a lookup has to ask the loop for a texture's layout.
func tracksLayouts(d *depot) bool { return d.lendsImages.Load() }

func (r recorder) draw() texture.Draw {
	if r.hasTurn {
		return r.Frame.Textures()
	}
	return r.Frame.Textures().Concurrent()
}

// sizes is what a batch of lookups needs of each texture.
type sizes []C.uint32_t

func sizesOf(p *C.uint32_t, n C.uint32_t) sizes {
	if p == nil {
		return nil
	}
	return array(p, n, "sizes")
}

func (s sizes) has(i int) bool { return s != nil && s[i] != C.VKDEPOT_ALL }

//export vkdepot_get_bindless_indices
func vkdepot_get_bindless_indices(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, slots *C.uint32_t) C.vkdepot_result {
	return getSlots(h, id, n, textures, nil, slots)
}

//export vkdepot_get_bindless_indices_at
func vkdepot_get_bindless_indices_at(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, sides *C.const_uint32, slots *C.uint32_t) C.vkdepot_result {
	return getSlots(h, id, n, textures, sides, slots)
}

func getSlots(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, sides, slots *C.uint32_t) C.vkdepot_result {
	return inRecording(h, id, tracksLayouts, func(r recorder) (first error) {
		draw, at, out := r.draw(), sizesOf(sides, n), array(slots, n, "slots")
		for i, tex := range array(textures, n, "textures") {
			var slot uint32
			if at.has(i) {
				slot = draw.BindlessIndexAt(texture.ID(tex.id), int(at[i]))
			} else {
				slot = draw.BindlessIndex(texture.ID(tex.id))
			}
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

func descriptorOf(d texture.Descriptor) C.VkDescriptorImageInfo {
	if d.View == vk.NullImageView {
		return C.VkDescriptorImageInfo{}
	}
	return C.VkDescriptorImageInfo{
		sampler: toC[C.VkSampler](d.Sampler), imageView: toC[C.VkImageView](d.View), imageLayout: C.VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
	}
}

//export vkdepot_get_descriptors
func vkdepot_get_descriptors(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, kind C.vkdepot_image_type, sampling *C.const_sampler_desc, descriptors *C.VkDescriptorImageInfo, fallbacks *C.VkBool32) C.vkdepot_result {
	return getDescriptors(h, id, n, textures, nil, kind, sampling, descriptors, fallbacks, true)
}

//export vkdepot_get_descriptors_at
func vkdepot_get_descriptors_at(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, sides *C.const_uint32, kind C.vkdepot_image_type, sampling *C.const_sampler_desc, descriptors *C.VkDescriptorImageInfo, fallbacks *C.VkBool32) C.vkdepot_result {
	return getDescriptors(h, id, n, textures, sides, kind, sampling, descriptors, fallbacks, false)
}

func getDescriptors(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, textures *C.const_texture, sides *C.uint32_t, kind C.vkdepot_image_type, sampling *C.const_sampler_desc, descriptors *C.VkDescriptorImageInfo, fallbacks *C.VkBool32, zeroFailures bool) C.vkdepot_result {
	return inRecording(h, id, tracksLayouts, func(r recorder) (first error) {
		draw, sampler := r.draw(), r.samplerDescOf(inputOrDefault(sampling, "sampling"))
		at, out := sizesOf(sides, n), array(descriptors, n, "descriptors")
		for i, tex := range array(textures, n, "textures") {
			var found texture.Descriptor
			var err error
			if at.has(i) {
				found, err = draw.DescriptorAt(texture.ID(tex.id), int(at[i]), enum[vma.ImageType](kind), sampler)
			} else {
				found, err = draw.Descriptor(texture.ID(tex.id), enum[vma.ImageType](kind), sampler)
			}
			if err != nil && zeroFailures {
				found = texture.Descriptor{}
			}
			if err != nil && first == nil {
				first = fmt.Errorf("textures[%d]: %w", i, err)
			}
			if out[i] = descriptorOf(found); err == nil && !found.Fallback {
				if layout, isGuest := r.guests.find(texture.ID(tex.id)); isGuest {
					out[i].imageLayout = layout
				}
			}
			if fallbacks != nil {
				array(fallbacks, n, "fallbacks")[i] = boolean(found.Fallback)
			}
		}
		return first
	})
}

//export vkdepot_get_built_in_descriptor
func vkdepot_get_built_in_descriptor(h C.vkdepot_context, slot C.uint32_t, kind C.vkdepot_image_type, sampling *C.const_sampler_desc, out *C.VkDescriptorImageInfo) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "descriptor")
		found, err := d.Textures().BuiltIn(uint32(slot), enum[vma.ImageType](kind), d.samplerDescOf(inputOrDefault(sampling, "sampling")))
		if err == nil {
			*out = descriptorOf(found)
		}
		return err
	})
}
