package renderer

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Adapter is a physical device that OpenDevice could open.
type Adapter struct {
	Name string
	Type vk.PhysicalDeviceType
	// APIVersion and Features are what an opened device would have.
	APIVersion uint32
	Features   vma.Features
}

// Adapters lists the physical devices, through an instance made from options.
func Adapters(options DeviceOptions) ([]Adapter, error) {
	var d Device
	if err := d.openInstance(&options); err != nil {
		return nil, opError("list adapters", err)
	}
	defer d.instance.Close()
	found, err := d.instance.Adapters()
	var adapters []Adapter
	for i, a := range found {
		features, _, _ := optionalFeatures(&found[i])
		adapters = append(adapters, Adapter{a.Name, vk.PhysicalDeviceType(a.Type), uint32(a.Version), features | d.Vulkan.Features})
	}
	return adapters, opError("list adapters", err)
}

var featureNames = map[vma.Features][]string{
	vma.DeviceAddress:       {"bufferDeviceAddress"},
	vma.Anisotropy:          {"samplerAnisotropy"},
	vma.CubeArrays:          {"imageCubeArray"},
	vma.MultisampledStorage: {"shaderStorageImageMultisample"},
	vma.FragmentStores:      {"fragmentStoresAndAtomics"},
	vma.SamplerMinMax:       {"samplerFilterMinmax"},
	vma.YCbCr:               {"samplerYcbcrConversion"},
	vma.TimelineSemaphore:   {"timelineSemaphore"},
	vma.Synchronization2:    {"synchronization2"},
	vma.DescriptorIndexing: {
		"runtimeDescriptorArray", "descriptorBindingPartiallyBound", "descriptorBindingSampledImageUpdateAfterBind",
		"shaderSampledImageArrayDynamicIndexing", "shaderSampledImageArrayNonUniformIndexing",
	},
}

// optionalFeatures returns what vkdepot can use of an adapter, and how to enable it.
func optionalFeatures(a *cshim.Adapter) (have vma.Features, extensions, features []string) {
	for feature, names := range featureNames {
		if !slices.ContainsFunc(names, func(name string) bool { return !a.Features[name] }) {
			have, features = have|feature, append(features, names...)
		}
	}
	for _, name := range []string{"textureCompressionBC", "textureCompressionETC2", "textureCompressionASTC_LDR", "textureCompressionASTC_HDR"} {
		if a.Features[name] {
			features = append(features, name)
		}
	}
	if name := "VK_EXT_memory_budget"; a.Extensions[name] {
		have, extensions = have|vma.MemoryBudget, append(extensions, name)
	}
	if a.MemoryPriority {
		have, extensions = have|vma.MemoryPriority, append(extensions, cshim.PriorityExtension)
	}
	if name := cshim.SharingExtension(); a.Extensions[name] {
		have, extensions = have|vma.ExternalMemory, append(extensions, name)
	}
	if a.Extensions[cshim.PortabilityExtension] {
		extensions = append(extensions, cshim.PortabilityExtension)
	}
	return have, extensions, features
}

// transferFamily returns a family that only copies, which is a DMA engine, or
// else one with compute, or -1. Video families copy too, but have other work.
func transferFamily(a *cshim.Adapter) int {
	const transferAndSparse = uint32(vk.QueueTransferBit | vk.QueueSparseBindingBit | vk.QueueProtectedBit)
	if i := slices.IndexFunc(a.Families, func(f cshim.Family) bool { return f.Copies() && f.Flags&^transferAndSparse == 0 }); i >= 0 {
		return i
	}
	return slices.IndexFunc(a.Families, func(f cshim.Family) bool { return f.Compute() && !f.Graphics() })
}

func checkExtras(a *cshim.Adapter, o *DeviceOptions) error {
	for _, name := range o.DeviceExtensions {
		if !a.Extensions[name] {
			return fault.Unsupported("%s has no extension %s", a.Name, name)
		}
	}
	for _, name := range o.Features {
		if has, known := a.Features[name]; !known {
			return fault.Invalid("%q is not the name of a core feature up to Vulkan 1.3", name)
		} else if !has {
			return fault.Unsupported("%s has no feature %s", a.Name, name)
		}
	}
	return nil
}

// candidates returns the adapters that suit the options, best first.
func candidates(adapters []cshim.Adapter, o *DeviceOptions) (suitable []*cshim.Adapter, err error) {
	index, err := strconv.Atoi(o.GPU)
	byIndex := err == nil && index < 100 // a larger number is part of a name, as in "4070"
	var names []string
	var lacks []error
	for i := range adapters {
		a := &adapters[i]
		names = append(names, a.Name)
		matches := byIndex && i == index || !byIndex && strings.Contains(strings.ToLower(a.Name), strings.ToLower(o.GPU))
		if !matches || a.QueueFamily < 0 || a.Version < cshim.Version11 {
			continue
		}
		if err := checkExtras(a, o); errors.Is(err, vma.ErrInvalid) {
			return nil, err
		} else if err != nil {
			lacks = append(lacks, err)
		} else {
			suitable = append(suitable, a)
		}
	}
	if len(suitable) == 0 {
		return nil, cmp.Or(errors.Join(lacks...), fault.Unsupported("no GPU with Vulkan 1.1 and a graphics queue matches %q among %q", o.GPU, names))
	}
	slices.SortStableFunc(suitable, func(a, b *cshim.Adapter) int { return rank(b) - rank(a) })
	return suitable, nil
}

func rank(a *cshim.Adapter) (rank int) {
	if a.NoMemory {
		return -1
	}
	if a.Version >= cshim.Version13 {
		rank = 4
	}
	switch vk.PhysicalDeviceType(a.Type) {
	case vk.PhysicalDeviceTypeDiscreteGpu:
		return rank + 3
	case vk.PhysicalDeviceTypeIntegratedGpu:
		return rank + 2
	case vk.PhysicalDeviceTypeVirtualGpu:
		return rank + 1
	}
	return rank
}
