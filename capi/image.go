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

func (d *depot) imageDescOf(desc *C.vkdepot_image_desc) vma.ImageDesc {
	d.checkReserved("desc", desc.reserved)
	return vma.ImageDesc{
		Name: text(desc.name, "name"), Format: vk.Format(desc.format), Usage: vma.ImageUsage(desc.usage), Type: enum[vma.ImageType](desc._type),
		Width: int(desc.width), Height: int(desc.height), Depth: int(desc.depth), Levels: count(desc.levels), Layers: int(desc.layers),
		Samples: int(desc.samples), Swizzle: swizzleOf(desc.swizzle), Movable: desc.movable != 0, Placement: d.placementOf(desc.placement),
		Families: vma.QueueFamilies(desc.queue_families), Flags: vma.ImageFlags(desc.flags),
		ViewFormats: [...]vk.Format{vk.Format(desc.view_formats[0]), vk.Format(desc.view_formats[1]), vk.Format(desc.view_formats[2])},
	}
}

//export vkdepot_create_image
func vkdepot_create_image(h C.vkdepot_context, desc *C.const_image_desc, out *C.vkdepot_image) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "image")
		image, err := d.allocator.CreateImage(d.imageDescOf(input(desc, "desc")))
		return giveShown(&d.mirror, d.mirror.Images, out, image, err)
	})
}

//export vkdepot_register_image
func vkdepot_register_image(h C.vkdepot_context, external C.VkImage, desc *C.const_image_desc, out *C.vkdepot_image) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "image")
		image, err := d.allocator.RegisterImage(toGo[vk.Image](external), d.imageDescOf(input(desc, "desc")))
		return giveShown(&d.mirror, d.mirror.Images, out, image, err)
	})
}

func imageInfoOf(im *vma.ImageInfo) C.vkdepot_image_info {
	desc := &im.Desc
	return C.vkdepot_image_info{
		image: toC[C.VkImage](im.Image), view: toC[C.VkImageView](im.View), size: C.VkDeviceSize(im.Size),
		format: C.VkFormat(desc.Format), usage: C.VkImageUsageFlags(desc.Usage), _type: C.vkdepot_image_type(desc.Type),
		width: C.uint32_t(desc.Width), height: C.uint32_t(desc.Height), depth: C.uint32_t(desc.Depth),
		levels: C.uint32_t(desc.Levels), layers: C.uint32_t(desc.Layers), samples: C.uint32_t(desc.Samples),
		memory_type: C.uint32_t(im.MemoryType), spilled: boolean(im.Spilled), queue_families: C.uint32_t(desc.Families),
		alias_size: C.VkDeviceSize(im.AliasSize),
	}
}

//export go_vkdepot_get_image_info
func go_vkdepot_get_image_info(h C.vkdepot_context, image C.vkdepot_image, info *C.vkdepot_image_info) C.vkdepot_result {
	return resolving(h, func(d *depot) error {
		out := outputTo(info, "info")
		im, err := d.allocator.Image(vma.Image(image.id))
		if err == nil {
			out.set(imageInfoOf(&im))
			d.mirror.showIfFree(d.mirror.Images, image.id)
		}
		return err
	})
}

//export vkdepot_create_view
func vkdepot_create_view(h C.vkdepot_context, desc *C.const_view_desc, out *C.vkdepot_view) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "view")
		desc := input(desc, "desc")
		d.checkReserved("desc", desc.reserved)
		view, err := d.allocator.CreateView(vma.ViewDesc{
			Name: text(desc.name, "name"), Image: vma.Image(desc.image.id), Type: enum[vma.ImageType](desc._type),
			Level: int(desc.level), Levels: count(desc.levels), Layer: int(desc.layer), Layers: count(desc.layers),
			Aspect: vk.ImageAspectFlags(desc.aspect), Format: vk.Format(desc.format),
		})
		return giveShown(&d.mirror, d.mirror.Views, out, view, err)
	})
}

//export go_vkdepot_get_view
func go_vkdepot_get_view(h C.vkdepot_context, view C.vkdepot_view, out *C.VkImageView) C.vkdepot_result {
	return resolving(h, func(d *depot) error {
		need(out, "object")
		object, err := d.allocator.View(vma.View(view.id))
		if err == nil {
			*out = toC[C.VkImageView](object)
			d.mirror.showIfFree(d.mirror.Views, view.id)
		}
		return err
	})
}
