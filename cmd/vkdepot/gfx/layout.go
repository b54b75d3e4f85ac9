package gfx

import (
	"cmp"
	"runtime"
	"slices"

	vk "github.com/vulkan-go/vulkan"
)

// Binding describes a binding that all stages can use. Its number is its index
// in the layout.
type Binding struct {
	Type vk.DescriptorType
	// Count defaults to 1.
	Count int
	// Immutable, unless null, is the sampler of every element.
	Immutable vk.Sampler
}

// SetLayout is a descriptor set layout.
type SetLayout struct {
	*object
	Handle   vk.DescriptorSetLayout
	bindings []Binding
}

// SetLayout creates a descriptor set layout.
func (g *Context) SetLayout(bindings ...Binding) (*SetLayout, error) {
	bindings = slices.Clone(bindings)
	var handle vk.DescriptorSetLayout
	err := g.create("set layout", func(d vk.Device, pins *runtime.Pinner) vk.Result {
		info := vk.DescriptorSetLayoutCreateInfo{SType: vk.StructureTypeDescriptorSetLayoutCreateInfo, BindingCount: uint32(len(bindings))}
		for i := range bindings {
			b := &bindings[i]
			b.Count = cmp.Or(b.Count, 1)
			binding := vk.DescriptorSetLayoutBinding{Binding: uint32(i), DescriptorType: b.Type, DescriptorCount: uint32(b.Count), StageFlags: allStages}
			if b.Immutable != vk.NullSampler {
				binding.PImmutableSamplers = pin(pins, slices.Repeat([]vk.Sampler{b.Immutable}, b.Count))
			}
			info.PBindings = append(info.PBindings, binding)
		}
		defer info.Free()
		return vk.CreateDescriptorSetLayout(d, &info, nil, &handle)
	})
	if err != nil {
		return nil, err
	}
	return &SetLayout{g.own(func(d vk.Device) { vk.DestroyDescriptorSetLayout(d, handle, nil) }), handle, bindings}, nil
}

// Descriptor is an image or a buffer, as the type of its binding requires.
type Descriptor struct {
	View    vk.ImageView
	Sampler vk.Sampler
	// Layout defaults to general for a storage image, and otherwise to shader read.
	Layout vk.ImageLayout

	Buffer vk.Buffer
	// A Size of zero reaches the end of the buffer.
	Offset, Size uint64

	Texels vk.BufferView
}

// Write fills a set of this layout from its start: binding by binding, and
// within each, element by element. The GPU must not be using the set.
func (l *SetLayout) Write(set vk.DescriptorSet, descriptors ...Descriptor) {
	var writes []vk.WriteDescriptorSet
	for i, b := range l.bindings {
		for element := 0; element < b.Count && len(writes) < len(descriptors); element++ {
			w := descriptors[len(writes)].write(b.Type)
			w.DstSet, w.DstBinding, w.DstArrayElement = set, uint32(i), uint32(element)
			writes = append(writes, w)
		}
	}
	if len(writes) < len(descriptors) {
		panic("gfx: more descriptors than the layout holds")
	}
	l.g.callStill(func(pins *runtime.Pinner) {
		for i := range writes {
			pin(pins, writes[i].PTexelBufferView)
		}
		vk.UpdateDescriptorSets(l.g.device.Device, uint32(len(writes)), writes, 0, nil)
	})
}

func (d Descriptor) write(kind vk.DescriptorType) vk.WriteDescriptorSet {
	w := vk.WriteDescriptorSet{SType: vk.StructureTypeWriteDescriptorSet, DescriptorCount: 1, DescriptorType: kind}
	if d.Texels != vk.NullBufferView {
		w.PTexelBufferView = []vk.BufferView{d.Texels}
		return w
	}
	if d.Buffer != vk.NullBuffer {
		w.PBufferInfo = []vk.DescriptorBufferInfo{{Buffer: d.Buffer, Offset: vk.DeviceSize(d.Offset), Range: vk.DeviceSize(cmp.Or(d.Size, vk.MaxUint64))}}
		return w
	}
	layout := vk.ImageLayoutShaderReadOnlyOptimal
	if kind == vk.DescriptorTypeStorageImage {
		layout = vk.ImageLayoutGeneral
	}
	w.PImageInfo = []vk.DescriptorImageInfo{{ImageView: d.View, Sampler: d.Sampler, ImageLayout: cmp.Or(d.Layout, layout)}}
	return w
}
