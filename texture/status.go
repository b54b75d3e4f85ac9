package texture

import (
	"iter"

	"github.com/vkdepot/vkdepot/vma"
)

// State says where a texture is.
type State uint8

// The states.
const (
	NotLoaded State = iota
	Pending
	Resident
	// Rejected is not tried again, unless the texture is deleted.
	Rejected
)

func (s State) String() string {
	if s > Rejected {
		return "unknown"
	}
	return [...]string{"not loaded", "pending", "resident", "rejected"}[s]
}

// Status describes a texture.
type Status struct {
	Name  string
	State State
	// Reason is why it was rejected, or why its last load was dropped.
	Reason error
	// Slot is its place in the bindless table, or FallbackSlot if it has none.
	Slot   uint32
	Pinned bool
	// Desc and Bytes describe its image, while it has one.
	Desc  Desc
	Bytes uint64
}

// Status describes a texture, and does not count as a use.
func (m *Manager) Status(id ID) (Status, error) {
	tex := m.find(id)
	if tex == nil {
		return Status{}, m.missing("status")
	}
	return m.status(tex), nil
}

// All yields every registered texture.
func (m *Manager) All() iter.Seq2[ID, Status] {
	return func(yield func(ID, Status) bool) {
		for _, tex := range m.textures.All() {
			if !yield(tex.id, m.status(tex)) {
				return
			}
		}
	}
}

func (m *Manager) status(tex *texture) Status {
	s := Status{Name: tex.name, Reason: tex.err, Slot: tex.slot, Pinned: tex.isPinned(), Desc: tex.desc(), Bytes: tex.bytes}
	switch tex.state.List() {
	case &m.pending, &m.blank:
		s.State = Pending
	case &m.idle, &m.recent, &m.kept:
		s.State = Resident
	case &m.rejected:
		s.State = Rejected
	}
	return s
}

// Image returns a resident texture's image, or zero, for the engine's own
// copies and reads. Like any lookup it counts as a use, and is good for the
// current frame or scope. The manager keeps ownership.
func (m *Manager) Image(id ID) (vma.Image, error) {
	tex := m.find(id)
	if tex == nil {
		return 0, m.missing("image")
	}
	if !m.isResident(tex) {
		return 0, nil
	}
	m.use(tex)
	return tex.image, nil
}

type counters struct {
	uploads, evictions, fallbackDraws, droppedPictures uint64
}

// Stats describes a manager.
type Stats struct {
	Textures, Pending, Resident, Rejected int
	// Loading is how many slow sources the workers have in hand.
	Loading int
	// Slots is zero without a bindless table.
	Slots, FreeSlots int
	// Bytes and PeakBytes include the images that wait for release.
	Bytes, PeakBytes, Budget uint64
	// These are running totals. A fallback draw is a lookup that gave the fallback.
	Uploads, Evictions, FallbackDraws, DroppedPictures uint64
}

// Stats returns the manager's counters.
func (m *Manager) Stats() Stats {
	return Stats{
		Textures: m.textures.Len(), Pending: m.pending.Len() + m.blank.Len(),
		Resident: m.idle.Len() + m.recent.Len() + m.kept.Len(), Rejected: m.rejected.Len(), Loading: m.loader.busy,
		Slots: len(m.table.slots), FreeSlots: len(m.table.vacant),
		Bytes: m.budget.total(), PeakBytes: m.budget.peak, Budget: m.budget.limit,
		Uploads: m.counters.uploads, Evictions: m.counters.evictions,
		FallbackDraws: m.counters.fallbackDraws, DroppedPictures: m.counters.droppedPictures,
	}
}
