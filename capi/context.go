package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// depot is what a vkdepot_context stands for.
type depot struct {
	*renderer.Renderer // nil in a context that is only an allocator
	allocator          *vma.Allocator
	id                 C.vkdepot_context
	queue              sync.Locker // the host's, or nil
	glsl               *C.char     // in C's memory
	// padded says that the host's header had padding where ours has reserved fields.
	padded bool

	// Waits derive from alive, which ends when destruction starts.
	alive     context.Context
	stopWaits context.CancelFunc

	// life is shared by every call and taken whole by destruction. It guards the two flags.
	life          sync.RWMutex
	closed, freed bool

	// These are safe for concurrent use.
	mirror    mirror
	sources   leases
	guests    guests
	recording recording
	readers   registry[reader]
	pagePools registry[vma.PagePool]
	listeners registry[listener]
	uploads   registry[upload]
	staged    registry[frame.Staged]
	// lendsImages says that the host has had a texture's image, whose layout it may change.
	lendsImages atomic.Bool

	// turn guards what the Renderer keeps to one goroutine, and the fields below.
	turn      turn
	frames    handle.Table[renderer.Frame]
	transfers handle.Table[frame.Transfer]
	readbacks handle.Table[*frame.Readback]
	nested    error // the last failure of a call from the running callback
}

var depots registry[depot]

//export vkdepot_create_context
func vkdepot_create_context(device *C.const_device, config *C.const_config, out *C.vkdepot_context) C.vkdepot_result {
	return barrier(func() error {
		need(out, "context")
		if threadScope() != C.BRIDGE_OUTSIDE {
			return errInCallback
		}
		dev, c := deviceOf(input(device, "device")), inputOrDefault(config, "config")
		d := &depot{
			queue: dev.Queue.Lock, padded: uintptr(device.struct_size) <= unsafe.Offsetof(device.transfer_queue),
			sources: leases{current: map[texture.ID]*lease{}}, turn: newTurn(),
		}
		if err := d.open(dev, d.configOf(c), c.allocator_only != 0); err != nil {
			return err
		}
		d.alive, d.stopWaits = context.WithCancel(context.Background())
		d.id.id = C.uint64_t(depots.add(d))
		d.mirror.open(d.id, d.allocator)
		*out = d.id
		return nil
	})
}

func (d *depot) open(device *renderer.Device, config renderer.Config, allocatorOnly bool) (err error) {
	if allocatorOnly {
		d.allocator, err = vma.New(device.Vulkan, config.Memory)
	} else if d.Renderer, err = renderer.New(device, config); err == nil {
		d.allocator, d.glsl = d.Allocator(), C.CString(d.Textures().GLSL())
	}
	return err
}

//export vkdepot_destroy_context
func vkdepot_destroy_context(h C.vkdepot_context) C.vkdepot_result {
	return barrier(func() error {
		d := depots.find(uint64(h.id))
		switch {
		case d == nil:
			return errClosed
		case threadScope() != C.BRIDGE_OUTSIDE:
			return errInCallback
		}
		d.mirror.close()
		d.stopWaits()
		d.life.Lock()
		defer d.life.Unlock()
		if d.freed {
			return errClosed
		}
		d.closed, d.freed = true, true
		// The handle goes last, for the release callbacks that closing runs.
		defer func() {
			if d.freed {
				depots.remove(uint64(h.id))
				C.free(unsafe.Pointer(d.glsl))
			}
		}()
		err := d.close()
		d.freed = !errors.Is(err, context.DeadlineExceeded) // the host may try again
		return err
	})
}

func (d *depot) close() error {
	for _, r := range d.readers.all() {
		r.close()
	}
	if d.Renderer == nil {
		return d.allocator.Close()
	}
	ctx, cancel := context.WithTimeout(context.Background(), d.Loop().Config().WaitLimit)
	defer cancel()
	if err := d.sources.close(ctx); err != nil {
		return err
	}
	return d.Close()
}
