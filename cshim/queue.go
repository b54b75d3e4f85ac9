package cshim

// #include "shim.h"
import "C"

import "time"

// CreateTimeline creates a timeline semaphore at zero.
func (d *Device) CreateTimeline() (uint64, error) { return unpack(C.vkd_timeline_create(d.c)) }

// Forever is the timeout that Vulkan reads as none.
const Forever time.Duration = -1

// WaitTimeline waits up to timeout for serial, and returns a value that the
// timeline has reached. Running out of time is no error.
func (d *Device) WaitTimeline(timeline, serial uint64, timeout time.Duration) (uint64, error) {
	return unpack(C.vkd_timeline_wait(d.c, C.uint64_t(timeline), C.uint64_t(serial), C.uint64_t(timeout)))
}

// CommandBuffer is a command buffer with a pool of its own.
type CommandBuffer struct{ Pool, Buffer uint64 }

// CreateCommandBuffer creates a pool and its one buffer.
func (d *Device) CreateCommandBuffer(family uint32) (CommandBuffer, error) {
	var made C.vkd_command_buffer
	result := C.vkd_command_buffer_create(d.c, C.uint32_t(family), &made)
	return as[CommandBuffer](&made), Result(result).Err()
}

// Begin resets a command buffer and starts recording.
func (d *Device) Begin(cb CommandBuffer) error {
	return Result(C.vkd_command_buffer_begin(d.c, as[C.vkd_command_buffer](&cb))).Err()
}

// SemaphoreOp is a wait or a signal.
type SemaphoreOp struct{ Semaphore, Value, Stages uint64 }

// Submission is one batch, which signals Timeline with Serial.
type Submission struct {
	Queue, Timeline, Serial             uint64
	Buffers                             [2]uint64
	BufferCount, WaitCount, SignalCount uint32
}

// Submit ends the buffers and, unless Queue is zero, submits them. ops holds
// the waits, then the signals.
func (d *Device) Submit(s *Submission, ops []SemaphoreOp) error {
	return Result(C.vkd_submit(d.c, as[C.vkd_submission](s), first[C.vkd_semaphore_op](ops))).Err()
}

// CreateFence creates a fence that is not signalled.
func (d *Device) CreateFence() (uint64, error) { return unpack(C.vkd_fence_create(d.c)) }

// SubmitFence has a fence signalled once all that is on the queue has completed.
func (d *Device) SubmitFence(queue, fence uint64) error {
	return Result(C.vkd_fence_submit(d.c, C.uint64_t(queue), C.uint64_t(fence))).Err()
}

// WaitFence waits up to timeout, and reports whether the fence is signalled.
func (d *Device) WaitFence(fence uint64, timeout time.Duration) (bool, error) {
	result := Result(C.vkd_fence_wait(d.c, C.uint64_t(fence), C.uint64_t(timeout)))
	return result == 0, result.Err()
}
