package vma

import (
	"cmp"
	"fmt"
	"sync"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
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
}

// PagePool cuts small buffers out of large ones. Except when it needs a new
// page, a call takes constant time, stays in Go and allocates nothing. It is
// safe for concurrent use, unless it is Unshared.
type PagePool struct {
	allocator *Allocator
	desc      PagePoolDesc
	granule   uint64

	mu     sync.Mutex // guards all below; taken before the allocator's
	pages  []*page    // by number
	vacant []*page    // those without a buffer
	lists  pageLists
	closed bool
	// firstGeneration lets a test start slots near their end.
	firstGeneration uint32
}

// NewPagePool returns a pool with no pages yet. Close it before the allocator.
func (a *Allocator) NewPagePool(desc PagePoolDesc) (*PagePool, error) {
	desc.PageSize = cmp.Or(desc.PageSize, 64<<20)
	a.mu.Lock()
	defer a.mu.Unlock()
	p := &PagePool{allocator: a, desc: desc, granule: a.granuleLocked(&desc)}
	sample := p.pageDesc(desc.Name, desc.PageSize)
	err := a.describeBufferLocked(&sample, new(cshim.BufferInfo))
	if err == nil && desc.Placement.Alias != 0 {
		err = fault.Invalid("pages cannot be aliases")
	}
	if err != nil {
		return nil, namedError("new page pool", desc.Name, err)
	}
	p.desc.PageSize = tlsf.AlignUp(desc.PageSize, p.granule)
	return p, nil
}

// granuleLocked returns an alignment that suits every use of a pool's ranges, and
// keeps one range's flush or invalidate off its neighbours.
func (a *Allocator) granuleLocked(desc *PagePoolDesc) uint64 {
	limits, granule := &a.shim.Limits, uint64(16)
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

func (p *PagePool) isClosedLocked() bool { return p.closed || p.allocator.closed.Load() }

// Alloc takes size bytes. The offset suits the pool's usages, and is also a
// multiple of alignment, which is zero or a power of two. A request larger
// than a page gets a page of its own.
func (p *PagePool) Alloc(size, alignment uint64) (h Range, info RangeInfo, err error) {
	p.lock()
	if p.isClosedLocked() {
		err = ErrClosed
	} else if err = p.allocator.checkSize(size, alignment); err == nil {
		h, err = p.allocLocked(size, max(alignment, 1), &info)
	}
	p.unlock()
	if err != nil {
		err = sizedError("allocate from", p.desc.Name, size, err)
	}
	return h, info, err
}

func (p *PagePool) allocLocked(size, alignment uint64, info *RangeInfo) (h Range, err error) {
	var offset uint64
	open, ok := p.lists.bestOpen(tlsf.Worst(size, alignment, p.granule))
	if ok {
		h, offset = open.allocate(size, alignment)
	}
	if h == 0 {
		empty, err := p.emptyPageLocked(size)
		if err != nil {
			return 0, err
		}
		open = empty.open()
		h, offset = open.allocate(size, alignment)
	}
	p.lists.file(open.page)
	open.page.describe(offset, size, info)
	return h, nil
}

func (p *page) describe(offset, size uint64, info *RangeInfo) {
	info.Buffer, info.Offset, info.Size, info.Page = p.info.Buffer, offset, size, p.buffer
	if p.info.Bytes != nil {
		info.Bytes = p.info.Bytes[offset : offset+size : offset+size]
	}
	if p.info.Address != 0 {
		info.Address = p.info.Address + offset
	}
}

// emptyPageLocked returns a page that holds size bytes, new if need be.
func (p *PagePool) emptyPageLocked(size uint64) (emptyPage, error) {
	if front := p.lists.empty.Front(); front != nil && size <= p.desc.PageSize {
		return front.Value, nil
	}
	if len(p.vacant) == 0 {
		if len(p.pages) == 1<<pageBits {
			return emptyPage{}, fault.New(ErrTooManyObjects, "the pool has its limit of %d pages; use larger ones", len(p.pages))
		}
		pg := &page{number: len(p.pages)}
		pg.slots.First, pg.slots.Last = p.firstGeneration, 1<<generationBits-1
		pg.asOpen.Value, pg.asFull.Value, pg.asEmpty.Value = openPage{pg}, fullPage{pg}, emptyPage{pg}
		p.pages, p.vacant = append(p.pages, pg), append(p.vacant, pg)
	}
	pg, a := p.vacant[len(p.vacant)-1], p.allocator
	desc := p.pageDesc(fmt.Sprintf("%s page %d", p.desc.Name, pg.number), max(p.desc.PageSize, tlsf.AlignUp(size, p.granule)))

	a.mu.Lock()
	defer a.mu.Unlock()
	h, err := a.createBufferLocked(&desc)
	if err != nil {
		return emptyPage{}, err
	}
	b := a.buffers.Get(uint64(h))
	b.isPage = true
	pg.buffer, pg.info, pg.space = h, b.info(), tlsf.New(desc.Size, p.granule)
	p.vacant = p.vacant[:len(p.vacant)-1]
	return emptyPage{pg}, nil
}

func (p *PagePool) releasePageLocked(pg *page) {
	p.lists.remove(pg)
	a := p.allocator
	a.mu.Lock()
	defer a.mu.Unlock()
	if b := a.buffers.Get(uint64(pg.buffer)); b != nil {
		b.isPage = false
		_ = a.destroyLocked(key{kindBuffer, uint64(pg.buffer)}) // it is live and no longer a page
		a.sweepLocked()
	}
	pg.buffer, pg.info, pg.space = 0, BufferInfo{}, nil
	if pg.hasSlot() {
		p.vacant = append(p.vacant, pg)
	}
}

func (p *PagePool) findLocked(op string, h Range, retired bool) (*page, *piece, error) {
	if p.isClosedLocked() {
		return nil, nil, namedError(op, p.desc.Name, ErrClosed)
	}
	if h.page() < len(p.pages) {
		pg := p.pages[h.page()]
		if piece := pg.slots.Get(h.slot()); piece != nil && piece.retired == retired {
			return pg, piece, nil
		}
	}
	return nil, nil, namedError(op, p.desc.Name, ErrStale)
}

// Range resolves a handle.
func (p *PagePool) Range(h Range) (info RangeInfo, err error) {
	p.lock()
	defer p.unlock()
	pg, piece, err := p.findLocked("resolve range of", h, false)
	if err == nil {
		pg.describe(piece.offset, piece.size, &info)
	}
	return info, err
}

// Free returns a range that the GPU has finished with.
func (p *PagePool) Free(h Range) error {
	p.lock()
	defer p.unlock()
	return p.freeLocked("free range of", h, false)
}

// Retire ends a handle now, and keeps its bytes until [Allocator.Reclaim].
// frame.Loop.ReleaseRetired takes the result.
func (p *PagePool) Retire(h Range) (Retired, error) {
	p.lock()
	defer p.unlock()
	_, piece, err := p.findLocked("retire range of", h, false)
	if err != nil {
		return Retired{}, err
	}
	piece.retired = true
	return Retired{p, uint64(h)}, nil
}

func (p *PagePool) reclaim(retired []Retired) (first error) {
	p.lock()
	defer p.unlock()
	for _, r := range retired {
		if err := p.freeLocked("reclaim range of", Range(r.id), true); first == nil {
			first = err
		}
	}
	return first
}

func (p *PagePool) freeLocked(op string, h Range, retired bool) error {
	pg, piece, err := p.findLocked(op, h, retired)
	if err != nil {
		return err
	}
	pg.space.Free(piece.block)
	pg.slots.Remove(h.slot())
	if pg.space.Used() == 0 && (pg.space.Size() > p.desc.PageSize || !pg.hasSlot()) {
		p.releasePageLocked(pg)
	} else {
		p.lists.file(pg)
	}
	return nil
}

// Trim gives empty pages back to the allocator, keeping at most keep of them.
func (p *PagePool) Trim(keep int) {
	p.lock()
	defer p.unlock()
	for p.lists.empty.Len() > max(keep, 0) {
		p.releasePageLocked(p.lists.empty.Front().Value.page)
	}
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
	s := PagePoolStats{FullPages: p.lists.full.Len(), EmptyPages: p.lists.empty.Len()}
	for _, pg := range p.pages {
		if pg.space != nil {
			s.add(spaceStats(pg.space, pg.slots.Len()))
		}
	}
	s.OpenPages = s.Blocks - s.FullPages - s.EmptyPages
	return s
}

// Close frees the pages, and returns a [*LeakError] if any range was still
// live. The GPU must have finished with them. A second Close does nothing.
func (p *PagePool) Close() error {
	p.lock()
	defer p.unlock()
	var leaks []Leak
	for _, pg := range p.pages {
		for _, piece := range pg.slots.All() {
			if !piece.retired {
				leaks = append(leaks, Leak{Kind: "range", Name: p.desc.Name, Size: piece.size})
			}
		}
		p.releasePageLocked(pg)
	}
	p.pages, p.vacant, p.closed = nil, nil, true
	if len(leaks) > 0 {
		return &LeakError{leaks}
	}
	return nil
}
