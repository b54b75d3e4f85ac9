package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

func samplerDescOf(d *C.vkdepot_sampler_desc) vma.SamplerDesc {
	return vma.SamplerDesc{
		Name:      C.GoString(d.name),
		MagFilter: enum[vma.Filter](d.mag_filter), MinFilter: enum[vma.Filter](d.min_filter), MipFilter: enum[vma.Filter](d.mip_filter),
		WrapU: enum[vma.Wrap](d.wrap_u), WrapV: enum[vma.Wrap](d.wrap_v), WrapW: enum[vma.Wrap](d.wrap_w),
		Anisotropy: float32(d.anisotropy), MinLOD: float32(d.min_lod), MaxLOD: float32(d.max_lod), Compare: vk.CompareOp(d.compare),
	}
}

//export vkdepot_create_sampler
func vkdepot_create_sampler(h C.vkdepot_context, desc *C.const_sampler_desc, out *C.vkdepot_sampler) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "sampler")
		sampler, err := d.allocator.CreateSampler(samplerDescOf(input(desc, "desc")))
		return give(out, sampler, err)
	})
}

//export vkdepot_get_sampler
func vkdepot_get_sampler(h C.vkdepot_context, sampler C.vkdepot_sampler, out *C.VkSampler) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "object")
		object, err := d.allocator.Sampler(vma.Sampler(sampler.id))
		if err == nil {
			*out = toC[C.VkSampler](object)
		}
		return err
	})
}
