package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

func (d *depot) samplerDescOf(s *C.vkdepot_sampler_desc) vma.SamplerDesc {
	d.checkReserved("a sampler", s.reserved)
	return vma.SamplerDesc{
		Name:      C.GoString(s.name),
		MagFilter: enum[vma.Filter](s.mag_filter), MinFilter: enum[vma.Filter](s.min_filter), MipFilter: enum[vma.Filter](s.mip_filter),
		WrapU: enum[vma.Wrap](s.wrap_u), WrapV: enum[vma.Wrap](s.wrap_v), WrapW: enum[vma.Wrap](s.wrap_w),
		Anisotropy: float32(s.anisotropy), MinLOD: float32(s.min_lod), MaxLOD: float32(s.max_lod), Compare: vk.CompareOp(s.compare),
		BorderColor: vk.BorderColor(s.border_color), LODBias: float32(s.lod_bias), Reduction: enum[vma.Reduction](s.reduction),
	}
}

//export vkdepot_create_sampler
func vkdepot_create_sampler(h C.vkdepot_context, desc *C.const_sampler_desc, out *C.vkdepot_sampler) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "sampler")
		sampler, err := d.allocator.CreateSampler(d.samplerDescOf(input(desc, "desc")))
		return giveShown(&d.mirror, d.mirror.Samplers, out, sampler, err)
	})
}

//export go_vkdepot_get_sampler
func go_vkdepot_get_sampler(h C.vkdepot_context, sampler C.vkdepot_sampler, out *C.VkSampler) C.vkdepot_result {
	return resolving(h, func(d *depot) error {
		need(out, "object")
		object, err := d.allocator.Sampler(vma.Sampler(sampler.id))
		if err == nil {
			*out = toC[C.VkSampler](object)
			d.mirror.showIfFree(d.mirror.Samplers, sampler.id)
		}
		return err
	})
}
