package texture

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/internal/demand"
	"github.com/vkdepot/vkdepot/texture/internal/load"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
	"github.com/vkdepot/vkdepot/vma"
)

// Preload loads textures now, slow ones on the workers, in immediate scopes that
// each stage about a ring's worth. No frame may be open. In the next frame they
// have slots, unless there are more of them than the table holds beside the pins.
//
// With streaming they get the levels that the budget allows. Without it nothing
// is evicted here, so it can go past the budget until the next frame.
//
// When ctx ends it keeps what it has finished, and a later call goes on with what
// it had begun. It loads all that it can, and joins the errors of the rest:
// [vma.ErrInvalid] or [vma.ErrUnsupported] rejects a texture, and any other
// failure, such as [vma.ErrOutOfMemory], leaves it not loaded after a second try.
func (m *Manager) Preload(ctx context.Context, ids ...ID) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return opError("preload", vma.ErrClosed)
	}
	p := preload{m: m, ctx: ctx, ids: ids}
	err := p.run()
	return errors.Join(append(p.finish(err == nil), opError("preload", err))...)
}

// preload is one call of Preload. It holds IDs and not textures, because the
// engine's callbacks run between its rounds.
type preload struct {
	m     *Manager
	ctx   context.Context
	ids   []ID
	begun bool
	left  []ID // those that may have work to do; the first does
}

func (p *preload) run() error {
	for stalls := 0; !p.begun || !p.isDone(); {
		before := p.m.textures.loads.progress
		if err := p.m.immediate(p.ctx, p.fill); err != nil {
			return err
		}
		if err := p.ctx.Err(); err != nil && !p.isDone() {
			return err
		}
		// The GPU is idle now, so what still finds no room will find none.
		if stalls++; p.m.textures.loads.progress != before || p.m.textures.loads.copying {
			stalls = 0
		} else if stalls == 2 {
			break
		}
	}
	return nil
}

func (p *preload) begin() {
	r := p.m.textures
	r.demand.Collect()
	p.begun, p.left = true, slices.Clone(p.ids)
	for _, id := range p.ids {
		if tex := r.find(id); tex != nil {
			tex.urgent = true
			r.loads.restartIfHeld(tex)
			r.plan.Hurry(tex.index())
			r.rewant(tex)
		}
	}
}

func (p *preload) isDone() bool {
	r := p.m.textures
	for ; len(p.left) > 0; p.left = p.left[1:] {
		if tex := r.find(p.left[0]); tex != nil && tex.urgent && r.plan.State(tex.index()).Lacks {
			return false
		}
	}
	return true
}

// fill runs rounds in one scope, until that has staged its share. It waits for the
// workers unless ending the scope would free memory.
func (p *preload) fill(t frame.Transfer) {
	m, loads := p.m, &p.m.textures.loads
	if !p.begun {
		p.begin()
	}
	loads.round = load.Round{Transfer: t, Allowance: max(m.gpu.loop.Config().StagingSize, 1<<20)}
	loads.stopping = p.ctx.Done()
	defer func() { loads.stopping = nil }()
	for p.ctx.Err() == nil {
		before := loads.progress
		if loads.run(plan.Urgent); loads.round.Allowance == 0 || p.isDone() {
			break
		}
		if loads.progress != before {
			continue
		}
		if loads.copying { // which may need the loop's queue, and so the end of this scope
			p.wait(time.After(copyPause))
			break
		}
		if _, retiring, _ := m.textures.store.Bytes(); loads.loader.Out() == 0 || retiring > 0 {
			break
		}
		p.wait(nil)
	}
	m.updates.apply(t)
}

// copyPause is how often Preload looks at the transfer queue, which cannot call it.
const copyPause = 200 * time.Microsecond

func (p *preload) wait(timeout <-chan time.Time) {
	r := p.m.textures
	r.mu.outside(func() {
		select {
		case <-r.loads.loader.Signal():
		case <-timeout:
		case <-p.ctx.Done():
		}
	})
}

// finish returns the errors of the textures that did not load.
func (p *preload) finish(ranOut bool) (errs []error) {
	m, r := p.m, p.m.textures
	for _, id := range p.ids {
		tex := r.find(id)
		if !p.begun {
			break
		} else if tex == nil {
			errs = append(errs, m.missing("preload"))
			continue
		}
		i, wasUrgent := tex.index(), tex.urgent
		state, resident := r.plan.State(i), r.store.Shown(i).Handle != 0
		switch tex.urgent = false; {
		case state.Rejected || !wasUrgent && tex.err != nil:
			errs = append(errs, tex.err)
		case ranOut && !resident && state.Lacks:
			held, _, _ := r.store.Bytes()
			errs = append(errs, namedError("preload", tex.name, fault.New(vma.ErrOutOfMemory,
				"the budget of %v has no room for it, with %v held by textures", fault.Bytes(m.budget.limit), fault.Bytes(held))))
		}
		if resident {
			r.demand.Use(i, demand.BySlot|demand.Whole, r.now())
			r.table.seats.Arrive(i)
		} else if state.Active {
			r.demand.Use(i, 0, r.now()) // so that a frame before the next call leaves it be
		}
		r.rewant(tex)
	}
	return slices.CompactFunc(errs, func(a, b error) bool { return a == b })
}

// immediate runs do in an immediate scope. The caller holds the lock, and so does
// do, but the scope's waits and callbacks do not.
func (m *Manager) immediate(ctx context.Context, do func(frame.Transfer)) error {
	m.mu.Unlock()
	defer m.mu.Lock()
	return m.gpu.loop.Immediate(ctx, func(t frame.Transfer) error {
		m.mu.Lock()
		defer m.mu.Unlock()
		err := m.enter(t)
		if err == nil {
			do(t)
		}
		return err
	})
}
