package texture_test

import (
	"math"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func (f open) descriptor(id texture.ID, sampling vma.SamplerDesc) texture.Descriptor {
	f.r.t.Helper()
	return gputest.Must(f.Descriptor(id, vma.Image2D, sampling))(f.r.t)
}

func TestWithoutDescriptorIndexing(t *testing.T) {
	r := newRig(t, setup{profile: withoutIndexing(), textures: texture.Config{Budget: 2 * tileBytes}})
	gputest.Equal(t, "layout", gputest.Raw(r.BindlessLayout()), 0)
	ids := r.tiles(5)
	r.check(r.Pin(ids[0]))
	for i, id := range ids {
		var shots []shot
		for range 3 {
			f := r.begin()
			gputest.Equal(t, "set and slot", []uint64{gputest.Raw(f.BindlessSet()), uint64(f.BindlessIndex(id))}, []uint64{0, 0})
			shots = append(shots, f.probeBound(f.descriptor(id, nearest), probe{}))
			f.submit()
		}
		if i > 0 {
			shots[0].want(fallback)
		}
		shots[2].want(shade(i))
	}
	r.wantStates("R---R", ids...)
	gputest.Equal(t, "slots", r.Stats().Slots, 0)
}

func TestEachViewTypeHasItsFallback(t *testing.T) {
	r := newRig(t, setup{profile: withoutIndexing(), record: true})
	ids, _ := r.oneOfEachKind()
	r.load(ids...)
	missing := r.register("missing", nil)
	types := map[uint64]vk.ImageViewType{}
	for _, v := range simgpu.Only[simgpu.CreateView](r.GPU.Calls()) {
		types[v.View] = v.Type
	}
	f := r.begin()
	defer f.submit()
	for kind, want := range []vk.ImageViewType{
		vk.ImageViewType2d, vk.ImageViewType2dArray, vk.ImageViewTypeCube, vk.ImageViewTypeCubeArray, vk.ImageViewType3d,
	} {
		for own, id := range append(ids, missing) {
			d := gputest.Must(f.Descriptor(id, vma.ImageType(kind), nearest))(t)
			gputest.Equal(t, "view type", types[gputest.Raw(d.View)], want)
			gputest.Equal(t, "fallback", d.Fallback, own != kind)
		}
	}
	gputest.WantError(t, gputest.Err(f.Descriptor(missing, viewKinds, nearest)), vma.ErrUnsupported)
}

func TestSamplersAreCached(t *testing.T) {
	r := newRig(t, setup{})
	ids := r.tiles(2)
	r.load(ids[0])
	created := r.GPU.Count("vkCreateSampler")
	mirror, renamed := vma.SamplerDesc{WrapU: vma.Mirror}, vma.SamplerDesc{WrapU: vma.Mirror, Name: "other"}
	for range 2 {
		f := r.begin()
		first := f.descriptor(ids[0], mirror).Sampler
		gputest.Equal(t, "sampler", f.descriptor(ids[1], renamed).Sampler, first)
		gputest.Equal(t, "two keys share one", f.descriptor(ids[0], vma.SamplerDesc{WrapV: vma.Mirror}).Sampler == first, false)
		for _, bad := range []vma.SamplerDesc{{WrapU: 9}, {MinLOD: float32(math.NaN())}} {
			gputest.WantError(t, gputest.Err(f.Descriptor(ids[0], vma.Image2D, bad)), vma.ErrInvalid, `"tile 0"`)
		}
		f.submit()
	}
	gputest.Equal(t, "samplers created", r.GPU.Count("vkCreateSampler")-created, 2)
}

func TestFormatsThatCannotBeFiltered(t *testing.T) {
	r := newRig(t, setup{profile: maskingFormat(vk.FormatR8Unorm, vk.FormatFeatureSampledImageFilterLinearBit)})
	ramp := r.register("ramp", &texture.Bitmap{Width: 2, Height: 1, Layout: texture.R8, Pixels: []byte{40, 200}})
	integer := r.register("integer", texture.Raw(texture.Desc{Format: vk.FormatR8Uint, Width: 1, Height: 1}, []byte{1}))
	r.load(ramp, integer)
	f := r.begin()
	shot := f.probeBound(f.descriptor(ramp, vma.SamplerDesc{}), at(0, 0.4))
	gputest.Equal(t, "an integer texture's slot", f.BindlessIndex(integer), texture.FallbackSlot)
	d := f.descriptor(integer, vma.SamplerDesc{})
	gputest.Equal(t, "its descriptor is the fallback", d.Fallback, false)
	gputest.Equal(t, "its sampler", d.Sampler, f.descriptor(ramp, nearest).Sampler)
	f.submit()
	shot.want(rgba{40, 0, 0, 255})
}
