package frame

import (
	"context"

	"github.com/vkdepot/vkdepot/internal/fifo"
	"github.com/vkdepot/vkdepot/vma"
)

// releaseQueue is in serial order because RetireSerial never goes back, so
// collecting looks only at what it frees.
type releaseQueue struct {
	fifo.Queue[release]
	batch []vma.Retired
}

type release struct {
	serial  Serial
	retired vma.Retired
	run     func()
}

// RetireSerial returns the serial at which something released now is safe to
// free: the coming submission's if a frame or scope is open or uploads are
// queued for it, and otherwise the last one submitted.
func (l *Loop) RetireSerial() Serial {
	if l.open != nil || len(l.queued.copies) > 0 {
		return l.timeline.submitted + 1
	}
	return l.timeline.submitted
}

// Release ends a resource's handle now, and frees it once the GPU is done.
func (l *Loop) Release(r vma.Resource) error {
	if buffer, ok := r.(vma.Buffer); ok && len(l.queued.copies) > 0 {
		l.queued.keep(l.allocator, buffer)
	}
	retired, err := l.allocator.Retire(r)
	if err == nil {
		l.ReleaseRetired(retired)
	}
	return err
}

// ReleaseRetired reclaims something retired once the GPU is done, such as a range
// from [vma.PagePool.Retire].
func (l *Loop) ReleaseRetired(retired vma.Retired) { l.push(release{retired: retired}) }

// Defer calls run once the GPU is done, for objects of the engine's own. run
// may release more, but not begin a frame or a scope. After Close it is called
// at once.
func (l *Loop) Defer(run func()) {
	if run != nil {
		l.push(release{run: run})
	}
}

func (l *Loop) push(r release) {
	r.serial = l.RetireSerial()
	l.releases.Push(r)
	if l.closed && l.callbacks == 0 {
		l.collectAll()
	}
}

// restamp brings forward what waited for a submission that did not happen.
func (l *Loop) restamp() {
	serial := l.RetireSerial()
	for i := l.releases.Len() - 1; i >= 0 && l.releases.At(i).serial > serial; i-- {
		l.releases.At(i).serial = serial
	}
}

// Waiting returns the length of the release queue.
func (l *Loop) Waiting() int { return l.releases.Len() }

// Collect frees what the GPU has finished with, without waiting. BeginFrame does
// this too.
func (l *Loop) Collect() error {
	err := l.Err()
	if err == nil {
		err = l.timeline.poll(0, 0)
	}
	if err == nil {
		l.collect(l.timeline.completed)
	}
	return opError("collect", err)
}

// Drain submits the queued uploads, waits for the GPU and empties the release
// queue. No frame may be open.
func (l *Loop) Drain(ctx context.Context) error {
	err := l.checkIdle()
	for err == nil {
		if len(l.queued.copies) > 0 {
			err = l.runImmediate(ctx, nil)
		} else if err = l.timeline.wait(ctx, l.timeline.submitted); err == nil {
			if l.collect(l.timeline.completed); l.releases.Len() == 0 && len(l.queued.copies) == 0 {
				l.releases.Shrink()
				l.staging.pages.Trim(0)
				return nil
			}
			err = ctx.Err() // a callback may defer itself for ever
		}
	}
	return opError("drain", err)
}

// collectAll empties the queue of a loop whose GPU work is over. It gives up
// on a callback that defers itself without end.
func (l *Loop) collectAll() {
	const rounds = 1000
	for i := 0; i < rounds && l.releases.Len() > 0; i++ {
		l.collect(lastSerial)
	}
}

// collect frees what has retired up to a serial. What the callbacks release in
// turn waits for the next call, so that one which defers itself cannot hang it.
func (l *Loop) collect(upTo Serial) {
	q := &l.releases
	for n := q.Len(); n > 0 && q.Len() > 0 && q.At(0).serial <= upTo; n-- {
		r := q.Pop()
		if r.run == nil {
			q.batch = append(q.batch, r.retired)
			continue
		}
		l.reclaimBatch()
		l.call(r.run)
	}
	l.reclaimBatch()
}

func (l *Loop) reclaimBatch() {
	if q := &l.releases; len(q.batch) > 0 {
		// This fails only for what is freed already, by its pool's Close for one.
		_ = l.allocator.Reclaim(q.batch...)
		q.batch = q.batch[:0]
	}
}

func (l *Loop) call(callback func()) {
	l.callbacks++
	defer func() { l.callbacks-- }()
	callback()
}
