package demand

import (
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/vkdepot/vkdepot/internal/handle"
)

type rig struct {
	*Tracker
	changes int
}

func newRig(feedback bool, textures uint32) *rig {
	r := new(rig)
	r.Tracker = New(true, feedback, func(Change) { r.changes++ })
	for i := range textures {
		r.Board.Add(handle.Make(i, 1))
	}
	r.Cache.Grow(int(textures))
	return r
}

func (r *rig) mark(index uint32, mark Mark, side uint32) {
	r.Board.Mark(r.Board.Find(handle.Make(index, 1)), index, mark, side)
}

// lookUp does what a hit on the frame's own goroutine does.
func (r *rig) lookUp(index uint32) {
	if cell := &r.Cache.Cells[index]; cell.ID != 0 {
		cell.Seen = true
		return
	}
	r.mark(index, BySlot|Unsized|Cached, 0)
	r.Cache.Join(handle.Make(index, 1), 4)
}

// frame returns what was asked of texture 0 as the frame began.
func (r *rig) frame(do func()) Want {
	r.Begin(r.Frame())
	want := r.Of(0).Want
	do()
	r.End(true)
	return want
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestHowLongATextureStaysInUse(t *testing.T) {
	for _, c := range []struct{ name, lookups, inUse string }{
		{"once", "x....", ".x..."},
		{"in every frame", "xxxx....", ".xxxx..."},
		{"three views in turn", "x..x..x......", ".x..xxxxxx..."},
		{"two frames each", "xx..xx..xx......", ".xx..xxxxxxxx..."},
		{"too seldom for a turn", "x.............x...", ".x.............x.."},
		{"a second swing", "x.............x.............x................", ".x.............x.............xxxxxxxxxxxxxx.."},
	} {
		for how, lookUp := range map[string]func(*rig){
			"cached": func(r *rig) { r.lookUp(0) }, "marked": func(r *rig) { r.mark(0, ByView|Whole, 0) },
		} {
			r, got := newRig(false, 1), []byte(c.lookups)
			for i := range got {
				want := r.frame(func() {
					if c.lookups[i] == 'x' {
						lookUp(r)
					}
				})
				if got[i] = '.'; want.Drawn {
					got[i] = 'x'
				}
			}
			equal(t, c.name+", "+how, string(got), c.inUse)
		}
	}
}

func TestSteadyUseIsNoChange(t *testing.T) {
	r := newRig(false, 3)
	for frame := range 500 {
		if frame == 20 {
			r.changes = 0
		}
		r.frame(func() {
			r.lookUp(0)
			r.mark(1, BySlot, uint32(100+frame%3))
			if frame%5 == 0 {
				r.lookUp(2)
			}
		})
	}
	equal(t, "changes", r.changes, 0)
}

func TestSizeGrowsAtOnceAndShrinksLate(t *testing.T) {
	r := newRig(false, 1)
	at := func(side uint32, frames int) (last uint32) {
		for range frames {
			last = r.frame(func() { r.mark(0, BySlot, side) }).Side
		}
		return last
	}
	equal(t, "sides", []uint32{at(100, 2), at(500, 2), at(20, sizeHold-2), at(30, 4)}, []uint32{100, 500, 500, 30})
}

func TestWhatFeedbackDecides(t *testing.T) {
	run := func(r *rig, frames int, do func()) (last Want) {
		for range frames {
			last = r.frame(do)
		}
		return last
	}
	silent := newRig(true, 1)
	draw := func() { silent.lookUp(0) }
	equal(t, "drawn by a shader that does not report", []uint32{run(silent, patience, draw).Side, run(silent, 2, draw).Side}, []uint32{Glimpse, Full})

	r := newRig(true, 1)
	r.Pin(0)
	equal(t, "pinned", run(r, 100, func() {}), Want{Pinned: true, Side: Glimpse})
	equal(t, "sampled", run(r, 100, func() { r.Report(0, 512, r.Frame()-3) }), Want{Drawn: true, BySlot: true, Used: true, Pinned: true, Side: 512})
	equal(t, "no longer sampled", run(r, sizeHold+1, func() {}), Want{Pinned: true, Side: Glimpse})
}

func TestNoMarkIsLostBetweenGoroutines(t *testing.T) {
	const textures = 1000
	r := newRig(false, textures)
	r.Begin(1)
	var group sync.WaitGroup
	for g := range uint32(4) {
		group.Go(func() {
			for i := range uint32(textures) {
				r.mark(i, ByView, 1+(i+g)%4)
			}
		})
	}
	for range 100 {
		r.Collect()
	}
	group.Wait()
	r.Collect()
	for i := range uint32(textures) {
		equal(t, "want", r.Of(i).Want, Want{Drawn: true, Used: true, Side: 4})
	}
}

func TestWithdrawYieldsToALookup(t *testing.T) {
	r := newRig(false, 2)
	for i := range uint32(2) {
		r.Board.Publish(i, Answer{Slot: 4 + i, Ready: true}, 1, 1)
	}
	r.mark(0, BySlot, 0)
	ready := func(i uint32) bool { return r.Board.Find(handle.Make(i, 1)).Answer().Ready }
	equal(t, "withdrawn, and then ready", []bool{r.Board.Withdraw(0), r.Board.Withdraw(1), ready(0), ready(1)}, []bool{false, true, true, false})
}
