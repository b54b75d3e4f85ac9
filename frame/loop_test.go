package frame_test

import (
	"context"
	"sync"
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestBeginWaitsForTheOldestFrameAlone(t *testing.T) {
	for inFlight := 1; inFlight <= 4; inFlight++ {
		r := Loop(t, simgpu.Lavapipe(), frame.Config{FramesInFlight: inFlight, StagingSize: 4096})
		r.GPU.Hold()
		for i := range inFlight {
			f := Must(r.Loop.BeginFrame(cancelled(t)))(t)
			Equal(t, "index", f.Index(), i)
			Equal(t, "serial", submit(t, r, f), frame.Serial(i+1))
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		WantError(t, Err(r.Loop.BeginFrame(ctx)), context.DeadlineExceeded, "frame: begin")
		cancel()
		r.GPU.Step()
		Equal(t, "index after one step", Must(r.Loop.BeginFrame(cancelled(t)))(t).Index(), 0)
		Equal(t, "still held", r.GPU.Held(), inFlight-1)
	}
}

func TestCallsOutOfOrderAreErrors(t *testing.T) {
	r := lavapipe(t)
	l, h := r.Loop, newBuffer(t, r, 4)
	f := begin(t, r)
	ring := f.Uniform()
	var kept frame.Transfer
	Check(t, f.Transfer(func(x frame.Transfer) error {
		kept = x
		for _, err := range []error{Err(l.Submit(f)), l.Abandon(f), f.Transfer(nil), l.Close()} {
			WantError(t, err, frame.ErrOrder, "transfer scope is open")
		}
		return nil
	}))
	for _, err := range []error{
		Err(l.BeginFrame(t.Context())), l.Immediate(t.Context(), nil), l.Drain(t.Context()), l.Wait(t.Context(), 1),
		kept.UploadBuffer(h, 0, []byte{1}, frame.VertexInput), frame.Transfer{}.Transition(0, frame.General),
		Err(lavapipe(t).Loop.Submit(f)),
	} {
		WantError(t, err, frame.ErrOrder)
	}
	WantError(t, Err(l.Submit(f, frame.Sync{})), vma.ErrInvalid, "null")

	submit(t, r, f)
	WantError(t, Err(ring.Alloc(1)), frame.ErrOrder)
	next := begin(t, r)
	for _, old := range []frame.Frame{f, {}} {
		for _, err := range []error{Err(l.Submit(old)), Err(l.End(old)), l.Abandon(old), old.Transfer(nil), Err(old.Vertex().Alloc(1)), Err(old.Staging().Chunk(0))} {
			WantError(t, err, frame.ErrOrder, "has ended")
		}
		Equal(t, "has a command buffer", old.CommandBuffer() != nil, false)
	}
	Check(t, l.Close())
	Check(t, l.Close())
	WantError(t, Err(l.Submit(next)), frame.ErrOrder)
	WantError(t, Err(l.BeginFrame(t.Context())), vma.ErrClosed)
	WantError(t, l.QueueUpload(h, 0, []byte{1}, frame.VertexInput), vma.ErrClosed)
}

func TestNewNamesWhatIsWrong(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	for phrase, bad := range map[string]frame.Config{
		"5 frames": {FramesInFlight: 5}, "4 KiB": {StagingSize: 100}, "negative": {WaitLimit: -1}, "vertex ring 0": {VertexSize: 1<<64 - 1},
	} {
		WantError(t, Err(frame.New(r.Allocator, r.Device.Queue, bad)), vma.ErrInvalid, phrase)
	}
	WantError(t, Err(frame.New(r.Allocator, frame.Queue{}, frame.Config{})), vma.ErrInvalid, "queue")

	WantError(t, Err(frame.New(r.Allocator, frame.Queue{Queue: r.Device.Queue.Queue, Family: 70}, frame.Config{})), vma.ErrInvalid, "family 70")

	profile := simgpu.Lavapipe()
	profile.MaskFeatures = []string{"synchronization2"}
	r = Allocator(t, profile, vma.Config{})
	WantError(t, Err(frame.New(r.Allocator, r.Device.Queue, frame.Config{})), vma.ErrUnsupported, "Synchronization2")
}

// watchedLock notes how many submits happen while it is held.
type watchedLock struct {
	sync.Mutex
	gpu     *simgpu.GPU
	covered int
}

func (w *watchedLock) Lock() {
	w.Mutex.Lock()
	w.covered -= w.gpu.Count("vkQueueSubmit2")
}

func (w *watchedLock) Unlock() {
	w.covered += w.gpu.Count("vkQueueSubmit2")
	w.Mutex.Unlock()
}

func TestTheHostsLockCoversEverySubmit(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	lock := &watchedLock{gpu: r.GPU}
	r.Device.Queue.Lock = lock
	r.WithLoop(frame.Config{}).Frame(nil)
	r.Immediate(nil)
	Equal(t, "submits under the lock", lock.covered, 2)
}

func TestCloseSurvivesAFrameThatTheHostNeverSubmitted(t *testing.T) {
	r := Loop(t, simgpu.Lavapipe(), frame.Config{})
	f := begin(t, r)
	main := Raw(f.CommandBuffer())
	Check(t, r.Loop.QueueUpload(newBuffer(t, r, 4), 0, []byte("data"), frame.VertexInput))
	s := Must(r.Loop.End(f))(t)
	Equal(t, "serial and buffers", []uint64{uint64(s.Serial), uint64(len(s.CommandBuffers)), Raw(s.CommandBuffers[1])}, []uint64{1, 2, main})
	Equal(t, "submits", r.GPU.Count("vkQueueSubmit2"), 0)
	Check(t, r.Loop.Close())
}

func TestAFrameThatDoesNotRunChangesNothing(t *testing.T) {
	for name, drop := range map[string]func(*testing.T, *Rig, frame.Frame){
		"abandoned": func(t *testing.T, r *Rig, f frame.Frame) { Check(t, r.Loop.Abandon(f)) },
		"refused": func(t *testing.T, r *Rig, f frame.Frame) {
			r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorOutOfDeviceMemory)
			WantError(t, Err(r.Loop.Submit(f)), vma.ErrOutOfMemory)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := lavapipe(t)
			buffer, old, fresh := newBuffer(t, r, 4), newImage(t, r, rgba(1, 1)), newImage(t, r, rgba(1, 1))
			r.Immediate(func(x frame.Transfer) error { return x.UploadImage(old, []byte("kept"), frame.FragmentShader) })

			f := begin(t, r)
			var readback *frame.Readback
			var outcomes []bool
			Check(t, f.Transfer(func(x frame.Transfer) error {
				Check(t, x.UploadImage(old, []byte("lost"), frame.CopySource))
				Check(t, x.UploadImage(fresh, []byte("lost"), frame.FragmentShader))
				readback = Must(x.ReadImage(old, frame.Region{}))(t)
				return x.OnEnd(func(submitted bool) { outcomes = append(outcomes, submitted) })
			}))
			Check(t, r.Loop.QueueUpload(buffer, 0, []byte("safe"), frame.VertexInput))
			drop(t, r, f)

			Equal(t, "uses", []frame.Use{r.Loop.ImageUse(old), r.Loop.ImageUse(fresh)}, []frame.Use{frame.FragmentShader, 0})
			WantError(t, Err(readback.Wait(t.Context())), frame.ErrAbandoned)
			Equal(t, "next serial", r.Frame(nil), 2)
			Equal(t, "hook calls", outcomes, []bool{false})
			Equal(t, "image", r.ReadImage(old, frame.Region{}), []byte("kept"))
			Equal(t, "queued upload", r.ReadBuffer(buffer, 0, 4), []byte("safe"))
		})
	}
}

func TestBudgetsAreRefreshedEachFrame(t *testing.T) {
	r := Loop(t, simgpu.Named("nvidia-rebar"), frame.Config{})
	for _, budget := range []uint64{1 << 30, 1 << 20} {
		r.GPU.SetBudget(0, budget)
		f := begin(t, r)
		Equal(t, "budget", f.Budgets()[0].Budget, budget)
		submit(t, r, f)
	}
}
