package vma_test

import (
	"errors"
	"fmt"
	"sync"
	"testing"

	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

const mib = 1 << 20

func sized(size uint64) vma.BufferDesc { return mapped(vma.GPUOnly, size) }

// cache is buffers that a relief gives up one at a time.
type cache struct {
	mu      sync.Mutex
	a       *vma.Allocator
	buffers []vma.Buffer
}

func newCache(t *testing.T, r *Rig, count int, size uint64) *cache {
	c := &cache{a: r.Allocator}
	for range count {
		c.buffers = append(c.buffers, Must(r.Allocator.CreateBuffer(sized(size)))(t))
	}
	t.Cleanup(func() { Check(t, r.Allocator.DestroyBuffers(c.buffers)) })
	return c
}

func (c *cache) relieve(vma.Shortage) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.buffers) == 0 {
		return false
	}
	first := c.buffers[0]
	c.buffers = c.buffers[1:]
	return c.a.Destroy(first) == nil
}

func TestReliefGoesByRankAndStopsWhenThereIsRoom(t *testing.T) {
	r := Allocator(t, Card(64*mib), vma.Config{})
	var calls []string
	caches := map[vma.Rank]*cache{vma.RankCaches: newCache(t, r, 4, 8*mib), vma.RankIdle: newCache(t, r, 2, 8*mib), vma.RankStreamed: {}}
	for rank, c := range caches {
		r.Allocator.AddRelief(rank, func(s vma.Shortage) bool {
			calls = append(calls, fmt.Sprintf("%d: heap %d, %d MiB", rank, s.Heap, s.Bytes/mib))
			return c.relieve(s)
		})
	}
	newBuffer(t, r, sized(16*mib))
	Equal(t, "calls while there is room", calls, nil)
	Equal(t, "heap", memoryOf(t, r, newBuffer(t, r, sized(24*mib))).Heap, 0)
	Equal(t, "calls", calls, []string{
		"2: heap 0, 24 MiB", "2: heap 0, 48 MiB", "2: heap 0, 96 MiB", "3: heap 0, 24 MiB", "4: heap 0, 24 MiB",
	})
	Equal(t, "left in the engine's cache", len(caches[vma.RankCaches].buffers), 3)
}

func TestEveryKindOfAllocationGetsRelief(t *testing.T) {
	for name, create := range map[string]func(*testing.T, *Rig){
		"image": func(t *testing.T, r *Rig) { keep(t, r, Must(r.Allocator.CreateImage(picture(2048, 2048)))(t)) },
		"batch": func(t *testing.T, r *Rig) {
			for _, h := range Must(r.Allocator.CreateBuffers(nil, []vma.BufferDesc{small("first"), sized(16 * mib)}))(t) {
				keep(t, r, h)
			}
		},
		"raw": func(t *testing.T, r *Rig) {
			keep(t, r, Must(r.Allocator.Allocate(vma.AllocationDesc{Name: "raw", Requirements: vma.Requirements{Size: 16 * mib, MemoryTypes: 3}}))(t))
		},
		"pool": func(t *testing.T, r *Rig) {
			pool := Must(r.Allocator.CreatePool(vma.PoolDesc{Name: "pool", BlockSize: 8 * mib, MinBlocks: 1}))(t)
			t.Cleanup(func() { Check(t, r.Allocator.DestroyPool(pool)) })
			for range 2 {
				newBuffer(t, r, with(sized(8*mib), func(d *vma.BufferDesc) { d.Placement.Pool = pool }))
			}
		},
		"page": func(t *testing.T, r *Rig) {
			pages := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, PageSize: 16 * mib}))(t)
			id, _, err := pages.Alloc(1, 0)
			Check(t, err)
			t.Cleanup(func() { Check(t, errors.Join(pages.Free(id), pages.Close())) })
		},
	} {
		for _, gpu := range []string{"nvidia-rebar", "intel-integrated"} {
			t.Run(name+" on "+gpu, func(t *testing.T) {
				profile := simgpu.Named(gpu)
				profile.Heaps[0].Size = 64 * mib
				r := Allocator(t, profile, vma.Config{})
				c := newCache(t, r, 8, 8*mib)
				r.Allocator.AddRelief(vma.RankCaches, c.relieve)
				create(t, r)
				Equal(t, "spilled", r.Allocator.Stats().SpilledBytes, 0)
				if left := len(c.buffers); left < 5 || left > 6 {
					t.Errorf("%d of 8 buffers are left, after 16 MiB were wanted", left)
				}
			})
		}
	}
}

func TestEmptyPagesAndBlocksGiveWay(t *testing.T) {
	r := Allocator(t, Card(64*mib), vma.Config{})
	pages := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, PageSize: 4 * mib, Unshared: true}))(t)
	defer pages.Close()
	id, _, err := pages.Alloc(1, 0)
	Check(t, errors.Join(err, pages.Free(id)))
	Check(t, r.Allocator.Destroy(Must(r.Allocator.CreateBuffer(mapped(vma.CPUToGPU, 2*mib)))(t)))
	attachment := with(picture(256, 256), func(d *vma.ImageDesc) { d.Usage = vma.ImageColorAttachment })
	Check(t, r.Allocator.Destroy(Must(r.Allocator.CreateImage(attachment))(t)))
	blocks := 2
	if r.Device.Vulkan.Features.Has(vma.MemoryPriority) {
		blocks++ // the attachment's priority kept it apart
	}
	Equal(t, "blocks that hold nothing of use", r.GPU.Live()["memory"], blocks)

	var all vma.Buffer
	Check(t, Background(t, func() (err error) { all, err = r.Allocator.CreateBuffer(sized(64 * mib)); return })())
	Equal(t, "heap", memoryOf(t, r, keep(t, r, all)).Heap, 0)
}

func TestAReliefMayAllocateAndRemoveItself(t *testing.T) {
	r := Allocator(t, Card(16*mib), vma.Config{})
	newBuffer(t, r, sized(16*mib))
	calls := 0
	var remove func()
	remove = r.Allocator.AddRelief(vma.RankCaches, func(vma.Shortage) bool {
		if calls++; calls == 2 {
			remove()
		}
		Equal(t, "heap inside", memoryOf(t, r, newBuffer(t, r, sized(mib))).Heap, 1)
		return true
	})
	for range 2 {
		Equal(t, "heap", memoryOf(t, r, newBuffer(t, r, sized(mib))).Heap, 1)
	}
	Equal(t, "calls", calls, 2)
}

func TestTwoGoroutinesGetTheSameReliefAtOnce(t *testing.T) {
	r := Allocator(t, Card(16*mib), vma.Config{})
	c := newCache(t, r, 2, 8*mib)
	var both sync.WaitGroup
	both.Add(2)
	r.Allocator.AddRelief(vma.RankCaches, func(s vma.Shortage) bool {
		both.Done()
		both.Wait()
		return c.relieve(s)
	})
	var made [2]vma.Buffer
	first := Background(t, func() (err error) { made[0], err = r.Allocator.CreateBuffer(sized(8 * mib)); return })
	second := Background(t, func() (err error) { made[1], err = r.Allocator.CreateBuffer(sized(8 * mib)); return })
	Check(t, errors.Join(first(), second()))
	for _, h := range made {
		Equal(t, "heap", memoryOf(t, r, keep(t, r, h)).Heap, 0)
	}
}

func TestWhatReliefCannotHelpCostsNoCache(t *testing.T) {
	r := Allocator(t, Card(64*mib), vma.Config{})
	c := newCache(t, r, 2, 8*mib)
	r.Allocator.AddRelief(vma.RankIdle, c.relieve)
	pool := Must(r.Allocator.CreatePool(vma.PoolDesc{Name: "full", BlockSize: mib, MaxBlocks: 1}))(t)
	t.Cleanup(func() { Check(t, r.Allocator.DestroyPool(pool)) })
	newBuffer(t, r, with(sized(mib), func(d *vma.BufferDesc) { d.Placement.Pool = pool }))
	for _, where := range []vma.Placement{{Pool: pool}, {NoNewBlock: true}} {
		WantError(t, Err(r.Allocator.CreateBuffer(with(sized(mib), func(d *vma.BufferDesc) { d.Placement = where }))), vma.ErrOutOfMemory)
	}
	Equal(t, "heap of more than the card", memoryOf(t, r, newBuffer(t, r, sized(65*mib))).Heap, 1)
	Equal(t, "cached", len(c.buffers), 2)
}

func TestSpilledBytesAreCounted(t *testing.T) {
	r := Allocator(t, Card(16*mib), vma.Config{})
	a := r.Allocator
	home := newBuffer(t, r, sized(16*mib))
	newBuffer(t, r, mapped(vma.Staging, mib))
	buffer, image := Must(a.CreateBuffer(sized(3*mib)))(t), Must(a.CreateImage(picture(512, 512)))(t)
	Equal(t, "spilled", []bool{Must(a.Buffer(home))(t).Spilled, Must(a.Buffer(buffer))(t).Spilled, Must(a.Image(image))(t).Spilled}, []bool{false, true, true})
	budgets := a.AppendBudgets(nil)
	Equal(t, "bytes", []uint64{a.Stats().SpilledBytes, budgets[0].SpilledBytes, budgets[1].SpilledBytes}, []uint64{4 * mib, 4 * mib, 0})
	Check(t, errors.Join(a.Destroy(buffer), a.Destroy(image)))
	Equal(t, "bytes afterwards", a.Stats().SpilledBytes, 0)
}
