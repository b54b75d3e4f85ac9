package main

// #include "bridge.h"
import "C"

import (
	"math"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_queue_upload
func vkdepot_queue_upload(h C.vkdepot_context, dst C.vkdepot_buffer, offset C.VkDeviceSize, data C.const_data, size C.size_t, use C.vkdepot_use) C.vkdepot_result {
	return queueing(h, func(d *depot) error {
		return d.Loop().QueueUpload(vma.Buffer(dst.id), uint64(offset), bytesAt(data, size, "data"), frame.Use(use))
	})
}

//export vkdepot_transfer_upload_buffer
func vkdepot_transfer_upload_buffer(h C.vkdepot_context, id C.vkdepot_transfer, dst C.vkdepot_buffer, offset C.VkDeviceSize, data C.const_data, size C.size_t, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		return t.UploadBuffer(vma.Buffer(dst.id), uint64(offset), bytesAt(data, size, "data"), frame.Use(use))
	})
}

//export vkdepot_transfer_copy_buffer
func vkdepot_transfer_copy_buffer(h C.vkdepot_context, id C.vkdepot_transfer, dst C.vkdepot_buffer, dstOffset C.VkDeviceSize, src C.vkdepot_buffer, srcOffset, size C.VkDeviceSize, use C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		return t.CopyBuffer(bufferCopyOf(dst, dstOffset, src, srcOffset, size, use))
	})
}

//export vkdepot_queue_copy
func vkdepot_queue_copy(h C.vkdepot_context, dst C.vkdepot_buffer, dstOffset C.VkDeviceSize, src C.vkdepot_buffer, srcOffset, size C.VkDeviceSize, use C.vkdepot_use) C.vkdepot_result {
	return queueing(h, func(d *depot) error {
		return d.Loop().QueueCopy(bufferCopyOf(dst, dstOffset, src, srcOffset, size, use))
	})
}

func bufferCopyOf(dst C.vkdepot_buffer, dstOffset C.VkDeviceSize, src C.vkdepot_buffer, srcOffset, size C.VkDeviceSize, use C.vkdepot_use) frame.BufferCopy {
	return frame.BufferCopy{
		Dst: vma.Buffer(dst.id), DstOffset: uint64(dstOffset), Src: vma.Buffer(src.id), SrcOffset: uint64(srcOffset),
		Size: uint64(size), Use: frame.Use(use),
	}
}

func regionsOf(regions *C.vkdepot_region, n C.uint32_t) (all []frame.Region) {
	for _, r := range inputs(regions, n, "regions") {
		all = append(all, regionOf(r))
	}
	return all
}

func regionOf(r *C.vkdepot_region) frame.Region {
	return frame.Region{
		Level: int(r.level), Layer: int(r.layer), Layers: count(r.layers),
		X: int(r.x), Y: int(r.y), Z: int(r.z), Width: int(r.width), Height: int(r.height), Depth: int(r.depth),
		Aspect: vk.ImageAspectFlags(r.aspect), Offset: uint64(r.offset), Stride: uint64(r.stride),
	}
}

//export vkdepot_transfer_upload_image
func vkdepot_transfer_upload_image(h C.vkdepot_context, id C.vkdepot_transfer, dst C.vkdepot_image, data C.const_data, size C.size_t, next C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		return t.UploadImage(vma.Image(dst.id), bytesAt(data, size, "data"), frame.Use(next))
	})
}

//export vkdepot_transfer_upload_regions
func vkdepot_transfer_upload_regions(h C.vkdepot_context, id C.vkdepot_transfer, dst C.vkdepot_image, data C.const_data, size C.size_t, regionCount C.uint32_t, regions *C.const_region, next C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		return t.UploadRegions(vma.Image(dst.id), bytesAt(data, size, "data"), regionsOf(regions, regionCount), frame.Use(next))
	})
}

//export vkdepot_transfer_stage
func vkdepot_transfer_stage(h C.vkdepot_context, id C.vkdepot_transfer, size, alignment C.VkDeviceSize, out *C.vkdepot_slice) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		need(out, "slice")
		s, err := t.Stage(uint64(size), uint64(alignment))
		if err == nil {
			store(out, C.vkdepot_slice{data: unsafe.Pointer(unsafe.SliceData(s.Bytes)), buffer: toC[C.VkBuffer](s.Buffer), offset: C.VkDeviceSize(s.Offset)})
		}
		return err
	})
}

//export vkdepot_transfer_copy_to_image
func vkdepot_transfer_copy_to_image(h C.vkdepot_context, id C.vkdepot_transfer, dst C.vkdepot_image, src *C.const_slice, size C.size_t, regionCount C.uint32_t, regions *C.const_region, next C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		from := frame.Slice{Bytes: bytesAt(need(src, "src").data, size, "data"), Buffer: toGo[vk.Buffer](src.buffer), Offset: uint64(src.offset)}
		return t.CopyToImage(vma.Image(dst.id), from, regionsOf(regions, regionCount), frame.Use(next))
	})
}

//export vkdepot_transfer_clear
func vkdepot_transfer_clear(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, rgba *C.const_float, next C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		return t.Clear(vma.Image(image.id), *(*[4]float32)(unsafe.Pointer(need(rgba, "rgba"))), frame.Use(next))
	})
}

//export vkdepot_transfer_clear_depth
func vkdepot_transfer_clear_depth(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, depth C.float, stencil C.uint32_t, next C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error {
		if stencil > math.MaxUint8 {
			return fault.Invalid("a stencil value of %d does not fit in 8 bits", stencil)
		}
		return t.ClearDepth(vma.Image(image.id), float32(depth), uint8(stencil), frame.Use(next))
	})
}

//export vkdepot_transfer_generate_mips
func vkdepot_transfer_generate_mips(h C.vkdepot_context, id C.vkdepot_transfer, image C.vkdepot_image, next C.vkdepot_use) C.vkdepot_result {
	return inScope(h, id, func(_ *depot, t frame.Transfer) error { return t.GenerateMips(vma.Image(image.id), frame.Use(next)) })
}
