package engine

import (
	"image"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func TestMipChainReadsOneLevelWhileWritingTheNext(t *testing.T) {
	for reduction, reduce := range map[vma.Reduction]func([]int) int{
		vma.Average: func(v []int) int { return (v[0] + v[1] + v[2] + v[3] + 2) / 4 }, vma.Min: slices.Min[[]int], vma.Max: slices.Max[[]int],
	} {
		t.Run(reduction.String(), func(t *testing.T) {
			const side, levels, format = 16, 5, vk.FormatR8Unorm
			r := newRig(t, renderer.Config{})
			chain := r.image(vma.ImageDesc{
				Name: "bloom", Format: format, Width: side, Height: side, Levels: vma.All,
				Usage: vma.ImageSampled | vma.ImageColorAttachment | vma.ImageTransferSrc | vma.ImageTransferDst,
			})
			handle := gputest.Own(t, r.Rig, gputest.Must(r.Allocator.CreateSampler(vma.SamplerDesc{Name: "halving", Reduction: reduction}))(t))
			sampler := gputest.Must(r.Allocator.Sampler(handle))(t)
			pass := gputest.Must(r.g.Pass(gfx.PassDesc{Colors: []vk.Format{format}, Clear: true}))(t)
			layout := gputest.Must(r.g.SetLayout(gfx.Binding{Type: vk.DescriptorTypeCombinedImageSampler}))(t)
			pipeline := gputest.Must(r.g.Graphics(gfx.GraphicsDesc{
				Pass: pass, Vertex: r.shader("cover.vert"), Fragment: r.shader("halve.frag"), Sets: []vk.DescriptorSetLayout{layout.Handle},
			}))(t)
			sets := layout.Pool()
			for seed := range 2 {
				r.frame(func(s scene) {
					s.transfer(func(x frame.Transfer) error {
						return x.UploadImage(chain, gputest.Pattern(side*side, seed), frame.FragmentShader)
					})
					for level := 1; level < levels; level++ {
						s.transfer(func(x frame.Transfer) error {
							gputest.Check(t, x.TransitionPart(chain, frame.Part{Level: level - 1}, frame.FragmentShader))
							gputest.Check(t, x.DiscardPart(chain, frame.Part{Level: level}))
							return x.TransitionPart(chain, frame.Part{Level: level}, frame.ColorAttachment)
						})
						s.BeginPass(gputest.Must(pass.Framebuffer(side>>level, side>>level, r.view(vma.ViewDesc{Image: chain, Level: level})))(t))
						s.Bind(pipeline, gputest.Must(sets.Set(gfx.Descriptor{View: r.view(vma.ViewDesc{Image: chain, Level: level - 1}), Sampler: sampler}))(t))
						s.Push(make([]byte, 4))
						s.Draw(3, 1)
						s.EndPass()
					}
				})
				above := gputest.Pattern(side*side, seed)
				for level := 1; level < levels; level++ {
					got, width := r.ReadImage(chain, frame.Region{Level: level}), side>>level
					for i, value := range got {
						at := i/width*4*width + i%width*2
						want := reduce([]int{int(above[at]), int(above[at+1]), int(above[at+2*width]), int(above[at+2*width+1])})
						if d := int(value) - want; d < -1 || d > 1 {
							t.Fatalf("level %d, texel %d is %d, want %d", level, i, value, want)
						}
					}
					above = got
				}
			}
		})
	}
}

// depthPass returns a function that draws the left half of a depth attachment at a depth.
func (r *rig) depthPass(desc gfx.PassDesc) func(s scene, view vk.ImageView, side int, depth float32) {
	pass := gputest.Must(r.g.Pass(desc))(r.t)
	pipeline := gputest.Must(r.g.Graphics(gfx.GraphicsDesc{
		Pass: pass, Vertex: r.shader("cover.vert"), Fragment: r.shader("depth.frag"), DepthTest: true, DepthWrite: !desc.DepthReadOnly,
	}))(r.t)
	return func(s scene, view vk.ImageView, side int, depth float32) {
		s.BeginPass(gputest.Must(pass.Framebuffer(side, side, view))(r.t))
		s.Viewport(image.Rect(0, 0, side/2, side))
		s.Bind(pipeline)
		s.Push(gfx.Bytes(&depth))
		s.Draw(3, 1)
		s.EndPass()
	}
}

const nearestClamp, shadowSampler = 3, 4

func TestShadowMapIsSampledThroughItsSlot(t *testing.T) {
	r := newRig(t, renderer.Config{})
	m := r.Renderer.Textures()
	cascades := gputest.Must(m.CreateTarget(texture.TargetDesc{Name: "cascades", Format: vk.FormatD32Sfloat, Width: 16, Height: 16, Layers: 2}))(t)
	gputest.Must(m.TargetView(cascades, vma.All))(t)
	gputest.WantError(t, gputest.Err(m.TargetView(cascades, 2)), vma.ErrInvalid, "no face 2")
	draw := r.depthPass(gfx.PassDesc{Depth: vk.FormatD32Sfloat})
	lit := r.sample(func(s scene) []probe {
		s.transfer(func(x frame.Transfer) error { return m.BeginTarget(x, cascades) })
		draw(s, gputest.Must(m.TargetView(cascades, 1))(t), 16, 0.25)
		s.transfer(func(x frame.Transfer) error { return m.EndTarget(x, cascades) })
		slot := s.Textures().BindlessIndex(cascades)
		return []probe{
			{At: [4]float32{0.2, 0.5, 1, 0.5}, Slot: slot, Sampler: shadowSampler}, // behind what was drawn
			{At: [4]float32{0.2, 0.5, 1, 0.1}, Slot: slot, Sampler: shadowSampler}, // in front of it
			{At: [4]float32{0.8, 0.5, 1, 0.5}, Slot: slot, Sampler: shadowSampler}, // beside it
			{At: [4]float32{0.2, 0.5, 0, 0.5}, Slot: slot, Sampler: shadowSampler}, // in the other cascade
		}
	})
	gputest.Equal(t, "light", lit, []int{0, 1000, 1000, 1000})
}

func TestScreenDepthKeepsItsSlotThroughResizes(t *testing.T) {
	r := newRig(t, renderer.Config{Screen: renderer.ScreenConfig{DepthOnly: true}})
	m, screen := r.Renderer.Textures(), r.Renderer.Screen()
	gputest.Check(t, screen.Resize(8, 8))
	gputest.Equal(t, "colour targets", len(screen.GBuffer()), 0)
	id := gputest.Must(m.RegisterImage("depth", screen.Depth().Image, frame.AnyShader|frame.DepthTest))(t)
	draw, test := r.depthPass(gfx.PassDesc{Depth: screen.Depth().Format, Clear: true}), r.depthPass(gfx.PassDesc{Depth: screen.Depth().Format, DepthReadOnly: true})
	var slots []uint32
	for i, side := range []int{8, 16} {
		gputest.Check(t, screen.Resize(side, side))
		gputest.Check(t, m.SetImage(id, screen.Depth().Image))
		depths := r.sample(func(s scene) []probe {
			slots = append(slots, s.Textures().BindlessIndex(id)) // before it has been drawn to
			s.transfer(screen.Attach)
			draw(s, screen.Depth().Attachment, side, 0.25*float32(i+1))
			s.transfer(screen.Sample)
			test(s, screen.Depth().Attachment, side, 0.1) // whose store operation is a write
			s.transfer(screen.Sample)
			return []probe{{At: [4]float32{0.2, 0.5}, Slot: slots[0], Sampler: nearestClamp}, {At: [4]float32{0.8, 0.5}, Slot: slots[0], Sampler: nearestClamp}}
		})
		gputest.Equal(t, "depths", depths, []int{250 * (i + 1), 1000})
	}
	gputest.Equal(t, "second slot", slots[1], slots[0])
	gputest.Equal(t, "bytes of the budget", m.Stats().Bytes, 0)

	gputest.Check(t, screen.Resize(0, 0))
	for range 3 {
		gputest.Equal(t, "the stored slot of an image that has ended", r.sample(func(scene) []probe { return []probe{{Slot: slots[0]}} }), []int{0})
	}
	gputest.Equal(t, "resident", m.Stats().Resident, 0)
	gputest.Check(t, m.Release(id))
}

func TestDepthTestCoversTheStoreOperation(t *testing.T) {
	r := newRig(t, renderer.Config{})
	depth := r.image(vma.ImageDesc{Name: "depth", Format: vk.FormatD32Sfloat, Width: 2, Height: 2, Usage: vma.ImageDepthAttachment | vma.ImageTransferSrc | vma.ImageTransferDst})
	test := r.depthPass(gfx.PassDesc{Depth: vk.FormatD32Sfloat, DepthReadOnly: true})
	r.frame(func(s scene) {
		s.transfer(func(x frame.Transfer) error { return x.ClearDepth(depth, 0.5, 0, frame.DepthTest) })
		test(s, r.view(vma.ViewDesc{Image: depth}), 2, 0.1)
		s.transfer(func(x frame.Transfer) error { return x.Transition(depth, frame.CopySource) })
	})
	gputest.Equal(t, "depth", r.ReadImage(depth, frame.Region{Width: 1, Height: 1}), []byte{0, 0, 0, 0x3f})
}

func TestComputeWritesAnSRGBImageThroughItsUNORMView(t *testing.T) {
	const unorm, computed = vk.FormatR8g8b8a8Unorm, frame.AnyShader | frame.Storage
	r := newRig(t, renderer.Config{})
	m, data := r.Renderer.Textures(), []byte{188, 1, 2, 3, 64, 5, 6, 7}
	picture := r.image(vma.ImageDesc{
		Name: "result", Format: vk.FormatR8g8b8a8Srgb, ViewFormats: [3]vk.Format{unorm}, Width: 2, Height: 1,
		Usage: vma.ImageStorage | vma.ImageSampled | vma.ImageTransferSrc,
	})
	source, _ := r.buffer(vma.BufferDesc{Name: "texels", Size: 8, Usage: vma.BufferUniformTexel | vma.BufferTransferDst})
	texels := gputest.Must(r.Allocator.CreateBufferView(vma.BufferViewDesc{Name: "texels", Buffer: source, Format: unorm}))(t)
	layout := gputest.Must(r.g.SetLayout(gfx.Binding{Type: vk.DescriptorTypeUniformTexelBuffer}, gfx.Binding{Type: vk.DescriptorTypeStorageImage}))(t)
	set := gputest.Must(layout.Pool().Set(
		gfx.Descriptor{Texels: gputest.Must(r.Allocator.BufferView(texels))(t)}, gfx.Descriptor{View: r.view(vma.ViewDesc{Image: picture, Format: unorm})},
	))(t)
	pipeline := gputest.Must(r.g.Compute(r.shader("store.comp"), layout.Handle))(t)
	id := gputest.Must(m.RegisterImage("result", picture, computed))(t)
	decoded := r.sample(func(s scene) []probe {
		s.transfer(func(x frame.Transfer) error {
			gputest.Check(t, x.UploadBuffer(source, 0, data, frame.ComputeShader))
			return x.Transition(picture, frame.ComputeShader|frame.Storage)
		})
		s.Bind(pipeline, set)
		s.Dispatch(2, 1, 1)
		s.transfer(func(x frame.Transfer) error { return x.Transition(picture, computed) })
		slot := s.Textures().BindlessIndex(id)
		return []probe{{At: [4]float32{0.25}, Slot: slot, Sampler: nearestClamp}, {At: [4]float32{0.75}, Slot: slot, Sampler: nearestClamp}}
	})
	gputest.Equal(t, "twentieths of linear light", []int{(decoded[0] + 25) / 50, (decoded[1] + 25) / 50}, []int{10, 1})
	gputest.Check(t, m.Release(id))
	r.Drain()
	gputest.Equal(t, "bytes, once the ID has gone", r.ReadImage(picture, frame.Region{}), data)
}

func TestTheTablesSamplersAreConfigured(t *testing.T) {
	r := newRig(t, renderer.Config{Textures: texture.Config{Anisotropy: 1000, Samplers: [8]vma.SamplerDesc{
		5: {WrapU: vma.Border, BorderColor: vk.BorderColorFloatOpaqueWhite}, 6: {LODBias: 1}, 7: {Reduction: vma.Max},
	}}})
	m := r.Renderer.Textures()
	id := gputest.Must(m.Register("steps", texture.Raw(texture.Desc{Format: vk.FormatR8Unorm, Width: 2, Height: 1, Levels: 2}, []byte{0, 102, 153})))(t)
	gputest.Check(t, m.Preload(t.Context(), id))
	got := r.sample(func(s scene) []probe {
		slot := s.Textures().BindlessIndex(id)
		return []probe{{At: [4]float32{3, 0.5}, Slot: slot, Sampler: 5}, {At: [4]float32{0.5, 0.5}, Slot: slot, Sampler: 6}, {At: [4]float32{0.5, 0.5}, Slot: slot, Sampler: 7}}
	})
	gputest.Equal(t, "border, bias and maximum", got, []int{1000, 600, 400})
}
