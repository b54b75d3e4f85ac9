package frame

import (
	"math"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// stagingPool is the staging memory that does not fit the rhythm of a ring.
type stagingPool struct {
	pages *vma.PagePool
	idle  int // frames since it was last used
}

func newStagingPool(a *vma.Allocator, ringSize uint64) (stagingPool, error) {
	pages, err := a.NewPagePool(vma.PagePoolDesc{
		Name: "staging", Usage: vma.BufferTransferSrc, Memory: vma.Staging, PageSize: max(ringSize, 1<<20), Placement: coherent,
		Unshared: true,
	})
	return stagingPool{pages: pages}, err
}

// age gives pages back, keeping one while there is traffic.
func (p *stagingPool) age() {
	const patience = 8
	if p.idle++; p.idle < patience {
		p.pages.Trim(1)
	} else {
		p.pages.Trim(0)
	}
}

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
	// The pool aligns to powers of two; slack takes care of any odd factor.
	alignment = max(alignment, 1)
	even := alignment & -alignment
	slack := alignment - even
	if size == 0 || size > math.MaxUint64-slack {
		return Reservation{}, opError("reserve staging", fault.Invalid("size %d is out of range", size))
	}
	id, info, err := l.staging.pages.Alloc(size+slack, even)
	if err != nil {
		return Reservation{}, err
	}
	l.staging.idle = 0
	skip := upload.Padding(info.Offset, alignment)
	return Reservation{Slice{info.Bytes[skip : skip+size : skip+size], info.Buffer, info.Offset + skip}, id}, nil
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
