package texture_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// wantRefused makes every call that takes a handle.
func (r *rig) wantRefused(id texture.ID, movie texture.MovieID, sentinel error) {
	r.t.Helper()
	errs := []error{
		r.Queue(id), r.Delete(id), r.Release(id), r.Pin(id), r.Unpin(id), r.Update(id, 0, 0, *solid(1, 1, red)),
		r.Preload(r.t.Context(), id), gputest.Err(r.Status(id)), gputest.Err(r.Image(id)), gputest.Err(r.TargetView(id, 0)),
		gputest.Err(r.Movie(movie)), r.ReleaseMovie(movie),
	}
	r.Immediate(func(t frame.Transfer) error {
		errs = append(errs, r.BeginTarget(t, id), r.EndTarget(t, id), r.GenerateTargetMips(t, id),
			gputest.Err(r.UpdateMovie(t, movie, texture.Picture{})))
		return nil
	})
	for _, err := range errs {
		gputest.WantError(r.t, err, sentinel, "texture: ")
	}
}

// drawErrors makes every call of a Draw that can fail.
func drawErrors(d texture.Draw, id texture.ID, movie texture.MovieID) []error {
	return []error{
		d.Queue(id), d.Pin(id), d.Unpin(id), gputest.Err(d.Status(id)), gputest.Err(d.Movie(movie)),
		gputest.Err(d.Descriptor(id, vma.Image2D, nearest)),
	}
}

var smallMovie = texture.MovieDesc{Name: "intro", Width: 2, Height: 2}

func TestStaleAndZeroHandles(t *testing.T) {
	r := newRig(t, setup{})
	stale, staleMovie := r.tiles(1)[0], gputest.Must(r.CreateMovie(smallMovie))(t)
	r.load(stale)
	f := r.begin()
	f.BindlessIndex(stale)
	r.check(r.Release(stale))
	r.check(r.ReleaseMovie(staleMovie))
	heir := r.register("heir", solid(1, 1, red))
	gputest.Must(r.CreateMovie(smallMovie))(t)
	gputest.Equal(t, "slots", []uint32{f.BindlessIndex(stale), f.BindlessIndex(heir)}, []uint32{0, 0})
	f.submit()

	for id, movie := range map[texture.ID]texture.MovieID{stale: staleMovie, 0: 0, 1<<64 - 1: 1<<64 - 1} {
		r.wantRefused(id, movie, vma.ErrStale)
		f := r.begin()
		for _, err := range drawErrors(f.Draw, id, movie) {
			gputest.WantError(t, err, vma.ErrStale)
		}
		shot := f.draw(heir, id)
		f.submit()
		shot.want(red, fallback)
	}
}

func TestDrawEndsWithItsFrame(t *testing.T) {
	r := newRig(t, setup{})
	id, movie := r.tiles(1)[0], gputest.Must(r.CreateMovie(smallMovie))(t)
	r.load(id)
	wantEnded := func(d texture.Draw) {
		t.Helper()
		gputest.Equal(t, "slot and set", []uint64{uint64(d.BindlessIndex(id)), gputest.Raw(d.BindlessSet())}, []uint64{0, 0})
		for _, err := range drawErrors(d, id, movie) {
			gputest.WantError(t, err, frame.ErrOrder)
		}
	}
	wantEnded(texture.Draw{})
	var last texture.Draw
	for _, end := range []func(open){open.submit, open.abandon, open.submit} {
		f := r.begin()
		f.BindlessIndex(id)
		for _, err := range drawErrors(f.Draw, id, movie) {
			r.check(err)
		}
		wantEnded(last)
		gputest.WantError(t, gputest.Err(r.BeginFrame(f.Frame)), frame.ErrOrder, "begun")
		end(f)
		wantEnded(f.Draw)
		gputest.WantError(t, gputest.Err(r.BeginFrame(f.Frame)), frame.ErrOrder)
		last = f.Draw
	}
	gputest.WantError(t, gputest.Err(r.BeginFrame(frame.Frame{})), frame.ErrOrder)
}

func TestCloseInTheMiddleOfAFrame(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: tileBytes + tileBytes/2}})
	ids, movie := r.tiles(3), gputest.Must(r.CreateMovie(smallMovie))(t)
	r.createTarget(texture.TargetDesc{Name: "mirror", Width: 1, Height: 1})
	r.check(r.Pin(ids[0]))
	r.check(r.Update(ids[2], 0, 0, *solid(1, 1, red)))
	r.hold()
	f := r.begin()
	shot := f.draw(ids[0])
	r.Close()
	r.Close()
	gputest.Equal(t, "slot", f.BindlessIndex(ids[0]), texture.FallbackSlot)
	gputest.WantError(t, gputest.Err(r.BeginFrame(f.Frame)), vma.ErrClosed)
	gputest.WantError(t, f.Transfer(r.ApplyUpdates), vma.ErrClosed)
	f.submit()
	r.check(r.Loop.Collect())
	r.resume()
	shot.want(shade(0))

	r.wantRefused(ids[0], movie, vma.ErrClosed)
	gputest.WantError(t, gputest.Err(r.Register("late", nil)), vma.ErrClosed)
	gputest.WantError(t, gputest.Err(r.CreateTarget(texture.TargetDesc{Name: "late", Width: 1, Height: 1})), vma.ErrClosed)
	gputest.WantError(t, gputest.Err(r.CreateMovie(smallMovie)), vma.ErrClosed)
	gputest.Equal(t, "layout", gputest.Raw(r.BindlessLayout()), 0)
	r.Drain()
	gputest.Equal(t, "images beside the canvas", r.Allocator.Stats().Images-1, 0)
	gputest.Equal(t, "staging", r.Loop.Stats().Reserved.Blocks, 0)
}

func TestFailedNewLeavesNothing(t *testing.T) {
	gputest.WantError(t, gputest.Err(texture.New(nil, texture.Config{})), vma.ErrInvalid)
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{StagingSize: 4 * kib})
	gputest.WantError(t, gputest.Err(texture.New(r.Loop, texture.Config{Workers: -1})), vma.ErrInvalid)
	for n := 1; ; n++ {
		r.GPU.FailCall(n, vk.ErrorOutOfHostMemory)
		m, err := texture.New(r.Loop, texture.Config{Slots: 8})
		_, failed := r.GPU.Failed()
		r.GPU.ClearFailures()
		if err == nil {
			m.Close()
		} else {
			gputest.WantError(t, err, vma.ErrOutOfMemory, "texture: new manager")
		}
		r.Drain()
		s, live := r.Allocator.Stats(), r.GPU.Live()
		gputest.Equal(t, "objects", s.Images+s.Samplers+live["descriptor pool"]+live["descriptor set layout"], 0)
		if !failed {
			break
		}
	}
}
