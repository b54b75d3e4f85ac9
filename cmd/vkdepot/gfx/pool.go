package gfx

import (
	"runtime"
	"slices"

	vk "github.com/vulkan-go/vulkan"
)

// setsPerChunk is how many sets a Pool grows by.
const setsPerChunk = 32

// Pool hands out descriptor sets of one layout, and grows as needed. An engine
// keeps one for each frame in flight, and resets it when that frame begins.
type Pool struct {
	*object
	layout *SetLayout
	chunks []vk.DescriptorPool
	sets   []vk.DescriptorSet
	used   int
}

// Pool returns an empty pool.
func (l *SetLayout) Pool() *Pool {
	p := &Pool{layout: l}
	p.object = l.g.own(func(d vk.Device) {
		for _, chunk := range p.chunks {
			vk.DestroyDescriptorPool(d, chunk, nil)
		}
	})
	return p
}

// Set returns a set that holds the descriptors; see [SetLayout.Write].
func (p *Pool) Set(descriptors ...Descriptor) (vk.DescriptorSet, error) {
	if p.used == len(p.sets) {
		if err := p.g.create("descriptor sets", p.grow); err != nil {
			return vk.NullDescriptorSet, err
		}
	}
	set := p.sets[p.used]
	p.used++
	p.layout.Write(set, descriptors...)
	return set, nil
}

// Reset takes back all the sets, which the GPU must be done with.
func (p *Pool) Reset() { p.used = 0 }

func (p *Pool) grow(d vk.Device, pins *runtime.Pinner) vk.Result {
	info := vk.DescriptorPoolCreateInfo{SType: vk.StructureTypeDescriptorPoolCreateInfo, MaxSets: setsPerChunk, PoolSizeCount: uint32(len(p.layout.bindings))}
	for _, b := range p.layout.bindings {
		count := b.Count * setsPerChunk
		if b.Immutable != vk.NullSampler {
			count *= 3 // a YCbCr sampler can take a descriptor for each plane
		}
		info.PPoolSizes = append(info.PPoolSizes, vk.DescriptorPoolSize{Type: b.Type, DescriptorCount: uint32(count)})
	}
	defer info.Free()
	var chunk vk.DescriptorPool
	if result := vk.CreateDescriptorPool(d, &info, nil, &chunk); result != vk.Success {
		return result
	}
	p.chunks = append(p.chunks, chunk)

	request := vk.DescriptorSetAllocateInfo{
		SType: vk.StructureTypeDescriptorSetAllocateInfo, DescriptorPool: chunk,
		DescriptorSetCount: setsPerChunk, PSetLayouts: pin(pins, slices.Repeat([]vk.DescriptorSetLayout{p.layout.Handle}, setsPerChunk)),
	}
	defer request.Free()
	sets := make([]vk.DescriptorSet, setsPerChunk)
	result := vk.AllocateDescriptorSets(d, &request, &sets[0])
	if result == vk.Success {
		p.sets = append(p.sets, sets...)
	}
	return result
}
