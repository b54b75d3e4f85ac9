package texture

import (
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
	"github.com/vkdepot/vkdepot/vma"
)

// ID is a generational handle to a texture. The zero ID is invalid.
type ID uint64

// Options is what an engine can choose for each texture. The zero Options is
// how a texture is registered.
type Options struct {
	// Fallback is the built-in slot that stands in for it while it is missing,
	// such as NormalSlot for a normal map.
	Fallback uint32
	// Priority is from -8 to 8. When bytes are short, each step up keeps one
	// more level than others.
	Priority int
	// NoStreaming keeps all its levels, as a user interface needs. It then shows
	// only when it is whole, and no cap on sizes applies to it.
	NoStreaming bool
}

// Register names a texture, and loads nothing yet. source may be nil for a
// texture that [Manager.Update] will create.
func (m *Manager) Register(name string, source Source) (ID, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.checkNew(name); err != nil {
		return 0, namedError("register", name, err)
	}
	return m.textures.add(name, source).id, nil
}

// SetOptions replaces a texture's options, at any time.
func (m *Manager) SetOptions(id ID, options Options) error {
	return m.with("set options of", id, func(tex *texture) error {
		switch {
		case options.Fallback >= builtInSlots:
			return fault.Invalid("the fallback, slot %d, is not built in", options.Fallback)
		case options.Priority < -plan.MaxPriority || options.Priority > plan.MaxPriority:
			return fault.Invalid("priority %d is not from %d to %d", options.Priority, -plan.MaxPriority, plan.MaxPriority)
		}
		tex.fallback, tex.priority, tex.noStreaming = uint8(options.Fallback), int8(options.Priority), options.NoStreaming
		m.textures.rewant(tex)
		m.textures.show(tex)
		return nil
	})
}

// Queue asks for a texture to be loaded, after what is on screen. The request
// stands until it is resident. For one that is rejected it returns the reason.
func (m *Manager) Queue(id ID) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	r := m.textures
	tex := r.find(id)
	if tex == nil {
		return m.missing("queue")
	}
	state := r.plan.State(tex.index())
	if state.Rejected {
		return tex.err
	}
	if tex.source != nil && (m.config.Streaming || r.store.Shown(tex.index()).Handle == 0) {
		r.queue(tex)
	}
	return nil
}

// Pin loads a texture and keeps it resident in one slot, so that the slot can
// be stored in a buffer; [Status.Slot] tells it once it is assigned. In a full
// table it takes the slot of a texture that is not pinned. Pins nest. With
// streaming a pinned texture gains and loses levels like any other.
func (m *Manager) Pin(id ID) error {
	return m.with("pin", id, func(tex *texture) error {
		m.demand.Collect()
		m.demand.Pin(tex.index())
		return nil
	})
}

// Unpin undoes a Pin. It counts as a use, so the frames that were recorded
// under the pin still find the texture.
func (m *Manager) Unpin(id ID) error {
	return m.with("unpin", id, func(tex *texture) error {
		if !m.demand.Unpin(tex.index(), m.textures.now()) {
			return fault.Invalid("it is not pinned")
		}
		return nil
	})
}

// Reload reads a texture's source again. The texture keeps its slot and its old
// picture until the new one is whole, and for good if that cannot be loaded, which
// [Status.Reason] then tells. Its updates so far are lost with the old picture.
// One that is not resident only forgets any failure.
func (m *Manager) Reload(id ID) error {
	return m.with("reload", id, func(tex *texture) error { return m.reload(tex, tex.source) })
}

// SetSource is Reload from another source, which can have another shape and
// format. A worker may still be in a call of the old one.
func (m *Manager) SetSource(id ID, source Source) error {
	return m.with("set source of", id, func(tex *texture) error { return m.reload(tex, source) })
}

func (m *Manager) reload(tex *texture, source Source) error {
	switch {
	case tex.isTarget:
		return fault.Invalid("it is a render target or an image of the engine's")
	case source == nil:
		return fault.Invalid("it has no source")
	}
	m.textures.renew(tex, source)
	return nil
}

// Delete drops a texture's GPU copy, its updates and any rejection, and keeps
// the ID, so that it loads afresh when it is next drawn. A pinned texture or a
// render target gives [vma.ErrInUse].
func (m *Manager) Delete(id ID) error {
	return m.with("delete", id, func(tex *texture) error {
		r := m.textures
		if r.isPinned(tex) {
			return fault.New(vma.ErrInUse, "it is pinned or a render target, or an image of the engine's")
		}
		r.reset(tex)
		r.log.event(tex, eventDeleted, nil)
		return nil
	})
}

// Release ends an ID at once. The image and its slot go when the GPU is done.
// An image from [Manager.RegisterImage] stays with the engine.
func (m *Manager) Release(id ID) error {
	return m.with("release", id, func(tex *texture) error {
		m.textures.log.event(tex, eventReleased, nil)
		delete(m.guests.uses, id)
		m.textures.remove(tex)
		delete(m.targets.views, id)
		return nil
	})
}

// Image returns a resident texture's image, or zero, for the engine's own
// copies and reads. Like any lookup it counts as a use, and is good for the
// current frame or scope. It starts at [Status.Level]. The manager keeps ownership.
func (m *Manager) Image(id ID) (image vma.Image, err error) {
	err = m.with("image", id, func(tex *texture) error {
		r := m.textures
		if image = r.store.Shown(tex.index()).Handle; image != 0 {
			r.lend(tex)
			r.demand.Uncache(tex.index()) // the engine may change its layout
			r.demand.Use(tex.index(), 0, r.now())
		}
		return nil
	})
	return image, err
}
