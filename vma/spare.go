package vma

import (
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
)

// spares keeps the memory that VMA has done with in one heap, while resources come
// and go from frame to frame. VMA itself keeps one empty block in each pool, and
// nothing of a resource that is too large for a block.
type spares struct {
	kept []*deviceMemory
	// unseen is what VMA does not count: all that is kept, and what it has beyond its request.
	unseen uint64

	traffic traffic
	takes   uint64 // of any memory, kept or new
	// A turnaround is memory taken soon after some was dismissed.
	turnarounds int
	dismissedAt uint64 // the frame, or zero if some has been taken since
	turnedAt    uint64
}

// isBusy reports whether keeping memory is likely to spare the driver a call.
func (s *spares) isBusy() bool { return s.turnarounds >= 2 && s.traffic.now-s.turnedAt <= leastWait }

// noteTake is told each time that VMA gets memory.
func (s *spares) noteTake(isNew bool) {
	now := s.traffic.now
	if s.takes++; isNew {
		s.traffic.noteMiss()
	}
	if isNew && (s.dismissedAt == 0 || now-s.dismissedAt > leastWait) {
		return
	}
	if now-s.turnedAt > leastWait {
		s.turnarounds = 0
	}
	if now != s.turnedAt {
		s.turnarounds++
	}
	s.turnedAt, s.dismissedAt = now, 0
}

// keep reports whether it has taken memory over.
func (s *spares) keep(m *deviceMemory) bool {
	s.unseen -= m.slack
	m.slack, s.dismissedAt = 0, s.traffic.now
	if !m.isPlain || !s.isBusy() {
		return false
	}
	m.keptAt = s.traffic.now
	s.kept, s.unseen = append(s.kept, m), s.unseen+m.size
	return true
}

// take returns the smallest that is of a kind and has from least to most bytes, or nil.
func (s *spares) take(kind cshim.MemoryKind, least, most uint64) *deviceMemory {
	best := -1
	for i, m := range s.kept {
		if m.kind == kind && least <= m.size && m.size <= most && (best < 0 || m.size <= s.kept[best].size) {
			best = i
		}
	}
	if best < 0 {
		return nil
	}
	m := s.kept[best]
	s.kept, s.unseen = slices.Delete(s.kept, best, best+1), s.unseen-least
	m.slack, m.isOrphan = m.size-least, false
	return m
}

// dropSparesLocked gives the driver those of a heap that goes picks.
func (a *Allocator) dropSparesLocked(heap int, goes func(*deviceMemory) bool) {
	s := &a.heaps[heap].spares
	s.kept = slices.DeleteFunc(s.kept, func(m *deviceMemory) bool {
		if !goes(m) {
			return false
		}
		s.unseen -= m.size
		a.dismissLocked(m)
		return true
	})
}

// trimSparesLocked gives back all that a set of heaps has kept.
func (a *Allocator) trimSparesLocked(heaps uint32) {
	for i := range a.heaps {
		if heaps>>i&1 != 0 {
			a.dropSparesLocked(i, func(*deviceMemory) bool { return true })
			a.heaps[i].spares.dismissedAt = 0
		}
	}
}

func (a *Allocator) ageSparesLocked() {
	for i := range a.heaps {
		s := &a.heaps[i].spares
		s.traffic.tick(s.takes)
		a.dropSparesLocked(i, func(m *deviceMemory) bool { return s.traffic.expires(m.keptAt) })
	}
}
