package vma_test

import (
	"errors"
	"strings"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestWithinBudgetHoldsForEveryAllocation(t *testing.T) {
	const budget = 8 * mib
	buffers := func(size uint64) func(*vma.Allocator, vma.Placement) (vma.Resource, error) {
		return func(a *vma.Allocator, where vma.Placement) (vma.Resource, error) {
			return a.CreateBuffer(with(sized(size), func(d *vma.BufferDesc) { d.Placement = where }))
		}
	}
	for name, c := range map[string]struct {
		create func(*vma.Allocator, vma.Placement) (vma.Resource, error)
		pool   *vma.PoolDesc
		want   int
	}{
		"tiny":         {create: buffers(4096), want: 2048},
		"medium":       {create: buffers(mib), want: 8},
		"large":        {create: buffers(160 * mib)},
		"fixed pool":   {create: buffers(mib), pool: &vma.PoolDesc{Name: "pool", BlockSize: 3 * mib}, want: 6},
		"growing pool": {create: buffers(mib), pool: &vma.PoolDesc{Name: "pool"}, want: 8},
		"attachments": {want: 8, create: func(a *vma.Allocator, where vma.Placement) (vma.Resource, error) {
			return a.CreateImage(with(picture(512, 512), func(d *vma.ImageDesc) { d.Usage, d.Placement = vma.ImageColorAttachment, where }))
		}},
		"raw": {want: 4, create: func(a *vma.Allocator, where vma.Placement) (vma.Resource, error) {
			return a.Allocate(vma.AllocationDesc{Name: "raw", Requirements: vma.Requirements{Size: 2 * mib, MemoryTypes: 1}, Placement: where})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r := Allocator(t, simgpu.Named("intel-integrated"), vma.Config{})
			r.GPU.SetBudget(0, budget) // and nothing has asked for the budgets since
			where := vma.Placement{WithinBudget: true}
			if c.pool != nil {
				where.Pool = Must(r.Allocator.CreatePool(*c.pool))(t)
				t.Cleanup(func() { Check(t, r.Allocator.DestroyPool(where.Pool)) })
			}
			made := 0
			for ; made <= c.want; made++ {
				resource, err := c.create(r.Allocator, where)
				if errors.Is(err, vma.ErrOutOfMemory) {
					break
				}
				keep(t, r, Must(resource, err)(t))
			}
			Equal(t, "made", made, c.want)
			Equal(t, "within the budget, in few blocks", r.GPU.HeapUsage(0) <= budget && r.GPU.Live()["memory"] <= 8, true)
		})
	}
}

func TestAHeapLimitIsBesideTheHostsMemory(t *testing.T) {
	r := Allocator(t, simgpu.Named("intel-integrated"), vma.Config{HeapLimits: []uint64{64 * mib}})
	r.GPU.SetExternalUsage(0, 1024*mib)
	Equal(t, "budget", r.Allocator.AppendBudgets(nil), []vma.Budget{{Usage: 1024 * mib, Budget: 1088 * mib}})
	within := with(sized(mib/4), func(d *vma.BufferDesc) { d.Placement.WithinBudget = true })
	Equal(t, "buffers", fill(t, r, within), map[int]int{0: 256})
	WantError(t, Err(r.Allocator.CreateBuffer(sized(mib))), vma.ErrOutOfMemory, "HeapLimits allows 64 MiB of heap 0, 64 MiB is taken")
	WantError(t, Err(r.Allocator.CreateBuffer(within)), vma.ErrOutOfMemory, "within the budget: HeapLimits allows")
	Equal(t, "usage", r.GPU.HeapUsage(0), 64*mib)
}

func TestAHeapLimitIsBlamedOnlyWhenItIsTheCause(t *testing.T) {
	r := Allocator(t, simgpu.Named("intel-integrated"), vma.Config{HeapLimits: []uint64{64 * mib}})
	WantError(t, Err(r.Allocator.CreateBuffer(sized(65*mib))), vma.ErrOutOfMemory, "HeapLimits allows 64 MiB")
	for _, pool := range []vma.PoolDesc{{Name: "many", BlockSize: 8 * mib, MinBlocks: 9}, {Name: "large", BlockSize: 65 * mib, MinBlocks: 1}} {
		WantError(t, Err(r.Allocator.CreatePool(pool)), vma.ErrOutOfMemory, "HeapLimits allows 64 MiB")
	}
	pool := Must(r.Allocator.CreatePool(vma.PoolDesc{Name: "empty", BlockSize: 65 * mib}))(t)
	WantError(t, Err(r.Allocator.CreateBuffer(inPool(pool, 64))), vma.ErrOutOfMemory, "HeapLimits allows 64 MiB", "it needs 65 MiB")
	Check(t, r.Allocator.DestroyPool(pool))
	r.GPU.FailFrom("vkAllocateMemory", 1, vk.ErrorOutOfDeviceMemory)
	err := Err(r.Allocator.CreateBuffer(sized(mib)))
	WantError(t, err, vma.ErrOutOfMemory)
	Equal(t, "the limit is blamed for the driver's failure", strings.Contains(err.Error(), "HeapLimits"), false)
}

func TestSmallResourcesShareBlocksHoweverShortMemoryIs(t *testing.T) {
	for name, squeeze := range map[string]func(*simgpu.GPU){
		"over budget":   func(g *simgpu.GPU) { g.SetBudget(0, 100*mib); g.SetExternalUsage(0, 101*mib) },
		"at the budget": func(g *simgpu.GPU) { g.SetBudget(0, 100*mib); g.SetExternalUsage(0, 99*mib) },
		"nearly full":   func(g *simgpu.GPU) { g.SetExternalUsage(0, 1020*mib) },
	} {
		t.Run(name, func(t *testing.T) {
			r := Allocator(t, simgpu.Named("minimal"), vma.Config{})
			squeeze(r.GPU)
			for range 5000 {
				newBuffer(t, r, sized(256))
			}
			if blocks, used := r.GPU.Live()["memory"], r.GPU.HeapUsage(0); blocks > 2 || used > 17*mib || r.GPU.HeapUsage(1) > 0 {
				t.Errorf("%d VkDeviceMemory, %d MiB, and %d bytes spilled", blocks, used/mib, r.GPU.HeapUsage(1))
			}
		})
	}
}

func TestSmallResourcesOfAPoolShareBlocksAtTheBudget(t *testing.T) {
	r := Allocator(t, simgpu.Named("minimal"), vma.Config{})
	pool := Must(r.Allocator.CreatePool(vma.PoolDesc{Name: "pool"}))(t)
	t.Cleanup(func() { Check(t, r.Allocator.DestroyPool(pool)) })
	r.GPU.SetBudget(0, mib)
	for range 100 {
		newBuffer(t, r, with(sized(256), func(d *vma.BufferDesc) { d.Placement.Pool = pool }))
	}
	Equal(t, "blocks and MiB", []int{r.GPU.Live()["memory"], int(r.GPU.HeapUsage(0) / mib)}, []int{1, 16})
}

func TestMemoryUnderWayCountsOnceAgainstTheBudget(t *testing.T) {
	r := Allocator(t, simgpu.Named("intel-integrated"), vma.Config{})
	r.GPU.SetExternalUsage(0, 4*mib)
	r.GPU.SetBudget(0, 20*mib)
	desc := with(sized(8*mib), func(d *vma.BufferDesc) { d.Placement = vma.Placement{WithinBudget: true, Dedicated: true} })
	var first vma.Buffer
	r.GPU.StallNext("vkAllocateMemory")
	slow := Background(t, func() (err error) { first, err = r.Allocator.CreateBuffer(desc); return })
	Until(t, "the driver stalls", r.GPU.Stalled)
	newBuffer(t, r, desc)
	WantError(t, Err(r.Allocator.CreateBuffer(desc)), vma.ErrOutOfMemory)
	r.GPU.Unstall()
	Check(t, slow())
	keep(t, r, first)
}

func TestTheEngineIsToldEachTimeAHeapPassesItsBudget(t *testing.T) {
	r := Allocator(t, Card(256*mib), vma.Config{})
	var told [][3]uint64
	stop := r.Allocator.OnOverBudget(func(heap int, b vma.Budget) {
		told = append(told, [3]uint64{uint64(heap), b.Usage / mib, b.Budget / mib})
		r.Allocator.AppendBudgets(nil)
	})
	setBudget := func(size uint64) {
		r.GPU.SetBudget(0, size*mib)
		r.Allocator.AppendBudgets(nil)
	}
	setBudget(50)
	for range 3 {
		newBuffer(t, r, sized(40*mib))
	}
	Equal(t, "by allocating", told, [][3]uint64{{0, 80, 50}})
	setBudget(120)
	setBudget(100)
	setBudget(90)
	Equal(t, "by the driver", told[1:], [][3]uint64{{0, 120, 100}})
	stop()
	setBudget(120)
	setBudget(100)
	Equal(t, "calls after stop", len(told), 2)
}

func TestAHeapOverBudgetKeepsNoEmptyBlock(t *testing.T) {
	r := Allocator(t, Card(256*mib), vma.Config{})
	Check(t, r.Allocator.Destroy(Must(r.Allocator.CreateBuffer(sized(mib)))(t)))
	Equal(t, "within it", r.Allocator.AppendBudgets(nil)[0].Usage, 4*mib)
	r.GPU.SetBudget(0, mib)
	Equal(t, "over it", r.Allocator.AppendBudgets(nil)[0].Usage, 0)
}

func TestMemoryIsChosenByFlagsInAnyOrder(t *testing.T) {
	const host = simgpu.HostVisible | simgpu.HostCoherent
	types := []simgpu.MemoryType{{Flags: simgpu.DeviceLocal}, {Flags: simgpu.DeviceLocal | host}, {Heap: 1, Flags: host | simgpu.HostCached}}
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}} {
		profile := Card(8 << 30)
		profile.Types = []simgpu.MemoryType{types[order[0]], types[order[1]], types[order[2]]}
		r := Allocator(t, profile, vma.Config{})
		var got [4]int
		for usage := range got {
			got[usage] = order[memoryOf(t, r, newBuffer(t, r, mapped(vma.MemoryUsage(usage), 64))).Type]
		}
		Equal(t, "types of GPUOnly, CPUToGPU, GPUToCPU and Staging", got, [4]int{0, 1, 2, 2})
	}
}

func TestLazyMemoryIsDedicated(t *testing.T) {
	r := Allocator(t, simgpu.Named("arm-mali"), vma.Config{})
	pool := Must(r.Allocator.CreatePool(vma.PoolDesc{Name: "lazy", Required: simgpu.LazilyAllocated}))(t)
	t.Cleanup(func() { Check(t, r.Allocator.DestroyPool(pool)) })
	for _, where := range []vma.Placement{{Preferred: simgpu.LazilyAllocated}, {Required: simgpu.LazilyAllocated}, {Pool: pool}} {
		desc := with(picture(64, 64), func(d *vma.ImageDesc) { d.Usage, d.Placement = vma.ImageColorAttachment|vma.ImageTransient, where })
		info := Must(r.Allocator.Image(keep(t, r, Must(r.Allocator.CreateImage(desc))(t))))(t)
		memory, _ := r.GPU.MemoryOf(Raw(info.Image))
		Equal(t, "flags", memory.Flags, simgpu.DeviceLocal|simgpu.LazilyAllocated)
		Equal(t, "size of its VkDeviceMemory", memory.AllocationSize, info.Size)
	}
	plain := with(small("cannot be lazy"), func(d *vma.BufferDesc) { d.Placement.Preferred = simgpu.LazilyAllocated })
	Equal(t, "shared block", memoryOf(t, r, newBuffer(t, r, plain)).Handle, memoryOf(t, r, newBuffer(t, r, plain)).Handle)
}

func TestPrioritiesReachTheDriver(t *testing.T) {
	priorities := func(r *Rig) (got []float32) {
		pool := Must(r.Allocator.CreatePool(vma.PoolDesc{Name: "pool", Priority: vma.PriorityLow}))(t)
		t.Cleanup(func() { Check(t, r.Allocator.DestroyPool(pool)) })
		for _, c := range []struct {
			usage vma.ImageUsage
			where vma.Placement
		}{
			{vma.ImageSampled, vma.Placement{}},
			{vma.ImageSampled, vma.Placement{Priority: vma.PriorityLow}},
			{vma.ImageSampled, vma.Placement{Priority: vma.PriorityLow, Dedicated: true}},
			{vma.ImageColorAttachment, vma.Placement{}},
			{vma.ImageColorAttachment, vma.Placement{Dedicated: true}},
			{vma.ImageColorAttachment, vma.Placement{Priority: vma.PriorityNormal}},
			{vma.ImageColorAttachment, vma.Placement{Pool: pool}},
		} {
			image := Must(r.Allocator.CreateImage(with(picture(64, 64), func(d *vma.ImageDesc) { d.Usage, d.Placement = c.usage, c.where })))(t)
			memory, _ := r.GPU.MemoryOf(Raw(Must(r.Allocator.Image(keep(t, r, image)))(t).Image))
			got = append(got, memory.Priority)
		}
		return append(got, memoryOf(t, r, newBuffer(t, r, with(small("high"), func(d *vma.BufferDesc) { d.Placement.Priority = vma.PriorityHigh }))).Priority)
	}
	profile := Card(8 << 30)
	r := Allocator(t, profile, vma.Config{})
	Equal(t, "priorities", priorities(r), []float32{0.5, 0.25, 0.25, 1, 1, 0.5, 0.25, 1})
	WantError(t, Err(r.Allocator.CreateBuffer(with(small("odd"), func(d *vma.BufferDesc) { d.Placement.Priority = 9 }))), vma.ErrInvalid, "priority 9")

	profile.MaskExtensions = []string{"VK_EXT_memory_priority"}
	Equal(t, "without the extension", priorities(Allocator(t, profile, vma.Config{})), make([]float32, 8))
}

func TestAGapOfAnotherPriorityBeatsSpilling(t *testing.T) {
	r := Allocator(t, Card(64*mib), vma.Config{})
	c := newCache(t, r, 64, mib)
	c.relieve(vma.Shortage{})
	target := vma.ImageDesc{Name: "target", Format: vk.FormatR8g8b8a8Unorm, Width: 256, Height: 256, Usage: vma.ImageColorAttachment}
	Equal(t, "spilled", Must(r.Allocator.Image(keep(t, r, Must(r.Allocator.CreateImage(target))(t))))(t).Spilled, false)
}
