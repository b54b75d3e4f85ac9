package texture

import (
	"errors"

	"github.com/vkdepot/vkdepot/internal/fault"
)

var errNoSlot = errors.New("every slot is in use")

// Pin loads a texture and keeps it resident in one slot, so that the slot can
// be stored in a buffer; [Status.Slot] tells it once it is assigned. Pins nest.
func (m *Manager) Pin(id ID) error {
	tex := m.find(id)
	if tex == nil {
		return m.missing("pin")
	}
	tex.pins++
	m.draw(tex)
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
	}
	return nil
}

// fileForSlot puts a resident texture in the table's list that suits it.
func (m *Manager) fileForSlot(tex *texture) {
	t, link := &m.table, &tex.slotLink
	switch {
	case tex.slot != 0 && tex.isPinned():
		link.Remove()
	case tex.slot != 0:
		t.holders.PushBack(link)
	case t.sets == nil || tex.isInteger():
	case tex.isPinned():
		t.wanting.PushFront(link)
	case link.List() == &t.wanting:
	case m.wantsSlot(tex):
		t.wanting.PushBack(link)
	case link.List() == nil:
		t.hoping.PushBack(link)
	}
}

func (m *Manager) wantsSlot(tex *texture) bool { return tex.isPinned() || tex.missedAt+1 >= m.age }

func (m *Manager) assignSlots() {
	t := &m.table
	for n := t.wanting.Front(); n != nil; n = t.wanting.Front() {
		tex := n.Value
		if !m.wantsSlot(tex) {
			t.hoping.PushBack(n)
			continue
		}
		if len(t.vacant) == 0 && !m.evictForSlot() {
			m.log(tex, eventDeferred, errNoSlot)
			return
		}
		m.giveSlot(tex)
	}
	for t.hoping.Len() > 0 && len(t.vacant) > 0 {
		m.giveSlot(t.hoping.Front().Value)
	}
}

func (m *Manager) giveSlot(tex *texture) {
	t := &m.table
	tex.slot, t.vacant = t.vacant[len(t.vacant)-1], t.vacant[:len(t.vacant)-1]
	t.set(tex.slot, tex.view, tex.kind)
	m.use(tex) // which keeps the holders in order of use
}

// takeSlot returns the slot that a texture had, if any, for the caller to free.
func (m *Manager) takeSlot(tex *texture) (slot uint32) {
	slot, tex.slot = tex.slot, 0
	m.table.set(slot, 0, 0)
	tex.slotLink.Remove()
	m.forgetLookup(tex)
	return slot
}
