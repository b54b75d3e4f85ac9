package vma

// The spans that an empty page is kept for, in frames.
const (
	leastPause = 8   // with no allocation at all, after which the traffic has ended
	leastWait  = 64  // unused while the traffic goes on
	mostWait   = 512 // the most that either grows to
)

// traffic decides how long a pool keeps its empty pages. It starts impatient,
// and learns from each page that it gave back too soon.
type traffic struct {
	now         uint64 // in frames
	allocs      uint64 // the pool's count at the last tick
	lastAlloc   uint64
	pause, wait uint64 // learnt, or zero

	// The last page that expired: when it had fallen empty, and why it went.
	hasExpired, wasPause bool
	emptiedAt            uint64

	passingUntil uint64
}

func (t *traffic) tick(allocs uint64) {
	if allocs != t.allocs {
		t.allocs, t.lastAlloc = allocs, t.now
	}
	if t.now++; t.now-t.lastAlloc > mostWait {
		t.pause, t.wait = 0, 0
	}
}

// expires reports whether a page that has been empty since then goes now.
func (t *traffic) expires(since uint64) bool {
	hasEnded := t.now-t.lastAlloc >= max(t.pause, leastPause)
	if !hasEnded && t.now-since < max(t.wait, t.pause, leastWait) {
		return false
	}
	t.hasExpired, t.wasPause, t.emptiedAt = true, hasEnded, since
	return true
}

// noteMiss is told that a new page is needed.
func (t *traffic) noteMiss() {
	if !t.hasExpired {
		return
	}
	t.hasExpired = false
	// A pause of over a second is no rhythm, and waiting for it would only hold memory.
	if pause := t.now - t.lastAlloc; t.wasPause && pause <= leastWait {
		t.pause = max(t.pause, pause+leastPause)
	} else if gap := t.now - t.emptiedAt; !t.wasPause && gap <= mostWait {
		t.wait = min(2*gap, mostWait)
	}
}

// noteLarge is told of the end of a large range that began at since.
func (t *traffic) noteLarge(since uint64) {
	if t.now-since <= leastPause {
		t.passingUntil = t.now + leastWait
	}
}

// isPassing reports whether large ranges have lately been short-lived.
func (t *traffic) isPassing() bool { return t.now < t.passingUntil }
