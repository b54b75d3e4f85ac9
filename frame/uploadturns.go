package frame

import (
	"slices"
	"time"

	"github.com/vkdepot/vkdepot/internal/tlsf"
)

const (
	// tryTurn is the place in the queue that all callers of TryStage share.
	tryTurn = 0
	// savedFrames is how long that place, or room that was saved for it, waits for them.
	savedFrames = 8
	// Where frames are rare, either holds a waiter up for this long at most:
	// the first if nothing else is in its way.
	savedAlone, savedLongest = 100 * time.Millisecond, time.Second
)

// turns is the order in which staging memory is given out. A caller of TryStage
// is not there when its turn comes, so room is saved for its next call. The
// staging's lock guards it.
type turns struct {
	queue []uint64 // oldest first
	last  uint64

	wanted    uint64 // what to save
	saved     tlsf.Block
	savedSize uint64
	savedAt   time.Time
	refusedAt time.Time // when TryStage joined the queue
	unused    int       // frames since it was last refused
}

func (t *turns) join() uint64 {
	t.last++
	t.queue = append(t.queue, t.last)
	return t.last
}

func (t *turns) leave(turn uint64) {
	t.queue = slices.DeleteFunc(t.queue, func(other uint64) bool { return other == turn })
}

func (t *turns) isNext(turn uint64) bool { return len(t.queue) == 0 || t.queue[0] == turn }

// refuse gives TryStage a place in the queue, if it has none.
func (t *turns) refuse(wanted uint64) {
	if !slices.Contains(t.queue, tryTurn) {
		t.queue, t.wanted, t.refusedAt = append(t.queue, tryTurn), 0, time.Now()
	}
	t.wanted, t.unused = max(t.wanted, wanted), 0
}

// passTry takes TryStage's turn for it, if that has come and there is room.
func (t *turns) passTry(space *tlsf.Space) {
	if len(t.queue) == 0 || t.queue[0] != tryTurn {
		return
	}
	if space == nil || t.save(space, t.wanted) || time.Since(t.refusedAt) > savedLongest {
		t.leave(tryTurn)
	}
}

func (t *turns) save(space *tlsf.Space, size uint64) bool {
	if t.release(space); size > 0 {
		t.saved, _ = space.Search(size, 1)
	}
	if t.saved != 0 {
		t.savedSize, t.savedAt = size, time.Now()
	}
	return t.saved != 0
}

// release gives back the saved room, and returns its size.
func (t *turns) release(space *tlsf.Space) (size uint64) {
	if t.saved != 0 {
		space.Free(t.saved)
	}
	size, t.saved, t.savedSize = t.savedSize, 0, 0
	return size
}

// isOverdue reports whether saved room has stood in a waiter's way for long enough.
func (t *turns) isOverdue(isAlone bool) bool {
	return t.saved != 0 && (time.Since(t.savedAt) > savedLongest || isAlone && time.Since(t.savedAt) > savedAlone)
}

// age reports whether it has let a waiter go ahead.
func (t *turns) age(space *tlsf.Space) bool {
	if t.unused++; t.unused != savedFrames {
		return false
	}
	t.leave(tryTurn)
	t.release(space)
	return len(t.queue) > 0
}
