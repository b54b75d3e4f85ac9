package gfx_test

import (
	"bytes"
	_ "embed"
	"image"
	"runtime/debug"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

var (
	//go:embed testdata/flat.vert.spv
	flatVert []byte
	//go:embed testdata/flat.frag.spv
	flatFrag []byte
	//go:embed testdata/fetch.comp.spv
	fetchComp []byte
)

const rgba = vk.FormatR8g8b8a8Unorm

type rig struct {
	*gputest.Rig
	*gfx.Context
	t *testing.T
}

func open(t *testing.T) rig {
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	g := gputest.Must(gfx.New(r.Device.Vulkan))(t)
	t.Cleanup(func() { r.Drain(); g.Close() })
	return rig{r, g, t}
}

// image makes an image of 2x1 texels that is ready for a use.
func (r rig) image(format vk.Format, usage vma.ImageUsage, use frame.Use) (vma.Image, vk.ImageView) {
	h := gputest.Must(r.Allocator.CreateImage(vma.ImageDesc{Name: "test", Format: format, Width: 2, Height: 1, Usage: usage}))(r.t)
	r.t.Cleanup(func() { gputest.Check(r.t, r.Loop.Release(h)) })
	r.Immediate(func(t frame.Transfer) error { return t.Transition(h, use) })
	return h, gputest.Must(r.Allocator.Image(h))(r.t).View
}

func TestTwoDevicesDrawInTurn(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	a, b := open(t), open(t)
	for _, r := range []rig{a, b, a} {
		const usage = vma.ImageColorAttachment | vma.ImageTransferSrc
		first, firstView := r.image(rgba, usage, frame.ColorAttachment)
		second, secondView := r.image(rgba, usage, frame.ColorAttachment)
		_, depthView := r.image(vk.FormatD32Sfloat, vma.ImageDepthAttachment, frame.DepthAttachment)
		pass := gputest.Must(r.Pass(gfx.PassDesc{Colors: []vk.Format{rgba, rgba}, Depth: vk.FormatD32Sfloat, Clear: true}))(t)
		target := gputest.Must(pass.Framebuffer(2, 1, firstView, secondView, depthView))(t)
		pipeline := gputest.Must(r.Graphics(gfx.GraphicsDesc{
			Pass: pass, Vertex: flatVert, Fragment: flatFrag, Blend: true, DepthTest: true, DepthWrite: true,
			Attributes: []gfx.Attribute{{Format: vk.FormatR32g32Sfloat}}, Stride: 8,
		}))(t)

		f := gputest.Must(r.Loop.BeginFrame(t.Context()))(t)
		mesh := gputest.Must(f.Vertex().Alloc(32))(t)
		copy(mesh.Bytes, gfx.SliceBytes([]float32{-1, -1, 3, -1, -1, 3}))
		copy(mesh.Bytes[24:], gfx.SliceBytes([]uint16{2, 1, 0}))
		c := r.Commands(f.CommandBuffer())
		c.BeginPass(target, [4]float32{0, 1, 0, 1})
		c.Bind(pipeline)
		c.Vertices(mesh.Buffer, mesh.Offset)
		c.Indices(mesh.Buffer, mesh.Offset+24, vk.IndexTypeUint16)
		c.Viewport(image.Rect(1, 0, 2, 1))
		c.Push(gfx.Bytes(&[5]float32{0.2, 0, 0, 0.2, 0.25}))
		c.DrawIndexed(3, 1)
		c.Push(gfx.Bytes(&[5]float32{1, 1, 1, 1, 0.5})) // behind the first
		c.Draw(3, 1)
		c.EndPass()
		gputest.Must(r.Loop.Submit(f))(t)

		gputest.Equal(t, "first attachment", r.ReadImage(first, frame.Region{}), []byte{0, 255, 0, 255, 51, 204, 0, 255})
		gputest.Equal(t, "second attachment", r.ReadImage(second, frame.Region{}), []byte{0, 0, 0, 0, 0, 0, 51, 51})
		target.Destroy()
		target.Destroy()
	}
	gputest.Equal(t, "collector's setting", debug.SetGCPercent(1), 1)
}

func TestPoolGrowsAndIsReused(t *testing.T) {
	const sets = 70
	r := open(t)
	texel := []byte{1, 2, 3, 4}
	picture, view := r.image(rgba, vma.ImageSampled|vma.ImageTransferDst, frame.CopyDestination)
	r.Immediate(func(t frame.Transfer) error {
		return t.UploadImage(picture, bytes.Repeat(texel, 2), frame.ComputeShader)
	})
	sampler := gputest.Must(r.Allocator.CreateSampler(vma.SamplerDesc{Name: "test"}))(t)
	result := gputest.Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "test", Size: 2 * sets * 4, Usage: vma.BufferStorage, Memory: vma.GPUToCPU}))(t)
	defer r.Loop.Release(sampler)
	defer r.Loop.Release(result)

	layout := gputest.Must(r.SetLayout(
		gfx.Binding{Type: vk.DescriptorTypeCombinedImageSampler, Immutable: gputest.Must(r.Allocator.Sampler(sampler))(t)},
		gfx.Binding{Type: vk.DescriptorTypeStorageBuffer},
	))(t)
	pipeline, pool := gputest.Must(r.Compute(fetchComp, layout.Handle))(t), layout.Pool()
	buffer := gfx.Descriptor{Buffer: gputest.Must(r.Allocator.Buffer(result))(t).Buffer}
	for round := range uint32(2) {
		pool.Reset()
		f := gputest.Must(r.Loop.BeginFrame(t.Context()))(t)
		c := r.Commands(f.CommandBuffer())
		for i := range uint32(sets) {
			c.Bind(pipeline, gputest.Must(pool.Set(gfx.Descriptor{View: view}, buffer))(t))
			c.Push(gfx.SliceBytes([]uint32{round*sets + i}))
			c.Dispatch(1, 1, 1)
			c.Barrier()
		}
		gputest.Must(r.Loop.Submit(f))(t)
		r.Drain()
		gputest.Equal(t, "sets", r.GPU.Live()["descriptor set"], 96)
	}
	got := make([]byte, 2*sets*4)
	gputest.Check(t, r.Allocator.Read(result, 0, got))
	gputest.Equal(t, "texels", got, bytes.Repeat(texel, 2*sets))
}

func TestFailureLeavesNothing(t *testing.T) {
	r := open(t)
	gputest.WantError(t, gputest.Err(r.Compute([]byte{1})), vma.ErrInvalid, "SPIR-V")
	for _, function := range []string{"vkCreateShaderModule", "vkCreatePipelineLayout", "vkCreateComputePipelines"} {
		before := r.GPU.Live()
		r.GPU.FailNth(function, 1, vk.ErrorOutOfHostMemory)
		gputest.WantError(t, gputest.Err(r.Compute(fetchComp)), vma.ErrOutOfMemory)
		gputest.Equal(t, "live objects after "+function, r.GPU.Live(), before)
	}
}
