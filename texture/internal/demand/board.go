package demand

import (
	"sync/atomic"

	"github.com/vkdepot/vkdepot/internal/column"
	"github.com/vkdepot/vkdepot/internal/handle"
)

// Mark is a set of things that were done with a texture.
type Mark uint32

// The marks.
const (
	BySlot  Mark = 1 << iota // drawn through the table
	ByView                   // drawn through a descriptor
	Unsized                  // drawn through the table, at no stated size
	Whole                    // used in a way that no shader reports on, at no stated size
	Hit                      // a lookup gave the texture
	Missed                   // a lookup gave the fallback
	Cached                   // it has joined the cache
	Queued

	listed // it is on the board's stack
)

// Answer is what a lookup needs to know of a texture.
type Answer struct {
	Slot     uint32 // zero for none
	Fallback uint8  // the built-in slot that stands in for it
	Kind     uint8  // its view type
	Ready    bool   // shaders can read it
	Filters  bool
	IsGuest  bool // the engine sees to its layout
}

const (
	readyBit = 1 << (48 + iota)
	filtersBit
	guestBit
)

func (a Answer) pack() uint64 {
	word := uint64(a.Slot) | uint64(a.Fallback)<<32 | uint64(a.Kind)<<40
	if a.Ready {
		word |= readyBit
	}
	if a.Filters {
		word |= filtersBit
	}
	if a.IsGuest {
		word |= guestBit
	}
	return word
}

// Line is a texture's place on the board.
type Line struct {
	id, answer, image, view atomic.Uint64
	marks, side             atomic.Uint32
	next                    uint32 // on the stack, as an index plus one
	isLent                  atomic.Bool
}

// Lend notes, on any goroutine, that the engine has been given the texture's image
// or a view of it.
func (l *Line) Lend() {
	if !l.isLent.Load() {
		l.isLent.Store(true)
	}
}

// IsLent reports whether Lend has been called for this ID.
func (l *Line) IsLent() bool { return l.isLent.Load() }

// Answer comes after the lookup's mark; see [Board.Withdraw].
func (l *Line) Answer() Answer {
	word := l.answer.Load()
	return Answer{uint32(word), uint8(word >> 32), uint8(word >> 40), word&readyBit != 0, word&filtersBit != 0, word&guestBit != 0}
}

// Image returns the handle and the view of a texture whose answer was Ready.
func (l *Line) Image() (image, view uint64) { return l.image.Load(), l.view.Load() }

// Board is where lookups and the manager meet. Find and Mark are safe on any
// goroutine at any time; the other calls come one at a time.
type Board struct {
	lines  column.Column[Line]
	marked atomic.Uint32 // the top of a stack of lines, as an index plus one
}

// Add gives a new ID its line.
func (b *Board) Add(id uint64) { b.lines.At(handle.Index(id)).id.Store(id) }

// Remove ends an ID.
func (b *Board) Remove(index uint32) {
	l := b.lines.At(index)
	l.id.Store(0)
	l.answer.Store(0)
	l.marks.And(uint32(listed))
	l.side.Store(0)
	l.isLent.Store(false)
}

// Find returns nil for an ID that is not live.
func (b *Board) Find(id uint64) *Line {
	if l := b.lines.Peek(handle.Index(id)); l != nil && id != 0 && l.id.Load() == id {
		return l
	}
	return nil
}

// Mark notes a use, at a size in texels unless side is zero.
func (b *Board) Mark(l *Line, index uint32, mark Mark, side uint32) {
	isNew := Mark(l.marks.Load())&mark != mark
	for was := l.side.Load(); side > was; was = l.side.Load() {
		isNew = l.side.CompareAndSwap(was, side) || isNew
	}
	if !isNew || Mark(l.marks.Or(uint32(mark|listed)))&listed != 0 {
		return
	}
	for {
		if l.next = b.marked.Load(); b.marked.CompareAndSwap(l.next, index+1) {
			return
		}
	}
}

// Publish sets what lookups of a texture get.
func (b *Board) Publish(index uint32, a Answer, image, view uint64) {
	l := b.lines.At(index)
	if a.Ready { // otherwise a lookup that is under way still needs the old ones
		l.image.Store(image)
		l.view.Store(view)
	}
	l.answer.Store(a.pack())
}

// Withdraw has lookups of a texture miss from now on, unless one has just been
// made. A lookup marks and then reads, and this writes and then looks for marks,
// so one of the two sees the other.
func (b *Board) Withdraw(index uint32) bool {
	l := b.lines.At(index)
	was := l.answer.And(^uint64(readyBit))
	if Mark(l.marks.Load())&^listed != 0 {
		l.answer.Store(was)
		return false
	}
	return true
}

// drain clears the marks, and visits them in the order in which they came.
func (b *Board) drain(visit func(index uint32, mark Mark, side uint32)) {
	if b.marked.Load() == 0 {
		return
	}
	var first uint32
	for at := b.marked.Swap(0); at != 0; {
		l := b.lines.At(at - 1)
		l.next, first, at = first, at, l.next
	}
	for first != 0 {
		index := first - 1
		l := b.lines.At(index)
		first = l.next // now, since the line can be stacked again once its marks are clear
		if mark := Mark(l.marks.Swap(0)) &^ listed; mark != 0 {
			visit(index, mark, l.side.Swap(0))
		}
	}
}
