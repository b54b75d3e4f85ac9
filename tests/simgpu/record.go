package simgpu

// #include "simgpu.h"
import "C"

import (
	"fmt"

	vk "github.com/vulkan-go/vulkan"
)

// Record starts logging calls. Until then the GPU keeps nothing for a call but
// a count.
func (g *GPU) Record() { C.simgpu_record(g.c(), true) }

// StopRecording undoes Record and keeps what is logged.
func (g *GPU) StopRecording() { C.simgpu_record(g.c(), false) }

// Calls empties the log and returns it, oldest first.
func (g *GPU) Calls() []Call {
	var calls []Call
	for s := take(C.simgpu_calls(g.c())); s.more(); {
		calls = append(calls, s.call())
	}
	return calls
}

// A stream decodes the words that journal.h encodes. Go evaluates the calls in
// a composite literal from left to right, so fields are read in declared order.
type stream struct{ words []uint64 }

func (s *stream) call() Call {
	switch kind := s.u64(); kind {
	case C.SIMGPU_MEMORY_BARRIER:
		return MemoryBarrier{s.u64(), s.scopes()}
	case C.SIMGPU_BUFFER_BARRIER:
		return BufferBarrier{s.u64(), s.scopes(), s.u64(), s.u64(), s.u64()}
	case C.SIMGPU_IMAGE_BARRIER:
		return ImageBarrier{s.u64(), s.scopes(), s.u64(), s.layout(), s.layout(), s.subresources()}
	case C.SIMGPU_COPY_BUFFER:
		return CopyBuffer{s.u64(), s.u64(), s.u64(), s.u64(), s.u64(), s.u64()}
	case C.SIMGPU_COPY_BUFFER_TO_IMAGE:
		return s.bufferImageCopy()
	case C.SIMGPU_COPY_IMAGE_TO_BUFFER:
		return CopyImageToBuffer(s.bufferImageCopy())
	case C.SIMGPU_COPY_IMAGE:
		return CopyImage{s.u64(), s.u64(), s.u64(), s.layout(), s.layout(), s.layers(), s.layers(), s.offset(), s.offset(), s.extent()}
	case C.SIMGPU_BLIT_IMAGE:
		return BlitImage{s.u64(), s.u64(), s.u64(), s.layout(), s.layout(), s.layers(), s.layers(), s.box(), s.box(), vk.Filter(s.u64())}
	case C.SIMGPU_FILL_BUFFER:
		return FillBuffer{s.u64(), s.u64(), s.u64(), s.u64(), s.u32()}
	case C.SIMGPU_CLEAR_IMAGE:
		return ClearImage{s.u64(), s.u64(), s.layout(), s.subresources()}
	case C.SIMGPU_FLUSH:
		return Flush{s.u64(), s.u64(), s.u64()}
	case C.SIMGPU_INVALIDATE:
		return Invalidate{s.u64(), s.u64(), s.u64()}
	case C.SIMGPU_DESCRIPTOR_WRITE:
		return DescriptorWrite{s.u64(), s.u32(), s.u32(), vk.DescriptorType(s.u64()), s.u64(), s.u64(), s.layout(), s.u64(), s.u64(), s.u64()}
	case C.SIMGPU_SUBMIT:
		return Submit{list(s, s.u64), list(s, s.semaphore), list(s, s.semaphore), s.u64()}
	case C.SIMGPU_WAIT_IDLE:
		return WaitIdle{s.text()}
	case C.SIMGPU_CREATE_VIEW:
		return CreateView{s.u64(), s.u64(), vk.ImageViewType(s.u64()), vk.Format(s.u64()), s.subresources()}
	case C.SIMGPU_NAME:
		return Name{s.u64(), s.text()}
	case C.SIMGPU_DESTROY:
		return Destroy{s.text(), s.u64()}
	default:
		panic(fmt.Sprintf("simgpu: log entry of unknown kind %d", kind))
	}
}

func (s *stream) more() bool { return len(s.words) > 0 }

func (s *stream) u64() uint64 {
	word := s.words[0]
	s.words = s.words[1:]
	return word
}

func list[T byte | uint64 | SemaphoreValue](s *stream, element func() T) []T {
	var all []T
	for range s.u64() {
		all = append(all, element())
	}
	return all
}

func (s *stream) text() string { return string(list(s, func() byte { return byte(s.u64()) })) }

func (s *stream) u32() uint32                 { return uint32(s.u64()) }
func (s *stream) layout() vk.ImageLayout      { return vk.ImageLayout(s.u64()) }
func (s *stream) aspect() vk.ImageAspectFlags { return vk.ImageAspectFlags(s.u64()) }
func (s *stream) scopes() Scopes              { return Scopes{s.u64(), s.u64(), s.u64(), s.u64()} }
func (s *stream) subresources() Range         { return Range{s.aspect(), s.u32(), s.u32(), s.u32(), s.u32()} }
func (s *stream) layers() Layers              { return Layers{s.aspect(), s.u32(), s.u32(), s.u32()} }
func (s *stream) offset() Offset              { return Offset{int32(s.u64()), int32(s.u64()), int32(s.u64())} }
func (s *stream) box() [2]Offset              { return [2]Offset{s.offset(), s.offset()} }
func (s *stream) extent() Extent              { return Extent{s.u32(), s.u32(), s.u32()} }
func (s *stream) semaphore() SemaphoreValue   { return SemaphoreValue{s.u64(), s.u64()} }

func (s *stream) bufferImageCopy() CopyBufferToImage {
	return CopyBufferToImage{s.u64(), s.u64(), s.u64(), s.layout(), s.u64(), s.u32(), s.u32(), s.layers(), s.offset(), s.extent()}
}
