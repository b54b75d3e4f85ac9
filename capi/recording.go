package main

// #include "bridge.h"
import "C"

import (
	"sync"

	"github.com/vkdepot/vkdepot/renderer"
)

// recording lets threads record the open frame while another has the turn.
type recording struct {
	// mu is shared by those threads, and guards these fields. Whoever has the turn
	// takes it whole, for a moment, to write them.
	mu       sync.RWMutex
	id       C.vkdepot_frame // zero unless a frame is open
	frame    renderer.Frame
	changing C.vkdepot_managed_buffer // which they must not resolve

	rings sync.Mutex // guards the uniform and vertex rings
}

func (r *recording) set(id C.vkdepot_frame, f renderer.Frame) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.id, r.frame = id, f
}

// change marks a managed buffer, and returns the one that was marked before.
func (r *recording) change(buffer C.vkdepot_managed_buffer) (outer C.vkdepot_managed_buffer) {
	r.mu.Lock()
	defer r.mu.Unlock()
	outer, r.changing = r.changing, buffer
	return outer
}

// recorder is a thread that records the open frame.
type recorder struct {
	*depot
	renderer.Frame
	hasTurn bool
}

// inRecording runs a call on the open frame. It waits for the turn only if needsTurn
// says so, but takes one that is free, which makes lookups faster.
func inRecording(h C.vkdepot_context, id C.vkdepot_frame, needsTurn func(*depot) bool, call func(recorder) error) C.vkdepot_result {
	return enter(h, needsFrames|mayLock, func(c caller) error {
		if !c.hasTurn && c.turn.try() {
			defer c.turn.leave()
			c.hasTurn = true
		}
		if !c.hasTurn {
			if ran, err := c.beside(id, needsTurn, call); ran {
				return err
			}
		}
		return c.inTurn(func(d *depot) error { return call(recorder{d, live(&d.frames, id.id, "frame"), true}) })
	})
}

func (d *depot) beside(id C.vkdepot_frame, needsTurn func(*depot) bool, call func(recorder) error) (ran bool, err error) {
	r := &d.recording
	r.mu.RLock()
	defer r.mu.RUnlock()
	if id.id == 0 || id != r.id || needsTurn(d) {
		return false, nil
	}
	return true, call(recorder{d, r.frame, false})
}
