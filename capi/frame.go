package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
)

// inFrame runs a call on the open frame, and ends the handle if the frame ends.
func inFrame(h C.vkdepot_context, id C.vkdepot_frame, call func(*depot, renderer.Frame) error) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		f := live(&d.frames, id.id, "frame")
		err := call(d, f)
		// A callback's own call may have removed it already.
		if !f.IsOpen() && d.frames.Get(uint64(id.id)) != nil {
			d.frames.Remove(uint64(id.id))
		}
		return err
	})
}

//export vkdepot_begin_frame
func vkdepot_begin_frame(h C.vkdepot_context, timeout C.uint64_t, info *C.vkdepot_frame_info) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		out := outputTo(info, "info")
		ctx, cancel := d.within(timeout)
		defer cancel()
		f, err := d.BeginFrame(ctx)
		if err != nil {
			return err
		}
		id, slot := d.frames.Add()
		*slot = f
		buffers, images := f.Moved()
		out.set(C.vkdepot_frame_info{
			frame:              C.vkdepot_frame{C.uint64_t(id)},
			command_buffer:     toC[C.VkCommandBuffer](f.CommandBuffer()),
			bindless_set:       toC[C.VkDescriptorSet](f.Textures().BindlessSet()),
			index:              C.uint32_t(f.Index()),
			moved_buffer_count: C.uint32_t(len(buffers)),
			moved_image_count:  C.uint32_t(len(images)),
		})
		return nil
	})
}

//export vkdepot_submit_frame
func vkdepot_submit_frame(h C.vkdepot_context, id C.vkdepot_frame, syncCount C.uint32_t, syncs *C.const_sync, out *C.uint64_t) C.vkdepot_result {
	return inFrame(h, id, func(d *depot, f renderer.Frame) error {
		var semaphores []frame.Sync
		for _, s := range inputs(syncs, syncCount, "syncs") {
			semaphores = append(semaphores, frame.Sync{
				Semaphore: toGo[vk.Semaphore](s.semaphore), Value: uint64(s.value), Stages: uint64(s.stages), Signal: s.signal != 0,
			})
		}
		serial, err := d.Submit(f, semaphores...)
		if err == nil {
			optional(out, C.uint64_t(serial))
		}
		return err
	})
}

//export vkdepot_end_frame
func vkdepot_end_frame(h C.vkdepot_context, id C.vkdepot_frame, flags C.vkdepot_end_flags, submission *C.vkdepot_submission) C.vkdepot_result {
	return inFrame(h, id, func(d *depot, f renderer.Frame) error {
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
	return inFrame(h, id, (*depot).Abandon)
}

//export vkdepot_wait
func vkdepot_wait(h C.vkdepot_context, serial, timeout C.uint64_t) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		ctx, cancel := d.within(timeout)
		defer cancel()
		return d.Loop().Wait(ctx, frame.Serial(serial))
	})
}
