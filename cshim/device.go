package cshim

// #include "shim.h"
import "C"

import (
	"fmt"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// Version is a packed Vulkan version.
type Version uint32

// The versions that the layers tell apart.
const (
	Version11 Version = 1<<22 | 1<<12
	Version12 Version = 1<<22 | 2<<12
	Version13 Version = 1<<22 | 3<<12
)

func (v Version) String() string {
	return fmt.Sprintf("%d.%d", uint32(v)>>22&0x7f, uint32(v)>>12&0x3ff)
}

// MemoryType mirrors VkMemoryType.
type MemoryType struct{ Flags, Heap uint32 }

// MemoryHeap mirrors VkMemoryHeap.
type MemoryHeap struct {
	Size  uint64
	Flags uint32
}

// Limits are the device limits that the layers use.
type Limits struct {
	MaxAllocationSize, NonCoherentAtom                      uint64
	UniformAlignment, StorageAlignment, CopyOffsetAlignment uint64
	MaxUniformRange, MaxStorageRange                        uint64
	MaxAllocations, MaxSamplers, MaxBindlessImages          int
	MaxImageSide, MaxImageLayers                            int
	MaxAnisotropy                                           float32

	MaxBufferSize, TexelAlignment, BufferImageGranularity uint64
	MaxTexels, MaxBindlessDescriptors                     int
	MaxLODBias                                            float32
}

// Family is a queue family.
type Family struct {
	Flags uint32
	// Granularity is minImageTransferGranularity. Zero allows only whole levels.
	Granularity [3]int
}

// Universal reports whether the family has graphics and compute.
func (f Family) Universal() bool {
	const both = C.VK_QUEUE_GRAPHICS_BIT | C.VK_QUEUE_COMPUTE_BIT
	return f.Flags&both == both
}

// Graphics reports whether the family has graphics.
func (f Family) Graphics() bool { return f.Flags&C.VK_QUEUE_GRAPHICS_BIT != 0 }

// Compute reports whether the family has compute.
func (f Family) Compute() bool { return f.Flags&C.VK_QUEUE_COMPUTE_BIT != 0 }

// Copies reports whether the family takes transfer commands.
func (f Family) Copies() bool {
	return f.Graphics() || f.Compute() || f.Flags&C.VK_QUEUE_TRANSFER_BIT != 0
}

func families(found []C.VkQueueFamilyProperties) (all []Family) {
	for _, f := range found {
		g := f.minImageTransferGranularity
		all = append(all, Family{uint32(f.queueFlags), [3]int{int(g.width), int(g.height), int(g.depth)}})
	}
	return all
}

// Device is a function table, with the properties of its device.
type Device struct {
	c        *C.vkd_device
	Name     string
	Version  Version // the lowest of the instance's, the device's and the header's
	Limits   Limits
	Types    []MemoryType
	Heaps    []MemoryHeap
	Families []Family
}

// Open fills a function table for a device that the caller owns. version is
// the instance's.
func Open(getInstanceProcAddr unsafe.Pointer, instance vk.Instance, physical vk.PhysicalDevice, device vk.Device,
	version uint32, debugUtils bool,
) (*Device, error) {
	loader, err := Loader(getInstanceProcAddr)
	if err != nil {
		return nil, err
	}
	var p C.vkd_properties
	c := C.vkd_device_open(C.vkd_device_info{
		get_instance_proc_addr: C.uint64_t(uintptr(loader)),
		instance:               C.uint64_t(Raw(instance)),
		physical_device:        C.uint64_t(Raw(physical)),
		device:                 C.uint64_t(Raw(device)),
		api_version:            C.uint32_t(version),
		debug_utils:            flag(debugUtils),
	}, &p)
	switch {
	case p.missing_function != nil:
		return nil, fault.Unsupported("the loader has no %s; check the stated API version and features", C.GoString(p.missing_function))
	case c == nil:
		return nil, fault.Unsupported("Vulkan %v is too old: 1.1 is the least", Version(p.api_version))
	}

	l := &p.core.limits
	d := &Device{c: c, Name: C.GoString(&p.core.deviceName[0]), Version: Version(p.api_version), Limits: Limits{
		MaxAllocationSize:   uint64(p.max_allocation_size),
		NonCoherentAtom:     uint64(l.nonCoherentAtomSize),
		UniformAlignment:    uint64(l.minUniformBufferOffsetAlignment),
		StorageAlignment:    uint64(l.minStorageBufferOffsetAlignment),
		CopyOffsetAlignment: uint64(l.optimalBufferCopyOffsetAlignment),
		MaxUniformRange:     uint64(l.maxUniformBufferRange),
		MaxStorageRange:     uint64(l.maxStorageBufferRange),
		MaxAllocations:      int(l.maxMemoryAllocationCount),
		MaxSamplers:         int(l.maxSamplerAllocationCount),
		MaxBindlessImages:   int(p.max_bindless_images),
		MaxImageSide:        int(l.maxImageDimension2D),
		MaxImageLayers:      int(l.maxImageArrayLayers),
		MaxAnisotropy:       float32(l.maxSamplerAnisotropy),

		MaxBufferSize:          uint64(p.max_buffer_size),
		TexelAlignment:         uint64(l.minTexelBufferOffsetAlignment),
		BufferImageGranularity: uint64(l.bufferImageGranularity),
		MaxTexels:              int(l.maxTexelBufferElements),
		MaxBindlessDescriptors: int(p.max_bindless_descriptors),
		MaxLODBias:             float32(l.maxSamplerLodBias),
	}}
	if p.memory.memoryTypeCount == 0 || p.memory.memoryHeapCount == 0 {
		d.Close()
		return nil, fault.Unsupported("%s reports no memory type, so it is not a working device; choose another", d.Name)
	}
	d.Families = families(p.families[:p.family_count])
	for _, t := range p.memory.memoryTypes[:p.memory.memoryTypeCount] {
		d.Types = append(d.Types, MemoryType{uint32(t.propertyFlags), uint32(t.heapIndex)})
	}
	for _, h := range p.memory.memoryHeaps[:p.memory.memoryHeapCount] {
		d.Heaps = append(d.Heaps, MemoryHeap{uint64(h.size), uint32(h.flags)})
	}
	return d, nil
}

// Close frees the table. The device stays with its owner.
func (d *Device) Close() { C.vkd_device_close(d.c) }

// FormatFeatures returns a format's features with optimal tiling.
func (d *Device) FormatFeatures(format int32) uint32 {
	return uint32(C.vkd_format_features(d.c, C.int32_t(format)).optimalTilingFeatures)
}

// BufferFeatures returns a format's features in a buffer.
func (d *Device) BufferFeatures(format int32) uint32 {
	return uint32(C.vkd_format_features(d.c, C.int32_t(format)).bufferFeatures)
}

// ImageKind is what an image's limits depend on.
type ImageKind struct {
	Format             int32
	Type, Usage, Flags uint32
	Sharing            Sharing
	ViewFormats        [4]int32 // up to the first zero
}

// ImageLimits mirrors VkImageFormatProperties.
type ImageLimits struct {
	MaxExtent                                  [3]uint32
	MaxMipLevels, MaxArrayLayers, SampleCounts uint32
	MaxResourceSize                            uint64
}

// ImageLimits asks the device about a kind of image.
func (d *Device) ImageLimits(kind ImageKind) (ImageLimits, error) {
	var limits C.VkImageFormatProperties
	result := C.vkd_image_limits(d.c, as[C.vkd_image_kind](&kind), &limits)
	return as[ImageLimits](&limits), Result(result).Err()
}
