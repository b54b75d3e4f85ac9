package vma_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// resolvers returns a function that resolves one handle of each kind.
func resolvers(t *testing.T, r *Rig, pages *vma.PagePool) func() error {
	a := r.Allocator
	buffer, image := newBuffer(t, r, small("resolved")), keep(t, r, Must(a.CreateImage(picture(4, 4)))(t))
	view := Must(a.CreateView(vma.ViewDesc{Name: "view", Image: image}))(t)
	sampler := keep(t, r, Must(a.CreateSampler(vma.SamplerDesc{Name: "sampler"}))(t))
	raw := keep(t, r, Must(a.Allocate(vma.AllocationDesc{Name: "raw", Requirements: vma.Requirements{Size: 256, MemoryTypes: 3}}))(t))
	id, _, err := pages.Alloc(16, 0)
	Check(t, err)
	t.Cleanup(func() { Check(t, pages.Free(id)) })
	return func() error {
		return errors.Join(Err(a.Buffer(buffer)), Err(a.Image(image)), Err(a.View(view)), Err(a.Sampler(sampler)), Err(a.Allocation(raw)), Err(pages.Range(id)))
	}
}

func sharedPages(t *testing.T, r *Rig) *vma.PagePool {
	pages := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, PageSize: mib}))(t)
	t.Cleanup(func() { Check(t, pages.Close()) })
	return pages
}

func TestResolvingTakesNoLock(t *testing.T) {
	r := Allocator(t, Card(256*mib), vma.Config{})
	pages := sharedPages(t, r)
	resolve := resolvers(t, r, pages)
	defer r.Allocator.LockAll(pages)()
	Check(t, Background(t, resolve)())
}

func TestNoCallWaitsForAnothersDriverCall(t *testing.T) {
	for name, c := range map[string]struct {
		function string
		slow     func(*vma.Allocator, *vma.PagePool) error
	}{
		"allocating": {"vkAllocateMemory", churnLarge},
		"freeing":    {"vkFreeMemory", churnLarge},
		"mapping new memory": {"vkMapMemory", func(a *vma.Allocator, _ *vma.PagePool) error {
			h, err := a.CreateBuffers(nil, []vma.BufferDesc{mapped(vma.CPUToGPU, 40*mib)})
			return errors.Join(err, a.DestroyBuffers(h))
		}},
		"mapping a block": {"vkMapMemory", churnMixed},
		"a new page":      {"vkAllocateMemory", churnPage},
		"an old one":      {"vkFreeMemory", churnPage},
		"a pool": {"vkAllocateMemory", func(a *vma.Allocator, _ *vma.PagePool) error {
			pool, err := a.CreatePool(vma.PoolDesc{Name: "pool", MinBlocks: 1})
			return errors.Join(err, a.DestroyPool(pool))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r := Allocator(t, Card(256*mib), vma.Config{})
			a, pages := r.Allocator, sharedPages(t, r)
			r.GPU.StallNext(c.function)
			slow := Background(t, func() error { return c.slow(a, pages) })
			Until(t, "the driver stalls", r.GPU.Stalled)
			Check(t, Background(t, func() error {
				a.AppendBudgets(nil)
				pages.Age()
				return errors.Join(churnLarge(a, nil), churnPage(a, pages), churnMixed(a, nil))
			})())
			r.GPU.Unstall()
			Check(t, slow())
		})
	}
}

func churnLarge(a *vma.Allocator, _ *vma.PagePool) error {
	h, err := a.CreateBuffer(sized(40 * mib))
	return errors.Join(err, a.Destroy(h))
}

// churnMixed puts a mapped buffer in a block that was made for an unmapped one.
func churnMixed(a *vma.Allocator, _ *vma.PagePool) error {
	first, err := a.CreateBuffer(with(small("unmapped"), func(d *vma.BufferDesc) { d.Placement.Required = simgpu.HostVisible }))
	second, err2 := a.CreateBuffer(mapped(vma.CPUToGPU, 256))
	return errors.Join(err, err2, a.Write(second, 0, []byte("data")), a.Destroy(first), a.Destroy(second))
}

func churnPage(_ *vma.Allocator, pages *vma.PagePool) error {
	id, _, err := pages.Alloc(40*mib, 0)
	return errors.Join(err, pages.Free(id))
}

func TestALargeCopyHoldsItsBufferAndNoLock(t *testing.T) {
	r := Allocator(t, NonCoherent(), vma.Config{})
	a := r.Allocator
	h := Must(a.CreateBuffer(with(mapped(vma.Staging, mib), func(d *vma.BufferDesc) { d.Placement.Dedicated = true })))(t)
	object := Raw(Must(a.Buffer(h))(t).Buffer)
	r.GPU.StallNext("vkFlushMappedMemoryRanges")
	write := Background(t, func() error { return a.Write(h, 0, make([]byte, mib)) })
	Until(t, "the write stalls", r.GPU.Stalled)
	Check(t, Background(t, func() error { return a.Destroy(h) })())
	WantError(t, Err(a.Buffer(h)), vma.ErrStale)
	Equal(t, "alive under the copy", r.GPU.Alive(object), true)
	r.GPU.Unstall()
	Check(t, write())
	Equal(t, "alive afterwards", r.GPU.Alive(object), false)
}

func TestAPoolKeepsToMaxBlocksWhileItGrows(t *testing.T) {
	r := Allocator(t, Card(256*mib), vma.Config{})
	a := r.Allocator
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "pool", BlockSize: mib, MaxBlocks: 1}))(t)
	t.Cleanup(func() { Check(t, a.DestroyPool(pool)) })
	desc := with(small("pooled"), func(d *vma.BufferDesc) { d.Placement.Pool = pool })
	var made [2]vma.Buffer
	r.GPU.StallNext("vkAllocateMemory")
	first := Background(t, func() (err error) { made[0], err = a.CreateBuffer(desc); return })
	Until(t, "the driver stalls", r.GPU.Stalled)
	WantError(t, a.DestroyPool(pool), vma.ErrInUse)
	destroyed := r.GPU.Count("vkDestroyBuffer")
	second := Background(t, func() (err error) { made[1], err = a.CreateBuffer(desc); return })
	Until(t, "the second has tried", func() bool { return r.GPU.Count("vkDestroyBuffer") > destroyed })
	r.GPU.Unstall()
	Check(t, errors.Join(first(), second()))
	Equal(t, "block", memoryOf(t, r, keep(t, r, made[0])).Handle, memoryOf(t, r, keep(t, r, made[1])).Handle)
}

func TestOnlyAPoolsLastBlockIsWaitedFor(t *testing.T) {
	r := Allocator(t, Card(256*mib), vma.Config{})
	a := r.Allocator
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "pool", BlockSize: mib, MaxBlocks: 2}))(t)
	t.Cleanup(func() { Check(t, a.DestroyPool(pool)) })
	desc := with(sized(mib), func(d *vma.BufferDesc) { d.Placement.Pool = pool })
	var made [2]vma.Buffer
	r.GPU.StallNext("vkAllocateMemory")
	defer r.GPU.Unstall()
	first := Background(t, func() (err error) { made[0], err = a.CreateBuffer(desc); return })
	Until(t, "the driver stalls", r.GPU.Stalled)
	Check(t, Background(t, func() (err error) { made[1], err = a.CreateBuffer(desc); return })())
	destroyed := r.GPU.Count("vkDestroyBuffer")
	third := Background(t, func() error { return Err(a.CreateBuffer(desc)) })
	Until(t, "the third has tried", func() bool { return r.GPU.Count("vkDestroyBuffer") > destroyed })
	r.GPU.Unstall()
	Check(t, first())
	WantError(t, third(), vma.ErrOutOfMemory)
	Equal(t, "blocks", Must(a.PoolStats(pool))(t).Blocks, 2)
	Check(t, a.DestroyBuffers(made[:]))
}

// stallAFree returns once another goroutine is in the driver, freeing such a buffer.
func stallAFree(t *testing.T, r *Rig, desc vma.BufferDesc) (finish func()) {
	desc.Placement.Dedicated = true
	h := Must(r.Allocator.CreateBuffer(desc))(t)
	r.GPU.StallNext("vkFreeMemory")
	t.Cleanup(r.GPU.Unstall)
	result := Background(t, func() error { return r.Allocator.Destroy(h) })
	Until(t, "the driver stalls", r.GPU.Stalled)
	return func() {
		r.GPU.Unstall()
		Check(t, result())
	}
}

func TestAShortageWaitsForAFreeOnlyIfItMust(t *testing.T) {
	page := func(t *testing.T, r *Rig, where vma.Placement) func() (bool, error) {
		pages := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, PageSize: mib, Recycle: true, Placement: where}))(t)
		t.Cleanup(func() { Check(t, pages.Close()) })
		return func() (bool, error) {
			id, info, err := pages.Alloc(40*mib, 0)
			return info.Spilled, errors.Join(err, pages.Free(id))
		}
	}
	buffer := func(r *Rig, desc vma.BufferDesc) func() (bool, error) {
		return func() (bool, error) {
			h, err := r.Allocator.CreateBuffer(desc)
			info, _ := r.Allocator.Buffer(h)
			return info.Spilled, errors.Join(err, r.Allocator.Destroy(h))
		}
	}
	for name, c := range map[string]struct {
		freed  vma.BufferDesc
		create func(*testing.T, *Rig) func() (spilled bool, _ error)
		waits  bool
	}{
		"in another heap": {mapped(vma.Staging, mib), func(_ *testing.T, r *Rig) func() (bool, error) {
			r.GPU.SetExternalUsage(0, 64*mib)
			return buffer(r, sized(40*mib))
		}, false},
		"a frame's page": {sized(40 * mib), func(t *testing.T, r *Rig) func() (bool, error) { return page(t, r, vma.Placement{}) }, false},
		"a page that cannot spill": {sized(40 * mib), func(t *testing.T, r *Rig) func() (bool, error) {
			return page(t, r, vma.Placement{Required: simgpu.DeviceLocal})
		}, true},
		"what is movable": {sized(40 * mib), func(_ *testing.T, r *Rig) func() (bool, error) {
			return buffer(r, with(sized(40*mib), func(d *vma.BufferDesc) { d.Movable = true }))
		}, false},
		"what cannot come back": {sized(40 * mib), func(_ *testing.T, r *Rig) func() (bool, error) { return buffer(r, sized(40*mib)) }, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := Allocator(t, Card(64*mib), vma.Config{})
			create := c.create(t, r)
			finish := stallAFree(t, r, c.freed)
			var spilled bool
			asked := r.GPU.Count("vkAllocateMemory")
			result := Background(t, func() (err error) { spilled, err = create(); return })
			if c.waits {
				Until(t, "it has tried", func() bool { return r.GPU.Count("vkAllocateMemory") > asked+1 })
				finish()
			} else {
				defer finish()
			}
			Check(t, result())
			Equal(t, "spilled", spilled, !c.waits)
		})
	}
}

func TestCloseWaitsForAnAllocationUnderWay(t *testing.T) {
	r := Allocator(t, Card(256*mib), vma.Config{})
	a := r.Allocator
	r.GPU.StallNext("vkAllocateMemory")
	create := Background(t, func() error { return Err(a.CreateBuffer(small("late"))) })
	Until(t, "the driver stalls", r.GPU.Stalled)
	closed := Background(t, a.Close)
	Until(t, "it is closing", func() bool { return errors.Is(Err(a.Buffer(0)), vma.ErrClosed) })
	r.GPU.Unstall()
	Check(t, create())
	WantError(t, closed(), vma.ErrLeak, "late")
}

func TestAPinOutlastsItsHandleAndHoldsItsParent(t *testing.T) {
	r := Allocator(t, Card(256*mib), vma.Config{})
	a := r.Allocator
	image := Must(a.CreateImage(picture(4, 4)))(t)
	object, view := Raw(Must(a.Image(image))(t).Image), Must(a.CreateView(vma.ViewDesc{Name: "view", Image: image}))(t)
	Must(a.Pin(view))(t)
	Must(a.Pin(image))(t)
	Check(t, a.Reclaim(Must(a.Retire(image))(t)))
	WantError(t, Err(a.Pin(image)), vma.ErrStale)
	a.Unpin(image)
	Equal(t, "alive under its view's pin", r.GPU.Alive(object), true)
	a.Unpin(view)
	a.Unpin(view)
	Equal(t, "alive", r.GPU.Alive(object), false)
}

// Each buffer's size tells its name, so a torn read would show.
func TestGoroutinesShareAShortHeap(t *testing.T) {
	r := Allocator(t, Card(32*mib), vma.Config{})
	a, pages, names := r.Allocator, sharedPages(t, r), [...]string{"even", "an odd one"}
	var slots [24]atomic.Uint64
	destroy := func(h uint64) bool { return h != 0 && a.Destroy(vma.Buffer(h)) == nil }
	a.AddRelief(vma.RankCaches, func(vma.Shortage) bool { return destroy(slots[rand.N(len(slots))].Swap(0)) })
	var results []func() error
	for seed := range uint64(4) {
		results = append(results, Background(t, func() error {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 400 {
				desc := sized(1 + random.Uint64N(1<<(10+random.IntN(14))))
				desc.Name, desc.Placement.Priority = names[desc.Size%2], vma.Priority(random.IntN(4))
				h, err := a.CreateBuffer(desc)
				id, _, err2 := pages.Alloc(desc.Size, 0)
				if err = errors.Join(err, err2, Err(pages.Range(id)), pages.Free(id)); err != nil {
					return err
				}
				destroy(slots[random.IntN(len(slots))].Swap(uint64(h)))
				for i := range slots {
					if info, err := a.Buffer(vma.Buffer(slots[i].Load())); err == nil && info.Name != names[info.Size%2] {
						return errors.New("a torn read")
					}
				}
			}
			return nil
		}))
	}
	for _, result := range results {
		Check(t, result())
	}
	for i := range slots {
		destroy(slots[i].Load())
	}
	pages.Trim(0)
	s := a.Stats()
	Equal(t, "allocations and spilled bytes", []uint64{uint64(s.Total.Allocations), s.SpilledBytes, pages.SpilledBytes()}, []uint64{0, 0, 0})
	Equal(t, "blocks", s.Total.Blocks, r.GPU.Live()["memory"])
}

func BenchmarkResolve(b *testing.B) {
	for _, name := range []string{"alone", "while another creates"} {
		b.Run(name, func(b *testing.B) {
			device := Device(b, Card(256*mib), func(o *renderer.DeviceOptions) { o.Validate = false }).Device
			a := Must(vma.New(device.Vulkan, vma.Config{}))(b)
			defer a.Close()
			live := Must(a.CreateBuffers(nil, slices.Repeat([]vma.BufferDesc{small("live")}, 1000)))(b)
			var stop atomic.Bool
			stop.Store(name == "alone")
			churn := Background(b, func() (err error) {
				for err == nil && !stop.Load() {
					var h vma.Buffer
					if h, err = a.CreateBuffer(small("passing")); err == nil {
						err = a.Destroy(h)
					}
				}
				return err
			})
			for i := 0; b.Loop(); i++ {
				if _, err := a.Buffer(live[i%len(live)]); err != nil {
					b.Fatal(err)
				}
			}
			stop.Store(true)
			Check(b, churn())
		})
	}
}
