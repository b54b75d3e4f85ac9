package simgpu_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/simgpu/internal/rawvk"
)

func TestEveryProfileIsReportedAndRunsCommands(t *testing.T) {
	real := withInstance(t, simgpu.Lavapipe()).Info()
	equal(t, "number of profiles", len(simgpu.Profiles()), 7)
	for _, p := range simgpu.Profiles() {
		t.Run(p.Name, func(t *testing.T) {
			want := real
			want.DeviceType, want.Heaps, want.Types = p.DeviceType, nil, nil
			for _, h := range p.Heaps {
				want.Heaps = append(want.Heaps, rawvk.Heap{Size: h.Size, Flags: h.Flags, Budget: h.Size})
			}
			for _, m := range p.Types {
				want.Types = append(want.Types, rawvk.Type{Heap: m.Heap, Flags: m.Flags})
			}
			l := &want.Limits
			l.Allocations, l.Atom, l.CopyHint = p.MaxAllocations, p.NonCoherentAtom, p.CopyOffsetHint
			l.Granularity = max(l.Granularity, p.BufferImageGranularity)
			l.Uniform, l.Storage = max(l.Uniform, p.UniformAlignment), max(l.Storage, p.StorageAlignment)
			r := open(t, p)
			equal(t, "device", r.Info(), want)
			r.tour(1)
		})
	}
}

func TestLavapipeKeepsItsOwnMemory(t *testing.T) {
	r := open(t, simgpu.Named("lavapipe"))
	const all = simgpu.DeviceLocal | simgpu.HostVisible | simgpu.HostCoherent | simgpu.HostCached
	equal(t, "types", r.Info().Types, []rawvk.Type{{Flags: all}})
	r.tour(1)
}

func TestRequirementsFollowTheProfile(t *testing.T) {
	for name, want := range map[string]struct{ buffer, image uint32 }{
		"nvidia-no-rebar":  {0b111_1000_0001, 0b100_1111_1110},
		"intel-integrated": {0b111_0111, 0b111}, // without the protected type
		"arm-mali":         {0b011, 0b011},      // without the lazily allocated type
	} {
		t.Run(name, func(t *testing.T) {
			p := simgpu.Named(name)
			p.BufferAlignment, p.UniformAlignment, p.ImageAlignment = 256, 512, 8192
			r := open(t, p)
			buffer, image := r.made(r.Buffer(64)), r.made(r.Image(rgba, 4))
			for _, second := range []bool{false, true} {
				b, i := r.Requirements(buffer, second), r.Requirements(image, second)
				equal(t, "type bits", []uint32{b.TypeBits, i.TypeBits}, []uint32{want.buffer, want.image})
				equal(t, "alignments", []uint64{b.Alignment, i.Alignment}, []uint64{512, 8192})
			}
		})
	}
}

func TestRealAlignmentsAreNeverLowered(t *testing.T) {
	alignments := func(p simgpu.Profile) []uint64 {
		r := open(t, p)
		l := r.Info().Limits
		return []uint64{
			l.Granularity, l.Uniform, l.Storage,
			r.Requirements(r.made(r.Buffer(64)), false).Alignment,
			r.Requirements(r.made(r.Image(rgba, 4)), false).Alignment,
		}
	}
	loose := simgpu.Profile{BufferImageGranularity: 1, UniformAlignment: 1, StorageAlignment: 1, BufferAlignment: 1, ImageAlignment: 1}
	equal(t, "alignments", alignments(loose), alignments(simgpu.Lavapipe()))
}

func TestLoweredLimitsAreReportedAndEnforced(t *testing.T) {
	r := open(t, simgpu.Profile{MaxImageSize: 64, MaxSamplers: 1, MaxSampledImages: 8, MaxUniformRange: 8, UniformAlignment: 256})
	l := r.Info().Limits
	equal(t, "limits", []uint32{l.ImageSize, l.Samplers, l.SampledImages, l.UniformRange}, []uint32{64, 1, 8, 8})
	if l.UpdateAfterBindImages > 8 {
		t.Errorf("update-after-bind limit = %d, want at most 8", l.UpdateAfterBindImages)
	}
	sampler := r.made(r.Sampler())
	equal(t, "second sampler", resultOf(r.Sampler()), vk.ErrorTooManyObjects)
	r.made(r.Image(rgba, 64))
	r.made(r.Image(rgba, 65))
	r.violated("a side of 65")
	_, _, result := r.Descriptors(sampler, r.made(r.View(r.image())), r.mapped(512, 0).buffer, 64)
	r.ok(result)
	r.violations = append(r.violations, "offset 64 is not aligned to 256")
	r.violated("range 16 exceeds the limit of 8")
}

func TestMaskedFeaturesAreHiddenAndRefused(t *testing.T) {
	r := withInstance(t, simgpu.Profile{MaskFeatures: []string{"samplerAnisotropy"}})
	equal(t, "anisotropy", r.Info().Anisotropy, [2]bool{})
	equal(t, "timeline", r.Info().Timeline, [2]bool{true, true})
	equal(t, "asking for anisotropy", r.OpenDevice(rawvk.Options{Anisotropy: true}), vk.ErrorFeatureNotPresent)
	r.ok(r.OpenDevice(rawvk.Options{}))

	r = withInstance(t, simgpu.Profile{MaskFeatures: []string{"timelineSemaphore"}})
	equal(t, "timeline", r.Info().Timeline, [2]bool{})
	equal(t, "asking for timelines", r.OpenDevice(rawvk.Options{}), vk.ErrorFeatureNotPresent)
	r.ok(r.OpenDevice(rawvk.Options{Old: true}))
}

func TestMaskedExtensionsAreHiddenAndRefused(t *testing.T) {
	r := withInstance(t, simgpu.Profile{MaskExtensions: []string{"VK_EXT_memory_budget"}})
	equal(t, "budget offered", r.Info().HasBudget, false)
	equal(t, "asking for it", r.OpenDevice(rawvk.Options{Budget: true}), vk.ErrorExtensionNotPresent)

	r = unopened(t, simgpu.Profile{MaskExtensions: []string{"VK_EXT_debug_utils"}})
	equal(t, "asking for debug utils", r.OpenInstance(), vk.ErrorExtensionNotPresent)
}

func TestLoweredVersions(t *testing.T) {
	r := withInstance(t, simgpu.Profile{APIVersion: simgpu.Version(1, 2), InstanceVersion: simgpu.Version(1, 1)})
	info := r.Info()
	equal(t, "versions", []uint32{info.APIVersion, info.InstanceVersion}, []uint32{simgpu.Version(1, 2), simgpu.Version(1, 1)})
	equal(t, "asking for 1.3 features", r.OpenDevice(rawvk.Options{}), vk.ErrorFeatureNotPresent)
	r.ok(r.OpenDevice(rawvk.Options{Old: true}))
	equal(t, "has a 1.2 function", r.HasFunction("vkWaitSemaphores"), true)
	equal(t, "has a 1.3 function", r.HasFunction("vkQueueSubmit2"), false)
}

func TestFormatMasksAgreeAcrossQueries(t *testing.T) {
	const (
		blitSrc = vk.FormatFeatureFlags(vk.FormatFeatureBlitSrcBit)
		sampled = vk.FormatFeatureFlags(vk.FormatFeatureSampledImageBit)
	)
	masks := map[vk.Format]vk.FormatFeatureFlags{
		rgba: blitSrc, vk.FormatR8Unorm: sampled, vk.FormatR32Sfloat: simgpu.AllFormatFeatures, vk.FormatR8g8Unorm: 0,
	}
	real, r := withInstance(t, simgpu.Lavapipe()), open(t, simgpu.Profile{MaskFormats: masks})
	for format, mask := range masks {
		want := real.Format(format)
		for i := range want.Features {
			want.Features[i] &^= mask
		}
		if mask&sampled != 0 {
			want.Sampled = [2]vk.Result{vk.ErrorFormatNotSupported, vk.ErrorFormatNotSupported}
		}
		equal(t, "format", r.Format(format), want)
	}
	r.made(r.Image(vk.FormatR8Unorm, 4))
	r.violated("vkCreateImage")
	r.tour(1)
	r.violated("vkCmdBlitImage")
}

func TestNewRejectsImpossibleProfiles(t *testing.T) {
	heap := []simgpu.Heap{{Size: 1 << 20}}
	for want, p := range map[string]simgpu.Profile{
		"1 heaps and 0 memory types": {Heaps: heap},
		"33 memory types":            {Heaps: heap, Types: make([]simgpu.MemoryType, 33)},
		"in heap 1 of 1":             {Heaps: heap, Types: []simgpu.MemoryType{{Heap: 1}}},
		"48 is not a power of two":   {NonCoherentAtom: 48},
		`"anisotropy" cannot be`:     {MaskFeatures: []string{"anisotropy"}},
	} {
		if _, err := simgpu.New(p); err == nil {
			t.Errorf("no error where %q was due", want)
		} else {
			contain(t, "error", []string{err.Error()}, want)
		}
	}
}
