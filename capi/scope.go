package main

// #include "bridge.h"
import "C"

import (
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
	return exclusive(h, func(d *depot) error {
		ctx, cancel := d.within(timeout)
		defer cancel()
		return d.Loop().Immediate(ctx, d.scope(record, userData))
	})
}
