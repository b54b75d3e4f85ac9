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

// Resume ends Hold, and returns when all held submissions have completed.
func (g *GPU) Resume() { C.simgpu_resume(g.c()) }

// Held returns the number of submissions that wait for Step.
func (g *GPU) Held() int { return int(C.simgpu_held(g.c())) }

// SetTimelineReading makes vkGetSemaphoreCounterValue report v for every
// semaphore, until ClearTimelineReading. Waits still follow the true value.
func (g *GPU) SetTimelineReading(v uint64) { C.simgpu_set_timeline_reading(g.c(), true, C.uint64_t(v)) }

// ClearTimelineReading undoes SetTimelineReading.
func (g *GPU) ClearTimelineReading() { C.simgpu_set_timeline_reading(g.c(), false, 0) }
