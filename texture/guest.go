package texture

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// RegisterImage gives one of the engine's own images an ID, and from the next
// frame a slot that never changes: a shadow map, a compute result, a screen target.
// The slot shows the image's default view, and follows it if it moves.
//
// use is what the engine makes the image ready for before shaders sample it, and
// decides the layout in the table: frame.AnyShader, or that with frame.DepthTest
// or frame.Storage, or frame.General. Lookups give the slot whatever the image's
// layout is at the time.
//
// The engine keeps ownership, and the image takes nothing of the budget. Once its
// handle has ended, the slot shows the fallback from the next frame on.
func (m *Manager) RegisterImage(name string, image vma.Image, use frame.Use) (ID, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.checkNew(name); err != nil {
		return 0, namedError("register image", name, err)
	}
	r := m.textures
	tex := r.add(name, nil)
	tex.isTarget = true
	if err := m.guests.set(tex, image, use); err != nil {
		r.remove(tex)
		return 0, namedError("register image", name, err)
	}
	return tex.id, nil
}

// SetImage puts another image behind an ID from [Manager.RegisterImage], as after
// a resize. Its slot shows that from the next frame on. Zero shows the fallback.
func (m *Manager) SetImage(id ID, image vma.Image) error {
	return m.with("set image of", id, func(tex *texture) error {
		use, isGuest := m.guests.uses[id]
		switch {
		case !isGuest:
			return fault.Invalid("it is not from RegisterImage")
		case image == 0:
			m.guests.vacate(tex)
			return nil
		}
		return m.guests.set(tex, image, use)
	})
}

// guests are the textures whose images the engine owns.
type guests struct {
	r    *residency
	uses map[ID]frame.Use
}

func (gs *guests) set(tex *texture, image vma.Image, use frame.Use) error {
	r := gs.r
	info, err := r.gpu.allocator.Image(image)
	if err == nil {
		err = checkGuest(&info, use)
	}
	if err != nil {
		return err
	}
	form, err := r.gpu.form(info.Desc)
	if err != nil {
		return err
	}
	form.Guest, gs.uses[tex.id] = use, use
	r.store.Host(tex.index(), image, form)
	r.plan.Adopt(tex.index(), 0)
	r.rewant(tex)
	r.show(tex)
	return nil
}

func checkGuest(info *vma.ImageInfo, use frame.Use) error {
	const sampling = frame.AnyShader | frame.RayTracingShader | frame.General
	switch d := &info.Desc; {
	case use&sampling == 0 || use&^(sampling|frame.DepthTest|frame.Storage) != 0:
		return fault.Invalid("%v is not a use in which shaders sample", use)
	case d.Usage&vma.ImageSampled == 0 || info.View == vk.NullImageView:
		return fault.Invalid("image %q has no default view with usage %v", d.Name, vma.ImageSampled)
	case use&frame.DepthTest != 0 && d.Usage&vma.ImageDepthAttachment == 0:
		return fault.Invalid("image %q was created without usage %v", d.Name, vma.ImageDepthAttachment)
	case d.Samples > 1 || d.Type > vma.Image3D:
		return fault.Invalid("the table has no place for image %q, which is multisampled or 1D", d.Name)
	case format.Format(d.Format).ImageInfo().Integer():
		return fault.Invalid("the table has no place for image %q, which holds integers", d.Name)
	}
	return nil
}

func (gs *guests) vacate(tex *texture) {
	gs.r.store.Host(tex.index(), 0, nil)
	gs.r.plan.Forget(tex.index())
	gs.r.show(tex)
}

// follow starts a frame with the images that have moved or ended.
func (gs *guests) follow() {
	r := gs.r
	for id := range gs.uses {
		tex := r.find(id)
		shown := r.store.Shown(tex.index())
		if shown.Handle == 0 {
			continue
		}
		if info, err := r.gpu.allocator.Image(shown.Handle); err != nil {
			gs.vacate(tex)
		} else if cshim.Raw(info.View) != shown.View {
			r.store.Refresh(tex.index())
			r.show(tex)
		}
	}
}
