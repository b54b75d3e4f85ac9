package handle

import (
	"sync/atomic"
	"testing"
)

// Every word of a value is the same, and says which handle it belongs to.
func TestAReadIsWholeWhateverTheOwnerDoes(t *testing.T) {
	type words [32]uint64
	var table Table[words]
	fill := func(w *words, with uint64) {
		for i := range w {
			w[i] = with
		}
	}
	var latest atomic.Uint64
	var hits atomic.Int64
	var stop atomic.Bool
	done := make(chan struct{})
	go func() {
		defer close(done)
		for round := 0; !stop.Load(); round++ {
			h, w := table.Add()
			fill(w, h)
			latest.Store(h)
			table.Edit(h, func(w *words) { fill(w, ^h) })
			if round%4096 != 0 { // the rest make the table grow
				table.Remove(h)
			}
		}
	}()
	for hits.Load() < 20000 && !t.Failed() {
		var got, want words
		if h := latest.Load(); table.Read(h, &got) {
			hits.Add(1)
			if fill(&want, got[0]); got != want || got[0] != h && got[0] != ^h {
				t.Errorf("handle %#x read %#x", h, got)
			}
		}
	}
	stop.Store(true)
	<-done
}
