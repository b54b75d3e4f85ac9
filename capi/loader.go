package main

// #include "bridge.h"
import "C"

import (
	"sync/atomic"
	"unsafe"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// upload is what a vkdepot_upload stands for.
type upload struct {
	*frame.Upload
	finished atomic.Bool
}

// track gives an upload a handle, unless starting it failed.
func (d *depot) track(out *C.vkdepot_upload, started *frame.Upload, finished bool, err error) error {
	if err == nil {
		u := &upload{Upload: started}
		u.finished.Store(finished)
		out.id = C.uint64_t(d.uploads.add(u))
	}
	return err
}

func onUpload(h C.vkdepot_context, id C.vkdepot_upload, call func(*upload) error) C.vkdepot_result {
	return concurrent(h, func(d *depot) error { return call(held(&d.uploads, id.id, "upload")) })
}

//export vkdepot_upload_buffer
func vkdepot_upload_buffer(h C.vkdepot_context, timeout C.uint64_t, dst C.vkdepot_buffer, offset C.VkDeviceSize, data C.const_data, size C.size_t, next C.vkdepot_use, out *C.vkdepot_upload) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error {
		need(out, "upload")
		u, err := w.Uploader().UploadBuffer(w.ctx, vma.Buffer(dst.id), uint64(offset), bytesAt(data, size, "data"), frame.Use(next))
		return w.track(out, u, true, err)
	})
}

//export vkdepot_upload_image
func vkdepot_upload_image(h C.vkdepot_context, timeout C.uint64_t, dst C.vkdepot_image, data C.const_data, size C.size_t, regionCount C.uint32_t, regions *C.const_region, next C.vkdepot_use, out *C.vkdepot_upload) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error {
		need(out, "upload")
		u, err := w.Uploader().UploadImage(w.ctx, vma.Image(dst.id), bytesAt(data, size, "data"), regionsOf(regions, regionCount), frame.Use(next))
		return w.track(out, u, true, err)
	})
}

//export vkdepot_wait_upload
func vkdepot_wait_upload(h C.vkdepot_context, id C.vkdepot_upload, timeout C.uint64_t) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error { return held(&w.uploads, id.id, "upload").Wait(w.ctx) })
}

//export vkdepot_release_upload
func vkdepot_release_upload(h C.vkdepot_context, id C.vkdepot_upload) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		if u := taken(&d.uploads, id.id, "upload"); !u.finished.Load() {
			u.Cancel()
		}
		return nil
	})
}

//export vkdepot_begin_buffer_upload
func vkdepot_begin_buffer_upload(h C.vkdepot_context, dst C.vkdepot_buffer, offset, size C.VkDeviceSize, out *C.vkdepot_upload) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "upload")
		u, err := d.Uploader().BeginBuffer(vma.Buffer(dst.id), uint64(offset), uint64(size))
		return d.track(out, u, false, err)
	})
}

//export vkdepot_begin_image_upload
func vkdepot_begin_image_upload(h C.vkdepot_context, dst C.vkdepot_image, out *C.vkdepot_upload) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		need(out, "upload")
		u, err := d.Uploader().BeginImage(vma.Image(dst.id))
		return d.track(out, u, false, err)
	})
}

//export vkdepot_finish_upload
func vkdepot_finish_upload(h C.vkdepot_context, id C.vkdepot_upload, next C.vkdepot_use) C.vkdepot_result {
	return onUpload(h, id, func(u *upload) error {
		err := u.Finish(frame.Use(next))
		if err == nil {
			u.finished.Store(true)
		}
		return err
	})
}

//export vkdepot_cancel_upload
func vkdepot_cancel_upload(h C.vkdepot_context, id C.vkdepot_upload) C.vkdepot_result {
	return onUpload(h, id, func(u *upload) error {
		u.Cancel()
		return nil
	})
}

//export vkdepot_get_upload_granularity
func vkdepot_get_upload_granularity(h C.vkdepot_context, id C.vkdepot_upload, out *C.VkExtent3D) C.vkdepot_result {
	return onUpload(h, id, func(u *upload) error {
		width, height, depth := u.Granularity()
		*need(out, "granularity") = C.VkExtent3D{C.uint32_t(width), C.uint32_t(height), C.uint32_t(depth)}
		return nil
	})
}

//export vkdepot_stage
func vkdepot_stage(h C.vkdepot_context, timeout C.uint64_t, size, alignment C.VkDeviceSize, out *C.vkdepot_staged, data *unsafe.Pointer) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error {
		need(out, "staged")
		need(data, "data")
		s, err := w.Uploader().Stage(w.ctx, uint64(size), uint64(alignment))
		if err == nil {
			out.id = C.uint64_t(w.staged.add(&s))
			store(data, unsafe.Pointer(unsafe.SliceData(s.Bytes)))
		}
		return err
	})
}

// spend runs a call on staging memory, which ends however that goes.
func spend(h C.vkdepot_context, id C.vkdepot_staged, call func(*depot, frame.Staged) error) C.vkdepot_result {
	return concurrent(h, func(d *depot) error {
		s := *taken(&d.staged, id.id, "staging memory")
		defer d.Uploader().Unstage(s) // which ignores what an upload has taken
		return call(d, s)
	})
}

//export vkdepot_unstage
func vkdepot_unstage(h C.vkdepot_context, staged C.vkdepot_staged) C.vkdepot_result {
	return spend(h, staged, func(*depot, frame.Staged) error { return nil })
}

//export vkdepot_add_buffer_part
func vkdepot_add_buffer_part(h C.vkdepot_context, id C.vkdepot_upload, src C.vkdepot_staged, offset C.VkDeviceSize) C.vkdepot_result {
	return spend(h, src, func(d *depot, s frame.Staged) error {
		return held(&d.uploads, id.id, "upload").CopyToBuffer(s, uint64(offset))
	})
}

//export vkdepot_add_image_part
func vkdepot_add_image_part(h C.vkdepot_context, id C.vkdepot_upload, src C.vkdepot_staged, regionCount C.uint32_t, regions *C.const_region) C.vkdepot_result {
	return spend(h, src, func(d *depot, s frame.Staged) error {
		return held(&d.uploads, id.id, "upload").CopyToImage(s, regionsOf(regions, regionCount))
	})
}
