package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
)

// lockedSource is pixels in the host's cache, locked for as long as a load reads them.
type lockedSource struct {
	lock     C.vkdepot_lock_callback
	unlock   C.vkdepot_callback
	userData C.uintptr_t
	depot    *depot
}

func (s lockedSource) Open() (texture.Reader, error) {
	// In C's memory, because the host writes its own pointers there.
	contents := (*C.vkdepot_source)(C.malloc(C.sizeof_vkdepot_source))
	defer C.free(unsafe.Pointer(contents))
	store(contents, C.vkdepot_source{struct_size: C.sizeof_vkdepot_source})
	if result := C.vkd_bridge_lock(s.lock, s.userData, contents); result != C.VKDEPOT_OK {
		return nil, &callbackError{"lock", result}
	}
	var reader texture.Reader
	err := catch(func() (err error) {
		if kind := contents.kind; kind != C.VKDEPOT_SOURCE_BYTES && kind != C.VKDEPOT_SOURCE_BITMAP && kind != C.VKDEPOT_SOURCE_RAW {
			return fault.Invalid("the lock callback gave a source of kind %d, which is not BYTES, BITMAP or RAW", kind)
		}
		source, _ := s.depot.sourceOf(contents, 1)
		reader, err = source.Open()
		return err
	})
	if err != nil {
		s.release()
		return nil, err
	}
	return lockedReader{reader, s}, nil
}

func (s lockedSource) release() {
	if s.unlock != nil {
		C.vkd_bridge_call(s.unlock, s.userData, C.BRIDGE_SEALED)
	}
}

type lockedReader struct {
	texture.Reader
	source lockedSource
}

func (r lockedReader) Close() {
	r.Reader.Close()
	r.source.release()
}
