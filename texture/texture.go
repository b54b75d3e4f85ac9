package texture

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/list"
	"github.com/vkdepot/vkdepot/vma"
)

// ID is a generational handle to a texture. The zero ID is invalid.
type ID uint64

type texture struct {
	id     ID
	name   string
	source Source
	err    error // why it was rejected, or why its last load was dropped
	load   *load

	state    list.Node[*texture] // in one of the manager's lists
	slotLink list.Node[*texture] // in one of the table's

	gpuCopy

	used          moment // of its image, by any means
	slotUsed      moment // when a lookup or a pin last had its slot, or asked for one
	slot          uint32 // zero for none
	pins, updates int32
	written       bool // Update has changed it, so it cannot be loaded again
	isTarget      bool
	logged        event
}

// gpuCopy is a texture's image, with what the draw path needs to know of it.
type gpuCopy struct {
	image                        vma.Image
	view, bytes                  uint64
	format                       vk.Format
	width, height, depth, layers int32
	levels                       uint8
	kind                         vma.ImageType
	filters                      bool
}

func (c *gpuCopy) desc() Desc {
	return Desc{
		Format: c.format, Type: c.kind, Width: int(c.width), Height: int(c.height), Depth: int(c.depth),
		Levels: int(c.levels), Layers: int(c.layers),
	}
}

func (c *gpuCopy) isInteger() bool { return format.Format(c.format).Info().Integer() }

func (tex *texture) isPinned() bool { return tex.pins > 0 || tex.isTarget }

// Register names a texture, and loads nothing yet. source may be nil for a
// texture that [Manager.Update] will create.
func (m *Manager) Register(name string, source Source) (ID, error) {
	if err := m.checkNew(name); err != nil {
		return 0, namedError("register", name, err)
	}
	return m.add(name, source).id, nil
}

func (m *Manager) add(name string, source Source) *texture {
	id, tex := m.textures.Add()
	tex.id, tex.name, tex.source = ID(id), name, source
	tex.state.Value, tex.slotLink.Value = tex, tex
	if int(handle.Index(id)) == len(m.working.lookups) {
		m.working.lookups = append(m.working.lookups, lookup{})
	}
	return tex
}

func (m *Manager) find(id ID) *texture { return m.textures.Get(uint64(id)) }

// Queue asks for a texture to be loaded. It does nothing to one that is
// pending or resident, and returns the reason for one that is rejected.
func (m *Manager) Queue(id ID) error {
	tex := m.find(id)
	if tex == nil {
		return m.missing("queue")
	}
	if tex.state.List() == &m.rejected {
		return tex.err
	}
	m.request(tex)
	return nil
}

func (m *Manager) request(tex *texture) {
	if tex.state.List() == nil && tex.source != nil {
		m.pending.PushBack(&tex.state)
		m.log(tex, eventQueued, nil)
	}
}

// Delete drops a texture's GPU copy, its updates and any rejection, and keeps
// the ID, so that it loads afresh when it is next drawn. A pinned texture or a
// render target gives [vma.ErrInUse].
func (m *Manager) Delete(id ID) error {
	tex := m.find(id)
	if tex == nil {
		return m.missing("delete")
	}
	if tex.isPinned() {
		return namedError("delete", tex.name, fault.New(vma.ErrInUse, "it is pinned or a render target"))
	}
	m.reset(tex)
	m.log(tex, eventDeleted, nil)
	return nil
}

// Release ends an ID at once. The image and its slot go when the GPU is done.
func (m *Manager) Release(id ID) error {
	tex := m.find(id)
	if tex == nil {
		return m.missing("release")
	}
	m.log(tex, eventReleased, nil)
	m.release(tex)
	return nil
}

func (m *Manager) release(tex *texture) {
	m.reset(tex)
	m.retireSlot(tex)
	delete(m.faces, tex.id)
	m.textures.Remove(uint64(tex.id))
}

// reset makes a texture as it was when registered.
func (m *Manager) reset(tex *texture) {
	m.cancelUpdates(tex)
	m.unload(tex)
	tex.err = nil
}

// retirement is what comes back when the GPU is done: a slot, or an image's bytes.
type retirement struct {
	slot  uint32
	bytes uint64
}

// unload ends any load, and sends the GPU copy through the release queue. The
// engine may have stored a pinned slot, so that stays and shows the fallback.
func (m *Manager) unload(tex *texture) {
	m.endLoad(tex)
	m.unlist(tex)
	if image := tex.image; image != 0 {
		m.releaseOwned(image)
		m.budget.releasing += tex.bytes
		m.retire(retirement{bytes: tex.bytes})
		m.detach(tex)
	}
	if tex.isPinned() {
		m.blankSlot(tex)
	} else {
		m.retireSlot(tex)
	}
}

func (m *Manager) retire(r retirement) {
	m.retiring.Push(r)
	m.loop.Defer(m.onRetire)
}

func (m *Manager) retireNext() {
	r := m.retiring.Pop()
	m.budget.releasing -= r.bytes
	if r.slot != 0 {
		m.table.returning--
		m.table.free(r.slot)
	}
}

// createImage returns a texture's image, which is not yet attached to it.
func (m *Manager) createImage(desc vma.ImageDesc) (gpuCopy, error) {
	if err := m.checkSampled(desc.Format); err != nil {
		return gpuCopy{}, err
	}
	image, err := m.allocator.CreateImage(desc)
	if err != nil {
		return gpuCopy{}, err
	}
	info, err := m.allocator.Image(image)
	d := &info.Desc
	return gpuCopy{
		image: image, view: cshim.Raw(info.View), bytes: info.Size, format: d.Format, kind: d.Type,
		width: int32(d.Width), height: int32(d.Height), depth: int32(d.Depth), layers: int32(d.Layers), levels: uint8(d.Levels),
		filters: m.formatHas(d.Format, vk.FormatFeatureSampledImageFilterLinearBit),
	}, err
}

func (m *Manager) formatHas(f vk.Format, features vk.FormatFeatureFlagBits) bool {
	return vk.FormatFeatureFlagBits(m.allocator.FormatFeatures(f))&features == features
}

func (m *Manager) checkSampled(f vk.Format) error {
	if !m.formatHas(f, vk.FormatFeatureSampledImageBit) {
		return fault.Unsupported("the device cannot sample %v; convert the texture to a format that it has, "+
			"such as BC7 on a desktop GPU or RGBA8 anywhere", format.Format(f))
	}
	return nil
}

// imageDesc describes the image for a texture, with room for generated mips.
func (m *Manager) imageDesc(name string, d *Desc) vma.ImageDesc {
	desc := vma.ImageDesc{
		Name: name, Format: d.Format, Type: d.Type, Width: d.Width, Height: d.Height, Depth: d.Depth,
		Levels: d.Levels, Layers: d.Layers, Swizzle: d.Swizzle, Usage: vma.ImageSampled, Movable: true,
	}
	if d.GenerateMips && d.Levels == 1 && m.canMakeMips(d.Format) {
		desc.Levels = vma.All
	}
	return desc
}

func (m *Manager) canMakeMips(f vk.Format) bool {
	info := format.Format(f).Info()
	return info != nil && info.CanMakeMips(uint32(m.allocator.FormatFeatures(f)))
}

func (m *Manager) attach(tex *texture, c gpuCopy) {
	tex.gpuCopy = c
	i := int(handle.Index(uint64(c.image)))
	for i >= len(m.byImage) {
		m.byImage = append(m.byImage, nil)
	}
	m.byImage[i] = tex
	m.budget.add(c.bytes)
}

func (m *Manager) detach(tex *texture) {
	m.byImage[handle.Index(uint64(tex.image))] = nil
	m.budget.bytes -= tex.bytes
	tex.gpuCopy = gpuCopy{}
}

func (m *Manager) isResident(tex *texture) bool {
	l := tex.state.List()
	return l == &m.recent || l == &m.idle || l == &m.kept
}

// settle makes a texture resident, once its image is ready for shaders.
func (m *Manager) settle(tex *texture) {
	m.use(tex)
	m.table.set(tex.slot, tex.view, tex.kind)
	m.fileForSlot(tex)
}

// use files a resident texture as just used.
func (m *Manager) use(tex *texture) {
	m.leave(tex)
	m.unlist(tex)
	if tex.used = m.now(); tex.isPinned() || tex.written {
		m.kept.PushBack(&tex.state)
	} else {
		m.recent.PushBack(&tex.state)
	}
}

// unlist is the only way out of the idle list, whose bytes are counted.
func (m *Manager) unlist(tex *texture) {
	if tex.state.List() == &m.idle {
		m.budget.idle -= tex.bytes
	}
	tex.state.Remove()
}
