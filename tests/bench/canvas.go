package main

import (
	_ "embed" // for the shaders

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

var (
	//go:embed shaders/cover.vert.spv
	coverShader []byte
	//go:embed shaders/feedback.frag.spv
	feedbackShader []byte
	//go:embed shaders/plain.frag.spv
	plainShader []byte
)

// panels matches the push constants of shaders/panels.glsl.
type panels struct {
	step  [2]float32
	width uint32
	slots [5]uint32
}

// canvas is an image that textures are drawn to, through the bindless table.
type canvas struct {
	gfx      *gfx.Context
	image    vma.Image
	target   *gfx.Framebuffer
	pipeline *gfx.Pipeline
}

func (b *bench) canvas(r *renderer.Renderer, shader []byte, width, height int) canvas {
	const format = vk.FormatR8g8b8a8Unorm
	g := must(gfx.New(b.device.Vulkan))
	image := must(r.Allocator().CreateImage(vma.ImageDesc{Name: "canvas", Format: format, Width: width, Height: height, Usage: vma.ImageColorAttachment}))
	b.atEnd(func() {
		r.Loop().Defer(g.Close)
		check(r.Loop().Release(image))
	})
	pass := must(g.Pass(gfx.PassDesc{Colors: []vk.Format{format}, Clear: true}))
	return canvas{
		gfx: g, image: image, target: must(pass.Framebuffer(width, height, must(r.Allocator().Image(image)).View)),
		pipeline: must(g.Graphics(gfx.GraphicsDesc{
			Pass: pass, Vertex: coverShader, Fragment: shader, Sets: []vk.DescriptorSetLayout{r.Textures().BindlessLayout()},
		})),
	}
}

func (c canvas) draw(f renderer.Frame, p *panels) {
	check(f.Transfer(func(t frame.Transfer) error { return t.Transition(c.image, frame.ColorAttachment) }))
	commands := c.gfx.Commands(f.CommandBuffer())
	commands.BeginPass(c.target)
	commands.Bind(c.pipeline, f.Textures().BindlessSet())
	commands.Push(gfx.Bytes(p))
	commands.Draw(3, 1)
	commands.EndPass()
}
