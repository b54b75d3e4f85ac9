package renderer_test

import (
	"runtime"
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

func unvalidated(o *renderer.DeviceOptions) { o.Validate = false }

// rewrite updates and resolves each buffer.
func (r *rig) rewrite(f renderer.Frame, all []renderer.Buffer, data []byte) {
	for _, h := range all {
		err := r.buffers.Update(h, data)
		if err == nil {
			_, err = f.Buffer(h)
		}
		if err != nil {
			r.t.Fatal(err)
		}
	}
}

func (r *rig) createMany(n int, hint renderer.Hint) (all []renderer.Buffer) {
	for range n {
		all = append(all, r.create(renderer.Vertex, hint, nil))
	}
	return all
}

// stream runs frames of rewrites on a held GPU that is always as far behind as
// it can be, and calls each before it submits one.
func (r *rig) stream(frames int, all []renderer.Buffer, data []byte, each func(frame int)) {
	r.GPU.Hold()
	for i := range frames {
		if r.GPU.Held() == r.Loop.Config().FramesInFlight {
			r.GPU.Step()
		}
		f := r.begin()
		r.rewrite(f, all, data)
		each(i)
		r.submit(f)
	}
}

// wantFlat streams, and fails if a frame after the warm-up makes a buffer or
// takes memory. It returns the most VkDeviceMemory objects that were alive.
func (r *rig) wantFlat(frames int, all []renderer.Buffer, data []byte) (peak int) {
	const warmUp = 5
	var want [2]int
	r.stream(frames, all, data, func(frame int) {
		peak = max(peak, r.GPU.Live()["memory"])
		got := [2]int{r.GPU.Count("vkCreateBuffer"), r.GPU.Count("vkAllocateMemory")}
		if frame <= warmUp {
			want = got
		}
		Equal(r.t, "buffers created and blocks allocated", got, want)
	})
	return peak
}

func TestManyBuffersHoldFlatMemory(t *testing.T) {
	// Each Static update is a copy for the driver to run, so it gets fewer frames.
	for name, frames := range map[string]int{"Streaming": 300, "Static": 12} {
		t.Run(name, func(t *testing.T) {
			EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
				r := newRig(t, profile, renderer.Config{}, unvalidated)
				blocks := r.wantFlat(frames, r.createMany(5000, hints[name]), Pattern(1024, 1))
				t.Logf("%d VkDeviceMemory, %d MiB", blocks, r.Allocator.Stats().Total.BlockBytes>>20)
				if blocks > 4 {
					t.Errorf("%d VkDeviceMemory objects, want at most 4", blocks)
				}
				Equal(t, "ranges", r.ranges(), 3*5000)
			})
		})
	}
}

func TestPagesFollowTheTraffic(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	all := r.createMany(4, renderer.Streaming)
	r.wantFlat(9, all, make([]byte, 9<<20)) // a page each
	for _, h := range all {
		Check(t, r.buffers.Release(h))
	}
	r.finish()
	for range 10 {
		r.submit(r.begin())
	}
	Equal(t, "pages once it has stopped", r.buffers.Stats().Mapped.Blocks, 0)
}

func TestOrphaningStaysInGo(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	var all []renderer.Buffer
	for _, hint := range hints {
		all = append(all, r.createMany(10, hint)...)
	}
	data := Pattern(256, 1)
	r.stream(1, all, data, func(int) {})
	f := r.begin()
	live, calls := r.GPU.Live(), runtime.NumCgoCall()
	allocations := testing.AllocsPerRun(200, func() { r.rewrite(f, all, data) })
	Equal(t, "cgo calls", runtime.NumCgoCall()-calls, 0)
	Equal(t, "Go allocations", allocations, 0)
	Equal(t, "Vulkan objects", r.GPU.Live(), live)
	Equal(t, "ranges", r.ranges(), 202*len(all))
}

// A minimized window runs no frames, so nothing collects.
func TestUpdatesWithoutFramesDoNotPileUp(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	all, data := r.createMany(1, renderer.Dynamic), make([]byte, 4096)
	r.stream(1, all, data, func(int) {})
	for range 10000 {
		Check(t, r.buffers.Update(all[0], data))
	}
	Equal(t, "ranges", r.ranges(), 2)
}

func BenchmarkOrphan1KiB(b *testing.B) {
	r := newRig(b, simgpu.Lavapipe(), renderer.Config{}, unvalidated)
	all, data := r.createMany(5000, renderer.Streaming), Pattern(1024, 1)
	for b.Loop() {
		f := r.begin()
		r.rewrite(f, all, data)
		r.submit(f)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(all)), "ns/update")
}
