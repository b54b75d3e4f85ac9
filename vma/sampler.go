package vma

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Sampler is a handle to a sampler.
type Sampler uint64

// Filter says how texels, or levels, are mixed.
type Filter uint8

// The filters.
const (
	Linear Filter = iota
	Nearest
)

// Wrap says what lies beyond an edge.
type Wrap uint8

// The wrap modes.
const (
	Repeat Wrap = iota
	Clamp
	Mirror
	Border // the sampler's BorderColor
)

// Reduction says what a linear filter makes of the texels that it covers.
type Reduction uint8

// The reductions. Min and Max need the feature SamplerMinMax.
const (
	Average Reduction = iota
	Min
	Max
)

// SamplerDesc describes a sampler. With only a Name it is trilinear and repeats.
type SamplerDesc struct {
	Name                            string
	MagFilter, MinFilter, MipFilter Filter
	WrapU, WrapV, WrapW             Wrap
	// Anisotropy is 0 for off, or from 1 to Limits.MaxAnisotropy.
	Anisotropy float32
	// MaxLOD is unlimited when 0. To sample the first level alone, set it to
	// 0.25 with a Nearest MipFilter.
	MinLOD, MaxLOD float32
	// Compare makes a depth comparison sampler, unless it is vk.CompareOpNever.
	Compare vk.CompareOp
	// BorderColor is one of Vulkan's six; the default is transparent black.
	BorderColor vk.BorderColor
	// LODBias is added to the level, and lies within ±Limits.MaxLODBias.
	LODBias float32
	// Reduction is for depth pyramids and the like. It rules out Compare.
	Reduction Reduction
}

type sampler struct {
	name   string
	object uint64
}

// CreateSampler creates a sampler.
func (a *Allocator) CreateSampler(desc SamplerDesc) (Sampler, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	desc.MaxLOD = cmp.Or(desc.MaxLOD, vk.LodClampNone)
	var object uint64
	err := a.checkSamplerLocked(&desc)
	if err == nil {
		object, err = a.shim.CreateSampler(desc.translate(), desc.Name)
	}
	if err != nil {
		return 0, namedError("create sampler", desc.Name, err)
	}
	id, s := a.samplers.Add()
	*s = sampler{desc.Name, object}
	a.noteOriginLocked(key{kindSampler, id})
	return Sampler(id), nil
}

func (a *Allocator) checkSamplerLocked(d *SamplerDesc) error {
	if err := a.checkNew(d.Name); err != nil {
		return err
	}
	if err := a.gaps.Check(cshim.LODBias, d.LODBias != 0); err != nil {
		return err
	}
	limits := &a.shim.Limits
	// The comparisons of floats are negated so that NaN fails them.
	switch {
	case max(d.MagFilter, d.MinFilter, d.MipFilter) > Nearest:
		return fault.Invalid("unknown filter %v", max(d.MagFilter, d.MinFilter, d.MipFilter))
	case max(d.WrapU, d.WrapV, d.WrapW) > Border:
		return fault.Invalid("unknown wrap mode %v", max(d.WrapU, d.WrapV, d.WrapW))
	case d.Reduction > Max:
		return fault.Invalid("unknown reduction %v", d.Reduction)
	case d.Compare < vk.CompareOpNever || d.Compare > vk.CompareOpAlways:
		return fault.Invalid("unknown comparison %d", d.Compare)
	case d.BorderColor < 0 || d.BorderColor > vk.BorderColorIntOpaqueWhite:
		return fault.Invalid("unknown border colour %d", d.BorderColor)
	case !(d.LODBias >= -limits.MaxLODBias && d.LODBias <= limits.MaxLODBias):
		return fault.Invalid("the LOD bias %g is past the device's limit of %g", d.LODBias, limits.MaxLODBias)
	case d.Reduction != Average && d.Compare != vk.CompareOpNever:
		return fault.Invalid("a sampler that compares cannot have the reduction %v", d.Reduction)
	case !(d.MinLOD <= d.MaxLOD):
		return fault.Invalid("the LOD range %g to %g is empty", d.MinLOD, d.MaxLOD)
	case a.samplers.Len()+a.retiredSamplers >= limits.MaxSamplers:
		return fault.New(ErrTooManyObjects, "the device's limit of %d samplers is reached", limits.MaxSamplers)
	case d.Reduction != Average && !a.device.Features.Has(SamplerMinMax):
		return a.device.Features.require(SamplerMinMax)
	case d.Anisotropy == 0:
		return nil
	case a.device.Features.Has(Anisotropy) && !(d.Anisotropy >= 1 && d.Anisotropy <= limits.MaxAnisotropy):
		return fault.Invalid("anisotropy %g is not from 1 to the device's limit of %g", d.Anisotropy, limits.MaxAnisotropy)
	}
	return a.device.Features.require(Anisotropy)
}

func (d *SamplerDesc) translate() cshim.SamplerInfo {
	// VkFilter and VkSamplerMipmapMode share their values.
	filters := [...]uint32{Linear: uint32(vk.FilterLinear), Nearest: uint32(vk.FilterNearest)}
	wraps := [...]uint32{
		Repeat: uint32(vk.SamplerAddressModeRepeat),
		Clamp:  uint32(vk.SamplerAddressModeClampToEdge),
		Mirror: uint32(vk.SamplerAddressModeMirroredRepeat),
		Border: uint32(vk.SamplerAddressModeClampToBorder),
	}
	return cshim.SamplerInfo{
		MagFilter: filters[d.MagFilter], MinFilter: filters[d.MinFilter], MipMode: filters[d.MipFilter],
		Address: [3]uint32{wraps[d.WrapU], wraps[d.WrapV], wraps[d.WrapW]},
		Compare: uint32(min(d.Compare, 1)), CompareOp: uint32(d.Compare),
		Anisotropy: d.Anisotropy, MinLOD: d.MinLOD, MaxLOD: d.MaxLOD, LODBias: d.LODBias,
		Border: uint32(d.BorderColor), Reduction: uint32(d.Reduction),
	}
}

// Sampler resolves a handle, without a lock or a call into C.
func (a *Allocator) Sampler(h Sampler) (vk.Sampler, error) {
	var s sampler
	if !a.samplers.Read(uint64(h), &s) {
		return vk.NullSampler, opError("resolve sampler", a.missing())
	}
	return cshim.As[vk.Sampler](s.object), nil
}
