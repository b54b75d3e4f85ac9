package texture

import (
	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/vma"
)

type sampler struct {
	handle vma.Sampler
	object uint64
}

// sampler returns the cached sampler for a description. It lasts until Close.
func (m *Manager) sampler(desc vma.SamplerDesc) (uint64, error) {
	desc.Name = "texture sampler"
	if s, ok := m.samplers[desc]; ok {
		return s.object, nil
	}
	h, err := m.allocator.CreateSampler(desc)
	if err != nil {
		return 0, err
	}
	object, err := m.allocator.Sampler(h)
	m.samplers[desc] = sampler{h, cshim.Raw(object)}
	return cshim.Raw(object), err
}

func samplerDesc(filter vma.Filter, wrap vma.Wrap) vma.SamplerDesc {
	return vma.SamplerDesc{MagFilter: filter, MinFilter: filter, MipFilter: filter, WrapU: wrap, WrapV: wrap, WrapW: wrap}
}
