package plan

import (
	"math"

	"github.com/vkdepot/vkdepot/internal/column"
	"github.com/vkdepot/vkdepot/internal/fifo"
)

// Config sets a plan's rules.
type Config struct {
	// Strict has every load keep to the limit. Otherwise an urgent one goes past
	// it, and so does a texture that is larger than the whole of it.
	Strict bool
	// Stride is the bytes that one step of sharpening may span, if it takes
	// more than one level.
	Stride uint64
}

// Plan belongs to one goroutine at a time.
type Plan struct {
	config  Config
	entries column.Column[entry]

	frame     uint64
	limit     uint64
	maxSide   uint32
	headroom  uint64
	squeezing squeeze
	caution   caution

	totals
	shares
	queues
	room
	alarms alarms

	steps, copies fifo.Queue[Step]
}

// New returns a plan with no textures and no limit.
func New(config Config) *Plan {
	return &Plan{config: config, limit: math.MaxUint64, headroom: math.MaxUint64}
}

func (p *Plan) entry(index uint32) *entry {
	e := p.entries.At(index)
	if e.work.Value == nil {
		*e = entry{index: index, held: None, coming: None}
		e.place.Value, e.work.Value, e.cut.Value, e.raise.Value = e, e, e, e
	}
	return e
}

// Every change to an entry comes between leave, which takes it out of the sums,
// and enter, which works out all that follows from it.
func (p *Plan) leave(index uint32) *entry {
	e := p.entry(index)
	p.count(e, -1)
	return e
}

func (p *Plan) enter(e *entry) {
	p.share(e)
	p.count(e, +1)
	p.file(e)
}

func (p *Plan) file(e *entry) {
	p.rank(e)
	p.enqueue(e)
	p.place(e)
}

// Want says what is asked of a texture from now on. serial is the last
// submission that uses its image.
func (p *Plan) Want(index uint32, want Want, serial uint64) {
	e := p.leave(index)
	if want.Priority != e.want.Priority {
		e.target = e.need
	}
	if want.Whole != e.want.Whole && p.isStarved(e) {
		p.move(e, nil) // what it needs at the least has changed
	}
	e.want, e.serial = want, max(e.serial, serial)
	p.enter(e)
}

// SetLimit changes the budget. A deliberate change takes effect with no delay.
func (p *Plan) SetLimit(bytes uint64, deliberate bool) {
	if bytes != p.limit {
		if bytes < p.limit {
			p.ceiling = max(p.ceiling, min(p.limit, p.settled+p.heldSpare.bound()))
		}
		p.limit, p.unbalanced = bytes, true
		p.eager = p.eager || deliberate
	}
}

// SetMaxSide caps the longer side of every texture that streams. Zero is no cap.
func (p *Plan) SetMaxSide(side uint32) {
	p.maxSide, p.eager = side, true
	for e := range p.entries.All() {
		if e.chain != nil {
			p.enter(p.leave(e.index))
		}
	}
}

// Begin starts a frame, or a round of work between frames. completed is the
// last submission that the GPU has finished.
func (p *Plan) Begin(frame, completed uint64) {
	if frame != p.frame {
		p.frame = frame
		p.unbalanced = p.squeezing.relax(frame, p.limit) || p.unbalanced
	}
	p.wake()
	p.Cool(completed)
	p.retryStarved()
	p.balance()
	p.newRound()
}

// Forget makes a texture as it was before it was first wanted.
func (p *Plan) Forget(index uint32) {
	if e := p.entries.Peek(index); e == nil || e.work.Value == nil {
		return
	}
	e := p.leave(index)
	p.retiring += e.bytes + e.comingBytes
	p.unbalanced = p.unbalanced || e.shares
	p.unplace(e)
	p.move(e, nil)
	e.cut.Remove()
	e.raise.Remove()
	*e = entry{}
}

// Adopt takes on an image that has no source. It is resident from here on.
func (p *Plan) Adopt(index uint32, bytes uint64) {
	e := p.leave(index)
	e.chain, e.held, e.bytes, e.stale = &Chain{Sizes: []uint64{bytes}}, 0, bytes, true
	p.enter(e)
}

// Renew says that a texture's source has changed, and that any work on it has
// been stopped. Its image stays until a new one is there.
func (p *Plan) Renew(index uint32) {
	e := p.leave(index)
	p.move(e, nil)
	if e.renewal, e.finest, e.pause = nil, 0, (pause{}); !e.isResident() {
		e.chain, e.shares = nil, false
	}
	e.stale, e.renews = e.isResident(), e.isResident()
	if b := &e.before; b.held == None {
		b.chain = nil
	} else {
		b.stale, b.renews = true, true
	}
	p.enter(e)
}
