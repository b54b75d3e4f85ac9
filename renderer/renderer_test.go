package renderer_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func bitmap(side int) *texture.Bitmap {
	return &texture.Bitmap{Width: side, Height: side, Pixels: Pattern(4*side*side, side)}
}

// wantBlocked fails unless BeginFrame waits for the held GPU until its context ends.
func (r *rig) wantBlocked() {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), 5*time.Millisecond)
	defer cancel()
	WantError(r.t, Err(r.Renderer.BeginFrame(ctx)), context.DeadlineExceeded)
}

func TestFramesInFlight(t *testing.T) {
	for n := 1; n <= 4; n++ {
		r := newRig(t, discrete(), inFlight(n))
		r.GPU.Hold()
		first := r.Loop.Submitted() + 1
		for i := range 2*n + 1 {
			if i >= n {
				r.wantBlocked()
				r.GPU.Step()
			}
			f := r.begin()
			Equal(t, "index", f.Index(), i%n)
			Equal(t, "serial", r.submit(f), first+frame.Serial(i))
		}
		stats := r.Renderer.Stats().Frames
		Equal(t, "frames", stats.Frames, uint64(2*n+1))
		Equal(t, "in flight", int(stats.Submitted-stats.Completed), n)
		r.finish()
		Equal(t, "completed", r.Loop.Completed(), stats.Submitted)
	}
	device := Device(t, discrete()).Device
	for _, n := range []int{-1, 5} {
		WantError(t, Err(renderer.New(device, inFlight(n))), vma.ErrInvalid, "from 1 to 4")
	}
}

func TestBeginFrameOrder(t *testing.T) {
	r := newRig(t, discrete(), inFlight(1))
	r.GPU.Hold()
	f := r.begin()
	ring := f.Staging()
	whole := Must(ring.Alloc(ring.Remaining(0)))(t)
	serial := r.submit(f)
	Check(t, r.Loop.Release(Must(r.Allocator.CreateSampler(vma.SamplerDesc{Name: "released"}))(t)))
	collected := false
	r.Loop.Defer(func() {
		collected = true
		Equal(t, "completed at the collection", r.Loop.Completed(), serial)
		Equal(t, "room in the ring at the collection", ring.Remaining(0), 0)
	})
	id := Must(r.Renderer.Textures().Register("hull", bitmap(2)))(t)
	Check(t, r.Renderer.Textures().Queue(id))

	r.GPU.Record()
	r.wantBlocked()
	Equal(t, "calls before the wait ends", r.GPU.Calls(), nil)
	r.GPU.Step()
	f = r.begin()
	Equal(t, "collected", collected, true)
	var events []string
	uploads := 0
	for _, call := range r.GPU.Calls() {
		switch c := call.(type) {
		case simgpu.Destroy:
			if c.Kind != "image" { // a new shape is measured with one
				events = append(events, "destroy "+c.Kind)
			}
		case simgpu.CreateView:
			events = append(events, "load")
		case simgpu.CopyBufferToImage:
			Equal(t, "source of the upload", [2]uint64{c.Buffer, c.BufferOffset}, [2]uint64{Raw(whole.Buffer), 0})
			Equal(t, "its command buffer", c.Cmd, Raw(f.CommandBuffer()))
			uploads++
		case simgpu.DescriptorWrite:
			events = append(events, fmt.Sprint("write slot ", c.Element))
		}
	}
	Equal(t, "uploads", uploads, 1)
	Equal(t, "events", slices.Compact(events), []string{"destroy sampler", "load", "write slot 4"})
	Equal(t, "slot", f.Textures().BindlessIndex(id), 4)
}

func TestCallsOutOfOrder(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	h := r.create(renderer.Vertex, renderer.Static, make([]byte, 4))
	submitted := r.begin()
	r.submit(submitted)
	abandoned := r.begin()
	Check(t, r.Renderer.Abandon(abandoned))

	open := r.begin()
	WantError(t, Err(r.Renderer.BeginFrame(t.Context())), frame.ErrOrder)
	for _, f := range []renderer.Frame{{}, submitted, abandoned} {
		for _, err := range []error{
			Err(r.Renderer.Submit(f)), Err(r.Renderer.End(f)), r.Renderer.Abandon(f), Err(f.Buffer(h)), f.Transfer(r.screen.Attach),
		} {
			WantError(t, err, frame.ErrOrder)
		}
		Equal(t, "room in a ring", f.Uniform().Remaining(0), 0)
		Equal(t, "slot", f.Textures().BindlessIndex(0), texture.FallbackSlot)
	}
	WantError(t, Err(r.Renderer.Submit(r.another(r.Device).begin())), frame.ErrOrder)
	WantError(t, r.Loop.Wait(t.Context(), r.Loop.Submitted()+1), frame.ErrOrder)
	Check(t, open.Transfer(func(frame.Transfer) error {
		WantError(t, Err(r.Renderer.Submit(open)), frame.ErrOrder)
		WantError(t, r.Renderer.Close(), frame.ErrOrder)
		return nil
	}))
	r.submit(open)
}

func TestEndLeavesTheSubmissionToTheHost(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	r.create(renderer.Vertex, renderer.Static, make([]byte, 4))
	f := r.begin()
	main := Raw(f.CommandBuffer())
	r.GPU.Record()
	s := Must(r.Renderer.End(f))(t)
	r.GPU.SetTimelineReading(uint64(s.Serial)) // as if the host had submitted it
	Check(t, r.Loop.Collect())
	calls := r.GPU.Calls()
	Equal(t, "submissions", simgpu.Only[simgpu.Submit](calls), nil)
	Equal(t, "the upload's commands, then the frame's",
		[]uint64{Raw(s.CommandBuffers[0]), Raw(s.CommandBuffers[1])}, []uint64{simgpu.Only[simgpu.CopyBuffer](calls)[0].Cmd, main})
}

func TestWorkersTakeChunks(t *testing.T) {
	f := newRig(t, discrete(), renderer.Config{}).begin()
	offsets := make([]uint64, 8)
	var workers sync.WaitGroup
	for i := range offsets {
		workers.Go(func() {
			chunk, err := f.Uniform().Chunk(1024)
			var slice frame.Slice
			if err == nil {
				slice, err = chunk.Alloc(1024)
			}
			if offsets[i] = slice.Offset; err != nil {
				t.Error(err)
			}
		})
	}
	workers.Wait()
	slices.Sort(offsets)
	Equal(t, "offsets", offsets, []uint64{0, 1024, 2048, 3072, 4096, 5120, 6144, 7168})
}

// busy leaves something of every kind in the renderer's hands, and a frame open.
func (r *rig) busy() (h renderer.Buffer, f renderer.Frame) {
	Check(r.t, r.screen.Resize(8, 8))
	Check(r.t, r.Renderer.Textures().Queue(Must(r.Renderer.Textures().Register("hull", bitmap(2)))(r.t)))
	r.Frame(r.screen.Attach)
	f = r.begin()
	for _, hint := range hints {
		h = r.create(renderer.Vertex, hint, make([]byte, 64))
		Must(f.Buffer(h))(r.t)
		Check(r.t, r.buffers.UpdateAt(h, 4, make([]byte, 4)))
	}
	return h, f
}

func TestCloseReportsOnlyTheEnginesLeaks(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	h, f := r.busy()
	Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "forgotten", Size: 256, Usage: vma.BufferVertex}))(t)
	WantError(t, r.Device.Close(), vma.ErrInUse)

	err := r.Renderer.Close()
	WantError(t, err, vma.ErrLeak, "forgotten")
	leaks, _ := errors.AsType[*vma.LeakError](err)
	Equal(t, "leaks", leaks.Leaks, []vma.Leak{{Kind: "buffer", Name: "forgotten", Size: 256}})
	Equal(t, "Vulkan objects", r.GPU.Live(), map[string]int{"instance": 1, "messenger": 1, "device": 1})
	Check(t, r.Renderer.Close())

	for _, err := range append(useHandle(r.buffers, h),
		Err(r.buffers.Create("late", renderer.Vertex, renderer.Static)), r.screen.Resize(8, 8),
		Err(r.Renderer.BeginFrame(t.Context())), Err(r.Renderer.Snapshot()),
	) {
		WantError(t, err, vma.ErrClosed)
	}
	WantError(t, Err(r.Renderer.Submit(f)), frame.ErrOrder)
	Equal(t, "buffers", r.Renderer.Stats().Buffers, renderer.BufferStats{})

	Check(t, r.Device.Close())
	Check(t, r.Device.Close())
	WantError(t, Err(renderer.New(r.Device, renderer.Config{})), vma.ErrClosed)
}

func TestCloseAfterDeviceLoss(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	_, f := r.busy()
	r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorDeviceLost)
	WantError(t, Err(r.Renderer.Submit(f)), vma.ErrDeviceLost)
	WantError(t, Err(r.Renderer.BeginFrame(t.Context())), vma.ErrDeviceLost)
	Equal(t, "buffers in a snapshot", len(Must(r.Renderer.Snapshot())(t).Renderer.Buffers), 4)
	Check(t, r.Renderer.Close())
	Equal(t, "Vulkan objects", r.GPU.Live(), map[string]int{"instance": 1, "messenger": 1, "device": 1})
}

func TestFailedNewLeavesNothing(t *testing.T) {
	r := Device(t, discrete())
	config := renderer.Config{Textures: texture.Config{Slots: 8}}
	live, before := r.GPU.Live(), r.GPU.FallibleCalls()
	made := Must(renderer.New(r.Device, config))(t)
	calls, failures := r.GPU.FallibleCalls()-before, 0
	Check(t, made.Close())
	for n := 1; n <= calls; n++ {
		r.GPU.FailCall(n, vk.ErrorOutOfHostMemory)
		made, err := renderer.New(r.Device, config)
		r.GPU.ClearFailures()
		if err == nil { // VMA tries again, and a name is not worth failing for
			Check(t, made.Close())
		} else {
			WantError(t, err, vma.ErrOutOfMemory)
			Equal(t, "reports a leak", errors.Is(err, vma.ErrLeak), false)
			failures++
		}
		Equal(t, fmt.Sprint("Vulkan objects after failing call ", n), r.GPU.Live(), live)
	}
	if failures < 20 {
		t.Errorf("only %d of %d calls made New fail", failures, calls)
	}
}
