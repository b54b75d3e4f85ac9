package frame

import (
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

// recallRings replaces those of a new frame's rings that have spilled, unless the engine
// may have kept them. The GPU has finished with them, and they hold nothing yet.
func (l *Loop) recallRings() {
	if !slices.ContainsFunc(l.budgets, func(b vma.Budget) bool { return b.SpilledBytes > 0 }) {
		return
	}
	for _, ring := range [...]**Ring{&l.open.uniform, &l.open.vertex} {
		old := *ring
		if old.isLent.Load() && !l.config.FollowMoves {
			continue
		}
		info, err := l.allocator.Buffer(old.handle)
		// Without room the attempt would cost the textures their levels.
		hasRoom := func(b vma.Budget) bool { return b.SpilledBytes > 0 && b.Usage+info.Size <= b.Budget }
		if err != nil || !info.Spilled || !slices.ContainsFunc(l.budgets, hasRoom) || !l.defrag.ringPause.IsOver() {
			continue
		}
		where := coherent
		where.Required |= vk.MemoryPropertyFlags(vk.MemoryPropertyDeviceLocalBit)
		where.WithinBudget = true
		fresh, err := newRing(l.allocator, vma.BufferDesc{
			Name: info.Name, Size: info.Size, Alignment: old.Alignment(), Usage: info.Usage, Memory: vma.CPUToGPU, Placement: where,
		})
		if l.defrag.ringPause.Note(err == nil); err != nil {
			return
		}
		old.close()
		fresh.open()
		*ring, fresh.highWater = fresh, old.highWater
		_ = old.destroy(l.allocator) // it is live
	}
}
