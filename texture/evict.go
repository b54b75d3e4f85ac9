package texture

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// budget counts the bytes of the textures' images.
type budget struct {
	heap             int
	limit            uint64
	bytes, releasing uint64 // attached to textures, and in the release queue
	idle             uint64 // the part of bytes that can be evicted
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

// moment is the time of a use, on the GPU's clock and on the manager's.
type moment struct {
	serial frame.Serial
	age    uint64
}

func (m *Manager) now() moment { return moment{m.loop.RetireSerial(), m.age} }

// isFresh reports whether a use was in this frame or the last.
func (m *Manager) isFresh(use moment) bool { return use.age+1 >= m.age }

// isOver reports whether the GPU has finished with a use that is not fresh.
// Taking away what the last frame drew would only thrash.
func (m *Manager) isOver(use moment) bool {
	return use.serial <= m.loop.Completed() && !m.isFresh(use)
}

// findIdle looks only at the textures that it moves, and at one more.
func (m *Manager) findIdle() {
	for n := m.recent.Front(); n != nil && m.isOver(n.Value.used); n = m.recent.Front() {
		m.idle.PushBack(n)
		m.budget.idle += n.Value.bytes
	}
}

// makeRoom evicts until size more bytes would fit once the release queue has
// emptied, and reports whether they fit now. It evicts nothing in vain, or one
// request that cannot be met would empty the cache in every frame.
func (m *Manager) makeRoom(size uint64) bool {
	b := &m.budget
	goal := less(b.limit, size)
	most := goal
	if size > b.limit {
		most = b.limit // it never will fit, and size alone must not keep it out
	}
	if b.bytes-b.idle <= most {
		m.evictTo(goal)
	}
	return b.total() <= most
}

// evictTo evicts until the textures take at most goal bytes, or none is idle.
func (m *Manager) evictTo(goal uint64) {
	for m.budget.bytes > goal && m.idle.Len() > 0 {
		m.evict(m.idle.Front().Value)
	}
}

// evict destroys an idle texture's image at once, so its bytes and slot can be
// used in the same frame.
func (m *Manager) evict(tex *texture) {
	_ = m.allocator.Destroy(tex.image) // fails only if the engine destroyed it
	m.table.free(m.takeSlot(tex))
	m.unlist(tex)
	m.detach(tex)
	m.counters.evictions++
}
