package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/vkdepot/vkdepot/renderer"
)

//export vkdepot_create_managed_buffer
func vkdepot_create_managed_buffer(h C.vkdepot_context, name *C.const_char, kind C.vkdepot_buffer_type, hint C.vkdepot_hint, out *C.vkdepot_managed_buffer) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "buffer")
		buffer, err := d.Buffers().Create(text(name, "name"), enum[renderer.BufferType](kind), enum[renderer.Hint](hint))
		return give(out, buffer, err)
	})
}

// changeBuffer runs a call during which other threads may resolve any buffer but one.
func changeBuffer(h C.vkdepot_context, buffer C.vkdepot_managed_buffer, call func(*depot) error) C.vkdepot_result {
	return queueing(h, func(d *depot) error {
		defer d.recording.change(d.recording.change(buffer))
		return call(d)
	})
}

//export vkdepot_release_managed_buffer
func vkdepot_release_managed_buffer(h C.vkdepot_context, buffer C.vkdepot_managed_buffer) C.vkdepot_result {
	return changeBuffer(h, buffer, func(d *depot) error { return d.Buffers().Release(renderer.Buffer(buffer.id)) })
}

//export vkdepot_update_managed_buffer
func vkdepot_update_managed_buffer(h C.vkdepot_context, buffer C.vkdepot_managed_buffer, data C.const_data, size C.size_t) C.vkdepot_result {
	return changeBuffer(h, buffer, func(d *depot) error {
		return d.Buffers().Update(renderer.Buffer(buffer.id), bytesAt(data, size, "data"))
	})
}

//export vkdepot_update_managed_buffer_at
func vkdepot_update_managed_buffer_at(h C.vkdepot_context, buffer C.vkdepot_managed_buffer, offset C.VkDeviceSize, data C.const_data, size C.size_t) C.vkdepot_result {
	return changeBuffer(h, buffer, func(d *depot) error {
		return d.Buffers().UpdateAt(renderer.Buffer(buffer.id), uint64(offset), bytesAt(data, size, "data"))
	})
}

//export vkdepot_resize_managed_buffer
func vkdepot_resize_managed_buffer(h C.vkdepot_context, buffer C.vkdepot_managed_buffer, size C.VkDeviceSize) C.vkdepot_result {
	return changeBuffer(h, buffer, func(d *depot) error { return d.Buffers().Resize(renderer.Buffer(buffer.id), uint64(size)) })
}

//export vkdepot_ensure_managed_buffer
func vkdepot_ensure_managed_buffer(h C.vkdepot_context, buffer C.vkdepot_managed_buffer, size C.VkDeviceSize) C.vkdepot_result {
	return changeBuffer(h, buffer, func(d *depot) error { return d.Buffers().Ensure(renderer.Buffer(buffer.id), uint64(size)) })
}

//export vkdepot_get_managed_buffer_size
func vkdepot_get_managed_buffer_size(h C.vkdepot_context, buffer C.vkdepot_managed_buffer, out *C.VkDeviceSize) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "size")
		size, err := d.Buffers().Size(renderer.Buffer(buffer.id))
		if err == nil {
			*out = C.VkDeviceSize(size)
		}
		return err
	})
}

//export vkdepot_map_managed_buffer
func vkdepot_map_managed_buffer(h C.vkdepot_context, buffer C.vkdepot_managed_buffer, data *unsafe.Pointer, size *C.size_t) C.vkdepot_result {
	return changeBuffer(h, buffer, func(d *depot) error {
		need(data, "data")
		mapped, err := d.Buffers().Map(renderer.Buffer(buffer.id))
		if err == nil {
			store(data, unsafe.Pointer(unsafe.SliceData(mapped)))
			optional(size, C.size_t(len(mapped)))
		}
		return err
	})
}

// resolve fills an array with something of each buffer's binding.
func resolve[T any](h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, buffers *C.vkdepot_managed_buffer, results *T, name string, pick func(renderer.Binding) T) C.vkdepot_result {
	isChanging := func(d *depot) bool { return slices.Contains(array(buffers, n, "buffers"), d.recording.changing) }
	return inRecording(h, id, isChanging, func(r recorder) (first error) {
		out := array(results, n, name)
		for i, buffer := range array(buffers, n, "buffers") {
			b, err := r.Buffer(renderer.Buffer(buffer.id))
			out[i] = pick(b)
			if err != nil && first == nil {
				first = fmt.Errorf("buffers[%d]: %w", i, err)
			}
		}
		return first
	})
}

//export vkdepot_resolve_managed_buffers
func vkdepot_resolve_managed_buffers(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, buffers *C.const_managed_buffer, bindings *C.VkDescriptorBufferInfo) C.vkdepot_result {
	return resolve(h, id, n, buffers, bindings, "bindings", func(b renderer.Binding) C.VkDescriptorBufferInfo {
		return C.VkDescriptorBufferInfo{toC[C.VkBuffer](b.Buffer), C.VkDeviceSize(b.Offset), C.VkDeviceSize(b.Size)}
	})
}

//export vkdepot_resolve_managed_addresses
func vkdepot_resolve_managed_addresses(h C.vkdepot_context, id C.vkdepot_frame, n C.uint32_t, buffers *C.const_managed_buffer, addresses *C.VkDeviceAddress) C.vkdepot_result {
	return resolve(h, id, n, buffers, addresses, "addresses", func(b renderer.Binding) C.VkDeviceAddress { return C.VkDeviceAddress(b.Address) })
}
