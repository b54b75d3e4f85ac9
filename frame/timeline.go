package frame

import (
	"context"
	"errors"
	"math"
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

type timeline struct {
	shim                 *cshim.Device
	semaphore            uint64
	submitted, completed Serial
	lost                 error
}

func newTimeline(shim *cshim.Device) (timeline, error) {
	semaphore, err := shim.CreateTimeline()
	return timeline{shim: shim, semaphore: semaphore}, err
}

// note makes a device loss stick.
func (t *timeline) note(err error) error {
	if err != nil && errors.Is(err, vma.ErrDeviceLost) {
		t.lost = err
	}
	return err
}

// poll reads the semaphore, after waiting up to timeout for serial.
func (t *timeline) poll(serial Serial, timeout time.Duration) error {
	if t.lost != nil || t.completed == t.submitted {
		return t.lost
	}
	value, err := t.shim.WaitTimeline(t.semaphore, uint64(serial), timeout)
	if err == nil && Serial(value) > t.submitted {
		// Some drivers report a loss this way. Believing it would free memory in use.
		err = fault.New(vma.ErrDeviceLost, "device lost: the timeline reads %d, above the last serial %d", value, t.submitted)
	}
	if err == nil {
		t.completed = max(t.completed, Serial(value))
	}
	return t.note(err)
}

func (t *timeline) wait(ctx context.Context, serial Serial) error {
	for {
		timeout := waitSlice
		if ctx.Err() != nil {
			timeout = 0
		} else if ctx.Done() == nil {
			timeout = cshim.Forever // which spares the kernel a timer
		}
		if err := t.poll(serial, timeout); err != nil || t.completed >= serial {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

// Submitted returns the serial of the last submission.
func (l *Loop) Submitted() Serial { return l.timeline.submitted }

// Completed returns the last serial that the GPU is known to have finished.
// It advances in BeginFrame, Collect and the waits.
func (l *Loop) Completed() Serial { return l.timeline.completed }

// Wait returns when the GPU has completed a submitted serial.
func (l *Loop) Wait(ctx context.Context, serial Serial) error {
	err := l.Err()
	if err == nil && serial > l.timeline.submitted {
		err = fault.New(ErrOrder, "serial %d has not been submitted", serial)
	}
	if err == nil {
		err = l.timeline.wait(ctx, serial)
	}
	return opError("wait", err)
}
