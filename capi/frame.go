package main

// #include "bridge.h"
import "C"

import (
	"context"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
)

// inFrame runs a call on the open frame, with the turn.
func inFrame(h C.vkdepot_context, id C.vkdepot_frame, call func(*depot, renderer.Frame) error) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return call(d, live(&d.frames, id.id, "frame")) })
}

// endFrame runs a call that may end the frame, and ends the handle if it does.
func endFrame(h C.vkdepot_context, id C.vkdepot_frame, call func(*depot, renderer.Frame) error) C.vkdepot_result {
	return inFrame(h, id, func(d *depot, f renderer.Frame) error {
		d.recording.set(C.vkdepot_frame{}, renderer.Frame{})
		defer func() {
			if f.IsOpen() {
				d.recording.set(id, f)
			} else if d.frames.Get(uint64(id.id)) != nil { // a callback's own call may have removed it
				d.frames.Remove(uint64(id.id))
			}
		}()
		return call(d, f)
	})
}

//export vkdepot_begin_frame
func vkdepot_begin_frame(h C.vkdepot_context, timeout C.uint64_t, info *C.vkdepot_frame_info) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error {
		out := outputTo(info, "info")
		return w.retry(func(now context.Context) error {
			f, err := w.BeginFrame(now)
			if err == nil {
				out.set(w.publish(f))
			}
			return err
		})
	})
}

// publish gives a frame that has begun its handle.
func (d *depot) publish(f renderer.Frame) C.vkdepot_frame_info {
	id, slot := d.frames.Add()
	*slot = f
	buffers, images := f.Moved()
	info := C.vkdepot_frame_info{
		frame:              C.vkdepot_frame{C.uint64_t(id)},
		command_buffer:     toC[C.VkCommandBuffer](f.CommandBuffer()),
		bindless_set:       toC[C.VkDescriptorSet](f.Textures().BindlessSet()),
		index:              C.uint32_t(f.Index()),
		moved_buffer_count: C.uint32_t(len(buffers)),
		moved_image_count:  C.uint32_t(len(images)),
	}
	d.recording.set(info.frame, f)
	return info
}

func (d *depot) syncsOf(syncs *C.vkdepot_sync, n C.uint32_t, name string) (all []frame.Sync) {
	for _, s := range inputs(syncs, n, name) {
		d.checkReserved(name, s.reserved)
		all = append(all, frame.Sync{
			Semaphore: toGo[vk.Semaphore](s.semaphore), Value: uint64(s.value), Stages: uint64(s.stages), Signal: s.signal != 0,
		})
	}
	return all
}

//export vkdepot_submit_frame
func vkdepot_submit_frame(h C.vkdepot_context, id C.vkdepot_frame, syncCount C.uint32_t, syncs *C.const_sync, out *C.uint64_t) C.vkdepot_result {
	return endFrame(h, id, func(d *depot, f renderer.Frame) error {
		serial, err := d.Submit(f, d.syncsOf(syncs, syncCount, "syncs")...)
		if err == nil {
			optional(out, C.uint64_t(serial))
		}
		return err
	})
}

//export vkdepot_end_frame
func vkdepot_end_frame(h C.vkdepot_context, id C.vkdepot_frame, flags C.vkdepot_end_flags, submission *C.vkdepot_submission) C.vkdepot_result {
	return endFrame(h, id, func(d *depot, f renderer.Frame) error {
		out, lock := outputTo(submission, "submission"), flags&C.VKDEPOT_END_LOCK_QUEUE != 0
		switch unknown := flags &^ C.VKDEPOT_END_LOCK_QUEUE; {
		case unknown != 0:
			return fault.Unsupported("the flags %#x are unknown to this library", unknown)
		case lock && d.queue == nil:
			return fault.Invalid("VKDEPOT_END_LOCK_QUEUE needs a device with lock_queue")
		}
		ended, err := d.End(f)
		if err != nil {
			return err
		}
		s := C.vkdepot_submission{
			command_buffer_count: C.uint32_t(len(ended.CommandBuffers)),
			semaphore:            toC[C.VkSemaphore](ended.Semaphore),
			serial:               C.uint64_t(ended.Serial),
		}
		for i, buffer := range ended.CommandBuffers {
			s.command_buffers[i] = toC[C.VkCommandBuffer](buffer)
		}
		out.set(s)
		if lock {
			d.queue.Lock()
		}
		return nil
	})
}

//export vkdepot_abandon_frame
func vkdepot_abandon_frame(h C.vkdepot_context, id C.vkdepot_frame) C.vkdepot_result {
	return endFrame(h, id, (*depot).Abandon)
}
