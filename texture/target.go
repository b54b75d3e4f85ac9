package texture

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// TargetDesc describes a texture to render to. Name, Width and Height are required.
type TargetDesc struct {
	Name string
	// Format defaults to vk.FormatR8g8b8a8Unorm.
	Format        vk.Format
	Width, Height int
	Cube          bool
	// Levels defaults to 1, and may be vma.All.
	Levels int
}

// CreateTarget creates a render target. It starts transparent black (undefined
// for an integer format), gets its slot at the next frame, and is never evicted
// or moved. [Manager.Status] tells its extent, format and levels.
func (m *Manager) CreateTarget(desc TargetDesc) (id ID, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err = m.checkNew(desc.Name); err == nil {
		id, err = m.targets.create(&desc)
	}
	return id, namedError("create target", desc.Name, err)
}

// targets holds what render targets have beside being textures.
type targets struct {
	r       *residency
	faces   map[ID][6]vma.View
	changed []ID // whose layouts the open submission changes
}

func (ts *targets) create(desc *TargetDesc) (ID, error) {
	r := ts.r
	image := vma.ImageDesc{
		Format: cmp.Or(desc.Format, vk.FormatR8g8b8a8Unorm), Width: desc.Width, Height: desc.Height,
		Levels: desc.Levels, Usage: vma.ImageSampled | vma.ImageColorAttachment | vma.ImageTransferSrc | vma.ImageTransferDst,
	}
	if desc.Cube {
		image.Type = vma.ImageCube
	}
	form, err := r.gpu.form(image)
	if err != nil {
		return 0, err
	}
	tex := r.add(desc.Name, nil)
	tex.isTarget = true
	var faces [6]vma.View
	err = r.create(tex, form)
	for face := 0; face < form.Desc.Layers && err == nil; face++ {
		faces[face], err = r.gpu.allocator.CreateView(vma.ViewDesc{Name: desc.Name, Image: r.store.Next(tex.index()).Handle, Layer: face})
	}
	if err != nil {
		_ = r.gpu.allocator.Destroy(r.store.Evict(tex.index())) // it is new, if it exists
		r.remove(tex)
		return 0, err
	}
	ts.faces[tex.id] = faces
	return tex.id, nil
}

// end has lookups follow the layouts back if a submission did not happen.
func (ts *targets) end(submitted bool) {
	for _, id := range ts.changed {
		if tex := ts.r.find(id); tex != nil && !submitted {
			ts.r.publish(tex)
		}
	}
	ts.changed = ts.changed[:0]
}

var errNoTarget = fault.Invalid("it is not a render target")

// TargetView returns the attachment view of the first level of a face, which
// is 0 for a 2D target. It lasts until the target is released.
func (m *Manager) TargetView(id ID, face int) (view vk.ImageView, err error) {
	err = m.with("target view", id, func(tex *texture) (err error) {
		faces := m.targets.faces[id]
		switch {
		case !tex.isTarget:
			return errNoTarget
		case face < 0 || face >= len(faces) || faces[face] == 0:
			return fault.Invalid("it has no face %d", face)
		}
		view, err = m.gpu.allocator.View(faces[face])
		return err
	})
	return view, err
}

// BeginTarget makes a target a colour attachment, and keeps its contents.
// Lookups of it give the fallback until EndTarget or GenerateTargetMips.
func (m *Manager) BeginTarget(t frame.Transfer, id ID) error {
	return m.changeTarget("begin target", t, id, frame.Transfer.Transition, frame.ColorAttachment)
}

// EndTarget makes a target readable by shaders.
func (m *Manager) EndTarget(t frame.Transfer, id ID) error {
	return m.changeTarget("end target", t, id, frame.Transfer.Transition, frame.AnyShader)
}

// GenerateTargetMips is EndTarget after filling the lower levels from the first.
func (m *Manager) GenerateTargetMips(t frame.Transfer, id ID) error {
	return m.changeTarget("generate target mips", t, id, frame.Transfer.GenerateMips, frame.AnyShader)
}

func (m *Manager) changeTarget(op string, t frame.Transfer, id ID, change func(frame.Transfer, vma.Image, frame.Use) error, next frame.Use) error {
	return m.with(op, id, func(tex *texture) error {
		if !tex.isTarget {
			return errNoTarget
		}
		if err := m.enter(t); err != nil {
			return err
		}
		r := m.textures
		r.clearBlanks(t)
		err := change(t, r.store.Shown(tex.index()).Handle, next)
		r.demand.Uncache(tex.index())
		r.publish(tex)
		m.targets.changed = append(m.targets.changed, id)
		return err
	})
}
