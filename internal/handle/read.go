package handle

import (
	"runtime"
	"sync/atomic"
)

// A reader copies a value between two looks at its slot's stamp, and trusts the
// copy only if the stamp stood still. So the owner pays for no lock, and on
// amd64, which keeps loads in order and stores in order, for no fence either.
// The copy races by design, which is why it is hidden from the race detector.

const ordered = runtime.GOARCH == "amd64"

// restamp stores a stamp ahead of all later stores.
//
//go:norace
func restamp(stamp *uint64, value uint64) {
	if ordered {
		*stamp = value
		return
	}
	atomic.StoreUint64(stamp, value)
	atomic.LoadUint64(stamp)
}

func (t *Table[T]) sharedAt(index uint32) *slot[T] {
	if chunks := t.shared.Load(); chunks != nil && int(index/chunkSize) < len(*chunks) {
		return &(*chunks)[index/chunkSize][index%chunkSize]
	}
	return nil
}

// Find is Get for any goroutine. The caller sees to it that this handle is not
// removed meanwhile; the owner may add and remove others.
func (t *Table[T]) Find(h uint64) *T {
	if s := t.sharedAt(Index(h)); s != nil && holds(atomic.LoadUint64(&s.stamp), h) {
		return &s.value
	}
	return nil
}

// Read copies a live handle's value, on any goroutine and whatever the owner is
// doing. The copy is whole in what was set before the handle was given out, and
// in what has changed through Edit. After false it must not be looked at.
//
//go:norace
func (t *Table[T]) Read(h uint64, into *T) bool {
	s := t.sharedAt(Index(h))
	if s == nil {
		return false
	}
	for {
		stamp := atomic.LoadUint64(&s.stamp)
		if !holds(stamp, h) {
			return false
		}
		*into = s.value
		if !ordered {
			var fence atomic.Uint32
			fence.Store(0) // keeps the copy ahead of the second look
		}
		if stamp&1 == 0 && atomic.LoadUint64(&s.stamp) == stamp {
			return true
		}
		runtime.Gosched()
	}
}

// Edit changes a live handle's value so that Read sees all of the change or none.
func (t *Table[T]) Edit(h uint64, change func(*T)) {
	s := t.at(Index(h))
	stamp := s.stamp
	atomic.StoreUint64(&s.stamp, stamp|1)
	atomic.LoadUint64(&s.stamp) // keeps the change behind that store
	change(&s.value)
	atomic.StoreUint64(&s.stamp, Make((Index(stamp)+2)|occupied, Generation(stamp)))
	if t.mirror != nil {
		t.Show(h)
	}
}
