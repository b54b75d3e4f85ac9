package main

import (
	"sync"

	"github.com/vkdepot/vkdepot/internal/handle"
)

// registry gives handles to values. It is safe for concurrent use.
type registry[T any] struct {
	mu    sync.Mutex // guards table, which find reads without it
	table handle.Table[*T]
}

func (r *registry[T]) add(value *T) uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	id, slot := r.table.Add()
	*slot = value
	return id
}

// find returns nil for a handle that is not live.
func (r *registry[T]) find(id uint64) *T {
	var value *T
	if !r.table.Read(id, &value) {
		return nil
	}
	return value
}

// remove ends a handle and returns its value, or nil if it was not live.
func (r *registry[T]) remove(id uint64) *T {
	r.mu.Lock()
	defer r.mu.Unlock()
	slot := r.table.Get(id)
	if slot == nil {
		return nil
	}
	value := *slot
	r.table.Remove(id)
	return value
}

func (r *registry[T]) all() (values []*T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, slot := range r.table.All() {
		values = append(values, *slot)
	}
	return values
}
