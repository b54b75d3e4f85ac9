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

// WaitQueueIdle waits for everything on the queue.
func (d *Device) WaitQueueIdle(queue uint64) error {
	return Result(C.vkd_queue_wait_idle(d.c, C.uint64_t(queue))).Err()
}
