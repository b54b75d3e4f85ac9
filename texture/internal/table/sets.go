// Package table is the bindless table: which texture has which slot ([Seats]),
// and the descriptor sets that show them ([Sets]). It knows nothing of loading.
// Textures are indexes.
package table

import "github.com/vkdepot/vkdepot/cshim"

// Kinds is the number of view types, each of which has its own array.
const Kinds = 5

// FirstBuffer is the binding of the first of two storage buffers, which follow
// the arrays and the samplers.
const FirstBuffer = Kinds + 1

// Content is what a slot holds.
type Content struct {
	View uint64 // zero for none
	Kind uint8
	// StandIn is the built-in slot that shows while there is no view.
	StandIn uint8
	// Layout is zero for vk.ImageLayoutShaderReadOnlyOptimal.
	Layout uint32
	// Width and Height are the texture's, with all its levels.
	Width, Height uint32
}

// Sets has one descriptor set for each frame in flight, and writes to each only
// when its turn has come.
type Sets struct {
	Layout uint64

	shim     *cshim.Device
	pool     uint64
	builtIns [][Kinds]uint64 // by slot; zero for a view type that the device lacks
	sets     []set
	wanted   []wanted // by slot
	writes   []cshim.SlotWrite
}

type wanted struct {
	Content
	stale uint8 // a bit for each set that has yet to be written
}

type set struct {
	object uint64
	stale  []uint32
	holds  []Content
	// isDated says that it holds built-in views that have been replaced.
	isDated bool
}

// Create makes the sets, with every element valid. After an error, Destroy
// frees what was made.
func (s *Sets) Create(shim *cshim.Device, count, slots int, builtIns [][Kinds]uint64, samplers []uint64) (err error) {
	s.shim, s.builtIns = shim, builtIns
	if s.Layout, err = shim.CreateTableLayout(Kinds, slots, samplers); err != nil {
		return err
	}
	objects := make([]uint64, count)
	if s.pool, err = shim.CreateTableSets(s.Layout, Kinds*slots, len(samplers), objects); err != nil {
		return err
	}
	s.wanted = make([]wanted, slots)
	writes := s.emptyWrites()
	for _, object := range objects {
		s.sets = append(s.sets, set{object: object, holds: make([]Content, slots)})
		shim.WriteTable(object, writes)
	}
	return nil
}

// emptyWrites gives each element what it holds in a table without textures.
func (s *Sets) emptyWrites() (writes []cshim.SlotWrite) {
	for kind, fallback := range s.builtIns[0] {
		for slot := 0; slot < len(s.wanted) && fallback != 0; slot++ {
			view := fallback
			if slot < len(s.builtIns) {
				view = s.builtIns[slot][kind]
			}
			writes = append(writes, cshim.SlotWrite{View: view, Binding: uint32(kind), Slot: uint32(slot)})
		}
	}
	return writes
}

// Renew follows a change among the built-in views that Create was given. Any element
// may hold one, so each set is written whole when its turn comes.
func (s *Sets) Renew() {
	for i := range s.sets {
		s.sets[i].isDated = true
	}
	for slot, w := range s.wanted {
		if w.Content != (Content{}) {
			s.Set(uint32(slot), w.Content)
		}
	}
}

// Destroy frees the sets, which the GPU must have finished with.
func (s *Sets) Destroy() {
	if s.shim != nil {
		s.shim.Destroy(cshim.TypeDescriptorPool, s.pool)
		s.shim.Destroy(cshim.TypeSetLayout, s.Layout)
	}
}

// Object returns one of the sets, or zero if there are none.
func (s *Sets) Object(index int) uint64 {
	if s.sets == nil {
		return 0
	}
	return s.sets[index].object
}

// Set changes what a slot should hold.
func (s *Sets) Set(slot uint32, c Content) {
	w := &s.wanted[slot]
	for i := range s.sets {
		if w.stale&(1<<i) == 0 {
			s.sets[i].stale = append(s.sets[i].stale, slot)
		}
	}
	*w = wanted{c, 1<<len(s.sets) - 1}
}

// Sync writes the slots that changed into a set that is not in flight. It tells
// written of each, unless that is nil.
func (s *Sets) Sync(index int, written func(set int, slot, width, height uint32)) {
	if s.sets == nil {
		return
	}
	set, writes := &s.sets[index], s.writes[:0]
	if set.isDated {
		set.isDated, writes = false, s.emptyWrites()
		clear(set.holds)
	}
	for _, slot := range set.stale {
		w, had := &s.wanted[slot], set.holds[slot]
		w.stale &^= 1 << index
		want := w.Content
		if want.View == 0 && want.StandIn != 0 {
			want.View = s.builtIns[want.StandIn][want.Kind]
		}
		if had.View != 0 && (want.View == 0 || want.Kind != had.Kind) {
			writes = append(writes, cshim.SlotWrite{View: s.builtIns[0][had.Kind], Binding: uint32(had.Kind), Slot: slot})
		}
		// A new view can have the value of a destroyed one, so equal is not unchanged.
		if want.View != 0 {
			writes = append(writes, cshim.SlotWrite{View: want.View, Binding: uint32(want.Kind), Slot: slot, Layout: want.Layout})
		}
		if set.holds[slot] = want; written != nil {
			written(index, slot, want.Width, want.Height)
		}
	}
	if set.stale, s.writes = set.stale[:0], writes; len(writes) > 0 {
		s.shim.WriteTable(set.object, writes)
	}
}
