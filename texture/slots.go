package texture

import (
	"errors"

	"github.com/vkdepot/vkdepot/internal/fault"
)

var errNoSlot = errors.New("every slot is in use")

// Pin loads a texture and keeps it resident in one slot, so that the slot can
// be stored in a buffer; [Status.Slot] tells it once it is assigned. In a full
// table it takes the slot of a texture that is not pinned. Pins nest.
func (m *Manager) Pin(id ID) error {
	tex := m.find(id)
	if tex == nil {
		return m.missing("pin")
	}
	tex.pins++
	m.draw(tex)
	m.useSlot(tex)
	return nil
}

// Unpin undoes a Pin. It counts as a use, so the frames that were recorded
// under the pin still find the texture.
func (m *Manager) Unpin(id ID) error {
	tex := m.find(id)
	if tex == nil {
		return m.missing("unpin")
	}
	if tex.pins == 0 {
		return namedError("unpin", tex.name, fault.Invalid("it is not pinned"))
	}
	if tex.pins--; m.isResident(tex) {
		m.use(tex)
		m.useSlot(tex)
	} else if !tex.isPinned() {
		m.retireSlot(tex)
	}
	return nil
}

// useSlot notes that shaders use a texture's slot, or would if it had one. A
// slot has its own clock, so that a texture which is only updated or bound by
// descriptor does not keep one from a texture that needs it.
func (m *Manager) useSlot(tex *texture) {
	tex.slotUsed = m.now()
	m.fileForSlot(tex)
}

// fileForSlot puts a resident texture in the table's list that suits it.
func (m *Manager) fileForSlot(tex *texture) {
	t, link := &m.table, &tex.slotLink
	queue := &t.hoping
	switch {
	case tex.slot != 0 && tex.isPinned():
		link.Remove()
		return
	case tex.slot != 0:
		t.holders.PushBack(link)
		return
	case t.sets == nil || !m.isResident(tex) || tex.isInteger():
		return
	case tex.isPinned():
		queue = &t.claiming
	case m.isFresh(tex.slotUsed):
		queue = &t.wanting
	}
	if link.List() != queue {
		queue.PushBack(link)
	}
}

func (m *Manager) assignSlots() {
	t := &m.table
	for t.claiming.Len() > 0 && m.vacateSlot() {
		m.giveSlot(t.claiming.Front().Value)
	}
	// A working set that fills the table would keep a pin waiting for ever.
	if t.claiming.Len() > t.returning+t.holders.Len() {
		m.disband()
	}
	for t.claiming.Len() > t.returning && t.holders.Len() > 0 {
		tex := t.holders.Front().Value
		m.retireSlot(tex)
		m.fileForSlot(tex)
	}
	if n := t.claiming.Front(); n != nil {
		m.log(n.Value, eventDeferred, errNoSlot)
	}
	for n := t.wanting.Front(); n != nil; n = t.wanting.Front() {
		if tex := n.Value; !m.isFresh(tex.slotUsed) {
			t.hoping.PushBack(n)
		} else if m.vacateSlot() {
			m.giveSlot(tex)
		} else {
			m.log(tex, eventDeferred, errNoSlot)
			return
		}
	}
	for t.hoping.Len() > 0 && len(t.vacant) > 0 {
		m.giveSlot(t.hoping.Front().Value)
	}
}

// vacateSlot frees the least recently used slot unless one is vacant, and
// reports whether one is now. The slot's texture is evicted if it is idle.
func (m *Manager) vacateSlot() bool {
	t := &m.table
	if oldest := t.holders.Front(); len(t.vacant) == 0 && oldest != nil && m.isOver(oldest.Value.slotUsed) {
		if tex := oldest.Value; tex.state.List() == &m.idle {
			m.evict(tex)
		} else {
			t.free(m.takeSlot(tex))
			m.fileForSlot(tex)
		}
	}
	return len(t.vacant) > 0
}

func (m *Manager) giveSlot(tex *texture) {
	t := &m.table
	tex.slot, t.vacant = t.vacant[len(t.vacant)-1], t.vacant[:len(t.vacant)-1]
	t.set(tex.slot, tex.view, tex.kind)
	m.useSlot(tex) // which keeps the holders in order of use
}

// blankSlot has a texture's slot, if any, show the fallback.
func (m *Manager) blankSlot(tex *texture) {
	m.table.set(tex.slot, 0, 0)
	tex.slotLink.Remove()
	m.working.forget(tex)
}

// takeSlot returns the slot that a texture had, if any, for the caller to free.
func (m *Manager) takeSlot(tex *texture) (slot uint32) {
	m.blankSlot(tex)
	slot, tex.slot = tex.slot, 0
	return slot
}

// retireSlot sends a texture's slot, if any, through the release queue.
func (m *Manager) retireSlot(tex *texture) {
	if slot := m.takeSlot(tex); slot != 0 {
		m.table.returning++
		m.retire(retirement{slot: slot})
	}
}
