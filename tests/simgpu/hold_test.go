package simgpu_test

import (
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/simgpu/internal/rawvk"
)

func TestHeldSubmissionsRunOneAtATime(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	src := r.mapped(4, 0)
	dst := []mapped{r.mapped(4, 0), r.mapped(4, 0), r.mapped(4, 0)}
	check := func(completed uint64, held int, want ...byte) {
		t.Helper()
		equal(t, "timeline", r.value(r.Counter()), completed)
		equal(t, "held", r.g.Held(), held)
		equal(t, "waiting for the next", r.Wait(completed+1, 20*time.Millisecond), vk.Timeout)
		equal(t, "bytes", []byte{dst[0].bytes[0], dst[1].bytes[0], dst[2].bytes[0]}, want)
	}
	r.g.Hold()
	r.ok(r.Submit(r.copying(src, dst[0]), 1))
	r.ok(r.SubmitOld(r.copying(src, dst[1]), 2))
	r.ok(r.Submit(r.copying(src, dst[2]), 3))
	check(0, 3, 0, 0, 0)

	// The GPU reads what is there when it runs, not when it was submitted.
	src.bytes[0] = 5
	equal(t, "Step", r.g.Step(), true)
	check(1, 2, 5, 0, 0)
	src.bytes[0] = 6
	r.g.Resume()
	check(3, 0, 5, 6, 6)
	equal(t, "Step with nothing held", r.g.Step(), false)
	r.run(0, 4)
}

func TestStepReturnsOnlyAfterTheSignal(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	r.g.Hold()
	r.ok(r.Submit(0, 1))
	for serial := uint64(1); serial <= 500; serial++ {
		r.ok(r.Submit(0, serial+1))
		r.g.Step()
		if got := r.value(r.Counter()); got != serial {
			t.Fatalf("timeline = %d after step %d", got, serial)
		}
	}
}

func TestDestroyingInFlightIsAValidationError(t *testing.T) {
	// The layer may or may not pass the faulty call on to the driver, so the
	// submission is one that the driver runs without touching the object.
	r := open(t, simgpu.Lavapipe())
	first, second := r.mapped(4, 0), r.mapped(4, 0)
	r.g.Hold()
	for i, m := range []mapped{first, second} {
		cmd := r.value(r.Begin())
		r.Barrier(cmd, m.buffer)
		r.ok(r.Submit(cmd, uint64(i+1)))
	}
	r.g.Step()
	r.Destroy(first.buffer)
	equal(t, "errors for the completed one", r.Errors(), nil)
	r.Destroy(second.buffer)
	contain(t, "errors for the held one", r.Errors(), "VUID-vkDestroyBuffer-buffer-00922")
	r.g.Resume()
	r.Close() // a refused destroy leaves the layer with a leak to report
}

func TestWaitIdleBlocksUntilResume(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	r.g.Hold()
	r.ok(r.Submit(0, 1))
	done := make(chan vk.Result, 1)
	go func() { done <- r.WaitIdle() }()
	select {
	case result := <-done:
		t.Fatalf("the wait returned %d with the GPU held", result)
	case <-time.After(100 * time.Millisecond):
	}
	r.g.Resume()
	r.ok(<-done)
}

func TestAnotherThreadCanWaitWhileOneSteps(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	r.g.Hold()
	for serial := uint64(1); serial <= 100; serial++ {
		r.ok(r.Submit(0, serial))
		done := make(chan vk.Result, 1)
		go func() { done <- r.Wait(serial, patience) }()
		time.Sleep(time.Millisecond) // most often lets the wait begin first
		r.g.Step()
		r.ok(<-done)
		if errors := r.Errors(); errors != nil {
			t.Fatalf("validation errors at serial %d: %q", serial, errors)
		}
	}
}

func TestHoldWithoutTimelinesIsAViolation(t *testing.T) {
	r := withInstance(t, simgpu.Lavapipe())
	r.ok(r.OpenDevice(rawvk.Options{Old: true}))
	r.g.Hold()
	r.ok(r.SubmitOld(0, 0))
	r.violated("timelineSemaphore")
	r.ok(r.WaitIdle())
}

func TestTimelineMisreports(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	r.run(0, 1)
	r.g.SetTimelineReading(1<<64 - 1)
	equal(t, "reading", r.value(r.Counter()), 1<<64-1)
	r.g.ClearTimelineReading()
	equal(t, "reading", r.value(r.Counter()), 1)
}
