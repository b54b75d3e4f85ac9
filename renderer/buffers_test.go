package renderer_test

import (
	"math"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func eachHint(t *testing.T, test func(*testing.T, renderer.Hint)) {
	for name, hint := range hints {
		t.Run(name, func(t *testing.T) { test(t, hint) })
	}
}

func TestCreateAllocatesNothing(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	before := r.Allocator.Stats()
	var all []renderer.Buffer
	for _, hint := range hints {
		all = append(all, Must(r.buffers.Create("empty", renderer.Index, hint))(t))
	}
	Equal(t, "allocator", r.Allocator.Stats(), before)
	Equal(t, "buffers", r.buffers.Stats(), renderer.BufferStats{Buffers: 4})

	f := r.begin()
	for _, h := range all {
		WantError(t, Err(f.Buffer(h)), vma.ErrInvalid, `"empty"`, "no storage")
		Check(t, r.buffers.Ensure(h, 100))
		first := Must(f.Buffer(h))(t)
		Equal(t, "size", first.Size, 100)
		Check(t, r.buffers.Ensure(h, 99))
		Check(t, r.buffers.Resize(h, 100))
		Equal(t, "binding when no more room is needed", Must(f.Buffer(h))(t), first)
		Check(t, r.buffers.Ensure(h, 101))
		Equal(t, "size", Must(r.buffers.Size(h))(t), 101)
		Check(t, r.buffers.Update(h, nil))
		WantError(t, Err(f.Buffer(h)), vma.ErrInvalid, "no storage")
	}
}

func TestHintDecidesMemory(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := newRig(t, profile, renderer.Config{})
		f := r.begin()
		for name, hint := range hints {
			want := simgpu.HostVisible | simgpu.HostCoherent
			if hint == renderer.Static {
				want = simgpu.DeviceLocal
			}
			r.create(renderer.Index, hint, make([]byte, 6)) // so that the next is not at offset zero
			b := Must(f.Buffer(r.create(renderer.Uniform, hint, make([]byte, 20))))(t)
			memory, _ := r.GPU.MemoryOf(Raw(b.Buffer))
			Equal(t, name+" memory flags", memory.Flags&want, want)
			limits := r.Allocator.Properties().Limits
			Equal(t, name+" misalignment", b.Offset%max(limits.UniformAlignment, limits.StorageAlignment), 0)
		}
	})
}

func TestStaticUpdatesShareOneSubmission(t *testing.T) {
	p := newProbe(newRig(t, discrete(), renderer.Config{}))
	p.GPU.Record()
	var all []renderer.Buffer
	for i := range 200 {
		all = append(all, p.create(renderer.Vertex, renderer.Static, Pattern(64, i)))
	}
	f := p.begin()
	var seen []func() []byte
	for i := range 100 {
		all = append(all, p.create(renderer.Vertex, renderer.Static, Pattern(64, 200+i)))
	}
	for _, h := range all {
		seen = append(seen, p.read(f, h, renderer.Vertex))
	}
	p.submit(f)
	p.finish()
	calls := p.GPU.Calls()
	Equal(t, "submissions", len(simgpu.Only[simgpu.Submit](calls)), 1)
	Equal(t, "copies", len(simgpu.Only[simgpu.CopyBuffer](calls)), 300)
	for i := range seen {
		Equal(t, "contents", seen[i](), Pattern(64, i))
	}
}

func TestUploadBarriersNameTheReadersOfTheType(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	for kind, access := range map[renderer.BufferType]uint64{
		renderer.Vertex:  cshim.AccessVertexRead | cshim.AccessShaderRead,
		renderer.Index:   cshim.AccessIndexRead | cshim.AccessShaderRead,
		renderer.Uniform: cshim.AccessUniformRead,
	} {
		h := r.create(kind, renderer.Static, make([]byte, 64))
		f := r.begin()
		b := Must(f.Buffer(h))(t)
		r.submit(f)

		Check(t, r.buffers.UpdateAt(h, 16, make([]byte, 8)))
		f = r.begin()
		r.GPU.Record()
		r.submit(f)
		r.GPU.StopRecording()
		calls := r.GPU.Calls()
		before, copied, after := calls[0].(simgpu.BufferBarrier), calls[1].(simgpu.CopyBuffer), calls[2].(simgpu.BufferBarrier)
		place := [3]uint64{Raw(b.Buffer), b.Offset + 16, 8}
		Equal(t, "ranges", [][3]uint64{
			{before.Buffer, before.Offset, before.Size}, {copied.Dst, copied.DstOffset, copied.Size}, {after.Buffer, after.Offset, after.Size},
		}, [][3]uint64{place, place, place})
		Equal(t, "stages that the copy waits for", before.SrcStages, cshim.StageAllCommands)
		Equal(t, "stages that wait for the copy", after.DstStages, cshim.StageAllCommands)
		Equal(t, "accesses after the copy", after.DstAccess&access, access)
	}
}

func TestResizeKeepsWhatFits(t *testing.T) {
	p := newProbe(newRig(t, discrete(), renderer.Config{}))
	for _, hint := range []renderer.Hint{renderer.Static, renderer.Dynamic, renderer.Streaming} {
		h := p.create(renderer.Vertex, hint, Pattern(64, 1))
		Check(t, p.buffers.Resize(h, 96))
		Check(t, p.buffers.UpdateAt(h, 48, Pattern(48, 2))) // across the end of what is still to be copied
		want := append(Pattern(64, 1)[:48], Pattern(48, 2)...)
		Equal(t, "grown", p.contents(h), want)
		Check(t, p.buffers.Resize(h, 52))
		Equal(t, "shrunk", p.contents(h), want[:52])
	}
}

func TestMap(t *testing.T) {
	p := newProbe(newRig(t, discrete(), renderer.Config{}))
	WantError(t, Err(p.buffers.Map(p.create(renderer.Vertex, renderer.Static, make([]byte, 4)))), vma.ErrInvalid, "not mapped")
	WantError(t, Err(p.buffers.Map(p.create(renderer.Vertex, renderer.Dynamic, nil))), vma.ErrInvalid, "no storage")

	for _, hint := range []renderer.Hint{renderer.Dynamic, renderer.Streaming} {
		h := p.create(renderer.Vertex, hint, Pattern(64, 1))
		f := p.begin()
		before := p.read(f, h, renderer.Vertex)
		mapping := Must(p.buffers.Map(h))(t)
		Equal(t, "length and capacity", [2]int{len(mapping), cap(mapping)}, [2]int{64, 64})
		after := p.read(f, h, renderer.Vertex)
		copy(mapping, Pattern(64, 2))
		p.submit(f)
		p.finish()
		Equal(t, "before Map", before(), Pattern(64, 1))
		Equal(t, "after Map", after(), Pattern(64, 2))
	}
}

func TestPersistentMappingIsWrittenInPlace(t *testing.T) {
	p := newProbe(newRig(t, simgpu.Named("arm-mali"), renderer.Config{}))
	h := p.create(renderer.Vertex, renderer.PersistentMapping, Pattern(64, 1))
	mapping := Must(p.buffers.Map(h))(t)
	p.GPU.Record()
	for seed := range 3 {
		f := p.begin()
		seen := p.read(f, h, renderer.Vertex)
		copy(mapping, Pattern(64, seed))
		Check(t, p.buffers.UpdateAt(h, 8, []byte("in place")))
		for _, span := range [][2]uint64{{0, 64}, {1, 1}, {63, 1}, {64, 0}} {
			Check(t, p.buffers.Flush(h, span[0], span[1]))
		}
		p.submit(f)
		p.finish()
		Equal(t, "contents", seen(), patched(Pattern(64, seed), 8, []byte("in place")))
		Equal(t, "same mapping", &Must(p.buffers.Map(h))(t)[0] == &mapping[0], true)
	}
	Equal(t, "copies", simgpu.Only[simgpu.CopyBuffer](p.GPU.Calls()), nil)
}

func TestBadArguments(t *testing.T) {
	p := newProbe(newRig(t, discrete(), renderer.Config{}))
	WantError(t, Err(p.buffers.Create("", renderer.Vertex, renderer.Static)), vma.ErrInvalid, "name")
	WantError(t, Err(p.buffers.Create("odd", renderer.Uniform+1, renderer.Static)), vma.ErrInvalid, `"odd"`)
	WantError(t, Err(p.buffers.Create("odd", renderer.Vertex, renderer.PersistentMapping+1)), vma.ErrInvalid, `"odd"`)
	for _, hint := range hints {
		h := p.create(renderer.Vertex, hint, Pattern(16, 1))
		for _, offset := range []uint64{13, 17, math.MaxUint64 - 1} {
			WantError(t, p.buffers.UpdateAt(h, offset, make([]byte, 4)), vma.ErrInvalid, `"mesh"`)
			WantError(t, p.buffers.Flush(h, offset, 4), vma.ErrInvalid, `"mesh"`)
		}
		WantError(t, p.buffers.Resize(h, math.MaxUint64), vma.ErrInvalid, `"mesh"`)
		Check(t, p.buffers.UpdateAt(h, 16, nil))
		Equal(t, "contents", p.contents(h), Pattern(16, 1))
	}
}

func useHandle(b *renderer.Buffers, h renderer.Buffer) []error {
	return []error{
		b.Update(h, []byte{1}), b.UpdateAt(h, 0, []byte{1}), b.Resize(h, 1), b.Ensure(h, 0),
		Err(b.Map(h)), b.Flush(h, 0, 0), Err(b.Size(h)), b.Release(h),
	}
}

func TestStaleHandles(t *testing.T) {
	p := newProbe(newRig(t, discrete(), renderer.Config{}))
	deleted := p.create(renderer.Vertex, renderer.Dynamic, Pattern(16, 1))
	Check(t, p.buffers.Release(deleted))
	heir := p.create(renderer.Vertex, renderer.Dynamic, Pattern(16, 2))
	f := p.begin()
	for _, h := range []renderer.Buffer{0, deleted, math.MaxUint64} {
		for _, err := range append(useHandle(p.buffers, h), Err(f.Buffer(h))) {
			WantError(t, err, vma.ErrStale)
		}
	}
	p.submit(f)
	Equal(t, "the buffer that took the slot", p.contents(heir), Pattern(16, 2))
}

func TestFailedChangeLeavesTheBuffer(t *testing.T) {
	eachHint(t, func(t *testing.T, hint renderer.Hint) {
		p := newProbe(newRig(t, discrete(), renderer.Config{}))
		h := p.create(renderer.Vertex, hint, Pattern(64, 1))
		p.GPU.FailFrom("vkCreateBuffer", 1, vk.ErrorOutOfDeviceMemory)
		WantError(t, p.buffers.Update(h, make([]byte, 17<<20)), vma.ErrOutOfMemory, `"mesh"`)
		WantError(t, p.buffers.Resize(h, 17<<20), vma.ErrOutOfMemory, `"mesh"`)
		p.GPU.ClearFailures()
		Equal(t, "contents", p.contents(h), Pattern(64, 1))
		Equal(t, "ranges", p.ranges(), 1)
	})
}

// Each backlog refuses another of the transfers that a partial update queues.
func TestFullBacklogLeavesTheBuffer(t *testing.T) {
	for _, backlog := range []uint64{1, 200} {
		p := newProbe(newRig(t, discrete(), renderer.Config{Frames: frame.Config{Backlog: backlog}}))
		h := p.create(renderer.Vertex, renderer.Static, Pattern(64, 1))
		p.Drain()
		f := p.begin()
		before := p.read(f, h, renderer.Vertex)
		WantError(t, p.buffers.UpdateAt(h, 16, make([]byte, 16)), frame.ErrBacklog, `"mesh"`)
		after := p.read(f, h, renderer.Vertex)
		p.submit(f)
		p.Drain()
		Equal(t, "contents", [][]byte{before(), after()}, [][]byte{Pattern(64, 1), Pattern(64, 1)})
		Equal(t, "ranges", p.ranges(), 1)
	}
}

// At the backlog an update submits the queue and collects, which runs the
// engine's callbacks in the middle of that update.
func TestCallbackInsideAnUpdate(t *testing.T) {
	p := newProbe(newRig(t, discrete(), renderer.Config{Frames: frame.Config{Backlog: 1}}))
	h := p.create(renderer.Vertex, renderer.Static, Pattern(64, 1))
	other := p.create(renderer.Vertex, renderer.Dynamic, Pattern(64, 2))
	var refusal error
	p.Loop.Defer(func() {
		refusal = p.buffers.Release(h)
		Check(t, p.buffers.Release(other))
		p.create(renderer.Index, renderer.Dynamic, Pattern(64, 4))
	})
	Check(t, p.buffers.Update(h, Pattern(32, 3)))
	WantError(t, refusal, vma.ErrInUse, `"mesh"`)
	Equal(t, "contents", p.contents(h), Pattern(32, 3))
}
