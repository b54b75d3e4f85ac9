package vma

import (
	"reflect"
	"runtime"
	"slices"
	"sync"

	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// Rank says how cheap a relief is. A shortage takes the lowest first.
type Rank uint8

// The ranks.
const (
	// RankReleases is for what was released and the GPU has finished with.
	RankReleases Rank = iota
	// RankPages is for memory that is kept for reuse and holds nothing.
	RankPages
	// RankIdle is for what nothing has used of late, and can be loaded again.
	RankIdle
	// RankStreamed is for detail that is in use, and can go over the next frames.
	RankStreamed
	// RankCaches is for the engine's own caches.
	RankCaches
)

// Shortage is a heap that cannot serve an allocation within its budget.
type Shortage struct {
	// Heap indexes Properties.Heaps.
	Heap int
	// Bytes is how much to free. It starts as the allocation's size, and doubles
	// each time the same function is asked again, since gaps may not join up.
	Bytes uint64
}

// AddRelief has relieve called when a heap is short, before the allocation
// passes the budget, spills to another heap or fails. Lower ranks come first,
// and the allocation is tried again after each call.
//
// relieve frees what the GPU is not using, with [Allocator.Destroy] or
// [Allocator.Reclaim], and reports whether it freed anything; if so it is asked
// again until the allocation fits. If it can only free memory later, it notes
// the shortage and returns false.
//
// It runs on whichever goroutine met the shortage, on several at once, and with
// no lock of this package held. That goroutine may be inside a call of the
// registrant's own, so relieve must not wait for a lock that the registrant
// holds while it allocates: it tries the lock, or the registrant allocates
// without it. It may allocate; that allocation gets no relief.
//
// remove ends the registration. Unless it is called from a relief function, it
// returns once no call of relieve is running.
func (a *Allocator) AddRelief(rank Rank, relieve func(Shortage) bool) (remove func()) {
	if relieve == nil {
		return func() {}
	}
	return a.reliefs.add(&relief{rank: rank, relieve: relieve})
}

type relief struct {
	rank    Rank
	relieve func(Shortage) bool
	removed bool
	running sync.WaitGroup
}

type reliefs struct {
	mu     sync.Mutex // guards byRank, which is replaced and never changed, and each removed
	byRank []*relief
}

func (rs *reliefs) add(r *relief) (remove func()) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	rs.byRank = append(slices.Clone(rs.byRank), r)
	slices.SortStableFunc(rs.byRank, func(a, b *relief) int { return int(a.rank) - int(b.rank) })
	return func() {
		rs.mu.Lock()
		r.removed = true
		rs.byRank = slices.DeleteFunc(slices.Clone(rs.byRank), func(other *relief) bool { return other == r })
		rs.mu.Unlock()
		if !inRelief() {
			r.running.Wait()
		}
	}
}

func (rs *reliefs) list() []*relief {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	return rs.byRank
}

//go:noinline
func (rs *reliefs) call(r *relief, s Shortage) bool {
	rs.mu.Lock()
	if r.removed {
		rs.mu.Unlock()
		return false
	}
	r.running.Add(1)
	rs.mu.Unlock()
	defer r.running.Done()
	return r.relieve(s)
}

// inRelief reports whether a relief function is among the callers. Go has no
// other way to tell recursion from a second goroutine, which must be served.
func inRelief() bool {
	call := reflect.ValueOf((*reliefs).call).Pointer()
	var pcs [64]uintptr
	for skip := 2; ; skip += len(pcs) {
		n := runtime.Callers(skip, pcs[:])
		for _, pc := range pcs[:n] {
			if f := runtime.FuncForPC(pc - 1); f != nil && f.Entry() == call {
				return true
			}
		}
		if n < len(pcs) {
			return false
		}
	}
}

// relieveLocked takes relief up to a rank, until retry reports that it is over.
// Unless it is hasty, it waits for what others are freeing in that heap. It reports
// whether it left any freeing under way.
func (a *Allocator) relieveLocked(s *scratch, short Shortage, upTo Rank, isHasty bool, retry func() bool) (passed bool) {
	const mostCalls = 64 // of one function, which may claim to free without end
	seen := a.frees
	// settle also takes in what other goroutines have freed since the last try.
	settle := func(force bool) bool {
		force = !isHasty && a.awaitReturnsLocked(s, short.Heap) || force
		passed = passed || a.returning > 0
		if a.closed.Load() || !force && seen == a.frees {
			return a.closed.Load()
		}
		seen = a.frees
		a.trimLocked(1 << short.Heap)
		return retry()
	}
	if settle(true) || inRelief() {
		return passed
	}
	for _, r := range a.reliefs.list() {
		if r.rank > upTo {
			return passed
		}
		ask := short
		for range mostCalls {
			freed := a.askLocked(s, r, ask)
			if settle(freed) {
				return passed
			}
			if !freed {
				break
			}
			ask.Bytes = min(2*ask.Bytes, tlsf.MaxSize)
		}
	}
	return passed
}

// askLocked is not counted as outside, so that Close never waits for the engine's code.
func (a *Allocator) askLocked(s *scratch, r *relief, short Shortage) bool {
	a.scratch = new(scratch)
	a.unlock()
	defer func() {
		a.mu.Lock()
		a.scratch = s
	}()
	return a.reliefs.call(r, short)
}
