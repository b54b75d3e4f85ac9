package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"time"

	"github.com/vkdepot/vkdepot/frame"
)

// waiter is a call that may wait, within a limit. It never does so with the turn.
type waiter struct {
	caller
	ctx context.Context
}

// expired makes a wait of the Go API into a poll.
var expired = func() context.Context {
	ctx, cancel := context.WithDeadline(context.Background(), time.Time{})
	cancel()
	return ctx
}()

// waiting runs a call that has a timeout.
func waiting(h C.vkdepot_context, timeout C.uint64_t, call func(waiter) error) C.vkdepot_result {
	return enter(h, needsFrames|mayLock, func(c caller) error {
		switch timeout {
		case 0:
			return call(waiter{c, expired})
		case C.VKDEPOT_FOREVER:
			return call(waiter{c, c.alive})
		}
		ctx, cancel := context.WithTimeout(c.alive, duration(timeout))
		defer cancel()
		return call(waiter{c, ctx})
	})
}

// step runs a call with the turn, if it gets that in time.
func (w waiter) step(call func() error) error {
	if !w.hasTurn {
		if err := w.turn.takeWithin(w.ctx); err != nil {
			return err
		}
		defer w.turn.leave()
	}
	return call()
}

// retry repeats a poll with the turn until it no longer times out, and in between
// waits without the turn for the GPU to get further.
func (w waiter) retry(poll func(context.Context) error) error {
	for {
		seen := w.Loop().Completed() // before the poll, which may need no more than the next
		err := w.step(func() error { return poll(expired) })
		if !errors.Is(err, context.DeadlineExceeded) || w.ctx.Err() == context.DeadlineExceeded {
			return err
		}
		if err := w.pass(seen); err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
	}
}

// pass waits for the serial after one, or for a tick if none has been submitted.
func (w waiter) pass(serial frame.Serial) error {
	if serial < w.Loop().Submitted() {
		return w.Loop().Wait(w.ctx, serial+1)
	}
	return sleep(w.ctx)
}

//export vkdepot_wait
func vkdepot_wait(h C.vkdepot_context, serial, timeout C.uint64_t) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error { return w.Loop().Wait(w.ctx, frame.Serial(serial)) })
}

//export vkdepot_drain
func vkdepot_drain(h C.vkdepot_context, timeout C.uint64_t) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error { return w.retry(w.Loop().Drain) })
}
