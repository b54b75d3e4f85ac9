package simgpu

import vk "github.com/vulkan-go/vulkan"

// A Profile describes the device that a GPU poses as. It is plain data, meant
// to be copied and edited. Every zero field leaves the real device's answer.
type Profile struct {
	Name       string
	DeviceType vk.PhysicalDeviceType

	// Heaps and Types are both given or both empty.
	Heaps []Heap
	Types []MemoryType
	// NoMemory reports no heap and no type, as a driver without its hardware does.
	NoMemory bool
	// EnforceBudget fails allocations that would take a heap over its budget.
	// Most drivers allow them up to the size of the heap.
	EnforceBudget bool

	// These replace the real limits. Alignments are powers of two.
	MaxAllocations    uint32 // maxMemoryAllocationCount; beyond it, VK_ERROR_TOO_MANY_OBJECTS
	NonCoherentAtom   uint64 // nonCoherentAtomSize
	CopyOffsetHint    uint64 // optimalBufferCopyOffsetAlignment
	MaxAllocationSize uint64 // maxMemoryAllocationSize
	MaxBufferSize     uint64 // maxBufferSize

	// These only raise the real alignments, which the driver still depends on.
	BufferImageGranularity uint64
	UniformAlignment       uint64 // minUniformBufferOffsetAlignment
	StorageAlignment       uint64 // minStorageBufferOffsetAlignment
	BufferAlignment        uint64 // in the memory requirements of buffers and linear images
	ImageAlignment         uint64 // in the memory requirements of optimally tiled images

	// These only lower the real limits.
	MaxImageSize       uint32 // width and height of 2D and cube images
	MaxSamplers        uint32 // maxSamplerAllocationCount; beyond it, VK_ERROR_TOO_MANY_OBJECTS
	MaxSampledImages   uint32 // every per-stage and per-set limit on samplers and sampled images
	MaxUniformRange    uint32 // maxUniformBufferRange
	MaxPoolDescriptors uint32 // maxUpdateAfterBindDescriptorsInAllPools
	MaxSetDescriptors  uint32 // what vkGetDescriptorSetLayoutSupport allows

	// APIVersion lowers the device's version. Newer core functions are not
	// found, and the validation layer judges by the lowered version.
	APIVersion uint32
	// InstanceVersion lowers what vkEnumerateInstanceVersion reports.
	InstanceVersion uint32

	// MaskFeatures names features by their Vulkan field, "samplerAnisotropy".
	// They read as false in every structure that has them, and asking for one
	// fails vkCreateDevice. features.cc lists the names.
	MaskFeatures []string
	// MaskExtensions hides instance and device extensions in the same way.
	MaskExtensions []string
	// MaskFormats takes features away from formats, in all tilings.
	MaskFormats map[vk.Format]vk.FormatFeatureFlags

	// Subset offers VK_KHR_portability_subset. It has all of that one's features
	// but those of SubsetLacks, which has a bit for each in their order. A device
	// that does not enable the extension and all the rest is a violation.
	Subset      bool
	SubsetLacks uint32

	// TransferQueue adds queue family 1, which has one queue and only copies.
	// TransferGranularity is its minImageTransferGranularity, so zero allows
	// only whole levels. Violations then include a copy or a stage that the
	// family cannot do, and a copy or barrier on family 0 that meets its writes
	// without a release, an acquire, or a wait by a semaphore or on the host.
	// Unreleased bytes of a buffer may be overwritten, or moved to a buffer of
	// the same usage, where using them is a violation still.
	// Draws are not looked into, and ownership going the other way is not checked.
	TransferQueue       bool
	TransferGranularity [3]uint32

	// OddHandles gives buffers, images, image views and samplers values that
	// are fatal in a Go pointer: small integers, addresses in the Go heap and
	// addresses that no process has. They are understood by memory, transfer,
	// barrier, view, descriptor and naming calls, but not by drawing commands.
	OddHandles bool
}

// AllFormatFeatures, in [Profile.MaskFormats], removes a format altogether.
const AllFormatFeatures = ^vk.FormatFeatureFlags(0)

// A Heap is a VkMemoryHeap.
type Heap struct {
	Size  uint64
	Flags vk.MemoryHeapFlags
}

// A MemoryType is a VkMemoryType, and a rule for memoryTypeBits. Whatever
// Accepts says, protected types take nothing, and lazily allocated ones take
// only transient attachments.
type MemoryType struct {
	Heap    int
	Flags   vk.MemoryPropertyFlags
	Accepts Resources
}

// Resources says what can be bound to a memory type.
type Resources uint32

// The values of [MemoryType.Accepts].
const (
	AllResources Resources = iota
	LinearOnly             // buffers and linear images
	OptimalOnly            // optimally tiled images
)

// Memory property flags, typed so that they combine without conversions.
const (
	DeviceLocal vk.MemoryPropertyFlags = 1 << iota
	HostVisible
	HostCoherent
	HostCached
	LazilyAllocated
	Protected
	DeviceCoherentAMD
	DeviceUncachedAMD
)

// Version packs a Vulkan version number.
func Version(major, minor uint32) uint32 { return major<<22 | minor<<12 }
