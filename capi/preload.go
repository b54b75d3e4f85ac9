package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"slices"
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

//export vkdepot_preload_textures
func vkdepot_preload_textures(h C.vkdepot_context, n C.uint32_t, textures *C.const_texture, timeout C.uint64_t) C.vkdepot_result {
	return waiting(h, timeout, func(w waiter) error {
		return w.preload(array((*texture.ID)(unsafe.Pointer(textures)), n, "textures"))
	})
}

func (w waiter) preload(ids []texture.ID) error {
	p := preload{waiter: w, left: slices.Clone(ids), before: map[texture.ID]error{}}
	for _, id := range ids {
		status, _ := w.Textures().Status(id) // the manager reports a stale one
		p.before[id] = status.Reason
	}
	err := p.run()
	return errors.Join(append(p.failures, err)...)
}

// preload is the manager's Preload, which waits with the turn, made to give way
// whenever another thread wants that.
type preload struct {
	waiter
	left     []texture.ID
	before   map[texture.ID]error // each one's failure from before this call
	failures []error
	begun    bool
	queued   bool // frames have begun meanwhile, and do the loading
}

var errGaveWay = errors.New("another thread needs the context")

func (p *preload) run() error {
	for {
		if err := p.step(p.load); err != errGaveWay {
			return err
		}
		if p.left = slices.DeleteFunc(p.left, p.isSettled); len(p.left) == 0 {
			return nil
		}
		if err := sleep(p.ctx); err != nil {
			return err
		}
	}
}

func (p *preload) load() error {
	if p.begun && p.Loop().Recording() {
		if !p.queued {
			for _, id := range p.left {
				_ = p.Textures().Queue(id) // its status tells of a failure
			}
		}
		p.queued = true
		return errGaveWay
	}
	p.begun, p.queued = true, false
	ctx, cancel := p.turn.untilWanted(p.ctx)
	defer cancel()
	err := p.Textures().Preload(ctx, p.left...)
	if errors.Is(err, context.Canceled) && p.ctx.Err() != context.Canceled {
		return errGaveWay
	}
	return err
}

// isSettled keeps a failure, which each new round would otherwise try again.
func (p *preload) isSettled(id texture.ID) bool {
	s, err := p.Textures().Status(id)
	switch {
	case err != nil:
	case s.State == texture.Resident:
		return p.queued
	case s.State == texture.Rejected || s.Reason != nil && s.Reason != p.before[id]:
		err = s.Reason
	case p.queued && s.Cause == texture.OverBudget:
		err = fault.New(vma.ErrOutOfMemory, "%q: %v", s.Name, s.Cause)
	default:
		return false
	}
	p.failures = append(p.failures, err)
	return true
}
