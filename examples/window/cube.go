package main

import (
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

type vertex struct {
	Position [3]float32
	UV       [2]float32
}

// constants are the shaders' push constants.
type constants struct {
	Angle, Aspect float32
	Slot          uint32
}

// cube is a mesh, its texture and the pipeline that draws them.
type cube struct {
	r        *renderer.Renderer
	pipeline *pipeline
	mesh     renderer.Buffer
	paint    texture.ID
}

func newCube(dev *renderer.Device, r *renderer.Renderer, format vk.Format) *cube {
	c := &cube{r: r, pipeline: newPipeline(dev.Vulkan.Device, format, r.Screen().Depth().Format, r.Textures().BindlessLayout())}
	c.mesh = must(r.Buffers().Create("cube", renderer.Vertex, renderer.Static))
	check(r.Buffers().Update(c.mesh, must(binary.Append(nil, binary.NativeEndian, cubeVertices()))))
	// For a picture on disk, the source would be texture.File("crate.png").
	c.paint = must(r.Textures().Register("paint", texture.GenerateMips(quarters())))
	return c
}

// draw records the cube into target.
func (c *cube) draw(f renderer.Frame, target vma.Image, angle float64) {
	check(f.Transfer(func(t frame.Transfer) error {
		return errors.Join(t.Discard(target), t.Transition(target, frame.ColorAttachment), c.r.Screen().Attach(t))
	}))

	// A framebuffer for each frame never goes stale. Defer frees it when the GPU is done.
	width, height := c.r.Screen().Size()
	framebuffer := c.pipeline.newFramebuffer(width, height, must(c.r.Allocator().Image(target)).View, c.r.Screen().Depth().Attachment)
	c.r.Loop().Defer(func() { vk.DestroyFramebuffer(c.pipeline.device, framebuffer, nil) })

	// Both lookups hold for this frame alone. The first one of a texture starts its load.
	mesh := must(f.Buffer(c.mesh))
	push := constants{Angle: float32(angle), Aspect: float32(width) / float32(height), Slot: f.Textures().BindlessIndex(c.paint)}

	cmd, layout := f.CommandBuffer(), c.pipeline.layout
	c.pipeline.begin(cmd, framebuffer, width, height)
	vk.CmdBindDescriptorSets(cmd, vk.PipelineBindPointGraphics, layout, 0, 1, []vk.DescriptorSet{f.Textures().BindlessSet()}, 0, nil)
	vk.CmdBindVertexBuffers(cmd, 0, 1, []vk.Buffer{mesh.Buffer}, []vk.DeviceSize{vk.DeviceSize(mesh.Offset)})
	vk.CmdPushConstants(cmd, layout, bothStages, 0, uint32(unsafe.Sizeof(push)), unsafe.Pointer(&push))
	vk.CmdDraw(cmd, 6*6, 1, 0, 0)
	vk.CmdEndRenderPass(cmd)
}

// close can be called while frames that draw the cube are in flight.
func (c *cube) close() {
	check(c.r.Textures().Release(c.paint))
	check(c.r.Buffers().Release(c.mesh))
	c.r.Loop().Defer(c.pipeline.destroy)
}

// cubeVertices gives two triangles for each of the six faces.
func cubeVertices() (vertices []vertex) {
	for axis := range 3 {
		for _, side := range []float32{1, -1} {
			for _, uv := range [][2]float32{{0, 0}, {0, 1}, {1, 1}, {0, 0}, {1, 1}, {1, 0}} {
				v := vertex{UV: uv}
				v.Position[axis], v.Position[(axis+1)%3], v.Position[(axis+2)%3] = side, side*(2*uv[0]-1), 1-2*uv[1]
				vertices = append(vertices, v)
			}
		}
	}
	return vertices
}

// quarters paints four coloured squares, each with a white border.
func quarters() *texture.Bitmap {
	const side, half, border = 256, 128, 6
	colors := [2][2]color.RGBA{{{220, 60, 50, 255}, {60, 170, 80, 255}}, {{50, 100, 220, 255}, {240, 200, 50, 255}}}
	picture := image.NewRGBA(image.Rect(0, 0, side, side))
	for y := range side {
		for x := range side {
			picture.SetRGBA(x, y, colors[y/half][x/half])
			if (x+border)%half < 2*border || (y+border)%half < 2*border {
				picture.Set(x, y, color.White)
			}
		}
	}
	return &texture.Bitmap{Pixels: picture.Pix, Width: side, Height: side, Layout: texture.RGBA32, SRGB: true}
}
