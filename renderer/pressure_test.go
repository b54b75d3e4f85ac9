package renderer_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/vma"
)

const mib = 1 << 20

// run completes frames, each recorded by do unless that is nil.
func (r *rig) run(frames int, do func(renderer.Frame)) {
	r.t.Helper()
	for range frames {
		f := r.begin()
		if do != nil {
			do(f)
		}
		Check(r.t, r.Loop.Wait(r.t.Context(), r.submit(f)))
	}
}

func (r *rig) targetsAtHome() (count int) {
	for _, target := range append(r.screen.GBuffer(), r.screen.Depth()) {
		info := Must(r.Allocator.Image(target.Image))(r.t)
		Equal(r.t, "view", target.Sampled, info.View)
		Equal(r.t, "its attachment is alive", r.GPU.Alive(Raw(target.Attachment)), true)
		if r.InVideoMemory(Raw(info.Image)) {
			count++
		}
	}
	return count
}

func TestADragOfTheWindowPilesNothingUp(t *testing.T) {
	for name, between := range map[string]func(*rig) (each func()){
		"between frames": func(r *rig) func() { return func() { r.screen.Depth() } },
		"with an upload queued": func(r *rig) func() {
			r.create(renderer.Vertex, renderer.Static, []byte("data"))
			return func() { r.screen.Depth() }
		},
		"inside a frame": func(r *rig) func() { r.begin(); return func() {} },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, discrete(), renderer.Config{})
			Check(t, r.screen.Resize(1920, 1080))
			r.GPU.Hold()
			r.Frame(r.screen.Attach)
			drawn := Raw(r.screen.Depth().Attachment)
			each := between(r)
			before := r.GPU.HeapUsage(0)
			for event := range 40 {
				Check(t, r.screen.Resize(1919-event, 1080))
				each()
			}
			Equal(t, "the targets in flight are alive", r.GPU.Alive(drawn), true)
			if after := r.GPU.HeapUsage(0); after > 2*before {
				t.Errorf("video memory went from %d MiB to %d MiB", before/mib, after/mib)
			}
		})
	}
}

// spilledScreen has two targets in system memory, and room for them in video memory.
func spilledScreen(t *testing.T) *rig {
	r := newRig(t, Card(64*mib), renderer.Config{
		Frames: frame.Config{FollowMoves: true}, Screen: renderer.ScreenConfig{GBuffer: []vk.Format{vk.FormatR8g8b8a8Unorm}},
	})
	r.GPU.SetExternalUsage(0, 64*mib)
	Check(t, r.screen.Resize(1024, 1024))
	Equal(t, "at home", r.targetsAtHome(), 0)
	r.GPU.SetExternalUsage(0, 0)
	return r
}

func TestSpilledTargetsComeBack(t *testing.T) {
	r := spilledScreen(t)
	spilled := r.Renderer.Stats().Memory.SpilledBytes
	Equal(t, "in the report", Must(r.Renderer.Snapshot())(t).Heaps[0].SpilledBytes, spilled)
	Equal(t, "at least the colour has spilled", spilled > 4*mib, true)
	want := Pattern(4*mib, 1)
	r.Immediate(func(x frame.Transfer) error {
		return x.UploadImage(r.screen.GBuffer()[0].Image, want, frame.FragmentShader)
	})
	f := r.begin()
	_, moved := f.Moved()
	Equal(t, "moved and at home", []int{len(moved), r.targetsAtHome()}, []int{2, 2})
	Check(t, r.Renderer.Abandon(f))
	Equal(t, "at home after an abandoned frame", r.targetsAtHome(), 0)
	r.run(70, func(f renderer.Frame) { Check(t, f.Transfer(r.screen.Sample)) })
	Equal(t, "at home", r.targetsAtHome(), 2)
	Equal(t, "pixels", r.ReadImage(r.screen.GBuffer()[0].Image, frame.Region{}), want)
}

func TestResizeWhileTheTargetsComeBack(t *testing.T) {
	for _, isAbandoned := range []bool{false, true} {
		r := spilledScreen(t)
		r.Immediate(r.screen.Attach)
		f := r.begin()
		Equal(t, "at home", r.targetsAtHome(), 2)
		if Check(t, r.screen.Resize(512, 512)); isAbandoned {
			Check(t, r.Renderer.Abandon(f))
		} else {
			r.submit(f)
		}
		r.run(4, func(f renderer.Frame) { Check(t, f.Transfer(r.screen.Attach)) })
		Equal(t, "at home, and spilled bytes", []int{r.targetsAtHome(), int(r.Allocator.Stats().SpilledBytes)}, []int{2, 0})
	}
}

func TestBuffersThatLastOneFrameLeaveSpilledPages(t *testing.T) {
	for _, hint := range []renderer.Hint{renderer.Static, renderer.Streaming} {
		r := newRig(t, Card(128*mib), renderer.Config{})
		r.GPU.SetExternalUsage(0, 128*mib)
		isHome := false
		pass := func(f renderer.Frame) {
			h := r.create(renderer.Vertex, hint, make([]byte, 1000))
			isHome = r.InVideoMemory(Raw(Must(f.Buffer(h))(t).Buffer))
			Check(t, r.buffers.Release(h))
		}
		r.run(4, pass)
		allocations := r.GPU.Count("vkAllocateMemory")
		r.run(40, pass)
		Equal(t, "home while it is full", isHome, false)
		Equal(t, "calls of vkAllocateMemory meanwhile", r.GPU.Count("vkAllocateMemory"), allocations)
		r.GPU.SetExternalUsage(0, 0)
		r.run(40, pass)
		Equal(t, "home", isHome, true)
		Equal(t, "spilled bytes", r.Allocator.Stats().SpilledBytes, 0)
	}
}

func TestByDefaultOnlyResizeChangesTargetsThatTheEngineHas(t *testing.T) {
	for _, isKnown := range []bool{true, false} {
		r := newRig(t, Card(64*mib), renderer.Config{Screen: renderer.ScreenConfig{GBuffer: []vk.Format{vk.FormatR8g8b8a8Unorm}}})
		r.Loop.Defragment(64 * mib)
		r.GPU.SetExternalUsage(0, 64*mib)
		Check(t, r.screen.Resize(1024, 1024))
		Equal(t, "they have spilled", r.Allocator.Stats().SpilledBytes >= 8*mib, true)
		want := 2
		if isKnown {
			want = r.targetsAtHome()
		}
		r.GPU.SetExternalUsage(0, 0)
		r.run(40, nil)
		Equal(t, "at home", r.targetsAtHome(), want)
		r.Frame(r.screen.Attach)
	}
}

func TestAMappingThatTheEngineHoldsComesBackWithItsNextStorage(t *testing.T) {
	r := newRig(t, Card(128*mib), renderer.Config{})
	p := newProbe(r)
	r.GPU.SetExternalUsage(0, 128*mib)
	h := r.create(renderer.Vertex, renderer.PersistentMapping, make([]byte, 100))
	bytes := Must(r.buffers.Map(h))(t)
	isHome := false
	look := func(f renderer.Frame) { isHome = r.InVideoMemory(Raw(Must(f.Buffer(h))(t).Buffer)) }
	r.GPU.SetExternalUsage(0, 0)
	r.run(20, look)
	copy(bytes, Pattern(100, 1))
	Equal(t, "bytes", p.contents(h), Pattern(100, 1))
	Equal(t, "home while it is mapped", isHome, false)
	Check(t, r.buffers.Resize(h, 200))
	Must(r.buffers.Map(h))(t)
	r.run(20, look)
	Equal(t, "home", isHome, true)
	Equal(t, "spilled bytes", r.Allocator.Stats().SpilledBytes, 0)
}

func TestSpilledManagedBuffersComeBack(t *testing.T) {
	for _, hint := range []renderer.Hint{renderer.Static, renderer.Dynamic, renderer.PersistentMapping} {
		r := newRig(t, Card(128*mib), renderer.Config{})
		p := newProbe(r)
		r.GPU.SetExternalUsage(0, 128*mib)
		var all []renderer.Buffer
		sizes := []int{100, 20 * mib, 9 * mib, 9 * mib, 1000}
		for i, size := range sizes {
			all = append(all, r.create(renderer.Vertex, hint, Pattern(size, i)))
		}
		home := 0
		count := func(f renderer.Frame) {
			home = 0
			for _, h := range all {
				if r.InVideoMemory(Raw(Must(f.Buffer(h))(t).Buffer)) {
					home++
				}
			}
		}
		r.run(20, count)
		Equal(t, "at home while it is full", home, 0)
		r.GPU.SetExternalUsage(0, 0)
		r.run(30, count)
		Equal(t, "at home, and spilled bytes", []int{home, int(r.Renderer.Stats().Memory.SpilledBytes)}, []int{len(all), 0})
		for _, i := range []int{0, 4} {
			Equal(t, "bytes", p.contents(all[i]), Pattern(sizes[i], i))
		}
		if hint == renderer.PersistentMapping { // whose Resize keeps nothing
			continue
		}
		Check(t, r.buffers.Resize(all[1], 4096))
		Equal(t, "first bytes of the largest", p.contents(all[1]), Pattern(4096, 1))
	}
}

func TestAShortageTakesReleasedManagedBuffers(t *testing.T) {
	for _, hint := range hints {
		r := newRig(t, Card(64*mib), renderer.Config{})
		h := r.create(renderer.Vertex, hint, make([]byte, 40*mib))
		r.run(1, func(f renderer.Frame) {
			Must(f.Buffer(h))(t)
			Check(t, r.buffers.Release(h))
		})
		Check(t, Background(t, func() error {
			b, err := r.Allocator.CreateBuffer(vma.BufferDesc{
				Name: "loaded", Size: 40 * mib, Usage: vma.BufferVertex, Placement: vma.Placement{Required: vk.MemoryPropertyFlags(vk.MemoryPropertyDeviceLocalBit)},
			})
			return errors.Join(err, r.Allocator.Destroy(b))
		})())
	}
}

// The heaps are small, so that a few MiB are more than VMA puts in a block.
func TestSteadyTrafficStopsAllocatingAndIsGivenBack(t *testing.T) {
	data := make([]byte, 40*mib)
	managed := func(hint renderer.Hint) func(*rig, renderer.Frame, vma.Buffer, int) {
		return func(r *rig, f renderer.Frame, _ vma.Buffer, size int) {
			h := r.create(renderer.Vertex, hint, data[:size])
			Check(r.t, errors.Join(Err(f.Buffer(h)), r.buffers.Release(h)))
		}
	}
	for name, c := range map[string]struct {
		most int // MiB
		move func(r *rig, f renderer.Frame, b vma.Buffer, size int)
	}{
		"streaming buffer": {40, managed(renderer.Streaming)},
		"static buffer":    {20, managed(renderer.Static)},
		"upload": {8, func(r *rig, f renderer.Frame, b vma.Buffer, size int) {
			Check(r.t, f.Transfer(func(x frame.Transfer) error { return x.UploadBuffer(b, 0, data[:size], frame.VertexInput) }))
		}},
		"read-back": {8, func(r *rig, f renderer.Frame, b vma.Buffer, size int) {
			Check(r.t, f.Transfer(func(x frame.Transfer) error { return Err(x.ReadBuffer(b, 0, uint64(size), frame.VertexInput)) }))
		}},
		"uploader": {8, func(r *rig, _ renderer.Frame, b vma.Buffer, size int) {
			Check(r.t, Must(r.Renderer.Uploader().UploadBuffer(r.t.Context(), b, 0, data[:size], frame.VertexInput))(r.t).Wait(r.t.Context()))
		}},
	} {
		for rhythm, size := range map[string]func(frame int, random *rand.Rand) int{
			"varying":     func(_ int, random *rand.Rand) int { return 1 + random.IntN(c.most*mib) },
			"every tenth": func(frame int, _ *rand.Rand) int { return c.most * mib * (frame % 10 / 9) },
		} {
			t.Run(name+", "+rhythm, func(t *testing.T) {
				r := newRig(t, discrete(), renderer.Config{Memory: vma.Config{BlockSize: 2 * mib}, Frames: frame.Config{StagingSize: mib}})
				b := Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "target", Size: 8 * mib, Usage: vma.BufferTransferSrc | vma.BufferTransferDst}))(t)
				defer r.Loop.Release(b)
				r.run(70, nil)
				held := func() uint64 { return r.GPU.HeapUsage(0) + r.GPU.HeapUsage(1) + r.GPU.HeapUsage(2) }
				before, random, n := held(), rand.New(rand.NewPCG(1, 2)), 0
				calls := func(frames int) int {
					first := r.GPU.Count("vkAllocateMemory")
					r.run(frames, func(f renderer.Frame) {
						if size := size(n, random); size > 0 {
							c.move(r, f, b, size)
						}
						n++
					})
					return r.GPU.Count("vkAllocateMemory") - first
				}
				Equal(t, "it allocates at first", calls(40) > 0, true)
				Equal(t, "calls of vkAllocateMemory once it is steady", calls(40), 0)
				r.run(70, nil)
				Equal(t, "bytes held once it has ended", held(), before)
			})
		}
	}
}

func TestImmediateScopesInEachFrameKeepTheirStaging(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{Memory: vma.Config{BlockSize: mib}, Frames: frame.Config{StagingSize: mib}})
	b := Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "target", Size: 2 * mib, Usage: vma.BufferTransferDst}))(t)
	defer r.Loop.Release(b)
	var warm int
	for n := range 12 {
		r.Immediate(func(x frame.Transfer) error { return x.UploadBuffer(b, 0, make([]byte, 2*mib), frame.VertexInput) })
		if r.run(1, nil); n == 2 {
			warm = r.GPU.Count("vkAllocateMemory")
		}
	}
	Equal(t, "calls of vkAllocateMemory", r.GPU.Count("vkAllocateMemory"), warm)
}

func TestSeveralGoroutinesRecordOneFrame(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	shared := r.create(renderer.Vertex, renderer.Dynamic, []byte("kept"))
	f := r.begin()
	var bindings [4]renderer.Binding
	var slices [4][]frame.Slice
	var results []func() error
	for worker := range bindings {
		results = append(results, Background(t, func() error {
			for range 50 {
				chunk, err := f.Uniform().Chunk(512)
				if err != nil {
					return err
				}
				s, err := chunk.Alloc(4)
				if err != nil {
					return err
				}
				copy(s.Bytes, Pattern(4, worker))
				slices[worker] = append(slices[worker], s)
				if bindings[worker], err = f.Buffer(shared); err != nil {
					return err
				}
			}
			return nil
		}))
	}
	r.createMany(2000, renderer.Streaming) // which grows the table under them
	for worker, result := range results {
		Check(t, result())
		Equal(t, "binding", bindings[worker], bindings[0])
		for _, s := range slices[worker] {
			Equal(t, "its bytes", s.Bytes, Pattern(4, worker))
		}
	}
	Check(t, r.buffers.UpdateAt(shared, 0, []byte("late")))
	Equal(t, "an update leaves what they drew from alone", Must(f.Buffer(shared))(t).Offset != bindings[0].Offset, true)
}

func TestACloseThatRunsOutOfTimeCanBeRepeated(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	// The test sits out the limit, which has to be long enough for New too.
	short := Must(renderer.New(r.Device, renderer.Config{Frames: frame.Config{WaitLimit: 3 * time.Second}}))(t)
	Check(t, short.Screen().Resize(8, 8))
	depth := Raw(short.Screen().Depth().Attachment)
	r.GPU.Hold()
	f := Must(short.BeginFrame(t.Context()))(t)
	Check(t, errors.Join(f.Transfer(short.Screen().Attach), Err(short.Submit(f))))
	WantError(t, short.Close(), context.DeadlineExceeded)
	Equal(t, "alive", r.GPU.Alive(depth), true)
	WantError(t, Err(short.BeginFrame(t.Context())), vma.ErrClosed)
	r.GPU.Resume()
	Check(t, short.Close())
	Equal(t, "alive afterwards", r.GPU.Alive(depth), false)
}
