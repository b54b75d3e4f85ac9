package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"errors"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
)

// scope returns the body of a transfer scope, which runs the host's callback.
func (d *depot) scope(record C.vkdepot_transfer_callback, userData C.uintptr_t) func(frame.Transfer) error {
	need(record, "record")
	return func(t frame.Transfer) error {
		id, slot := d.transfers.Add()
		defer d.transfers.Remove(id)
		*slot, d.nested = t, nil
		switch result := C.vkd_bridge_record(record, userData, d.id, C.vkdepot_transfer{C.uint64_t(id)}); result {
		case C.VKDEPOT_OK:
			return nil
		case resultOf(d.nested):
			return d.nested // the callback passed a failure on, so its reason is the useful one
		default:
			return &callbackError{"transfer", result}
		}
	}
}

// inScope runs a call on the live transfer.
func inScope(h C.vkdepot_context, id C.vkdepot_transfer, call func(*depot, frame.Transfer) error) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return call(d, live(&d.transfers, id.id, "transfer")) })
}

//export go_vkdepot_record_transfers
func go_vkdepot_record_transfers(h C.vkdepot_context, id C.vkdepot_frame, record C.vkdepot_transfer_callback, userData C.uintptr_t) C.vkdepot_result {
	return inFrame(h, id, func(d *depot, f renderer.Frame) error { return f.Transfer(d.scope(record, userData)) })
}

//export go_vkdepot_immediate
func go_vkdepot_immediate(h C.vkdepot_context, timeout C.uint64_t, record C.vkdepot_transfer_callback, userData C.uintptr_t) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error { return w.immediate(w.scope(record, userData)) })
}

// immediate is the loop's Immediate, with its waits outside the turn.
func (w waiter) immediate(body func(frame.Transfer) error) error {
	loop := w.Loop()
	var ran bool
	var outcome error
	var serial frame.Serial
	err := w.retry(func(now context.Context) error {
		before := loop.Submitted()
		err := loop.Immediate(now, func(t frame.Transfer) error { ran = true; return body(t) })
		if !ran {
			return err
		}
		// What the callback returns can be a timeout too, and is not to be tried again.
		if outcome = err; loop.Submitted() > before && errors.Is(err, context.DeadlineExceeded) {
			serial = loop.Submitted()
		}
		return nil
	})
	if serial == 0 {
		return cmp.Or(err, outcome)
	}
	if err := loop.Wait(w.ctx, serial); err != nil {
		return err
	}
	_ = w.step(w.tidy) // the transfers have run, and later frames tidy up too
	return nil
}

// tidy does what an immediate scope does after its wait. Staging memory goes back to
// the driver only as a scope ends, so it opens one that submits nothing.
func (d *depot) tidy() error {
	if d.Loop().Recording() {
		return d.Loop().Collect()
	}
	return d.Loop().Immediate(expired, func(frame.Transfer) error { return frame.ErrAbandoned })
}
