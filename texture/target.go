package texture

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// TargetDesc describes a texture to render to. Name, Width and Height are required.
type TargetDesc struct {
	Name string
	// Format defaults to vk.FormatR8g8b8a8Unorm. A depth format makes a shadow map.
	Format        vk.Format
	Width, Height int
	Cube          bool
	// Levels defaults to 1, and may be vma.All.
	Levels int
	// Layers, if set, makes an array of that many pictures, or of cubes.
	Layers int
}

// CreateTarget creates a render target. It starts transparent black (at depth 1,
// or undefined for an integer format), gets its slot and its [Manager.Image] at the
// next frame, and is never evicted. [Manager.Status] tells its extent, format and levels.
//
// With frame.Config.FollowMoves it is movable: it keeps its slot and contents, and its
// views change in a frame whose [frame.Frame.Moved] lists its [Manager.Image]. Otherwise
// it never moves once the engine has begun it, or been given its image or a view.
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
	views   map[ID][]vma.View // of each layer, and then of them all
	changed []ID              // whose layouts the open submission changes
}

func (ts *targets) create(desc *TargetDesc) (ID, error) {
	r := ts.r
	image := vma.ImageDesc{
		Format: cmp.Or(desc.Format, vk.FormatR8g8b8a8Unorm), Width: desc.Width, Height: desc.Height,
		Levels: desc.Levels, Usage: vma.ImageSampled | vma.ImageColorAttachment | vma.ImageTransferSrc | vma.ImageTransferDst,
		Movable: r.gpu.followsMoves,
	}
	switch {
	case desc.Layers < 0 || desc.Layers > r.gpu.shim.Limits.MaxImageLayers:
		return 0, fault.Invalid("%d layers is not from 0 to the device's limit of %d", desc.Layers, r.gpu.shim.Limits.MaxImageLayers)
	case desc.Cube && desc.Layers > 0:
		image.Type, image.Layers = vma.ImageCubeArray, 6*desc.Layers
	case desc.Cube:
		image.Type = vma.ImageCube
	case desc.Layers > 0:
		image.Type, image.Layers = vma.Image2DArray, desc.Layers
	}
	if format.Format(image.Format).ImageInfo() != nil && isDepth(image.Format) {
		image.Usage = image.Usage&^vma.ImageColorAttachment | vma.ImageDepthAttachment
	}
	form, err := r.gpu.form(image)
	if err != nil {
		return 0, err
	}
	tex := r.add(desc.Name, nil)
	tex.isTarget = true
	if err = r.create(tex, form); err == nil {
		err = ts.createViews(tex)
	}
	if err != nil {
		r.gpu.destroyImage(r.store.Evict(tex.index())) // it is new, if it exists
		r.remove(tex)
		return 0, err
	}
	return tex.id, nil
}

// createViews gives a target the views of its next image, unless one cannot be made.
func (ts *targets) createViews(tex *texture) (err error) {
	next := ts.r.store.Next(tex.index())
	desc := &next.Form.Desc
	views := make([]vma.View, desc.Layers+1)
	for i := range views {
		view := vma.ViewDesc{Name: tex.name, Image: next.Handle, Layer: i}
		if isDepth(desc.Format) {
			view.Aspect = vk.ImageAspectFlags(format.Format(desc.Format).ImageInfo().Aspect)
		}
		if i == desc.Layers {
			view.Type, view.Layer, view.Layers = vma.Image2DArray, 0, vma.All
		}
		if views[i], err = ts.r.gpu.allocator.CreateView(view); err != nil {
			return err
		}
	}
	ts.views[tex.id] = views
	return nil
}

func isDepth(f vk.Format) bool {
	return format.Format(f).ImageInfo().Aspect&(format.Depth|format.Stencil) != 0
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

// TargetView returns the attachment view of the first level of a layer. That is
// 0 for a 2D target, and a cube's faces count as layers. vma.All gives an array
// view of them all, for layered rendering. It lasts until the target is released,
// or with frame.Config.FollowMoves until it moves.
func (m *Manager) TargetView(id ID, face int) (view vk.ImageView, err error) {
	err = m.with("target view", id, func(tex *texture) (err error) {
		views := m.targets.views[id]
		switch layers := len(views) - 1; {
		case views == nil:
			return errNoTarget
		case face == vma.All:
			face = layers
		case face < 0 || face >= layers:
			return fault.Invalid("it has no face %d", face)
		}
		m.textures.lend(tex)
		view, err = m.gpu.allocator.View(views[face])
		return err
	})
	return view, err
}

// BeginTarget makes a target a colour or depth attachment, and keeps its contents.
// Lookups of it give the fallback until EndTarget or GenerateTargetMips. Its slot
// still holds it meanwhile, since a frame has one set: no shader may sample through
// a slot that was stored, or looked up before.
func (m *Manager) BeginTarget(t frame.Transfer, id ID) error {
	return m.changeTarget("begin target", t, id, func(t frame.Transfer, image vma.Image, use frame.Use) error {
		if info, err := m.gpu.allocator.Image(image); err == nil && isDepth(info.Desc.Format) {
			use = frame.DepthAttachment
		}
		return t.Transition(image, use)
	}, frame.ColorAttachment)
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
		if m.targets.views[id] == nil {
			return errNoTarget
		}
		if err := m.enter(t); err != nil {
			return err
		}
		r := m.textures
		r.lend(tex)
		r.clearBlanks(t)
		err := change(t, r.store.Shown(tex.index()).Handle, next)
		r.demand.Uncache(tex.index())
		r.publish(tex)
		m.targets.changed = append(m.targets.changed, id)
		return err
	})
}
