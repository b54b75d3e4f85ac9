package texture

import (
	"context"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
	"github.com/vkdepot/vkdepot/vma"
)

// Update rewrites the part of a 2D texture that pixels covers when its corner
// is at (x, y), and regenerates the mips. The pixels are copied before it
// returns, and show from the next BeginFrame or [Manager.ApplyUpdates]. From
// then on the texture has all its levels and is never evicted, though it can
// lose its slot.
//
// The texture must be R8, RGBA8 or BGRA8, and each takes any layout: colours give
// an R8 texture their luminance, and R8 pixels go to red. A texture without a
// source is created by its first update, just large enough and transparent black
// elsewhere. One whose source is not loaded is described here, on this goroutine,
// and its updates wait until it is, within a share of the backlog.
//
// At frame.Config.Backlog the updates are submitted by themselves, or, while a
// frame is open, the call fails with [frame.ErrBacklog].
func (m *Manager) Update(id ID, x, y int, pixels Bitmap) error {
	region := frame.Region{X: x, Y: y, Width: pixels.Width, Height: pixels.Height}
	return m.with("update", id, func(tex *texture) error {
		if err := pixels.check(); err != nil {
			return err
		}
		desc, err := m.updates.check(tex, region, &pixels)
		if err == nil && !m.updates.hasRoom(tex, region) {
			// Callbacks run meanwhile, so nothing that was found before still holds.
			err = m.flushUpdates(id, m.updates.waits(tex))
			if tex = m.textures.find(id); tex == nil {
				return vma.ErrStale
			}
			if err == nil {
				desc, err = m.updates.check(tex, region, &pixels)
			}
			if err == nil && !m.updates.hasRoom(tex, region) {
				err = fault.New(frame.ErrBacklog, "its updates wait for a load, and %v", m.textures.status(tex).Cause)
			}
		}
		if err != nil {
			return err
		}
		return m.updates.add(tex, &desc, region, &pixels)
	})
}

// flushUpdates submits the updates by themselves, after loading one texture if asked to.
func (m *Manager) flushUpdates(id ID, load bool) error {
	if m.listening {
		return fault.New(frame.ErrBacklog, "%v of updates wait already; end the frame or raise frame.Config.Backlog", fault.Bytes(m.textures.pixels.Bytes()))
	}
	switch backlog := door.BacklogOf(m.gpu.loop); {
	case backlog.CallerFlushes && !load:
		return door.ErrSubmitUpdates
	case backlog.Flushed:
		return nil
	case backlog.CallerFlushes:
		return door.ErrLoadTexture
	}
	ctx, cancel := context.WithTimeout(context.Background(), m.gpu.loop.Config().WaitLimit)
	defer cancel()
	if !load {
		return m.immediate(ctx, m.updates.apply)
	}
	p := preload{m: m, ctx: ctx, ids: []ID{id}}
	err := p.run()
	p.finish(false) // a failure is in the texture's status
	return err
}

// ApplyUpdates records the queued updates at this point, so that the draws
// after it see them without waiting for the next frame.
func (m *Manager) ApplyUpdates(t frame.Transfer) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	err := m.enter(t)
	if err == nil {
		m.updates.apply(t)
	}
	return opError("apply updates", err)
}

// updates checks and converts the pixels that go into the queue.
type updates struct {
	r *residency
	// described has the textures whose updates wait for a load, so that only the
	// first of those updates opens the source.
	described map[uint32]Desc
}

func (u *updates) waits(tex *texture) bool {
	return tex.source != nil && !u.r.takesUpdates(tex.index())
}

func (u *updates) hasRoom(tex *texture, region frame.Region) bool {
	q, i := u.r.pixels, tex.index()
	return q.HasRoom(i, uint64(region.Width*region.Height*4), u.waits(tex)) || u.waits(tex) && q.Covers(i, region)
}

// check describes the image that an update will meet, if it suits that.
func (u *updates) check(tex *texture, region frame.Region, pixels *Bitmap) (Desc, error) {
	desc, err := u.describe(tex, region, pixels)
	if err != nil {
		return desc, err
	}
	switch convert, _ := converter(pixels.Layout, desc.Format); {
	case desc.Type != vma.Image2D:
		err = fault.Invalid("it is a %v texture, and only plain 2D ones can be updated", desc.Type)
	case convert == nil:
		err = fault.Invalid("these pixels cannot be written to %v", format.Format(desc.Format))
	case region.X < 0 || region.Y < 0 || region.X > desc.Width-pixels.Width || region.Y > desc.Height-pixels.Height:
		err = fault.Invalid("%dx%d at (%d,%d) is not within %dx%d", pixels.Width, pixels.Height, region.X, region.Y, desc.Width, desc.Height)
	case desc.Levels > 1 && !u.r.gpu.canMakeMips(desc.Format):
		err = fault.Unsupported("the device cannot regenerate the mips of %v", format.Format(desc.Format))
	}
	return desc, err
}

func (u *updates) describe(tex *texture, region frame.Region, pixels *Bitmap) (Desc, error) {
	r, i := u.r, tex.index()
	state, image := r.plan.State(i), r.store.Shown(i)
	if r.isBlank(tex) {
		image = r.store.Next(i)
	}
	switch {
	case tex.isTarget:
		return Desc{}, fault.Invalid("it is a render target or an image of the engine's")
	case state.Rejected:
		return Desc{}, tex.err
	case image.Level > 0 && state.Cause == plan.Broken:
		return Desc{}, fault.Invalid("its finest level cannot be loaded: %v", tex.err)
	case image.Level > 0 && !state.Renews && !r.plan.CanBeWhole(i):
		return Desc{}, fault.New(vma.ErrOutOfMemory, "with all its levels it does not fit in the budget")
	case image.Handle != 0 && !state.Renews:
		image.Level = 0
		return descOf(&image), nil
	case tex.source == nil:
		desc := pixels.Desc()
		desc.Width, desc.Height = desc.Width+region.X, desc.Height+region.Y
		return desc, nil
	case r.pixels.Has(i):
		if desc, ok := u.described[i]; ok {
			return desc, nil
		}
	}
	var desc Desc
	var err error
	source := tex.source
	r.mu.outside(func() {
		var reader Reader
		if reader, err = open(source, r.gpu.samples); err == nil {
			defer reader.Close()
			desc = reader.Desc().withDefaults()
		}
	})
	return desc, err
}

func (u *updates) add(tex *texture, desc *Desc, region frame.Region, pixels *Bitmap) error {
	r, i := u.r, tex.index()
	convert, size := converter(pixels.Layout, desc.Format)
	var staged frame.Reservation
	var err error
	r.mu.outside(func() {
		alignment := upload.Alignment(size, r.gpu.shim.Limits.CopyOffsetAlignment)
		if staged, err = r.gpu.loop.Reserve(uint64(pixels.Width*pixels.Height*size), alignment); err == nil {
			pixels.convert(staged.Bytes, 0, convert, size)
		}
	})
	if err != nil {
		return err
	}
	if tex.source == nil && r.store.Shown(i).Handle == 0 && !r.isBlank(tex) {
		if err = u.create(tex, desc); err != nil {
			r.gpu.loop.Unreserve(staged)
			return err
		}
	}
	if u.waits(tex) {
		u.described[i] = *desc
	} else if len(u.described) > 0 {
		delete(u.described, i)
	}
	r.pixels.Add(i, region, staged)
	r.pixels.SetWaits(i, u.waits(tex))
	if !tex.written {
		tex.written = true
		r.rewant(tex)
	}
	return nil
}

func (u *updates) create(tex *texture, d *Desc) error {
	form, err := u.r.gpu.form(vma.ImageDesc{Format: d.Format, Width: d.Width, Height: d.Height, Usage: vma.ImageSampled, Movable: true})
	if err != nil {
		return err
	}
	return u.r.create(tex, form)
}

func (u *updates) apply(t frame.Transfer) {
	u.r.clearBlanks(t)
	u.r.pixels.Apply(t, u)
}

// Image and Failed are for the queue.
func (u *updates) Image(index uint32) (vma.Image, bool) {
	image := u.r.store.Shown(index)
	return image.Handle, image.Form.Desc.Levels > 1
}

// Failed happens only if a source has changed shape since it was described.
func (u *updates) Failed(index uint32, err error) {
	tex := u.r.at(index)
	tex.err = namedError("update", tex.name, err)
	u.r.log.event(tex, eventDropped, err)
}
