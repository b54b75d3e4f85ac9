package frame_test

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// createElsewhere makes a buffer on another goroutine, and reports whether it is in video memory.
func createElsewhere(t *testing.T, r *Rig, size uint64) bool {
	var h vma.Buffer
	Check(t, Background(t, func() (err error) {
		h, err = r.Allocator.CreateBuffer(vma.BufferDesc{Name: "loaded", Size: size, Usage: vma.BufferVertex})
		return err
	})())
	defer r.Allocator.Destroy(h)
	return r.InVideoMemory(object(t, r, h))
}

func TestAShortageTakesFinishedReleasesAndRunsNoCallback(t *testing.T) {
	r := Loop(t, Card(64*mib), frame.Config{})
	ran := 0
	r.GPU.Hold()
	f := begin(t, r)
	r.Loop.Defer(func() { ran++ })
	Check(t, r.Loop.Release(newBuffer(t, r, 40*mib)))
	submit(t, r, f)
	Equal(t, "room while the GPU has it", createElsewhere(t, r, 40*mib), false)
	r.GPU.Step()
	Equal(t, "room afterwards", createElsewhere(t, r, 40*mib), true)
	Equal(t, "callbacks, waiting and completed", []int{ran, r.Loop.Waiting(), int(r.Loop.Completed())}, []int{0, 1, 1})
	Check(t, r.Loop.Collect())
	Equal(t, "at the collection", []int{ran, r.Loop.Waiting()}, []int{1, 0})
}

func TestAShortageLeavesWhatACallbackMayRead(t *testing.T) {
	r := Loop(t, Card(64*mib), frame.Config{})
	h := Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "mapped", Size: 40 * mib, Usage: vma.BufferVertex, Memory: vma.CPUToGPU}))(t)
	bytes := Must(r.Allocator.Buffer(h))(t).Bytes
	copy(bytes, "last")
	var read string
	r.Loop.Defer(func() { read = string(bytes[:4]) })
	Check(t, r.Loop.Release(h))
	Equal(t, "room", createElsewhere(t, r, 40*mib), false)
	Check(t, r.Loop.Collect())
	Equal(t, "read", read, "last")
}

func TestWhatSpilledComesBackWithItsBytes(t *testing.T) {
	t.Run("with defragmentation", func(t *testing.T) {
		spillAndComeBack(t, func(r *Rig, _ vma.Resource) { r.Loop.Defragment(kib) })
	})
	t.Run("followed", func(t *testing.T) {
		spillAndComeBack(t, func(r *Rig, spilled vma.Resource) { r.Allocator.Follow(spilled) })
	})
}

func TestNothingOfTheEnginesMovesUnasked(t *testing.T) {
	r := Loop(t, Card(64*mib), frame.Config{})
	r.GPU.SetExternalUsage(0, 64*mib)
	desc := vma.BufferDesc{Name: "movable", Size: 16 * mib, Usage: vma.BufferVertex, Movable: true}
	kept, followed := owned(t, r, Must(r.Allocator.CreateBuffer(desc))(t)), owned(t, r, Must(r.Allocator.CreateBuffer(desc))(t))
	r.Allocator.Follow(followed)
	before := object(t, r, kept)
	r.Loop.Defragment(mib)
	r.Frame(nil)
	r.Loop.Defragment(0)
	r.GPU.SetExternalUsage(0, 0)
	for range 40 {
		r.Frame(nil)
	}
	Equal(t, "its object", object(t, r, kept), before)
	Equal(t, "home", []bool{r.InVideoMemory(before), r.InVideoMemory(object(t, r, followed))}, []bool{false, true})
}

func TestFramesRunWhileALoaderFreesInAFullHeap(t *testing.T) {
	r := Loop(t, Card(64*mib), frame.Config{})
	filler := Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "filler", Size: 56 * mib, Usage: vma.BufferVertex}))(t)
	spilled := owned(t, r, Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "spilled", Size: 16 * mib, Usage: vma.BufferVertex, Movable: true}))(t))
	r.Allocator.Follow(spilled)
	frames := func() error {
		for range 20 {
			r.Frame(nil)
		}
		return nil
	}
	r.GPU.StallNext("vkFreeMemory")
	defer r.GPU.Unstall()
	loader := Background(t, func() error { return r.Allocator.Destroy(filler) })
	Until(t, "the driver stalls", r.GPU.Stalled)
	Check(t, Background(t, frames)())
	r.GPU.Unstall()
	Check(t, errors.Join(loader(), frames()))
	Equal(t, "home", r.InVideoMemory(object(t, r, spilled)), true)
}

func spillAndComeBack(t *testing.T, allow func(*Rig, vma.Resource)) {
	r := Loop(t, Card(64*mib), frame.Config{})
	filler, want := newBuffer(t, r, 58*mib), Pattern(4*mib, 1)
	desc := rgba(1024, 1024)
	desc.Movable = true
	image, fixed := newImage(t, r, desc), newBuffer(t, r, 4*mib)
	buffer := owned(t, r, Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "movable", Size: 4 * mib, Usage: vma.BufferVertex, Movable: true}))(t))
	r.Immediate(func(x frame.Transfer) error {
		return errors.Join(x.UploadImage(image, want, frame.FragmentShader), x.UploadBuffer(buffer, 0, want, frame.VertexInput))
	})
	allow(r, image)
	allow(r, buffer)
	allow(r, fixed)
	frames := func(n int) uint64 {
		for range n {
			Check(t, r.Loop.Wait(t.Context(), r.Frame(nil)))
		}
		return r.Allocator.Stats().SpilledBytes / mib
	}
	Equal(t, "MiB spilled while it is full", frames(20), 12)
	r.GPU.SetBudget(0, 6*mib)
	Check(t, r.Loop.Release(filler))
	Equal(t, "while the budget has no room", frames(20), 12)
	r.GPU.SetBudget(0, 64*mib)
	for r.Allocator.Stats().SpilledBytes == 12*mib {
		f := begin(t, r)
		isBack := r.Allocator.Stats().SpilledBytes < 12*mib
		Check(t, r.Loop.Abandon(f))
		Equal(t, "after an abandoned frame", r.Allocator.Stats().SpilledBytes, 12*mib)
		if isBack {
			break
		}
	}
	Equal(t, "with room", frames(20), 4)
	info := Must(r.Allocator.Image(image))(t)
	Equal(t, "home", []bool{r.InVideoMemory(Raw(info.Image)), !info.Spilled, r.InVideoMemory(object(t, r, buffer)), r.InVideoMemory(object(t, r, fixed))},
		[]bool{true, true, true, false})
	Equal(t, "image", r.ReadImage(image, frame.Region{}), want)
	Equal(t, "buffer", r.ReadBuffer(buffer, 0, 4*mib), want)
}

// hostQueue stands for the engine's own submissions, on the second queue.
type hostQueue struct {
	*Rig
	t        *testing.T
	shim     *cshim.Device
	timeline uint64
}

func newHostQueue(t *testing.T, config frame.Config) *hostQueue {
	r := Allocator(t, twoQueues(), vma.Config{})
	v := r.Device.Vulkan
	shim := Must(cshim.Open(v.GetInstanceProcAddr, v.Instance, v.PhysicalDevice, v.Device, v.APIVersion, false))(t)
	h := &hostQueue{r, t, shim, Must(shim.CreateTimeline())(t)}
	t.Cleanup(func() {
		shim.Destroy(cshim.TypeSemaphore, h.timeline)
		shim.Close()
	})
	r.WithLoop(config)
	return h
}

func (h *hostQueue) submit(value uint64, commands ...cshim.Command) frame.Sync {
	cb := Must(h.shim.CreateCommandBuffer(h.Device.Transfer.Family))(h.t)
	h.t.Cleanup(func() { h.shim.Destroy(cshim.TypeCommandPool, cb.Pool) })
	Check(h.t, h.shim.Begin(cb))
	h.shim.Record(cb.Buffer, commands)
	Check(h.t, h.shim.Submit(&cshim.Submission{
		Queue: Raw(h.Device.Transfer.Queue), Timeline: h.timeline, Serial: value, Buffers: [2]uint64{cb.Buffer}, BufferCount: 1,
	}, nil))
	return frame.Sync{Semaphore: cshim.As[vk.Semaphore](h.timeline), Value: value}
}

func TestAReleaseWaitsForTheHostsTimelineToo(t *testing.T) {
	h := newHostQueue(t, frame.Config{})
	desc := vma.BufferDesc{Name: "shared", Size: 4, Usage: vma.BufferTransferSrc | vma.BufferTransferDst, Families: 3}
	src, dst, other := Must(h.Allocator.CreateBuffer(desc))(t), owned(t, h.Rig, Must(h.Allocator.CreateBuffer(desc))(t)), newBuffer(t, h.Rig, 4)
	h.Immediate(func(x frame.Transfer) error { return x.UploadBuffer(src, 0, []byte("host"), frame.CopySource) })
	raw, otherRaw := object(t, h.Rig, src), object(t, h.Rig, other)

	h.GPU.HoldTransfers()
	done := h.submit(7, cshim.Command{Kind: cshim.CopyBuffer, Src: raw, Dst: object(t, h.Rig, dst), Size: 4})
	WantError(t, h.Loop.ReleaseAfter(src, frame.Sync{}), vma.ErrInvalid, "null")
	Check(t, errors.Join(h.Loop.ReleaseAfter(src, done), h.Loop.Release(other)))
	WantError(t, h.Loop.ReleaseAfter(src, done), vma.ErrStale)
	for range 3 {
		h.Frame(nil)
	}
	WantError(t, h.Loop.Drain(cancelled(t)), context.Canceled)
	Equal(t, "alive", []bool{h.GPU.Alive(raw), h.GPU.Alive(otherRaw)}, []bool{true, false})
	h.GPU.ResumeTransfers()
	h.Drain()
	Equal(t, "alive afterwards", h.GPU.Alive(raw), false)
	Equal(t, "bytes", h.ReadBuffer(dst, 0, 4), []byte("host"))

	// The host being done is not enough.
	h.GPU.Hold()
	raw = object(t, h.Rig, dst)
	f := begin(t, h.Rig)
	Check(t, h.Loop.ReleaseAfter(dst, done))
	diesAt(t, h.Rig, raw, submit(t, h.Rig, f))
}

func TestCloseKeepsToItsLimitAndCanBeRepeated(t *testing.T) {
	for name, keepBusy := range map[string]func(*hostQueue, vma.Buffer){
		"a frame": func(h *hostQueue, b vma.Buffer) {
			h.GPU.Hold()
			h.Frame(func(frame.Transfer) error { return h.Loop.Release(b) })
		},
		"an upload": func(h *hostQueue, b vma.Buffer) {
			h.GPU.HoldTransfers()
			upload(h.t, h.Rig, b, 0, []byte("data"))
			Check(h.t, h.Loop.Release(b))
		},
		"the host": func(h *hostQueue, b vma.Buffer) {
			h.GPU.HoldTransfers()
			Check(h.t, h.Loop.ReleaseAfter(b, h.submit(1)))
		},
		"a frame behind a false reading": func(h *hostQueue, b vma.Buffer) {
			h.GPU.Hold()
			h.Frame(func(frame.Transfer) error { return h.Loop.Release(b) })
			h.GPU.SetTimelineReading(99)
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHostQueue(t, frame.Config{WaitLimit: 5 * time.Millisecond})
			b := newBuffer(t, h.Rig, 4)
			raw := object(t, h.Rig, b)
			keepBusy(h, b)
			WantError(t, Background(t, h.Loop.Close)(), context.DeadlineExceeded, "nothing was freed")
			Equal(t, "alive", h.GPU.Alive(raw), true)
			WantError(t, Err(h.Loop.BeginFrame(t.Context())), vma.ErrClosed)
			lock := h.Device.Queue.Lock.(*sync.Mutex)
			Equal(t, "the queue is free", lock.TryLock(), true)
			lock.Unlock()

			h.GPU.Resume()
			Until(t, "it closes", func() bool { return h.Loop.Close() == nil })
			Equal(t, "alive afterwards", h.GPU.Alive(raw), false)
		})
	}
}

func TestFramesRunWhileALoaderIsInTheDriver(t *testing.T) {
	r := Loop(t, simgpu.Named("nvidia-rebar").WithTransferQueue(1), frame.Config{})
	h, data := newBuffer(t, r, 4), []byte("data")
	r.GPU.StallNext("vkAllocateMemory")
	loader := Background(t, func() error { return Err(r.Loop.Uploader().UploadBuffer(t.Context(), h, 0, data, frame.VertexInput)) })
	Until(t, "the driver stalls", r.GPU.Stalled)
	Check(t, Background(t, func() error {
		for range 3 {
			r.Frame(func(frame.Transfer) error { return r.Loop.Release(newBuffer(t, r, 200*mib)) })
		}
		r.Loop.Stats()
		return nil
	})())
	r.GPU.Unstall()
	Check(t, loader())
}

func TestSpilledRingsComeBackIfTheEngineFollows(t *testing.T) {
	for _, follows := range []bool{false, true} {
		r := Allocator(t, Card(64*mib), vma.Config{})
		r.GPU.SetExternalUsage(0, 64*mib)
		r.WithLoop(frame.Config{FollowMoves: follows})
		var home []bool
		run := func() {
			home = nil
			for range 2 {
				f := begin(t, r)
				for _, ring := range []*frame.Ring{f.Uniform(), f.Vertex()} {
					home = append(home, r.InVideoMemory(Raw(Must(ring.Alloc(ring.Size()))(t).Buffer)))
				}
				Must(r.Loop.Submit(f))(t)
			}
		}
		run()
		Equal(t, "home while it is full", home, make([]bool, 4))
		r.GPU.SetExternalUsage(0, 0)
		run()
		Equal(t, "home", home, []bool{follows, follows, follows, follows})
		Equal(t, "nothing is spilled", r.Allocator.Stats().SpilledBytes == 0, follows)
	}
}

func TestByDefaultOnlyRingsThatTheEngineNeverHadComeBack(t *testing.T) {
	r := Allocator(t, Card(64*mib), vma.Config{})
	r.GPU.SetExternalUsage(0, 64*mib)
	r.WithLoop(frame.Config{})
	uniform, vertex := r.Loop.Rings(0)
	kept := uniform.Size() + vertex.Size()
	Equal(t, "spilled bytes at first", r.Allocator.Stats().SpilledBytes, 2*kept)
	r.GPU.SetExternalUsage(0, 0)
	for range 4 {
		r.Frame(nil)
	}
	Equal(t, "spilled bytes", r.Allocator.Stats().SpilledBytes, kept)
	Equal(t, "the first frame's are alive", r.GPU.Alive(Raw(uniform.Buffer())) && r.GPU.Alive(Raw(vertex.Buffer())), true)
}

func TestTheEnginesOwnTrafficStopsAllocatingAndIsGivenBack(t *testing.T) {
	for name, c := range map[string]struct {
		memory vma.MemoryUsage
		size   func(frame int) uint64
		each   int
	}{
		"in blocks":             {vma.GPUOnly, func(n int) uint64 { return uint64(1+n*7%20) * mib }, 3},
		"too large for a block": {vma.GPUOnly, func(int) uint64 { return 70 * mib }, 1},
		"large, mapped, varied": {vma.CPUToGPU, func(n int) uint64 { return uint64(40+n*7%20) * mib }, 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := Loop(t, Card(512*mib), frame.Config{})
			before, n := r.GPU.HeapUsage(0), 0
			run := func(frames, each int) (calls int) {
				calls = r.GPU.Count("vkAllocateMemory")
				for range frames {
					Check(t, r.Loop.Wait(t.Context(), r.Frame(func(x frame.Transfer) error {
						for range each {
							n++
							h := Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "passing", Size: c.size(n), Usage: vma.BufferTransferDst, Memory: c.memory}))(t)
							Check(t, errors.Join(x.UploadBuffer(h, c.size(n)-4, []byte("last"), frame.CopyDestination), r.Loop.Release(h)))
						}
						return nil
					})))
					Equal(t, "usage", r.Allocator.AppendBudgets(nil)[0].BlockBytes, r.GPU.HeapUsage(0))
				}
				return r.GPU.Count("vkAllocateMemory") - calls
			}
			run(60, c.each)
			Equal(t, "calls in steady frames", run(60, c.each), 0)
			run(1, 0)
			Check(t, r.Allocator.Destroy(Must(r.Allocator.CreateBuffer(vma.BufferDesc{
				Name: "all the rest", Size: 512*mib - before, Usage: vma.BufferVertex, Placement: vma.Placement{Required: simgpu.DeviceLocal, Dedicated: true},
			}))(t)))
			run(10, c.each)
			run(140, 0)
			Equal(t, "video memory when it has ended", r.GPU.HeapUsage(0), before)
			run(10, c.each) // which leaves some for Close
		})
	}
}
