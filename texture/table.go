package texture

import (
	"cmp"
	_ "embed" // for GLSL

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

//go:embed glsl/vkdepot.glsl
var glsl string

// GLSL returns the include file that declares the bindless table, for an
// engine that compiles shaders at run time. It is also glsl/vkdepot.glsl in
// this package's folder.
func GLSL() string { return glsl }

// table is the bindless table. It is empty on a device without descriptor indexing.
type table struct {
	layout, pool uint64
	sets         []descriptorSet // one for each frame in flight
	slots        []slotContent   // what the sets should hold
	vacant       []uint32
	returning    int // slots in the release queue
	writes       []cshim.SlotWrite

	// A resident texture that can have a slot is in one of these, unless it
	// is pinned and has one.
	holders  textureList // least recently used first
	claiming textureList // pinned without a slot: any holder gives way to these
	wanting  textureList // drawn without a slot: holders that are not in use give way
	hoping   textureList // the rest, which take only free slots
}

type slotContent struct {
	view  uint64 // zero for the fallback
	kind  vma.ImageType
	stale uint8 // a bit for each set that has yet to be written
}

type descriptorSet struct {
	object uint64
	stale  []uint32
	holds  []slotContent
}

// BindlessLayout returns the layout of the bindless set, or null on a device
// without descriptor indexing. The manager keeps ownership.
func (m *Manager) BindlessLayout() vk.DescriptorSetLayout {
	if m.closed {
		return vk.NullDescriptorSetLayout
	}
	return cshim.As[vk.DescriptorSetLayout](m.table.layout)
}

func (m *Manager) createTable() error {
	most := m.shim.Limits.MaxBindlessImages / viewKinds
	count := cmp.Or(m.config.Slots, min(1024, most))
	switch {
	case m.config.Slots != 0 && count <= builtInSlots:
		return fault.Invalid("%d slots leave none beside the %d built in", count, builtInSlots)
	case !m.allocator.Device().Features.Has(vma.DescriptorIndexing):
		return nil
	case count > most:
		return fault.Invalid("%d slots is past the device's limit of %d", count, most)
	}

	var samplers []uint64 // in the order of the GLSL include
	for _, filter := range []vma.Filter{vma.Linear, vma.Nearest} {
		for _, wrap := range []vma.Wrap{vma.Repeat, vma.Clamp} {
			s, err := m.sampler(samplerDesc(filter, wrap))
			if err != nil {
				return err
			}
			samplers = append(samplers, s)
		}
	}
	t := &m.table
	var err error
	if t.layout, err = m.shim.CreateTableLayout(viewKinds, count, samplers); err != nil {
		return err
	}
	sets := make([]uint64, m.loop.Config().FramesInFlight)
	if t.pool, err = m.shim.CreateTableSets(t.layout, viewKinds*count, len(samplers), sets); err != nil {
		return err
	}

	t.slots = make([]slotContent, count)
	for slot := count - 1; slot >= builtInSlots; slot-- {
		t.vacant = append(t.vacant, uint32(slot))
	}
	writes := m.builtIns.fill(count)
	for _, set := range sets {
		t.sets = append(t.sets, descriptorSet{object: set, holds: make([]slotContent, count)})
		m.shim.WriteTable(set, writes)
	}
	return nil
}

// fill returns the writes that make every element of a new set valid.
func (b *builtIns) fill(slots int) (writes []cshim.SlotWrite) {
	for kind, fallback := range b.views[FallbackSlot] {
		for slot := 0; slot < slots && fallback != 0; slot++ {
			view := fallback
			if slot < builtInSlots {
				view = b.views[slot][kind]
			}
			writes = append(writes, cshim.SlotWrite{View: view, Binding: uint32(kind), Slot: uint32(slot)})
		}
	}
	return writes
}

// set changes what a slot should hold. Slot zero stands for none.
func (t *table) set(slot uint32, view uint64, kind vma.ImageType) {
	if slot == 0 {
		return
	}
	s := &t.slots[slot]
	for i := range t.sets {
		if s.stale&(1<<i) == 0 {
			t.sets[i].stale = append(t.sets[i].stale, slot)
		}
	}
	*s = slotContent{view, kind, 1<<len(t.sets) - 1}
}

func (t *table) free(slot uint32) {
	if slot != 0 {
		t.vacant = append(t.vacant, slot)
	}
}

// syncSet writes the slots that changed into a set that is not in flight.
func (m *Manager) syncSet(index int) {
	t := &m.table
	if t.sets == nil || len(t.sets[index].stale) == 0 {
		return
	}
	set, writes := &t.sets[index], t.writes[:0]
	for _, slot := range set.stale {
		want, had := &t.slots[slot], set.holds[slot]
		want.stale &^= 1 << index
		if had.view != 0 && (want.view == 0 || want.kind != had.kind) {
			writes = append(writes, cshim.SlotWrite{View: m.builtIns.views[FallbackSlot][had.kind], Binding: uint32(had.kind), Slot: slot})
		}
		// A new view can have the value of a destroyed one, so equal is not unchanged.
		if want.view != 0 {
			writes = append(writes, cshim.SlotWrite{View: want.view, Binding: uint32(want.kind), Slot: slot})
		}
		set.holds[slot] = *want
	}
	if set.stale, t.writes = set.stale[:0], writes; len(writes) > 0 {
		m.shim.WriteTable(set.object, writes)
	}
}
