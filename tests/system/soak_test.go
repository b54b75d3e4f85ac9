package system

import (
	"errors"
	"flag"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

var (
	soakFrames = flag.Int("soak.frames", 3000, "frames in the long run")
	soakSeed   = flag.Uint64("soak.seed", 1, "seed of the long run")
)

// The first third of the run is warm-up. The last third may need little more
// memory than the second did.
func TestSoak(t *testing.T) {
	growRuntime()
	w := newWorld(t)
	var thirds [3][]footprint
	for n := range *soakFrames {
		for w.Loop.Stats().Frames == uint64(n) { // some fail, and some are abandoned
			w.step()
		}
		if n%(*soakFrames/60+1) == 0 {
			third := &thirds[3*n / *soakFrames]
			*third = append(*third, w.footprint())
		}
	}
	w.loaders.stop()
	w.GPU.ClearFailures()
	w.Drain()
	w.compare()

	textures, frames := w.Renderer.Textures().Stats(), w.Loop.Stats()
	counts := map[string]uint64{
		"pixels checked": w.checked, "of them textured": w.textured, "failures met": w.failures, "frames abandoned": w.abandoned,
		"uploads": textures.Uploads, "evictions": textures.Evictions, "bytes defragmented": frames.MovedBytes,
		"frames of a reduced texture": w.reduced, "assets from loaders": w.loaded, "frames with memory spilled": w.spilled,
		"shortages": w.shortages.Load(), "times over budget": w.overBudget.Load(), "transfers": uint64(w.GPU.Transfers()),
	}
	warm, last := typical(thirds[1]), typical(thirds[2])
	t.Logf("%d frames submitted: %v\nsecond third: %v\nlast third:   %v", frames.Frames, counts, warm, last)
	for what, count := range counts {
		if count == 0 {
			t.Errorf("no %s", what)
		}
	}
	if last.device > warm.device+warm.device/8 {
		t.Error("device memory grew")
	}
	if last.heap > warm.heap+512<<10 {
		t.Error("the heap grew")
	}
	if last.resident > warm.resident+warm.resident/8 && !detectsRaces() {
		t.Error("the resident set grew")
	}
}

// world is a scene in which everything has one colour that the test knows.
type world struct {
	*gputest.Rig
	t     *testing.T
	rand  *rand.Rand
	probe probe

	managed  [200]colored[renderer.Buffer]
	raw      [200]colored[vma.Buffer]
	textures [400]colored[texture.ID] // the first hundred are made by updates
	movie    texture.MovieID
	camera   int
	loaders  *loaders
	assets   [16]asset
	inFlight []expectation

	pictureBytes [400]int // of the heap, for each texture's source

	checked, textured, failures, abandoned, reduced, loaded, spilled uint64
	shortages, overBudget                                            atomic.Uint64
}

type colored[H renderer.Buffer | vma.Buffer | texture.ID] struct {
	handle H
	color  rgba
}

type expectation struct {
	read *frame.Readback
	want []byte
}

func newWorld(t *testing.T) *world {
	r := gputest.Renderer(t, simgpu.Named("nvidia-no-rebar").WithTransferQueue(8), renderer.Config{
		Memory:   vma.Config{BlockSize: 1 << 20},
		Frames:   frame.Config{StagingSize: 64 << 10, UploadSize: 256 << 10},
		Textures: texture.Config{Slots: 48, Budget: 2 << 20, Streaming: true, Feedback: true},
	})
	w := &world{Rig: r, t: t, rand: rand.New(rand.NewPCG(*soakSeed, 0)), probe: probe{r: r.Renderer}}
	gputest.Check(t, w.probe.create())
	r.Loop.Defragment(256 << 10)
	t.Cleanup(func() {
		for _, b := range w.raw {
			_ = r.Loop.Release(b.handle) // some are zero
		}
		for _, a := range w.assets {
			_ = r.Loop.Release(a.resource())
		}
		r.Loop.Defer(w.probe.close)
	})
	r.Allocator.AddRelief(vma.RankCaches, func(vma.Shortage) bool { w.shortages.Add(1); return false })
	r.Allocator.OnOverBudget(func(int, vma.Budget) { w.overBudget.Add(1) })
	w.loaders = startLoaders(t, r.Renderer, 2, 64<<10)
	return w
}

// ok reports whether an operation took effect. Only injected failures are allowed.
func (w *world) ok(err error) bool {
	w.t.Helper()
	if errors.Is(err, vma.ErrOutOfMemory) {
		w.failures++
		return false
	}
	gputest.Check(w.t, err)
	return true
}

func (w *world) oneIn(n int) bool { return w.rand.IntN(n) == 0 }

func (w *world) color() rgba {
	return rgba{byte(w.rand.Uint32()) | 1, byte(w.rand.Uint32()), byte(w.rand.Uint32()), 255}
}

var fallible = []string{"vkAllocateMemory", "vkCreateBuffer", "vkCreateImage", "vkCreateImageView", "vkBeginCommandBuffer", "vkQueueSubmit2"}

func (w *world) step() {
	if w.oneIn(40) {
		w.GPU.ClearFailures()
		w.GPU.FailFrom(fallible[0], 1, vk.ErrorOutOfDeviceMemory)
	} else if w.oneIn(10) {
		w.GPU.ClearFailures()
		w.GPU.FailNth(fallible[w.rand.IntN(len(fallible))], 1+w.rand.IntN(3), vk.ErrorOutOfDeviceMemory)
	}
	w.changeBuffers()
	w.changeTexture()
	w.changeRest()
	w.moveBudget()

	f, err := w.Renderer.BeginFrame(w.t.Context())
	if !w.ok(err) {
		return
	}
	w.changeBuffers()
	w.ok(f.Transfer(func(t frame.Transfer) (err error) {
		if plane := (texture.Plane{Samples: make([]byte, 64*64)}); w.movie != 0 {
			_, err = w.Renderer.Textures().UpdateMovie(t, w.movie, texture.Picture{Y: plane, U: plane, V: plane})
		}
		return errors.Join(err, w.Renderer.Screen().Attach(t), w.Renderer.Screen().Sample(t))
	}))
	expected := []expectation{w.readAsset(f), w.draw(f)}
	w.changeBuffers() // which the draws must not see
	if w.oneIn(50) {
		w.abandoned++
		gputest.Check(w.t, w.Renderer.Abandon(f))
	} else if w.ok(gputest.Err(w.Renderer.Submit(f))) {
		w.inFlight = append(w.inFlight, slices.DeleteFunc(expected, func(e expectation) bool { return e.read == nil })...)
	}
	w.compare()
}

func (w *world) changeBuffers() {
	buffers, c := w.Renderer.Buffers(), w.color()
	i := w.rand.IntN(len(w.managed))
	m, hint := &w.managed[i], renderer.Hint(i%4)
	switch {
	case m.handle == 0:
		m.handle = gputest.Must(buffers.Create("managed", renderer.Vertex, hint))(w.t)
	case w.oneIn(20):
		gputest.Check(w.t, buffers.Release(m.handle))
		*m = colored[renderer.Buffer]{}
	case m.color == rgba{} || hint == renderer.PersistentMapping || w.oneIn(2):
		if w.ok(buffers.Update(m.handle, append(c[:], make([]byte, w.rand.IntN(8000))...))) {
			m.color = c
		}
	case w.oneIn(2):
		w.ok(buffers.Resize(m.handle, 4+w.rand.Uint64N(8000)))
	case w.ok(buffers.UpdateAt(m.handle, 0, c[:])):
		m.color = c
	}

	// The raw buffers come and go in waves, which leaves their blocks sparse.
	b, ebbing := &w.raw[w.rand.IntN(len(w.raw))], w.Loop.Stats().Frames/100%2 == 1
	if b.handle != 0 && ebbing {
		gputest.Check(w.t, w.Loop.Release(b.handle))
		*b = colored[vma.Buffer]{}
	} else if b.handle == 0 && !ebbing {
		h, err := w.Allocator.CreateBuffer(vma.BufferDesc{Name: "raw", Size: 4 + w.rand.Uint64N(64<<10), Usage: vma.BufferVertex, Movable: true})
		if b.handle = h; w.ok(err) && w.ok(w.Loop.QueueUpload(h, 0, c[:], frame.VertexInput)) {
			b.color = c
		}
	}
}

func (w *world) changeTexture() {
	m, c := w.Renderer.Textures(), w.color()
	i := w.rand.IntN(len(w.textures))
	tex := &w.textures[i]
	switch {
	case tex.handle == 0 && i < 100:
		tex.handle = gputest.Must(m.Register("updated", nil))(w.t)
	case tex.handle == 0:
		picture := solid(c, 1+i*7%150)
		w.pictureBytes[i] = cap(slices.Clone(picture.Pixels)) // which is rounded up as the heap does
		source := texture.GenerateMips(picture)
		if i%5 == 0 {
			source = texture.Slow(source)
		}
		*tex = colored[texture.ID]{gputest.Must(m.Register("streamed", source))(w.t), c}
	case w.oneIn(20):
		gputest.Check(w.t, m.Release(tex.handle))
		*tex, w.pictureBytes[i] = colored[texture.ID]{}, 0
	case i >= 100 && w.oneIn(2):
		gputest.Check(w.t, m.Reload(tex.handle))
	case i >= 100:
		gputest.Check(w.t, m.Delete(tex.handle))
	case w.ok(m.Update(tex.handle, 0, 0, *solid(c, 8))):
		tex.color = c
	}
}

func (w *world) changeRest() {
	m := w.Renderer.Textures()
	if w.oneIn(60) {
		gputest.Check(w.t, errors.Join(m.SetBudget(2<<20>>w.rand.IntN(4)), m.SetMaxSize(w.rand.IntN(3)*50)))
	}
	w.reduced += uint64(m.Stats().Reduced)
	if w.oneIn(30) {
		w.ok(w.Renderer.Screen().Resize(w.rand.IntN(64), w.rand.IntN(64)))
	}
	if w.oneIn(100) {
		if w.movie != 0 {
			gputest.Check(w.t, m.ReleaseMovie(w.movie))
		}
		var err error
		w.movie, err = m.CreateMovie(texture.MovieDesc{Name: "movie", Width: 64, Height: 64, Planes: w.oneIn(2)})
		w.ok(err)
	}
}

// moveBudget goes round: plenty, a budget below the usage, plenty, and a card
// that another program has filled.
func (w *world) moveBudget() {
	const card = 1 << 40
	budget, external := uint64(card), uint64(0)
	switch w.Loop.Stats().Frames / 35 % 4 {
	case 1:
		budget = (1 + w.rand.Uint64N(16)) << 20
	case 3:
		external = card
	}
	w.GPU.SetBudget(0, budget)
	w.GPU.SetExternalUsage(0, external)
	w.spilled += min(w.Allocator.AppendBudgets(nil)[0].SpilledBytes, 1)
}

// readAsset reads one back: a new one in the frame in which it arrives, or an
// older one, which may have moved since.
func (w *world) readAsset(f renderer.Frame) (e expectation) {
	a := &w.assets[w.rand.IntN(len(w.assets))]
	if fresh, ok := w.loaders.poll(); ok {
		_ = w.Loop.Release(a.resource()) // it may be zero
		*a, w.loaded = fresh, w.loaded+1
	}
	if e.want = a.want; a.want != nil {
		w.ok(f.Transfer(func(t frame.Transfer) (err error) { e.read, err = a.read(t); return err }))
	}
	return e
}

// draw looks up a moving window of textures, and now and then draws them and some buffers.
func (w *world) draw(f renderer.Frame) (e expectation) {
	var samples []sample
	add := func(s sample, c rgba) {
		if c != (rgba{}) {
			samples, e.want = append(samples, s), append(e.want, c[:]...)
		}
	}
	w.camera += w.rand.IntN(2)
	for i := range 16 {
		tex := w.textures[(w.camera+i)*7%len(w.textures)]
		if s := gputest.Must(textured(f, tex.handle))(w.t); s.slot == texture.FallbackSlot {
			add(s, fallback)
		} else {
			add(s, tex.color)
		}
	}
	if !w.oneIn(4) {
		return e
	}
	for _, s := range samples {
		w.textured += uint64(min(s.slot, 1))
	}
	for range 8 {
		if m := w.managed[w.rand.IntN(len(w.managed))]; m.color != (rgba{}) {
			b := gputest.Must(f.Buffer(m.handle))(w.t)
			add(sample{b.Buffer, b.Offset, texture.BaseSlot}, m.color)
		}
		if b := w.raw[w.rand.IntN(len(w.raw))]; b.handle != 0 {
			add(sample{gputest.Must(w.Allocator.Buffer(b.handle))(w.t).Buffer, 0, texture.BaseSlot}, b.color)
		}
	}
	read, err := w.probe.draw(f, samples)
	if w.ok(err) {
		e.read = read
	}
	return e
}

func (w *world) compare() {
	for len(w.inFlight) > 0 && w.inFlight[0].read.Ready() {
		e := w.inFlight[0]
		gputest.Equal(w.t, "pixels", gputest.Must(e.read.Wait(w.t.Context()))(w.t), e.want)
		if w.inFlight = w.inFlight[1:]; len(e.want) <= 4*probeWidth { // else it is an asset
			w.checked += uint64(len(e.want) / 4)
		}
	}
}
