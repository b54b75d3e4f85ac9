package texture

import (
	"iter"

	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
)

// State says where a texture is.
type State uint8

// The states.
const (
	// NotLoaded is also a texture that waits to try again after a failure.
	NotLoaded State = iota
	Pending
	// Resident can be drawn. With streaming it may lack its finest levels.
	Resident
	// Rejected is not tried again, unless the texture is deleted or reloaded.
	Rejected
)

func (s State) String() string {
	if s > Rejected {
		return "unknown"
	}
	return [...]string{"not loaded", "pending", "resident", "rejected"}[s]
}

// Cause is why a texture waits, or lacks its finest levels.
type Cause uint8

// The causes. String gives each in words.
const (
	NoCause Cause = iota
	WaitingItsTurn
	Reading
	WaitingForStaging
	WaitingForPlace
	WaitingForLoadMemory
	WaitingForRoom
	WaitingForMemory
	WaitingForSlot
	WaitingToRetry
	OverBudget
	Unreadable
	Capped
	NotNeeded
)

var causes = [...]string{
	NoCause:              "",
	WaitingItsTurn:       "others go first",
	Reading:              "it is being read and copied",
	WaitingForStaging:    "the frame's staging is used up",
	WaitingForPlace:      "too many sources are open",
	WaitingForLoadMemory: "other slow sources take up the load memory",
	WaitingForRoom:       "room is being made in the budget",
	WaitingForMemory:     "memory is short until releases complete",
	WaitingForSlot:       "every slot is in use",
	WaitingToRetry:       "it failed, and will be tried again",
	OverBudget:           "the budget is taken by textures in use",
	Unreadable:           "its finer levels cannot be read",
	Capped:               "sizes are capped",
	NotNeeded:            "it is not drawn any larger",
}

func (c Cause) String() string {
	if int(c) >= len(causes) {
		return "unknown"
	}
	return causes[c]
}

var planCauses = [...]Cause{
	plan.Turn: WaitingItsTurn, plan.Working: Reading, plan.Budget: OverBudget, plan.Retry: WaitingToRetry,
	plan.Broken: Unreadable, plan.Capped: Capped, plan.Unneeded: NotNeeded,
}

// Status describes a texture.
type Status struct {
	Name  string
	State State
	// Reason is why it was rejected, or why its last load or reload failed.
	Reason error
	// Slot is its place in the bindless table, or FallbackSlot if it has none.
	Slot   uint32
	Pinned bool
	// Desc and Bytes describe its image, while it has one.
	Desc  Desc
	Bytes uint64
	// Level is the finest of its levels that is on the GPU, where its image
	// starts. Width and Height are those of level 0.
	Level, Width, Height int
	// Cause is why it waits, or why Level is not 0.
	Cause Cause
}

// Status describes a texture, and does not count as a use.
func (m *Manager) Status(id ID) (s Status, err error) {
	err = m.with("status", id, func(tex *texture) error {
		m.demand.Collect()
		s = m.textures.status(tex)
		return nil
	})
	return s, err
}

// All yields every registered texture. The loop may call the manager.
func (m *Manager) All() iter.Seq2[ID, Status] {
	return func(yield func(ID, Status) bool) {
		for index := uint32(0); ; index++ {
			id, status, more := m.statusAt(index)
			if !more || id != 0 && !yield(id, status) {
				return
			}
		}
	}
}

func (m *Manager) statusAt(index uint32) (id ID, s Status, ok bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if int(index) >= m.textures.indexes {
		return 0, s, false
	}
	if tex := m.textures.at(index); tex != nil {
		m.demand.Collect()
		id, s = tex.id, m.textures.status(tex)
	}
	return id, s, true
}

func (r *residency) status(tex *texture) Status {
	i := tex.index()
	state, image := r.plan.State(i), r.store.Shown(i)
	s := Status{Name: tex.name, Reason: tex.err, Pinned: r.isPinned(tex), Cause: planCauses[state.Cause]}
	switch {
	case image.Handle != 0:
		s.State, s.Level = Resident, image.Level
	case state.Rejected:
		s.State = Rejected
	case state.Pending || r.isBlank(tex):
		s.State, image = Pending, r.store.Next(i)
	}
	if s.Desc, s.Bytes = descOf(&image), image.Bytes; image.Handle != 0 {
		s.Width, s.Height = image.Form.Desc.Width, image.Form.Desc.Height
	}
	if tex.delay != NoCause && (s.Cause == WaitingItsTurn && tex.delay != Reading || s.Cause == Reading) {
		s.Cause = tex.delay
	}
	var waits bool
	if s.Slot, waits = r.table.seats.Slot(i); waits {
		s.Cause = WaitingForSlot
	}
	return s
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
	// These are running totals. An upload is a first image, a sharper one or a
	// reload. A fallback draw is a lookup that gave the fallback.
	Uploads, Evictions, FallbackDraws, DroppedPictures uint64

	// WantedBytes is what the textures in use would take with no budget, as far
	// as their sources have been opened.
	WantedBytes uint64
	// Reduced is how many resident textures lack their finest level, and
	// Changing how many have a sharper image or a reload still to come.
	Reduced, Changing int
	// OverBudget is how many textures are pending or reduced for want of bytes,
	// Retrying how many wait after a failure, and Slotless how many are drawn or
	// pinned and find no slot.
	OverBudget, Retrying, Slotless int
}

// Stats returns the manager's counters.
func (m *Manager) Stats() Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	r := m.textures
	r.demand.Collect()
	c := r.plan.Counts()
	s := Stats{
		Textures: r.textures.Len(), Pending: c.Pending, Resident: c.Resident, Rejected: c.Rejected, Loading: r.loads.loader.Out(),
		Budget: m.budget.limit, Uploads: r.counted.uploads, Evictions: r.counted.evictions,
		FallbackDraws: m.fallbacks.Load(), DroppedPictures: m.movies.dropped,
		WantedBytes: c.Wanted, Reduced: c.Reduced, Changing: c.Changing, OverBudget: c.Short, Retrying: c.Retrying,
	}
	for _, id := range r.blanks {
		if tex := r.find(id); tex != nil && r.isBlank(tex) {
			s.Pending, s.Resident = s.Pending+1, s.Resident-1
		}
	}
	s.Slots, s.FreeSlots, s.Slotless = r.table.seats.Counts()
	s.Bytes, _, s.PeakBytes = r.store.Bytes()
	return s
}

func init() {
	door.TextureTotals = func(manager any) (uploads, evictions uint64) {
		m := manager.(*Manager)
		m.mu.Lock()
		defer m.mu.Unlock()
		return m.textures.counted.uploads, m.textures.counted.evictions
	}
}
