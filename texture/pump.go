package texture

import (
	"errors"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// maxLoads bounds the sources that are open at once. Within it, a texture that
// waits for a disk or for the budget does not hold up those behind it.
const maxLoads = 64

// Why a load waits. They are never returned to the caller.
type delay string

func (d delay) Error() string { return string(d) }

const (
	delayWorker  delay = "a worker has it"
	delayStaging delay = "the frame's staging is used up"
	delayBudget  delay = "the budget is taken by textures in use"
	delayDecode  delay = "other slow sources take up the load memory"
	delayLoads   delay = "too many sources are open"
	delayMemory  delay = "memory is short until releases complete"
)

// pass is what is left of one frame's means.
type pass struct {
	frame.Transfer
	allowance uint64 // bytes that may still be copied
	reserve   uint64 // of the ring, for movies
	decoding  bool   // whether slow sources may still be admitted
}

func (p *pass) whyNoStart() error {
	if p.allowance == 0 {
		return delayStaging
	}
	return delayLoads
}

// pump advances the pending textures in order.
func (m *Manager) pump(t frame.Transfer) {
	m.collectWork()
	p := pass{t, m.loop.Config().StagingSize, m.movieReserve(), true}
	unseen := m.loader.active
	for n := m.pending.Front(); n != nil; {
		tex := n.Value
		n = n.Next() // now, because tex may leave the list
		switch {
		case tex.load != nil:
			unseen--
		case p.allowance > 0 && m.loader.active < maxLoads:
			m.startLoad(tex)
		default:
			m.log(tex, eventDeferred, p.whyNoStart())
			if unseen == 0 {
				return
			}
			continue
		}
		err := m.advance(&p, tex.load)
		if d, waits := err.(delay); waits && d != delayWorker {
			m.log(tex, eventDeferred, err)
		} else if err != nil && !waits {
			m.fail(tex, err)
		}
	}
}

// advance takes a load as far as it can go in this frame.
func (m *Manager) advance(p *pass, ld *load) error {
	if ld.isBusy {
		return delayWorker
	}
	if ld.reader == nil && ld.err == nil {
		if ld.isSlow {
			return m.dispatch(ld)
		}
		ld.open()
	}
	if ld.err != nil {
		return ld.err
	}
	if ld.tex.image == 0 {
		if err := m.admit(p, ld); err != nil {
			return err
		}
	}
	if ld.isSlow {
		return m.advanceSlow(p, ld)
	}
	tex := ld.tex
	used, err := m.stream(p.Transfer, ld, min(p.allowance, less(p.Room(m.alignment(ld)), p.reserve)))
	if p.allowance -= used; err == nil && tex.load != nil {
		p.allowance = 0
		return delayStaging
	}
	return err
}

// admit gives a load its image, if there is room for it.
func (m *Manager) admit(p *pass, ld *load) error {
	if l := &m.loader; ld.isSlow && (!p.decoding || l.charged > 0 && l.charged+ld.shape.Size() > m.config.LoadMemory) {
		p.decoding = false // or small ones behind it would starve a large one
		return delayDecode
	}
	desc := m.imageDesc(ld.tex.name, &ld.desc)
	if !ld.isMeasured && ld.need > less(m.budget.limit, m.budget.total()+measureSlack)/2 {
		// Room is tight. Nothing is evicted for an estimate, or for an image
		// that the device would refuse.
		if err := m.checkSampled(desc.Format); err != nil {
			return err
		}
		needs, err := m.allocator.ImageRequirements(desc)
		if err != nil {
			return err
		}
		ld.need, ld.isMeasured = needs.Size, true
	}
	if !m.makeRoom(ld.need) {
		return delayBudget
	}
	c, err := m.createImage(desc)
	if isShortage(err) {
		m.evictTo(less(m.budget.bytes, ld.need))
		if c, err = m.createImage(desc); isShortage(err) && m.budget.releasing > 0 {
			return delayMemory
		}
	}
	if err != nil {
		return err
	}
	if c.bytes > ld.need && !m.makeRoom(c.bytes) {
		ld.need, ld.isMeasured = c.bytes, true
		_ = m.allocator.Destroy(c.image) // it is new
		return delayBudget
	}
	m.attach(ld.tex, c)
	if ld.isSlow {
		ld.charge = ld.shape.Size()
		m.loader.charged += ld.charge
	}
	return nil
}

// measureSlack allows for the padding of small images.
const measureSlack = 64 << 10

func isShortage(err error) bool {
	return err != nil && (errors.Is(err, vma.ErrOutOfMemory) || errors.Is(err, vma.ErrTooManyObjects))
}
