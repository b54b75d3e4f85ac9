package frame

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/vkdepot/vkdepot/vma"
)

// arrivals are the uploads that are done and that no submission of the loop's
// has taken in yet. Those that cross from another queue family are still pinned.
type arrivals struct {
	count, unseen atomic.Int64

	mu    sync.Mutex // guards all below; taken after the uploader's
	all   []arrival
	hulls map[vma.Resource]hull
}

// hull covers a resource's arrivals, which spares most uploads a search of them all.
type hull struct {
	span
	count int
}

type arrival struct {
	*Upload
	isSeen bool // the loop tracks its layout
	isKept bool // the coming submission may use it, so takes it in even if its handle has ended
}

func (a *arrivals) any() bool { return a.count.Load() > 0 }

func (a *arrivals) add(up *Upload) {
	if up.image == nil && up.lane == up.uploader.lanes[0] {
		return // its last barrier said it all
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.all = append(a.all, arrival{Upload: up})
	if a.hulls == nil {
		a.hulls = map[vma.Resource]hull{}
	}
	h, s := a.hulls[up.resource], up.extent()
	if h.count > 0 {
		s.start, s.end = min(s.start, h.start), max(s.end, h.end)
	}
	a.hulls[up.resource] = hull{s, h.count + 1}
	a.count.Add(1)
	a.unseen.Add(1)
}

// meet reports whether an upload may overlap one that has arrived.
func (a *arrivals) meet(up *Upload) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	h := a.hulls[up.resource]
	return h.count > 0 && (up.image != nil || up.buffer.start < h.end && h.start < up.buffer.end)
}

// remove returns the arrivals that goes picks and that are pinned, and whether it picked any.
func (a *arrivals) remove(goes func(i int) bool) (pinned []vma.Resource, removed bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	left := a.all[:0]
	for i, next := range a.all {
		if !goes(i) {
			left = append(left, next)
			continue
		}
		if removed = true; next.crosses(next.lane) {
			pinned = append(pinned, next.resource)
		}
		if h := a.hulls[next.resource]; h.count > 1 {
			a.hulls[next.resource] = hull{h.span, h.count - 1}
		} else {
			delete(a.hulls, next.resource)
		}
	}
	clear(a.all[len(left):])
	a.all = left
	a.count.Store(int64(len(left)))
	return pinned, removed
}

func (a *arrivals) drop(allocator *vma.Allocator, goes func(*arrival) bool) bool {
	if !a.any() {
		return false
	}
	pinned, removed := a.remove(func(i int) bool { return goes(&a.all[i]) })
	for _, r := range pinned {
		allocator.Unpin(r)
	}
	return removed
}

// dropStale lets go of resources that ended before any frame could use them.
func (a *arrivals) dropStale(allocator *vma.Allocator) bool {
	return a.drop(allocator, func(next *arrival) bool {
		_, err := objectOf(allocator, next.resource)
		return !next.isKept && err != nil
	})
}

// supersede forgets the uploads that a new one to the same buffer covers.
func (a *arrivals) supersede(allocator *vma.Allocator, up *Upload) {
	a.drop(allocator, func(old *arrival) bool {
		return !old.isKept && old.resource == up.resource && up.buffer.start <= old.buffer.start && old.buffer.end <= up.buffer.end
	})
}

func (a *arrivals) dropAll(allocator *vma.Allocator) {
	a.drop(allocator, func(*arrival) bool { return true })
}

// keepArrivals comes before a handle ends, since the coming submission may have drawn with it.
func (l *Loop) keepArrivals() {
	if a := &l.uploader.arrivals; a.any() && l.hasWork() {
		a.mu.Lock()
		defer a.mu.Unlock()
		for i := len(a.all) - 1; i >= 0 && !a.all[i].isKept; i-- {
			a.all[i].isKept = true
		}
	}
}

// seeArrivals has the loop track the layouts that uploads have left.
func (l *Loop) seeArrivals() {
	if a := &l.uploader.arrivals; a.unseen.Load() > 0 {
		a.mu.Lock()
		defer a.mu.Unlock()
		l.seeArrivalsLocked()
	}
}

func (l *Loop) seeArrivalsLocked() {
	a := &l.uploader.arrivals
	for i := len(a.all) - 1; i >= 0 && !a.all[i].isSeen; i-- {
		next := &a.all[i]
		if next.isSeen = true; next.image == nil {
			continue
		}
		if _, err := l.allocator.Image(next.image.handle); err == nil { // else its slot may be another's
			l.layouts.settle(next.image.handle, state{use: next.next})
			l.lodge(next.image)
		}
	}
	a.unseen.Store(0)
}

// recordArrivals has the open recording acquire all that has arrived, ahead of
// its other commands. It returns how many, and whether any came from another queue.
func (l *Loop) recordArrivals() (count int, isForeign bool, err error) {
	a := &l.uploader.arrivals
	if !a.any() {
		return 0, false, nil
	}
	a.mu.Lock()
	l.seeArrivalsLocked()
	for i := range a.all {
		a.all[i].isKept = true
	}
	taken := slices.Clone(a.all)
	a.mu.Unlock()

	count = len(taken)
	isForeign = slices.ContainsFunc(taken, func(next arrival) bool { return next.lane != l.uploader.lanes[0] })
	if taken = slices.DeleteFunc(taken, func(next arrival) bool { return !next.crosses(next.lane) }); len(taken) > 0 {
		err = l.recordPrologue(func() {
			for _, next := range taken {
				_, acquire := next.crossing(next.lane, next.next)
				l.recorder.touch(next.extent())
				l.recorder.before = append(l.recorder.before, acquire)
			}
		})
	}
	return count, isForeign, err
}

func (up *Upload) extent() span {
	if up.image != nil {
		return whole(up.object)
	}
	return span{up.object, up.buffer.start, up.buffer.end}
}

// finishArrivals follows a submission that took in the first count of them. Its
// barriers name those that it acquired, so they stay pinned until it is complete.
func (l *Loop) finishArrivals(count int) {
	if count == 0 {
		return
	}
	pinned, _ := l.uploader.arrivals.remove(func(i int) bool { return i < count })
	for _, r := range pinned {
		l.holds.add(hold{r, l.timeline.semaphore, uint64(l.Submitted())})
	}
}
