package texture

import (
	"context"
	"slices"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// updateQueue keeps each update's pixels until they are submitted. They have
// staging of their own, so updates and loads cannot starve each other.
type updateQueue struct {
	list  []update
	bytes uint64
	// awaited describes the textures whose updates wait for a load, so that
	// only the first of those updates opens the source.
	awaited map[ID]Desc
}

type update struct {
	tex        *texture
	region     [1]frame.Region
	staged     frame.Reservation
	isRecorded bool
}

// cost counts the entry too, so that the backlog bounds the Go heap.
func (u *update) cost() uint64 { return uint64(len(u.staged.Bytes)) + 256 }

// Update rewrites the part of a 2D texture that pixels covers when its corner
// is at (x, y), and regenerates the mips. The pixels are copied before it
// returns, and show from the next BeginFrame or [Manager.ApplyUpdates]. From
// then on the texture is never evicted, though it can lose its slot.
//
// The texture must be R8, RGBA8 or BGRA8. The last two take any layout, R8
// going to red. A texture without a source is created by its first update,
// just large enough and transparent black elsewhere. One whose source is not
// loaded is described here, on this goroutine, and loaded before the update.
// If that load is dropped the update waits for the next, unless the backlog
// needs its room.
//
// At frame.Config.Backlog the updates are submitted by themselves, or, while a
// frame is open, the call fails with [frame.ErrBacklog].
func (m *Manager) Update(id ID, x, y int, pixels Bitmap) error {
	tex := m.find(id)
	if tex == nil {
		return m.missing("update")
	}
	return namedError("update", tex.name, m.update(tex, x, y, &pixels))
}

func (m *Manager) update(tex *texture, x, y int, pixels *Bitmap) error {
	if err := pixels.check(); err != nil {
		return err
	}
	// First, because submitting the backlog can change the texture's state.
	if err := m.makeBacklogRoom(uint64(pixels.Width * pixels.Height * 4)); err != nil {
		return err
	}
	desc, err := m.updatable(tex, x, y, pixels)
	if err != nil {
		return err
	}
	convert, size := converter(pixels.Layout, desc.Format)
	switch {
	case desc.Type != vma.Image2D:
		return fault.Invalid("it is a %v texture, and only plain 2D ones can be updated", desc.Type)
	case convert == nil:
		return fault.Invalid("these pixels cannot be written to %v", format.Format(desc.Format))
	case x < 0 || y < 0 || x > desc.Width-pixels.Width || y > desc.Height-pixels.Height:
		return fault.Invalid("%dx%d at (%d,%d) is not within %dx%d", pixels.Width, pixels.Height, x, y, desc.Width, desc.Height)
	case desc.Levels > 1 && !m.canMakeMips(desc.Format):
		return fault.Unsupported("the device cannot regenerate the mips of %v", format.Format(desc.Format))
	}

	u := update{tex: tex, region: [1]frame.Region{{X: x, Y: y, Width: pixels.Width, Height: pixels.Height}}}
	u.staged, err = m.loop.Reserve(uint64(pixels.Width*pixels.Height*size), upload.Alignment(size, m.shim.Limits.CopyOffsetAlignment))
	if err != nil {
		return err
	}
	if tex.image == 0 && tex.source == nil {
		c, err := m.createImage(m.imageDesc(tex.name, &desc))
		if err != nil {
			m.loop.Unreserve(u.staged)
			return err
		}
		m.attach(tex, c)
		m.blank.PushBack(&tex.state)
	} else if tex.image == 0 {
		m.updates.awaited[tex.id] = desc
	}
	pixels.convert(u.staged.Bytes, 0, convert, size)
	m.updates.list = append(m.updates.list, u)
	m.updates.bytes += u.cost()
	tex.updates++
	tex.written = true
	m.draw(tex)
	return nil
}

// updatable describes the image that an update will meet.
func (m *Manager) updatable(tex *texture, x, y int, pixels *Bitmap) (Desc, error) {
	switch {
	case tex.isTarget:
		return Desc{}, fault.Invalid("it is a render target")
	case tex.state.List() == &m.rejected:
		return Desc{}, tex.err
	case tex.image != 0:
		return tex.desc(), nil
	case tex.source == nil:
		desc := pixels.Desc()
		desc.Width, desc.Height = desc.Width+x, desc.Height+y
		return desc, nil
	}
	if desc, ok := m.updates.awaited[tex.id]; ok {
		return desc, nil
	}
	reader, err := open(tex.source, m.samples)
	if err != nil {
		return Desc{}, err
	}
	defer reader.Close()
	return reader.Desc().withDefaults(), nil
}

func (m *Manager) makeBacklogRoom(size uint64) error {
	config := m.loop.Config()
	if m.updates.bytes == 0 || m.updates.bytes+size <= config.Backlog {
		return nil
	}
	if m.listening {
		return fault.New(frame.ErrBacklog, "%v of updates wait already; end the frame or raise frame.Config.Backlog", fault.Bytes(m.updates.bytes))
	}
	ctx, cancel := context.WithTimeout(context.Background(), config.WaitLimit)
	defer cancel()
	return m.loop.Immediate(ctx, func(t frame.Transfer) error {
		m.listen(t)
		for _, u := range slices.Clone(m.updates.list) {
			if u.tex.updates > 0 && m.loadNow(t, u.tex) != nil {
				m.cancelUpdates(u.tex) // the room is needed, and the failure is in its status
			}
		}
		m.applyUpdates(t)
		return nil
	})
}

// ApplyUpdates records the queued updates at this point, so that the draws
// after it see them without waiting for the next frame.
func (m *Manager) ApplyUpdates(t frame.Transfer) error {
	if err := m.enter(t); err != nil {
		return opError("apply updates", err)
	}
	m.applyUpdates(t)
	return nil
}

// enter starts work in a transfer scope of the engine's.
func (m *Manager) enter(t frame.Transfer) error {
	if m.closed {
		return vma.ErrClosed
	}
	if !m.listen(t) {
		return fault.New(frame.ErrOrder, "the transfer scope has ended")
	}
	return nil
}

func (m *Manager) applyUpdates(t frame.Transfer) {
	m.clearBlanks(t)
	for i := range m.updates.list {
		u := &m.updates.list[i]
		if tex := u.tex; !u.isRecorded && m.isResident(tex) {
			// This fails only if the source has changed shape since it was described.
			if err := write(t, tex.image, u.staged.Slice, u.region[:], tex.levels > 1); err != nil {
				tex.err = namedError("update", tex.name, err)
				m.log(tex, eventDropped, err)
			}
			u.isRecorded = true
			m.use(tex)
		}
	}
}

// clearBlanks makes the textures that have no source resident.
func (m *Manager) clearBlanks(t frame.Transfer) {
	for m.blank.Len() > 0 {
		tex := m.blank.Front().Value
		var err error
		if tex.isInteger() {
			err = t.Transition(tex.image, frame.AnyShader)
		} else {
			err = t.Clear(tex.image, [4]float32{}, frame.AnyShader)
		}
		if err != nil {
			m.fail(tex, err)
			continue
		}
		m.journal = append(m.journal, recorded{tex.id, tex.image, workClear})
		m.settle(tex)
	}
}

func (m *Manager) endUpdates(submitted bool) {
	if submitted {
		m.removeUpdates(func(u *update) bool { return u.isRecorded })
		return
	}
	for i := range m.updates.list {
		m.updates.list[i].isRecorded = false
	}
}

func (m *Manager) cancelUpdates(tex *texture) {
	if tex.written = false; tex.updates > 0 {
		m.removeUpdates(func(u *update) bool { return u.tex == tex })
	}
}

func (m *Manager) removeUpdates(match func(*update) bool) {
	q := &m.updates
	kept := q.list[:0]
	for i := range q.list {
		if u := &q.list[i]; match(u) {
			m.loop.Unreserve(u.staged)
			q.bytes -= u.cost()
			if u.tex.updates--; u.tex.updates == 0 {
				delete(q.awaited, u.tex.id)
			}
		} else {
			kept = append(kept, *u)
		}
	}
	if q.list = kept; len(kept) == 0 && cap(kept) > 1024 {
		q.list = nil // a burst does not keep its memory
	}
}
