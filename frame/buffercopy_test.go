package frame_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// scopes are the two places where the same transfers can be recorded.
var scopes = map[string]func(*Rig, func(frame.Transfer) error){
	"frame":     func(r *Rig, do func(frame.Transfer) error) { r.Frame(do) },
	"immediate": (*Rig).Immediate,
}

func kinds(calls []simgpu.Call) (names []string) {
	for _, call := range calls {
		if name := fmt.Sprintf("%T", call)[len("simgpu."):]; name != "Name" && name != "Destroy" {
			names = append(names, name)
		}
	}
	return names
}

func TestBufferUploadsKeepTheirBytesAndOrder(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Loop(t, profile, frame.Config{StagingSize: 4096})
		for name, run := range scopes {
			h, want := newBuffer(t, r, 10000), Pattern(10000, len(name))
			run(r, func(x frame.Transfer) error {
				Check(t, x.UploadBuffer(h, 0, want, frame.VertexInput)) // larger than the ring
				Check(t, x.UploadBuffer(h, 9997, []byte("end"), frame.VertexInput))
				Check(t, x.UploadBuffer(h, 10000, nil, frame.VertexInput))
				return x.CopyBuffer(frame.BufferCopy{Dst: h, Src: h, DstOffset: 1, SrcOffset: 9996, Size: 4, Use: frame.VertexInput})
			})
			copy(want[9997:], "end")
			copy(want[1:], want[9996:])
			Equal(t, name, r.ReadBuffer(h, 0, 10000), want)
		}
	})
}

func TestAnUpdateInPlaceHasNarrowBarriersOnBothSides(t *testing.T) {
	r := lavapipe(t)
	h := newBuffer(t, r, 256)
	r.GPU.Record()
	r.Frame(func(x frame.Transfer) error { return x.UploadBuffer(h, 16, make([]byte, 32), frame.VertexInput) })
	calls := r.GPU.Calls()
	Equal(t, "calls", kinds(calls), []string{"BufferBarrier", "CopyBuffer", "BufferBarrier", "Submit"})
	const transfer, write = cshim.StageTransfer, cshim.AccessTransferWrite
	for i, want := range []simgpu.Scopes{
		{SrcStages: cshim.StageVertexInput | transfer, SrcAccess: write, DstStages: transfer, DstAccess: write},
		{SrcStages: transfer, SrcAccess: write, DstStages: cshim.StageVertexInput, DstAccess: cshim.AccessVertexRead},
	} {
		got := simgpu.Only[simgpu.BufferBarrier](calls)[i]
		Equal(t, "barrier", got, simgpu.BufferBarrier{Cmd: got.Cmd, Scopes: want, Buffer: object(t, r, h), Offset: 16, Size: 32})
	}
}

func TestAnImmediateScopeSubmitsOnceAndFreesItsStaging(t *testing.T) {
	r := lavapipe(t)
	h := newBuffer(t, r, 64*64)
	buffers := r.GPU.Live()["buffer"]
	r.Immediate(func(x frame.Transfer) error {
		for i := range 64 {
			Check(t, x.UploadBuffer(h, uint64(i*64), Pattern(64, i), frame.FragmentShader))
		}
		return nil
	})
	count := r.GPU.Count
	Equal(t, "submits, barrier calls and idle waits",
		[]int{count("vkQueueSubmit2"), count("vkCmdPipelineBarrier2"), count("vkQueueWaitIdle") + count("vkDeviceWaitIdle")}, []int{1, 2, 0})
	Equal(t, "buffers", r.GPU.Live()["buffer"], buffers)

	failure := errors.New("the engine's")
	WantError(t, r.Loop.Immediate(t.Context(), func(x frame.Transfer) error {
		Check(t, x.UploadBuffer(h, 0, make([]byte, 64), frame.FragmentShader))
		return failure
	}), failure)
	Equal(t, "buffers after a failure", r.GPU.Live()["buffer"], buffers)
	Equal(t, "bytes", r.ReadBuffer(h, 0, 64), Pattern(64, 0))
}

func TestAnImmediateScopeWhoseWaitEndsEarlyStillRuns(t *testing.T) {
	r := lavapipe(t)
	h := newBuffer(t, r, 4)
	r.GPU.Hold()
	ctx := cancelled(t)
	WantError(t, r.Loop.Immediate(ctx, func(x frame.Transfer) error { return x.UploadBuffer(h, 0, []byte("late"), frame.VertexInput) }), ctx.Err())
	WantError(t, r.Loop.Immediate(ctx, nil), ctx.Err())
	r.GPU.Resume()
	Equal(t, "bytes", r.ReadBuffer(h, 0, 4), []byte("late"))
}

func TestAReadbackGoesThroughCachedMemoryWithoutAStall(t *testing.T) {
	r := Loop(t, simgpu.Named("arm-mali"), frame.Config{})
	h, want := newBuffer(t, r, 1000), Pattern(1000, 1)
	r.Immediate(func(x frame.Transfer) error { return x.UploadBuffer(h, 0, want, frame.VertexInput) })
	r.GPU.Hold()
	r.GPU.Record()
	var read *frame.Readback
	r.Frame(func(x frame.Transfer) error {
		read = Must(x.ReadBuffer(h, 100, 900, frame.VertexInput))(t)
		WantError(t, Err(read.Wait(t.Context())), frame.ErrOrder, "not been submitted")
		return nil
	})
	Equal(t, "ready while held", read.Ready(), false)
	calls := r.GPU.Calls()
	Equal(t, "calls while held", kinds(calls), []string{"BufferBarrier", "BufferBarrier", "CopyBuffer", "BufferBarrier", "Submit"})
	last := simgpu.Only[simgpu.BufferBarrier](calls)[2]
	Equal(t, "barrier to the host", []uint64{last.DstStages, last.DstAccess}, []uint64{cshim.StageHost, cshim.AccessHostRead})
	memory, _ := r.GPU.MemoryOf(last.Buffer)
	Equal(t, "memory", memory.Flags&(simgpu.HostCached|simgpu.HostCoherent), simgpu.HostCached)

	r.GPU.Step()
	Equal(t, "ready", read.Ready(), true)
	Equal(t, "calls afterwards", kinds(r.GPU.Calls()), []string{"Invalidate"})
	Equal(t, "bytes", Must(read.Wait(cancelled(t)))(t), want[100:])
	r.Drain()
	Equal(t, "its buffer is alive", r.GPU.Alive(last.Buffer), false)
}

func TestBadBufferTransfersRecordNothing(t *testing.T) {
	r := lavapipe(t)
	h := newBuffer(t, r, 16)
	plain := owned(t, r, Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "plain", Size: 16, Usage: vma.BufferVertex}))(t))
	r.GPU.Record()
	r.Frame(func(x frame.Transfer) error {
		data := make([]byte, 8)
		for phrase, err := range map[string]error{
			"8 bytes at offset 9":             x.UploadBuffer(h, 9, data, frame.VertexInput),
			"do not fit":                      Err(x.ReadBuffer(h, math.MaxUint64, 2, frame.VertexInput)),
			"size is 0":                       Err(x.ReadBuffer(h, 0, 0, frame.VertexInput)),
			`"plain": it was create`:          x.UploadBuffer(plain, 0, data, frame.VertexInput),
			"without usage BufferTransferSrc": Err(x.ReadBuffer(plain, 0, 8, frame.VertexInput)),
			"is empty":                        x.UploadBuffer(h, 0, data, 0),
			"not for a buffer":                r.Loop.QueueUpload(h, 0, data, frame.ColorAttachment),
			"shader stage":                    x.UploadBuffer(h, 0, data, frame.Storage),
			"overlap":                         x.CopyBuffer(frame.BufferCopy{Dst: h, Src: h, DstOffset: 4, Size: 8, Use: frame.VertexInput}),
			"out of range":                    Err(x.Stage(math.MaxUint64, 12)),
		} {
			WantError(t, err, vma.ErrInvalid, phrase)
		}
		WantError(t, x.UploadBuffer(0, 0, data, frame.VertexInput), vma.ErrStale)
		WantError(t, x.UploadBuffer(h, 0, data, frame.AccelerationBuild), vma.ErrUnsupported)
		return nil
	})
	Equal(t, "calls", kinds(r.GPU.Calls()), []string{"Submit"})
}

func TestQueuedCopiesRunInOrderAheadOfTheFrame(t *testing.T) {
	r := lavapipe(t)
	l, first, second := r.Loop, newBuffer(t, r, 4), newBuffer(t, r, 4)
	gone := newBuffer(t, r, 4)
	f := begin(t, r)
	var reads []*frame.Readback
	Check(t, f.Transfer(func(x frame.Transfer) error {
		reads = append(reads, Must(x.ReadBuffer(first, 0, 4, frame.VertexInput))(t), Must(x.ReadBuffer(second, 0, 4, frame.VertexInput))(t))
		return nil
	}))
	Check(t, l.QueueUpload(first, 0, []byte("abcd"), frame.VertexInput))
	Check(t, l.QueueCopy(frame.BufferCopy{Dst: second, Src: first, Size: 4, Use: frame.VertexInput}))
	Check(t, l.QueueUpload(first, 2, []byte("XY"), frame.VertexInput))
	Check(t, l.QueueUpload(gone, 0, []byte("void"), frame.VertexInput))
	Check(t, l.Release(first)) // the frame has used it, so it still needs its data
	Check(t, r.Allocator.Destroy(gone))
	submit(t, r, f)
	Equal(t, "submits", r.GPU.Count("vkQueueSubmit2"), 1)
	Equal(t, "bytes", slices.Concat(Must(reads[0].Wait(t.Context()))(t), Must(reads[1].Wait(t.Context()))(t)), []byte("abXYabcd"))
}

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestTheBacklogIsBounded(t *testing.T) {
	const backlog, count, size = 1 << 20, 10000, 1024
	r := Loop(t, simgpu.Lavapipe(), frame.Config{Backlog: backlog, StagingSize: 64 << 10})
	l, h, want := r.Loop, newBuffer(t, r, count*size), Pattern(count*size, 1)
	before := liveHeap()
	for i := range count {
		Check(t, l.QueueUpload(h, uint64(i*size), want[i*size:][:size], frame.VertexInput))
		if staging := l.Stats().Reserved.BlockBytes; staging > backlog {
			t.Fatalf("%d bytes of staging", staging)
		}
	}
	if grown := liveHeap() - before; grown > backlog {
		t.Errorf("the Go heap grew by %d bytes", grown)
	}
	r.Drain()
	Equal(t, "staging afterwards", l.Stats().Reserved.BlockBytes, 0)
	Equal(t, "bytes", r.ReadBuffer(h, 0, count*size), want)

	f := begin(t, r)
	Check(t, l.QueueUpload(h, 0, want[:2*backlog], frame.VertexInput)) // alone, any size will do
	WantError(t, l.QueueUpload(h, 0, want[:1], frame.VertexInput), frame.ErrBacklog, "Config.Backlog")
	submit(t, r, f)
	Check(t, l.QueueUpload(h, 0, want[:1], frame.VertexInput))
	for range 12 {
		r.Frame(nil)
	}
	Equal(t, "staging after quiet frames", l.Stats().Reserved.BlockBytes, 0)
}
