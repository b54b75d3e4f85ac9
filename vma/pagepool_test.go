package vma_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/seeded"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func newPages(t *testing.T, r *Rig, pageSize uint64) *vma.PagePool {
	p := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{
		Name: "pages", Memory: vma.CPUToGPU, PageSize: pageSize, Usage: vma.BufferUniform | vma.BufferDeviceAddress | vma.BufferTransferSrc,
	}))(t)
	t.Cleanup(func() { Check(t, p.Close()) })
	return p
}

func alloc(t *testing.T, p *vma.PagePool, size uint64) (vma.Range, vma.RangeInfo) {
	t.Helper()
	h, info, err := p.Alloc(size, 0)
	Check(t, err)
	return h, info
}

func TestFiveThousandRangesShareOneDeviceMemory(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Allocator(t, profile, vma.Config{})
		p := newPages(t, r, 0)
		var ranges []vma.Range
		var want []byte
		var last vma.RangeInfo
		for i := range 5000 {
			var h vma.Range
			h, last = alloc(t, p, 1024)
			data := Pattern(1024, i)
			copy(last.Bytes, data)
			ranges, want = append(ranges, h), append(want, data...)
		}
		Equal(t, "VkDeviceMemory objects", r.GPU.Live()["memory"], 1)
		page := Must(r.Allocator.Buffer(last.Page))(t)
		Equal(t, "page size", page.Size, 64<<20)
		Equal(t, "address", last.Address, page.Address+4999*1024)
		Equal(t, "resolved", Must(p.Range(ranges[4999]))(t), last)
		Check(t, r.Allocator.Flush(last.Page, 0, 5000*1024))
		Equal(t, "bytes on the GPU", r.WithLoop(frame.Config{}).ReadBuffer(last.Page, 0, 5000*1024), want)
		for _, h := range ranges {
			Check(t, p.Free(h))
		}
	})
}

func TestRangesCostNoCgoCallAndNoAllocation(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	p := newPages(t, r, 0)
	cycle := func() {
		first, _, _ := p.Alloc(100, 256)
		second, _, _ := p.Alloc(5000, 0)
		retired, _ := p.Retire(second)
		if p.Free(first) != nil || r.Allocator.Reclaim(retired) != nil {
			t.Error("the cycle failed")
		}
	}
	Equal(t, "Go allocations", testing.AllocsPerRun(100, cycle), 0)
	Equal(t, "cgo calls", cgoCalls(cycle), 0)
}

func TestPagesMoveBetweenTheLists(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	p := newPages(t, r, 4096)
	expect := func(open, full, empty int) {
		t.Helper()
		s := p.Stats()
		Equal(t, "open, full and empty pages", []int{s.OpenPages, s.FullPages, s.EmptyPages}, []int{open, full, empty})
		Equal(t, "buffers", r.GPU.Live()["buffer"], open+full+empty)
	}
	a, _ := alloc(t, p, 1024)
	expect(1, 0, 0)
	b, _ := alloc(t, p, 3072)
	expect(0, 1, 0)
	c, _ := alloc(t, p, 4096)
	huge, info := alloc(t, p, 10000)
	expect(0, 3, 0)
	WantError(t, r.Allocator.Destroy(info.Page), vma.ErrInUse, "page pool")
	Check(t, p.Free(huge))
	Check(t, p.Free(a))
	expect(1, 1, 0)
	Check(t, p.Free(b))
	retired := Must(p.Retire(c))(t)
	expect(0, 1, 1)
	Check(t, r.Allocator.Reclaim(retired))
	expect(0, 0, 2)
	p.Trim(1)
	expect(0, 0, 1)
	p.Trim(0)
	expect(0, 0, 0)

	// The pages' numbers are used again, and the old handles stay stale.
	fresh, _ := alloc(t, p, 4096)
	for _, h := range []vma.Range{0, a, b, c, huge, math.MaxUint64} {
		WantError(t, p.Free(h), vma.ErrStale, `"pages"`)
		WantError(t, Err(p.Range(h)), vma.ErrStale)
		WantError(t, Err(p.Retire(h)), vma.ErrStale)
	}
	WantError(t, r.Allocator.Reclaim(retired), vma.ErrStale)
	Check(t, p.Free(fresh))
}

func TestARangeSlotAtTheLastGenerationIsRetired(t *testing.T) {
	p := newPages(t, Allocator(t, simgpu.Lavapipe(), vma.Config{}), 4096)
	p.StartNearLastGeneration(2)
	var slots []uint32
	for range 5 {
		h, _ := alloc(t, p, 64)
		Check(t, p.Free(h))
		slots = append(slots, h.Slot())
	}
	Equal(t, "slots", slots, []uint32{0, 0, 1, 1, 2})
}

func TestAPagePoolRefusesBadRequestsAndUseAfterClose(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	WantError(t, Err(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "no usage"})), vma.ErrInvalid)
	p := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferIndex, PageSize: 4096}))(t)
	for _, bad := range [][2]uint64{{0, 0}, {math.MaxUint64, 0}, {8, 3}} {
		_, _, err := p.Alloc(bad[0], bad[1])
		WantError(t, err, vma.ErrInvalid)
	}
	h, _ := alloc(t, p, 8)
	WantError(t, r.Allocator.Close(), vma.ErrLeak, `"pages page 0"`)
	_, _, err := p.Alloc(8, 0)
	WantError(t, err, vma.ErrClosed)
	WantError(t, p.Free(h), vma.ErrClosed)
	WantError(t, p.Close(), vma.ErrLeak)
	Check(t, p.Close())
}

func TestAPagePoolAgainstAListOfRanges(t *testing.T) {
	r := Allocator(t, simgpu.Named("nvidia-no-rebar"), vma.Config{})
	const pageSize, granule = 16 << 10, 256
	type entry struct {
		h    vma.Range
		info vma.RangeInfo
	}
	seeded.Check(t, func(t *rapid.T) {
		check := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		p, err := r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "model", Usage: vma.BufferUniform, PageSize: pageSize})
		check(err)
		defer p.Close()
		var live []entry
		t.Repeat(map[string]func(*rapid.T){
			"alloc": func(t *rapid.T) {
				size, alignment := rapid.Uint64Range(1, pageSize+2000).Draw(t, "size"), uint64(1)<<rapid.IntRange(0, 12).Draw(t, "log")
				h, info, err := p.Alloc(size, alignment)
				check(err)
				page, err := r.Allocator.Buffer(info.Page)
				if check(err); info.Size != size || info.Offset%max(alignment, granule) != 0 || info.Offset+size > page.Size {
					t.Fatalf("%d bytes at %d", info.Size, info.Offset)
				}
				for _, e := range live {
					if e.info.Page == info.Page && e.info.Offset < info.Offset+size && info.Offset < e.info.Offset+e.info.Size {
						t.Fatalf("offset %d overlaps the range at %d", info.Offset, e.info.Offset)
					}
				}
				live = append(live, entry{h, info})
			},
			"free": func(t *rapid.T) {
				if i := rapid.IntRange(0, 20).Draw(t, "which"); i < len(live) {
					check(p.Free(live[i].h))
					live = slices.Delete(live, i, i+1)
				}
			},
			"trim": func(t *rapid.T) { p.Trim(rapid.IntRange(0, 1).Draw(t, "keep")) },
			"": func(t *rapid.T) {
				var used uint64
				for _, e := range live {
					used += (e.info.Size + granule - 1) / granule * granule
				}
				if s := p.Stats(); s.AllocationBytes != used || s.Allocations != len(live) {
					t.Fatalf("%+v, want %d bytes in %d ranges", s, used, len(live))
				}
			},
		})
		for _, e := range live {
			check(p.Free(e.h))
		}
		if s := p.Stats(); s.EmptyPages != s.Blocks || s.FreeRanges != s.Blocks {
			t.Fatalf("free neighbours did not merge: %+v", s)
		}
	})
}
