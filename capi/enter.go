package main

// #include "bridge.h"
import "C"

import (
	"sync/atomic"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/vma"
)

var (
	errClosed        = fault.New(vma.ErrClosed, "the context is destroyed, or is no context")
	errInCallback    = fault.New(frame.ErrOrder, "this call is not allowed from this callback")
	errAllocatorOnly = fault.Unsupported("the context is allocator_only: it has no frames or textures, and destroys where others release")
)

// access is what a call needs of its context.
type access uint8

const (
	// needsFrames rules out a context that is only an allocator.
	needsFrames access = 1 << iota
	// mayLock rules out a pressure callback, whose thread can be inside any call.
	mayLock
	// neverWaits lets in every callback, which C could not tell from other callers.
	neverWaits
)

// caller is a thread that is inside a call on a context.
type caller struct {
	*depot
	// hasTurn says that it is in a callback, whose own caller holds the turn.
	hasTurn bool
}

// onMemory runs a call that uses only the allocator.
func onMemory(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return enter(h, 0, func(c caller) error { return call(c.depot) })
}

// resolving runs a call that resolve.c has not answered.
func resolving(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return enter(h, neverWaits, func(c caller) error { return call(c.depot) })
}

// concurrent runs a call that the renderer takes from any goroutine.
func concurrent(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return enter(h, needsFrames|mayLock, func(c caller) error { return call(c.depot) })
}

// exclusive runs a call that takes the turn. It must not wait; see [waiting].
func exclusive(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return enter(h, needsFrames|mayLock, func(c caller) error { return c.inTurn(call) })
}

func (c caller) inTurn(call func(*depot) error) error {
	if !c.hasTurn {
		c.turn.take()
		defer c.turn.leave()
	}
	return call(c.depot)
}

func enter(h C.vkdepot_context, needs access, call func(caller) error) C.vkdepot_result {
	return barrier(func() error {
		d, scope := depots.find(uint64(h.id)), threadScope()
		switch {
		case d == nil:
			return errClosed
		case needs&needsFrames != 0 && d.Renderer == nil:
			return errAllocatorOnly
		case scope == h.id:
			// The call that runs the callback holds the locks, on this thread.
			err := catch(func() error { return call(caller{d, true}) })
			if err != nil {
				d.nested = err
			}
			return err
		case scope == h.id|C.BRIDGE_PRESSURE && needs&mayLock == 0:
			return call(caller{d, false})
		case scope != C.BRIDGE_OUTSIDE && needs&neverWaits == 0:
			// Even another context's locks could be waiting for those that are held.
			return errInCallback
		case !d.life.TryRLock():
			return errClosed // destruction has begun, and may wait long
		}
		defer d.life.RUnlock()
		if d.closed {
			return errClosed
		}
		return call(caller{d, false})
	})
}

// threadScope is vkd_bridge_scope, without the call into C while no thread is in a callback.
func threadScope() C.uint64_t {
	if atomic.LoadUint32((*uint32)(&C.vkd_bridge_callbacks)) == 0 {
		return C.BRIDGE_OUTSIDE
	}
	return C.vkd_bridge_scope()
}

func stale(kind string) error {
	return fault.New(vma.ErrStale, "the %s has ended, or is no %s of this context", kind, kind)
}

// live resolves a handle from one of the context's own tables.
func live[T any](table *handle.Table[T], id C.uint64_t, kind string) T {
	value := table.Get(uint64(id))
	if value == nil {
		refuse(stale(kind))
	}
	return *value
}

// held resolves a handle from one of the context's registries, and taken ends it too.
func held[T any](r *registry[T], id C.uint64_t, kind string) *T {
	return found(r.find(uint64(id)), kind)
}

func taken[T any](r *registry[T], id C.uint64_t, kind string) *T {
	return found(r.remove(uint64(id)), kind)
}

func found[T any](value *T, kind string) *T {
	if value == nil {
		refuse(stale(kind))
	}
	return value
}
