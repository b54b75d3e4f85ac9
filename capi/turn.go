package main

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"
)

// turn is a lock that serves its callers in order, that can be waited for within a
// limit, and whose holder can tell that it is wanted.
type turn struct {
	token   chan struct{}
	waiting atomic.Int32
}

// grace is how long even a poll waits for the turn, so that another thread's short
// call does not make it time out.
const grace = 20 * time.Millisecond

// tick paces what cannot be told of a change, and has to look.
const tick = time.Millisecond

func newTurn() turn { return turn{token: make(chan struct{}, 1)} }

func (t *turn) try() bool {
	select {
	case t.token <- struct{}{}:
		return true
	default:
		return false
	}
}

func (t *turn) take() {
	if !t.try() {
		t.waiting.Add(1)
		defer t.waiting.Add(-1)
		t.token <- struct{}{}
	}
}

func (t *turn) takeWithin(ctx context.Context) error {
	if t.try() {
		return nil
	}
	t.waiting.Add(1)
	defer t.waiting.Add(-1)
	select {
	case t.token <- struct{}{}:
		return nil
	case <-time.After(grace):
	}
	select {
	case t.token <- struct{}{}:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("another thread's call has the context: %w", ctx.Err())
	}
}

func (t *turn) leave() { <-t.token }

// untilWanted returns a context that also ends soon after another caller has asked
// for the turn.
func (t *turn) untilWanted(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(parent)
	go func() {
		defer cancel()
		for sleep(ctx) == nil && t.waiting.Load() == 0 {
		}
	}()
	return ctx, cancel
}

// sleep waits for a tick.
func sleep(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-time.After(tick):
	}
	return ctx.Err()
}
