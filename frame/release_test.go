package frame_test

import (
	"context"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func lavapipe(t *testing.T) *Rig { return Loop(t, simgpu.Lavapipe(), frame.Config{}) }

func begin(t *testing.T, r *Rig) frame.Frame {
	t.Helper()
	return Must(r.Loop.BeginFrame(t.Context()))(t)
}

func submit(t *testing.T, r *Rig, f frame.Frame) frame.Serial {
	t.Helper()
	return Must(r.Loop.Submit(f))(t)
}

// owned releases a resource at the end of the test, unless the test has.
func owned[R vma.Resource](t *testing.T, r *Rig, resource R) R {
	t.Cleanup(func() { _ = r.Loop.Release(resource) })
	return resource
}

func newBuffer(t *testing.T, r *Rig, size uint64) vma.Buffer {
	t.Helper()
	return owned(t, r, Must(r.Allocator.CreateBuffer(vma.BufferDesc{
		Name: "data", Size: size, Usage: vma.BufferVertex | vma.BufferUniform | vma.BufferTransferSrc | vma.BufferTransferDst,
	}))(t))
}

func object(t *testing.T, r *Rig, h vma.Buffer) uint64 {
	t.Helper()
	return Raw(Must(r.Allocator.Buffer(h))(t).Buffer)
}

func cancelled(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

// diesAt steps the held GPU, and expects an object to go at exactly one serial.
func diesAt(t *testing.T, r *Rig, object uint64, serial frame.Serial) {
	t.Helper()
	for {
		Check(t, r.Loop.Collect())
		if completed := r.Loop.Completed(); r.GPU.Alive(object) != (completed < serial) {
			t.Fatalf("alive is %v at serial %d, and it should go at %d", r.GPU.Alive(object), completed, serial)
		}
		if !r.GPU.Step() {
			break
		}
	}
	Equal(t, "alive at the end", r.GPU.Alive(object), false)
}

func TestAResourceGoesAtItsSerialAndNoSooner(t *testing.T) {
	for name, c := range map[string]struct {
		scenario func(t *testing.T, r *Rig, release func())
		want     frame.Serial
	}{
		"before the first frame": {func(_ *testing.T, _ *Rig, release func()) { release() }, 0},
		"between frames":         {func(_ *testing.T, r *Rig, release func()) { r.Frame(nil); release() }, 1},
		"in a frame": {func(t *testing.T, r *Rig, release func()) {
			r.Frame(nil)
			f := begin(t, r)
			release()
			submit(t, r, f)
		}, 2},
		"in an abandoned frame": {func(t *testing.T, r *Rig, release func()) {
			r.Frame(nil)
			f := begin(t, r)
			release()
			Check(t, r.Loop.Abandon(f))
		}, 1},
		"with an upload queued": {func(t *testing.T, r *Rig, release func()) {
			r.Frame(nil)
			Check(t, r.Loop.QueueUpload(newBuffer(t, r, 4), 0, []byte("data"), frame.VertexInput))
			release()
		}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			r := Loop(t, simgpu.Lavapipe(), frame.Config{FramesInFlight: 4})
			h := newBuffer(t, r, 64)
			raw := object(t, r, h)
			r.GPU.Hold()
			c.scenario(t, r, func() { Check(t, r.Loop.Release(h)) })
			WantError(t, Err(r.Allocator.Buffer(h)), vma.ErrStale)
			WantError(t, r.Loop.Release(h), vma.ErrStale)
			r.Frame(nil)
			r.Frame(nil)
			diesAt(t, r, raw, c.want)
		})
	}
}

func TestACallbackCanReleaseMore(t *testing.T) {
	r := lavapipe(t)
	l, h := r.Loop, newBuffer(t, r, 64)
	raw := object(t, r, h)
	var order []string
	l.Defer(func() {
		order = append(order, "first")
		Check(t, l.Release(h))
		l.Defer(func() { order = append(order, "nested") })
		WantError(t, Err(l.BeginFrame(t.Context())), frame.ErrOrder, "callback")
		WantError(t, l.Close(), frame.ErrOrder)
	})
	l.Defer(func() { order = append(order, "second") })
	Equal(t, "waiting", l.Waiting(), 2)
	r.Drain()
	Equal(t, "order", order, []string{"first", "second", "nested"})
	Equal(t, "alive", r.GPU.Alive(raw), false)
}

func TestACallbackThatDefersItselfRunsOnceACollection(t *testing.T) {
	l, runs := lavapipe(t).Loop, 0
	var again func()
	again = func() {
		if runs++; runs < 100 {
			l.Defer(again)
		}
	}
	l.Defer(again)
	Check(t, l.Collect())
	Equal(t, "runs", runs, 1)
	Check(t, l.Close())
	Equal(t, "runs after Close", runs, 100)
	l.Defer(again)
	Equal(t, "runs when deferred after Close", runs, 101)
}

func TestACallbackThatNeverStopsHangsNothing(t *testing.T) {
	l := lavapipe(t).Loop
	var again func()
	again = func() { l.Defer(again) }
	again()
	WantError(t, l.Drain(cancelled(t)), context.Canceled)
	WantError(t, l.Close(), vma.ErrLeak, "kept deferring")
}

func TestARangeIsNotReusedWhileTheGPUHasIt(t *testing.T) {
	r := lavapipe(t)
	pages := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, PageSize: 4096}))(t)
	h, _, err := pages.Alloc(4096, 0)
	Check(t, err)
	r.GPU.Hold()
	r.Frame(nil)
	r.Loop.ReleaseRetired(Must(pages.Retire(h))(t))
	Check(t, r.Loop.Collect())
	Equal(t, "full pages in flight", pages.Stats().FullPages, 1)
	r.GPU.Resume()
	Check(t, r.Loop.Collect())
	Equal(t, "empty pages afterwards", pages.Stats().EmptyPages, 1)
	Check(t, pages.Close())
}

func TestDeviceLossSticksAndCloseStillFreesAll(t *testing.T) {
	for name, lose := range map[string]func(*testing.T, *Rig) error{
		"in a submit": func(t *testing.T, r *Rig) error {
			r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorDeviceLost)
			return Err(r.Loop.Submit(begin(t, r)))
		},
		"in a wait": func(t *testing.T, r *Rig) error {
			r.GPU.FailNth("vkWaitSemaphores", 1, vk.ErrorDeviceLost)
			return r.Loop.Wait(t.Context(), 1)
		},
		"as a timeline above the last serial": func(t *testing.T, r *Rig) error {
			r.GPU.SetTimelineReading(1<<64 - 1)
			defer r.GPU.ClearTimelineReading()
			return r.Loop.Collect()
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := lavapipe(t)
			l, h := r.Loop, newBuffer(t, r, 64)
			raw := object(t, r, h)
			r.GPU.Hold()
			var readback *frame.Readback
			r.Frame(func(x frame.Transfer) (err error) {
				readback, err = x.ReadBuffer(h, 0, 4, frame.VertexInput)
				return err
			})
			Check(t, l.Release(h))
			WantError(t, lose(t, r), vma.ErrDeviceLost)
			for _, err := range []error{
				l.Err(), Err(l.BeginFrame(t.Context())), l.Immediate(t.Context(), nil), l.Collect(), l.Drain(t.Context()),
				l.Wait(t.Context(), 1), Err(readback.Wait(t.Context())),
			} {
				WantError(t, err, vma.ErrDeviceLost)
			}
			Equal(t, "alive before Close", r.GPU.Alive(raw), true)
			r.GPU.Resume()
			Check(t, l.Close())
			Equal(t, "alive after Close", r.GPU.Alive(raw), false)
			WantError(t, Err(readback.Wait(t.Context())), vma.ErrDeviceLost)
		})
	}
}
