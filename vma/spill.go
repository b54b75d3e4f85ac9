package vma

import (
	"cmp"
	"maps"
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
)

// spills is the resources that lie in system memory for lack of room.
type spills struct {
	sizes, movable map[key]uint64 // all of them and those that can come back, with their sizes
	isAnyFollowed  bool           // Follow has been called for a movable resource
	// rest is the calls to sit out after finding no room, and grows while that lasts.
	rest, lastRest int
}

func (a *Allocator) countSpillLocked(k key, b *backing, size uint64) {
	a.heaps[a.types.heapOf(b.home)].spilled += size
	b.spilled = true
	a.spills.sizes[k] = size
	if b.mobility != immovable {
		a.spills.movable[k] = size
		a.spills.rest, a.spills.lastRest = 0, 0
	}
}

func (a *Allocator) forgetSpillLocked(k key, home uint8) {
	a.heaps[a.types.heapOf(home)].spilled -= a.spills.sizes[k]
	delete(a.spills.sizes, k)
	delete(a.spills.movable, k)
}

// Follow says that a movable resource's owner takes up its new Vulkan objects in
// any frame. Even while defragmentation is off, it then comes back if it has spilled,
// and leaves a sparse block while a heap is over its budget. For any other resource
// it does nothing.
func (a *Allocator) Follow(r Resource) {
	a.mu.Lock()
	defer a.mu.Unlock()
	s, k := &a.spills, keyOf(r)
	if b := a.backingLocked(k); b == nil || b.mobility != whenAsked {
		return
	}
	if k.kind == kindBuffer {
		a.buffers.Edit(k.id, func(b *buffer) { b.mobility = followed })
	} else {
		a.images.Edit(k.id, func(im *image) { im.mobility = followed })
	}
	s.isAnyFollowed, a.defrag.freed = true, true // its block may now be one to empty
	if s.movable[k] != 0 {
		s.rest, s.lastRest = 0, 0
	}
}

// Recall is [Allocator.Relocate] for what has spilled: it gives new places in
// video memory to movable resources that lie in system memory, as far as there is
// room within the budget, highest priority first. Each frame does this by itself.
// Unless all is set, it takes only those that were given to [Allocator.Follow],
// and if none comes back while a heap is over its budget, it relocates those.
//
// It moves up to maxBytes, or one resource if that is larger. Relief up to
// [RankIdle] makes room. After finding none it returns nothing for some calls.
// Its calls also count the frames after which blocks that stay empty are freed.
func (a *Allocator) Recall(maxBytes uint64, all bool) []Move {
	a.mu.Lock()
	defer a.unlock()
	if a.closed.Load() {
		return nil
	}
	a.ageLocked()
	if all {
		return a.recallSomeLocked(maxBytes, whenAsked)
	}
	if !a.spills.isAnyFollowed {
		return nil
	}
	moves := a.recallSomeLocked(maxBytes, followed)
	if len(moves) == 0 && a.isOverBudgetLocked() {
		return a.relocateLocked(maxBytes, followed)
	}
	return moves
}

// isOverBudgetLocked reports whether any heap was when the budgets were last reviewed.
func (a *Allocator) isOverBudgetLocked() bool {
	for i := range a.heaps {
		if a.heaps[i].isOver {
			return true
		}
	}
	return false
}

func (a *Allocator) recallSomeLocked(maxBytes uint64, least mobility) (moves []Move) {
	s := &a.spills
	if s.rest > 0 || len(s.movable) == 0 {
		s.rest = max(s.rest-1, 0)
		return nil
	}
	const mostMisses, longestRest = 4, 16
	var moved, tooLarge uint64
	misses := 0
	for _, k := range a.recallOrderLocked() {
		size, isSpilled := s.movable[k]
		if !isSpilled || a.backingLocked(k).mobility < least || !a.canMoveLocked(k) || tooLarge != 0 && size > tooLarge/2 {
			continue
		}
		if misses == mostMisses || moved > 0 && moved+size > maxBytes {
			break
		}
		if move, ok := a.recallLocked(k); ok {
			moves, moved = append(moves, move), moved+size
		} else {
			misses, tooLarge = misses+1, size
		}
	}
	if s.rest = 0; moved == 0 {
		s.rest = min(2*s.lastRest+1, longestRest)
	}
	s.lastRest = s.rest
	return moves
}

func (a *Allocator) recallOrderLocked() []key {
	sizes := a.spills.movable
	return slices.SortedFunc(maps.Keys(sizes), func(x, y key) int {
		return cmp.Or(cmp.Compare(a.backingLocked(y).priority, a.backingLocked(x).priority),
			cmp.Compare(sizes[y], sizes[x]), cmp.Compare(x.id, y.id))
	})
}

func (a *Allocator) recallLocked(k key) (move Move, ok bool) {
	b, size := *a.backingLocked(k), a.spills.movable[k]
	r := route{ranking: &ranking{types: []uint8{b.home}}, priority: b.priority, withinBudget: true, relief: RankIdle, isHasty: true}
	if b.dedicated {
		r.flags = cshim.PlaceDedicated
	}
	recipe := a.twinRecipeLocked(k)
	var where cshim.Placement
	var twin remains
	at, err := a.supplyLocked(&r, &where,
		func() (result cshim.Result) { twin, result = recipe.create(a.vma, where); return result },
		func() cshim.Requirements { return recipe.measure(a.vma) })
	if err != nil {
		return Move{}, false
	}
	twin.memoryType = b.home
	a.adoptTwinLocked(&twin, k, at.pool)
	// The lock was dropped, so the resource may be gone or spoken for.
	if a.spills.movable[k] != size || !a.canMoveLocked(k) || !a.matchViewsLocked(k, &twin) {
		a.buryLocked(&twin)
		a.sweepLocked()
		return Move{}, false
	}
	return a.startMoveLocked(k, &twin), true
}
