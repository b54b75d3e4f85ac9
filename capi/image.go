package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

func swizzleOf(m C.VkComponentMapping) vma.Swizzle {
	return vma.Swizzle{vk.ComponentSwizzle(m.r), vk.ComponentSwizzle(m.g), vk.ComponentSwizzle(m.b), vk.ComponentSwizzle(m.a)}
}

func imageDescOf(d *C.vkdepot_image_desc) vma.ImageDesc {
	return vma.ImageDesc{
		Name: text(d.name, "name"), Format: vk.Format(d.format), Usage: vma.ImageUsage(d.usage), Type: enum[vma.ImageType](d._type),
		Width: int(d.width), Height: int(d.height), Depth: int(d.depth), Levels: count(d.levels), Layers: int(d.layers),
		Samples: int(d.samples), Swizzle: swizzleOf(d.swizzle), Movable: d.movable != 0, Placement: placementOf(d.placement),
	}
}

//export vkdepot_create_image
func vkdepot_create_image(h C.vkdepot_context, desc *C.const_image_desc, out *C.vkdepot_image) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "image")
		image, err := d.Allocator().CreateImage(imageDescOf(input(desc, "desc")))
		return give(out, image, err)
	})
}

//export vkdepot_register_image
func vkdepot_register_image(h C.vkdepot_context, external C.VkImage, desc *C.const_image_desc, out *C.vkdepot_image) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "image")
		image, err := d.Allocator().RegisterImage(toGo[vk.Image](external), imageDescOf(input(desc, "desc")))
		return give(out, image, err)
	})
}

//export vkdepot_get_image_info
func vkdepot_get_image_info(h C.vkdepot_context, image C.vkdepot_image, info *C.vkdepot_image_info) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		out := outputTo(info, "info")
		im, err := d.Allocator().Image(vma.Image(image.id))
		if desc := &im.Desc; err == nil {
			out.set(C.vkdepot_image_info{
				image: toC[C.VkImage](im.Image), view: toC[C.VkImageView](im.View), size: C.VkDeviceSize(im.Size),
				format: C.VkFormat(desc.Format), usage: C.VkImageUsageFlags(desc.Usage), _type: C.vkdepot_image_type(desc.Type),
				width: C.uint32_t(desc.Width), height: C.uint32_t(desc.Height), depth: C.uint32_t(desc.Depth),
				levels: C.uint32_t(desc.Levels), layers: C.uint32_t(desc.Layers), samples: C.uint32_t(desc.Samples),
				memory_type: C.uint32_t(im.MemoryType),
			})
		}
		return err
	})
}

//export vkdepot_create_view
func vkdepot_create_view(h C.vkdepot_context, desc *C.const_view_desc, out *C.vkdepot_view) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "view")
		desc := input(desc, "desc")
		view, err := d.Allocator().CreateView(vma.ViewDesc{
			Name: text(desc.name, "name"), Image: vma.Image(desc.image.id), Type: enum[vma.ImageType](desc._type),
			Level: int(desc.level), Levels: count(desc.levels), Layer: int(desc.layer), Layers: count(desc.layers),
			Aspect: vk.ImageAspectFlags(desc.aspect),
		})
		return give(out, view, err)
	})
}

//export vkdepot_get_view
func vkdepot_get_view(h C.vkdepot_context, view C.vkdepot_view, out *C.VkImageView) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "object")
		object, err := d.Allocator().View(vma.View(view.id))
		if err == nil {
			*out = toC[C.VkImageView](object)
		}
		return err
	})
}
