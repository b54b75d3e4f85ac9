package plan

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/tests/seeded"
)

var (
	anyChain = rapid.OneOf(
		rapid.Map(rapid.IntRange(0, 10), func(n int) *Chain { return square(1 << n) }),
		rapid.Map(rapid.IntRange(0, 10), func(n int) *Chain { return square(1 << n) }),
		rapid.Map(rapid.Uint64Range(1, mib), flat))
	anyWant = rapid.Custom(func(t *rapid.T) Want {
		w := rapid.SampledFrom([]Want{{}, {}, {Used: true}, full, full, full, {Standing: true, Used: true}, {Prefetch: true}}).Draw(t, "how")
		w.Side = 1 << rapid.SampledFrom([]int{12, 12, 12, 8, 5, 0}).Draw(t, "side")
		w.Priority = rapid.SampledFrom([]int8{0, 0, 0, 0, 1, -2, 8, -8}).Draw(t, "priority")
		w.Whole = rapid.IntRange(0, 9).Draw(t, "whole") == 9
		return w
	})
)

// checkBooks adds up the entries afresh.
func (s *sim) checkBooks(t *rapid.T) {
	fresh := New(s.config)
	for e := range s.entries.All() {
		if e.work.Value != nil {
			fresh.count(e, +1)
			if tex := s.textures[e.index]; e.held != tex.level || e.bytes != tex.bytes || e.comingBytes != tex.nextBytes {
				t.Fatalf("the plan has %+v for %+v", e, tex)
			}
		}
	}
	fresh.heldSpare.top, fresh.targetSpare.top = s.heldSpare.top, s.targetSpare.top
	if fresh.totals != s.totals {
		t.Fatalf("the sums are %+v, and should be %+v", s.totals.Counts, fresh.totals.Counts)
	}
}

// checkSettled holds once nothing has changed for a long time.
func (s *sim) checkSettled(t *rapid.T) {
	if loads, drops := s.work(300, nil); loads+drops > 0 {
		t.Fatalf("%d loads and %d drops, with levels %s", loads, drops, s.levels())
	}
	lowestCut, highestRaise := ranks, -1
	for i, tex := range s.textures {
		e := s.entry(uint32(i))
		switch {
		case !e.isRequested():
		case tex.level == None || e.renews || tex.want.Whole && tex.level > 0:
			if s.fitsAtAll(e, s.leastBytes(e)) {
				t.Fatalf("texture %d would fit: %s", i, s.levels())
			}
		case tex.level != e.target:
			t.Fatalf("texture %d is not at its target of %d: %s", i, e.target, s.levels())
		default:
			if tex.level < e.least() {
				lowestCut = min(lowestCut, e.stepRank(tex.level))
			}
			if tex.level > e.need {
				highestRaise = max(highestRaise, e.stepRank(tex.level-1))
			}
		}
	}
	if highestRaise > lowestCut {
		t.Fatalf("the levels are uneven: %s", s.levels())
	}
}

func TestAnyUseKeepsToTheBudgetAndSettlesEvenly(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		highest := uint64(1) << rapid.IntRange(8, 24).Draw(t, "budget")
		s := newSim(t.Fatal, highest, true)
		s.add(1, square(256), full)
		var slack uint64
		pick := func(t *rapid.T) int { return rapid.IntRange(0, len(s.textures)-1).Draw(t, "texture") }
		t.Repeat(map[string]func(*rapid.T){
			"": func(t *rapid.T) {
				if s.checkBooks(t); s.peak > highest+slack {
					t.Fatalf("the peak is %d of %d", s.peak, highest)
				}
			},
			"add": func(t *rapid.T) {
				s.add(rapid.IntRange(1, 5).Draw(t, "count"), anyChain.Draw(t, "chain"), anyWant.Draw(t, "want"))
			},
			"ask":  func(t *rapid.T) { s.ask(anyWant.Draw(t, "want"), pick(t)) },
			"run":  func(t *rapid.T) { s.run(rapid.SampledFrom([]int{1, 1, 2, 5, 30}).Draw(t, "frames")) },
			"undo": func(*rapid.T) { s.frame(false) },
			"slow": func(t *rapid.T) { s.textures[pick(t)].delay = rapid.IntRange(0, 30).Draw(t, "frames") },
			"fail": func(t *rapid.T) { s.textures[pick(t)].failures = rapid.IntRange(1, 3).Draw(t, "times") },
			"cap":  func(t *rapid.T) { s.SetMaxSide(rapid.SampledFrom([]uint32{0, 0, 100}).Draw(t, "side")) },
			"limit": func(t *rapid.T) {
				s.SetLimit(highest>>rapid.IntRange(0, 3).Draw(t, "shift"), rapid.Bool().Draw(t, "deliberate"))
			},
			"renew": func(t *rapid.T) {
				i, chain := pick(t), anyChain.Draw(t, "chain")
				s.renew(chain, i)
				slack += chain.size(0) // one that cannot stream may have to go past the budget
			},
			"forget": func(t *rapid.T) {
				i := pick(t)
				tex := s.textures[i]
				s.Forget(uint32(i))
				s.dying[lag] += tex.bytes + tex.nextBytes
				*tex = simTexture{chain: tex.chain, level: None}
			},
		})
		s.run(1500)
		s.checkBooks(t)
		s.checkSettled(t)
		if s.peak > highest+slack || s.held() > max(s.limit, s.floor) {
			t.Fatalf("it holds %d of %d bytes, after a peak of %d of %d", s.held(), s.limit, s.peak, highest)
		}
	})
}
