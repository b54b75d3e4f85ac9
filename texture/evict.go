package texture

import (
	"github.com/vkdepot/vkdepot/vma"
)

// budget counts the bytes of the textures' images.
type budget struct {
	heap             int
	limit            uint64
	bytes, releasing uint64 // attached to textures, and in the release queue
	peak             uint64
}

func (b *budget) total() uint64 { return b.bytes + b.releasing }

func (b *budget) add(bytes uint64) {
	b.bytes += bytes
	b.peak = max(b.peak, b.total())
}

// less subtracts without wrapping.
func less(a, b uint64) uint64 { return a - min(a, b) }

func (m *Manager) setLimit(heaps []vma.Budget) {
	b := &m.budget
	if b.limit = m.config.Budget; b.limit != 0 || b.heap >= len(heaps) {
		return
	}
	// The gaps in our own blocks are not counted as others' memory. If they
	// were, each eviction would lower the limit by as much as it freed.
	h := heaps[b.heap]
	others := less(h.Usage, h.BlockBytes) + less(h.AllocationBytes, b.total())
	b.limit = min(h.Budget/2, less(h.Budget, others))
}

// isIdle reports whether the GPU has finished with a texture and the last
// frame did not use it. Evicting what that frame drew would only thrash.
func (m *Manager) isIdle(tex *texture) bool {
	return tex.lastUse <= m.loop.Completed() && tex.usedAt+1 < m.age
}

// makeRoom evicts until size more bytes would fit once the release queue has
// emptied, and reports whether they fit now.
func (m *Manager) makeRoom(size uint64) bool {
	b := &m.budget
	for b.bytes > less(b.limit, size) && m.evictOldest() {
	}
	if size > b.limit {
		return b.total() <= b.limit // it never will fit, and size alone must not keep it out
	}
	return b.total()+size <= b.limit
}

func (m *Manager) evictOldest() bool {
	oldest := m.cached.Front()
	if oldest == nil || !m.isIdle(oldest.Value) {
		return false
	}
	m.evict(oldest.Value)
	return true
}

// evict destroys an idle texture's image at once, so its bytes and slot can be
// used in the same frame.
func (m *Manager) evict(tex *texture) {
	_ = m.allocator.Destroy(tex.image) // fails only if the engine destroyed it
	m.table.free(m.takeSlot(tex))
	m.detach(tex)
	tex.state.Remove()
	m.counters.evictions++
}

func (m *Manager) evictForSlot() bool {
	oldest := m.table.holders.Front()
	if oldest == nil || !m.isIdle(oldest.Value) {
		return false
	}
	if tex := oldest.Value; tex.written {
		m.table.free(m.takeSlot(tex))
		m.table.hoping.PushBack(&tex.slotLink)
	} else {
		m.evict(tex)
	}
	return true
}
