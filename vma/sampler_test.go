package vma

import (
	"errors"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
)

func TestSamplerFieldsBecomeVulkans(t *testing.T) {
	desc := SamplerDesc{MagFilter: Nearest, MipFilter: Nearest, WrapU: Clamp, WrapW: Mirror, Anisotropy: 4, MinLOD: 1, MaxLOD: 3, Compare: vk.CompareOpLessOrEqual}
	want := cshim.SamplerInfo{
		MagFilter: uint32(vk.FilterNearest), MinFilter: uint32(vk.FilterLinear), MipMode: uint32(vk.SamplerMipmapModeNearest),
		Address: [3]uint32{uint32(vk.SamplerAddressModeClampToEdge), uint32(vk.SamplerAddressModeRepeat), uint32(vk.SamplerAddressModeMirroredRepeat)},
		Compare: vk.True, CompareOp: uint32(vk.CompareOpLessOrEqual), Anisotropy: 4, MinLOD: 1, MaxLOD: 3,
	}
	if diff := cmp.Diff(want, desc.translate()); diff != "" {
		t.Error(diff)
	}
}

func TestBadSamplersAreRefused(t *testing.T) {
	// Without a function table, a sampler that got past the checks would crash.
	a := &Allocator{device: Device{Features: Anisotropy}, shim: &cshim.Device{Limits: cshim.Limits{MaxSamplers: 10, MaxAnisotropy: 16}}}
	nan := float32(math.NaN())
	for _, bad := range []SamplerDesc{
		{MinFilter: 2}, {WrapV: 4}, {Compare: 8}, {LODBias: 1}, {LODBias: nan}, {BorderColor: 6}, {Reduction: 3}, {Reduction: Min, Compare: 1},
		{MinLOD: 2, MaxLOD: 1}, {MinLOD: nan}, {Anisotropy: 0.5}, {Anisotropy: 17}, {Anisotropy: nan},
	} {
		bad.Name = "bad"
		if _, err := a.CreateSampler(bad); !errors.Is(err, ErrInvalid) {
			t.Errorf("%+v: %v", bad, err)
		}
	}
	if _, err := a.CreateSampler(SamplerDesc{Name: "off", Reduction: Max}); !errors.Is(err, ErrUnsupported) {
		t.Errorf("a reduction without the feature: %v", err)
	}
	a.device.Features = 0
	if _, err := a.CreateSampler(SamplerDesc{Name: "off", Anisotropy: 2}); !errors.Is(err, ErrUnsupported) {
		t.Errorf("anisotropy without the feature: %v", err)
	}
}
