package gputest

import (
	"testing"
	"time"

	"github.com/vkdepot/vkdepot/tests/simgpu"
)

// patience is how long something that should happen at once may take on any
// machine. It only turns a hang into a failure.
const patience = time.Minute

// Background runs do on another goroutine. The function that it returns waits for
// do's result, and stops the test if that hangs.
func Background(t testing.TB, do func() error) (result func() error) {
	done := make(chan error, 1)
	go func() { done <- do() }()
	return func() error {
		t.Helper()
		select {
		case err := <-done:
			return err
		case <-time.After(patience):
			t.Fatal("a call on another goroutine hangs")
			return nil
		}
	}
}

// Until returns once holds reports true, and stops the test if it never does.
func Until(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(200 * time.Microsecond) {
		if time.Since(start) > patience {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// Card returns a discrete GPU with that much video memory in heap 0, all of it
// mappable, and system memory in heap 1.
func Card(size uint64) simgpu.Profile {
	p := simgpu.Named("nvidia-rebar")
	p.Heaps[0].Size = size
	return p
}

// InVideoMemory reports whether a live buffer or image is bound to device-local memory.
func (r *Rig) InVideoMemory(object uint64) bool {
	r.t.Helper()
	memory, bound := r.GPU.MemoryOf(object)
	Equal(r.t, "it has memory", bound, true)
	return memory.Flags&simgpu.DeviceLocal != 0
}
