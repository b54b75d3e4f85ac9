package frame

import (
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
)

// mostInFlight bounds a lane's command buffers. Work gathers meanwhile, so many
// small uploads share a submission.
const mostInFlight = 8

// lane is the uploads on one queue, with a timeline of their own. The uploader's
// lock guards it.
type lane struct {
	queue    Queue
	family   cshim.Family
	isTied   bool // only the loop's goroutine may submit
	timeline timeline
	idle     idleFence

	waiting    []*Upload // with something to submit
	unsent     uint64    // bytes
	isFlushing bool
	inFlight   []*batch
	spare      []cshim.CommandBuffer
}

// batch is one submission.
type batch struct {
	buffer   cshim.CommandBuffer
	commands []cshim.Command
	waits    []cshim.SemaphoreOp
	uploads  []*Upload
	staged   []uint64
	size     uint64
	serial   Serial
}

// grain returns the queue's granularity in an image's texels.
func (l *lane) grain(im *target) [3]int {
	if im == nil {
		return [3]int{1, 1, 1}
	}
	g := l.family.Granularity
	return [3]int{g[0] * im.format.BlockWidth, g[1] * im.format.BlockHeight, g[2]}
}

// flush submits what waits. If another goroutine is at it, that one takes it along.
func (u *Uploader) flush(l *lane) {
	u.mu.Lock()
	if l.isFlushing {
		u.mu.Unlock()
		return
	}
	l.isFlushing = true
	var e endings
	sent := false
	for b := u.gatherLocked(l); b != nil; b = u.gatherLocked(l) {
		u.mu.Unlock()
		var err error
		if l == u.lanes[0] && len(u.overlapped(b)) > 0 {
			err = u.submitAfterAcquires(l, b)
		} else {
			err = l.submit(b, l.queue)
		}
		u.mu.Lock()
		if sent = true; err == nil {
			l.inFlight = append(l.inFlight, b)
			u.uploaded.Add(b.size)
		} else {
			u.endBatchLocked(l, b, err, &e)
		}
	}
	l.isFlushing = false
	u.mu.Unlock()
	if sent {
		u.conclude(&e)
	}
}

// gatherLocked returns nil if nothing can go.
func (u *Uploader) gatherLocked(l *lane) *batch {
	if len(l.inFlight) >= mostInFlight || u.loop.Err() != nil {
		return nil
	}
	if u.divertOverlapsLocked(l); !slices.ContainsFunc(l.waiting, (*Upload).canGoLocked) {
		return nil
	}
	b := new(batch)
	if n := len(l.spare); n > 0 {
		b.buffer, l.spare = l.spare[n-1], l.spare[:n-1]
	}
	// All the uploads share one barrier before their copies and one after.
	var work, after []cshim.Command
	l.waiting = slices.DeleteFunc(l.waiting, func(up *Upload) bool {
		if !up.canGoLocked() {
			return false
		}
		up.inFlight++
		b.uploads = append(b.uploads, up)
		if up.handover == toRelease {
			up.handover = releasing
			after = append(after, up.lastBarrier(l, CopyDestination))
			return false // its parts go with it
		}
		b.open(up)
		work = b.copy(up, work)
		if up.next != 0 {
			after, up.isClosed = append(after, up.lastBarrier(l, up.next)), true
		}
		up.isWaiting = false
		return true
	})
	cut := []cshim.Command{{Kind: cshim.Cut}}
	b.commands, l.unsent = slices.Concat(b.commands, cut, work, cut, after), 0
	return b
}

func (up *Upload) canGoLocked() bool {
	up.follows = slices.DeleteFunc(up.follows, func(failed *Upload) bool { return failed.isOver.Load() })
	return up.object != 0 && up.handover != releasing && len(up.follows) == 0
}

// open adds the barrier that comes before an upload's copies.
func (b *batch) open(up *Upload) {
	c := up.barrier(CopyDestination, CopyDestination)
	switch from := up.uploader.lanes[len(up.uploader.lanes)-1]; {
	case up.handover == toAcquire:
		b.waits = append(b.waits[:0], from.passed())
		if up.handover = noHandover; up.crosses(from) {
			_, c = up.crossing(from, CopyDestination)
		}
	case !up.isStarted && up.image != nil:
		c = up.barrier(0, CopyDestination)
	}
	up.isStarted = true
	b.commands = append(b.commands, c)
}

func (b *batch) copy(up *Upload, work []cshim.Command) []cshim.Command {
	for i, p := range up.parts {
		if i > 0 {
			work = append(work, up.barrier(CopyDestination, CopyDestination)) // parts may overlap
		}
		for _, c := range p.copies {
			c.Dst = up.object
			work = append(work, c)
		}
		b.staged, b.size = append(b.staged, p.staged), b.size+p.size
	}
	up.parts = nil
	return work
}

// passed returns a wait for all that the lane has completed, which holds nothing up.
func (l *lane) passed() cshim.SemaphoreOp {
	return cshim.SemaphoreOp{Semaphore: l.timeline.semaphore, Value: uint64(l.timeline.completed()), Stages: cshim.StageAllCommands}
}

func (l *lane) submit(b *batch, q Queue) (err error) {
	shim := l.timeline.shim
	if b.buffer.Pool == 0 {
		if b.buffer, err = shim.CreateCommandBuffer(l.queue.Family); err != nil {
			return err
		}
	}
	if err = shim.Begin(b.buffer); err != nil {
		return l.timeline.note(err)
	}
	shim.Record(b.buffer.Buffer, b.commands)
	s := cshim.Submission{Buffers: [2]uint64{b.buffer.Buffer}, BufferCount: 1, WaitCount: uint32(len(b.waits))}
	err = l.timeline.submit(q, &s, b.waits)
	b.serial, b.commands = Serial(s.Serial), nil
	return err
}

// retire ends the batches that the lane's timeline has passed.
func (u *Uploader) retire(l *lane) {
	var e endings
	u.mu.Lock()
	n := 0
	for ; n < len(l.inFlight) && l.inFlight[n].serial <= l.timeline.completed(); n++ {
		u.endBatchLocked(l, l.inFlight[n], nil, &e)
	}
	l.inFlight = slices.Delete(l.inFlight, 0, n)
	u.mu.Unlock()
	if n > 0 {
		u.conclude(&e)
	}
}

// endBatchLocked takes a batch that has completed, or that the driver refused.
func (u *Uploader) endBatchLocked(l *lane, b *batch, err error, e *endings) {
	if b.buffer.Pool != 0 {
		l.spare = append(l.spare, b.buffer)
	}
	e.staged = append(e.staged, b.staged...)
	for _, up := range b.uploads {
		up.inFlight--
		switch {
		case err != nil:
			up.failLocked(err, e)
		case up.err == nil && up.handover == releasing && up.inFlight == 0:
			// Only now, so that the loop's queue never waits for the other.
			up.delistLocked()
			up.lane, up.handover = u.lanes[0], toAcquire
			up.enlistLocked()
		default:
			up.endLocked(e)
		}
	}
}

func (l *lane) destroy(shim *cshim.Device) {
	for _, b := range l.inFlight {
		l.spare = append(l.spare, b.buffer)
	}
	for _, buffer := range l.spare {
		shim.Destroy(cshim.TypeCommandPool, buffer.Pool)
	}
	shim.Destroy(cshim.TypeFence, l.idle.fence)
	shim.Destroy(cshim.TypeSemaphore, l.timeline.semaphore)
}
