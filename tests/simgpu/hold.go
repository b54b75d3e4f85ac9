package simgpu

// #include "simgpu.h"
import "C"

// Hold keeps every later call of vkQueueSubmit and vkQueueSubmit2 in flight
// until Step or Resume. The work is really submitted, behind a timeline
// semaphore, so the validation layer reports whatever is destroyed or reset
// under it, and waits for it block. The device must have the timelineSemaphore
// feature enabled; otherwise the work runs and a violation says so.
func (g *GPU) Hold() { C.simgpu_hold(g.c()) }

// Step lets the oldest held submission run, and returns when it has completed
// and signalled its semaphores and fence. It reports whether there was one.
func (g *GPU) Step() bool { return bool(C.simgpu_step(g.c())) }

// Resume ends Hold and HoldTransfers, and returns when all held submissions have completed.
func (g *GPU) Resume() { C.simgpu_resume(g.c()) }

// Held returns the number of submissions that wait for Step.
func (g *GPU) Held() int { return int(C.simgpu_held(g.c())) }

// HoldTransfers keeps later submissions to the transfer queue from running,
// while those to the other queue do. One of those that waits for a held
// transfer is a violation.
func (g *GPU) HoldTransfers() { C.simgpu_hold_transfers(g.c()) }

// ResumeTransfers ends HoldTransfers. It does not wait for them to complete.
func (g *GPU) ResumeTransfers() { C.simgpu_resume_transfers(g.c()) }

// HeldTransfers returns the number of submissions that wait for ResumeTransfers.
func (g *GPU) HeldTransfers() int { return int(C.simgpu_held_transfers(g.c())) }

// Transfers returns the number of submissions to the transfer queue since New.
func (g *GPU) Transfers() int { return int(C.simgpu_transfers(g.c())) }

// StallNext keeps the next call of function from starting until Unstall, like a
// driver that takes long. Other calls go on, also of that function.
func (g *GPU) StallNext(function string) { C.simgpu_stall_next(g.c(), functionIndex(function)) }

// Stalled reports whether that call is waiting.
func (g *GPU) Stalled() bool { return bool(C.simgpu_stalled(g.c())) }

// Unstall undoes StallNext.
func (g *GPU) Unstall() { C.simgpu_stall_next(g.c(), -1) }

// SetTimelineReading makes vkGetSemaphoreCounterValue report v for every
// semaphore, until ClearTimelineReading. Waits still follow the true value.
func (g *GPU) SetTimelineReading(v uint64) { C.simgpu_set_timeline_reading(g.c(), true, C.uint64_t(v)) }

// ClearTimelineReading undoes SetTimelineReading.
func (g *GPU) ClearTimelineReading() { C.simgpu_set_timeline_reading(g.c(), false, 0) }
