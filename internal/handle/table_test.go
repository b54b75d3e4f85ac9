package handle

import (
	"maps"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestHandlesEndAtOnceAndSlotsComeBackNewestFirst(t *testing.T) {
	var table Table[string]
	if table.Get(0) != nil {
		t.Fatal("the zero handle resolves in an empty table")
	}
	var handles []uint64
	for _, name := range []string{"a", "b", "c"} {
		h, value := table.Add()
		*value, handles = name, append(handles, h)
	}
	table.Remove(handles[0])
	table.Remove(handles[2])
	next := Make(Index(handles[2]), Generation(handles[2])+1)
	for _, h := range []uint64{0, handles[0], handles[2], next, Make(99, Generation(handles[1]))} {
		if table.Get(h) != nil {
			t.Errorf("handle %#x resolves", h)
		}
	}
	if h, value := table.Add(); h != next || *value != "" {
		t.Errorf("got handle %#x with %q, want %#x with a zero value", h, *value, next)
	}
	b, empty := "b", ""
	if diff := cmp.Diff(map[uint64]*string{handles[1]: &b, next: &empty}, maps.Collect(table.All())); diff != "" {
		t.Error(diff)
	}
}

func TestASlotAtTheLastGenerationIsRetired(t *testing.T) {
	table := Table[int]{First: 1<<32 - 2}
	var got []uint64
	for range 3 {
		h, _ := table.Add()
		table.Remove(h)
		got = append(got, h)
	}
	if diff := cmp.Diff([]uint64{Make(0, 1<<32-2), Make(0, 1<<32-1), Make(1, 1<<32-2)}, got); diff != "" {
		t.Error(diff)
	}
	if table.Get(0) != nil || table.Len() != 0 {
		t.Error("the retired slot is live")
	}
}

func TestValuesStayPutAsTheTableGrows(t *testing.T) {
	var table Table[int]
	h, value := table.Add()
	for range 10 * chunkSize {
		table.Add()
	}
	if table.Get(h) != value {
		t.Error("the value moved")
	}
}
