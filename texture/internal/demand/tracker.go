package demand

import (
	"github.com/vkdepot/vkdepot/internal/column"
	"github.com/vkdepot/vkdepot/internal/list"
)

// Want is all that is asked of a texture. The zero Want is nothing.
type Want struct {
	Drawn  bool // it is on screen
	BySlot bool // shaders use its slot, or would if it had one
	Used   bool // in any way, of late
	Pinned bool
	Queued bool
	Missed bool   // it has been drawn while missing
	Side   uint32 // the texels needed along its longer side
}

// Change is a texture's new Want, with the serials of the last submissions that
// used its image and its slot.
type Change struct {
	Index uint32
	Want
	Serial, SlotSerial uint64
}

const (
	// patience is how many frames a texture that is drawn through the table gives
	// shaders to report on it, before it takes them not to.
	patience = 24
	// reportLease is how many frames a report counts as a use.
	reportLease = 24
	// wheelSize is above the longest time that anything here lasts.
	wheelSize = 64
)

// Each lease is the first frame in which a kind of use no longer counts.
type leases struct{ drawn, bySlot, used, unsized, whole uint64 }

type record struct {
	index uint32
	pins  uint32
	want  Want
	alarm list.Node[*record]
	leases
	rhythm
	size               size
	serial, slotSerial uint64
	patientUntil       uint64 // zero until it is drawn without a report
	queued, missed     bool
	cached             bool // it is drawn through its slot in every frame, unheard
	heard              bool // a shader has reported on it
}

// Tracker follows the use of textures. Apart from its Board it belongs to one
// goroutine at a time, and End, Forget and Uncache to the Cache's.
type Tracker struct {
	Board Board
	Cache Cache

	streaming, feedback bool
	changed             func(Change)
	records             column.Column[record]
	wheel               [wheelSize]list.List[*record]

	frame              uint64 // the one being recorded, or the next
	serial, lastSerial uint64 // of that frame, and of the one before

	// Method values, made once because making one allocates.
	onMark  func(uint32, Mark, uint32)
	onLeave func(uint32)
}

// New returns a tracker that tells changed of each change as it happens.
// feedback says whether shaders can report.
func New(streaming, feedback bool, changed func(Change)) *Tracker {
	t := &Tracker{streaming: streaming, feedback: feedback, changed: changed, frame: wheelSize} // so that frame zero is long ago
	t.onMark, t.onLeave = t.marked, t.left
	return t
}

// Frame returns the number of the frame that is being recorded, or of the next.
func (t *Tracker) Frame() uint64 { return t.frame }

func (t *Tracker) record(index uint32) *record {
	r := t.records.At(index)
	r.index, r.alarm.Value = index, r
	return r
}

// Of returns what is asked of a texture, as of the last Collect.
func (t *Tracker) Of(index uint32) Change {
	if r := t.records.Peek(index); r != nil {
		return Change{index, r.want, r.serial, r.slotSerial}
	}
	return Change{Index: index}
}

// Collect takes in the board's marks.
func (t *Tracker) Collect() { t.Board.drain(t.onMark) }

// Begin starts a frame that will have a serial, and ends the uses that have run out.
func (t *Tracker) Begin(serial uint64) {
	t.serial = serial
	t.Collect()
	due := &t.wheel[t.frame%wheelSize]
	for due.Len() > 0 {
		t.review(due.Front().Value)
	}
}

// End ends a frame. One that was not submitted takes no time.
func (t *Tracker) End(submitted bool) {
	t.Collect()
	if submitted {
		t.Cache.sweep(t.onLeave)
		t.frame, t.lastSerial = t.frame+1, t.serial
		return
	}
	for _, index := range t.Cache.members { // their images may be in another layout again
		t.Uncache(index)
	}
}

// Uncache has the next lookup of a texture go to the board.
func (t *Tracker) Uncache(index uint32) {
	if t.Cache.has(index) {
		t.Collect()
		cell := &t.Cache.Cells[index]
		if cell.leave(); cell.Seen {
			t.resume(index, t.frame, t.serial)
		} else {
			t.left(index)
		}
	}
}

func (t *Tracker) left(index uint32) { t.resume(index, t.frame-1, t.lastSerial) }

// resume follows a texture again that the cache has followed up to a frame.
func (t *Tracker) resume(index uint32, frame, serial uint64) {
	r := t.record(index)
	r.cached, r.last = false, max(r.last, frame)
	t.lookedUp(r, BySlot|Unsized|Hit, frame, serial)
	t.review(r)
}

func (t *Tracker) marked(index uint32, mark Mark, side uint32) {
	r := t.record(index)
	if mark&Queued != 0 {
		r.queued = true
		t.forgetSize(r)
	}
	if side != 0 {
		r.size.ask(side, t.frame)
	}
	if mark&Cached != 0 {
		mark |= BySlot | Unsized | Hit
	}
	if mark&(BySlot|ByView) != 0 {
		t.lookedUp(r, mark, t.frame, t.serial)
	}
	r.missed, r.cached = r.missed || mark&Missed != 0, r.cached || mark&Cached != 0
	t.review(r)
}

// forgetSize is for a new request, which a size from long ago must not limit.
func (t *Tracker) forgetSize(r *record) {
	if t.frame >= r.size.until && !r.want.Drawn && !r.want.Pinned {
		r.size = size{}
	}
}

func (t *Tracker) lookedUp(r *record, mark Mark, frame, serial uint64) {
	end := frame + r.beat(frame, t.streaming) + 1
	r.drawn, r.used, r.serial = max(r.drawn, end), max(r.used, end), max(r.serial, serial)
	if mark&BySlot != 0 {
		r.bySlot, r.slotSerial = max(r.bySlot, end), max(r.slotSerial, serial)
	}
	if mark&Whole != 0 {
		r.whole = end
	}
	if mark&Unsized != 0 {
		if r.unsized = max(r.unsized, end); t.feedback && mark&Hit != 0 && r.patientUntil == 0 {
			r.patientUntil = frame + patience
		}
	}
}

// Use notes a use by a submission, other than a draw. Of mark, BySlot and Whole count.
func (t *Tracker) Use(index uint32, mark Mark, serial uint64) {
	r, end := t.record(index), t.frame+2
	r.used, r.serial = max(r.used, end), max(r.serial, serial)
	if mark&BySlot != 0 {
		r.bySlot, r.slotSerial = max(r.bySlot, end), max(r.slotSerial, serial)
	}
	if mark&Whole != 0 {
		r.size.ask(Full, t.frame)
	}
	t.review(r)
}

// Report takes the size that shaders wanted of a texture in an earlier frame.
func (t *Tracker) Report(index, side uint32, frame uint64) {
	r := t.record(index)
	r.heard = true
	r.size.ask(side, t.frame)
	// A lookup knows sooner than a report that a texture is no longer drawn.
	if r.last < frame && !r.cached {
		end := t.frame + reportLease
		r.drawn, r.bySlot, r.used = max(r.drawn, end), max(r.bySlot, end), max(r.used, end)
		r.serial, r.slotSerial = max(r.serial, t.serial), max(r.slotSerial, t.serial)
	}
	t.review(r)
}

// Pin adds a pin.
func (t *Tracker) Pin(index uint32) {
	r := t.record(index)
	t.forgetSize(r)
	r.pins++
	t.review(r)
}

// Unpin takes a pin away, which counts as a use. It reports false if there is none.
func (t *Tracker) Unpin(index uint32, serial uint64) bool {
	r := t.record(index)
	if r.pins == 0 {
		return false
	}
	r.pins--
	t.Use(index, BySlot, serial)
	return true
}

// Served ends a texture's place in the queue.
func (t *Tracker) Served(index uint32) {
	if r := t.record(index); r.queued {
		r.queued = false
		t.review(r)
	}
}

// Forget ends all that was asked of a texture, and tells no one.
func (t *Tracker) Forget(index uint32) {
	if t.Collect(); t.Cache.has(index) {
		t.Cache.Cells[index].leave()
	}
	if r := t.records.Peek(index); r != nil {
		r.alarm.Remove()
		*r = record{}
	}
}

// review tells of any change in a record, and sets its alarm for the next.
func (t *Tracker) review(r *record) {
	now := t.frame
	r.size.age(now, t.feedback)
	if !r.cached && now >= r.unsized && now < r.patientUntil {
		r.patientUntil = 0 // it left before shaders had their chance
	}
	next := now + wheelSize
	for _, end := range [...]uint64{r.drawn, r.bySlot, r.used, r.unsized, r.whole, r.size.until, r.patientUntil} {
		if end > now {
			next = min(next, end)
		}
	}
	if r.alarm.Remove(); next < now+wheelSize {
		t.wheel[next%wheelSize].PushBack(&r.alarm)
	}
	want := Want{r.cached || now < r.drawn, r.cached || now < r.bySlot, r.cached || now < r.used, r.pins > 0, r.queued, r.missed, t.side(r)}
	if want != r.want {
		r.want = want
		t.changed(Change{r.index, want, r.serial, r.slotSerial})
	}
}

func (t *Tracker) side(r *record) uint32 {
	unreported := !t.feedback || !r.heard && r.patientUntil != 0 && t.frame >= r.patientUntil
	switch {
	case t.frame < r.whole || (r.cached || t.frame < r.unsized) && unreported:
		return Full
	case r.size.side != 0:
		return r.size.side
	case t.feedback:
		return Glimpse
	}
	return Full
}
