package texture

import (
	"cmp"
	"math"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// budget works out the bytes that the textures may take.
type budget struct {
	fixed uint64 // zero to follow the heap
	limit uint64
	least uint64
}

// less subtracts without wrapping.
func less(a, b uint64) uint64 { return a - min(a, b) }

// excess returns how far a heap would be over its budget with no gaps in its blocks,
// which evicting only widens.
func excess(h vma.Budget) uint64 {
	return less(less(h.Usage, less(h.BlockBytes, h.AllocationBytes)), h.Budget)
}

// othersOf returns what a heap holds beside the textures' own bytes. The gaps in
// our blocks are not counted, or each eviction would lower the limit by as much as
// it freed. What has spilled is, since it is to come back.
func othersOf(h vma.Budget, own uint64) uint64 {
	return less(h.Usage, h.BlockBytes) + less(h.AllocationBytes+h.SpilledBytes, own)
}

// follow sets the limit from a heap's budget, of which the textures take own. It
// returns what other memory leaves them of that budget.
func (b *budget) follow(h vma.Budget, own uint64) (headroom uint64) {
	headroom = less(h.Budget, othersOf(h, own))
	// Every other allocation goes past a heap's budget rather than fail, so
	// textures do not go black for it either.
	b.least = min(max(h.Budget/16, 1<<20), 256<<20)
	b.limit = cmp.Or(b.fixed, max(min(h.Budget/2, headroom), b.least))
	return max(headroom-headroom/8, b.least) // an eighth is for those gaps
}

func (m *Manager) followBudget(heaps []vma.Budget, deliberate bool) {
	if heap := m.gpu.builtIns.heap; heap < len(heaps) {
		m.textures.relief.heap = heaps[heap]
		own, _, _ := m.textures.store.Bytes()
		if headroom := m.budget.follow(heaps[heap], own); m.config.Streaming {
			m.textures.plan.SetHeadroom(headroom)
			m.textures.relief.least = m.budget.least
		}
		m.textures.plan.SetLimit(m.budget.limit, deliberate)
	}
}

// SetBudget changes [Config.Budget]; zero is the default. From the next frame
// on the textures come down to a lower one, or sharpen into a higher.
func (m *Manager) SetBudget(bytes uint64) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return opError("set budget", vma.ErrClosed)
	}
	m.budget.fixed = bytes
	m.followBudget(m.gpu.allocator.AppendBudgets(nil), true)
	return nil
}

// SetMaxSize caps the longer side of every texture that streams, as a quality
// setting does. Zero is no cap. It does nothing without [Config.Streaming].
func (m *Manager) SetMaxSize(texels int) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.closed:
		return opError("set largest size", vma.ErrClosed)
	case texels < 0:
		return opError("set largest size", fault.Invalid("%d is negative", texels))
	}
	m.textures.plan.SetMaxSide(sideOf(texels))
	return nil
}

func sideOf(texels int) uint32 { return uint32(min(max(texels, 0), math.MaxInt32)) }
