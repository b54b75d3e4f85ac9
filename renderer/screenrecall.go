package renderer

import "github.com/vkdepot/vkdepot/vma"

// remakeUnknown brings back a spilled target that cannot move, if the engine has
// not been given the targets yet. It has no contents then, and nobody has its views.
func (s *Screen) remakeUnknown(budgets []vma.Budget) {
	if s.width == 0 || s.isKnown.Load() {
		return
	}
	a := s.loop.Allocator()
	for i := range s.targets {
		old, err := a.Image(s.targets[i].Image)
		if err != nil || !old.Spilled || old.Desc.Movable || !hasRoom(budgets, old.Size) {
			continue
		}
		if s.pause.IsOver() {
			s.pause.Note(s.remake(i))
		}
		return
	}
}

func (s *Screen) remake(index int) bool {
	a := s.loop.Allocator()
	fresh := ScreenTarget{Format: s.targets[index].Format}
	var depthView vma.View
	err := s.create(&fresh, &depthView, index, s.width, s.height)
	if info, _ := a.Image(fresh.Image); err != nil || info.Spilled {
		_ = a.Destroy(s.unguard(fresh.Image)) // it may be zero
		return false
	}
	_ = a.Destroy(s.unguard(s.targets[index].Image)) // it is live
	if s.targets[index] = fresh; depthView != 0 {
		s.depthView = depthView
	}
	return true
}
