package frame

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vkdepot/vkdepot/vma"
)

// holds are pins that last until a timeline semaphore has reached a value: the
// engine's, or the loop's own. Any goroutine may use them.
type holds struct {
	allocator *vma.Allocator
	own       *timeline
	count     atomic.Int64

	mu  sync.Mutex // guards all
	all []hold
}

type hold struct {
	resource         vma.Resource
	semaphore, value uint64
}

func (h *holds) len() int { return int(h.count.Load()) }

// add takes over a pin.
func (h *holds) add(next hold) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.all = append(h.all, next)
	h.count.Add(1)
}

// expire ends the holds whose values have been reached, and reports whether any had.
func (h *holds) expire() bool {
	if h.len() == 0 {
		return false
	}
	reached := map[uint64]uint64{h.own.semaphore: uint64(h.own.completed())}
	return h.end(func(held hold) bool {
		value, known := reached[held.semaphore]
		if !known {
			var err error
			if value, err = h.own.shim.WaitTimeline(held.semaphore, 0, 0); h.own.note(err) != nil {
				value = 0 // it is read again at the next collection
			}
			reached[held.semaphore] = value
		}
		return value >= held.value
	})
}

func (h *holds) end(isOver func(hold) bool) bool {
	var over []vma.Resource
	h.mu.Lock()
	h.all = slices.DeleteFunc(h.all, func(held hold) bool {
		ends := isOver(held)
		if ends {
			over = append(over, held.resource)
		}
		return ends
	})
	h.count.Store(int64(len(h.all)))
	h.mu.Unlock()
	for _, r := range over {
		h.allocator.Unpin(r)
	}
	return len(over) > 0
}

// wait returns when the engine's semaphores have reached their values.
func (h *holds) wait(ctx context.Context) error {
	h.mu.Lock()
	all := slices.Clone(h.all)
	h.mu.Unlock()
	for _, held := range all {
		if held.semaphore == h.own.semaphore {
			continue
		}
		err := await(ctx, func(timeout time.Duration) (bool, error) {
			value, err := h.own.shim.WaitTimeline(held.semaphore, held.value, timeout)
			return value >= held.value, h.own.note(err)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
