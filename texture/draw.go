package texture

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Draw is what code that draws may do with textures during one frame. It
// records no commands, so it is safe inside a render pass. After its frame has
// ended it gives the fallback slot, or [frame.ErrOrder].
type Draw struct {
	m     *Manager
	stamp uint64
}

var errEnded = fault.New(frame.ErrOrder, "the frame has ended")

func (d Draw) isOpen() bool { return d.m != nil && d.m.stamp == d.stamp }

// BindlessIndex returns the slot to sample a texture through in this frame,
// and marks it used. Until the texture is resident and has a slot, it asks for
// both and returns [FallbackSlot]. So it does for a stale ID, an integer format,
// and a render target that is being drawn to.
func (d Draw) BindlessIndex(id ID) uint32 { return d.lookUp(id, Draw.firstLookup) }

// lookUp takes its slow path as a parameter, which the compiler counts as so
// much cheaper than a call that BindlessIndex inlines.
func (d Draw) lookUp(id ID, slow func(Draw, ID) uint32) uint32 {
	if d.m != nil && d.m.stamp == d.stamp && uint(uint32(id)) < uint(len(d.m.working.lookups)) {
		if l := &d.m.working.lookups[uint32(id)]; l.id == id {
			l.seen = true
			return l.slot
		}
	}
	return slow(d, id)
}

func (d Draw) firstLookup(id ID) uint32 {
	if !d.isOpen() {
		return FallbackSlot
	}
	m := d.m
	tex := m.find(id)
	if tex != nil {
		m.useSlot(tex)
	}
	if tex == nil || !m.draw(tex) || tex.slot == 0 {
		m.miss(tex)
		return FallbackSlot
	}
	m.join(tex)
	return tex.slot
}

// draw marks a texture used or requests it, and reports whether shaders can read it.
func (m *Manager) draw(tex *texture) bool {
	if !m.isResident(tex) {
		m.request(tex)
		return false
	}
	m.use(tex)
	use := m.loop.ImageUse(tex.image)
	return use != 0 && use&^frame.AnyShader == 0
}

func (m *Manager) miss(tex *texture) {
	m.counters.fallbackDraws++
	m.log(tex, eventMissing, nil)
}

// BindlessSet returns this frame's bindless descriptor set, or null without a table.
func (d Draw) BindlessSet() vk.DescriptorSet {
	if !d.isOpen() || d.m.table.sets == nil {
		return vk.NullDescriptorSet
	}
	return cshim.As[vk.DescriptorSet](d.m.table.sets[d.m.open.Index()].object)
}

// Descriptor is a texture for a push descriptor or a set of the engine's own.
// Its layout is vk.ImageLayoutShaderReadOnlyOptimal.
type Descriptor struct {
	View    vk.ImageView
	Sampler vk.Sampler
	// Fallback says that View is the fallback and not the texture.
	Fallback bool
}

// Descriptor is BindlessIndex without the table. kind is the view type that
// the shader expects; a texture of another type gives the fallback of that one.
// The fallback has a float format, so test Fallback before binding it to an
// integer sampler.
//
// Samplers are cached by their description, whose Name is ignored. A format
// that the device cannot filter gets the nearest texel instead.
func (d Draw) Descriptor(id ID, kind vma.ImageType, sampling vma.SamplerDesc) (Descriptor, error) {
	if !d.isOpen() {
		return Descriptor{}, opError("descriptor", errEnded)
	}
	m := d.m
	tex := m.find(id)
	if tex == nil {
		return Descriptor{}, m.missing("descriptor")
	}
	if kind > vma.Image3D || m.builtIns.views[FallbackSlot][kind] == 0 {
		return Descriptor{}, namedError("descriptor of", tex.name, fault.Unsupported("the device has no %v views", kind))
	}
	view, ready := m.builtIns.views[FallbackSlot][kind], m.draw(tex) && tex.kind == kind
	if !ready {
		m.miss(tex)
	} else if view = tex.view; !tex.filters {
		sampling.MagFilter, sampling.MinFilter, sampling.MipFilter, sampling.Anisotropy = vma.Nearest, vma.Nearest, vma.Nearest, 0
	}
	sampler, err := m.sampler(sampling)
	if err != nil {
		return Descriptor{}, namedError("descriptor of", tex.name, err)
	}
	return Descriptor{cshim.As[vk.ImageView](view), cshim.As[vk.Sampler](sampler), !ready}, nil
}

// Status is [Manager.Status].
func (d Draw) Status(id ID) (Status, error) {
	if !d.isOpen() {
		return Status{}, opError("status", errEnded)
	}
	return d.m.Status(id)
}

// Movie is [Manager.Movie].
func (d Draw) Movie(id MovieID) (MovieInfo, error) {
	if !d.isOpen() {
		return MovieInfo{}, opError("movie", errEnded)
	}
	return d.m.Movie(id)
}

// Queue is [Manager.Queue].
func (d Draw) Queue(id ID) error { return d.forward("queue", (*Manager).Queue, id) }

// Pin is [Manager.Pin].
func (d Draw) Pin(id ID) error { return d.forward("pin", (*Manager).Pin, id) }

// Unpin is [Manager.Unpin].
func (d Draw) Unpin(id ID) error { return d.forward("unpin", (*Manager).Unpin, id) }

func (d Draw) forward(op string, method func(*Manager, ID) error, id ID) error {
	if !d.isOpen() {
		return opError(op, errEnded)
	}
	return method(d.m, id)
}
