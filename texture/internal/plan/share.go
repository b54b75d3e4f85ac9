package plan

import (
	"math"
	"math/bits"
)

// shares divides the budget among the textures in use.
//
// Each step from a level to the next coarser has a rank: how many levels the
// texture has lost by then, plus its priority. Steps are taken from the lowest
// rank up until the targets fit, and undone from the highest down while they do.
type shares struct {
	cuts, raises ranking // each texture by its next step, and by its last
	unbalanced   bool
	eager        bool // the next balance follows from a deliberate change
}

const (
	// smallSide is the size below which a texture goes only when all others have.
	// There is little to gain there, and much to lose.
	smallSide = 16
	// tailSide is the size at which a texture first shows.
	tailSide = 64
	// raiseTries bounds the search for a texture that fits in what is left over.
	raiseTries = 32

	ranks = 64
)

type ranking struct {
	lists [ranks]entryList
	held  uint64 // a bit for each list that may have entries
}

// end returns the lowest or the highest rank that has entries.
func (r *ranking) end(highest bool) (rank int, ok bool) {
	for r.held != 0 {
		if rank = bits.TrailingZeros64(r.held); highest {
			rank = bits.Len64(r.held) - 1
		}
		if r.lists[rank].Len() > 0 {
			return rank, true
		}
		r.held &^= 1 << rank
	}
	return 0, false
}

func (r *ranking) list(rank int) *entryList {
	r.held |= 1 << rank
	return &r.lists[rank]
}

// stepRank returns the rank of going from a level to the next.
func (e *entry) stepRank(level int) int {
	rank := min(level-e.need, 14)
	if w := &e.want; w.Urgent || w.Drawn || w.Standing || e.stale {
		rank += MaxPriority + int(w.Priority) + 1
	} else {
		rank = 0
	}
	if e.chain.Side>>level <= smallSide {
		rank += ranks / 2
	}
	return rank
}

// needOf returns the level that a texture would have with bytes to spare.
func (p *Plan) needOf(e *entry) int {
	switch {
	case e.chain == nil || e.finest == None:
		return 0
	case e.stale || e.isResident() && !e.isRequested():
		return max(e.held, p.wantedOf(e.chain, &Want{Whole: e.want.Whole, Side: math.MaxUint32}))
	case e.isResident() && e.failures > 1 && !e.want.Whole:
		// It gets room for one more level until it has shown that it can use any.
		return max(p.wantedOf(e.chain, &e.want), e.finest, e.held-1)
	}
	return max(p.wantedOf(e.chain, &e.want), e.finest)
}

func (p *Plan) wantedOf(c *Chain, w *Want) int {
	if w.Whole {
		return 0
	}
	return max(c.covering(w.Side), c.within(p.maxSide))
}

// share brings an entry's need, its share and its target up to date.
func (p *Plan) share(e *entry) {
	need, shared, target := e.need, e.shares, e.target
	e.need = p.needOf(e)
	e.whole = e.want.Whole && e.finest == 0 && (e.whole || e.held == 0 || !e.isResident())
	switch {
	case !e.inUse():
		e.shares = false
	case e.isResident() || e.coming != None && e.isRequested():
		e.shares = true
	case !e.lacks() || e.chain == nil || e.pause.kind == retrying && !e.want.Urgent:
		e.shares = false
	}
	if !e.shares || !shared || e.need != need || e.whole {
		e.target = e.need
	}
	if e.need < need && shared {
		e.risen = p.frame
	}
	if e.pause.kind == hesitating && (e.risen == p.frame || e.want.Urgent || e.want.Whole || p.eager) {
		e.pause.kind = running
	}
	p.unbalanced = p.unbalanced || e.shares || shared || e.target != target
}

// rank files an entry by the steps on either side of its target. Among equals
// the first to be picked is one for which the GPU has nothing to do.
func (p *Plan) rank(e *entry) {
	if !e.shares || e.target >= e.least() {
		e.cut.Remove()
	} else if l := p.cuts.list(e.stepRank(e.target)); min(e.held, e.coming) > e.target {
		l.PushFront(&e.cut)
	} else {
		l.PushBack(&e.cut)
	}
	if !e.shares || !e.streams() || e.target <= e.need {
		e.raise.Remove()
	} else if l := p.raises.list(e.stepRank(e.target - 1)); e.held < e.target {
		l.PushFront(&e.raise)
	} else {
		l.PushBack(&e.raise)
	}
}

func (p *Plan) retarget(e *entry, level int) {
	p.count(e, -1)
	e.target = level
	p.count(e, +1)
	p.file(e)
}

// cushion is what sharpening leaves free, so that a new texture can show at once.
func (p *Plan) cushion() uint64 { return p.limit / 64 }

func (p *Plan) capacity() uint64 { return min(p.limit-p.cushion(), p.softLimit()) }

func (p *Plan) targetsFit() bool { return p.shared+p.targetSpare.bound() <= p.capacity() }

// balance moves the targets until they fit, and are as even and as fine as they can be.
func (p *Plan) balance() {
	if !p.unbalanced {
		return
	}
	for p.cutToFit(); p.raiseOne(); p.cutToFit() {
	}
	p.unbalanced, p.eager = false, false
}

func (p *Plan) cutToFit() {
	for !p.targetsFit() {
		rank, ok := p.cuts.end(false)
		if !ok {
			return
		}
		e := p.cuts.lists[rank].Front().Value
		p.retarget(e, e.target+1)
	}
}

// raiseOne undoes a step of the highest rank, if that fits or if there is a step
// of a lower rank to take instead.
func (p *Plan) raiseOne() bool {
	rank, ok := p.raises.end(true)
	if !ok {
		return false
	}
	lowest, ok := p.cuts.end(false)
	trades := ok && lowest < rank
	n := p.raises.lists[rank].Front()
	for tries := 0; n != nil && tries < raiseTries; tries, n = tries+1, n.Next() {
		e := n.Value
		if more := e.size(e.target-1) - e.size(e.target); trades || p.wouldFit(more, e.spare(e.target-1)) {
			p.count(e, -1)
			e.target--
			p.hesitate(e)
			p.count(e, +1)
			p.file(e)
			return true
		}
	}
	return false
}

func (p *Plan) wouldFit(more, spare uint64) bool {
	p.targetSpare.add(spare, +1)
	defer p.targetSpare.add(spare, -1)
	return p.shared+more+p.targetSpare.bound() <= p.capacity()
}

// fitsAtAll reports whether a texture can have bytes if all others have their least.
func (p *Plan) fitsAtAll(e *entry, bytes uint64) bool {
	others := p.floor
	if e.shares {
		others -= e.size(e.least())
	}
	if bytes > p.limit && !p.config.Strict {
		return others <= p.limit // it never will fit, and size alone must not keep it out
	}
	return others+bytes <= p.limit
}
