package plan

// pause keeps a texture from loading for some frames.
type pause struct {
	kind      pauseKind
	until     uint64
	failures  uint8
	hurried   bool   // it was asked for anew while retrying
	hurry     uint64 // the frame from which asking anew ends the pause
	hesitated bool   // before the gain that is to come
}

type pauseKind uint8

const (
	running    pauseKind = iota
	retrying             // after a failure
	hesitating           // before it takes up room that has come free
)

// These are in frames.
const (
	longestRetry = 256
	hurryEvery   = 64
	// hesitation is how long room must stay free before a texture that has
	// settled sharpens into it. It doubles each time that proves too short.
	hesitation   = 24
	mostDoubling = 3
	settledAfter = 8
)

func (p *Plan) hold(e *entry, kind pauseKind, frames uint64) {
	e.pause.kind, e.until = kind, p.frame+frames
	p.alarms.push(alarm{e.until, e.index})
}

// backOff retries in the next frame the first time, and then ever later.
func (p *Plan) backOff(e *entry) {
	p.hold(e, retrying, min(uint64(1)<<min(e.failures, 16), longestRetry))
	e.failures, e.hurried = min(e.failures+1, 100), false
}

// hesitate is for an entry whose target has just become finer than its image.
// What freed the room may come straight back.
func (p *Plan) hesitate(e *entry) {
	settled := p.frame >= e.changed+settledAfter && p.frame >= e.risen+2*hesitation
	if e.target == e.held-1 && e.lost && settled && e.pause.kind != retrying && !e.active && !e.want.Urgent && !p.eager {
		p.hold(e, hesitating, p.caution.frames())
		e.hesitated = true
	}
}

// caution learns how long room tends to stay free. It is one for all textures,
// since those that gain the room are seldom those that then lose it.
type caution struct {
	doublings uint8
	regained  uint64 // the frame of the last gain after hesitating, unless a loss has followed
	reversed  uint64 // the frame of that loss
}

func (c *caution) frames() uint64 { return hesitation << c.doublings }

// noteChange follows a change of level.
func (p *Plan) noteChange(e *entry, level int) {
	c := &p.caution
	const memory = 2 * hesitation << mostDoubling
	switch {
	case level < e.held && e.hesitated:
		if c.regained = p.frame; p.frame > c.reversed+2*memory {
			c.doublings = 0
		}
	case level > e.held && level > e.need && c.regained != 0 && p.frame < c.regained+memory:
		c.doublings, c.regained, c.reversed = min(c.doublings+1, mostDoubling), 0, p.frame
	}
	e.hesitated = false
}

// Hurry is for a texture that is asked for anew. If it waits to retry it does so
// at once, though not so often that asking in every frame undoes the back-off.
func (p *Plan) Hurry(index uint32) {
	if e := p.entries.Peek(index); e == nil || e.pause.kind != retrying {
		return
	}
	e := p.leave(index)
	if e.hurried = true; p.frame >= e.hurry {
		e.pause.kind, e.hurry = running, p.frame+hurryEvery
	}
	p.enter(e)
}

func (p *Plan) wake() {
	for len(p.alarms) > 0 && p.alarms[0].due <= p.frame {
		a := p.alarms.pop()
		if e := p.entries.At(a.index); e.pause.kind != running && e.until <= p.frame {
			p.leave(a.index).pause.kind = running
			p.enter(e)
		}
	}
}

type alarm struct {
	due   uint64
	index uint32
}

// alarms is a binary heap. container/heap would allocate for each.
type alarms []alarm

func (h *alarms) push(a alarm) {
	s := append(*h, a)
	for i := len(s) - 1; i > 0 && s[i].due < s[(i-1)/2].due; i = (i - 1) / 2 {
		s[i], s[(i-1)/2] = s[(i-1)/2], s[i]
	}
	*h = s
}

func (h *alarms) pop() alarm {
	s := *h
	first := s[0]
	s[0], s = s[len(s)-1], s[:len(s)-1]
	for i, child := 0, 1; child < len(s); i, child = child, 2*child+1 {
		if child+1 < len(s) && s[child+1].due < s[child].due {
			child++
		}
		if s[i].due <= s[child].due {
			break
		}
		s[i], s[child] = s[child], s[i]
	}
	*h = s
	return first
}
