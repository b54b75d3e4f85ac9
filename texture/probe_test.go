package texture_test

import (
	"embed"
	"image"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

//go:embed testdata/*.spv
var shaders embed.FS

// probe is a draw of one pixel. It matches the push constants of testdata/probe.glsl.
type probe struct {
	at       [4]float32
	toRGB    [3][4]float32
	level    float32
	slot     uint32
	kind     uint32
	sampling uint32
}

// The samplers, as testdata/table.frag numbers them.
const (
	linearRepeat = iota
	linearClamp
	nearestRepeat
	nearestClamp
)

var nearest = vma.SamplerDesc{MagFilter: vma.Nearest, MinFilter: vma.Nearest, MipFilter: vma.Nearest}

const canvasWidth = 64

// canvas is a row of pixels for probes to draw to.
type canvas struct {
	*gfx.Context
	image        vma.Image
	pass         *gfx.Pass
	target       *gfx.Framebuffer
	table, bound *gfx.Pipeline
	boundSets    *gfx.Pool
}

// gfx returns the rig's canvas, which is made on first use.
func (r *rig) gfx() *canvas {
	if r.canvas != nil {
		return r.canvas
	}
	const format = vk.FormatR8g8b8a8Unorm
	c := &canvas{Context: gputest.Must(gfx.New(r.Device.Vulkan))(r.t)}
	c.image = gputest.Must(r.Allocator.CreateImage(vma.ImageDesc{
		Name: "canvas", Format: format, Width: canvasWidth, Height: 1, Usage: vma.ImageColorAttachment | vma.ImageTransferSrc,
		Placement: vma.Placement{Dedicated: true}, // so that it keeps no block from being emptied
	}))(r.t)
	r.t.Cleanup(func() {
		r.resume()
		r.Loop.Defer(c.Close)
		r.check(r.Loop.Release(c.image))
	})
	c.pass = gputest.Must(c.Pass(gfx.PassDesc{Colors: []vk.Format{format}, Clear: true}))(r.t)
	c.target = gputest.Must(c.pass.Framebuffer(canvasWidth, 1, gputest.Must(r.Allocator.Image(c.image))(r.t).View))(r.t)
	r.canvas = c
	if layout := r.BindlessLayout(); layout != vk.NullDescriptorSetLayout && r.Device.Vulkan.Features.Has(vma.CubeArrays) {
		c.table = r.pipeline("table", layout)
	}
	layout := r.samplerLayout(gfx.Binding{})
	c.bound, c.boundSets = r.pipeline("bound", layout.Handle), layout.Pool()
	return c
}

func (r *rig) samplerLayout(bindings ...gfx.Binding) *gfx.SetLayout {
	for i := range bindings {
		bindings[i].Type = vk.DescriptorTypeCombinedImageSampler
	}
	return gputest.Must(r.gfx().SetLayout(bindings...))(r.t)
}

func (r *rig) pipeline(shader string, sets ...vk.DescriptorSetLayout) *gfx.Pipeline {
	r.t.Helper()
	return gputest.Must(r.gfx().Graphics(gfx.GraphicsDesc{
		Pass: r.gfx().pass, Sets: sets,
		Vertex:   gputest.Must(shaders.ReadFile("testdata/cover.vert.spv"))(r.t),
		Fragment: gputest.Must(shaders.ReadFile("testdata/" + shader + ".frag.spv"))(r.t),
	}))(r.t)
}

// shot is what probes drew, on its way back from the GPU.
type shot struct {
	r        *rig
	readback *frame.Readback
	count    int
}

func (s shot) pixels() (pixels []rgba) {
	s.r.t.Helper()
	data := gputest.Must(s.readback.Wait(s.r.t.Context()))(s.r.t)
	for i := range s.count {
		pixels = append(pixels, rgba(data[4*i:]))
	}
	return pixels
}

func (s shot) want(want ...rgba) {
	s.r.t.Helper()
	gputest.Equal(s.r.t, "pixels", s.pixels(), want)
}

// shoot draws a pixel for each probe, with a pipeline that bind binds.
func (f open) shoot(bind func(*gfx.Commands), probes ...probe) shot {
	f.r.t.Helper()
	canvas := f.r.gfx()
	f.transfer(func(t frame.Transfer) error { return t.Transition(canvas.image, frame.ColorAttachment) })
	c := canvas.Commands(f.CommandBuffer())
	c.BeginPass(canvas.target)
	bind(c)
	for i := range probes {
		c.Viewport(image.Rect(i, 0, i+1, 1))
		c.Push(gfx.Bytes(&probes[i]))
		c.Draw(3, 1)
	}
	c.EndPass()
	s := shot{r: f.r, count: len(probes)}
	f.transfer(func(t frame.Transfer) (err error) {
		s.readback, err = t.ReadImage(canvas.image, frame.Region{})
		return err
	})
	return s
}

// probe draws through the bindless table.
func (f open) probe(probes ...probe) shot {
	f.r.t.Helper()
	return f.shoot(func(c *gfx.Commands) { c.Bind(f.r.gfx().table, f.BindlessSet()) }, probes...)
}

// probeBound draws through an ordinary descriptor.
func (f open) probeBound(d texture.Descriptor, probes ...probe) shot {
	f.r.t.Helper()
	canvas := f.r.gfx()
	set := gputest.Must(canvas.boundSets.Set(gfx.Descriptor{View: d.View, Sampler: d.Sampler}))(f.r.t)
	return f.shoot(func(c *gfx.Commands) { c.Bind(canvas.bound, set) }, probes...)
}

// at probes a 2D slot halfway down.
func at(slot uint32, u float32) probe {
	return probe{slot: slot, at: [4]float32{u, 0.5}, sampling: nearestClamp}
}

// draw looks up 2D textures, and draws the middle of each.
func (f open) draw(ids ...texture.ID) shot {
	f.r.t.Helper()
	var probes []probe
	for _, id := range ids {
		probes = append(probes, at(f.BindlessIndex(id), 0.5))
	}
	return f.probe(probes...)
}

// draw is a frame that does nothing but draw.
func (r *rig) draw(ids ...texture.ID) shot {
	r.t.Helper()
	f := r.begin()
	defer f.submit()
	return f.draw(ids...)
}

// faceDirections point at the middle of each face of a cube.
var faceDirections = [6][4]float32{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}
