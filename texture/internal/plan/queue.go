package plan

import "iter"

// Class is a texture's place in the order of work.
type Class uint8

// The classes, first to last.
const (
	Urgent       Class = iota
	Missing            // on screen, with no image
	Soft               // on screen, to be sharpened
	Standing           // pinned or queued, with no image
	StandingSoft       // pinned or queued, to be sharpened
	Lapsed             // under way, and no longer asked for
	Classes
)

func (e *entry) class() Class {
	var soft Class
	if e.isResident() && !e.renews {
		soft = 1
	}
	switch {
	case e.want.Urgent:
		return Urgent
	case e.want.Drawn:
		return Missing + soft
	case e.isRequested():
		return Standing + soft
	}
	return Lapsed
}

// Class returns a texture's class.
func (p *Plan) Class(index uint32) Class { return p.entry(index).class() }

// queues hold the textures that have work to be done and none under way.
type queues struct {
	waiting [Lapsed]entryList
	drops   entryList
	served  entryList // prefetches that have nothing more to come
	// starved do not fit beside the rest at their least; first those on screen.
	starved [2]entryList
	// unchecked is how many of each have not been looked at since room came free.
	unchecked                 [2]int
	starvedRoom, starvedFloor uint64 // when they were last looked at
	starvedResidents          int
	visit                     uint64
}

// starvedLooks bounds a frame's search for starved textures that fit now.
const starvedLooks = 256

func (p *Plan) isStarved(e *entry) bool {
	return e.work.List() == &p.starved[0] || e.work.List() == &p.starved[1]
}

func (p *Plan) starvedList(e *entry) *entryList {
	if e.class() <= Soft {
		return &p.starved[0]
	}
	return &p.starved[1]
}

func (p *Plan) enqueue(e *entry) {
	var to *entryList
	switch {
	case e.active || e.unsure:
	case e.mayDrop() && (e.work.List() == &p.drops || e.held < e.chain.within(p.maxSide)):
		to = &p.drops
	case e.pause.kind == retrying && !e.want.Urgent:
	case !e.lacks() && e.want.Prefetch:
		to = &p.served
	case !e.lacks() || e.pause.kind == hesitating:
	case p.isStarved(e) && !e.want.Urgent:
		to = p.starvedList(e)
	default:
		to = &p.waiting[e.class()]
	}
	if e.work.List() != to {
		p.move(e, to)
	}
}

// move puts an entry at the back of a queue, or of none.
func (p *Plan) move(e *entry, to *entryList) {
	if p.isStarved(e) && e.starvesResident {
		p.starvedResidents--
	}
	if e.work.Remove(); to != nil {
		to.PushBack(&e.work)
	}
	if e.starvesResident = e.isResident(); p.isStarved(e) && e.starvesResident {
		p.starvedResidents++
	}
}

// retryStarved gives those that fit now their turn.
func (p *Plan) retryStarved() {
	room := less(p.limit, p.floor)
	for i := range p.starved {
		l := &p.starved[i]
		if room > p.starvedRoom || p.floor < p.starvedFloor {
			p.unchecked[i] = l.Len()
		}
		for looks := 0; looks < starvedLooks && p.unchecked[i] > 0 && l.Len() > 0; looks++ {
			p.unchecked[i]--
			if e := l.Front().Value; p.fitsAtAll(e, p.leastBytes(e)) {
				p.move(e, nil)
				p.enqueue(e)
			} else {
				l.PushBack(&e.work)
			}
		}
	}
	p.starvedRoom, p.starvedFloor = room, p.floor
}

func (p *Plan) starve(e *entry) {
	p.move(e, p.starvedList(e))
	p.starvedRoom, p.starvedFloor = min(p.starvedRoom, less(p.limit, p.floor)), max(p.starvedFloor, p.floor)
}

// Waiting yields the textures that wait in a class, in order. The loop may call
// the plan. One that goes to the back meanwhile is not yielded again.
func (p *Plan) Waiting(class Class) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		l := &p.waiting[class]
		p.visit++
		var passed *entry // the last that stayed where it was
		for {
			n := l.Front()
			if passed != nil && passed.work.List() == l {
				n = passed.work.Next()
			}
			for n != nil && n.Value.visit == p.visit {
				n = n.Next()
			}
			if n == nil {
				return
			}
			e, before := n.Value, n.Prev()
			if e.visit = p.visit; !yield(e.index) {
				return
			}
			if e.work.List() == l && e.work.Prev() == before {
				passed = e
			}
		}
	}
}

// HasWaiting reports whether any texture waits in a class.
func (p *Plan) HasWaiting(class Class) bool { return class < Lapsed && p.waiting[class].Len() > 0 }
