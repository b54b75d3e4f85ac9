package simgpu

import (
	"fmt"
	"slices"

	vk "github.com/vulkan-go/vulkan"
)

// Lavapipe returns the profile that changes nothing about the real device,
// except that VK_EXT_memory_budget is answered by the simulation.
func Lavapipe() Profile { return Profile{Name: "lavapipe"} }

// Named returns a fresh copy of Lavapipe or of one of Profiles. It panics on
// any other name.
func Named(name string) Profile {
	for _, p := range append(Profiles(), Lavapipe()) {
		if p.Name == name {
			return p
		}
	}
	panic(fmt.Sprintf("simgpu: no profile is named %q", name))
}

// Profiles returns fresh copies of six real GPUs and a minimal one:
// nvidia-no-rebar, nvidia-rebar, amd-device-coherent, intel-integrated,
// arm-mali, apple-moltenvk and minimal. None lowers the API version or masks
// anything.
//
// The heaps, memory types and limits of the six are selected from reports at
// https://vulkan.gpuinfo.org (Sascha Willems), as re-published in
// https://github.com/kainino0x/gpuinfo-vulkan-reports-mirror, under CC-BY-4.0
// (https://creativecommons.org/licenses/by/4.0/). The reports hold no memory
// requirements, so Accepts, BufferAlignment and ImageAlignment are estimates.
func Profiles() []Profile {
	const (
		local      = vk.MemoryHeapFlags(vk.MemoryHeapDeviceLocalBit)
		multi      = vk.MemoryHeapFlags(vk.MemoryHeapMultiInstanceBit)
		coherent   = HostVisible | HostCoherent
		amd        = DeviceCoherentAMD | DeviceUncachedAMD
		unlimited  = 1<<32 - 1
		discrete   = vk.PhysicalDeviceTypeDiscreteGpu
		integrated = vk.PhysicalDeviceTypeIntegratedGpu
	)
	radeonTypes := []MemoryType{
		{0, DeviceLocal, AllResources},
		{1, coherent, AllResources},
		{2, DeviceLocal | coherent, AllResources},
		{1, coherent | HostCached, AllResources},
		{0, DeviceLocal | amd, AllResources},
		{1, coherent | amd, AllResources},
		{2, DeviceLocal | coherent | amd, AllResources},
		{1, coherent | HostCached | amd, AllResources},
	}
	intelTypes := []MemoryType{
		{0, DeviceLocal, AllResources},
		{0, DeviceLocal | coherent, AllResources},
		{0, DeviceLocal | coherent | HostCached, AllResources},
	}
	return []Profile{{
		// GeForce GTX 1060 3GB, report 38751.
		Name: "nvidia-no-rebar", DeviceType: discrete,
		Heaps: []Heap{{3109027840, local}, {4248571904, 0}, {224395264, local}},
		Types: slices.Concat(
			[]MemoryType{{1, 0, LinearOnly}},
			slices.Repeat([]MemoryType{{1, 0, OptimalOnly}}, 6),
			[]MemoryType{
				{0, DeviceLocal, AllResources},
				{1, coherent, LinearOnly},
				{1, coherent | HostCached, LinearOnly},
				{2, DeviceLocal | coherent, AllResources},
			}),
		MaxAllocations: unlimited, BufferImageGranularity: 1024, NonCoherentAtom: 64,
		UniformAlignment: 256, StorageAlignment: 16, CopyOffsetHint: 1,
		BufferAlignment: 256, ImageAlignment: 1024,
	}, {
		// GeForce RTX 4070, report 38868.
		Name: "nvidia-rebar", DeviceType: discrete,
		Heaps: []Heap{{12595494912, local}, {17103839232, 0}},
		Types: []MemoryType{
			{1, 0, AllResources},
			{0, DeviceLocal, AllResources},
			{1, coherent, LinearOnly},
			{1, coherent | HostCached, LinearOnly},
			{0, DeviceLocal | coherent, AllResources},
		},
		MaxAllocations: unlimited, BufferImageGranularity: 1024, NonCoherentAtom: 64,
		UniformAlignment: 64, StorageAlignment: 16, CopyOffsetHint: 1,
		BufferAlignment: 16, ImageAlignment: 1024,
	}, {
		// Radeon RX 6800 XT, report 38848.
		Name: "amd-device-coherent", DeviceType: discrete,
		Heaps:          []Heap{{16894656512, local | multi}, {34299117568, 0}, {268435456, local | multi}},
		Types:          slices.Concat(radeonTypes, linearOnly(radeonTypes)),
		MaxAllocations: unlimited, BufferImageGranularity: 1, NonCoherentAtom: 128,
		UniformAlignment: 16, StorageAlignment: 4, CopyOffsetHint: 1,
		BufferAlignment: 16, ImageAlignment: 4096,
	}, {
		// Intel Graphics (ADL GT2), report 38820.
		Name: "intel-integrated", DeviceType: integrated,
		Heaps:          []Heap{{12355869696, local}},
		Types:          slices.Concat(intelTypes, []MemoryType{{0, DeviceLocal | Protected, AllResources}}, linearOnly(intelTypes)),
		MaxAllocations: unlimited, BufferImageGranularity: 1, NonCoherentAtom: 64,
		UniformAlignment: 64, StorageAlignment: 4, CopyOffsetHint: 128,
		BufferAlignment: 64, ImageAlignment: 4096,
	}, {
		// Mali-G72 MP3, report 38763.
		Name: "arm-mali", DeviceType: integrated,
		Heaps: []Heap{{8049074176, local}},
		Types: []MemoryType{
			{0, DeviceLocal | coherent, AllResources},
			{0, DeviceLocal | HostVisible | HostCached, AllResources},
			{0, DeviceLocal | LazilyAllocated, AllResources},
		},
		MaxAllocations: unlimited, BufferImageGranularity: 4096, NonCoherentAtom: 64,
		UniformAlignment: 16, StorageAlignment: 64, CopyOffsetHint: 64,
		BufferAlignment: 64, ImageAlignment: 4096,
	}, {
		// Apple M1 through MoltenVK, report 38614.
		Name: "apple-moltenvk", DeviceType: integrated,
		Heaps: []Heap{{8589934592, local}},
		Types: []MemoryType{
			{0, DeviceLocal, AllResources},
			{0, DeviceLocal | coherent | HostCached, AllResources},
			{0, DeviceLocal | LazilyAllocated, AllResources},
		},
		MaxAllocations: 1 << 30, BufferImageGranularity: 16, NonCoherentAtom: 16,
		UniformAlignment: 16, StorageAlignment: 16, CopyOffsetHint: 16,
		BufferAlignment: 256, ImageAlignment: 256,
	}, {
		// The two memory types that Vulkan guarantees, with the worst
		// allocation count and alignments that it allows.
		Name: "minimal", DeviceType: discrete,
		Heaps:          []Heap{{1 << 30, local}, {1 << 30, 0}},
		Types:          []MemoryType{{0, DeviceLocal, AllResources}, {1, coherent, LinearOnly}},
		MaxAllocations: 4096, BufferImageGranularity: 131072, NonCoherentAtom: 256,
		UniformAlignment: 256, StorageAlignment: 256, CopyOffsetHint: 1,
		BufferAlignment: 256, ImageAlignment: 256,
	}}
}

// WithTransferQueue returns p with a transfer queue, whose granularity is side
// in width and height, and in depth at most 8.
func (p Profile) WithTransferQueue(side uint32) Profile {
	p.TransferQueue, p.TransferGranularity = true, [3]uint32{side, side, min(side, 8)}
	return p
}

func linearOnly(types []MemoryType) []MemoryType {
	types = slices.Clone(types)
	for i := range types {
		types[i].Accepts = LinearOnly
	}
	return types
}
