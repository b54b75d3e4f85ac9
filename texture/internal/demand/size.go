package demand

import "math"

// Sizes, in texels along a texture's longer side.
const (
	// Full is all that a texture has.
	Full = math.MaxUint32
	// Glimpse is for a texture that shaders could report on and do not.
	Glimpse = 64
)

// sizeHold is how many frames a size stands after it was last asked for.
// Shaders report from some pixels at a time, and cover them all within this.
const sizeHold = 40

// size is the largest that a texture has lately been asked for at. It grows at
// once and shrinks late, so that a camera which wavers does not move it.
type size struct {
	side  uint32 // zero if nothing was ever said
	next  uint32 // the largest since side was last asked for
	until uint64
}

func (s *size) ask(side uint32, frame uint64) {
	if side >= s.side || frame >= s.until && s.next == 0 {
		*s = size{side: side, until: frame + sizeHold}
	} else {
		s.next = max(s.next, side)
	}
}

// age applies the end of the hold. Silence means something only with feedback.
func (s *size) age(frame uint64, feedback bool) {
	switch {
	case frame < s.until:
	case s.next != 0:
		*s = size{side: s.next, until: frame + sizeHold}
	case feedback:
		s.side = min(s.side, Glimpse)
	}
}
