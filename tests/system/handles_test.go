package system

import (
	"runtime"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// churn grows the stack, which moves it, and collects at the bottom.
func churn(depth int) int {
	var ballast [512]byte
	if depth == 0 {
		runtime.GC()
		return 0
	}
	ballast[depth%len(ballast)] = 1
	return churn(depth-1) + int(ballast[1])
}

// Vulkan lets a driver give any 64 bits as a handle. In a Go pointer, 1 is fatal
// when a stack moves, and a stray heap address when the collector runs.
func TestOddHandleValuesSurviveTheRuntime(t *testing.T) {
	profile := simgpu.Named("nvidia-rebar")
	profile.OddHandles = true
	r := gputest.Renderer(t, profile, renderer.Config{})
	m, a := r.Renderer.Textures(), r.Allocator
	var lowest uint64 = 1<<64 - 1
	for i := range 24 {
		c := rgba{byte(i), 2, 3, 4}
		id := gputest.Must(m.Register("odd", texture.GenerateMips(solid(c, 4))))(t)
		h := gputest.Must(a.CreateBuffer(vma.BufferDesc{Name: "odd", Size: 4, Usage: vma.BufferVertex, Movable: true}))(t)
		gputest.Check(t, m.Queue(id))
		gputest.Check(t, r.Loop.QueueUpload(h, 0, c[:], frame.VertexInput))

		f := gputest.Must(r.Renderer.BeginFrame(t.Context()))(t)
		buffer, slice := gputest.Must(a.Buffer(h))(t), gputest.Must(f.Uniform().Alloc(4))(t)
		descriptor := gputest.Must(f.Textures().Descriptor(id, vma.Image2D, vma.SamplerDesc{MinLOD: float32(i)}))(t)
		done := make(chan struct{})
		go func(buffer vma.BufferInfo, slice frame.Slice, descriptor texture.Descriptor) { // on a stack that starts small
			defer close(done)
			churn(200)
			for _, raw := range []uint64{gputest.Raw(buffer.Buffer), gputest.Raw(slice.Buffer), gputest.Raw(descriptor.View), gputest.Raw(descriptor.Sampler)} {
				if lowest = min(lowest, raw); !r.GPU.Alive(raw) {
					t.Errorf("handle %#x has changed", raw)
				}
			}
		}(buffer, slice, descriptor)
		<-done
		gputest.Check(t, f.Transfer(func(x frame.Transfer) error {
			churn(200 * i)
			return x.UploadBuffer(h, 3, []byte{9}, frame.VertexInput)
		}))
		gputest.Must(r.Renderer.Submit(f))(t)

		gputest.Equal(t, "buffer", r.ReadBuffer(h, 0, 4), []byte{byte(i), 2, 3, 9})
		gputest.Equal(t, "last level", r.ReadImage(gputest.Must(m.Image(id))(t), frame.Region{Level: 2}), c[:])
		gputest.Check(t, r.Loop.Release(h))
	}
	if lowest >= 4096 {
		t.Errorf("the lowest handle was %#x, which proves nothing", lowest)
	}
}
