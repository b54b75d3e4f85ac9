package vma

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// grow cuts a range from a new page, which it makes with no lock held.
func (p *PagePool) grow(size, alignment uint64, info *RangeInfo, cost Rank) (h Range, err error) {
	pg, isPassing, err := p.shelf.vacancy()
	if err != nil {
		return 0, err
	}
	desc := p.pageDesc(fmt.Sprintf("%s page %d", p.desc.Name, pg.number), max(p.desc.PageSize, tlsf.AlignUp(size, p.granule)))
	var buffer *pageBuffer
	if isPassing && desc.Size > p.desc.PageSize {
		// Large ranges come and go, so leave room for the next to be larger.
		roomy := desc
		roomy.Size = 1 << bits.Len64(desc.Size-1)
		buffer, _ = p.allocator.createPage(&roomy, RankPages) // the exact size may still fit
	}
	switch {
	case buffer != nil:
	case cost == atAnyCost && p.desc.Recycle:
		buffer, err = p.allocator.createPage(&desc, inHaste)
	default:
		buffer, err = p.allocator.createPage(&desc, cost)
	}

	p.lock()
	if p.isClosed() {
		err = ErrClosed
	} else if err != nil || buffer.Spilled {
		h = p.fitLocked(size, alignment, info, cost == atAnyCost) // relief may have freed ranges
	}
	if h != 0 || err != nil {
		p.unlock()
		p.allocator.destroyPage(buffer)
		p.shelf.vacate(pg)
		if h != 0 {
			return h, nil
		}
		return 0, err
	}
	defer p.unlock()
	return p.cutLocked(p.shelf.furnish(pg, buffer, p.granule).open(), size, alignment, info), nil
}

func (a *Allocator) createPage(desc *BufferDesc, cost Rank) (*pageBuffer, error) {
	a.mu.Lock()
	defer a.unlockAndTell()
	h, err := a.createBufferLocked(desc, cost)
	if err != nil {
		return nil, err
	}
	b := a.buffers.Get(uint64(h))
	b.isPage = true
	page := &pageBuffer{handle: h}
	b.describe(&page.BufferInfo)
	return page, nil
}

func (a *Allocator) destroyPage(page *pageBuffer) {
	if page == nil {
		return
	}
	a.mu.Lock()
	defer a.unlock()
	if b := a.buffers.Get(uint64(page.handle)); b != nil {
		b.isPage = false
		_ = a.destroyLocked(key{kindBuffer, uint64(page.handle)}) // it is live and no longer a page
		a.sweepLocked()
	}
}

func (p *PagePool) destroyPages(pages []*pageBuffer) {
	for _, page := range pages {
		p.allocator.destroyPage(page)
	}
}

// Trim gives empty pages back to the allocator, keeping at most keep of them.
func (p *PagePool) Trim(keep int) {
	p.destroyPages(p.shelf.sweep(func(_ *page, left int) bool { return left > keep }))
}

// Age is Trim for a pool that follows traffic, to be called once a frame. It
// keeps the empty pages that recent traffic needed, also traffic that varies or
// pauses for some frames, and gives them back to the driver when that has ended.
func (p *PagePool) Age() {
	if len(p.shelf.all()) == 0 {
		return // it has seen no traffic
	}
	p.lock()
	allocs := p.allocs
	p.unlock()
	old := p.shelf.age(allocs)
	p.destroyPages(old)
	p.allocator.trimUnder(old)
}

// trimUnder frees the blocks that pages have left empty.
func (a *Allocator) trimUnder(pages []*pageBuffer) {
	if len(pages) == 0 {
		return
	}
	a.mu.Lock()
	defer a.unlock()
	var heaps uint32
	for _, page := range pages {
		heaps |= 1 << a.types.heapOf(uint8(page.MemoryType))
	}
	if !a.closed.Load() {
		a.trimLocked(heaps)
	}
}

func (p *PagePool) relieve(s Shortage) bool {
	spares := p.shelf.sweep(func(pg *page, _ int) bool {
		return p.allocator.types.heapOf(uint8(pg.home.Load().MemoryType)) == s.Heap
	})
	p.destroyPages(spares)
	return len(spares) > 0
}

// Recall takes a range of the same size as h in video memory, for its owner to
// move a range that has spilled. It stays within the budget, and takes relief up
// to [RankIdle]. Once it succeeds the spilled pages take no more ranges, and go as
// they fall empty.
func (p *PagePool) Recall(h Range, alignment uint64) (fresh Range, info RangeInfo, err error) {
	old, err := p.Range(h)
	if err = cmp.Or(err, checkAlignment(alignment)); err != nil {
		return 0, info, err
	}
	alignment = max(alignment, 1)
	p.lock()
	p.closeSpilledLocked(true)
	fresh = p.fitLocked(old.Size, alignment, &info, false)
	p.unlock()
	if fresh == 0 {
		fresh, err = p.grow(old.Size, alignment, &info, RankIdle)
	}
	if err != nil {
		p.lock()
		p.closeSpilledLocked(false)
		p.unlock()
		return 0, info, sizedError("recall to", p.desc.Name, old.Size, err)
	}
	p.destroyPages(p.shelf.sweep(func(pg *page, _ int) bool { return pg.home.Load().Spilled }))
	return fresh, info, nil
}

func (p *PagePool) closeSpilledLocked(isLeaving bool) {
	for _, pg := range p.shelf.all() {
		if buffer := pg.home.Load(); buffer != nil && buffer.Spilled && pg.slots.Len() > 0 && pg.isLeaving != isLeaving {
			pg.isLeaving = isLeaving
			p.fileLocked(pg)
		}
	}
}

// SpilledBytes returns the size of the pages that lie in system memory for lack
// of room. It takes no lock.
func (p *PagePool) SpilledBytes() uint64 { return p.shelf.spilled.Load() }
