// Package column keeps one value for each index of a handle table, so that each
// part of a program can have its own state for the same things.
package column

import (
	"iter"
	"sync/atomic"
)

const chunkSize = 128

// Column holds values at fixed addresses, and takes memory only around the
// indexes that have been asked for. The zero Column is ready. Peek is safe
// beside any call; the others belong to one goroutine at a time.
type Column[T any] struct {
	chunks atomic.Pointer[[]atomic.Pointer[[chunkSize]T]]
}

// Peek returns the value at an index, or nil if it has no memory yet.
func (c *Column[T]) Peek(index uint32) *T {
	if chunks := c.chunks.Load(); chunks != nil && int(index/chunkSize) < len(*chunks) {
		if chunk := (*chunks)[index/chunkSize].Load(); chunk != nil {
			return &chunk[index%chunkSize]
		}
	}
	return nil
}

// At returns the value at an index, which starts as zero.
func (c *Column[T]) At(index uint32) *T {
	if value := c.Peek(index); value != nil {
		return value
	}
	n, chunks := int(index/chunkSize), c.chunks.Load()
	if chunks == nil || n >= len(*chunks) {
		grown := make([]atomic.Pointer[[chunkSize]T], 2*n+1)
		for i := 0; chunks != nil && i < len(*chunks); i++ {
			grown[i].Store((*chunks)[i].Load())
		}
		chunks = &grown
		c.chunks.Store(chunks)
	}
	chunk := new([chunkSize]T)
	(*chunks)[n].Store(chunk)
	return &chunk[index%chunkSize]
}

// All yields the values that have memory, many of which may be zero.
func (c *Column[T]) All() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		chunks := c.chunks.Load()
		for n := 0; chunks != nil && n < len(*chunks); n++ {
			chunk := (*chunks)[n].Load()
			for i := 0; chunk != nil && i < chunkSize; i++ {
				if !yield(&chunk[i]) {
					return
				}
			}
		}
	}
}
