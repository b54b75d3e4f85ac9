package main

import (
	"runtime"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func TestMain(m *testing.M) { Main(m) }

// BenchmarkRows is our side of each row, for profiling.
func BenchmarkRows(b *testing.B) {
	device := openDevice()
	defer device.Close()
	for _, row := range rows {
		b.Run(row.name, func(b *testing.B) {
			rig := &bench{device: device, mostTextures: 100_000}
			defer rig.close()
			ours, _ := row.prepare(rig)
			b.ReportMetric(float64(ours(b.N))/float64(b.N*row.ops), "ns/op")
		})
	}
}

func TestNoRowAllocatesInGo(t *testing.T) {
	for _, row := range rows {
		t.Run(row.name, func(t *testing.T) {
			// Synchronization validation takes minutes over 100,000 images.
			b := &bench{device: Device(t, simgpu.Lavapipe()).Device, mostTextures: 4000, brief: true}
			defer b.close()
			ours, base := row.prepare(b)
			base(2)
			// The queues grow with the frames in flight, so the driver must not decide how many.
			once := func() {
				ours(1)
				for _, r := range b.renderers {
					check(r.Loop().Wait(ctx, r.Loop().Submitted()))
				}
			}
			if b.allocates {
				once() // for the row's own checks of its work
				return
			}
			for range 4 {
				once()
			}
			// As testing.AllocsPerRun does, which cannot leave out the engine's.
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			const runs = 5
			once()
			before := b.allocations()
			for range runs {
				once()
			}
			Equal(t, "allocations", (b.allocations()-before)/runs, 0)
		})
	}
}

func TestASteadyFrameAllocatesNothingAndSeldomEntersC(t *testing.T) {
	for name, config := range map[string]texture.Config{"plain": {}, "streaming with feedback": {Streaming: true, Feedback: true}} {
		t.Run(name, func(t *testing.T) { steadyFrames(t, config) })
	}
}

func steadyFrames(t *testing.T, config texture.Config) {
	rig := Renderer(t, simgpu.Named("nvidia-rebar"), renderer.Config{Textures: config})
	r := rig.Renderer
	ids, data := register(r, 500), make([]byte, 256)
	Check(t, r.Textures().Preload(ctx, ids...))
	meshes := make([]renderer.Buffer, 100)
	for i := range meshes {
		meshes[i] = Must(r.Buffers().Create("mesh", renderer.Vertex, renderer.Streaming))(t)
	}
	rig.GPU.Hold() // so that it is always as far behind as it can be
	for _, draws := range []int{10, 10_000} {
		var calls int64
		steady := func() {
			if rig.GPU.Held() == r.Loop().Config().FramesInFlight {
				rig.GPU.Step()
			}
			before := runtime.NumCgoCall()
			f := must(r.BeginFrame(ctx))
			for _, h := range meshes {
				check(r.Buffers().Update(h, data))
			}
			for i := range draws {
				copy(must(f.Vertex().Alloc(64)).Bytes, data)
				sink += uint64(f.Textures().BindlessIndex(ids[i%len(ids)])) + must(f.Buffer(meshes[i%len(meshes)])).Offset
			}
			must(r.Submit(f))
			calls = runtime.NumCgoCall() - before
		}
		for range 5 {
			steady()
		}
		Equal(t, "allocations", testing.AllocsPerRun(20, steady), 0)
		if t.Logf("%d cgo calls in a frame of %d draws", calls, draws); calls > 6 {
			t.Error("that is more than 6")
		}
	}
	Equal(t, "fallback draws", r.Textures().Stats().FallbackDraws, 0)
}

func TestASteadyFrameThatReadsReportsSeldomEntersC(t *testing.T) {
	for _, profile := range []string{"nvidia-rebar", "arm-mali"} { // which reads back through memory that is not coherent
		t.Run(profile, func(t *testing.T) {
			b := &bench{device: Device(t, simgpu.Named(profile)).Device}
			defer b.close()
			r := b.renderer(renderer.Config{Textures: texture.Config{Streaming: true, Feedback: true}})
			m, c := r.Textures(), b.canvas(r, feedbackShader, 4, 4)
			id, most := pin(m, chain(256, 256)), int64(0)
			for i := range 24 {
				before := runtime.NumCgoCall()
				f := must(r.BeginFrame(ctx))
				calls := runtime.NumCgoCall() - before
				c.draw(f, &panels{step: [2]float32{1.0 / 128, 1.0 / 128}, width: 4, slots: [5]uint32{must(m.Status(id)).Slot}})
				before = runtime.NumCgoCall()
				serial := must(r.Submit(f))
				if calls += runtime.NumCgoCall() - before; i >= 16 {
					most = max(most, calls+1) // with the wait, which would be BeginFrame's
				}
				check(r.Loop().Wait(ctx, serial))
			}
			Equal(t, "the level that the shader reported", must(m.Status(id)).Level, 1)
			if t.Logf("%d cgo calls", most); most > 6 {
				t.Error("that is more than 6")
			}
		})
	}
}

func TestGoHeapForAMillionResources(t *testing.T) {
	const million = 1_000_000
	r := Renderer(t, simgpu.Lavapipe(), renderer.Config{})
	expect := func(what string, most float64, create func()) {
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		create()
		runtime.GC()
		runtime.ReadMemStats(&after)
		each := float64(after.HeapAlloc-before.HeapAlloc) / million
		if t.Logf("%.1f bytes for each %s", each, what); each > most {
			t.Errorf("that is more than %v", most)
		}
	}
	expect("registered texture", 256, func() { register(r.Renderer, million) })
	expect("managed buffer with its range", 256, func() {
		for range million {
			check(r.Renderer.Buffers().Update(must(r.Renderer.Buffers().Create("tiny", renderer.Vertex, renderer.Dynamic)), []byte{1}))
		}
	})

	buffers := make([]vma.Buffer, 0, million)
	descs := slices.Repeat([]vma.BufferDesc{{Name: "tiny", Size: 256, Usage: vma.BufferVertex}}, 1000)
	expect("buffer", 128, func() {
		for len(buffers) < million {
			buffers = must(r.Allocator.CreateBuffers(buffers, descs))
		}
	})
	Check(t, r.Allocator.DestroyBuffers(buffers))
}
