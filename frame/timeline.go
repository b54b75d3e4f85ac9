package frame

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Serial numbers a submission. The first is 1.
type Serial uint64

const lastSerial Serial = math.MaxUint64

// waitSlice is how long a wait can overstay its context.
const waitSlice = 10 * time.Millisecond

// loss makes a device loss stick, for all that runs on the device.
type loss struct{ cause atomic.Pointer[error] }

func (l *loss) note(err error) error {
	if err != nil && errors.Is(err, vma.ErrDeviceLost) {
		cause := err
		l.cause.CompareAndSwap(nil, &cause)
	}
	return err
}

func (l *loss) lost() error {
	if cause := l.cause.Load(); cause != nil {
		return *cause
	}
	return nil
}

// timeline counts a series of submissions. One goroutine at a time submits, and
// any may read and wait.
type timeline struct {
	*loss
	shim      *cshim.Device
	semaphore uint64
	// issued runs ahead of sent while the driver takes a submission.
	issued, sent, done atomic.Uint64
}

func (t *timeline) create(shim *cshim.Device, l *loss) (err error) {
	t.shim, t.loss = shim, l
	t.semaphore, err = shim.CreateTimeline()
	return err
}

func (t *timeline) submitted() Serial { return Serial(t.sent.Load()) }
func (t *timeline) completed() Serial { return Serial(t.done.Load()) }

// submit has s signal the next serial. A null queue leaves submitting to the host.
func (t *timeline) submit(q Queue, s *cshim.Submission, ops []cshim.SemaphoreOp) error {
	s.Queue, s.Timeline, s.Serial = cshim.Raw(q.Queue), t.semaphore, t.sent.Load()+1
	t.issued.Store(s.Serial)
	q.lock()
	err := t.shim.Submit(s, ops)
	q.unlock()
	if err == nil {
		t.sent.Store(s.Serial)
	}
	return t.note(err)
}

// poll reads the semaphore, after waiting up to timeout for serial.
func (t *timeline) poll(serial Serial, timeout time.Duration) error {
	if err := t.lost(); err != nil || t.completed() == t.submitted() {
		return err
	}
	value, err := t.shim.WaitTimeline(t.semaphore, uint64(serial), timeout)
	if last := t.issued.Load(); err == nil && value > last {
		// Some drivers report a loss this way. Believing it would free memory in use.
		err = fault.New(vma.ErrDeviceLost, "device lost: the timeline reads %d, above the last serial %d", value, last)
	}
	if err != nil {
		return t.note(err)
	}
	value = min(value, t.sent.Load())
	for was := t.done.Load(); was < value && !t.done.CompareAndSwap(was, value); {
		was = t.done.Load()
	}
	return nil
}

func (t *timeline) wait(ctx context.Context, serial Serial) error {
	return await(ctx, func(timeout time.Duration) (bool, error) {
		err := t.poll(serial, timeout)
		return t.completed() >= serial, err
	})
}

// await repeats a wait in the driver, in slices that let it keep to ctx.
func await(ctx context.Context, step func(timeout time.Duration) (bool, error)) error {
	for {
		timeout := waitSlice
		if ctx.Err() != nil {
			timeout = 0
		} else if ctx.Done() == nil {
			timeout = cshim.Forever // which spares the kernel a timer
		}
		if done, err := step(timeout); err != nil || done {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

// Submitted returns the serial of the last submission. Any goroutine may call it.
func (l *Loop) Submitted() Serial { return l.timeline.submitted() }

// Completed returns the last serial that the GPU is known to have finished. Any
// goroutine may call it. It advances in BeginFrame, Collect and the waits, and
// in a shortage before any relief above [vma.RankReleases] is called.
func (l *Loop) Completed() Serial { return l.timeline.completed() }

// Wait returns when the GPU has completed a submitted serial. Any goroutine may call it.
func (l *Loop) Wait(ctx context.Context, serial Serial) error {
	err := l.Err()
	if err == nil && serial > l.Submitted() {
		err = fault.New(ErrOrder, "serial %d has not been submitted", serial)
	}
	if err == nil {
		err = l.timeline.wait(ctx, serial)
	}
	return opError("wait", err)
}
