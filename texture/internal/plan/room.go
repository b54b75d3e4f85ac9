package plan

// Step is something that the caller must do at once.
type Step struct {
	Kind  StepKind
	Index uint32
	Level int
}

// StepKind says what a step is.
type StepKind uint8

// The kinds of step.
const (
	// Evict destroys an image that the GPU has finished with.
	Evict StepKind = iota
	// Cancel ends the work under way. The plan has forgotten it already.
	Cancel
	// Drop copies an image into one that starts at Level. It ends like a load.
	Drop
	// Served says that a prefetch has got all that it will.
	Served
)

// NextStep returns a step that the caller has not yet had. Those that free
// memory come before those that take some.
func (p *Plan) NextStep() (s Step, ok bool) {
	if p.steps.Len() > 0 {
		return p.steps.Pop(), true
	}
	if p.copies.Len() > 0 {
		return p.copies.Pop(), true
	}
	if n := p.served.Front(); n != nil {
		n.Remove()
		return Step{Kind: Served, Index: n.Value.index}, true
	}
	return s, false
}

// room knows what can be had back, cheapest first.
type room struct {
	cooling   entryList // not in use, though the GPU may be
	idle      entryList // least recently used first
	surplus   entryList // in use, with levels above their targets; oldest first
	loading   entryList // given room, oldest first
	idleBytes uint64
	completed uint64 // the last submission that the GPU has finished
	retiring  uint64 // the bytes of images that wait for the GPU to finish
	// ceiling stands in for the limit on the way down from above it, as when that
	// has just been lowered, since losing a level takes room too.
	ceiling uint64

	// A first image that finds no room keeps others from sharpening.
	blocked      bool
	blockedSince uint64
	yieldUntil   uint64 // so that what was cancelled for it does not take the room back
}

// These are in frames.
const (
	// linger is how long levels that are no longer needed stay, if there is room.
	linger = 80
	// longestBlock is how long a first image waits for room that sharpening holds.
	longestBlock = 16
	// longestLoad is how long sharpening holds room that other sharpening waits for.
	longestLoad = 120
)

// SetRetiring tells the plan the bytes of the images that wait for release. It
// adds what it lets go itself.
func (p *Plan) SetRetiring(bytes uint64) { p.retiring = bytes }

func (p *Plan) total() uint64 { return p.bytes + p.retiring }

func (p *Plan) unplace(e *entry) {
	if e.place.List() == &p.idle {
		p.idleBytes -= e.bytes
	}
	e.place.Remove()
}

func (p *Plan) place(e *entry) {
	var to *entryList
	switch {
	case e.coming != None:
		to = &p.loading
	case !e.isResident() || e.active || e.unsure || e.work.List() == &p.drops:
	case !e.inUse() && e.place.List() == &p.idle && e.serial <= p.completed:
		return
	case !e.inUse():
		to = &p.cooling
	case e.mayDrop():
		to = &p.surplus
	}
	if e.place.List() != to {
		if p.unplace(e); to != nil {
			e.since = p.frame
			to.PushBack(&e.place)
		}
	}
}

// Cool finds the textures that the GPU has finished with. It looks only at those
// that it moves, and at one more.
func (p *Plan) Cool(completed uint64) {
	p.completed = max(p.completed, completed)
	for n := p.cooling.Front(); n != nil && n.Value.serial <= p.completed; n = p.cooling.Front() {
		p.idle.PushBack(n)
		p.idleBytes += n.Value.bytes
	}
}

// Oldest returns the idle texture that has been so for longest.
func (p *Plan) Oldest() (index uint32, ok bool) {
	if n := p.idle.Front(); n != nil {
		return n.Value.index, true
	}
	return 0, false
}

// EvictIfIdle has a step evict a texture if it is idle, and returns its bytes.
func (p *Plan) EvictIfIdle(index uint32) (bytes uint64) {
	if e := p.entries.Peek(index); e == nil || e.place.List() != &p.idle {
		return 0
	}
	p.steps.Push(Step{Kind: Evict, Index: index})
	return p.Evict(index)
}

// Evict says that the caller evicts an idle texture, and returns its bytes.
func (p *Plan) Evict(index uint32) (bytes uint64) {
	e := p.leave(index)
	p.unplace(e)
	bytes, e.bytes, e.held = e.bytes, 0, None
	e.finest, e.lost, e.whole = 0, false, false
	p.enter(e)
	return bytes
}

// Reclaim evicts idle textures until they come to bytes, or none is left.
func (p *Plan) Reclaim(bytes uint64) {
	for bytes > 0 && p.idle.Len() > 0 {
		bytes = less(bytes, p.EvictIfIdle(p.idle.Front().Value.index))
	}
}

// request is room for a new image, which takes the place of any old one.
type request struct {
	bytes, replaces uint64
	spare           uint64 // to change that image in turn
	leaves          uint64 // free besides
	limit           uint64
}

// lack returns how far a request is from fitting once the releases are through.
// It must fit beside the old image, and leave room to lose a level afterwards.
func (p *Plan) lack(r *request) uint64 {
	after := p.settled - r.replaces + r.bytes + max(p.heldSpare.bound(), r.spare)
	if r.bytes == 0 {
		return less(after, r.limit)
	}
	return less(max(p.bytes+r.bytes, after)+r.leaves, r.limit)
}

func (p *Plan) fitsNow(r *request) bool {
	return p.lack(r) == 0 && p.total()+r.bytes+r.leaves <= r.limit
}

// makeRoom frees what it can for a request, and reports whether that fits now.
func (p *Plan) makeRoom(r *request) bool {
	for p.idle.Len() > 0 && p.lack(r) > 0 {
		p.EvictIfIdle(p.idle.Front().Value.index)
	}
	if p.lack(r) > 0 {
		for p.surplus.Len() > 0 {
			p.shed(p.surplus.Front().Value)
		}
		// Work whose image would be idle or surplus is not worth finishing.
		for n := p.loading.Front(); n != nil && p.lack(r) > 0; {
			e := n.Value
			if n = n.Next(); e.coming < e.held && !e.renews && (!e.inUse() || e.coming < e.target) {
				p.cancel(e)
			}
		}
	}
	return p.fitsNow(r)
}

func (p *Plan) shed(e *entry) {
	p.move(e, &p.drops)
	p.place(e)
}

func (p *Plan) cancel(e *entry) {
	p.steps.Push(Step{Kind: Cancel, Index: e.index})
	p.Stop(e.index)
}

// Trim brings the textures down to the limit, and has steps drop the levels that
// are due to go, as far as there is room to copy them.
func (p *Plan) Trim() {
	for n := p.surplus.Front(); n != nil && n.Value.since+linger <= p.frame; n = p.surplus.Front() {
		p.shed(n.Value)
	}
	p.makeRoom(&request{limit: min(p.limit, p.softLimit())})
	for p.drops.Len() > 0 {
		e := p.drops.Front().Value
		level := p.roomToDrop(e)
		if level == None {
			p.block()
			return
		}
		p.drop(e, level)
	}
	p.ceiling = 0
}

func (p *Plan) drop(e *entry, level int) {
	p.leave(e.index)
	e.active, e.drops, e.coming, e.comingBytes = true, true, level, e.size(level)
	p.enter(e)
	p.copies.Push(Step{Drop, e.index, level})
}

// roomToDrop returns the level that a texture can be copied down to now, or None.
// That is its target, unless what was kept free for it has been taken by an image
// that the plan had no say in.
func (p *Plan) roomToDrop(e *entry) int {
	p.Reclaim(less(p.bytes+e.size(e.target), p.limit))
	if p.settled > max(p.limit, p.ceiling) {
		p.ceiling = p.settled + p.heldSpare.bound()
	}
	level, free := e.target, less(max(p.limit, p.ceiling), p.total())
	if e.size(level) > free && p.total() > p.settled {
		return None // more is about to come free
	}
	for level < e.least() && e.size(level) > free {
		level++
	}
	return level
}

// block notes that something which must not wait long has found no room.
func (p *Plan) block() {
	p.blocked = true
	if p.frame < p.blockedSince+longestBlock {
		return
	}
	for n := p.loading.Back(); n != nil; n = n.Prev() {
		if e := n.Value; e.isResident() && !e.drops {
			p.cancel(e)
			p.blockedSince, p.yieldUntil = p.frame, p.frame+longestBlock/2
			return
		}
	}
}

// cancelOverdue takes the room of a load that may have stalled, for a texture that
// waits to sharpen. One that is only slow gets twice as long the next time.
func (p *Plan) cancelOverdue() {
	for n := p.loading.Front(); n != nil && p.frame >= n.Value.since+longestLoad; n = n.Next() {
		if e := n.Value; e.isResident() && p.frame >= e.since+longestLoad<<e.overdue {
			e.overdue = min(e.overdue+1, 32)
			p.cancel(e)
			return
		}
	}
}

func (p *Plan) newRound() {
	if !p.blocked {
		p.blockedSince = p.frame
	}
	p.blocked = false
}
