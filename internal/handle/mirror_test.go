package handle

import (
	"testing"
	"unsafe"

	"github.com/google/go-cmp/cmp"
)

type shown struct{ Stamp, Value uint64 }

// mirrored returns a table whose mirror has two chunks, and what that holds for a handle.
func mirrored(hasMemory bool) (*Table[uint64], func(h uint64) shown) {
	table := new(Table[uint64])
	m := &Mirror{
		Chunks: make([]unsafe.Pointer, 2), EntrySize: unsafe.Sizeof(shown{}),
		NewChunk: func(size uintptr) unsafe.Pointer {
			if !hasMemory {
				return nil
			}
			return unsafe.Pointer(&make([]uint64, size/8)[0])
		},
		Fill: func(h uint64, entry unsafe.Pointer) { (*shown)(entry).Value = *table.Find(h) + (*shown)(entry).Stamp },
	}
	table.SetMirror(m)
	return table, func(h uint64) shown {
		if entry := m.entry(Index(h)); entry != nil && holds(*entry, h) {
			return *(*shown)(unsafe.Pointer(entry))
		}
		return shown{}
	}
}

// Fill adds the stamp that it finds, so a right value also shows that the entry was hidden meanwhile.
func TestAMirrorFollowsItsTable(t *testing.T) {
	table, look := mirrored(true)
	h, value := table.Add()
	*value = 1
	unshown := look(h)
	table.Show(h)
	first := look(h)
	table.Edit(h, func(v *uint64) { *v = 2 })
	edited := look(h)
	table.Remove(h)
	removed := look(h)
	next, value := table.Add()
	*value = 3
	table.Show(next)
	table.Show(h)

	got := []uint64{unshown.Value, first.Value, edited.Value, removed.Value, look(h).Value, look(next).Value}
	if diff := cmp.Diff([]uint64{0, 1, 2, 0, 0, 3}, got); diff != "" {
		t.Error(diff)
	}
	if first.Stamp == edited.Stamp {
		t.Error("an edit left the stamp as it was")
	}
}

func TestAMirrorHoldsWhatItHasRoomFor(t *testing.T) {
	for hasMemory, want := range map[bool]uint64{true: 2 * MirrorChunk, false: 0} {
		table, look := mirrored(hasMemory)
		table.Show(Make(0, 1))
		for range 3 * MirrorChunk {
			h, value := table.Add()
			*value = 1
			table.Show(h)
		}
		var held uint64
		for h := range table.All() {
			held += look(h).Value
			table.Remove(h)
		}
		if held != want {
			t.Errorf("with memory %v it holds %d, want %d", hasMemory, held, want)
		}
	}
}
