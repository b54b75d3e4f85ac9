package renderer_test

import (
	"bytes"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/swapchain"
	"github.com/vkdepot/vkdepot/vma"
)

// scene is a small deferred renderer: meshes fill the G-buffer, and a second
// pass lights it into a picture of four columns.
type scene struct {
	*rig
	g                   *gfx.Context
	fill, light         *gfx.Pass
	mesh, lighting      *gfx.Pipeline
	materials, gbuffers *gfx.Pool
}

func newScene(r *rig) *scene {
	t, s := r.t, &scene{rig: r, g: r.graphics()}
	var formats []vk.Format
	for _, target := range r.screen.GBuffer() {
		formats = append(formats, target.Format)
	}
	s.fill = Must(s.g.Pass(gfx.PassDesc{Colors: formats, Depth: r.screen.Depth().Format, Clear: true}))(t)
	s.light = Must(s.g.Pass(gfx.PassDesc{Colors: []vk.Format{swapchain.Format}, Clear: true}))(t)
	material := Must(s.g.SetLayout(gfx.Binding{Type: vk.DescriptorTypeUniformBuffer}))(t)
	gbuffer := Must(s.g.SetLayout(
		gfx.Binding{Type: vk.DescriptorTypeCombinedImageSampler, Count: 5}, gfx.Binding{Type: vk.DescriptorTypeCombinedImageSampler}))(t)
	s.materials, s.gbuffers = material.Pool(), gbuffer.Pool()
	s.mesh = Must(s.g.Graphics(gfx.GraphicsDesc{
		Pass: s.fill, Vertex: shader(t, "mesh.vert"), Fragment: shader(t, "mesh.frag"), Sets: []vk.DescriptorSetLayout{material.Handle},
		Attributes: []gfx.Attribute{{Format: vk.FormatR32g32b32Sfloat}, {Format: vk.FormatR32g32b32Sfloat, Offset: 12}}, Stride: 24,
		DepthTest: true, DepthWrite: true,
	}))(t)
	s.lighting = Must(s.g.Graphics(gfx.GraphicsDesc{
		Pass: s.light, Vertex: shader(t, "light.vert"), Fragment: shader(t, "light.frag"), Sets: []vk.DescriptorSetLayout{gbuffer.Handle},
	}))(t)
	return s
}

// quad returns four vertices that cover columns from first up to end, at a
// depth, turned so that they get some of the light.
func quad(first, end int, depth, light float32) (data []byte) {
	for _, corner := range [][2]int{{first, -1}, {end, -1}, {first, 1}, {end, 1}} {
		data = append(data, gfx.SliceBytes([]float32{float32(corner[0])/2 - 1, float32(corner[1]), depth, 0, 1 - light, light})...)
	}
	return data
}

func quadIndices(quads ...uint16) (data []byte) {
	for _, q := range quads {
		data = append(data, gfx.SliceBytes([]uint16{4 * q, 4*q + 1, 4*q + 2, 4*q + 2, 4*q + 1, 4*q + 3})...)
	}
	return data
}

func albedo(r, g, b float32) []byte { return gfx.SliceBytes([]float32{r, g, b, 1}) }

// pixel is red, green, blue and depth.
type pixel [4]byte

var background = pixel{0, 0, 0, 255}

// columns returns the picture that the lighting pass should give.
func columns(width, height int, want [4]pixel) []byte {
	var row []byte
	for _, p := range want {
		row = append(row, bytes.Repeat([]byte{p[2], p[1], p[0], p[3]}, width/4)...)
	}
	return bytes.Repeat(row, height)
}

type mesh struct{ vertices, indices, material renderer.Buffer }

func (s *scene) newMesh(hint renderer.Hint, vertices, indices, material []byte) mesh {
	return mesh{s.create(renderer.Vertex, hint, vertices), s.create(renderer.Index, hint, indices), s.create(renderer.Uniform, hint, material)}
}

// render draws into an image of the screen's size, and reads it back. record
// gets the function that draws a mesh.
func (s *scene) render(f renderer.Frame, image vma.Image, record func(draw func(mesh))) *frame.Readback {
	t, c := s.t, s.g.Commands(f.CommandBuffer())
	width, height := s.screen.Size()
	var attachments []vk.ImageView
	var sampled []gfx.Descriptor
	for _, target := range append(s.screen.GBuffer(), s.screen.Depth()) {
		attachments, sampled = append(attachments, target.Attachment), append(sampled, gfx.Descriptor{View: target.Sampled, Sampler: target.Sampler})
	}
	sampled[5].Layout = vk.ImageLayoutDepthStencilReadOnlyOptimal
	beginPass := func(pass *gfx.Pass, views ...vk.ImageView) {
		framebuffer := Must(pass.Framebuffer(width, height, views...))(t)
		s.Loop.Defer(framebuffer.Destroy)
		c.BeginPass(framebuffer)
	}

	Check(t, f.Transfer(s.screen.Attach))
	beginPass(s.fill, attachments...)
	record(func(m mesh) {
		vertices, indices, material := Must(f.Buffer(m.vertices))(t), Must(f.Buffer(m.indices))(t), Must(f.Buffer(m.material))(t)
		c.Bind(s.mesh, Must(s.materials.Set(gfx.Descriptor{Buffer: material.Buffer, Offset: material.Offset, Size: material.Size}))(t))
		c.Vertices(vertices.Buffer, vertices.Offset)
		c.Indices(indices.Buffer, indices.Offset, vk.IndexTypeUint16)
		c.DrawIndexed(int(indices.Size/2), 1)
	})
	c.EndPass()

	Check(t, f.Transfer(func(tr frame.Transfer) error {
		Check(t, s.screen.Sample(tr))
		return tr.Transition(image, frame.ColorAttachment)
	}))
	beginPass(s.light, Must(s.Allocator.Image(image))(t).View)
	c.Bind(s.lighting, Must(s.gbuffers.Set(sampled...))(t))
	c.Draw(3, 1)
	c.EndPass()

	var picture *frame.Readback
	Check(t, f.Transfer(func(tr frame.Transfer) (err error) {
		picture, err = tr.ReadImage(image, frame.Region{})
		return err
	}))
	return picture
}

// renderOffscreen is render into an image that lasts for the frame.
func (s *scene) renderOffscreen(f renderer.Frame, record func(draw func(mesh))) *frame.Readback {
	width, height := s.screen.Size()
	image := Must(s.Allocator.CreateImage(vma.ImageDesc{Name: "lit", Format: swapchain.Format, Width: width, Height: height, Usage: swapchain.Usage}))(s.t)
	defer func() { Check(s.t, s.Loop.Release(image)) }()
	return s.render(f, image, record)
}

func (s *scene) wantPicture(picture *frame.Readback, want []byte) {
	s.t.Helper()
	Equal(s.t, "picture", Must(picture.Wait(s.t.Context()))(s.t), want)
}

func TestDeferredShadingAcrossResizes(t *testing.T) {
	s := newScene(newRig(t, discrete(), inFlight(4)))
	near := s.newMesh(renderer.Static, quad(1, 2, 0.2, 1), quadIndices(0), albedo(1, 0.2, 0))
	far := s.newMesh(renderer.Dynamic, nil, quadIndices(0), albedo(0, 1, 0.5))
	sizes := [][2]int{{16, 8}, {40, 30}, {40, 30}, {8, 50}}
	var pictures []*frame.Readback
	s.GPU.Hold()
	for i, size := range sizes {
		Check(t, s.buffers.Update(far.vertices, quad(0, i+1, 0.6, 0.8)))
		if i%2 == 0 {
			Check(t, s.screen.Resize(size[0], size[1]))
		}
		f := s.begin()
		Check(t, s.screen.Resize(size[0], size[1])) // the odd frames resize while they are open
		pictures = append(pictures, s.renderOffscreen(f, func(draw func(mesh)) { draw(near); draw(far) }))
		s.submit(f)
	}
	Check(t, s.screen.Resize(0, 0))
	Equal(t, "frames that have not run", s.GPU.Held(), 4)
	s.finish()
	for i, size := range sizes {
		want := [4]pixel{background, background, background, background}
		copy(want[:], slices.Repeat([]pixel{{0, 204, 102, 153}}, i+1))
		want[1] = pixel{255, 51, 0, 51}
		s.wantPicture(pictures[i], columns(size[0], size[1], want))
	}
}

func TestUpdatesBetweenDrawsOfOnePass(t *testing.T) {
	s := newScene(newRig(t, discrete(), renderer.Config{}))
	Check(t, s.screen.Resize(8, 2))
	want := columns(8, 2, [4]pixel{{255, 0, 0, 51}, {0, 255, 0, 51}, background, {0, 0, 255, 51}})
	first, second, moved := quad(0, 1, 0.2, 1), quad(1, 2, 0.2, 1), quad(3, 4, 0.2, 1)
	for _, hint := range hints {
		for _, partial := range []bool{false, true} {
			// change rewrites a buffer that is data with patch at offset.
			change := func(h renderer.Buffer, data []byte, offset int, patch []byte) {
				if partial && hint != renderer.PersistentMapping {
					Check(t, s.buffers.UpdateAt(h, uint64(offset), patch))
				} else {
					Check(t, s.buffers.Update(h, patched(data, offset, patch)))
				}
			}
			vertices := slices.Concat(first, second)
			m := s.newMesh(hint, vertices, quadIndices(0, 0), albedo(1, 0, 0))
			f := s.begin()
			picture := s.renderOffscreen(f, func(draw func(mesh)) {
				draw(m)
				change(m.indices, quadIndices(0, 0), 12, quadIndices(1))
				change(m.material, albedo(1, 0, 0), 0, albedo(0, 1, 0)[:8])
				draw(m)
				change(m.vertices, vertices, len(first), moved)
				change(m.material, albedo(0, 1, 0), 4, albedo(0, 0, 1)[4:12])
				draw(m)
			})
			s.submit(f)
			s.wantPicture(picture, want)
		}
	}
}
