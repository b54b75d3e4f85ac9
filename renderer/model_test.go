package renderer_test

import (
	"bytes"
	"flag"
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
)

// modelBuffer is what a managed buffer should hold.
type modelBuffer struct {
	handle renderer.Buffer
	kind   renderer.BufferType
	hint   renderer.Hint
	data   []byte
	known  []byte // 0xFF for each byte that has been written
	// inPlace are the draws that a write in place would reach.
	inPlace []*modelDraw
}

type modelDraw struct {
	serial      frame.Serial // zero unless its frame was submitted
	want, known []byte
	seen        func() []byte
}

func (b *modelBuffer) reset(size int) {
	b.data, b.known, b.inPlace = make([]byte, size), make([]byte, size), nil
}

func (b *modelBuffer) write(offset int, data []byte) {
	copy(b.data[offset:], data)
	copy(b.known[offset:], bytes.Repeat([]byte{0xFF}, len(data)))
}

// model changes buffers at random while the GPU is held and stepped at random.
type model struct {
	*probe
	all        []*modelBuffer
	f          renderer.Frame
	open, sent []*modelDraw
	seed       int
}

func (m *model) pattern(size int) []byte {
	m.seed++
	return Pattern(size, m.seed)
}

func (m *model) pick(t *rapid.T) *modelBuffer {
	return m.all[rapid.IntRange(0, len(m.all)-1).Draw(t, "buffer")]
}

func size(t *rapid.T) int { return 16 * rapid.IntRange(0, 8).Draw(t, "size") }

func must(t *rapid.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (m *model) newBuffer(t *rapid.T) *modelBuffer {
	b := &modelBuffer{
		kind: rapid.SampledFrom([]renderer.BufferType{renderer.Vertex, renderer.Uniform}).Draw(t, "type"),
		hint: renderer.Hint(rapid.IntRange(0, 3).Draw(t, "hint")),
	}
	b.handle = m.create(b.kind, b.hint, nil)
	return b
}

func (m *model) recreate(t *rapid.T) {
	b := m.pick(t)
	must(t, m.buffers.Release(b.handle))
	*b = *m.newBuffer(t)
}

func (m *model) update(t *rapid.T) {
	b, data := m.pick(t), m.pattern(size(t))
	must(t, m.buffers.Update(b.handle, data))
	b.reset(len(data))
	b.write(0, data)
}

func (m *model) updateAt(t *rapid.T) {
	b := m.pick(t)
	offset := rapid.IntRange(0, len(b.data)).Draw(t, "offset")
	data := m.pattern(rapid.IntRange(0, len(b.data)-offset).Draw(t, "length"))
	must(t, m.buffers.UpdateAt(b.handle, uint64(offset), data))
	m.wroteInPlace(b, offset, data)
}

// wroteInPlace also changes what the draws that have not run will see of a
// PersistentMapping.
func (m *model) wroteInPlace(b *modelBuffer, offset int, data []byte) {
	b.write(offset, data)
	completed := m.Loop.Submitted() - frame.Serial(m.GPU.Held())
	for _, d := range b.inPlace {
		if d.serial == 0 || d.serial > completed {
			copy(d.want[offset:], data)
		}
	}
}

func (m *model) resize(t *rapid.T) {
	b, n := m.pick(t), size(t)
	must(t, m.buffers.Resize(b.handle, uint64(n)))
	if old := *b; n != len(old.data) {
		if b.reset(n); b.hint != renderer.PersistentMapping {
			copy(b.data, old.data)
			copy(b.known, old.known)
		}
	}
}

func (m *model) fillMapping(t *rapid.T) {
	if b := m.pick(t); b.hint != renderer.Static && len(b.data) > 0 {
		mapping, err := m.buffers.Map(b.handle)
		must(t, err)
		data := m.pattern(len(b.data))
		copy(mapping, data)
		m.wroteInPlace(b, 0, data)
	}
}

func (m *model) draw(t *rapid.T) {
	if !m.f.IsOpen() {
		for m.GPU.Held() >= m.Loop.Config().FramesInFlight {
			m.GPU.Step()
		}
		m.f = m.begin()
	}
	if b := m.pick(t); len(b.data) > 0 {
		d := &modelDraw{want: bytes.Clone(b.data), known: bytes.Clone(b.known), seen: m.read(m.f, b.handle, b.kind)}
		if m.open = append(m.open, d); b.hint == renderer.PersistentMapping {
			b.inPlace = append(b.inPlace, d)
		}
	}
}

func (m *model) endFrame(t *rapid.T) {
	if !m.f.IsOpen() {
		return
	}
	if rapid.IntRange(0, 4).Draw(t, "abandon") == 4 {
		must(t, m.Renderer.Abandon(m.f))
	} else {
		serial := m.submit(m.f)
		for _, d := range m.open {
			d.serial, m.sent = serial, append(m.sent, d)
		}
	}
	m.open = nil
}

func (m *model) step(t *rapid.T) {
	m.GPU.Step()
	must(t, m.Loop.Collect())
}

// reset leaves the renderer idle and empty, also after a run that failed.
func (m *model) reset() {
	if m.f.IsOpen() {
		Check(m.t, m.Renderer.Abandon(m.f))
	}
	for _, b := range m.all {
		_ = m.buffers.Release(b.handle) // a run can stop between deleting one and replacing it
	}
	m.GPU.Resume()
	m.Drain()
	m.all, m.used = nil, 0
	for _, reader := range m.readers {
		reader.sets.Reset()
	}
}

func TestDrawsSeeTheModel(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "400", "rapid.steps": "80", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			Check(t, flag.Set(name, value))
		}
	}
	p := newProbe(newRig(t, discrete(), inFlight(3)))
	rapid.Check(t, func(t *rapid.T) {
		m := &model{probe: p}
		defer m.reset()
		m.all = append(m.all, m.newBuffer(t), m.newBuffer(t))
		m.GPU.Hold()
		t.Repeat(map[string]func(*rapid.T){
			"update": m.update, "update at": m.updateAt, "update at again": m.updateAt, "resize": m.resize, "map": m.fillMapping,
			"recreate": m.recreate, "draw": m.draw, "draw again": m.draw, "draw more": m.draw,
			"end frame": m.endFrame, "end frame again": m.endFrame, "step": m.step,
		})
		m.endFrame(t)
		m.reset()
		for i, d := range m.sent {
			seen := d.seen()
			for at, known := range d.known {
				if seen[at]&known != d.want[at]&known {
					t.Fatalf("draw %d, in serial %d, differs at byte %d:\n got %x\nwant %x", i, d.serial, at, seen, d.want)
				}
			}
		}
		if n := m.ranges(); n != 0 {
			t.Fatalf("%d ranges outlast their buffers", n)
		}
	})
}
