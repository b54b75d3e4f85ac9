package texture

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/texture/internal/demand"
	"github.com/vkdepot/vkdepot/vma"
)

// Draw is what code that draws may do with textures during one frame. It
// records no commands, so it is safe inside a render pass. Its lookups take no
// lock, allocate nothing and stay in Go. After its frame has ended it gives the
// fallback slot, or [frame.ErrOrder]. It belongs to the frame's goroutine; see
// [Draw.Concurrent] for others.
type Draw struct {
	m     *Manager
	stamp uint64
	cache *demand.Cache // nil unless it is the frame's own goroutine's
}

var errEnded = fault.New(frame.ErrOrder, "the frame has ended")

// Concurrent returns a Draw that any number of goroutines can use at once, while
// they record the same frame and the frame's own goroutine uses d. They must have
// finished before the frame ends. It does not see a layout that the engine itself
// has given the image from [Manager.Image].
func (d Draw) Concurrent() Draw { return Draw{m: d.m, stamp: d.stamp} }

func (d Draw) isOpen() bool { return d.m != nil && d.m.stamp.Load() == d.stamp }

// BindlessIndex returns the slot to sample a texture through in this frame,
// and marks it used. Until the texture is resident and has a slot, it asks for
// both and returns the texture's fallback, which is [FallbackSlot] unless its
// [Options] choose another. So it does for a stale ID, an integer format, and a
// render target that is being drawn to. The request lapses when the lookups stop.
func (d Draw) BindlessIndex(id ID) uint32 { return d.lookUp(id, Draw.firstLookup) }

// lookUp takes its slow path as a parameter, which the compiler counts as so
// much cheaper than a call that BindlessIndex inlines.
func (d Draw) lookUp(id ID, slow func(Draw, ID) uint32) uint32 {
	if c := d.cache; c != nil && c.Stamp == d.stamp && uint(uint32(id)) < uint(len(c.Cells)) {
		if cell := &c.Cells[uint32(id)]; cell.ID == uint64(id) {
			cell.Seen = true
			return cell.Slot
		}
	}
	return slow(d, id)
}

func (d Draw) firstLookup(id ID) uint32 { return d.slot(id, demand.Unsized, 0) }

// BindlessIndexAt is BindlessIndex for a texture that needs only size texels
// along its longer side. With streaming it holds the level that covers the
// largest size that it was lately looked up at.
func (d Draw) BindlessIndexAt(id ID, size int) uint32 { return d.slot(id, 0, max(sideOf(size), 1)) }

func (d Draw) slot(id ID, mark demand.Mark, side uint32) uint32 {
	if !d.isOpen() {
		return FallbackSlot
	}
	line, a := d.mark(id, demand.BySlot|mark, side)
	board, index := &d.m.demand.Board, handle.Index(uint64(id))
	switch {
	case !a.Ready || a.Slot == 0:
		d.miss(id, line)
		return uint32(a.Fallback)
	case mark == demand.Unsized && d.cache != nil && int(index) < len(d.cache.Cells):
		board.Mark(line, index, demand.Cached, 0)
		d.cache.Join(uint64(id), a.Slot)
	case mark == demand.Unsized:
		board.Mark(line, index, demand.BySlot|demand.Unsized|demand.Hit, 0)
	}
	return a.Slot
}

// mark notes a lookup, and returns its answer. The line is nil for a stale ID.
func (d Draw) mark(id ID, mark demand.Mark, side uint32) (line *demand.Line, a demand.Answer) {
	board := &d.m.demand.Board
	if line = board.Find(uint64(id)); line == nil {
		return nil, a
	}
	board.Mark(line, handle.Index(uint64(id)), mark, side)
	if a = line.Answer(); a.Ready && !a.IsGuest && d.cache != nil {
		image, _ := line.Image()
		a.Ready = d.m.gpu.isReadable(vma.Image(image)) // the engine may have changed its layout
	}
	return line, a
}

func (d Draw) miss(id ID, line *demand.Line) {
	if d.m.fallbacks.Add(1); line != nil {
		d.m.demand.Board.Mark(line, handle.Index(uint64(id)), demand.Missed, 0)
	}
}

// isReadable belongs to the loop's goroutine.
func (g *device) isReadable(image vma.Image) bool {
	use := g.loop.ImageUse(image)
	return use != 0 && use&^(frame.AnyShader|frame.RayTracingShader) == 0
}

// BindlessSet returns this frame's bindless descriptor set, or null without a table.
// Bind it afresh in each frame.
func (d Draw) BindlessSet() vk.DescriptorSet {
	if !d.isOpen() {
		return vk.NullDescriptorSet
	}
	return cshim.As[vk.DescriptorSet](d.m.textures.table.set)
}

// Descriptor is a texture for a push descriptor or a set of the engine's own.
// Its layout is vk.ImageLayoutShaderReadOnlyOptimal, or for an image from
// [Manager.RegisterImage] that of its use.
type Descriptor struct {
	View    vk.ImageView
	Sampler vk.Sampler
	// Fallback says that View is the fallback and not the texture.
	Fallback bool
}

// Descriptor is BindlessIndex without the table. kind is the view type that
// the shader expects; a texture of another type gives the fallback of that one.
// The fallback has a float format, so test Fallback before binding it to an
// integer sampler. A stale or zero ID gives a valid fallback beside its error.
// With streaming the view changes as levels come and go, so ask in each frame.
//
// Samplers are cached by their description, whose Name is ignored. A format
// that the device cannot filter gets the nearest texel instead.
func (d Draw) Descriptor(id ID, kind vma.ImageType, sampling vma.SamplerDesc) (Descriptor, error) {
	return d.descriptor(id, demand.Whole, 0, kind, &sampling)
}

// DescriptorAt is Descriptor at a size, as [Draw.BindlessIndexAt] takes it.
func (d Draw) DescriptorAt(id ID, size int, kind vma.ImageType, sampling vma.SamplerDesc) (Descriptor, error) {
	return d.descriptor(id, 0, max(sideOf(size), 1), kind, &sampling)
}

func (d Draw) descriptor(id ID, mark demand.Mark, side uint32, kind vma.ImageType, sampling *vma.SamplerDesc) (Descriptor, error) {
	if !d.isOpen() {
		return Descriptor{}, opError("descriptor", errEnded)
	}
	line, a := d.mark(id, demand.ByView|mark, side)
	ready := a.Ready && vma.ImageType(a.Kind) == kind
	if !ready {
		d.miss(id, line)
	} else if !a.Filters {
		sampling.MagFilter, sampling.MinFilter, sampling.MipFilter, sampling.Anisotropy = vma.Nearest, vma.Nearest, vma.Nearest, 0
	}
	found, err := d.m.gpu.builtIn(uint32(a.Fallback), kind, sampling, !ready)
	switch found.Fallback = err == nil && !ready; {
	case line == nil:
		err = errStaleDescriptor
	case err != nil:
		status, _ := d.m.Status(id)
		err = namedError("descriptor of", status.Name, err)
	case ready:
		line.Lend()
		_, view := line.Image()
		found.View = cshim.As[vk.ImageView](view)
	}
	return found, err
}

// errStaleDescriptor is made once, since a draw without a texture is no rare thing.
var errStaleDescriptor = opError("descriptor", vma.ErrStale)

// BuiltIn is [Manager.BuiltIn].
func (d Draw) BuiltIn(slot uint32, kind vma.ImageType, sampling vma.SamplerDesc) (Descriptor, error) {
	if !d.isOpen() {
		return Descriptor{}, opError("built-in", errEnded)
	}
	found, err := d.m.gpu.builtIn(slot, kind, &sampling, true)
	return found, opError("built-in", err)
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
