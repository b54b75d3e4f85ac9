package table

import (
	"github.com/vkdepot/vkdepot/internal/column"
	"github.com/vkdepot/vkdepot/internal/fifo"
	"github.com/vkdepot/vkdepot/internal/list"
)

// Claim is how much a texture needs a slot.
type Claim struct {
	Pinned bool
	Drawn  bool // shaders use its slot, or would if it had one
	// Serial is the last submission that used its slot.
	Serial uint64
}

type seat struct {
	index, slot uint32
	Claim
	content  Content
	arriving bool // it was preloaded since the last assignment
	link     list.Node[*seat]
}

type seatList = list.List[*seat]

// Seats decides which texture has which slot. It touches no GPU.
type Seats struct {
	seats   column.Column[seat]
	slots   []slot
	vacant  []uint32
	leaving fifo.Queue[uint32] // slots that wait for the GPU
	host    Host
	frame   uint64

	arrivals []*seat

	// A texture that has a slot is in one of these, unless it is pinned.
	resting seatList // least recently used first
	busy    seatList
	// One that could have a slot is in one of these.
	claiming seatList // pinned or preloaded: any holder gives way
	wanting  seatList // drawn: holders that rest give way
	hoping   seatList // the rest, which take only free slots
}

type slot struct {
	owner *seat
	since uint64 // the frame in which it got the slot
}

// Host is told what Seats does.
type Host interface {
	// Seated follows any change of a texture's slot.
	Seated(index uint32)
	// Displaced follows the loss of a slot that had been resting.
	Displaced(index uint32)
	// Unseated is for a texture that needs a slot and finds none.
	Unseated(index uint32)
	// Retire asks for a call of Returned once the GPU is done with what has been recorded.
	Retire()
	// Set changes what a slot holds.
	Set(slot uint32, c Content)
}

// NewSeats returns count slots, of which the first reserved are never given.
func NewSeats(count, reserved int, host Host) *Seats {
	s := &Seats{slots: make([]slot, count), host: host}
	for slot := count - 1; slot >= reserved; slot-- {
		s.vacant = append(s.vacant, uint32(slot))
	}
	return s
}

func (s *Seats) seat(index uint32) *seat {
	st := s.seats.At(index)
	st.index, st.link.Value = index, st
	return st
}

// Counts returns the slots, how many of them are free, and how many textures wait for one.
func (s *Seats) Counts() (all, free, waiting int) {
	return len(s.slots), len(s.vacant), max(s.claiming.Len()+s.wanting.Len()-len(s.vacant), 0)
}

// Slot returns a texture's slot or zero, and whether it waits for one that it needs.
func (s *Seats) Slot(index uint32) (slot uint32, waits bool) {
	if st := s.seats.Peek(index); st != nil {
		return st.slot, len(s.vacant) == 0 && (st.link.List() == &s.claiming || st.link.List() == &s.wanting)
	}
	return 0, false
}

// Owner returns the texture that has had a slot since a frame or longer.
func (s *Seats) Owner(slot uint32, frame uint64) (index uint32, ok bool) {
	if int(slot) >= len(s.slots) || s.slots[slot].owner == nil || s.slots[slot].since > frame {
		return 0, false
	}
	return s.slots[slot].owner.index, true
}

// Claim says how much a texture needs a slot from now on.
func (s *Seats) Claim(index uint32, c Claim) {
	st := s.seat(index)
	if st.Claim = c; !c.Pinned && st.content.View == 0 {
		s.retire(st)
	}
	s.file(st)
}

// Arrive has a texture get a slot at the next assignment, unless all are pinned.
func (s *Seats) Arrive(index uint32) {
	st := s.seat(index)
	st.arriving = true
	s.arrivals = append(s.arrivals, st)
	st.link.Remove()
	s.file(st)
}

// Show sets what a texture's slot holds. Without a view it gives up its slot once
// the GPU is done, unless the engine may have stored that under a pin.
func (s *Seats) Show(index uint32, c Content) {
	st := s.seat(index)
	if c.View == 0 {
		c.Kind = st.content.Kind // for the stand-in
	}
	if st.content = c; c.View == 0 && !st.Pinned {
		s.retire(st)
	} else if st.slot != 0 {
		s.host.Set(st.slot, c)
	}
	s.file(st)
}

// Evict is Show without a view, for a texture that the GPU has finished with.
func (s *Seats) Evict(index uint32) {
	st := s.seat(index)
	st.content = Content{}
	s.free(s.take(st))
	s.file(st)
}

// Forget ends a texture.
func (s *Seats) Forget(index uint32) {
	if st := s.seats.Peek(index); st != nil {
		s.retire(st)
		st.link.Remove()
		*st = seat{}
	}
}

// Returned frees the slot that has waited for the GPU longest.
func (s *Seats) Returned() { s.free(s.leaving.Pop()) }

func (s *Seats) file(st *seat) {
	var to *seatList
	switch {
	case st.slot != 0 && st.Pinned:
	case st.slot != 0 && (st.Drawn || st.arriving):
		to = &s.busy
	case st.slot != 0:
		to = &s.resting
	case st.content.View == 0 || len(s.slots) == 0:
	case st.Pinned || st.arriving:
		to = &s.claiming
	case st.Drawn:
		to = &s.wanting
	default:
		to = &s.hoping
	}
	if to == nil {
		st.link.Remove()
	} else if st.link.List() != to {
		to.PushBack(&st.link)
	}
}

// Assign gives out slots at the start of a frame. completed is the last
// submission that the GPU has finished, and isQuiet says that this is all of them.
func (s *Seats) Assign(frame, completed uint64, isQuiet bool) {
	s.frame = frame
	for s.claiming.Len() > 0 && s.vacate(completed) {
		s.give(s.claiming.Front().Value)
	}
	// A working set that fills the table would keep a pin waiting for ever.
	for s.claiming.Len() > s.leaving.Len() {
		n := s.resting.Front()
		if n == nil {
			n = s.busy.Front()
		}
		if n == nil || n.Value.arriving && !s.claiming.Front().Value.Pinned {
			break
		}
		holder := n.Value
		if holder.arriving = false; isQuiet {
			s.free(s.take(holder))
			s.give(s.claiming.Front().Value)
		} else {
			s.retire(holder)
		}
		s.file(holder)
	}
	for s.wanting.Len() > 0 && s.vacate(completed) {
		s.give(s.wanting.Front().Value)
	}
	for s.hoping.Len() > 0 && len(s.vacant) > 0 {
		s.give(s.hoping.Front().Value)
	}
	for _, l := range [...]*seatList{&s.claiming, &s.wanting} {
		if l.Len() > 0 {
			s.host.Unseated(l.Front().Value.index)
		}
	}
	for _, st := range s.arrivals {
		if st.arriving {
			st.arriving = false
			s.file(st)
		}
	}
	s.arrivals = s.arrivals[:0]
}

// vacate frees the least recently used slot unless one is vacant, and reports
// whether one is now.
func (s *Seats) vacate(completed uint64) bool {
	if n := s.resting.Front(); len(s.vacant) == 0 && n != nil && n.Value.Serial <= completed {
		st := n.Value
		s.free(s.take(st))
		s.file(st)
		s.host.Displaced(st.index)
	}
	return len(s.vacant) > 0
}

func (s *Seats) give(st *seat) {
	st.slot, s.vacant = s.vacant[len(s.vacant)-1], s.vacant[:len(s.vacant)-1]
	s.slots[st.slot] = slot{st, s.frame}
	s.host.Set(st.slot, st.content)
	s.file(st)
	s.host.Seated(st.index)
}

// take returns the slot that a texture had, if any, for the caller to free.
func (s *Seats) take(st *seat) uint32 {
	taken := st.slot
	if taken != 0 {
		st.slot, s.slots[taken] = 0, slot{}
		s.host.Set(taken, Content{})
		s.host.Seated(st.index)
	}
	return taken
}

func (s *Seats) free(slot uint32) {
	if slot != 0 {
		s.vacant = append(s.vacant, slot)
	}
}

func (s *Seats) retire(st *seat) {
	if slot := s.take(st); slot != 0 {
		s.leaving.Push(slot)
		s.host.Retire()
	}
}
