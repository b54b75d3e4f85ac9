package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"sync"
	"unsafe"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// depot is what a vkdepot_context stands for.
type depot struct {
	*renderer.Renderer
	id    C.vkdepot_context
	queue sync.Locker // the host's, or nil
	glsl  *C.char     // in C's memory

	sources leases

	// Waits derive from alive, which ends when destruction starts.
	alive     context.Context
	stopWaits context.CancelFunc

	// life is shared by every call and taken whole by destruction. It guards closed.
	life   sync.RWMutex
	closed bool

	// turn guards the Renderer, apart from its allocator, and the fields below.
	turn      sync.Mutex
	frames    handle.Table[renderer.Frame]
	transfers handle.Table[frame.Transfer]
	readbacks handle.Table[*frame.Readback]
	nested    error // the last failure of a call from the running callback
}

var depots registry[depot]

var (
	errClosed     = fault.New(vma.ErrClosed, "the context is destroyed, or is no context")
	errInCallback = fault.New(frame.ErrOrder, "this call is not allowed from this callback")
)

// exclusive runs a call that has the context to itself.
func exclusive(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return barrier(func() error { return enter(h, true, call) })
}

// concurrent runs a call that uses only the allocator.
func concurrent(h C.vkdepot_context, call func(*depot) error) C.vkdepot_result {
	return barrier(func() error { return enter(h, false, call) })
}

func enter(h C.vkdepot_context, takeTurn bool, call func(*depot) error) error {
	d, scope := depots.find(uint64(h.id)), C.vkd_bridge_scope()
	switch {
	case d == nil:
		return errClosed
	case scope == h.id:
		// The call that runs the callback holds the locks, on this thread.
		err := catch(func() error { return call(d) })
		if err != nil {
			d.nested = err
		}
		return err
	case scope != C.BRIDGE_OUTSIDE:
		// Even another context's locks could be waiting for those that are held.
		return errInCallback
	}
	d.life.RLock()
	defer d.life.RUnlock()
	if d.closed {
		return errClosed
	}
	if takeTurn {
		d.turn.Lock()
		defer d.turn.Unlock()
	}
	return call(d)
}

// within returns the limit of one wait.
func (d *depot) within(timeout C.uint64_t) (context.Context, context.CancelFunc) {
	if timeout == C.VKDEPOT_FOREVER {
		return d.alive, func() {}
	}
	return context.WithTimeout(d.alive, duration(timeout))
}

// live resolves a handle from one of the context's own tables.
func live[T any](table *handle.Table[T], id C.uint64_t, kind string) T {
	value := table.Get(uint64(id))
	if value == nil {
		refuse(fault.New(vma.ErrStale, "the %s has ended, or is no %s of this context", kind, kind))
	}
	return *value
}

//export vkdepot_create_context
func vkdepot_create_context(device *C.const_device, config *C.const_config, out *C.vkdepot_context) C.vkdepot_result {
	return barrier(func() error {
		need(out, "context")
		if C.vkd_bridge_scope() != C.BRIDGE_OUTSIDE {
			return errInCallback
		}
		dev := deviceOf(input(device, "device"))
		r, err := renderer.New(dev, configOf(inputOrDefault(config, "config")))
		if err != nil {
			return err
		}
		d := &depot{Renderer: r, queue: dev.Queue.Lock, sources: leases{current: map[texture.ID]*lease{}}, glsl: C.CString(r.Textures().GLSL())}
		d.alive, d.stopWaits = context.WithCancel(context.Background())
		d.id.id = C.uint64_t(depots.add(d))
		*out = d.id
		return nil
	})
}

//export vkdepot_destroy_context
func vkdepot_destroy_context(h C.vkdepot_context) C.vkdepot_result {
	return barrier(func() error {
		d := depots.find(uint64(h.id))
		switch {
		case d == nil:
			return errClosed
		case C.vkd_bridge_scope() != C.BRIDGE_OUTSIDE:
			return errInCallback
		}
		d.stopWaits()
		d.life.Lock()
		defer d.life.Unlock()
		if d.closed {
			return errClosed
		}
		d.closed = true
		// The handle goes last, for the release callbacks that Close runs.
		defer func() {
			if d.closed {
				depots.remove(uint64(h.id))
				C.free(unsafe.Pointer(d.glsl))
			}
		}()
		ctx, cancel := context.WithTimeout(context.Background(), d.Loop().Config().WaitLimit)
		defer cancel()
		err := d.sources.close(ctx)
		if err == nil {
			err = d.Close()
		}
		d.closed = !errors.Is(err, context.DeadlineExceeded) // the host may try again
		return err
	})
}
