package renderer_test

import (
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

func TestFramesInFlightKeepTheirData(t *testing.T) {
	eachHint(t, func(t *testing.T, hint renderer.Hint) {
		p := newProbe(newRig(t, discrete(), inFlight(4)))
		for _, kind := range []renderer.BufferType{renderer.Vertex, renderer.Uniform} {
			h := p.create(kind, hint, nil)
			p.GPU.Hold()
			var seen []func() []byte
			for seed := range 4 {
				Check(t, p.buffers.Update(h, Pattern(256, seed)))
				f := p.begin()
				seen = append(seen, p.read(f, h, kind))
				p.submit(f)
			}
			// Storage that was freed too early would now be taken and overwritten.
			Check(t, p.buffers.Release(h))
			Check(t, p.Loop.Collect())
			for range 8 {
				p.create(kind, hint, make([]byte, 256))
			}
			Equal(t, "frames that have not run", p.GPU.Held(), 4)
			p.finish()
			for seed := range seen {
				Equal(t, "contents", seen[seed](), Pattern(256, seed))
			}
		}
	})
}

func TestPartialUpdatesLeaveEarlierDraws(t *testing.T) {
	p := newProbe(newRig(t, discrete(), inFlight(3)))
	for _, hint := range []renderer.Hint{renderer.Static, renderer.Dynamic, renderer.Streaming} {
		data := Pattern(128, 0)
		h := p.create(renderer.Vertex, hint, data)
		var want [][]byte
		var seen []func() []byte
		p.GPU.Hold()
		for range 3 {
			f := p.begin()
			for _, span := range [][2]int{{32, 16}, {0, 5}, {121, 7}, {0, 128}, {3, 122}} {
				patch := Pattern(span[1], len(want)+1)
				Check(t, p.buffers.UpdateAt(h, uint64(span[0]), patch))
				data = patched(data, span[0], patch)
				want, seen = append(want, data), append(seen, p.read(f, h, renderer.Vertex))
			}
			p.submit(f)
		}
		p.finish()
		for i := range want {
			Equal(t, "contents", seen[i](), want[i])
		}
	}
}

func TestMappedUpdatesCopyOnlyWhatTheyMust(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	h := r.create(renderer.Vertex, renderer.Streaming, nil)
	r.GPU.Record()
	// copies runs a frame that draws and updates by turns, and returns its copies' sizes.
	copies := func(spans ...[2]int) (sizes []uint64) {
		f := r.begin()
		for _, span := range spans {
			Must(f.Buffer(h))(t)
			Check(t, r.buffers.UpdateAt(h, uint64(span[0]), make([]byte, span[1])))
		}
		r.submit(f)
		for _, c := range simgpu.Only[simgpu.CopyBuffer](r.GPU.Calls()) {
			sizes = append(sizes, c.Size)
		}
		return sizes
	}
	for range 2 {
		Check(t, r.buffers.Resize(h, 0))
		Check(t, r.buffers.Resize(h, 1000))
		Equal(t, "appending", copies([2]int{0, 100}, [2]int{100, 100}, [2]int{200, 100}), nil)
	}
	Equal(t, "overwriting all the data", copies([2]int{0, 300}), nil)
	Equal(t, "overwriting the middle", copies([2]int{10, 270}), []uint64{10, 20})
	r.finish()
	Check(t, r.buffers.UpdateAt(h, 10, make([]byte, 10)))
	Equal(t, "overwriting while idle", copies(), nil)
}

func TestOldStorageGoesWithItsFrame(t *testing.T) {
	eachHint(t, func(t *testing.T, hint renderer.Hint) {
		r := newRig(t, discrete(), renderer.Config{})
		h := r.create(renderer.Vertex, hint, make([]byte, 64))
		r.GPU.Hold()
		r.submit(r.begin())
		f := r.begin()
		old := Must(f.Buffer(h))(t)
		Check(t, r.buffers.Update(h, make([]byte, 64)))
		Equal(t, "same place", Must(f.Buffer(h))(t) == old, false)
		Check(t, r.buffers.Release(h))
		r.submit(f)
		for _, want := range []int{2, 2, 0} {
			Check(t, r.Loop.Collect())
			Equal(t, "ranges", r.ranges(), want)
			r.GPU.Step()
		}
	})
}

func TestUpdatesOutlastAnAbandonedFrame(t *testing.T) {
	eachHint(t, func(t *testing.T, hint renderer.Hint) {
		p := newProbe(newRig(t, discrete(), renderer.Config{}))
		h := p.create(renderer.Vertex, hint, Pattern(64, 1))
		f := p.begin()
		Check(t, p.buffers.Update(h, Pattern(64, 2)))
		p.read(f, h, renderer.Vertex)
		Check(t, p.buffers.UpdateAt(h, 8, Pattern(8, 3)))
		Check(t, p.Renderer.Abandon(f))
		Check(t, p.Loop.Collect())
		p.create(renderer.Vertex, hint, make([]byte, 64)) // takes any storage that went too early
		Equal(t, "contents", p.contents(h), patched(Pattern(64, 2), 8, Pattern(8, 3)))
		p.Drain()
		Equal(t, "ranges", p.ranges(), 2)
	})
}

// The first update is queued behind a frame. The second must not overtake it
// through the mapping once that frame is complete.
func TestUpdatesLandInOrder(t *testing.T) {
	p := newProbe(newRig(t, discrete(), renderer.Config{}))
	h := p.create(renderer.Vertex, renderer.Dynamic, Pattern(64, 1))
	p.GPU.Hold()
	f := p.begin()
	p.read(f, h, renderer.Vertex)
	p.submit(f)
	Check(t, p.buffers.UpdateAt(h, 0, Pattern(64, 2)))
	p.finish()
	Check(t, p.buffers.UpdateAt(h, 8, Pattern(8, 3)))
	Equal(t, "contents", p.contents(h), patched(Pattern(64, 2), 8, Pattern(8, 3)))
}
