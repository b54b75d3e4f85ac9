package main

// #include "bridge.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
)

// reader is what a vkdepot_reader stands for.
type reader struct {
	mu   sync.Mutex
	file texture.Reader // nil once closed
}

func (r *reader) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.file != nil {
		r.file.Close()
		r.file = nil
	}
}

//export vkdepot_open_reader
func vkdepot_open_reader(h C.vkdepot_context, source *C.const_source, out *C.vkdepot_reader, info *C.vkdepot_reader_info) C.vkdepot_result {
	return enter(h, mayLock, func(c caller) error {
		need(out, "reader")
		described, s := outputTo(info, "info"), input(source, "source")
		if s.kind != C.VKDEPOT_SOURCE_FILE && s.kind != C.VKDEPOT_SOURCE_BYTES || s.done != nil {
			return fault.Invalid("a reader needs a source of kind FILE or BYTES, with no done")
		}
		from, _ := c.sourceOf(s, 0)
		file, err := from.Open()
		if err != nil {
			return err
		}
		type n = C.uint32_t
		desc := file.Desc()
		swizzle := func(i int) C.VkComponentSwizzle { return C.VkComponentSwizzle(desc.Swizzle[i]) }
		described.set(C.vkdepot_reader_info{
			format: C.VkFormat(desc.Format), _type: C.vkdepot_image_type(desc.Type),
			width: n(desc.Width), height: n(desc.Height), depth: n(max(desc.Depth, 1)), levels: n(max(desc.Levels, 1)), layers: n(max(desc.Layers, 1)),
			swizzle:       C.VkComponentMapping{swizzle(0), swizzle(1), swizzle(2), swizzle(3)},
			generate_mips: boolean(desc.GenerateMips), premultiplied: boolean(desc.Premultiplied), bottom_up: boolean(desc.BottomUp),
		})
		out.id = C.uint64_t(c.readers.add(&reader{file: file}))
		return nil
	})
}

//export vkdepot_read_texels
func vkdepot_read_texels(h C.vkdepot_context, id C.vkdepot_reader, level, layer C.uint32_t, offset C.uint64_t, data unsafe.Pointer, size C.size_t) C.vkdepot_result {
	return enter(h, mayLock, func(c caller) error {
		r := held(&c.readers, id.id, "reader")
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.file == nil {
			return stale("reader")
		}
		return r.file.Read(bytesAt(data, size, "data"), int(level), int(layer), uint64(offset))
	})
}

//export vkdepot_close_reader
func vkdepot_close_reader(h C.vkdepot_context, id C.vkdepot_reader) C.vkdepot_result {
	return enter(h, mayLock, func(c caller) error {
		taken(&c.readers, id.id, "reader").close()
		return nil
	})
}
