package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
)

func ringOf(f renderer.Frame, kind C.vkdepot_ring) *frame.Ring {
	switch kind {
	case C.VKDEPOT_RING_UNIFORM:
		return f.Uniform()
	case C.VKDEPOT_RING_VERTEX:
		return f.Vertex()
	case C.VKDEPOT_RING_STAGING:
		return f.Staging()
	}
	return nil
}

//export vkdepot_take_chunk
func vkdepot_take_chunk(h C.vkdepot_context, id C.vkdepot_frame, kind C.vkdepot_ring, size C.VkDeviceSize, out *C.vkdepot_chunk) C.vkdepot_result {
	transfersUseIt := func(*depot) bool { return kind == C.VKDEPOT_RING_STAGING }
	return inRecording(h, id, transfersUseIt, func(r recorder) error {
		need(out, "chunk")
		r.recording.rings.Lock()
		defer r.recording.rings.Unlock()
		ring := ringOf(r.Frame, kind)
		switch {
		case ring == nil:
			return fault.Invalid("there is no ring %d", kind)
		case size == 0:
			return fault.Invalid("a chunk cannot be empty")
		case size == C.VK_WHOLE_SIZE:
			size = C.VkDeviceSize(max(ring.Remaining(0), 1))
		}
		s, err := ring.Alloc(uint64(size))
		if err != nil {
			return err
		}
		store(out, C.vkdepot_chunk{
			base:      (*C.uint8_t)(unsafe.Add(unsafe.Pointer(&s.Bytes[0]), -int(s.Offset))),
			buffer:    toC[C.VkBuffer](s.Buffer),
			next:      C.VkDeviceSize(s.Offset),
			limit:     C.VkDeviceSize(s.Offset) + size,
			alignment: C.VkDeviceSize(ring.Alignment()),
		})
		return nil
	})
}

//export vkdepot_get_ring_info
func vkdepot_get_ring_info(h C.vkdepot_context, index C.uint32_t, kind C.vkdepot_ring, info *C.vkdepot_ring_info) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		out := outputTo(info, "info")
		ring, vertex := d.Loop().Rings(int(index))
		switch frames := d.Loop().Config().FramesInFlight; {
		case int(index) >= frames:
			return fault.Invalid("there are %d frames in flight, so none at index %d", frames, index)
		case kind == C.VKDEPOT_RING_VERTEX:
			ring = vertex
		case kind != C.VKDEPOT_RING_UNIFORM:
			return fault.Invalid("ring %d is neither VKDEPOT_RING_UNIFORM nor VKDEPOT_RING_VERTEX", kind)
		}
		out.set(C.vkdepot_ring_info{
			buffer: toC[C.VkBuffer](ring.Buffer()), handle: C.vkdepot_buffer{C.uint64_t(ring.Handle())},
			size: C.VkDeviceSize(ring.Size()), alignment: C.VkDeviceSize(ring.Alignment()), address: C.VkDeviceAddress(ring.Address()),
		})
		return nil
	})
}
