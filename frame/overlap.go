package frame

import (
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
)

// A range that the transfer queue has released must be acquired, whole, before any
// of it is written again. So an upload that overlaps one runs on the loop's queue,
// and acquires it first unless a frame has by then.

// under appends the released ranges that an upload overlaps.
func (a *arrivals) under(up *Upload, found []*Upload) []*Upload {
	if up.image != nil || !a.any() || !a.meet(up) {
		return found
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, old := range a.all {
		overlaps := old.resource == up.resource && old.buffer.start < up.buffer.end && up.buffer.start < old.buffer.end
		if overlaps && old.crosses(old.lane) && !slices.Contains(found, old.Upload) {
			found = append(found, old.Upload)
		}
	}
	return found
}

// divertOverlapsLocked moves such uploads from a lane to the loop's.
func (u *Uploader) divertOverlapsLocked(l *lane) {
	if l == u.lanes[0] || !u.arrivals.any() {
		return
	}
	for i := len(l.waiting) - 1; i >= 0; i-- {
		if up := l.waiting[i]; !up.isStarted && len(u.arrivals.under(up, nil)) > 0 {
			up.divertLocked()
			up.enlistLocked()
		}
	}
}

func (u *Uploader) overlapped(b *batch) (found []*Upload) {
	for _, up := range b.uploads {
		found = u.arrivals.under(up, found)
	}
	return found
}

// submitAfterAcquires submits a batch that overlaps released ranges to the loop's queue.
func (u *Uploader) submitAfterAcquires(l *lane, b *batch) error {
	// A frame takes the two locks in the other order, and a host may end one under the queue's.
	for l.queue.lock(); !u.intake.TryLock(); l.queue.lock() {
		l.queue.unlock()
		u.intake.Lock()
		u.intake.Unlock() //lint:ignore SA2001 it waits for the frame
	}
	taken := u.overlapped(b)
	var acquires []cshim.Command
	for _, old := range taken {
		_, acquire := old.crossing(old.lane, old.next|CopyDestination)
		acquires = append(acquires, acquire)
	}
	b.commands = slices.Concat(acquires, []cshim.Command{{Kind: cshim.Cut}}, b.commands)
	b.waits = append(b.waits[:0], u.lanes[1].passed())
	err := l.submit(b, Queue{Queue: l.queue.Queue})
	pinned, _ := u.arrivals.remove(func(i int) bool { return err == nil && slices.Contains(taken, u.arrivals.all[i].Upload) })
	u.intake.Unlock()
	l.queue.unlock()
	for _, r := range pinned {
		u.loop.allocator.Unpin(r) // the batch's own uploads pin it until they are done
	}
	return err
}
