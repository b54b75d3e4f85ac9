package texture_test

import (
	"errors"
	"flag"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// These are defaults, which the command line overrides.
func init() {
	for name, value := range map[string]string{
		"rapid.seed": "1", "rapid.checks": "60", "rapid.steps": "120", "rapid.shrinktime": "10s", "rapid.nofailfile": "true",
	} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

const (
	modelSlots  = 4
	modelFrames = 3
	modelBudget = 48 * kib
)

// halves is the colour of a texture's left and right half.
type halves [2]rgba

// modelTexture is what a texture must show, if it shows anything.
type modelTexture struct {
	id         texture.ID
	side       int
	hasSource  bool
	hasPixels  bool
	source     halves
	latest     halves // after all updates
	shown      halves // after those that the open frame has applied
	pinned     bool
	storedSlot uint32
}

type expectation struct {
	shot shot
	want []rgba
}

// model takes random steps on a manager with too few slots, too few bytes and
// too little staging.
type model struct {
	*rig
	textures       []*modelTexture
	open           *open
	recorded, sent []expectation
	colors         int
	hits, misses   int
}

// rapidTB has the helpers fail one random run, so that rapid can shrink it.
type rapidTB struct {
	testing.TB
	run *rapid.T
}

func (t rapidTB) Fatal(args ...any)                 { t.run.Fatal(args...) }
func (t rapidTB) Fatalf(format string, args ...any) { t.run.Fatalf(format, args...) }

func (m *model) newColor() rgba {
	m.colors++
	return shade(m.colors)
}

// with makes a step on a random texture, which it registers if there is none.
func (m *model) with(step func(*rapid.T, *modelTexture)) func(*rapid.T) {
	return func(t *rapid.T) {
		if len(m.textures) == 0 {
			m.add(t)
		}
		step(t, m.textures[rapid.IntRange(0, len(m.textures)-1).Draw(t, "texture")])
	}
}

func (m *model) add(t *rapid.T) {
	c := m.newColor()
	tex := &modelTexture{side: rapid.SampledFrom([]int{2, 16, 32, 48}).Draw(t, "side"), source: halves{c, c}}
	bitmap := solid(tex.side, tex.side, c)
	source := []texture.Source{bitmap, texture.GenerateMips(bitmap), texture.Slow(bitmap), nil}[rapid.IntRange(0, 3).Draw(t, "source")]
	tex.id, tex.hasSource = m.register("modelled", source), source != nil
	tex.forget()
	m.textures = append(m.textures, tex)
}

func (tex *modelTexture) forget() { tex.latest, tex.hasPixels = tex.source, tex.hasSource }

func (m *model) update(t *rapid.T, tex *modelTexture) {
	c, width, latest := m.newColor(), tex.side, tex.latest
	if latest[0] = c; rapid.Bool().Draw(t, "left half only") && tex.hasPixels {
		width /= 2
	} else {
		latest[1] = c
	}
	// A reduced texture may have no room for all its levels.
	if err := m.Update(tex.id, 0, 0, *solid(width, tex.side, c)); !errors.Is(err, vma.ErrOutOfMemory) || m.status(tex.id).Level == 0 {
		m.check(err)
		tex.latest, tex.hasPixels = latest, true
	}
}

func (m *model) delete(_ *rapid.T, tex *modelTexture) {
	if err := m.Delete(tex.id); tex.pinned {
		gputest.WantError(m.t, err, vma.ErrInUse)
	} else {
		m.check(err)
		tex.forget()
	}
}

// reload is only for a texture whose picture it does not change.
func (m *model) reload(_ *rapid.T, tex *modelTexture) {
	if tex.hasSource && tex.latest == tex.source {
		m.check(m.Reload(tex.id))
	}
}

func (m *model) release(_ *rapid.T, tex *modelTexture) {
	m.check(m.Release(tex.id))
	m.textures = slices.DeleteFunc(m.textures, func(other *modelTexture) bool { return other == tex })
}

func (m *model) togglePin(_ *rapid.T, tex *modelTexture) {
	if tex.pinned, tex.storedSlot = !tex.pinned, 0; tex.pinned {
		m.check(m.Pin(tex.id))
	} else {
		m.check(m.Unpin(tex.id))
	}
}

func (m *model) showUpdates() {
	for _, tex := range m.textures {
		tex.shown = tex.latest
	}
}

// current returns the open frame, which it begins if need be.
func (m *model) current() open {
	if m.open == nil {
		for m.GPU.Held() >= modelFrames {
			m.GPU.Step()
		}
		f := m.begin()
		m.open = &f
		m.showUpdates()
	}
	return *m.open
}

func (m *model) end(submit bool) {
	if f := m.current(); submit {
		f.submit()
		m.sent = append(m.sent, m.recorded...)
	} else {
		f.abandon()
	}
	m.open, m.recorded = nil, nil
}

// drawOne draws both halves, and reports whether they will show the texture.
func (m *model) drawOne(tex *modelTexture, bindless bool) (hit bool) {
	f := m.current()
	var s shot
	switch {
	case !bindless || m.Stats().Slots == 0:
		d := f.descriptor(tex.id, nearest)
		s, hit = f.probeBound(d, at(0, 0.25), at(0, 0.75)), !d.Fallback
	case tex.storedSlot != 0:
		s, hit = f.probe(at(tex.storedSlot, 0), at(tex.storedSlot, 1)), m.status(tex.id).State == texture.Resident
	default:
		slot := f.BindlessIndex(tex.id)
		s, hit = f.probe(at(slot, 0), at(slot, 1)), slot != texture.FallbackSlot
	}
	want := halves{fallback, fallback}
	if status := m.status(tex.id); hit && tex.shown != tex.source && (status.Level > 0 || status.Cause != texture.NoCause) {
		return false // its updates may wait for its finest level, or for a reload
	} else if hit {
		want = tex.shown
		m.hits++
	} else {
		m.misses++
	}
	m.recorded = append(m.recorded, expectation{s, want[:]})
	return hit
}

// scene draws a run of neighbours for a few frames, and leaves the last one open.
func (m *model) scene(t *rapid.T, first *modelTexture) {
	run := m.textures[slices.Index(m.textures, first):]
	run = run[:min(len(run), rapid.IntRange(1, modelSlots+1).Draw(t, "textures"))]
	bindless := rapid.IntRange(0, 3).Draw(t, "path") < 3
	for n := range rapid.IntRange(1, 3).Draw(t, "frames") {
		if n > 0 {
			m.end(true)
		}
		for _, tex := range run {
			m.drawOne(tex, bindless)
		}
	}
}

func (m *model) invariants(*rapid.T) {
	var bytes uint64
	owners := map[uint32]bool{}
	for _, tex := range m.textures {
		s := m.status(tex.id)
		m.check(s.Reason)
		bytes += s.Bytes
		if s.Slot != 0 && owners[s.Slot] || tex.storedSlot != 0 && tex.storedSlot != s.Slot {
			m.t.Fatalf("slot %d is shared, or is not the pinned %d", s.Slot, tex.storedSlot)
		}
		if owners[s.Slot] = true; tex.pinned {
			tex.storedSlot = s.Slot
		}
	}
	// Beyond the images that show, there are those on their way in and out.
	s := m.Stats()
	if total := s.Bytes; total < bytes || total > bytes && m.Loop.Waiting() == 0 && s.Changing == 0 && m.open == nil {
		m.t.Fatalf("the textures have %d bytes, and the manager counts %d", bytes, total)
	}
}

func (m *model) steps() map[string]func(*rapid.T) {
	return map[string]func(*rapid.T){
		"":         m.invariants,
		"register": m.add,
		"register more": func(t *rapid.T) {
			m.add(t)
			m.add(t)
		},
		"draw":       m.with(m.scene),
		"draw again": m.with(m.scene),
		"update":     m.with(m.update),
		"delete":     m.with(m.delete),
		"release":    m.with(m.release),
		"pin":        m.with(m.togglePin),
		"reload":     m.with(m.reload),
		"limits": func(t *rapid.T) {
			m.check(m.SetMaxSize(rapid.SampledFrom([]int{0, 4, 16}).Draw(t, "largest size")))
			m.check(m.SetBudget(rapid.SampledFrom([]uint64{modelBudget, modelBudget / 3}).Draw(t, "budget")))
		},
		"frame":   func(*rapid.T) { m.end(true) },
		"abandon": func(*rapid.T) { m.end(false) },
		"apply updates": func(*rapid.T) {
			m.current().transfer(m.ApplyUpdates)
			m.showUpdates()
		},
		"preload": m.with(func(_ *rapid.T, tex *modelTexture) {
			m.end(true)
			m.resume()
			if err := m.Preload(m.t.Context(), tex.id); !errors.Is(err, vma.ErrOutOfMemory) {
				m.check(err)
			}
		}),
		"GPU": func(t *rapid.T) {
			[]func(){m.hold, m.hold, func() { m.GPU.Step() }, m.resume}[rapid.IntRange(0, 3).Draw(t, "hold, step or resume")]()
		},
	}
}

// finish checks that every texture can still be shown, what all the draws
// sampled, and that nothing is left.
func (m *model) finish() {
	m.end(true)
	m.resume()
	m.check(m.SetBudget(modelBudget))
	m.until("every texture has been drawn", func() bool {
		for _, tex := range slices.Clone(m.textures) {
			if !tex.hasPixels || m.drawOne(tex, true) {
				m.release(nil, tex)
			}
		}
		m.end(true)
		return len(m.textures) == 0 && m.Stats().Loading == 0
	})
	for _, e := range m.sent {
		e.shot.want(e.want...)
	}
	m.check(m.Loop.Drain(m.t.Context()))
	s := m.Stats()
	gputest.Equal(m.t, "bytes, slots and staging left",
		[]uint64{s.Bytes, uint64(max(s.Slots-builtInSlots, 0) - s.FreeSlots), m.Loop.Stats().Reserved.AllocationBytes}, []uint64{0, 0, 0})
}

// reset clears what a run has left, so that the next can share its device.
func (m *model) reset() {
	m.resume()
	if m.open != nil {
		m.end(false)
	}
	for len(m.textures) > 0 {
		m.release(nil, m.textures[0])
	}
	m.sent = nil
	m.Drain()
	m.gfx().boundSets.Reset()
}

func TestModel(t *testing.T) {
	for name, profile := range map[string]simgpu.Profile{
		"table": simgpu.Lavapipe(), "no table": withoutIndexing(), "streaming": simgpu.Lavapipe(),
		"streaming on a transfer queue": simgpu.Lavapipe().WithTransferQueue(4),
	} {
		t.Run(name, func(t *testing.T) {
			m := &model{rig: newRig(t, setup{
				profile: profile, memory: vma.Config{BlockSize: 32 * kib},
				frames:   frame.Config{FramesInFlight: modelFrames, StagingSize: 6 * kib},
				textures: texture.Config{Slots: builtInSlots + modelSlots, Budget: modelBudget, Streaming: strings.HasPrefix(name, "streaming"), Feedback: strings.HasPrefix(name, "streaming")},
			})}
			m.gfx()
			m.Loop.Defragment(16 * kib)
			rapid.Check(t, func(run *rapid.T) {
				m.t = rapidTB{t, run}
				defer func() {
					m.t = t
					m.reset()
				}()
				run.Repeat(m.steps())
				m.finish()
			})
			evictions, moved := m.Stats().Evictions, m.Loop.Stats().MovedBytes
			t.Logf("%d draws of a texture, %d of the fallback, %d evictions, %d bytes moved", m.hits, m.misses, evictions, moved)
			if m.hits == 0 || m.misses == 0 || evictions == 0 || moved == 0 {
				t.Error("the runs were too tame to prove anything")
			}
		})
	}
}
