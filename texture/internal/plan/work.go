package plan

// Refusal is why a load cannot begin now.
type Refusal uint8

// The refusals.
const (
	Granted  Refusal = iota
	Needless         // it has what it is meant to have
	NoRoom           // room is being made; it keeps its place
	NoBudget         // it does not fit beside what is in use; it waits until that changes
)

// Start takes a waiting texture out of its queue, for the caller to open its
// source. If its chain is known, that is only once it has room.
func (p *Plan) Start(index uint32) Refusal {
	e := p.entry(index)
	if e.source() != nil {
		return p.admit(e)
	}
	p.leave(index).active = true
	p.enter(e)
	return Granted
}

// Describe follows Start, with the chain that the source turned out to have. It
// returns the level to load. After a refusal the work is over.
func (p *Plan) Describe(index uint32, chain *Chain) (level int, r Refusal) {
	e := p.leave(index)
	if e.source() == chain && e.coming != None && !p.isAbandoned(e) {
		p.enter(e)
		return e.coming, Granted
	}
	lapsed := !e.isRequested()
	if lapsed {
		e.lapsed = true
	}
	if e.coming, e.comingBytes, e.active = None, 0, false; e.renews {
		e.renewal = chain
	} else {
		e.chain, e.finest, e.target = chain, min(e.finest, chain.last()), min(e.target, chain.last())
	}
	if p.enter(e); lapsed {
		return None, Needless
	}
	if r = p.admit(e); r == NoRoom {
		p.waiting[e.class()].PushFront(&e.work)
	}
	return e.coming, r
}

// Abandons reports whether work that has not yet read anything should stop.
func (p *Plan) Abandons(index uint32) bool { return p.isAbandoned(p.entry(index)) }

// A texture that is only ever glimpsed would never load if each request lapsed.
func (p *Plan) isAbandoned(e *entry) bool { return !e.inUse() && !e.lapsed }

// leastBytes returns the fewest bytes with which a texture's load is of any use.
func (p *Plan) leastBytes(e *entry) uint64 {
	switch c := e.source(); {
	case !e.want.Whole:
		return c.size(c.last())
	case e.isResident() && !e.renews:
		return c.size(0) + c.size(c.last()) // beside what it shows meanwhile
	default:
		return c.size(0)
	}
}

func (p *Plan) admit(e *entry) Refusal {
	forced := e.want.Urgent && !p.config.Strict
	if !e.isResident() || e.renews || e.want.Whole {
		fits := forced || p.fitsAtAll(e, p.leastBytes(e))
		if fits && !forced && e.isResident() && !e.renews && !p.fitsAtAll(e, e.size(0)+e.bytes) {
			return p.stepBack(e)
		}
		p.leave(e.index)
		if !e.isResident() {
			e.shares = fits
		} else if !e.renews {
			e.whole = fits
		}
		if p.enter(e); !fits {
			p.starve(e)
			return NoBudget
		}
	}
	if p.balance(); !e.lacks() || e.pause.kind == hesitating {
		return Needless
	}
	level, ok := p.nextLevel(e), forced
	switch {
	case forced:
	case e.isResident() && p.frame < p.yieldUntil && !e.want.Urgent:
	case e.renews:
		level, ok = p.roomToRenew(e, level)
	case e.isResident():
		r := p.requestFor(e, level)
		if !e.whole {
			r.leaves = p.cushion()
		}
		ok = !p.blocked && p.makeRoom(&r)
	default:
		level, ok = p.roomToShow(e, level)
	}
	if !ok {
		if e.isResident() {
			p.cancelOverdue()
		}
		return NoRoom
	}
	p.leave(e.index)
	e.active, e.drops, e.coming, e.comingBytes = true, false, level, e.source().size(level)
	p.enter(e)
	return Granted
}

// stepBack has a texture lose levels, so that all of them fit beside what is left.
func (p *Plan) stepBack(e *entry) Refusal {
	level := e.held + 1
	for !p.fitsAtAll(e, e.size(0)+e.size(level)) {
		level++
	}
	if p.Reclaim(less(p.bytes+e.size(level), p.limit)); p.total()+e.size(level) <= p.limit {
		p.drop(e, level)
		return Needless
	}
	return NoRoom
}

// firstLevel returns the level of a first image. It is small, and smaller in a
// crowd, most of which has not been opened yet and so has no share.
func (p *Plan) firstLevel(e *entry) int {
	level, small := e.chain.within(tailSide), e.chain.within(smallSide)
	fair := p.capacity() / uint64(max(p.Pending+p.Resident-p.idle.Len(), 1))
	for level < small && (p.drops.Len() > 0 || e.chain.size(level) > fair) {
		level++
	}
	return max(level, e.target)
}

// nextLevel returns the level of a texture's next image: first a small one, and
// then the target, by strides if the levels are stored.
func (p *Plan) nextLevel(e *entry) int {
	switch {
	case e.renews:
		return p.wantedOf(e.renewal, &e.want)
	case e.want.Urgent || e.whole:
		return e.target
	case !e.isResident():
		return p.firstLevel(e)
	}
	level := e.target
	for e.chain.Stored && level < e.held-1 && e.chain.size(level) > p.config.Stride {
		level++
	}
	return level
}

func (p *Plan) requestFor(e *entry, level int) request {
	r := request{bytes: e.source().size(level), replaces: e.bytes, limit: p.limit}
	if !e.want.Whole {
		r.spare = e.source().size(level + 1)
	}
	return r
}

// roomToShow makes room for a first image. Rather than wait, it takes a coarser one.
func (p *Plan) roomToShow(e *entry, level int) (int, bool) {
	r := p.requestFor(e, level)
	if r.bytes > p.limit && !p.config.Strict {
		p.Reclaim(p.idleBytes)
		return level, p.total() <= p.limit
	}
	if p.makeRoom(&r) {
		return level, true
	}
	for level++; level <= e.least() && !e.want.Urgent; level++ {
		if r = p.requestFor(e, level); p.fitsNow(&r) {
			return level, true
		}
	}
	p.block()
	return None, false
}

// roomToRenew finds the finest level that fits beside the old image, for which others
// give up no levels. It waits rather than take less than a level below the old one.
// If none fits, it goes past the limit until the old one is gone.
func (p *Plan) roomToRenew(e *entry, level int) (int, bool) {
	last, moreIsComing := e.renewal.last(), p.total() > p.settled
	if e.want.Whole {
		last = 0
	}
	for first := level; level <= last; level++ {
		if moreIsComing && level > first && e.renewal.size(level-1) <= e.bytes/3 {
			return None, false
		}
		if r := p.requestFor(e, level); p.lack(&r) <= p.idleBytes {
			return level, p.makeRoom(&r)
		}
	}
	return last, p.total() <= max(p.limit, p.settled)
}

// Stop ends the work on a texture, which goes to the back of its queue.
func (p *Plan) Stop(index uint32) {
	e := p.stop(index)
	if !e.isRequested() {
		e.lapsed = true
	}
	p.enter(e)
}

func (p *Plan) stop(index uint32) *entry {
	e := p.leave(index)
	p.retiring += e.comingBytes
	e.active, e.coming, e.comingBytes = false, None, 0
	return e
}

// Fail ends the work on a texture, and returns how often in a row it has failed.
// If the failure is final, a texture keeps the image that it has, or is rejected.
// If memory keeps running out, all textures make do with less than the budget.
func (p *Plan) Fail(index uint32, final, outOfMemory bool) (failures int) {
	e := p.entry(index)
	level, asked := e.coming, e.comingBytes
	p.stop(index)
	if outOfMemory && e.failures > 0 && asked > 0 {
		p.squeezeTo(p.settled + e.bytes + asked/2)
	}
	switch {
	case !final:
		p.backOff(e)
	case e.renews:
		e.renews, e.renewal = false, nil
	case e.isResident() && e.chain.Stored:
		e.finest = min(level+1, e.held) // the levels between may be sound
	default:
		e.finest = e.held
	}
	p.enter(e)
	return int(e.failures)
}

// Show says that the work on a texture is done, by commands in the submission
// with that serial. Confirm or Undo follows when that ends.
func (p *Plan) Show(index uint32, serial uint64) {
	e := p.leave(index)
	e.before = previous{e.chain, e.bytes, e.held, e.stale, e.renews}
	p.retiring += e.bytes
	if e.renews && !e.drops {
		e.chain, e.renewal, e.stale, e.renews, e.shares, e.whole = e.renewal, nil, false, false, false, false
	} else if e.isResident() {
		p.noteChange(e, e.coming)
	}
	e.lost, e.changed = e.coming > e.need && e.coming >= e.target && e.shares, p.frame
	e.bytes, e.held, e.coming, e.comingBytes = e.comingBytes, e.coming, None, 0
	e.active, e.unsure = false, true
	e.serial = max(e.serial, serial)
	p.enter(e)
}

// Confirm says that a texture's new image was submitted, and reports whether
// anything of it was loaded.
func (p *Plan) Confirm(index uint32) (loaded bool) {
	e := p.leave(index)
	if e.unsure, loaded = false, !e.drops; loaded {
		e.failures, e.overdue, e.lapsed, e.hurried, e.pause.kind = 0, 0, false, false, running
	}
	p.enter(e)
	return loaded
}

// Undo says that the work on a texture was in a submission that did not happen.
// It goes to the front of its queue.
func (p *Plan) Undo(index uint32) {
	e := p.stop(index)
	if e.unsure {
		b := e.before
		e.chain, e.bytes, e.held, e.stale, e.renews = b.chain, b.bytes, b.held, b.stale, b.renews
		e.unsure, e.shares = false, false
	}
	if p.enter(e); e.work.List() != nil {
		e.work.List().PushFront(&e.work)
	}
}
