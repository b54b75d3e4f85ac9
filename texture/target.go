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
func (m *Manager) CreateTarget(desc TargetDesc) (ID, error) {
	id, err := m.createTarget(&desc)
	return id, namedError("create target", desc.Name, err)
}

func (m *Manager) createTarget(desc *TargetDesc) (ID, error) {
	if err := m.checkNew(desc.Name); err != nil {
		return 0, err
	}
	image := vma.ImageDesc{
		Name: desc.Name, Format: cmp.Or(desc.Format, vk.FormatR8g8b8a8Unorm), Width: desc.Width, Height: desc.Height,
		Levels: desc.Levels, Usage: vma.ImageSampled | vma.ImageColorAttachment | vma.ImageTransferSrc | vma.ImageTransferDst,
	}
	if desc.Cube {
		image.Type = vma.ImageCube
	}
	c, err := m.createImage(image)
	if err != nil {
		return 0, err
	}
	var faces [6]vma.View
	for face := range int(c.layers) {
		if faces[face], err = m.allocator.CreateView(vma.ViewDesc{Name: desc.Name, Image: c.image, Layer: face}); err != nil {
			_ = m.allocator.Destroy(c.image) // it is new
			return 0, err
		}
	}
	tex := m.add(desc.Name, nil)
	tex.isTarget, m.faces[tex.id] = true, faces
	m.attach(tex, c)
	m.blank.PushBack(&tex.state)
	return tex.id, nil
}

func (m *Manager) findTarget(op string, id ID) (*texture, error) {
	tex := m.find(id)
	if tex == nil {
		return nil, m.missing(op)
	}
	if !tex.isTarget {
		return nil, namedError(op, tex.name, fault.Invalid("it is not a render target"))
	}
	return tex, nil
}

// TargetView returns the attachment view of the first level of a face, which
// is 0 for a 2D target. It lasts until the target is released.
func (m *Manager) TargetView(id ID, face int) (vk.ImageView, error) {
	tex, err := m.findTarget("target view", id)
	if err != nil {
		return vk.NullImageView, err
	}
	if face < 0 || face >= int(tex.layers) {
		return vk.NullImageView, namedError("target view", tex.name, fault.Invalid("it has no face %d", face))
	}
	return m.allocator.View(m.faces[id][face])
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
	tex, err := m.findTarget(op, id)
	if err != nil {
		return err
	}
	if err = m.enter(t); err == nil {
		m.clearBlanks(t)
		m.working.forget(tex)
		err = change(t, tex.image, next)
	}
	return namedError(op, tex.name, err)
}
