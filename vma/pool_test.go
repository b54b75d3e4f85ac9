package vma_test

import (
	"math"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func inPool(pool vma.Pool, size uint64) vma.BufferDesc {
	return with(mapped(vma.GPUOnly, size), func(d *vma.BufferDesc) { d.Placement.Pool = pool })
}

func TestACustomPoolKeepsToItsBlocks(t *testing.T) {
	r := Allocator(t, simgpu.Named("nvidia-rebar"), vma.Config{})
	a := r.Allocator
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "uploads", Memory: vma.Staging, BlockSize: 4096, MinBlocks: 1, MaxBlocks: 2}))(t)
	Equal(t, "blocks at first", Must(a.PoolStats(pool))(t).Blocks, 1)
	first, second := Must(a.CreateBuffer(inPool(pool, 4096)))(t), Must(a.CreateBuffer(inPool(pool, 1024)))(t)
	Check(t, a.Write(first, 0, []byte("mapped like its pool")))
	WantError(t, Err(a.CreateBuffer(inPool(pool, 4096))), vma.ErrOutOfMemory)
	Equal(t, "stats", Must(a.PoolStats(pool))(t), vma.MemoryStats{
		Blocks: 2, Allocations: 2, BlockBytes: 8192, AllocationBytes: 5120, FreeRanges: 1, LargestFreeRange: 3072,
	})
	WantError(t, Err(a.CreateBuffer(with(inPool(pool, 64), func(d *vma.BufferDesc) { d.Placement.Dedicated = true }))), vma.ErrInvalid, "fixed block size")

	Check(t, a.Destroy(first))
	retired := Must(a.Retire(second))(t)
	WantError(t, a.DestroyPool(pool), vma.ErrInUse, `"uploads"`)
	Check(t, a.Reclaim(retired))
	Check(t, a.DestroyPool(pool))
	WantError(t, a.DestroyPool(pool), vma.ErrStale)

	for _, bad := range []vma.PoolDesc{{MinBlocks: 3, MaxBlocks: 2}, {MaxBlocks: -1}, {BlockSize: math.MaxUint64}, {Memory: 9}} {
		bad.Name = "bad"
		WantError(t, Err(a.CreatePool(bad)), vma.ErrInvalid)
	}
}

func TestAPoolRefusesWhatItsMemoryTypeCannotHold(t *testing.T) {
	profile := simgpu.Named("nvidia-rebar")
	profile.Types[2].Accepts = simgpu.LinearOnly
	r := Allocator(t, profile, vma.Config{})
	a := r.Allocator
	host, local := Must(a.CreatePool(vma.PoolDesc{Name: "host", Memory: vma.Staging}))(t), Must(a.CreatePool(vma.PoolDesc{Name: "local"}))(t)
	WantError(t, Err(a.CreateImage(with(picture(4, 4), func(d *vma.ImageDesc) { d.Placement.Pool = host }))), vma.ErrUnsupported, "memory type 2")
	WantError(t, Err(a.CreateBuffer(with(inPool(local, 64), func(d *vma.BufferDesc) { d.Memory = vma.Staging }))), vma.ErrInvalid, "GPUOnly")
	Check(t, a.DestroyPool(host))
	Check(t, a.DestroyPool(local))
}

func TestALinearPoolIsARing(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "ring", Linear: true, BlockSize: 4096, MaxBlocks: 1}))(t)
	var live []vma.Buffer
	var offsets []uint64
	for range 6 {
		if live = append(live, Must(a.CreateBuffer(inPool(pool, 1024)))(t)); len(live) > 2 {
			Check(t, a.Destroy(live[0]))
			live = live[1:]
		}
		offsets = append(offsets, memoryOf(t, r, live[len(live)-1]).Offset)
	}
	Equal(t, "offsets", offsets, []uint64{0, 1024, 2048, 3072, 0, 1024})
	Check(t, a.DestroyBuffers(live))
	Check(t, a.DestroyPool(pool))
}

func TestAliasesTakeTurnsInOneAllocation(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Loop(t, profile, frame.Config{})
		a := r.Allocator
		descs := []vma.ImageDesc{picture(32, 32), picture(64, 8)}
		needs := vma.Requirements{MemoryTypes: math.MaxUint32}
		for i := range descs {
			descs[i].Usage = vma.ImageColorAttachment | vma.ImageTransferSrc | vma.ImageTransferDst
			needs = needs.Union(Must(a.ImageRequirements(descs[i]))(t))
		}
		raw := keep(t, r, Must(a.Allocate(vma.AllocationDesc{Name: "transient", Requirements: needs}))(t))
		place := Must(a.Allocation(raw))(t)
		var images []vma.Image
		for _, desc := range descs {
			desc.Placement.Alias = raw
			images = append(images, keep(t, r, Must(a.CreateImage(desc))(t)))
			memory, _ := r.GPU.MemoryOf(Raw(Must(a.Image(images[len(images)-1]))(t).Image))
			Equal(t, "place", [2]uint64{memory.Handle, memory.Offset}, [2]uint64{Raw(place.Memory), place.Offset})
		}
		for turn := range 4 {
			image, data := images[turn%2], Pattern(descs[turn%2].Width*descs[turn%2].Height*4, turn)
			r.Immediate(func(x frame.Transfer) error {
				Check(t, x.Discard(image))
				return x.UploadImage(image, data, frame.ColorAttachment)
			})
			Equal(t, "pixels", r.ReadImage(image, frame.Region{}), data)
		}

		WantError(t, a.Destroy(raw), vma.ErrInUse, "2 aliases")
		alias := func(size, offset uint64, memory vma.MemoryUsage) error {
			return Err(a.CreateBuffer(with(mapped(memory, size), func(d *vma.BufferDesc) { d.Placement = vma.Placement{Alias: raw, AliasOffset: offset} })))
		}
		WantError(t, alias(needs.Size+1, 0, vma.GPUOnly), vma.ErrInvalid, "do not fit")
		WantError(t, alias(64, math.MaxUint64, vma.GPUOnly), vma.ErrInvalid, "do not fit")
		WantError(t, alias(64, 1, vma.GPUOnly), vma.ErrInvalid, "not aligned")
		WantError(t, alias(64, 0, vma.Staging), vma.ErrInvalid, "not mapped")
	})
}

func TestAVirtualBlockHandsOutOffsets(t *testing.T) {
	WantError(t, Err(vma.NewVirtualBlock(0)), vma.ErrInvalid)
	b := Must(vma.NewVirtualBlock(1000))(t)
	alloc := func(size, alignment, want uint64) vma.VirtualRange {
		h, offset, err := b.Alloc(size, alignment)
		Check(t, err)
		Equal(t, "offset", offset, want)
		return h
	}
	first, second := alloc(10, 0, 0), alloc(100, 64, 64)
	for size, want := range map[uint64]error{0: vma.ErrInvalid, 900: vma.ErrOutOfMemory, math.MaxUint64: vma.ErrOutOfMemory} {
		_, _, err := b.Alloc(size, 0)
		WantError(t, err, want)
	}
	Check(t, b.Free(first))
	WantError(t, b.Free(first), vma.ErrStale)
	offset, size, err := b.Range(second)
	Check(t, err)
	Equal(t, "range", [2]uint64{offset, size}, [2]uint64{64, 100})
	Equal(t, "stats", b.Stats(), vma.MemoryStats{Blocks: 1, Allocations: 1, BlockBytes: 1000, AllocationBytes: 100, FreeRanges: 2, LargestFreeRange: 836})
	b.Clear()
	WantError(t, b.Free(second), vma.ErrStale)
	alloc(1000, 0, 0)
}

func TestAVirtualBlockAlignsAsFarAsItReaches(t *testing.T) {
	b := Must(vma.NewVirtualBlock(1 << 62))(t)
	for _, c := range []struct {
		size, alignment, offset uint64
		err                     error
	}{
		{1, 1 << 62, 0, nil}, {1, 1 << 33, 1 << 33, nil}, {1 << 61, 1 << 61, 1 << 61, nil},
		{1 << 62, 1 << 62, 0, vma.ErrOutOfMemory}, {1, 1 << 62, 0, vma.ErrOutOfMemory}, {1, 1 << 63, 0, vma.ErrInvalid}, {1, 3, 0, vma.ErrInvalid},
	} {
		_, offset, err := b.Alloc(c.size, c.alignment)
		if c.err != nil {
			WantError(t, err, c.err)
			continue
		}
		Check(t, err)
		Equal(t, "offset", offset, c.offset)
	}
}

func TestAVirtualBlockFindsTheOneGapThatFits(t *testing.T) {
	b := Must(vma.NewVirtualBlock(2021))(t)
	var ranges []vma.VirtualRange
	for _, size := range []uint64{1020, 1, 1000} {
		h, _, err := b.Alloc(size, 0)
		Check(t, err)
		ranges = append(ranges, h)
	}
	Check(t, b.Free(ranges[0]))
	Check(t, b.Free(ranges[2])) // of the same size class, and now first in it
	_, offset, err := b.Alloc(1020, 0)
	Check(t, err)
	Equal(t, "offset", offset, 0)
}

func TestRawMemoryOutlastsARetiredAlias(t *testing.T) {
	a := Allocator(t, simgpu.Lavapipe(), vma.Config{}).Allocator
	raw := Must(a.Allocate(vma.AllocationDesc{Name: "raw", Requirements: Must(a.BufferRequirements(small("alias")))(t)}))(t)
	alias := Must(a.Retire(Must(a.CreateBuffer(with(small("alias"), func(d *vma.BufferDesc) { d.Placement.Alias = raw })))(t)))(t)
	WantError(t, a.Destroy(raw), vma.ErrInUse, "wait for the GPU")
	Check(t, a.Reclaim(alias))
	Check(t, a.Destroy(raw))
}

func TestPagesInAMappedPoolKeepToTheAtom(t *testing.T) {
	a := Allocator(t, NonCoherent(), vma.Config{}).Allocator
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "mapped", Memory: vma.GPUToCPU}))(t)
	pages := Must(a.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferIndex, PageSize: 4096, Placement: vma.Placement{Pool: pool}}))(t)
	alloc(t, pages, 1)
	_, second := alloc(t, pages, 1)
	Equal(t, "offset", second.Offset, 256)
	WantError(t, pages.Close(), vma.ErrLeak)
	Check(t, a.DestroyPool(pool))
}

func TestAShortageNamesTheRuleThatCausedIt(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{HeapLimits: []uint64{32 << 20}})
	a := r.Allocator
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "tight", BlockSize: 4096, MaxBlocks: 1}))(t)
	WantError(t, Err(a.CreateBuffer(inPool(pool, 8192))), vma.ErrOutOfMemory, `larger than the blocks of pool "tight" (4 KiB)`)
	all := Must(a.CreateBuffer(inPool(pool, 4096)))(t)
	WantError(t, Err(a.CreateBuffer(inPool(pool, 64))), vma.ErrOutOfMemory, `pool "tight" is full at its limit of 1 blocks`)
	Check(t, a.Destroy(all))
	Check(t, a.DestroyPool(pool))

	for cause, where := range map[string]vma.Placement{"NoNewBlock is set": {NoNewBlock: true}, "within the budget": {WithinBudget: true}} {
		desc := vma.BufferDesc{Name: "large", Size: 40 << 20, Usage: vma.BufferVertex, Placement: where}
		WantError(t, Err(a.CreateBuffer(desc)), vma.ErrOutOfMemory, cause)
	}
}
