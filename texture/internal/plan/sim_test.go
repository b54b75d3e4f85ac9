package plan

import (
	"fmt"
	"slices"
)

const (
	kib = 1 << 10
	mib = 1 << 20
	// lag is how many frames the simulated GPU is behind.
	lag = 2
)

// square is the chain of an RGBA texture with all its levels.
func square(side uint32) *Chain {
	c := &Chain{Side: side, Stored: true}
	var bytes uint64
	for s := uint64(1); s <= uint64(side); s *= 2 {
		bytes += 4 * s * s
		c.Sizes = slices.Insert(c.Sizes, 0, bytes)
	}
	return c
}

func flat(bytes uint64) *Chain { return &Chain{Sizes: []uint64{bytes}, Side: 1} }

func drawn(side uint32) Want { return Want{Drawn: true, Used: true, Side: side} }

var full = drawn(1 << 31)

type simTexture struct {
	chain        *Chain // of its source
	want         Want
	level        int
	bytes        uint64
	next, due    int // the level of the load under way, and the frames that it still takes
	nextBytes    uint64
	delay        int // that each load takes
	failures     int // that are still to come
	opens        int
	old          uint64 // replaced in this frame
	oldLevel     int
	isNew, isOut bool
	isHeld       bool // no load of it starts
	isBroken     bool // its failures are final
}

// sim is the plan's caller. It keeps its own books, to check the plan's by.
type sim struct {
	*Plan
	fatal    func(...any)
	textures []*simTexture
	now      uint64
	dying    [lag + 1]uint64
	perFrame int // loads that may start in a frame

	peak, loadedBytes       uint64
	loads, drops, evictions int
	order                   []int // in which loads ended
}

func newSim(fatal func(...any), limit uint64, strict bool) *sim {
	s := &sim{Plan: New(Config{Strict: strict, Stride: 1 << 40}), fatal: fatal, now: 100, perFrame: 1000}
	s.SetLimit(limit, true)
	return s
}

func (s *sim) add(count int, chain *Chain, want Want) (indexes []int) {
	for range count {
		indexes = append(indexes, len(s.textures))
		s.textures = append(s.textures, &simTexture{chain: chain, level: None})
	}
	s.ask(want, indexes...)
	return indexes
}

func (s *sim) ask(want Want, indexes ...int) {
	for _, i := range indexes {
		s.textures[i].want = want
		s.Want(uint32(i), want, s.now-1)
	}
}

func (s *sim) renew(chain *Chain, indexes ...int) {
	for _, i := range indexes {
		s.discard(s.textures[i])
		s.textures[i].chain = chain
		s.Stop(uint32(i))
		s.Renew(uint32(i))
	}
}

func (s *sim) retiringBytes() (bytes uint64) {
	for _, b := range s.dying {
		bytes += b
	}
	for _, t := range s.textures {
		bytes += t.old
	}
	return bytes
}

func (s *sim) held() uint64 {
	bytes := s.retiringBytes()
	for _, t := range s.textures {
		bytes += t.bytes + t.nextBytes
	}
	return bytes
}

func (s *sim) create(t *simTexture, chain *Chain, level int) {
	t.next, t.nextBytes, t.due, t.isOut = level, chain.Sizes[level], t.delay, true
	s.peak = max(s.peak, s.held())
}

func (s *sim) discard(t *simTexture) {
	s.dying[lag] += t.nextBytes
	t.nextBytes, t.isOut = 0, false
}

func (s *sim) show(i uint32) {
	t := s.textures[i]
	t.old, t.oldLevel, t.isNew = t.bytes, t.level, true
	t.level, t.bytes, t.nextBytes, t.isOut = t.next, t.nextBytes, 0, false
	s.Show(i, s.now)
}

func (s *sim) obey() {
	for step, ok := s.NextStep(); ok; step, ok = s.NextStep() {
		switch t := s.textures[step.Index]; step.Kind {
		case Evict:
			if w := t.want; w.Used || w.Drawn || w.Standing || w.Kept || t.isOut {
				s.fatal("evicted while in use: ", step.Index)
			}
			t.level, t.bytes = None, 0
			s.evictions++
		case Cancel:
			s.discard(t)
		case Drop:
			if step.Level <= t.level {
				s.fatal("a drop that loses nothing: ", step.Index)
			}
			s.create(t, s.entry(step.Index).chain, step.Level)
			s.show(step.Index)
			s.drops++
		case Served:
			t.want.Prefetch = false
			s.Want(step.Index, t.want, s.now-1)
		}
	}
	s.SetRetiring(s.retiringBytes())
}

func (s *sim) advance(i uint32) {
	t := s.textures[i]
	if t.due--; t.due >= 0 {
		return
	}
	if t.failures > 0 {
		t.failures--
		s.discard(t)
		s.Fail(i, t.isBroken, false)
		return
	}
	s.loads, s.loadedBytes, s.order = s.loads+1, s.loadedBytes+t.nextBytes-min(t.nextBytes, t.bytes), append(s.order, int(i))
	s.show(i)
}

func (s *sim) start(i uint32) bool {
	t := s.textures[i]
	r := s.Start(i)
	if s.obey(); r != Granted {
		return false
	}
	t.opens++
	level, r := s.Describe(i, t.chain)
	if s.obey(); r == Granted {
		s.create(t, t.chain, level)
		s.advance(i)
	}
	return r == Granted
}

func (s *sim) frame(submit bool) {
	copy(s.dying[:], s.dying[1:])
	s.dying[lag] = 0
	s.obey()
	s.Begin(s.now, s.now-lag)
	s.Trim()
	s.obey()
	for i, t := range s.textures {
		if t.isOut {
			s.advance(uint32(i))
		}
	}
	left := s.perFrame
	for class := range Lapsed {
		for i := range s.Waiting(class) {
			if left == 0 {
				break
			}
			if !s.textures[i].isHeld && s.start(i) {
				left--
			}
		}
	}
	for i, t := range s.textures {
		if t.isNew && submit {
			s.dying[lag] += t.old
			s.Confirm(uint32(i))
		} else if t.isNew {
			s.dying[lag] += t.bytes
			t.bytes, t.level = t.old, t.oldLevel
			s.Undo(uint32(i))
		}
		t.isNew, t.old = false, 0
	}
	if submit {
		s.now++
	}
}

func (s *sim) run(frames int) {
	for range frames {
		s.frame(true)
	}
}

// levels has a digit for each texture, or a dash for one without an image.
func (s *sim) levels() (text string) {
	for _, t := range s.textures {
		if t.level == None {
			text += "-"
		} else {
			text += fmt.Sprintf("%x", t.level)
		}
	}
	return text
}
