package plan

import (
	"strings"
	"testing"
)

// These follow a camera for many frames, and judge the work that it causes.

func (s *sim) work(frames int, each func(frame int)) (loads, drops int) {
	loads, drops = s.loads, s.drops
	for frame := range frames {
		if each != nil {
			each(frame)
		}
		s.run(1)
	}
	return s.loads - loads, s.drops - drops
}

func scene(t *testing.T, count int, share uint64) (*sim, []int) {
	s := newSim(t.Fatal, uint64(count)*square(512).Sizes[0]/share, true)
	t.Cleanup(func() {
		if s.peak > s.limit {
			t.Errorf("the peak is %d of %d", s.peak, s.limit)
		}
	})
	return s, s.add(count, square(512), full)
}

func TestStillCameraSettles(t *testing.T) {
	for _, share := range []uint64{1, 2, 5, 17, 300} {
		s, _ := scene(t, 200, share)
		s.run(25)
		loads, drops := s.work(1000, nil)
		equal(t, "late loads and drops", []int{loads, drops}, []int{0, 0})
		if used := s.held(); used < s.limit*9/10 {
			t.Errorf("a share of 1 in %d uses only %d of %d bytes", share, used, s.limit)
		}
	}
}

func TestWaveringCameraDoesNotThrash(t *testing.T) {
	for _, period := range []int{2, 7, 20, 50, 150} {
		s, all := scene(t, 40, 2)
		waver := func(frame int) {
			if frame%period == 0 {
				s.ask([]Want{full, {}}[frame/period%2], all[:10]...)
			}
		}
		s.work(20*period, waver)
		loads, drops := s.work(20*period, waver)
		equal(t, "late loads and drops", []int{loads, drops}, []int{0, 0})
	}
}

func TestNewSceneTakesOverInAFewFrames(t *testing.T) {
	s, old := scene(t, 100, 3)
	s.run(100)
	before := sorted(s.levels())
	s.add(100, square(512), full)
	s.run(1) // the old one is still in use
	s.ask(Want{}, old...)
	s.run(3)
	equal(t, "missing", strings.Count(s.levels()[100:], "-"), 0)
	s.run(8)
	equal(t, "levels", sorted(s.levels()[100:]), before)
}

func TestFlightLoadsLittleTwice(t *testing.T) {
	const inView = 30
	s, _ := scene(t, inView, 3)
	s.add(600, square(512), Want{})
	s.work(3000, func(frame int) {
		if frame%5 == 0 {
			s.ask(Want{}, frame/5)
			s.ask(full, frame/5+inView)
		} else if frame%5 == 4 && strings.Contains(s.levels()[frame/5+1:][:inView], "-") {
			t.Fatalf("a texture is missing in frame %d", frame)
		}
	})
	if fair := 630 * s.limit / inView; s.loadedBytes > 2*fair {
		t.Errorf("it loaded %d bytes, where %d would do", s.loadedBytes, fair)
	}
}

func TestLoweredBudgetIsReachedWithoutLoading(t *testing.T) {
	s := newSim(t.Fatal, 101*square(512).Sizes[0], true)
	s.add(100, square(512), full)
	s.run(20)
	limit := s.limit
	s.SetLimit(limit/20, true)
	loads, _ := s.work(20, nil)
	if loads > 0 || s.held() > s.limit || s.peak > limit {
		t.Errorf("%d loads, %d of %d bytes, and a peak of %d of %d", loads, s.held(), s.limit, s.peak, limit)
	}
	s.SetLimit(2*limit, true)
	s.run(3)
	equal(t, "levels", s.levels(), strings.Repeat("0", 100))
}

// BenchmarkFrame has ten of a scene's textures change their size in each frame.
func BenchmarkFrame(b *testing.B) {
	for name, count := range map[string]uint32{"1000": 1000, "100000": 100_000} {
		b.Run(name, func(b *testing.B) {
			p, chain, now := New(Config{Strict: true, Stride: 1 << 40}), square(256), uint64(100)
			p.SetLimit(uint64(count)*chain.Sizes[2], true)
			var shown []uint32
			frame := func() {
				now++
				p.SetRetiring(0)
				p.Begin(now, now)
				p.Trim()
				for class := range Lapsed {
					for i := range p.Waiting(class) {
						if p.Start(i) == Granted {
							if _, r := p.Describe(i, chain); r == Granted {
								p.Show(i, now)
								shown = append(shown, i)
							}
						}
					}
				}
				for s, ok := p.NextStep(); ok; s, ok = p.NextStep() {
					p.Show(s.Index, now)
					shown = append(shown, s.Index)
				}
				for _, i := range shown {
					p.Confirm(i)
				}
				shown = shown[:0]
			}
			for i := range count {
				p.Want(i, drawn(64), 0)
			}
			for range 200 {
				frame()
			}
			for at := uint32(0); b.Loop(); frame() {
				for range 10 {
					at++
					p.Want(at%500, drawn(32<<(at/500%2)), 0)
				}
			}
		})
	}
}

func TestSceneSharpensWhenOthersAreReleased(t *testing.T) {
	s, all := scene(t, 40, 6)
	s.run(100)
	for _, i := range all[4:] {
		s.Forget(uint32(i))
		*s.textures[i] = simTexture{level: None}
	}
	s.run(hesitation + 5)
	equal(t, "levels", s.levels()[:4], "0000")
}

func TestTexturesThatCannotSharpenLeaveTheirShareToOthers(t *testing.T) {
	s, all := scene(t, 10, 2)
	s.run(1)
	for _, i := range all[4:] {
		s.textures[i].failures = 1000
	}
	s.run(100)
	equal(t, "levels", s.levels(), "0000333333")
	_, drops := s.work(1000, nil)
	equal(t, "drops for the later tries", drops, 0)
}

func TestReloadingAFullSceneCostsALevelAtMost(t *testing.T) {
	s, all := scene(t, 16, 3)
	s.run(50)
	for _, tex := range s.textures {
		tex.delay = 3
	}
	s.renew(square(512), all...)
	s.work(300, func(frame int) {
		if strings.Trim(s.levels(), "012") != "" {
			t.Fatalf("the levels are %s in frame %d", s.levels(), frame)
		}
	})
	equal(t, "changing", s.Counts().Changing, 0)
}

func TestOldPictureOfABrokenReloadStillLosesLevels(t *testing.T) {
	for _, isFinal := range []bool{true, false} {
		s := newSim(t.Fatal, 8*mib, true)
		broken := s.add(1, square(1024), full)
		s.run(10)
		s.textures[0].failures, s.textures[0].isBroken = 1000, isFinal
		s.renew(square(1024), broken...)
		s.ask(Want{}, broken...)
		s.run(10)
		s.SetLimit(4*mib, true)
		s.add(4, square(256), full)
		s.run(20)
		equal(t, "levels", s.levels(), "10000")
	}
}

func TestTextureThatJustFitsCanBecomeWhole(t *testing.T) {
	s := newSim(t.Fatal, 6*mib, true)
	only := s.add(1, square(1024), full)
	s.run(10)
	s.ask(Want{Standing: true, Whole: true}, only...)
	s.run(10)
	equal(t, "levels", s.levels(), "0")
	equal(t, "within the budget", s.peak <= s.limit, true)
}

func TestCrowdShowsAtOnce(t *testing.T) {
	s, _ := scene(t, 20, 3)
	s.run(20)
	s.add(2000, square(128), full)
	s.run(12)
	equal(t, "missing", strings.Count(s.levels(), "-"), 0)
}

func TestStalledLoadLetsOthersSharpen(t *testing.T) {
	s := newSim(t.Fatal, square(512).Sizes[0]*3/2, true)
	s.add(1, square(512), full)
	s.run(10)
	s.textures[0].delay = 1 << 30
	s.renew(square(512), 0)
	s.run(1)
	s.add(1, square(256), full)
	s.textures[0].isHeld = true // as while a worker is still in its call
	s.run(longestLoad + 10)
	equal(t, "level", s.levels()[1:] < "2", true)
}
