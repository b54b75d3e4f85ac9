package frame

import (
	"context"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// RetireSerial returns the serial at which something released now is safe to
// free: the coming submission's if a frame or scope is open or uploads are
// queued for it, and otherwise the last one submitted.
func (l *Loop) RetireSerial() Serial {
	if l.hasWork() {
		return l.Submitted() + 1
	}
	return l.Submitted()
}

// hasWork reports whether the coming submission may use anything.
func (l *Loop) hasWork() bool { return l.open != nil || len(l.queued.copies) > 0 }

// Release ends a resource's handle now, and frees it once the GPU is done with
// the loop's submissions and with any [Upload] to it. Work that the engine
// submits by itself is not covered; see [Loop.ReleaseAfter].
func (l *Loop) Release(r vma.Resource) error {
	if buffer, ok := r.(vma.Buffer); ok && len(l.queued.copies) > 0 {
		l.queued.keep(l.allocator, buffer)
	}
	l.keepArrivals()
	retired, err := l.allocator.Retire(r)
	if err == nil {
		l.ReleaseRetired(retired)
	}
	return err
}

// ReleaseAfter is Release for a resource that the engine's own submissions use
// too, on any queue. It is freed only once each timeline semaphore has reached
// its value as well. Other releases do not wait for that; Drain and Close do.
// A semaphore must outlive the wait, which a collection after its value ends.
func (l *Loop) ReleaseAfter(r vma.Resource, waits ...Sync) error {
	for _, w := range waits {
		if w.Semaphore == vk.NullSemaphore || w.Signal {
			return opError("release", fault.Invalid("a semaphore is null, or is a signal"))
		}
	}
	if l.closed {
		return l.Release(r)
	}
	var err error
	pinned := 0
	for ; pinned < len(waits); pinned++ {
		if _, err = l.allocator.Pin(r); err != nil {
			break
		}
	}
	if err == nil {
		err = l.Release(r)
	}
	for _, w := range waits[:pinned] {
		if err == nil {
			l.holds.add(hold{r, cshim.Raw(w.Semaphore), w.Value})
		} else {
			l.allocator.Unpin(r)
		}
	}
	return err
}

// ReleaseRetired reclaims something retired once the GPU is done, such as a range
// from [vma.PagePool.Retire].
func (l *Loop) ReleaseRetired(retired vma.Retired) {
	if retired != (vma.Retired{}) {
		l.keepArrivals()
		l.push(release{retired: retired})
	}
}

// Defer calls run once the GPU is done, for objects of the engine's own. It runs
// on the loop's goroutine, never in a shortage. run may release more, but not
// begin a frame or a scope. After Close it is called at once.
func (l *Loop) Defer(run func()) {
	if run != nil {
		l.push(release{run: run})
	}
}

func (l *Loop) push(r release) {
	l.releases.coming = append(l.releases.coming, r)
	if l.hasWork() {
		return
	}
	l.releases.seal(l.Submitted())
	if l.closed && l.callbacks == 0 {
		l.collectAll()
	}
}

// Waiting returns the length of the release queue.
func (l *Loop) Waiting() int { return l.releases.len() + l.holds.len() }

// Collect frees what the GPU has finished with, without waiting. BeginFrame does
// this too.
func (l *Loop) Collect() error {
	err := l.Err()
	if err == nil {
		err = l.timeline.poll(0, 0)
	}
	if err == nil {
		l.collect()
	}
	return opError("collect", err)
}

func (l *Loop) collect() {
	l.uploader.tend()
	l.holds.expire()
	l.releases.collect(l.Completed(), l.call)
}

// relieve is what a shortage can have of collect, on any goroutine.
func (l *Loop) relieve(vma.Shortage) bool {
	if l.timeline.poll(0, 0) != nil {
		return false
	}
	dropped, expired := l.uploader.relieve(), l.holds.expire()
	return l.releases.relieve(l.Completed()) || dropped || expired
}

// Drain submits the queued uploads, waits for the GPU and empties the release
// queue. That takes in what the [Uploader] has been given so far. No frame may
// be open.
func (l *Loop) Drain(ctx context.Context) error { return opError("drain", l.drain(ctx)) }

func (l *Loop) drain(ctx context.Context) error {
	err := l.checkIdle()
	if err == nil {
		err = l.uploader.drain(ctx)
	}
	if err == nil && l.uploader.arrivals.any() {
		err = l.runImmediate(ctx, nil)
	}
	for err == nil {
		if len(l.queued.copies) > 0 {
			err = l.runImmediate(ctx, nil)
			continue
		}
		if err = l.timeline.wait(ctx, l.Submitted()); err == nil {
			err = l.holds.wait(ctx)
		}
		if err != nil {
			break
		}
		if l.collect(); l.Waiting() == 0 && len(l.queued.copies) == 0 {
			l.releases.shrink()
			l.staging.pages.Trim(0)
			l.readbacks.pages.Trim(0)
			l.uploader.staging.trim()
			return nil
		}
		err = ctx.Err() // a callback may defer itself for ever
	}
	return err
}

// collectAll empties the queue of a loop whose GPU work is over. It gives up
// on a callback that defers itself without end.
func (l *Loop) collectAll() {
	const rounds = 1000
	for i := 0; i < rounds && l.releases.len() > 0; i++ {
		l.releases.collect(lastSerial, l.call)
	}
}

func (l *Loop) call(callback func()) {
	l.callbacks++
	defer func() { l.callbacks-- }()
	callback()
}
