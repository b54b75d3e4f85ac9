package main

// #include "bridge.h"
import "C"

import (
	"context"
	"unsafe"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// keep gives a read-back a handle, unless starting it failed.
func (d *depot) keep(out *C.vkdepot_readback, r *frame.Readback, err error) error {
	if err == nil {
		id, slot := d.readbacks.Add()
		*slot, out.id = r, C.uint64_t(id)
	}
	return err
}

//export vkdepot_transfer_read_buffer
func vkdepot_transfer_read_buffer(h C.vkdepot_context, id C.vkdepot_transfer, src C.vkdepot_buffer, offset, size C.VkDeviceSize, use C.vkdepot_use, out *C.vkdepot_readback) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error {
		need(out, "readback")
		r, err := t.ReadBuffer(vma.Buffer(src.id), uint64(offset), uint64(size), frame.Use(use))
		return d.keep(out, r, err)
	})
}

//export vkdepot_transfer_read_image
func vkdepot_transfer_read_image(h C.vkdepot_context, id C.vkdepot_transfer, src C.vkdepot_image, region *C.const_region, out *C.vkdepot_readback) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error {
		need(out, "readback")
		r, err := t.ReadImage(vma.Image(src.id), regionOf(inputOrDefault(region, "region")))
		return d.keep(out, r, err)
	})
}

//export vkdepot_wait_readback
func vkdepot_wait_readback(h C.vkdepot_context, readback C.vkdepot_readback, timeout C.uint64_t, data unsafe.Pointer, size *C.size_t) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error {
		need(size, "size")
		var result []byte
		err := w.retry(func(now context.Context) (err error) {
			result, err = live(&w.readbacks, readback.id, "read-back").Wait(now)
			return err
		})
		if err != nil {
			return err
		}
		length := C.size_t(len(result))
		if data != nil {
			if *size < length {
				return fault.Invalid("the read-back has %d bytes, and there is room for %d", length, *size)
			}
			copy(bytesAt(data, length, "data"), result)
		}
		*size = length
		return nil
	})
}

//export vkdepot_release_readback
func vkdepot_release_readback(h C.vkdepot_context, readback C.vkdepot_readback) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		live(&d.readbacks, readback.id, "read-back")
		d.readbacks.Remove(uint64(readback.id))
		return nil
	})
}
