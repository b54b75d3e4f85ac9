package texture

import (
	"slices"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// recorded is work on a texture that counts only if its submission happens.
type recorded struct {
	id    ID
	image vma.Image
	what  work
}

type work uint8

const (
	workPart work = iota
	workLastPart
	workClear
)

// listen has ended called when t's submission ends. It reports false if t is
// not live.
func (m *Manager) listen(t frame.Transfer) bool {
	hook := m.onEnd
	if m.listening {
		hook = nil
	}
	if t.OnEnd(hook) != nil {
		return false
	}
	m.listening = true
	return true
}

func (m *Manager) ended(submitted bool) {
	m.listening = false
	if m.open != (frame.Frame{}) {
		m.open = frame.Frame{}
		m.stamp++
		if submitted {
			m.sweep()
			m.age++
			m.frames++
		}
	}
	// Backwards, so that what is pending again keeps its order.
	for _, r := range slices.Backward(m.journal) {
		switch tex := m.find(r.id); {
		case submitted && r.what == workLastPart:
			m.counters.uploads++
			m.log(tex, eventUploaded, nil)
		case submitted || tex == nil || tex.image != r.image:
		case r.what == workClear:
			m.blank.PushFront(&tex.state)
		default:
			m.unload(tex)
			m.pending.PushFront(&tex.state)
		}
	}
	m.journal = m.journal[:0]
	m.endUpdates(submitted)
}
