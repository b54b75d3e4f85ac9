package texture

import (
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/list"
)

// workingSet is the textures that are looked up frame after frame. They are in
// no order of use, so a lookup of one only sets a flag. Each takes its place in
// the order again after the first frame that does without it.
type workingSet struct {
	lookups   []lookup // by ID index
	members   []uint32 // indexes into lookups, some of which have left
	lastFrame moment   // the last one submitted
}

type lookup struct {
	id       ID // zero unless the texture is a member
	slot     uint32
	seen     bool // since the last submitted frame
	isListed bool // in members
}

func (w *workingSet) of(tex *texture) *lookup { return &w.lookups[handle.Index(uint64(tex.id))] }

// forget is for a texture that is in no order of use whatever happens, because
// it is pinned or no longer resident.
func (w *workingSet) forget(tex *texture) {
	l := w.of(tex)
	l.id, l.slot = 0, FallbackSlot
}

// join takes a texture that has just been drawn through its slot.
func (m *Manager) join(tex *texture) {
	w := &m.working
	l := w.of(tex)
	if !l.isListed {
		w.members = append(w.members, handle.Index(uint64(tex.id)))
	}
	*l = lookup{tex.id, tex.slot, true, true}
	m.kept.PushBack(&tex.state)
	tex.slotLink.Remove()
}

// leave gives a member's slot back its place among the holders. The caller
// files its image.
func (m *Manager) leave(tex *texture) {
	w := &m.working
	if l := w.of(tex); l.id != 0 {
		if tex.slotUsed = w.lastFrame; l.seen {
			tex.slotUsed = m.now()
		}
		w.forget(tex)
		m.fileForSlot(tex)
	}
}

// disband empties the working set.
func (m *Manager) disband() {
	for _, i := range m.working.members {
		if tex := m.find(m.working.lookups[i].id); tex != nil {
			m.use(tex)
		}
	}
}

// sweep follows a submitted frame, and lets go of the members that it did not draw.
func (m *Manager) sweep() {
	w := &m.working
	// They go ahead of all that has been used since the frame before.
	recent := firstSince(&m.recent, func(tex *texture) bool { return tex.used.age == m.age })
	holder := firstSince(&m.table.holders, func(tex *texture) bool { return tex.slotUsed.age == m.age })
	members := w.members[:0]
	for _, i := range w.members {
		l := &w.lookups[i]
		if l.seen && l.id != 0 {
			l.seen, members = false, append(members, i)
			continue
		}
		if tex := m.find(l.id); tex != nil && !tex.isPinned() {
			tex.used, tex.slotUsed = w.lastFrame, w.lastFrame
			if m.table.holders.InsertBefore(&tex.slotLink, holder); !tex.written {
				m.recent.InsertBefore(&tex.state, recent)
			}
		}
		*l = lookup{}
	}
	w.members, w.lastFrame = members, moment{m.loop.Submitted(), m.age}
}

// firstSince returns the first of the run of new textures that ends a list, or nil.
func firstSince(l *textureList, isNew func(*texture) bool) (first *list.Node[*texture]) {
	for n := l.Back(); n != nil && isNew(n.Value); n = n.Prev() {
		first = n
	}
	return first
}
