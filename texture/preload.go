package texture

import (
	"context"
	"errors"
	"math"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// Preload loads textures now, on this goroutine and in one immediate scope,
// whose staging holds them all at once. No frame may be open. They take free
// slots at the next frame. Nothing is evicted here, so it can go past the
// budget until then.
//
// It loads all that it can, and joins the errors of the rest:
// [vma.ErrOutOfMemory] or [vma.ErrTooManyObjects] leaves a texture not loaded,
// while [vma.ErrInvalid] or [vma.ErrUnsupported] rejects it.
func (m *Manager) Preload(ctx context.Context, ids ...ID) error {
	if m.closed {
		return opError("preload", vma.ErrClosed)
	}
	var errs []error
	err := m.loop.Immediate(ctx, func(t frame.Transfer) error {
		m.listen(t)
		for _, id := range ids {
			if err := ctx.Err(); err != nil {
				return err
			}
			if tex := m.find(id); tex == nil {
				errs = append(errs, m.missing("preload"))
			} else if err := m.loadNow(t, tex); err != nil {
				errs = append(errs, err)
			}
		}
		m.applyUpdates(t)
		return nil
	})
	return errors.Join(append(errs, opError("preload", err))...)
}

func (m *Manager) loadNow(t frame.Transfer, tex *texture) error {
	switch tex.state.List() {
	case &m.rejected:
		return tex.err
	case &m.blank:
		return nil
	case &m.idle, &m.recent, &m.kept:
		m.use(tex)
		return nil
	}
	if tex.source == nil {
		return nil // it waits for an Update
	}
	m.unload(tex) // a load under way starts again
	ld := m.startLoad(tex)
	ld.open()
	err := ld.err
	if err == nil {
		var c gpuCopy
		if c, err = m.createImage(m.imageDesc(tex.name, &ld.desc)); err == nil {
			m.attach(tex, c)
			_, err = m.stream(t, ld, math.MaxUint64)
		}
	}
	if err != nil {
		m.fail(tex, err)
	}
	return tex.err
}
