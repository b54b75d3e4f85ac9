package frame

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Uploader fills buffers and new images from any goroutine, also while a frame
// is open. Its copies are submissions of their own, on Config.TransferQueue if
// there is one and otherwise on the loop's queue. Once an [Upload] is done,
// frames use its resource with nothing more to call, and never wait for it.
//
// It starts no goroutine: its calls, and each BeginFrame, move the work along.
// Other goroutines can submit to the loop's queue only under [Queue.Lock].
// Without one, what has to go there waits for the loop's next BeginFrame,
// Collect or Drain.
type Uploader struct {
	loop *Loop // of which it uses only what is safe for concurrent use
	// lanes has the loop's queue first, and the one for most uploads last.
	lanes    []*lane
	staging  uploadStaging
	arrivals arrivals
	changes  changes
	underWay atomic.Int64
	uploaded atomic.Uint64
	// intake is held from choosing arrivals to acquire until they are submitted.
	intake sync.Mutex

	// mu guards the lanes, the uploads and all below. It is never held across a
	// call into the driver or the allocator.
	mu     sync.Mutex
	active map[vma.Resource][]*Upload
	calls  int // that Close must wait for
}

// Uploader returns the loop's uploader. Any goroutine may call it.
func (l *Loop) Uploader() *Uploader { return &l.uploader }

func (u *Uploader) create(l *Loop) error {
	u.loop, u.active = l, map[vma.Resource][]*Upload{}
	u.staging.init(l.allocator, l.config.UploadSize, &u.changes)
	u.lanes = []*lane{{queue: l.queue, isTied: l.queue.Lock == nil}}
	if q := l.config.TransferQueue; q.Queue != nil && q.Queue != l.queue.Queue {
		if int(q.Family) >= len(l.shim.Families) || !l.shim.Families[q.Family].Copies() {
			return fault.Invalid("the device has no queue family %d for transfers", q.Family)
		}
		u.lanes = append(u.lanes, &lane{queue: q})
	} else if q.Queue != nil && q.Family != l.queue.Family {
		return fault.Invalid("one queue is given for frames in family %d and for transfers in family %d", l.queue.Family, q.Family)
	}
	for _, lane := range u.lanes {
		u.staging.families |= 1 << lane.queue.Family
		lane.family = l.shim.Families[lane.queue.Family]
		if err := lane.timeline.create(l.shim, &l.loss); err != nil {
			return err
		}
	}
	return nil
}

// enter starts a call that uses the device or staging memory.
func (u *Uploader) enter() error {
	u.mu.Lock()
	defer u.mu.Unlock()
	err := u.loop.Err()
	if err == nil {
		u.calls++
	}
	return err
}

func (u *Uploader) leave() {
	u.mu.Lock()
	u.calls--
	u.mu.Unlock()
	if u.loop.closing.Load() {
		u.changes.announce()
	}
}

// advance takes in what has completed and submits what can go, without waiting.
func (u *Uploader) advance(onLoop bool) {
	if u.underWay.Load() == 0 {
		return
	}
	u.poll()
	u.settle()
	for _, lane := range slices.Backward(u.lanes) { // the last may pass uploads to the first
		if onLoop || !lane.isTied {
			u.flush(lane)
		}
	}
}

func (u *Uploader) poll() {
	for _, lane := range u.lanes {
		_ = lane.timeline.poll(0, 0) // a loss sticks, and anything else is tried again
		u.retire(lane)
	}
}

// settle lets the uploads start whose resources were in the midst of a move.
func (u *Uploader) settle() {
	var moving []*Upload
	u.mu.Lock()
	for _, lane := range u.lanes {
		for _, up := range lane.waiting {
			if up.object == 0 {
				moving = append(moving, up)
			}
		}
	}
	u.mu.Unlock()
	l := u.loop
	if len(moving) > 0 && l.timeline.poll(0, 0) == nil {
		l.releases.relieve(l.Completed()) // a move ends when its old place is reclaimed
	}
	for _, up := range moving {
		settled, err := l.allocator.Pin(up.resource)
		var object uint64
		if err == nil {
			if settled {
				object, err = objectOf(l.allocator, up.resource)
			}
			l.allocator.Unpin(up.resource)
		}
		u.mu.Lock()
		up.object = cmp.Or(up.object, object)
		u.mu.Unlock()
		if err != nil {
			up.fail(err)
		}
	}
}

// await moves the work along until done reports true.
func (u *Uploader) await(ctx context.Context, onLoop bool, done func() bool) error {
	for {
		changed := u.changes.next()
		if u.advance(onLoop); done() {
			return nil
		}
		if err := cmp.Or(u.loop.Err(), u.explain(ctx.Err())); err != nil {
			return err
		}
		if lane, serial := u.oldestInFlight(); lane != nil {
			// The slice is short because the other lane, or another goroutine, may be first.
			if lane.timeline.poll(serial, time.Millisecond) == nil {
				continue
			}
		}
		select {
		case <-changed:
		case <-ctx.Done():
		case <-time.After(waitSlice): // a move ends unannounced, and a wait that failed is repeated
		}
	}
}

func (u *Uploader) explain(err error) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	if own := u.lanes[0]; err != nil && own.isTied && len(own.waiting) > 0 {
		return fault.New(err, "%v: the loop's queue has no Lock, so uploads wait for BeginFrame, Collect or Drain", err)
	}
	return err
}

func (u *Uploader) oldestInFlight() (*lane, Serial) {
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, lane := range slices.Backward(u.lanes) {
		if len(lane.inFlight) > 0 {
			return lane, lane.inFlight[0].serial
		}
	}
	return nil, 0
}

// tend is the loop's share of the work, at each collection.
func (u *Uploader) tend() {
	if u.loop.Err() == nil {
		u.advance(true)
		u.arrivals.dropStale(u.loop.allocator)
	}
}

func (u *Uploader) relieve() (freed bool) {
	if u.enter() != nil {
		return false
	}
	defer u.leave()
	before := u.underWay.Load()
	u.poll()
	return u.arrivals.dropStale(u.loop.allocator) || u.underWay.Load() < before
}

// drain waits for the copies that uploads have been given so far.
func (u *Uploader) drain(ctx context.Context) error {
	var pending []*Upload
	u.mu.Lock()
	for _, uploads := range u.active {
		pending = append(pending, uploads...)
	}
	u.mu.Unlock()
	return u.await(ctx, true, func() bool {
		u.mu.Lock()
		defer u.mu.Unlock()
		pending = slices.DeleteFunc(pending, func(up *Upload) bool { return up.isOver.Load() || !up.isWaiting && up.inFlight == 0 })
		return len(pending) == 0
	})
}

// stop waits for the calls of other goroutines, which end once the loop is closing.
func (u *Uploader) stop(ctx context.Context) error {
	u.changes.announce()
	for {
		changed := u.changes.next()
		u.mu.Lock()
		calls := u.calls
		u.mu.Unlock()
		if calls == 0 {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// destroy follows stop, once the GPU is idle.
func (u *Uploader) destroy() {
	if u.loop == nil {
		return
	}
	for _, lane := range u.lanes {
		if lane.timeline.shim != nil {
			_ = lane.timeline.poll(0, 0) // what it misses counts as closed
			u.retire(lane)
		}
	}
	var e endings
	u.mu.Lock()
	for _, uploads := range u.active {
		for _, up := range slices.Clone(uploads) {
			up.inFlight = 0
			up.failLocked(cmp.Or(u.loop.loss.lost(), vma.ErrClosed), &e)
		}
	}
	u.mu.Unlock()
	u.conclude(&e)
	u.arrivals.dropAll(u.loop.allocator)
	u.staging.destroy()
	for _, lane := range u.lanes {
		lane.destroy(u.loop.shim)
	}
}

// endings is what is left to do for uploads once the lock is dropped.
type endings struct {
	staged []uint64
	pinned []vma.Resource
}

func (u *Uploader) conclude(e *endings) {
	u.staging.free(e.staged...)
	for _, r := range e.pinned {
		u.loop.allocator.Unpin(r)
	}
	u.changes.announce()
}

// changes wakes the goroutines that wait for others.
type changes struct {
	mu     sync.Mutex // guards wakeUp
	wakeUp chan struct{}
}

// next returns a channel that the next announcement closes.
func (c *changes) next() <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.wakeUp == nil {
		c.wakeUp = make(chan struct{})
	}
	return c.wakeUp
}

func (c *changes) announce() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.wakeUp != nil {
		close(c.wakeUp)
		c.wakeUp = nil
	}
}
