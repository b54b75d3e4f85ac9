package commit

import (
	"slices"

	"github.com/vkdepot/vkdepot/vma"
)

// change is work on an image that counts only if its submission happens.
type change struct {
	index uint32
	kind  changeKind
	made  vma.Image
	old   Image // what was shown before, which is kept until then
}

type changeKind uint8

const (
	writes changeKind = iota
	shows
	clears
)

// Outcome is what the end of a submission means for a texture.
type Outcome uint8

// The outcomes.
const (
	Confirmed Outcome = iota // its new image stands
	Undone                   // its new image is gone, and any old one is back
	Uncleared                // its image waits for Clear again
)

// End settles the work of a submission, and tells of each texture that still has
// the image in question. It undoes in reverse order.
func (s *Store) End(submitted bool, tell func(index uint32, o Outcome)) {
	if submitted {
		for i := range s.journal {
			c := &s.journal[i]
			if s.release(&c.old); c.kind == shows && s.Shown(c.index).Handle == c.made {
				tell(c.index, Confirmed)
			}
		}
	} else {
		for i := range slices.Backward(s.journal) {
			s.undo(&s.journal[i], tell)
		}
	}
	s.journal, s.replaced = s.journal[:0], 0
}

func (s *Store) undo(c *change, tell func(uint32, Outcome)) {
	p := s.pairs.At(c.index)
	switch {
	case c.kind == writes && p.next.Handle == c.made:
		s.release(&p.next)
		tell(c.index, Undone)
	case c.kind == writes || p.shown.Handle != c.made:
		s.release(&c.old)
	case c.kind == clears:
		p.shown, p.next = Image{}, p.shown
		tell(c.index, Uncleared)
	default:
		s.release(&p.shown)
		p.shown = c.old
		s.Refresh(c.index)
		tell(c.index, Undone)
	}
}
