package frame

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// hostedGrace is the least that Close waits after a frame which the host was to
// submit. Only the queue can say that it never did, and that takes a round trip.
const hostedGrace = 250 * time.Millisecond

// Close abandons any open frame, waits for the GPU, releases all that waits
// and frees the loop, also after a device loss. Uploads that are still queued
// are dropped, those of the [Uploader] fail with [vma.ErrClosed], and its
// staging memory must not be written any more. A second Close does nothing.
//
// If the GPU is still at work after Config.WaitLimit, nothing that it may use is
// freed and the error wraps [context.DeadlineExceeded]. The loop then takes no
// more work, and Close can be called again; until it succeeds the allocator must
// stay open. After a frame from [Loop.End] the limit is at least 250 ms.
func (l *Loop) Close() error {
	switch {
	case l.closed:
		return nil
	case l.callbacks > 0:
		return opError("close", errInCallback)
	case l.transferToken != 0:
		return opError("close", errInTransfer)
	case l.open != nil:
		l.finish(false)
	}
	l.closing.Store(true)
	l.queued.clear(l)
	l.releases.seal(l.Submitted())
	if err := l.quiesce(); err != nil {
		return opError("close", fault.New(err, "the GPU is still at work after %v, so nothing was freed: %v", l.config.WaitLimit, err))
	}
	l.closed = true
	var leak error
	if l.collectAll(); l.releases.len() > 0 {
		l.releases.drop()
		leak = opError("close", fault.New(vma.ErrLeak, "a release callback kept deferring itself"))
	}
	return errors.Join(leak, l.destroy())
}

// quiesce returns nil once the GPU has finished with all of the loop's, or is lost.
func (l *Loop) quiesce() error {
	limit, isHosted := l.config.WaitLimit, l.lastHosted > l.Completed()
	if isHosted {
		limit = max(limit, hostedGrace)
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	if err := l.uploader.stop(ctx); err != nil {
		return err
	}
	if err := l.idle.await(ctx, l.queue, &l.timeline, isHosted); err != nil {
		return err
	}
	for _, lane := range l.uploader.lanes {
		if err := lane.idle.await(ctx, lane.queue, &lane.timeline, false); err != nil {
			return err
		}
	}
	for l.loss.lost() == nil && l.holds.wait(ctx) != nil {
		if err := pause(ctx); err != nil {
			return err
		}
	}
	return nil
}

// pause spaces the retries of a wait that the driver failed.
func pause(ctx context.Context) error {
	time.Sleep(time.Millisecond)
	return ctx.Err()
}

// idleFence waits for a queue with a limit, which vkQueueWaitIdle cannot.
type idleFence struct {
	fence       uint64
	isSubmitted bool
}

// await asks the queue if the timeline is of no use: the device is lost, or
// the host may not have submitted.
func (f *idleFence) await(ctx context.Context, q Queue, t *timeline, isHosted bool) error {
	if !isHosted {
		if err := t.wait(ctx, t.submitted()); err == nil || errors.Is(err, context.DeadlineExceeded) {
			return err
		}
	}
	for {
		err := f.try(ctx, q, t.shim)
		if err == nil || errors.Is(t.note(err), vma.ErrDeviceLost) { // a lost device is idle too
			return nil
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

func (f *idleFence) try(ctx context.Context, q Queue, shim *cshim.Device) (err error) {
	if f.fence == 0 {
		if f.fence, err = shim.CreateFence(); err != nil {
			return err
		}
	}
	if !f.isSubmitted {
		q.lock()
		err = shim.SubmitFence(cshim.Raw(q.Queue), f.fence)
		q.unlock()
		if f.isSubmitted = err == nil; err != nil {
			return err
		}
	}
	return await(ctx, func(timeout time.Duration) (bool, error) { return shim.WaitFence(f.fence, timeout) })
}

// destroy also undoes a New that failed.
func (l *Loop) destroy() (err error) {
	for _, end := range l.endReliefs {
		end()
	}
	l.uploader.destroy()
	l.holds.end(func(hold) bool { return true })
	for _, r := range l.recordings() {
		l.shim.Destroy(cshim.TypeCommandPool, r.main.Pool)
		l.shim.Destroy(cshim.TypeCommandPool, r.prologue.Pool)
		for _, ring := range r.rings() {
			if ring != nil {
				err = cmp.Or(err, ring.destroy(l.allocator))
			}
		}
	}
	for _, pages := range []*vma.PagePool{l.staging.pages, l.readbacks.pages} {
		if pages != nil {
			err = cmp.Or(err, pages.Close())
		}
	}
	l.shim.Destroy(cshim.TypeFence, l.idle.fence)
	l.shim.Destroy(cshim.TypeSemaphore, l.timeline.semaphore)
	l.shim.Close()
	return opError("close", err)
}
