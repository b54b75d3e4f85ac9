package main

// #include "bridge.h"
import "C"

import (
	"sync"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// listener is a pair of the host's pressure callbacks.
type listener struct {
	stops   []func()
	running sync.WaitGroup

	mu      sync.Mutex // guards removed, and adding to running
	removed bool
}

// run makes a call of the host's, unless the listener has been removed.
func (l *listener) run(call func()) {
	l.mu.Lock()
	if l.removed {
		l.mu.Unlock()
		return
	}
	l.running.Add(1)
	l.mu.Unlock()
	defer l.running.Done()
	call()
}

func (l *listener) remove(fromCallback bool) {
	l.mu.Lock()
	l.removed = true
	l.mu.Unlock()
	stop := func() {
		for _, stop := range l.stops {
			stop()
		}
		l.running.Wait()
	}
	if fromCallback {
		go stop() // it could be waiting for this very call
	} else {
		stop()
	}
}

//export vkdepot_add_listener
func vkdepot_add_listener(h C.vkdepot_context, desc *C.const_listener_desc, out *C.vkdepot_listener) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "listener")
		desc := input(desc, "desc")
		l, relieve, tell, userData := new(listener), desc.relieve, desc.over_budget, address(&desc.user_data)
		switch {
		case relieve == nil && tell == nil:
			return fault.Invalid("relieve and over_budget are both null")
		case desc.rank > C.VKDEPOT_RANK_RELEASES:
			return fault.Invalid("there is no rank %d", desc.rank)
		}
		if relieve != nil {
			l.stops = append(l.stops, d.allocator.AddRelief(vma.RankCaches-vma.Rank(desc.rank), func(s vma.Shortage) (freed bool) {
				l.run(func() {
					freed = C.vkd_bridge_relieve(relieve, userData, h, C.uint32_t(s.Heap), C.VkDeviceSize(s.Bytes)) != 0
				})
				return freed
			}))
		}
		if tell != nil {
			l.stops = append(l.stops, d.allocator.OnOverBudget(func(heap int, b vma.Budget) {
				l.run(func() { C.vkd_bridge_over_budget(tell, userData, h, C.uint32_t(heap), budgetOf(b)) })
			}))
		}
		out.id = C.uint64_t(d.listeners.add(l))
		return nil
	})
}

//export vkdepot_remove_listener
func vkdepot_remove_listener(h C.vkdepot_context, id C.vkdepot_listener) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		taken(&d.listeners, id.id, "listener").remove(threadScope() == h.id|C.BRIDGE_PRESSURE)
		return nil
	})
}
