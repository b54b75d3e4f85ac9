// Package list is an intrusive doubly linked list whose nodes know which list
// holds them, so that the list can stand for a state.
package list

// Node is embedded in the thing listed. It must not be copied while listed.
type Node[T any] struct {
	prev, next *Node[T]
	owner      *List[T]
	Value      T
}

// List is ready when zero, and must not be copied once used.
type List[T any] struct {
	front, back *Node[T]
	len         int
}

// Len returns the number of nodes.
func (l *List[T]) Len() int { return l.len }

// Front returns the first node, or nil.
func (l *List[T]) Front() *Node[T] { return l.front }

// Back returns the last node, or nil.
func (l *List[T]) Back() *Node[T] { return l.back }

// InsertBefore takes n from the list that holds it, if any, and puts it before
// another node of l, or last if that is nil.
func (l *List[T]) InsertBefore(n, next *Node[T]) {
	if n.Remove(); next == nil {
		l.link(l.back, n, nil)
	} else {
		l.link(next.prev, n, next)
	}
}

// PushBack takes n from the list that holds it, if any, and appends it.
func (l *List[T]) PushBack(n *Node[T]) { l.InsertBefore(n, nil) }

// PushFront takes n from the list that holds it, if any, and prepends it.
func (l *List[T]) PushFront(n *Node[T]) {
	n.Remove()
	l.link(nil, n, l.front)
}

func (l *List[T]) link(prev, n, next *Node[T]) {
	n.owner = l
	l.join(prev, n)
	l.join(n, next)
	l.len++
}

// join makes two nodes neighbours. Nil stands for an end of the list.
func (l *List[T]) join(prev, next *Node[T]) {
	if prev == nil {
		l.front = next
	} else {
		prev.next = next
	}
	if next == nil {
		l.back = prev
	} else {
		next.prev = prev
	}
}

// Next returns the following node, or nil.
func (n *Node[T]) Next() *Node[T] { return n.next }

// Prev returns the preceding node, or nil.
func (n *Node[T]) Prev() *Node[T] { return n.prev }

// List returns the list that holds n, or nil.
func (n *Node[T]) List() *List[T] { return n.owner }

// Remove takes n from the list that holds it, if any.
func (n *Node[T]) Remove() {
	if n.owner == nil {
		return
	}
	n.owner.join(n.prev, n.next)
	n.owner.len--
	n.prev, n.next, n.owner = nil, nil, nil
}
