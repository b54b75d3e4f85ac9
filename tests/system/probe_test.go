package system

import (
	"bytes"
	_ "embed"
	"image"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
)

var (
	//go:embed testdata/probe.vert.spv
	probeVert []byte
	//go:embed testdata/probe.frag.spv
	probeFrag []byte
)

type rgba = [4]byte

var white, fallback = rgba{255, 255, 255, 255}, rgba{0, 0, 0, 255}

func solid(c rgba, side int) *texture.Bitmap {
	return &texture.Bitmap{Pixels: bytes.Repeat(c[:], side*side), Width: side, Height: side, Layout: texture.RGBA32}
}

// probe draws a row of pixels. Each is the first four bytes of a vertex buffer
// times the first texel of a bindless slot.
type probe struct {
	r           *renderer.Renderer
	g           *gfx.Context
	target      texture.ID
	pass        *gfx.Pass
	pipeline    *gfx.Pipeline
	framebuffer *gfx.Framebuffer
}

// sample is one pixel of a probe.
type sample struct {
	buffer vk.Buffer
	offset uint64
	slot   uint32
}

const probeWidth = 32

// create makes what is still missing, so it can be tried again.
func (p *probe) create() (err error) {
	if p.g == nil {
		p.g, err = gfx.New(p.r.Allocator().Device())
	}
	if err == nil && p.target == 0 {
		p.target, err = p.r.Textures().CreateTarget(texture.TargetDesc{Name: "probe", Width: probeWidth, Height: 1})
	}
	if err == nil && p.pass == nil {
		p.pass, err = p.g.Pass(gfx.PassDesc{Colors: []vk.Format{vk.FormatR8g8b8a8Unorm}, Clear: true})
	}
	if err == nil && p.pipeline == nil {
		p.pipeline, err = p.g.Graphics(gfx.GraphicsDesc{
			Pass: p.pass, Vertex: probeVert, Fragment: probeFrag, Sets: []vk.DescriptorSetLayout{p.r.Textures().BindlessLayout()},
			Attributes: []gfx.Attribute{{Format: vk.FormatR8g8b8a8Unorm}}, Stride: 4, PerInstance: true,
		})
	}
	if err != nil {
		return err
	}
	view, err := p.r.Textures().TargetView(p.target, 0)
	if err == nil {
		p.framebuffer, err = p.pass.Framebuffer(probeWidth, 1, view)
	}
	return err
}

// textured returns a sample of a texture alone, with its white from the ring.
func textured(f renderer.Frame, id texture.ID) (sample, error) {
	s, err := f.Vertex().Alloc(4)
	copy(s.Bytes, white[:])
	return sample{s.Buffer, s.Offset, f.Textures().BindlessIndex(id)}, err
}

// draw records the samples, and reads them back.
func (p *probe) draw(f renderer.Frame, samples []sample) (read *frame.Readback, err error) {
	m := p.r.Textures()
	if err := f.Transfer(func(t frame.Transfer) error { return m.BeginTarget(t, p.target) }); err != nil {
		return nil, err
	}
	c := p.g.Commands(f.CommandBuffer())
	c.BeginPass(p.framebuffer)
	c.Bind(p.pipeline, f.Textures().BindlessSet())
	for x, s := range samples {
		c.Viewport(image.Rect(x, 0, x+1, 1))
		c.Vertices(s.buffer, s.offset)
		c.Push(gfx.Bytes(&s.slot))
		c.Draw(3, 1)
	}
	c.EndPass()
	err = f.Transfer(func(t frame.Transfer) error {
		target, err := m.Image(p.target)
		if err == nil {
			read, err = t.ReadImage(target, frame.Region{Width: len(samples)})
		}
		return err
	})
	return read, err
}

// close follows the renderer's Close, which waits for the GPU.
func (p *probe) close() {
	if p.g != nil {
		p.g.Close()
	}
}
