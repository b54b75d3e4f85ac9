package texture_test

import (
	"fmt"
	"image"
	"strings"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// viewer draws with a sampling macro, a tile of four by four pixels for each probe.
type viewer struct {
	*rig
	pipeline *gfx.Pipeline
	target   texture.ID
	pixels   *gfx.Framebuffer
}

func newViewer(t *testing.T, s setup, shader string) *viewer {
	s.frames.StagingSize = 4 * mib
	return viewerOn(newRig(t, s), shader)
}

func viewerOn(r *rig, shader string) *viewer {
	t, v := r.t, &viewer{rig: r}
	v.pipeline = v.rig.pipeline(shader, v.BindlessLayout())
	v.target = v.createTarget(texture.TargetDesc{Name: "tiles", Width: 32, Height: 4})
	v.pixels = gputest.Must(v.gfx().pass.Framebuffer(32, 4, gputest.Must(v.TargetView(v.target, 0))(t)))(t)
	return v
}

var withFeedback = texture.Config{Streaming: true, Feedback: true}

// seen is a texture that covers so many pixels across and down.
type seen struct {
	id           texture.ID
	across, down float32
}

// show draws textures through the slots that they have, with no lookup.
func (v *viewer) show(f open, all ...seen) {
	f.target(v.BeginTarget, v.target)
	c := v.gfx().Commands(f.CommandBuffer())
	c.BeginPass(v.pixels)
	c.Bind(v.pipeline, f.BindlessSet())
	for i, s := range all {
		status := v.status(s.id)
		c.Viewport(image.Rect(4*i, 0, 4*i+4, 4))
		c.Push(gfx.Bytes(&probe{slot: status.Slot, kind: uint32(status.Desc.Type), at: [4]float32{1 / s.across, 1 / s.down}}))
		c.Draw(3, 1)
	}
	c.EndPass()
	f.target(v.EndTarget, v.target)
}

func (v *viewer) watch(frames int, all ...seen) {
	for range frames {
		f := v.begin()
		v.show(f, all...)
		f.submit()
	}
}

func (v *viewer) firstPixel() rgba { return rgba(v.texels(v.target, 0, 0)) }

func (v *viewer) pinned(source texture.Source) texture.ID {
	id := v.register("pinned", source)
	v.check(v.Pin(id))
	return id
}

func TestFeedbackDecidesTheLevelsOfEveryViewType(t *testing.T) {
	for _, profile := range []simgpu.Profile{simgpu.Named("nvidia-no-rebar"), simgpu.Named("arm-mali")} {
		v := newViewer(t, setup{profile: profile, textures: withFeedback}, "feedback")
		var all []seen
		var ids []texture.ID
		for kind, layers := range []int{1, 2, 6, 12} {
			id := v.pinned(rampOf(texture.Desc{Type: vma.ImageType(kind), Width: 256, Height: 256, Layers: layers}))
			all, ids = append(all, seen{id, 100, 100}), append(ids, id)
		}
		wide, hidden := v.pinned(rampOf(texture.Desc{Width: 2048, Height: 8})), v.pinned(ramp(256))
		all, ids = append(all, seen{wide, 2048, 2}), append(ids, wide, hidden)
		v.watch(12, all...)
		v.wantLevels("111122", ids...)

		all[0].across, all[0].down, all[2].across = 256, 256, 20
		v.watch(8, all...)
		v.wantLevels("011122", ids...)
		gputest.Equal(t, "pixel", v.firstPixel(), shade(0))
		uploads := v.Stats().Uploads
		v.watch(130, all[:3]...)
		v.wantLevels("013252", ids...)
		gputest.Equal(t, "uploads", v.Stats().Uploads, uploads)
	}
}

func TestFeedbackNeverWaitsForTheGPU(t *testing.T) {
	v := newViewer(t, setup{frames: frame.Config{FramesInFlight: 4}, textures: withFeedback}, "feedback")
	near := seen{v.pinned(ramp(256)), 256, 256}
	v.frames(2)
	v.hold()
	v.watch(4, near)
	v.wantLevels("2", near.id)
	v.resume()
	f := v.begin()
	f.abandon() // which loses nothing
	v.watch(1, near)
	v.wantLevels("0", near.id)
}

func TestFeedbackCountsAsUse(t *testing.T) {
	v := newViewer(t, setup{textures: texture.Config{Feedback: true, Budget: 2*tileBytes + kib}}, "feedback")
	ids := v.tiles(4)
	v.load(ids[0])
	v.watch(8, seen{ids[0], 64, 64})
	for range 10 {
		for _, other := range ids[1:] {
			v.queue(other)
			v.watch(3, seen{ids[0], 64, 64})
		}
	}
	gputest.Equal(t, "pixel", v.firstPixel(), shade(0))
	if s := v.Stats(); s.Evictions < 10 {
		t.Errorf("there was no pressure: %+v", s)
	}
}

func TestTextureThatNoShaderReportsOnStillSharpens(t *testing.T) {
	r := newRig(t, setup{textures: withFeedback})
	id := r.ramps(1)[0]
	r.frames(10, id)
	r.wantLevels("2", id)
	r.frames(25, id)
	r.draw(id).want(shade(0))
}

func TestWithoutFeedbackTheMacroOnlySamples(t *testing.T) {
	for name, c := range map[string]struct {
		setup
		shader string
	}{
		"option off": {setup{textures: texture.Config{Streaming: true}}, "feedback"},
		"no feature": {setup{profile: masking("fragmentStoresAndAtomics"), textures: withFeedback}, "no_feedback"},
	} {
		t.Run(name, func(t *testing.T) {
			v := newViewer(t, c.setup, c.shader)
			id := v.pinned(ramp(256))
			v.watch(6, seen{id, 32, 32})
			v.wantLevels("0", id)
			gputest.Equal(t, "pixel", v.firstPixel(), shade(3))
			gputest.Equal(t, "the include is told", strings.Contains(v.GLSL(), "#define VKDEPOT_NO_FEEDBACK"), c.shader == "no_feedback")
			v.draw(id).want(shade(0)) // a shader that does not use the macro needs no definition
		})
	}
}

func TestFeedbackWithoutATable(t *testing.T) {
	r := newRig(t, setup{profile: withoutIndexing(), textures: withFeedback})
	id := r.ramps(1)[0]
	r.check(r.Pin(id))
	r.frames(5)
	r.wantLevels("0", id)
	gputest.Equal(t, "layout", r.BindlessLayout() == vk.NullDescriptorSetLayout, true)
}

func TestFeedbackFollowsTheSamplersFiltering(t *testing.T) {
	for want, sampler := range map[int]vma.SamplerDesc{4: {MipFilter: vma.Nearest}, 2: {Anisotropy: 4}, 3: {LODBias: -1}} {
		config := withFeedback
		for i := range config.Samplers {
			config.Samplers[i] = sampler
		}
		v := newViewer(t, setup{textures: config}, "feedback")
		id := v.pinned(ramp(256))
		v.watch(140, seen{id, 256, 16}) // at a slant
		gputest.Equal(t, fmt.Sprintf("level with %+v", sampler), v.status(id).Level, want)
	}
}
