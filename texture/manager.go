package texture

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"runtime"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/fifo"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/list"
	"github.com/vkdepot/vkdepot/vma"
)

// Config sizes a manager. Each zero field takes its default.
type Config struct {
	// Slots is the size of the bindless table, the four built-in slots
	// included. It is 1024 by default, and at most a fifth of
	// vma.Limits.MaxBindlessImages, since each view type has its own array.
	Slots int
	// Budget is the bytes of texture to keep. By default it is half of the
	// heap's budget, or as much as other memory leaves of that. Only what
	// Update or CreateTarget creates, Preload, and a texture larger than the
	// whole budget go past it.
	Budget uint64
	// Workers is how many goroutines read slow sources; by default one for
	// each CPU, up to 4.
	Workers int
	// LoadMemory bounds the decoded size of the slow sources that are being
	// read at once; the default is 256 MiB. A larger one is read alone.
	LoadMemory uint64
	// Logger gets each kind of event once for each texture. Nil logs nothing.
	Logger *slog.Logger
}

// Manager holds the textures, render targets and movies of a loop.
type Manager struct {
	stamp   uint64 // changes as each frame begins and ends
	working workingSet

	loop      *frame.Loop
	allocator *vma.Allocator
	shim      *cshim.Device
	config    Config

	textures handle.Table[texture]
	byImage  []*texture // by image index

	// A texture's state is the list that holds it; one in none is not loaded.
	pending  textureList // in the order of request
	blank    textureList // pending too: the image exists, and waits to be cleared
	idle     textureList // resident and evictable, least recently used first
	recent   textureList // resident, and idle once the GPU and a frame have done without it
	kept     textureList // resident and not evictable: pinned, written, or in the working set
	rejected textureList

	faces    map[ID][6]vma.View // of the render targets
	table    table
	builtIns builtIns
	samplers map[vma.SamplerDesc]sampler
	loader   loader
	updates  updateQueue
	movies   movies
	budget   budget
	retiring fifo.Queue[retirement]
	counters counters

	open      frame.Frame
	age       uint64     // submitted frames, from 2 so that zero is long ago
	frames    uint64     // the loop's count of frames, if the manager has seen each
	journal   []recorded // what the open submission does to textures
	listening bool       // whether ended is hooked to it
	closed    bool

	// Method values, made once because making one allocates.
	onEnd    func(submitted bool)
	onRetire func()
	samples  func(vk.Format) bool
}

type textureList = list.List[*texture]

// New starts a manager, and uploads the built-in textures in an immediate
// scope. Close it before the loop.
func New(loop *frame.Loop, config Config) (*Manager, error) {
	if loop == nil {
		return nil, opError("new manager", fault.Invalid("the loop is nil"))
	}
	if config.Slots < 0 || config.Workers < 0 {
		return nil, opError("new manager", fault.Invalid("the count of slots or workers is negative"))
	}
	config.Workers = cmp.Or(config.Workers, min(runtime.GOMAXPROCS(0), 4))
	config.LoadMemory = cmp.Or(config.LoadMemory, 256<<20)
	if err := cmp.Or(loop.Err(), checkNotBusy(loop)); err != nil {
		return nil, opError("new manager", err)
	}
	d := loop.Allocator().Device()
	shim, err := cshim.Open(d.GetInstanceProcAddr, d.Instance, d.PhysicalDevice, d.Device, d.APIVersion, d.Features.Has(vma.DebugUtils))
	if err != nil {
		return nil, opError("new manager", err)
	}
	m := &Manager{
		loop: loop, allocator: loop.Allocator(), shim: shim, config: config, stamp: 1, age: 2,
		faces: map[ID][6]vma.View{}, samplers: map[vma.SamplerDesc]sampler{}, updates: updateQueue{awaited: map[ID]Desc{}},
	}
	m.onEnd, m.onRetire = m.ended, m.retireNext
	m.samples = func(f vk.Format) bool { return m.formatHas(f, vk.FormatFeatureSampledImageBit) }
	if err = m.createBuiltIns(); err == nil {
		err = m.createTable()
	}
	if err != nil {
		return nil, errors.Join(opError("new manager", err), m.Close())
	}
	m.setLimit(m.allocator.AppendBudgets(nil))
	return m, nil
}

// Close waits for the calls that workers are in, and releases all that the
// manager holds through the loop's release queue. A second Close does nothing.
func (m *Manager) Close() error {
	if m.closed {
		return nil
	}
	if err := checkNotBusy(m.loop); err != nil {
		return opError("close", err)
	}
	for _, tex := range m.textures.All() {
		m.release(tex)
	}
	m.stopWorkers()
	m.closeMovies()
	m.closed = true
	m.stamp++
	m.loop.Defer(func() {
		m.shim.Destroy(cshim.TypeDescriptorPool, m.table.pool)
		m.shim.Destroy(cshim.TypeSetLayout, m.table.layout)
		m.shim.Close()
	})
	for _, s := range m.samplers {
		m.releaseOwned(s.handle)
	}
	for _, image := range m.builtIns.images {
		m.releaseOwned(image)
	}
	return nil
}

func checkNotBusy(loop *frame.Loop) error {
	if loop.Busy() {
		return fault.New(frame.ErrOrder, "not allowed in a transfer scope or a release callback")
	}
	return nil
}

// releaseOwned fails only for a resource that is gone already.
func (m *Manager) releaseOwned(r vma.Resource) { _ = m.loop.Release(r) }

// BeginFrame is called once, first thing in each frame. It evicts down to the
// budget, uploads what is pending, applies the queued updates, assigns slots
// and brings the frame's descriptor set up to date. A texture that fails to
// load does not fail the frame; see [Manager.Status].
func (m *Manager) BeginFrame(f frame.Frame) (Draw, error) {
	switch {
	case m.closed:
		return Draw{}, opError("begin frame", vma.ErrClosed)
	case f == m.open && f.IsOpen():
		return Draw{}, opError("begin frame", fault.New(frame.ErrOrder, "this frame has begun already"))
	}
	err := f.Transfer(func(t frame.Transfer) error {
		m.listen(t)
		m.open = f
		m.stamp++
		m.followMoves(f)
		m.setLimit(f.Budgets())
		m.findIdle()
		m.evictTo(m.budget.limit)
		m.pump(t)
		m.applyUpdates(t)
		m.assignSlots()
		m.syncSet(f.Index())
		return nil
	})
	if err != nil {
		return Draw{}, opError("begin frame", err)
	}
	return Draw{m, m.stamp}, nil
}

// followMoves takes up the views of the images that defragmentation has moved.
func (m *Manager) followMoves(f frame.Frame) {
	if frames := m.loop.Stats().Frames; frames != m.frames {
		// A frame went by without BeginFrame, and could have moved any of them.
		m.frames = frames
		for _, tex := range m.byImage {
			m.refreshView(tex)
		}
		return
	}
	_, moved := f.Moved()
	for _, image := range moved {
		if i := int(handle.Index(uint64(image))); i < len(m.byImage) && m.byImage[i] != nil && m.byImage[i].image == image {
			m.refreshView(m.byImage[i])
		}
	}
}

func (m *Manager) refreshView(tex *texture) {
	if tex == nil {
		return
	}
	if info, err := m.allocator.Image(tex.image); err == nil {
		if tex.view = cshim.Raw(info.View); m.isResident(tex) {
			m.table.set(tex.slot, tex.view, tex.kind)
		}
	}
}

func opError(op string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("texture: %s: %w", op, err)
}

func namedError(op, name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("texture: %s %q: %w", op, name, err)
}

// checkNew holds for everything that is registered or created.
func (m *Manager) checkNew(name string) error {
	if m.closed {
		return vma.ErrClosed
	}
	if name == "" {
		return fault.Invalid("the name is empty")
	}
	return nil
}

// missing explains why a handle was not found.
func (m *Manager) missing(op string) error {
	if m.closed {
		return opError(op, vma.ErrClosed)
	}
	return opError(op, vma.ErrStale)
}
