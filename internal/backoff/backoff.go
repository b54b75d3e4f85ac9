// Package backoff spaces the attempts at something that keeps failing.
package backoff

const longest = 256

// Pause counts frames. The zero Pause is over.
type Pause struct{ left, last int }

// IsOver counts a frame, and reports whether an attempt is due in it.
func (p *Pause) IsOver() bool {
	isOver := p.left == 0
	p.left = max(p.left-1, 0)
	return isOver
}

// Note takes an attempt's outcome. Each failure in a row doubles the pause.
func (p *Pause) Note(succeeded bool) {
	if p.last = min(2*p.last+1, longest); succeeded {
		p.last = 0
	}
	p.left = p.last
}
