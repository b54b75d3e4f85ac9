package handle

import (
	"sync"
	"sync/atomic"
	"unsafe"
)

// MirrorChunk is the number of entries in each chunk of a [Mirror].
const MirrorChunk = 4096

// Mirror is a copy of chosen slots of a table, for readers that cannot look into
// Go's memory. Each entry is a stamp of 64 bits and then the fields that Fill
// writes. The stamp is the slot's own, or zero if the entry holds nothing, so a
// reader does as [Table.Read] does.
type Mirror struct {
	// Chunks has the entries by index. Slots beyond it are not mirrored.
	Chunks []unsafe.Pointer
	// EntrySize is in bytes, and a multiple of 8.
	EntrySize uintptr
	// NewChunk returns zeroed memory that stays readable for good, or nil.
	NewChunk func(size uintptr) unsafe.Pointer
	// Fill writes a live handle's fields after the stamp. It may call Find and Read.
	Fill func(h uint64, entry unsafe.Pointer)

	growing sync.Mutex
}

// Mirrored is a table of any type of value.
type Mirrored interface {
	SetMirror(*Mirror)
	Show(h uint64)
}

// SetMirror gives the table a mirror whose entries hold nothing.
func (t *Table[T]) SetMirror(m *Mirror) { t.mirror = m }

// Show puts a handle in the mirror, if it is live. From then on the entry follows
// Edit and Remove. Any goroutine may call it for a handle that is neither edited,
// removed nor shown meanwhile.
func (t *Table[T]) Show(h uint64) {
	m, s := t.mirror, t.sharedAt(Index(h))
	if s == nil {
		return
	}
	entry, stamp := m.entry(Index(h)), atomic.LoadUint64(&s.stamp)
	if !holds(stamp, h) {
		return
	}
	if entry == nil {
		m.grow(int(Index(h) / MirrorChunk))
		entry = m.entry(Index(h))
	}
	if entry != nil && *entry != stamp {
		restamp(entry, 0)
		m.Fill(h, unsafe.Pointer(entry))
		restamp(entry, stamp)
	}
}

func (m *Mirror) grow(chunk int) {
	m.growing.Lock()
	defer m.growing.Unlock()
	if chunk < len(m.Chunks) && m.Chunks[chunk] == nil {
		atomic.StorePointer(&m.Chunks[chunk], m.NewChunk(MirrorChunk*m.EntrySize))
	}
}

// entry returns nil for a slot that has none.
func (m *Mirror) entry(index uint32) *uint64 {
	if i := int(index / MirrorChunk); i < len(m.Chunks) {
		if chunk := atomic.LoadPointer(&m.Chunks[i]); chunk != nil {
			return (*uint64)(unsafe.Add(chunk, uintptr(index%MirrorChunk)*m.EntrySize))
		}
	}
	return nil
}

func (m *Mirror) hide(index uint32) {
	if entry := m.entry(index); entry != nil {
		restamp(entry, 0)
	}
}
