package vma

import (
	"sync/atomic"

	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/list"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// Range is a handle to part of a page. Its 64 bits are the page, the slot
// within it and the slot's generation.
type Range uint64

const (
	generationBits = 28
	slotBits       = 22
	pageBits       = 64 - slotBits - generationBits
)

func makeRange(page int, slot uint64) Range {
	return Range(uint64(page)<<(slotBits+generationBits) | uint64(handle.Index(slot))<<generationBits | uint64(handle.Generation(slot)))
}

func (h Range) page() int { return int(h >> (slotBits + generationBits)) }

func (h Range) slot() uint64 {
	return handle.Make(uint32(h>>generationBits)&(1<<slotBits-1), uint32(h)&(1<<generationBits-1))
}

// page is one large buffer. It outlives the buffer, so that the generations
// of its slots carry on when its number is used again.
type page struct {
	number    int
	slots     handle.Table[piece]
	home      atomic.Pointer[pageBuffer] // nil without a buffer
	space     *tlsf.Space                // nil without a buffer
	class     int                        // the open list that holds it
	isLeaving bool                       // it has spilled, and takes no more ranges
	since     uint64                     // the shelf's clock when it was last opened or emptied

	// A page is in one list, through the node of that list's type.
	asOpen  list.Node[openPage]
	asFull  list.Node[fullPage]
	asEmpty list.Node[emptyPage]
}

// pageBuffer is replaced whole, so that a range resolves without a lock.
type pageBuffer struct {
	handle Buffer
	BufferInfo
}

type piece struct {
	offset, size uint64
	block        tlsf.Block
	// retiredAs is its handle's generation once it is retired. Retire takes no
	// lock, and a flag could land on the slot's next range.
	retiredAs uint32
}

func (p *piece) isRetired(slot uint64) bool { return p.retiredAs == handle.Generation(slot) }

// A page's state is the list that holds it, and the list's type says what can
// be done with it.
type (
	openPage  struct{ page *page } // some of it is taken, some is free
	fullPage  struct{ page *page } // nothing can be allocated from it
	emptyPage struct{ page *page } // it can be opened or released
)

// allocate returns zero if the request does not fit.
func (o openPage) allocate(size, alignment uint64) (Range, uint64) {
	p := o.page
	block, offset := p.space.Alloc(size, alignment)
	if block == 0 {
		return 0, 0
	}
	slot, piece := p.slots.Add()
	piece.offset, piece.size, piece.block = offset, size, block
	return makeRange(p.number, slot), offset
}

func (e emptyPage) open() openPage { return openPage(e) }

func (p *page) hasSlot() bool { return p.slots.NextIndex() < 1<<slotBits }

// pageLists sorts the pages in use by state, and the open ones by their largest gap, so
// that finding a page takes constant time.
type pageLists struct {
	full    list.List[fullPage]
	open    [tlsf.Classes]list.List[openPage]
	classes tlsf.ClassSet // of the open lists that hold a page
	// tightest heads the lowest of them. It serves most requests, with no search.
	tightest *page
}

// file moves a page that is in use to the list that it now belongs in. One that
// is closed takes no more ranges.
func (l *pageLists) file(p *page, isClosed bool) {
	class := p.space.LargestClass()
	isFull := isClosed || class < 0 || !p.hasSlot()
	if !isFull && class == p.class && p.asOpen.List() != nil {
		return
	}
	l.remove(p)
	if isFull {
		l.full.PushFront(&p.asFull)
		return
	}
	p.class = class
	l.open[class].PushFront(&p.asOpen)
	l.classes.Add(class)
	if l.tightest == nil || class <= l.tightest.class {
		l.tightest = p
	}
}

func (l *pageLists) remove(p *page) {
	if open := p.asOpen.List(); open != nil && open.Len() == 1 {
		l.classes.Remove(p.class)
	}
	p.asOpen.Remove()
	p.asFull.Remove()
	if p == l.tightest {
		l.tightest = nil
		if class := l.classes.AtLeast(p.class); class >= 0 {
			l.tightest = l.open[class].Front().Value.page
		}
	}
}

// bestOpen returns the tightest page that is sure to have a gap of size
// bytes, or else the roomiest.
func (l *pageLists) bestOpen(size uint64) (openPage, bool) {
	if p := l.tightest; p != nil && tlsf.ClassFor(size) <= p.class {
		return openPage{p}, true
	}
	class := l.classes.AtLeast(tlsf.ClassFor(size))
	if class < 0 {
		if class = l.classes.AtMost(tlsf.ClassOf(size)); class < 0 {
			return openPage{}, false
		}
	}
	return l.open[class].Front().Value, true
}
