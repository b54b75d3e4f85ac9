package plan

// A soft limit is below the budget because memory itself is short. It takes levels
// away, and keeps no texture out.
func (p *Plan) softLimit() uint64 {
	if p.squeezing.isOn {
		return min(p.headroom, p.squeezing.bytes)
	}
	return p.headroom
}

// SetHeadroom sets the soft limit that follows from what others leave of the memory.
func (p *Plan) SetHeadroom(bytes uint64) {
	if bytes != p.headroom {
		p.unbalanced = p.unbalanced || min(bytes, p.headroom) < p.limit
		p.headroom = bytes
	}
	// What was learnt of a full heap is out of date once others have left much of it.
	s := &p.squeezing
	if s.headroom = min(s.headroom, bytes); s.isOn && bytes-s.headroom > s.headroom/2 {
		s.bytes, s.until = s.bytes+min(bytes-s.headroom, p.limit), min(s.until, p.frame+squeezeFrames/2)
		s.headroom, s.doublings, s.relaxed, p.unbalanced = bytes, 0, false, true
	}
}

// squeeze is the soft limit for a while after memory has run out.
type squeeze struct {
	bytes, until uint64
	headroom     uint64 // the least since it was last tightened
	isOn         bool
	relaxed      bool  // since it was last tightened
	doublings    uint8 // of its time, for each relaxing that was a mistake
}

const (
	// squeezeFrames is how long a squeeze lasts before it begins to relax.
	squeezeFrames       = 96
	mostSqueezeDoubling = 5
)

// relax reports whether the limit has risen.
func (s *squeeze) relax(frame, budget uint64) bool {
	if !s.isOn || frame < s.until {
		return false
	}
	s.bytes, s.until, s.relaxed = s.bytes+s.bytes/4+budget/64+1, frame+squeezeFrames/2, true
	if s.bytes >= budget {
		*s = squeeze{}
	}
	return true
}

func (p *Plan) squeezeTo(bytes uint64) {
	s := &p.squeezing
	if s.relaxed {
		s.doublings = min(s.doublings+1, mostSqueezeDoubling)
	}
	if !s.isOn || bytes < s.bytes {
		s.bytes = bytes
	}
	s.until, s.isOn, s.relaxed, s.headroom = p.frame+squeezeFrames<<s.doublings, true, false, p.headroom
	p.unbalanced = true
}

// GiveUp has the textures do with that many bytes fewer, and try for more again by
// and by. While they are still on their way down, it asks for no more.
func (p *Plan) GiveUp(bytes uint64) {
	if s := &p.squeezing; s.isOn && p.total() > s.bytes && p.total() > p.floor+p.heldSpare.bound() {
		p.squeezeTo(s.bytes)
	} else {
		p.squeezeTo(less(p.settled+p.heldSpare.bound(), bytes))
	}
}

// Ease says that what memory was given up for has got it. The headroom allows for
// that now, so half of it can be had at once, and the rest by and by.
func (p *Plan) Ease() {
	if s := &p.squeezing; s.isOn && s.bytes < p.headroom/2 {
		s.bytes, p.unbalanced = p.headroom/2, true
	}
}
