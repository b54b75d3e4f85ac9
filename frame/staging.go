package frame

import (
	"math"

	"github.com/vkdepot/vkdepot/vma"
)

// Reservation is staging memory that lasts until Unreserve, however many
// frames that takes. Any goroutine may fill it.
type Reservation struct {
	Slice
	id vma.Range
}

// Reserve takes staging memory at a multiple of alignment, which can be any
// number. [Transfer.Stage] is simpler for data that is at hand.
func (l *Loop) Reserve(size, alignment uint64) (Reservation, error) {
	if err := l.Err(); err != nil {
		return Reservation{}, opError("reserve staging", err)
	}
	id, info, err := l.staging.take(size, alignment)
	if err != nil {
		return Reservation{}, opError("reserve staging", err)
	}
	return Reservation{Slice{info.Bytes, info.Buffer, info.Offset}, id}, nil
}

// Unreserve frees a reservation once the GPU is done. A zero one, or one that
// has been freed, is ignored.
func (l *Loop) Unreserve(r Reservation) {
	if r.id == 0 {
		return
	}
	if retired, err := l.staging.pages.Retire(r.id); err == nil {
		l.ReleaseRetired(retired)
	}
}

// Stage returns staging memory for this submission, at a multiple of
// alignment. It comes from the frame's ring while that has room.
func (t Transfer) Stage(size, alignment uint64) (Slice, error) {
	if err := t.check(); err != nil {
		return Slice{}, opError("stage", err)
	}
	l := t.loop
	if ring := l.open.staging; ring != nil && size <= ring.Remaining(alignment) {
		return ring.AllocAligned(size, alignment)
	}
	r, err := l.Reserve(size, alignment)
	l.Unreserve(r)
	return r.Slice, err
}

// Room returns the most that Stage can give at an alignment without going
// beyond the frame's ring. An immediate scope has no ring, and no such limit.
func (t Transfer) Room(alignment uint64) uint64 {
	switch {
	case t.check() != nil:
		return 0
	case t.loop.open.staging == nil:
		return math.MaxUint64
	}
	return t.loop.open.staging.Remaining(alignment)
}
