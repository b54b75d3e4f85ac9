package vma_test

import (
	"errors"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestEachUsageGetsItsMemoryOnEachGPU(t *testing.T) {
	const (
		local  = simgpu.DeviceLocal
		host   = simgpu.HostVisible | simgpu.HostCoherent
		cached = simgpu.HostCached
	)
	// GPUOnly, CPUToGPU, GPUToCPU, Staging
	discrete := [4]vk.MemoryPropertyFlags{local, local | host, host | cached, host}
	for name, want := range map[string][4]vk.MemoryPropertyFlags{
		"nvidia-no-rebar":     discrete,
		"nvidia-rebar":        discrete,
		"amd-device-coherent": discrete,
		"intel-integrated":    {local, local | host, local | host | cached, local | host},
		"arm-mali":            {local | host, local | host, local | simgpu.HostVisible | cached, local | host},
		"apple-moltenvk":      {local, local | host | cached, local | host | cached, local | host | cached},
	} {
		t.Run(name, func(t *testing.T) {
			r := Allocator(t, simgpu.Named(name), vma.Config{})
			var got [4]vk.MemoryPropertyFlags
			for usage := range got {
				h := newBuffer(t, r, mapped(vma.MemoryUsage(usage), 64))
				got[usage] = memoryOf(t, r, h).Flags
				Equal(t, "reported flags", r.Allocator.Properties().MemoryTypes[Must(r.Allocator.Buffer(h))(t).MemoryType].Flags, got[usage])
			}
			Equal(t, "flags", got, want)
		})
	}
}

func TestRequiredAndPreferredFlags(t *testing.T) {
	r := Allocator(t, simgpu.Named("nvidia-rebar"), vma.Config{})
	place := func(p vma.Placement) vma.BufferDesc {
		return with(mapped(vma.Staging, 64), func(d *vma.BufferDesc) { d.Placement = p })
	}
	Equal(t, "required", memoryOf(t, r, newBuffer(t, r, place(vma.Placement{Required: simgpu.HostCached}))).Type, 3)
	Equal(t, "preferred", memoryOf(t, r, newBuffer(t, r, place(vma.Placement{Preferred: simgpu.DeviceLocal}))).Type, 4)
	WantError(t, Err(r.Allocator.CreateBuffer(place(vma.Placement{Required: simgpu.DeviceLocal | simgpu.HostCached}))), vma.ErrUnsupported, "memory type")
}

// fill creates buffers until memory runs out, and returns how many lie in each heap.
func fill(t *testing.T, r *Rig, desc vma.BufferDesc) map[int]int {
	heaps := map[int]int{}
	for {
		h, err := r.Allocator.CreateBuffer(desc)
		if errors.Is(err, vma.ErrOutOfMemory) {
			return heaps
		}
		heaps[memoryOf(t, r, keep(t, r, Must(h, err)(t))).Heap]++
	}
}

func TestASmallBARIsLeftToThoseWhoNeedIt(t *testing.T) {
	const local, host, bar = 0, 1, 2
	profile := simgpu.Named("amd-device-coherent")
	profile.Heaps[local].Size, profile.Heaps[host].Size = 512<<20, 128<<20

	t.Run("even when the rest is full", func(t *testing.T) {
		r := Allocator(t, profile, vma.Config{})
		Equal(t, "staging", fill(t, r, mapped(vma.Staging, 64<<20)), map[int]int{host: 2})
		Equal(t, "static", fill(t, r, mapped(vma.GPUOnly, 64<<20)), map[int]int{local: 8})
	})
	t.Run("and its being full stops nothing", func(t *testing.T) {
		r := Allocator(t, profile, vma.Config{})
		Equal(t, "dynamic", fill(t, r, mapped(vma.CPUToGPU, 64<<20)), map[int]int{bar: 4, host: 2})
		Equal(t, "heap of static data", memoryOf(t, r, newBuffer(t, r, small("static"))).Heap, local)
	})
}

func TestTheDriverIsNeverAskedForMoreThanAHeap(t *testing.T) {
	r := Allocator(t, simgpu.Named("nvidia-no-rebar"), vma.Config{})
	desc := with(mapped(vma.CPUToGPU, 300<<20), func(d *vma.BufferDesc) { d.Placement.Required = simgpu.DeviceLocal })
	WantError(t, Err(r.Allocator.CreateBuffer(desc)), vma.ErrOutOfMemory)
	Equal(t, "calls that reached the driver", r.GPU.Count("vkAllocateMemory"), 0)
}

func TestThousandsOfResourcesShareAFewBlocks(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Allocator(t, profile, vma.Config{})
		for range 5000 {
			newBuffer(t, r, small("small"))
			keep(t, r, Must(r.Allocator.CreateImage(picture(16, 16)))(t))
		}
		blocks := r.GPU.Live()["memory"]
		Equal(t, "blocks in Stats", r.Allocator.Stats().Total.Blocks, blocks)
		if blocks > 5 {
			t.Errorf("%d VkDeviceMemory objects", blocks)
		}
	})
}

func TestTheAllocationLimitIsATypedError(t *testing.T) {
	profile := simgpu.Named("minimal")
	profile.MaxAllocations = 8
	r := Allocator(t, profile, vma.Config{})
	desc := with(small("dedicated"), func(d *vma.BufferDesc) { d.Placement.Dedicated = true })
	for range 7 {
		newBuffer(t, r, desc)
	}
	last := Must(r.Allocator.CreateBuffer(desc))(t)
	WantError(t, Err(r.Allocator.CreateBuffer(desc)), vma.ErrTooManyObjects, "limit of 8")
	WantError(t, Err(r.Allocator.CreateImage(picture(4, 4))), vma.ErrTooManyObjects)
	Equal(t, "calls that reached the driver", r.GPU.Count("vkAllocateMemory"), 8)
	Check(t, r.Allocator.Destroy(last))
	newBuffer(t, r, desc)
}

func TestBudgetsFollowTheDriver(t *testing.T) {
	r := Allocator(t, simgpu.Named("intel-integrated"), vma.Config{})
	dedicated := with(mapped(vma.GPUOnly, 8<<20), func(d *vma.BufferDesc) { d.Placement.Dedicated = true })
	newBuffer(t, r, dedicated)
	r.GPU.SetExternalUsage(0, 100<<20)
	r.GPU.SetBudget(0, 110<<20)
	Equal(t, "budgets", r.Allocator.AppendBudgets(nil), []vma.Budget{{Usage: 108 << 20, Budget: 110 << 20, BlockBytes: 8 << 20, AllocationBytes: 8 << 20}})

	within := with(dedicated, func(d *vma.BufferDesc) { d.Placement.WithinBudget = true })
	WantError(t, Err(r.Allocator.CreateBuffer(within)), vma.ErrOutOfMemory)
	newBuffer(t, r, dedicated)

	r.GPU.SetBudget(0, 1<<50)
	Equal(t, "a budget above the heap", r.Allocator.AppendBudgets(nil)[0].Budget, r.Allocator.Properties().Heaps[0].Size)
	newBuffer(t, r, within)
}

func TestBudgetsAreEstimatedWithoutTheExtension(t *testing.T) {
	profile := simgpu.Named("apple-moltenvk")
	profile.MaskExtensions = []string{"VK_EXT_memory_budget"}
	r := Allocator(t, profile, vma.Config{})
	Equal(t, "budget", r.Allocator.AppendBudgets(nil), []vma.Budget{{Budget: profile.Heaps[0].Size * 8 / 10}})
}
