package texture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/backoff"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/internal/demand"
	"github.com/vkdepot/vkdepot/texture/internal/load"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
	"github.com/vkdepot/vkdepot/vma"
)

// Config sizes a manager. Each zero field takes its default.
type Config struct {
	// Slots is the size of the bindless table, the four built-in slots
	// included. It is at most a fifth of vma.Limits.MaxBindlessImages, since each
	// view type has its own array. The default is 1024, or on a small device what
	// leaves the engine some images of its own.
	Slots int
	// Budget is the bytes of texture to keep. By default it is half of the
	// heap's budget, or as much as other memory leaves of that, but never
	// nothing. Only what Update or CreateTarget creates goes past it, and a
	// reload that has no room beside its old image. Without Streaming so do
	// Preload and a texture larger than the whole budget.
	Budget uint64
	// Workers is how many goroutines read slow sources; by default one for
	// each CPU, from 2 up to 4.
	Workers int
	// LoadMemory bounds the decoded size of the slow sources that are being
	// read at once. A larger one is read alone. The default is 256 MiB, of
	// which no source counts for more than 96.
	LoadMemory uint64
	// Logger gets each kind of event, and each reason for a delay, once for each
	// texture. Nil logs nothing. It must not call the manager.
	Logger *slog.Logger

	// Streaming has a texture with a mip chain show its small levels first, and
	// hold only the levels that it needs and the budget allows.
	Streaming bool
	// Feedback has shaders that sample through vkdepot_sample_2d and its kin
	// report the levels that they want. It does nothing without the table or
	// the feature vma.FragmentStores.
	Feedback bool
	// MaxSize is the first value of [Manager.SetMaxSize].
	MaxSize int

	// Anisotropy is that of the table's two linear samplers. It is cut down to what
	// the device has, so 16 is safe everywhere.
	Anisotropy float32
	// Samplers replaces each of the table's samplers for which it is not zero. The
	// first five are otherwise those that the GLSL include names, and the rest are
	// as the first.
	Samplers [8]vma.SamplerDesc
}

// Manager holds the textures, render targets and movies of a loop.
//
// It belongs to the goroutine that runs the loop, except for Register, Queue, Pin,
// Status, Stats and All, which are safe on any. It gives up idle textures and
// streamed levels when the allocator is short, whoever asks for the memory.
type Manager struct {
	stamp atomic.Uint64 // changes as each frame begins and ends

	// Lookups use these, and take no lock.
	gpu       *device
	demand    *demand.Tracker
	fallbacks atomic.Uint64

	mu       sync.Mutex // guards all below; it is not held in a wait, a callback, an allocation or a large copy
	config   Config
	textures *residency
	updates  updates
	targets  targets
	guests   guests
	movies   movies
	budget   budget
	pause    backoff.Pause // of recall

	open      frame.Frame
	frames    uint64 // the loop's count of frames, if the manager has seen each
	listening bool   // whether ended is hooked to the open submission
	closed    bool
	freed     bool // which can take a second Close

	onEnd func(submitted bool) // a method value, made once because making one allocates
}

// managerLock is the manager's lock as its parts know it. They are called under it.
type managerLock struct{ *sync.Mutex }

// outside runs do without the lock. That is for all that allocates memory, whose
// shortage comes back to the manager for relief, and for all that can take long.
// Meanwhile textures can be registered and requested, and idle ones evicted.
func (l managerLock) outside(do func()) {
	l.Unlock()
	defer l.Lock()
	do()
}

// New starts a manager, and uploads the built-in textures in an immediate
// scope. Close it before the loop.
func New(loop *frame.Loop, config Config) (*Manager, error) {
	if loop == nil {
		return nil, opError("new manager", fault.Invalid("the loop is nil"))
	}
	if !(config.Anisotropy >= 0) {
		return nil, opError("new manager", fault.Invalid("the anisotropy %g is not zero or more", config.Anisotropy))
	}
	if config.Slots < 0 || config.Workers < 0 || config.MaxSize < 0 {
		return nil, opError("new manager", fault.Invalid("the count of slots or workers, or the largest size, is negative"))
	}
	config.Workers = cmp.Or(config.Workers, min(max(runtime.GOMAXPROCS(0), 2), 4))
	if err := cmp.Or(loop.Err(), checkNotBusy(loop)); err != nil {
		return nil, opError("new manager", err)
	}
	gpu, err := openDevice(loop)
	if err != nil {
		return nil, opError("new manager", err)
	}
	m := &Manager{gpu: gpu, config: config, budget: budget{fixed: config.Budget}}
	m.stamp.Store(1)
	m.onEnd = m.ended
	m.textures = newResidency(gpu, managerLock{&m.mu}, config)
	if err = gpu.createBuiltIns(); err == nil {
		err = m.textures.table.create(config)
	}
	r := m.textures
	r.demand = demand.New(config.Streaming, r.table.feedback.IsOn(), r.wanted)
	r.plan.SetMaxSide(sideOf(config.MaxSize))
	r.loads.loader = load.New(loop, load.Config{
		Workers: config.Workers, Memory: config.LoadMemory, OffsetHint: gpu.shim.Limits.CopyOffsetAlignment, Sends: gpu.hasTransferQueue(),
	})
	m.movies, m.guests = movies{gpu: gpu, mu: r.mu}, guests{r: r, uses: map[ID]frame.Use{}}
	m.demand, m.updates, m.targets = r.demand, updates{r: r, described: map[uint32]Desc{}}, targets{r: r, views: map[ID][]vma.View{}}
	if err != nil {
		return nil, errors.Join(opError("new manager", err), m.Close())
	}
	m.followBudget(gpu.allocator.AppendBudgets(nil), true)
	r.relief.register(config.Streaming)
	return m, nil
}

// Close releases all that the manager holds through the loop's release queue. A
// second Close does nothing.
//
// It waits for the calls that workers are in, which write to the loop's memory.
// If one lasts past the loop's WaitLimit, the error wraps
// [context.DeadlineExceeded]: keep the loop open, and call Close again.
func (m *Manager) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.freed {
		return nil
	}
	if err := checkNotBusy(m.gpu.loop); err != nil {
		return opError("close", err)
	}
	m.closed = true
	m.demand.Cache.Stamp = m.stamp.Add(1)
	m.movies.removeAll()
	ctx, cancel := context.WithTimeout(context.Background(), m.gpu.loop.Config().WaitLimit)
	defer cancel()
	if err := m.textures.close(ctx); err != nil {
		return opError("close", fault.New(err, "%v: a worker is still in a call of a source", err))
	}
	m.freed = true
	m.movies.close()
	m.gpu.close()
	return nil
}

func checkNotBusy(loop *frame.Loop) error {
	if loop.Busy() {
		return fault.New(frame.ErrOrder, "not allowed in a transfer scope or a release callback")
	}
	return nil
}

// BeginFrame is called once, first thing in each frame. It takes in what was
// drawn and reported, makes room, uploads what is pending, applies the queued
// updates, assigns slots and brings the frame's descriptor set up to date. A
// texture that fails to load does not fail the frame; see [Manager.Status].
func (m *Manager) BeginFrame(f frame.Frame) (Draw, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.closed:
		return Draw{}, opError("begin frame", vma.ErrClosed)
	case f == m.open && f.IsOpen():
		return Draw{}, opError("begin frame", fault.New(frame.ErrOrder, "this frame has begun already"))
	}
	err := f.Transfer(func(t frame.Transfer) error {
		r, loop := m.textures, m.gpu.loop
		m.listen(t)
		m.open = f
		frames, _ := door.LoopTotals(loop)
		r.followMoves(f, frames != m.frames)
		m.guests.follow()
		m.recall(t, f.Budgets())
		m.frames = frames
		r.takeDemand(t, f.Index())
		m.followBudget(f.Budgets(), false)
		r.relief.follow()
		r.loads.round = load.Round{Transfer: t, Allowance: loop.Config().StagingSize, Reserve: m.movies.reserve(frames)}
		r.loads.run(plan.StandingSoft)
		m.updates.apply(t)
		r.table.begin(f.Index())
		return nil
	})
	if err != nil {
		return Draw{}, opError("begin frame", err)
	}
	cache := &m.demand.Cache
	cache.Grow(m.textures.indexes)
	cache.Stamp = m.stamp.Add(1)
	return Draw{m, cache.Stamp, cache}, nil
}

// listen has ended called when t's submission ends. It reports false if t is
// not live.
func (m *Manager) listen(t frame.Transfer) bool {
	hook := m.onEnd
	if m.listening {
		hook = nil
	}
	if t.OnEnd(hook) != nil {
		return false
	}
	m.listening = true
	return true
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

func (m *Manager) ended(submitted bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.listening = false
	if m.open != (frame.Frame{}) {
		m.open = frame.Frame{}
		m.demand.Cache.Stamp = m.stamp.Add(1)
		if m.textures.endFrame(submitted); submitted {
			m.frames++
			m.textures.loads.openMissing()
		}
	}
	m.textures.end(submitted)
	m.targets.end(submitted)
	m.movies.end(submitted)
	if m.gpu.endBuiltIns(submitted) {
		m.textures.table.sets.Renew()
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

// with runs do on a live texture under the lock, and names both in its error.
func (m *Manager) with(op string, id ID, do func(*texture) error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	tex := m.textures.find(id)
	if tex == nil {
		return m.missing(op)
	}
	name := tex.name
	return namedError(op, name, do(tex))
}
