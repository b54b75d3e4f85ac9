package plan

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func sorted(levels string) string { return string(slices.Sorted(slices.Values([]byte(levels)))) }

func TestWhereTexturesSettle(t *testing.T) {
	large, whole := square(1024), square(1024).Sizes[0]
	with := func(edit func(*Want)) Want {
		w := full
		edit(&w)
		return w
	}
	type group struct {
		count int
		chain *Chain
		want  Want
	}
	for _, c := range []struct {
		name    string
		limit   uint64
		maxSide uint32
		groups  []group
		levels  string
		cause   Cause // of the last
	}{
		{"plenty", 8 * whole, 0, []group{{4, large, full}}, "0000", NoCause},
		{"a third", 4 * whole / 3, 0, []group{{4, large, full}}, "1111", Budget},
		{"a twelfth", 4 * whole / 12, 0, []group{{4, large, full}}, "2222", Budget},
		{"sizes differ", whole / 2, 0, []group{{1, large, full}, {1, square(256), full}}, "10", NoCause},
		{"sizes differ, and far short", whole / 50, 0, []group{{1, large, full}, {1, square(512), full}}, "43", Budget},
		{"a priority", whole / 2, 0, []group{{4, large, full}, {1, large, with(func(w *Want) { w.Priority = 2 })}}, "22331", Budget},
		{"one opts out", whole * 3 / 2, 0, []group{{4, large, full}, {1, large, with(func(w *Want) { w.Whole = true })}}, "22220", NoCause},
		{"one that opts out cannot fit", whole / 2, 0, []group{{1, large, full}, {1, large, with(func(w *Want) { w.Whole = true })}}, "1-", Budget},
		{"drawn small", 8 * whole, 0, []group{{1, large, drawn(257)}, {1, large, drawn(256)}, {1, large, drawn(1)}}, "12a", Unneeded},
		{"capped", 8 * whole, 300, []group{{1, square(64), full}, {1, large, with(func(w *Want) { w.Whole = true })}, {1, large, full}}, "002", Capped},
		{"an icon goes last", 24 * kib, 0, []group{{1, square(16), full}, {2, large, full}}, "055", Budget},
		{"only the smallest fit", 12, 0, []group{{4, large, full}}, "aaa-", Budget},
		{"no chain", whole / 2, 0, []group{{1, large, full}, {2, flat(whole / 3), full}}, "20-", Budget},
		{"a prefetch costs others nothing", whole * 3 / 2, 0, []group{{1, large, full}, {1, large, Want{Prefetch: true, Side: 1024}}}, "02", Unneeded},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newSim(t.Fatal, c.limit, true)
			s.SetMaxSide(c.maxSide)
			for _, g := range c.groups {
				s.add(g.count, g.chain, g.want)
			}
			s.run(20)
			got, n := s.levels(), c.groups[0].count
			if got[n-1] != '-' {
				got = sorted(got[:n]) + got[n:] // equals may take their turns in any order
			}
			equal(t, "levels", got, c.levels)
			equal(t, "cause", s.State(uint32(len(s.textures)-1)).Cause, c.cause)
			if s.peak > c.limit {
				t.Errorf("the peak is %d of %d", s.peak, c.limit)
			}
		})
	}
}

func TestSmallLevelsComeFirstAndThenByStrides(t *testing.T) {
	s := newSim(t.Fatal, 1<<40, true)
	s.config.Stride = 2 * mib
	generated := square(4096)
	generated.Stored = false
	s.add(1, square(4096), full)
	s.add(1, generated, full)
	var seen []string
	for range 5 {
		s.run(1)
		seen = append(seen, s.levels())
	}
	equal(t, "levels", seen, []string{"66", "30", "20", "10", "00"})
}

func TestOrderOfWork(t *testing.T) {
	s := newSim(t.Fatal, 1<<40, true)
	s.perFrame = 1
	s.add(1, square(128), Want{Prefetch: true, Side: 128})
	s.add(1, square(128), Want{Standing: true, Side: 128})
	glimpsed := s.add(1, square(128), full)
	s.add(2, square(128), full)
	s.ask(Want{}, glimpsed...)
	s.run(10)
	equal(t, "order", s.order, []int{3, 4, 3, 4, 0, 1, 0, 1})
}

func TestIdleTexturesGiveWayFirstAndOldestFirst(t *testing.T) {
	s := newSim(t.Fatal, 5*square(256).Sizes[0]-1, true)
	old := s.add(4, square(256), full)
	s.run(5)
	s.ask(Want{}, old[2], old[0], old[3])
	s.run(5)
	s.add(2, square(256), full)
	s.run(5)
	equal(t, "levels", s.levels(), "-0-000")
	equal(t, "drops", s.drops, 0)
}

func TestRetriesBackOff(t *testing.T) {
	s := newSim(t.Fatal, mib, false)
	s.add(1, flat(kib), Want{Standing: true})
	tex := s.textures[0]
	tex.failures = 11
	var tries []int
	for frame := range 1500 {
		before := tex.opens
		if s.run(1); tex.opens > before {
			tries = append(tries, frame)
		}
	}
	equal(t, "frames", tries, []int{0, 1, 3, 7, 15, 31, 63, 127, 255, 511, 767, 1023})
	equal(t, "levels", s.levels(), "0")
}

func TestAskingInEveryFrameDoesNotUndoTheBackOff(t *testing.T) {
	s := newSim(t.Fatal, mib, false)
	s.add(1, flat(kib), Want{Prefetch: true})
	s.textures[0].failures = 1000
	for range 1000 {
		s.Hurry(0)
		s.run(1)
	}
	if opens := s.textures[0].opens; opens > 30 {
		t.Errorf("%d tries", opens)
	}
}

func TestStalledSharpeningKeepsNothingBlack(t *testing.T) {
	s := newSim(t.Fatal, square(1024).Sizes[0]*3/2, true)
	s.add(1, square(1024), full)
	s.run(1)
	s.textures[0].delay = 1 << 30
	s.run(5)
	s.add(1, square(1024), drawn(64))
	s.add(1, flat(4*mib), full)
	s.run(1)
	equal(t, "levels at once", s.levels()[:2], "44")
	s.run(longestBlock + 2*lag)
	equal(t, "level of the large one", s.levels()[2:], "0")
}

func TestSqueezeTakesLevelsForAWhile(t *testing.T) {
	s := newSim(t.Fatal, 16*mib, true)
	s.add(8, square(512), full)
	s.run(10)
	s.GiveUp(8 * mib)
	s.run(20)
	equal(t, "levels", s.levels(), "11111111")
	s.run(600)
	equal(t, "levels later", s.levels(), "00000000")
}

func TestLargestIsABoundWithinASixteenth(t *testing.T) {
	for _, size := range []uint64{1, 2, 31, 32, 33, 64, 65, 1000, 1 << 20, 1<<20 + 1, 1<<40 - 1} {
		var l largest
		l.add(size, 1)
		l.add(1<<50, 1)
		l.add(1<<50, -1)
		if b := l.bound(); b < size || b > size+size/16 {
			t.Errorf("the bound of %d is %d", size, b)
		}
	}
}
