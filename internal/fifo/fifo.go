// Package fifo is a queue in a circular buffer.
package fifo

// Queue is ready when zero. It allocates only to grow, and to shrink after a burst.
type Queue[T any] struct {
	items     []T // its length is a power of two
	head, len int
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return q.len }

// At returns the item i places from the front.
func (q *Queue[T]) At(i int) *T { return &q.items[(q.head+i)&(len(q.items)-1)] }

// Push appends an item.
func (q *Queue[T]) Push(item T) {
	if q.len == len(q.items) {
		q.resize(max(2*q.len, 16))
	}
	*q.At(q.len) = item
	q.len++
}

// Pop removes the front item, which must exist.
func (q *Queue[T]) Pop() (item T) {
	front := q.At(0)
	item, *front = *front, item
	q.head = (q.head + 1) & (len(q.items) - 1)
	q.len--
	return item
}

// Shrink lets go of a buffer that is mostly unused.
func (q *Queue[T]) Shrink() {
	size := len(q.items)
	for size > 1024 && q.len < size/8 {
		size /= 2
	}
	if size != len(q.items) {
		q.resize(size)
	}
}

func (q *Queue[T]) resize(size int) {
	items := make([]T, size)
	for i := range q.len {
		items[i] = *q.At(i)
	}
	q.items, q.head = items, 0
}
