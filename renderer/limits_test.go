package renderer_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func TestNoSizeWrapsOnADeviceWithoutLimits(t *testing.T) {
	profile := simgpu.Named("nvidia-rebar")
	profile.MaxAllocationSize, profile.MaxBufferSize = math.MaxUint64, math.MaxUint64
	// The real driver's limits are lower, which the layer below rightly reports.
	r := gputest.Renderer(t, profile, renderer.Config{}, func(o *renderer.DeviceOptions) { o.Validate = false })
	a := r.Allocator
	pages := gputest.Must(a.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, PageSize: 1 << 20}))(t)
	defer pages.Close()
	first, _, err := pages.Alloc(64, 0)
	gputest.Check(t, err)
	defer pages.Free(first)
	managed := gputest.Must(r.Renderer.Buffers().Create("managed", renderer.Vertex, renderer.Dynamic))(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, size := range []uint64{math.MaxUint64, math.MaxUint64 - 3, math.MaxUint64 - 4096, 1 << 63, 1<<62 + 1, 1 << 62} {
		_, _, paged := pages.Alloc(size, 256)
		_, ring := frame.New(a, r.Device.Queue, frame.Config{VertexSize: size})
		var staged error
		r.Immediate(func(x frame.Transfer) error { _, staged = x.Stage(size, 12); return nil })
		for what, err := range map[string]error{
			"range": paged, "ring": ring, "staging": staged,
			"buffer":       gputest.Err(a.CreateBuffer(vma.BufferDesc{Name: "huge", Size: size, Usage: vma.BufferVertex, Alignment: 1 << 32})),
			"allocation":   gputest.Err(a.Allocate(vma.AllocationDesc{Name: "huge", Requirements: vma.Requirements{Size: size, MemoryTypes: math.MaxUint32}})),
			"pool":         gputest.Err(a.CreatePool(vma.PoolDesc{Name: "huge", BlockSize: size, MinBlocks: 4})),
			"managed":      r.Renderer.Buffers().Resize(managed, size),
			"reservation":  gputest.Err(r.Loop.Reserve(size, 12)),
			"upload":       gputest.Err(r.Renderer.Uploader().Stage(ctx, size, 12)),
			"tried upload": gputest.Err(r.Renderer.Uploader().TryStage(size, 12)),
		} {
			if err == nil {
				t.Errorf("a %s of %d bytes was granted", what, size)
			}
		}
	}
}

func TestHeapsWithoutLimitsWork(t *testing.T) {
	profile := simgpu.Named("nvidia-rebar")
	for i := range profile.Heaps {
		profile.Heaps[i].Size = math.MaxUint64
	}
	for _, masked := range [][]string{nil, {"VK_EXT_memory_budget"}} {
		profile.MaskExtensions = masked
		r := gputest.Renderer(t, profile, renderer.Config{})
		r.Frame(nil)
		for _, b := range r.Allocator.AppendBudgets(nil) {
			gputest.Equal(t, fmt.Sprint("a budget of ", b.Budget, " is over half the heap"), b.Budget > 1<<63, true)
		}
		gputest.Equal(t, "the textures' budget is large", r.Renderer.Textures().Stats().Budget > 1<<60, true)
	}
}

func TestBuffersKeepToMaxBufferSize(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.MaxBufferSize = 32 << 20
	r := gputest.Renderer(t, profile, renderer.Config{})
	managed := gputest.Must(r.Renderer.Buffers().Create("managed", renderer.Vertex, renderer.Static))(t)
	gputest.Check(t, r.Renderer.Buffers().Resize(managed, 32<<20))
	gputest.WantError(t, r.Renderer.Buffers().Resize(managed, 32<<20+1), vma.ErrInvalid, "32 MiB for a buffer")
}

func TestTheTableKeepsToTheDescriptorLimits(t *testing.T) {
	for name, profile := range map[string]simgpu.Profile{"pools": {MaxPoolDescriptors: 3000}, "set": {MaxSetDescriptors: 1000}} {
		t.Run(name, func(t *testing.T) {
			frames := frame.Config{FramesInFlight: 3}
			r := gputest.Renderer(t, profile, renderer.Config{Frames: frames})
			if slots := r.Renderer.Textures().Stats().Slots; slots < 100 || 5*slots+10 > 1000 {
				t.Errorf("%d slots by default", slots)
			}
			_, err := renderer.New(r.Device, renderer.Config{Frames: frames, Textures: texture.Config{Slots: 199}})
			gputest.WantError(t, err, vma.ErrInvalid, "199 slots is past the device's limit")
		})
	}
}

func TestRingsAreKnownBeforeTheFirstFrame(t *testing.T) {
	r := gputest.Renderer(t, simgpu.Lavapipe(), renderer.Config{Frames: frame.Config{VertexUsage: vma.BufferUniformTexel}})
	var known, seen []uint64
	for index := range 2 {
		uniform, vertex := r.Loop.Rings(index)
		known = append(known, gputest.Raw(uniform.Buffer()), gputest.Raw(vertex.Buffer()), vertex.Address())
		gputest.WantError(t, gputest.Err(uniform.Alloc(1)), frame.ErrOrder)
		gputest.Equal(t, "usage", gputest.Must(r.Allocator.Buffer(vertex.Handle()))(t).Usage&vma.BufferUniformTexel, vma.BufferUniformTexel)
	}
	for range 2 {
		f := gputest.Must(r.Renderer.BeginFrame(t.Context()))(t)
		chunk := gputest.Must(f.Vertex().Chunk(64))(t)
		seen = append(seen, gputest.Raw(f.Uniform().Buffer()), gputest.Raw(chunk.Buffer()), chunk.Address())
		gputest.Must(r.Renderer.Submit(f))(t)
	}
	gputest.Equal(t, "rings", seen, known)
}
