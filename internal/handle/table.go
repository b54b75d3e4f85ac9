// Package handle is a table of values behind generational handles.
//
// A handle holds a slot index in its low half and a generation in its high
// half. Generation 0 is never given out, so the zero handle is invalid.
package handle

import (
	"iter"
	"math"
	"math/rand/v2"
	"sync/atomic"
)

const (
	chunkSize = 1024 // which makes a chunk of any value a whole number of Go's pages
	occupied  = 1 << 31
	cacheLine = 64
)

type slot[T any] struct {
	// stamp has the generation in its high half. The low half is occupied plus
	// a count that is odd during an edit, or the next free slot's index plus one.
	stamp uint64
	value T
}

func holds(stamp, h uint64) bool { return stamp>>31 == h>>31|1 }

// Table holds values at fixed addresses. The zero Table is ready. Its owner
// serializes all calls, except that any goroutine may call Find and Read.
type Table[T any] struct {
	// First and Last bound a slot's generations. Last defaults to the largest
	// there is. First defaults to a random one in the lower half, so that a
	// handle from another table is all but certain to be stale in this one.
	First, Last uint32

	// Readers on other cores would miss at each change to a field on the same cache line.
	_      [cacheLine]byte
	shared atomic.Pointer[[]*[chunkSize]slot[T]] // chunks, for other goroutines
	_      [cacheLine]byte

	chunks []*[chunkSize]slot[T]
	slots  uint32
	free   uint32 // the most recently freed slot's index plus one
	live   int
	mirror *Mirror // or nil
}

// Make joins a slot index and a generation.
func Make(index, generation uint32) uint64 { return uint64(generation)<<32 | uint64(index) }

// Index returns a handle's slot index. Indexes are dense from zero.
func Index(h uint64) uint32 { return uint32(h) }

// Generation returns a handle's generation.
func Generation(h uint64) uint32 { return uint32(h >> 32) }

// FirstGeneration picks one at random in the lower half of those up to last.
func FirstGeneration(last uint32) uint32 { return 1 + rand.Uint32N(last/2+1) }

func (t *Table[T]) at(index uint32) *slot[T] { return &t.chunks[index/chunkSize][index%chunkSize] }

// Add returns a new handle and its zeroed value.
func (t *Table[T]) Add() (uint64, *T) {
	if t.free == 0 {
		t.grow()
	}
	index := t.free - 1
	s := t.at(index)
	generation := Generation(s.stamp)
	t.free = Index(s.stamp)
	restamp(&s.stamp, Make(occupied, generation))
	t.live++
	return Make(index, generation), &s.value
}

func (t *Table[T]) grow() {
	if t.Last == 0 {
		t.Last = math.MaxUint32
	}
	if t.First == 0 {
		t.First = FirstGeneration(t.Last)
	}
	if t.slots%chunkSize == 0 {
		chunks := append(t.chunks, new([chunkSize]slot[T]))
		t.chunks = chunks
		t.shared.Store(&chunks)
	}
	restamp(&t.at(t.slots).stamp, Make(0, t.First))
	t.slots++
	t.free = t.slots
}

// Get returns a handle's value, or nil if the handle is not live.
func (t *Table[T]) Get(h uint64) *T {
	if Index(h) >= t.slots {
		return nil
	}
	s := t.at(Index(h))
	if !holds(s.stamp, h) {
		return nil
	}
	return &s.value
}

// Remove ends a live handle and zeroes its value. A slot at the last
// generation is never used again.
func (t *Table[T]) Remove(h uint64) {
	s := t.at(Index(h))
	stamp := uint64(0)
	if generation := Generation(h); generation != t.Last {
		stamp, t.free = Make(t.free, generation+1), Index(h)+1
	}
	if t.mirror != nil {
		t.mirror.hide(Index(h))
	}
	restamp(&s.stamp, stamp)
	var zero T
	s.value = zero
	t.live--
}

// Len returns the number of live handles.
func (t *Table[T]) Len() int { return t.live }

// NextIndex returns the slot index that Add would use.
func (t *Table[T]) NextIndex() uint32 {
	if t.free != 0 {
		return t.free - 1
	}
	return t.slots
}

// All yields the live handles by index. The loop may remove any of them.
func (t *Table[T]) All() iter.Seq2[uint64, *T] {
	return func(yield func(uint64, *T) bool) {
		for index := range t.slots {
			if s := t.at(index); s.stamp&occupied != 0 && !yield(Make(index, Generation(s.stamp)), &s.value) {
				return
			}
		}
	}
}
