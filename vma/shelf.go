package vma

import (
	"sync"
	"sync/atomic"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/list"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// shelf keeps the pages of a pool that are not in use. It has a lock of its
// own, so that a shortage can take them even from an unshared pool.
type shelf struct {
	pages   atomic.Pointer[[]*page] // all of them, by number
	spilled atomic.Uint64           // bytes
	// firstGeneration lets a test start slots near their end.
	firstGeneration uint32

	mu      sync.Mutex           // guards all below, and the pages that they hold
	empty   list.List[emptyPage] // the most recently used first
	vacant  []*page              // those without a buffer
	traffic traffic
}

func (s *shelf) all() []*page {
	if pages := s.pages.Load(); pages != nil {
		return *pages
	}
	return nil
}

func (s *shelf) page(number int) *page {
	if pages := s.all(); number < len(pages) {
		return pages[number]
	}
	return nil
}

// take returns the smallest empty page that holds size bytes, unless that
// would leave most of a large one unused.
func (s *shelf) take(size, pageSize uint64, maySpill bool) (emptyPage, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	largest := pageSize
	if size > pageSize {
		largest = 4 * size
	}
	var best *page
	for n := s.empty.Front(); n != nil && (best == nil || size > pageSize); n = n.Next() {
		if pg := n.Value.page; pg.space.Size() >= size && pg.space.Size() <= largest && (maySpill || !pg.home.Load().Spilled) {
			best, largest = pg, pg.space.Size()-1
		}
	}
	if best == nil {
		return emptyPage{}, false
	}
	best.asEmpty.Remove()
	best.since = s.traffic.now
	return emptyPage{best}, true
}

func (s *shelf) put(pg *page, isLarge bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if isLarge {
		s.traffic.noteLarge(pg.since)
	}
	pg.since = s.traffic.now
	s.empty.PushFront(&pg.asEmpty)
}

// vacancy returns a page without a buffer, and whether large ranges are short-lived.
func (s *shelf) vacancy() (pg *page, isPassing bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.traffic.noteMiss()
	if n := len(s.vacant); n > 0 {
		pg, s.vacant = s.vacant[n-1], s.vacant[:n-1]
		return pg, s.traffic.isPassing(), nil
	}
	pages := s.all()
	if len(pages) == 1<<pageBits {
		return nil, false, fault.New(ErrTooManyObjects, "the pool has its limit of %d pages; use larger ones", len(pages))
	}
	pg = &page{number: len(pages)}
	pg.slots.First, pg.slots.Last = s.firstGeneration, 1<<generationBits-1
	pg.asOpen.Value, pg.asFull.Value, pg.asEmpty.Value = openPage{pg}, fullPage{pg}, emptyPage{pg}
	pages = append(pages, pg)
	s.pages.Store(&pages)
	return pg, s.traffic.isPassing(), nil
}

// furnish gives a buffer to a page from vacancy.
func (s *shelf) furnish(pg *page, buffer *pageBuffer, granule uint64) emptyPage {
	s.mu.Lock()
	defer s.mu.Unlock()
	pg.space, pg.since, pg.isLeaving = tlsf.New(buffer.Size, granule), s.traffic.now, false
	pg.home.Store(buffer)
	if buffer.Spilled {
		s.spilled.Add(buffer.Size)
	}
	return emptyPage{pg}
}

// vacate takes a page that is in no list, and returns its buffer to be destroyed.
func (s *shelf) vacate(pg *page) *pageBuffer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.vacateLocked(pg)
}

func (s *shelf) vacateLocked(pg *page) *pageBuffer {
	buffer := pg.home.Swap(nil)
	if buffer != nil && buffer.Spilled {
		s.spilled.Add(-buffer.Size)
	}
	if pg.space = nil; pg.hasSlot() {
		s.vacant = append(s.vacant, pg)
	}
	return buffer
}

// sweep vacates the empty pages that goes picks, the longest empty first. left
// counts those that remain, with that one.
func (s *shelf) sweep(goes func(pg *page, left int) bool) []*pageBuffer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.sweepLocked(goes)
}

func (s *shelf) sweepLocked(goes func(pg *page, left int) bool) (buffers []*pageBuffer) {
	for n := s.empty.Back(); n != nil; {
		pg := n.Value.page
		if n = n.Prev(); goes(pg, s.empty.Len()) {
			pg.asEmpty.Remove()
			buffers = append(buffers, s.vacateLocked(pg))
		}
	}
	return buffers
}

// age starts the next frame, and sweeps the pages that traffic has left behind.
func (s *shelf) age(allocs uint64) []*pageBuffer {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.traffic.tick(allocs)
	return s.sweepLocked(func(pg *page, _ int) bool { return s.traffic.expires(pg.since) })
}
