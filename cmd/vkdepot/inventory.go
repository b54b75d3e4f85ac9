package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

// inventory is what the info command prints.
type inventory struct {
	Devices []deviceFacts `json:"devices"`
}

type deviceFacts struct {
	Index       int               `json:"index"`
	Name        string            `json:"name"`
	Type        string            `json:"type"`
	APIVersion  string            `json:"api_version"`
	Heaps       []heapFacts       `json:"heaps"`
	MemoryTypes []memoryTypeFacts `json:"memory_types"`
	Limits      map[string]uint64 `json:"limits"`
	Features    map[string]bool   `json:"features"`
}

type heapFacts struct {
	Size        size `json:"size"`
	Budget      size `json:"budget"`
	DeviceLocal bool `json:"device_local"`
}

type memoryTypeFacts struct {
	Heap  int      `json:"heap"`
	Flags []string `json:"flags"`
}

var (
	deviceTypes = map[vk.PhysicalDeviceType]string{
		vk.PhysicalDeviceTypeIntegratedGpu: "integrated", vk.PhysicalDeviceTypeDiscreteGpu: "discrete",
		vk.PhysicalDeviceTypeVirtualGpu: "virtual", vk.PhysicalDeviceTypeCpu: "software",
	}
	// memoryFlags is in the order of Vulkan's bits.
	memoryFlags = []string{
		"device-local", "host-visible", "host-coherent", "host-cached", "lazily-allocated", "protected", "device-coherent", "device-uncached",
	}
	features = map[string]vma.Features{
		"bindless_table": vma.DescriptorIndexing, "ycbcr_conversion": vma.YCbCr, "memory_budget": vma.MemoryBudget,
		"device_address": vma.DeviceAddress, "anisotropy": vma.Anisotropy, "cube_arrays": vma.CubeArrays,
		"multisampled_storage": vma.MultisampledStorage, "timeline_semaphore": vma.TimelineSemaphore, "synchronization2": vma.Synchronization2,
	}
	// Vulkan has each family of compressed formats whole, or not at all.
	compressions = map[string]vk.Format{
		"bc_textures": vk.FormatBc7UnormBlock, "etc2_textures": vk.FormatEtc2R8g8b8UnormBlock, "astc_textures": vk.FormatAstc4x4UnormBlock,
	}
)

// takeInventory describes the devices that match options.GPU. One that cannot
// be opened is an error, and is still listed with what is known of it.
func takeInventory(options renderer.DeviceOptions) (found inventory, err error) {
	adapters, err := renderer.Adapters(options)
	if err != nil {
		return found, err
	}
	want := options.GPU
	index, notIndex := strconv.Atoi(want)
	for i, adapter := range adapters {
		if notIndex == nil && i != index || notIndex != nil && !strings.Contains(strings.ToLower(adapter.Name), strings.ToLower(want)) {
			continue
		}
		version := vk.Version(adapter.APIVersion)
		d := deviceFacts{
			Index: i, Name: adapter.Name, Type: cmp.Or(deviceTypes[adapter.Type], "other"), APIVersion: fmt.Sprintf("%d.%d", version.Major(), version.Minor()),
			Features: map[string]bool{"renderer": adapter.APIVersion >= vk.MakeVersion(1, 3, 0) && adapter.Features.Has(vma.TimelineSemaphore|vma.Synchronization2)},
		}
		for name, feature := range features {
			d.Features[name] = adapter.Features.Has(feature)
		}
		options.GPU = strconv.Itoa(i)
		if failure := d.inspect(options); failure != nil {
			err = errors.Join(err, fmt.Errorf("GPU %d: %w", i, failure))
		}
		found.Devices = append(found.Devices, d)
	}
	if len(adapters) == 0 {
		return found, errors.New("found no Vulkan device")
	} else if len(found.Devices) == 0 {
		return found, fmt.Errorf("found %s, but none is %q", plural(len(adapters), "GPU"), want)
	}
	return found, err
}

// inspect adds what only an open device tells.
func (d *deviceFacts) inspect(options renderer.DeviceOptions) error {
	device, err := renderer.OpenDevice(options)
	if err != nil {
		return err
	}
	allocator, err := vma.New(device.Vulkan, vma.Config{})
	if err != nil {
		return errors.Join(err, device.Close())
	}
	d.describe(allocator)
	err = errors.Join(allocator.Close(), device.Close())
	return errors.Join(err, (&summary{ValidationErrors: device.ValidationErrors()}).faults())
}

func (d *deviceFacts) describe(allocator *vma.Allocator) {
	p := allocator.Properties()
	for i, budget := range allocator.AppendBudgets(nil) {
		d.Heaps = append(d.Heaps, heapFacts{size(p.Heaps[i].Size), size(budget.Budget), p.Heaps[i].DeviceLocal})
	}
	for _, t := range p.MemoryTypes {
		facts := memoryTypeFacts{Heap: t.Heap, Flags: []string{}}
		for bit, name := range memoryFlags {
			if t.Flags&(1<<bit) != 0 {
				facts.Flags = append(facts.Flags, name)
			}
		}
		d.MemoryTypes = append(d.MemoryTypes, facts)
	}
	l := p.Limits
	d.Limits = map[string]uint64{
		"max_allocation_bytes": l.MaxAllocationSize, "max_uniform_range_bytes": l.MaxUniformRange, "max_storage_range_bytes": l.MaxStorageRange,
		"non_coherent_atom_bytes": l.NonCoherentAtom, "copy_offset_alignment_bytes": l.CopyOffsetAlignment,
		"uniform_alignment_bytes": l.UniformAlignment, "storage_alignment_bytes": l.StorageAlignment,
		"max_allocations": uint64(l.MaxAllocations), "max_samplers": uint64(l.MaxSamplers), "max_bindless_images": uint64(l.MaxBindlessImages),
		"max_image_side": uint64(l.MaxImageSide), "max_image_layers": uint64(l.MaxImageLayers), "max_anisotropy": uint64(l.MaxAnisotropy),
	}
	for name, format := range compressions {
		d.Features[name] = allocator.FormatFeatures(format)&vk.FormatFeatureFlags(vk.FormatFeatureSampledImageBit) != 0
	}
}
