package renderer_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

const (
	d32s8, d24s8, d32 = vk.FormatD32SfloatS8Uint, vk.FormatD24UnormS8Uint, vk.FormatD32Sfloat
	rgba16f           = vk.FormatR16g16b16a16Sfloat

	attach = vk.FormatFeatureFlags(vk.FormatFeatureDepthStencilAttachmentBit | vk.FormatFeatureColorAttachmentBit)
	sample = vk.FormatFeatureFlags(vk.FormatFeatureSampledImageBit)
	filter = vk.FormatFeatureFlags(vk.FormatFeatureSampledImageFilterLinearBit)
)

type masks = map[vk.Format]vk.FormatFeatureFlags

func masked(formats masks) simgpu.Profile {
	p := discrete()
	p.MaskFormats = formats
	return p
}

func gbuffer(formats ...vk.Format) renderer.Config {
	return renderer.Config{Screen: renderer.ScreenConfig{GBuffer: append([]vk.Format{}, formats...)}}
}

func (r *rig) targets() []renderer.ScreenTarget { return append(r.screen.GBuffer(), r.screen.Depth()) }

func TestDepthFormatAndViews(t *testing.T) {
	const depth, stencil = vk.ImageAspectFlags(vk.ImageAspectDepthBit), vk.ImageAspectFlags(vk.ImageAspectStencilBit)
	for name, c := range map[string]struct {
		masks   masks
		format  vk.Format
		aspects vk.ImageAspectFlags
	}{
		"D32S8": {nil, d32s8, depth | stencil},
		"D24S8": {masks{d32s8: sample}, d24s8, depth | stencil},
		"D32":   {masks{d32s8: attach, d24s8: sample}, d32, depth},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, masked(c.masks), gbuffer())
			r.GPU.Record()
			Check(t, r.screen.Resize(8, 8))
			aspects := map[uint64]vk.ImageAspectFlags{}
			for _, view := range simgpu.Only[simgpu.CreateView](r.GPU.Calls()) {
				aspects[view.View] = view.Range.Aspect
			}
			target := r.screen.Depth()
			Equal(t, "format", target.Format, c.format)
			Equal(t, "aspects of the attachment", aspects[Raw(target.Attachment)], c.aspects)
			Equal(t, "aspects of the sampled view", aspects[Raw(target.Sampled)], depth)
			Equal(t, "colour attachments", len(r.screen.GBuffer()), 0)
			r.Frame(r.screen.Attach)
			r.Frame(r.screen.Sample)
		})
	}
}

func TestUnsupportedScreenFormats(t *testing.T) {
	r := Device(t, masked(masks{d32s8: sample, d24s8: attach, d32: sample, rgba16f: attach}))
	WantError(t, Err(renderer.New(r.Device, gbuffer())), vma.ErrUnsupported, "D32S8, D24S8 and D32")
	WantError(t, Err(renderer.New(r.Device, renderer.Config{})), vma.ErrUnsupported, "R16G16B16A16_SFLOAT")
	for _, format := range []vk.Format{vk.FormatUndefined, vk.FormatD16Unorm, vk.FormatBc1RgbUnormBlock, -7} {
		WantError(t, Err(renderer.New(r.Device, gbuffer(format))), vma.ErrUnsupported, "G-buffer")
	}
}

func TestGBufferFormatsAndSamplers(t *testing.T) {
	empty := renderer.ScreenTarget{Format: rgba16f}
	Equal(t, "default", newRig(t, discrete(), renderer.Config{}).screen.GBuffer(), []renderer.ScreenTarget{empty, empty, empty, empty, empty})

	formats := []vk.Format{vk.FormatR8g8b8a8Srgb, vk.FormatR32Uint, vk.FormatR32Sfloat}
	r := newRig(t, masked(masks{vk.FormatR32Sfloat: filter}), gbuffer(formats...))
	Check(t, r.screen.Resize(12, 7))
	for i, target := range r.screen.GBuffer() {
		desc := Must(r.Allocator.Image(target.Image))(t).Desc
		Equal(t, "format and size", [3]int{int(desc.Format), desc.Width, desc.Height}, [3]int{int(formats[i]), 12, 7})
		Equal(t, "shares the depth's nearest sampler", Raw(target.Sampler) == Raw(r.screen.Depth().Sampler), i > 0)
	}
}

func TestScreenLayouts(t *testing.T) {
	r := newRig(t, discrete(), gbuffer(rgba16f))
	Check(t, r.screen.Resize(8, 8))
	r.GPU.Record()
	for _, transition := range []func(frame.Transfer) error{r.screen.Attach, r.screen.Sample, r.screen.Sample, r.screen.Attach} {
		r.Frame(transition)
	}
	var got [][2]vk.ImageLayout
	for _, b := range simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls()) {
		got = append(got, [2]vk.ImageLayout{b.OldLayout, b.NewLayout})
	}
	const colour, depth = vk.ImageLayoutColorAttachmentOptimal, vk.ImageLayoutDepthStencilAttachmentOptimal
	const readColour, readDepth = vk.ImageLayoutShaderReadOnlyOptimal, vk.ImageLayoutDepthStencilReadOnlyOptimal
	Equal(t, "layout changes", got, [][2]vk.ImageLayout{
		{vk.ImageLayoutUndefined, colour}, {vk.ImageLayoutUndefined, depth},
		{colour, readColour}, {depth, readDepth},
		{readDepth, readDepth}, // a pass between may have stored it
		{readColour, colour}, {readDepth, depth},
	})
}

func TestResizeRetiresWithoutWaiting(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	Check(t, r.screen.Resize(8, 8))
	var old []uint64
	for _, target := range r.targets() {
		old = append(old, Raw(Must(r.Allocator.Image(target.Image))(t).Image), Raw(target.Attachment), Raw(target.Sampled))
	}
	r.GPU.Hold()
	r.Frame(r.screen.Attach)
	r.Frame(r.screen.Sample)
	waits := func() [3]int {
		return [3]int{r.GPU.Count("vkWaitSemaphores"), r.GPU.Count("vkQueueWaitIdle"), r.GPU.Count("vkDeviceWaitIdle")}
	}
	before := waits()
	Check(t, r.screen.Resize(16, 4))
	Equal(t, "waits", waits(), before)
	for _, want := range []bool{true, true, false} {
		Check(t, r.Loop.Collect())
		for _, handle := range old {
			Equal(t, "alive", r.GPU.Alive(handle), want)
		}
		r.GPU.Step()
	}
	targets := r.targets()
	Check(t, r.screen.Resize(16, 4))
	Equal(t, "targets after a resize to the same size", r.targets(), targets)
}

func TestZeroSizeEmptiesTheScreen(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	empty, images := r.targets(), r.GPU.Live()["image"]
	for _, size := range [][2]int{{0, 0}, {0, 600}, {800, 0}} {
		Check(t, r.screen.Resize(8, 8))
		r.Frame(r.screen.Attach)
		Check(t, r.screen.Resize(size[0], size[1]))
		r.Frame(r.screen.Attach)
		r.Frame(r.screen.Sample)
		r.Drain()
		width, height := r.screen.Size()
		Equal(t, "size", [2]int{width, height}, [2]int{})
		Equal(t, "targets", r.targets(), empty)
		Equal(t, "images", r.GPU.Live()["image"], images)
	}
}

func TestFailedResizeKeepsTheTargets(t *testing.T) {
	s := newScene(newRig(t, discrete(), renderer.Config{}))
	Check(t, s.screen.Resize(8, 4))
	targets, live := s.targets(), s.GPU.Live()
	unchanged := func() {
		t.Helper()
		width, height := s.screen.Size()
		Equal(t, "size", [2]int{width, height}, [2]int{8, 4})
		Equal(t, "targets", s.targets(), targets)
		Equal(t, "Vulkan objects", s.GPU.Live(), live)
	}
	for function, calls := range map[string]int{"vkCreateImage": 6, "vkCreateImageView": 7} {
		for n := 1; n <= calls; n++ {
			s.GPU.FailNth(function, n, vk.ErrorOutOfDeviceMemory)
			WantError(t, s.screen.Resize(32, 32), vma.ErrOutOfMemory, "32x32")
			unchanged()
		}
	}
	s.GPU.FailFrom("vkAllocateMemory", 1, vk.ErrorOutOfDeviceMemory)
	WantError(t, s.screen.Resize(8192, 8192), vma.ErrOutOfMemory)
	s.GPU.ClearFailures()
	for _, size := range [][2]int{{-1, 4}, {0, -1}, {1 << 20, 4}, {1<<32 + 8, 4}} {
		WantError(t, s.screen.Resize(size[0], size[1]), vma.ErrInvalid)
	}
	unchanged()

	m := s.newMesh(renderer.Static, quad(0, 1, 0.2, 1), quadIndices(0), albedo(1, 1, 1))
	f := s.begin()
	picture := s.renderOffscreen(f, func(draw func(mesh)) { draw(m) })
	s.submit(f)
	s.wantPicture(picture, columns(8, 4, [4]pixel{{255, 255, 255, 51}, background, background, background}))
}
