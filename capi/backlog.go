package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/texture"
)

// queueing is exclusive for a call that can find the backlog full.
func queueing(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return enter(h, needsFrames|mayLock, func(c caller) error { return c.enqueue(0, call) })
}

// enqueue runs a call with the turn. If that finds the backlog full, it flushes the
// backlog without the turn, and repeats the call. id is the texture that it updates.
func (c caller) enqueue(id texture.ID, call func(*depot) error) error {
	attempt := func(flushed bool) error {
		backlog := door.BacklogOf(c.Loop())
		defer func(outer door.Backlog) { *backlog = outer }(*backlog)
		*backlog = door.Backlog{CallerFlushes: !c.hasTurn, Flushed: flushed} // a callback never waits
		return call(c.depot)
	}
	err := c.inTurn(func(*depot) error { return attempt(false) })
	if !isFull(err) {
		return err
	}
	ctx, cancel := context.WithTimeout(c.alive, c.Loop().Config().WaitLimit)
	defer cancel()
	for w := (waiter{c, ctx}); isFull(err); {
		// Another thread may have begun a frame, and then the repeat has the answer.
		failure := cmp.Or(ctx.Err(), w.flush(err, id))
		if failure != nil && !errors.Is(failure, frame.ErrOrder) {
			return fmt.Errorf("%v: %w", err, failure)
		}
		err = c.inTurn(func(*depot) error { return attempt(failure == nil) })
	}
	return err
}

func isFull(err error) bool {
	return err != nil && (errors.Is(err, door.ErrSubmitCopies) || errors.Is(err, door.ErrSubmitUpdates) || errors.Is(err, door.ErrLoadTexture))
}

func (w waiter) flush(full error, id texture.ID) error {
	switch {
	case errors.Is(full, door.ErrSubmitCopies):
		return w.immediate(func(frame.Transfer) error { return nil })
	case errors.Is(full, door.ErrSubmitUpdates):
		return w.immediate(w.Textures().ApplyUpdates)
	}
	err := w.preload([]texture.ID{id})
	if err == nil || errors.Is(err, frame.ErrOrder) {
		return err
	}
	return cmp.Or(w.ctx.Err(), w.Loop().Err()) // any other failure is in the texture's status
}
