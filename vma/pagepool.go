package vma

import (
	"cmp"
	"sync"
	"sync/atomic"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// PagePoolDesc describes a page pool. Name and Usage are required.
type PagePoolDesc struct {
	Name   string
	Usage  BufferUsage
	Memory MemoryUsage
	// PageSize defaults to 64 MiB.
	PageSize uint64
	// Placement applies to each page.
	Placement Placement
	// Unshared spares the lock, for a pool that one goroutine at a time uses.
	// Reclaiming its ranges is a use.
	Unshared bool
	// Recycle keeps a page that is larger than PageSize once it is empty, like
	// any other, for a pool whose owner calls [PagePool.Age].
	Recycle bool
}

// RangeInfo is what a Range stands for.
type RangeInfo struct {
	Buffer       vk.Buffer
	Offset, Size uint64
	// Bytes is the mapping, or nil.
	Bytes []byte
	// Address is the device address, with BufferDeviceAddress.
	Address uint64
	// Page is the handle of Buffer, for flushing and for transfers.
	Page Buffer
	// Spilled says that the page belongs in video memory, and lies in system memory.
	Spilled bool
}

// PagePool cuts small buffers out of large ones. Except when it needs a new
// page, a call takes constant time, stays in Go and allocates nothing. It is
// safe for concurrent use, unless it is Unshared. Either way a shortage on any
// goroutine takes its empty pages.
type PagePool struct {
	allocator *Allocator
	desc      PagePoolDesc
	granule   uint64

	shelf     shelf
	endRelief func()
	closed    atomic.Bool

	// mu guards all below and the pages in use. It is taken before the shelf's,
	// and never held in a call on the allocator.
	mu     sync.Mutex
	lists  pageLists
	allocs uint64 // counts them, for Age
}

// NewPagePool returns a pool with no pages yet. Close it before the allocator.
func (a *Allocator) NewPagePool(desc PagePoolDesc) (*PagePool, error) {
	desc.PageSize = cmp.Or(desc.PageSize, 64<<20)
	a.mu.Lock()
	defer a.mu.Unlock()
	p := &PagePool{allocator: a, desc: desc, granule: a.granuleLocked(&desc)}
	sample := p.pageDesc(desc.Name, desc.PageSize)
	err := a.describeBufferLocked(&sample, new(cshim.BufferInfo), new(route))
	if err == nil && (desc.Placement.Alias != 0 || desc.Placement.Import != nil) {
		err = fault.Invalid("pages cannot be aliases or imported")
	}
	if err != nil {
		return nil, namedError("new page pool", desc.Name, err)
	}
	p.desc.PageSize = tlsf.AlignUp(desc.PageSize, p.granule)
	p.endRelief = a.AddRelief(RankPages, p.relieve)
	return p, nil
}

// granuleLocked returns an alignment that suits every use of a pool's ranges, and
// keeps one range's flush or invalidate off its neighbours.
func (a *Allocator) granuleLocked(desc *PagePoolDesc) uint64 {
	limits, granule := &a.shim.Limits, max(16, desc.Usage.alignment())
	if desc.Usage&texelUsages != 0 {
		granule = max(granule, limits.TexelAlignment)
	}
	if desc.Usage&BufferUniform != 0 {
		granule = max(granule, limits.UniformAlignment)
	}
	if desc.Usage&BufferStorage != 0 {
		granule = max(granule, limits.StorageAlignment)
	}
	memory := desc.Memory
	if pool := a.pools.Get(uint64(desc.Placement.Pool)); pool != nil {
		memory = pool.desc.Memory
	}
	if memory != GPUOnly && uint32(desc.Placement.Required)&hostCoherent == 0 {
		granule = max(granule, limits.NonCoherentAtom)
	}
	return granule
}

func (p *PagePool) pageDesc(name string, size uint64) BufferDesc {
	return BufferDesc{
		Name: name, Size: size, Usage: p.desc.Usage, Memory: p.desc.Memory,
		Alignment: max(p.granule, 256), Placement: p.desc.Placement,
	}
}

func (p *PagePool) lock() {
	if !p.desc.Unshared {
		p.mu.Lock()
	}
}

func (p *PagePool) unlock() {
	if !p.desc.Unshared {
		p.mu.Unlock()
	}
}

func (p *PagePool) isClosed() bool { return p.closed.Load() || p.allocator.closed.Load() }

// Alloc takes size bytes. The offset suits the pool's usages, and is also a
// multiple of alignment, which is zero or a power of two up to 4 GiB. A request
// larger than a page gets a page of its own.
func (p *PagePool) Alloc(size, alignment uint64) (h Range, info RangeInfo, err error) {
	if p.isClosed() {
		err = ErrClosed
	} else if err = p.allocator.checkSize(size, alignment); err == nil {
		alignment = max(alignment, 1)
		p.lock()
		p.allocs++
		h = p.fitLocked(size, alignment, &info, true)
		p.unlock()
		if h == 0 {
			h, err = p.grow(size, alignment, &info, atAnyCost)
		}
	}
	if err != nil {
		err = sizedError("allocate from", p.desc.Name, size, err)
	}
	return h, info, err
}

// fitLocked returns zero if no page has room.
func (p *PagePool) fitLocked(size, alignment uint64, info *RangeInfo, maySpill bool) Range {
	if open, ok := p.lists.bestOpen(tlsf.Worst(size, alignment, p.granule)); ok {
		if h := p.cutLocked(open, size, alignment, info); h != 0 {
			return h
		}
	}
	if empty, ok := p.shelf.take(size, p.desc.PageSize, maySpill); ok {
		return p.cutLocked(empty.open(), size, alignment, info)
	}
	return 0
}

func (p *PagePool) cutLocked(open openPage, size, alignment uint64, info *RangeInfo) Range {
	h, offset := open.allocate(size, alignment)
	if h != 0 {
		p.fileLocked(open.page)
		open.page.home.Load().describe(offset, size, info)
	}
	return h
}

// fileLocked leaves a large page to its one range, which a small one would outlast.
func (p *PagePool) fileLocked(pg *page) {
	p.lists.file(pg, pg.isLeaving || pg.space.Size() > p.desc.PageSize)
}

func (b *pageBuffer) describe(offset, size uint64, info *RangeInfo) {
	info.Buffer, info.Offset, info.Size, info.Page, info.Spilled = b.Buffer, offset, size, b.handle, b.Spilled
	if b.Bytes != nil {
		info.Bytes = b.Bytes[offset : offset+size : offset+size]
	}
	if b.Address != 0 {
		info.Address = b.Address + offset
	}
}

func (p *PagePool) missing(op string) error {
	if p.isClosed() {
		return namedError(op, p.desc.Name, ErrClosed)
	}
	return namedError(op, p.desc.Name, ErrStale)
}

func (p *PagePool) findLocked(h Range, retired bool) (*page, *piece) {
	if pg := p.shelf.page(h.page()); pg != nil && !p.isClosed() {
		if piece := pg.slots.Get(h.slot()); piece != nil && piece.isRetired(h.slot()) == retired {
			return pg, piece
		}
	}
	return nil, nil
}

// Range resolves a handle, without a lock.
func (p *PagePool) Range(h Range) (info RangeInfo, err error) {
	if pg := p.shelf.page(h.page()); pg != nil && !p.isClosed() {
		// The buffer is the range's if the range was there before and after.
		var found piece
		if pg.slots.Find(h.slot()) != nil {
			if buffer := pg.home.Load(); pg.slots.Read(h.slot(), &found) && !found.isRetired(h.slot()) && buffer != nil {
				buffer.describe(found.offset, found.size, &info)
				return info, nil
			}
		}
	}
	return info, p.missing("resolve range of")
}

// Free returns a range that the GPU has finished with.
func (p *PagePool) Free(h Range) error {
	p.lock()
	spare, ok := p.freeLocked(h, false)
	p.unlock()
	if !ok {
		return p.missing("free range of")
	}
	p.allocator.destroyPage(spare)
	return nil
}

// Retire ends a handle now, and keeps its bytes until [Allocator.Reclaim].
// frame.Loop.ReleaseRetired takes the result.
func (p *PagePool) Retire(h Range) (Retired, error) {
	if pg := p.shelf.page(h.page()); pg != nil && !p.isClosed() {
		piece, buffer := pg.slots.Find(h.slot()), pg.home.Load()
		if piece != nil && buffer != nil && !piece.isRetired(h.slot()) {
			piece.retiredAs = handle.Generation(h.slot())
			return Retired{p, uint64(h), buffer.Bytes != nil}, nil
		}
	}
	return Retired{}, p.missing("retire range of")
}

func (p *PagePool) reclaim(retired []Retired) (err error) {
	var spares []*pageBuffer
	p.lock()
	for _, r := range retired {
		if spare, ok := p.freeLocked(Range(r.id), true); !ok {
			err = p.missing("reclaim range of")
		} else if spare != nil {
			spares = append(spares, spare)
		}
	}
	p.unlock()
	p.destroyPages(spares)
	return err
}

// freeLocked returns the page's buffer if that is to be destroyed.
func (p *PagePool) freeLocked(h Range, retired bool) (spare *pageBuffer, ok bool) {
	pg, piece := p.findLocked(h, retired)
	if piece == nil {
		return nil, false
	}
	pg.space.Free(piece.block)
	pg.slots.Remove(h.slot())
	if pg.space.Used() > 0 {
		p.fileLocked(pg)
		return nil, true
	}
	p.lists.remove(pg)
	isLarge := pg.space.Size() > p.desc.PageSize
	if pg.isLeaving || isLarge && !p.desc.Recycle || !pg.hasSlot() {
		return p.shelf.vacate(pg), true
	}
	p.shelf.put(pg, isLarge)
	return nil, true
}

// PagePoolStats describes a page pool. Its blocks are the pages, and its
// allocations the ranges, retired ones included.
type PagePoolStats struct {
	MemoryStats
	OpenPages, FullPages, EmptyPages int
}

// Stats counts the pages and ranges.
func (p *PagePool) Stats() PagePoolStats {
	p.lock()
	defer p.unlock()
	p.shelf.mu.Lock()
	defer p.shelf.mu.Unlock()
	s := PagePoolStats{FullPages: p.lists.full.Len(), EmptyPages: p.shelf.empty.Len()}
	for _, pg := range p.shelf.all() {
		if pg.space != nil {
			s.add(spaceStats(pg.space))
		}
	}
	s.OpenPages = s.Blocks - s.FullPages - s.EmptyPages
	return s
}

// Close frees the pages, and returns a [*LeakError] if any range was still
// live. The GPU must have finished with them. A second Close does nothing.
func (p *PagePool) Close() error {
	if p.closed.Swap(true) {
		return nil
	}
	p.endRelief()
	p.lock()
	var leaks []Leak
	spares := p.shelf.sweep(func(*page, int) bool { return true })
	for _, pg := range p.shelf.all() {
		for slot, piece := range pg.slots.All() {
			if !piece.isRetired(slot) {
				leaks = append(leaks, Leak{Kind: "range", Name: p.desc.Name, Size: piece.size})
			}
		}
		if pg.slots.Len() > 0 {
			p.lists.remove(pg)
			spares = append(spares, p.shelf.vacate(pg))
		}
	}
	p.unlock()
	p.destroyPages(spares)
	if len(leaks) > 0 {
		return &LeakError{leaks}
	}
	return nil
}
