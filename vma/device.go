package vma

import (
	"strings"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Device describes a Vulkan device. The caller keeps ownership of it, and
// keeps it alive until everything made on it is closed.
type Device struct {
	// GetInstanceProcAddr is the host's vkGetInstanceProcAddr. Nil opens the
	// system's loader.
	GetInstanceProcAddr unsafe.Pointer

	Instance       vk.Instance
	PhysicalDevice vk.PhysicalDevice
	Device         vk.Device

	// APIVersion is what the instance was created with, as from
	// vk.MakeVersion. The library uses the lower of it and the device's.
	APIVersion uint32

	// Features lists what the host enabled. Vulkan cannot be asked for this.
	Features Features
}

// Features is a set of optional Vulkan abilities.
type Features uint32

// The features that vkdepot can use.
const (
	// DebugUtils is VK_EXT_debug_utils. Names then reach Vulkan.
	DebugUtils Features = 1 << iota
	// MemoryBudget is VK_EXT_memory_budget. Budgets are estimates without it.
	MemoryBudget
	// DeviceAddress is bufferDeviceAddress, on Vulkan 1.2.
	DeviceAddress
	// AccelerationStructure is VK_KHR_acceleration_structure.
	AccelerationStructure
	// Anisotropy is samplerAnisotropy.
	Anisotropy
	// CubeArrays is imageCubeArray.
	CubeArrays
	// MultisampledStorage is shaderStorageImageMultisample.
	MultisampledStorage
	// YCbCr is samplerYcbcrConversion.
	YCbCr
	// TimelineSemaphore is timelineSemaphore. Package frame needs it.
	TimelineSemaphore
	// Synchronization2 is synchronization2. Package frame needs it.
	Synchronization2
	// DescriptorIndexing is all of runtimeDescriptorArray,
	// descriptorBindingPartiallyBound,
	// descriptorBindingSampledImageUpdateAfterBind,
	// shaderSampledImageArrayDynamicIndexing and
	// shaderSampledImageArrayNonUniformIndexing. The bindless table needs it.
	DescriptorIndexing
	// FragmentStores is fragmentStoresAndAtomics. Texture feedback needs it.
	FragmentStores
	// MemoryPriority is VK_EXT_memory_priority and its feature.
	MemoryPriority
	// SamplerMinMax is samplerFilterMinmax.
	SamplerMinMax
	// ExternalMemory is VK_KHR_external_memory_fd, or on Windows
	// VK_KHR_external_memory_win32.
	ExternalMemory
	// RayTracing is VK_KHR_ray_tracing_pipeline and its feature rayTracingPipeline.
	RayTracing
)

var featureNames = [...]string{
	"DebugUtils", "MemoryBudget", "DeviceAddress", "AccelerationStructure", "Anisotropy", "CubeArrays",
	"MultisampledStorage", "YCbCr", "TimelineSemaphore", "Synchronization2", "DescriptorIndexing",
	"FragmentStores", "MemoryPriority", "SamplerMinMax", "ExternalMemory", "RayTracing",
}

// Has reports whether f includes all of want.
func (f Features) Has(want Features) bool { return f&want == want }

// String joins the features' names with "|".
func (f Features) String() string {
	var names []string
	for bit, name := range featureNames {
		if f&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, "|")
}

func (f Features) require(want Features) error {
	if f.Has(want) {
		return nil
	}
	return fault.Unsupported("the feature %v is not enabled", want&^f)
}

// Limits are the device limits that bear on memory and resources.
type Limits struct {
	MaxAllocationSize   uint64
	NonCoherentAtom     uint64
	UniformAlignment    uint64
	StorageAlignment    uint64
	CopyOffsetAlignment uint64 // a hint, which uploads follow
	MaxUniformRange     uint64
	MaxStorageRange     uint64
	MaxAllocations      int // of VkDeviceMemory
	MaxSamplers         int
	MaxBindlessImages   int
	MaxImageSide        int
	MaxImageLayers      int
	MaxAnisotropy       float32

	MaxBufferSize  uint64
	TexelAlignment uint64 // of a buffer view's offset
	// BufferImageGranularity is the size of the pages of memory that a buffer
	// and an image cannot share.
	BufferImageGranularity uint64
	MaxTexels              int // in a buffer view
	MaxBindlessDescriptors int // in all of the device's update-after-bind pools
	MaxLODBias             float32
}

// Heap is a memory heap.
type Heap struct {
	Size        uint64
	DeviceLocal bool
}

// MemoryType is a kind of memory within a heap.
type MemoryType struct {
	Heap  int
	Flags vk.MemoryPropertyFlags
}

// Properties describes the physical device.
type Properties struct {
	Name string
	// APIVersion is the version in use: the lowest of the instance's, the
	// device's and that of the headers which the library was built with.
	APIVersion  uint32
	Limits      Limits
	Heaps       []Heap
	MemoryTypes []MemoryType
}

func (d Device) open() (*cshim.Device, error) {
	if d.Instance == nil || d.PhysicalDevice == nil || d.Device == nil {
		return nil, fault.Invalid("the device needs an Instance, a PhysicalDevice and a Device")
	}
	if d.APIVersion == 0 {
		return nil, fault.Invalid("the device needs the instance's APIVersion")
	}
	shim, err := cshim.Open(d.GetInstanceProcAddr, d.Instance, d.PhysicalDevice, d.Device, d.APIVersion, d.Features.Has(DebugUtils))
	if err == nil && d.Features.Has(DeviceAddress) && shim.Version < cshim.Version12 {
		shim.Close()
		return nil, fault.Unsupported("the feature DeviceAddress needs Vulkan 1.2, not %v", shim.Version)
	}
	return shim, err
}

// Device returns the description that the allocator was made with.
func (a *Allocator) Device() Device { return a.device }

// Properties returns a fresh description of the physical device.
func (a *Allocator) Properties() Properties {
	p := Properties{Name: a.shim.Name, APIVersion: uint32(a.shim.Version), Limits: Limits(a.shim.Limits)}
	for _, h := range a.shim.Heaps {
		p.Heaps = append(p.Heaps, Heap{h.Size, h.Flags&uint32(vk.MemoryHeapDeviceLocalBit) != 0})
	}
	for _, t := range a.shim.Types {
		p.MemoryTypes = append(p.MemoryTypes, MemoryType{int(t.Heap), vk.MemoryPropertyFlags(t.Flags)})
	}
	return p
}
