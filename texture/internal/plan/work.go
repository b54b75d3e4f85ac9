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
	if e.chain != nil {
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
	if e.chain == chain && e.coming != None && !p.isAbandoned(e) {
		p.enter(e)
		return e.coming, Granted
	}
	lapsed := !e.isRequested()
	if lapsed {
		e.lapsed = true
	}
	e.chain, e.coming, e.active = chain, None, false
	e.finest = min(e.finest, chain.last())
	e.target = min(e.target, chain.last())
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
func (p *Plan) isAbandoned(e *entry) bool { return !e.isRequested() && !e.lapsed }

// leastBytes returns the fewest bytes with which a texture's load is of any use.
func (p *Plan) leastBytes(e *entry) uint64 {
	switch {
	case e.want.Whole && !e.renews:
		return e.chain.size(0) + e.bytes
	case e.want.Whole:
		return e.chain.size(0)
	}
	return e.chain.size(e.chain.last())
}

func (p *Plan) admit(e *entry) Refusal {
	forced := e.want.Urgent && !p.config.Strict
	if !e.isResident() || e.renews || e.want.Whole {
		fits := forced || p.fitsAtAll(e, p.leastBytes(e))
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
	case e.renews:
		level, ok = p.roomToRenew(e)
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
		return NoRoom
	}
	p.leave(e.index)
	e.active, e.coming = true, level
	p.enter(e)
	return Granted
}

// nextLevel returns the level of a texture's next image: first a small one, and
// then the target, by strides if the levels are stored.
func (p *Plan) nextLevel(e *entry) int {
	switch {
	case e.renews:
		return e.need
	case e.want.Urgent || e.whole:
		return e.target
	case !e.isResident():
		return max(e.target, e.chain.within(tailSide))
	}
	level := e.target
	for e.chain.Stored && level < e.held-1 && e.chain.size(level) > p.config.Stride {
		level++
	}
	return level
}

func (p *Plan) requestFor(e *entry, level int) request {
	r := request{bytes: e.chain.size(level), replaces: e.bytes, limit: p.limit}
	if !e.want.Whole {
		r.spare = e.chain.size(level + 1)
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

// roomToRenew finds the finest level that fits beside the old image. Others give
// up no levels for it. If none does, it goes past the limit until the old one is gone.
func (p *Plan) roomToRenew(e *entry) (int, bool) {
	last := e.chain.last()
	if e.want.Whole {
		last = 0
	}
	for level := e.need; level <= last; level++ {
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
	p.retiring += e.comingBytes()
	e.active, e.coming = false, None
	return e
}

// Fail ends the work on a texture, and returns how often in a row it has failed.
// If the failure is final, a texture keeps the image that it has, or is rejected.
// If memory keeps running out, all textures make do with less than the budget.
func (p *Plan) Fail(index uint32, final, outOfMemory bool) (failures int) {
	e := p.entry(index)
	level, asked := e.coming, e.comingBytes()
	p.stop(index)
	if outOfMemory && e.failures > 0 && asked > 0 {
		p.squeezeTo(p.settled + e.bytes + asked/2)
	}
	switch {
	case !final:
		p.backOff(e)
	case e.renews:
		e.renews, e.chain = false, nil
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
	e.before = previous{e.bytes, e.held, e.foreign, e.renews}
	p.retiring += e.bytes
	if e.isResident() && !e.foreign {
		p.noteChange(e, e.coming)
	}
	e.lost, e.changed = e.coming > e.need && e.coming >= e.target, p.frame
	if e.renews {
		e.shares = false
	}
	e.bytes, e.held, e.coming = e.comingBytes(), e.coming, None
	e.active, e.unsure, e.foreign, e.renews = false, true, false, false
	e.serial = max(e.serial, serial)
	p.enter(e)
}

// Confirm says that a texture's new image was submitted, and reports whether
// anything of it was loaded.
func (p *Plan) Confirm(index uint32) (loaded bool) {
	e := p.leave(index)
	loaded = e.before.renews || e.held < e.before.held
	e.unsure, e.failures, e.lapsed, e.hurried = false, 0, false, false
	e.pause.kind = running
	p.enter(e)
	return loaded
}

// Undo says that the work on a texture was in a submission that did not happen.
// It goes to the front of its queue.
func (p *Plan) Undo(index uint32) {
	e := p.stop(index)
	if e.unsure {
		b := e.before
		e.bytes, e.held, e.foreign, e.renews, e.unsure = b.bytes, b.held, b.foreign, b.renews, false
	}
	if p.enter(e); e.work.List() != nil {
		e.work.List().PushFront(&e.work)
	}
}
