package frame

import (
	"slices"
	"sync"

	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/vma"
)

// state is what the loop knows of an image, or of one level of one layer.
type state struct {
	use       Use
	discarded bool // use must still be waited for, but the contents are void
}

func (s state) hasContents() bool { return s.use != 0 && !s.discarded }

// layouts tracks each image's last use. It is indexed by the handle's slot,
// so a destroyed image's entry makes way by itself.
type layouts struct {
	mu      sync.Mutex // held to change entries, and by other goroutines to read them
	entries []entry
	// cells has a state for each level and layer of the images whose parts differ,
	// by slot. It keeps the memory once they agree again.
	cells   map[uint32][]state
	journal []undo
}

type entry struct {
	image     vma.Image
	use       Use
	discarded bool
	isSplit   bool // the state is in the cells
}

func (e entry) state() state { return state{e.use, e.discarded} }

// undo is an entry or a cell before the open recording changed it.
type undo struct {
	entry
	cell int // from 1; zero for the entry itself
}

func slotOf(image vma.Image) uint32 { return handle.Index(uint64(image)) }

func (l *layouts) get(image vma.Image) entry {
	if i := int(slotOf(image)); i < len(l.entries) && l.entries[i].image == image {
		return l.entries[i]
	}
	return entry{image: image}
}

// tracks reports, on any goroutine, whether an image has had a use.
func (l *layouts) tracks(image vma.Image) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	e := l.get(image)
	return e.use != 0 || e.isSplit
}

// hasChanged reports whether the open recording has changed an image's state.
func (l *layouts) hasChanged(image vma.Image) bool {
	return slices.ContainsFunc(l.journal, func(u undo) bool { return u.image == image })
}

// runs calls visit with each piece of a part that has one state.
func (l *layouts) runs(im *target, p Part, visit func(Part, state)) {
	e := l.get(im.handle)
	if !e.isSplit {
		visit(p, e.state())
		return
	}
	cells := l.cells[slotOf(im.handle)]
	row := func(level int) []state { return cells[level*im.Layers+p.Layer:][:p.Layers] }
	for level, end := p.Level, p.Level+p.Levels; level < end; {
		first, levels := row(level), 1
		for level+levels < end && slices.Equal(first, row(level+levels)) {
			levels++
		}
		for i := 0; i < len(first); {
			s, n := first[i], 1
			for i+n < len(first) && first[i+n] == s {
				n++
			}
			visit(Part{level, levels, p.Layer + i, n}, s)
			i += n
		}
		level += levels
	}
}

// update changes the state of each level and layer of a part.
func (l *layouts) update(im *target, p Part, change func(state) state) {
	e := l.get(im.handle)
	if !e.isSplit {
		next := change(e.state())
		if next == e.state() {
			return
		}
		if p == im.all() {
			l.set(im.handle, next)
			return
		}
		l.split(im, e)
	}
	cells := l.cells[slotOf(im.handle)]
	for level := p.Level; level < p.Level+p.Levels; level++ {
		for i := level*im.Layers + p.Layer; i < level*im.Layers+p.Layer+p.Layers; i++ {
			l.setCell(im.handle, cells, i, change(cells[i]))
		}
	}
	if first := cells[0]; cells[len(cells)-1] == first && !slices.ContainsFunc(cells, func(s state) bool { return s != first }) {
		l.set(im.handle, first)
	}
}

func (l *layouts) split(im *target, e entry) {
	if l.cells == nil {
		l.cells = map[uint32][]state{}
	}
	slot, count := slotOf(im.handle), im.Levels*im.Layers
	cells := slices.Grow(l.cells[slot][:0], count)[:count]
	l.cells[slot] = cells
	for i := range cells {
		l.setCell(im.handle, cells, i, e.state())
	}
	l.journal = append(l.journal, undo{entry: e})
	l.store(entry{image: im.handle, isSplit: true})
}

func (l *layouts) setCell(image vma.Image, cells []state, i int, s state) {
	if old := cells[i]; old != s {
		l.journal = append(l.journal, undo{entry{image: image, use: old.use, discarded: old.discarded}, i + 1})
		cells[i] = s
	}
}

// set gives all of an image one state.
func (l *layouts) set(image vma.Image, s state) {
	l.journal = append(l.journal, undo{entry: l.get(image)})
	l.settle(image, s)
}

// settle is set for a state that does not depend on the open recording.
func (l *layouts) settle(image vma.Image, s state) {
	l.store(entry{image: image, use: s.use, discarded: s.discarded})
}

func (l *layouts) store(e entry) {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := int(slotOf(e.image))
	for i >= len(l.entries) {
		l.entries = append(l.entries, entry{})
	}
	l.entries[i] = e
}

func (l *layouts) finish(submitted bool) {
	if !submitted {
		for _, old := range slices.Backward(l.journal) {
			switch slot := slotOf(old.image); {
			case l.entries[slot].image != old.image: // it is gone, and its slot taken
			case old.cell > 0:
				l.cells[slot][old.cell-1] = old.state()
			default:
				l.store(old.entry)
			}
		}
	}
	l.journal = l.journal[:0]
}
