package texture_test

import (
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
)

// fragmented is a rig in which a few textures are spread over many blocks.
type fragmented struct {
	*rig
	ids    []texture.ID
	colors []rgba
	slots  []uint32
}

func fragment(t *testing.T, config texture.Config) *fragmented {
	r := scatter(t, setup{textures: config})
	r.Loop.Defragment(2 * tileBytes)
	return r
}

func scatter(t *testing.T, s setup) *fragmented {
	s.textures.Slots, s.memory.BlockSize = 128, 16*tileBytes
	r := &fragmented{rig: newRig(t, s)}
	all := r.tiles(96)
	r.preload(all...)
	r.frame()
	for i, id := range all {
		if i%8 == 0 {
			r.ids, r.colors = append(r.ids, id), append(r.colors, shade(i))
		} else {
			r.check(r.Release(id))
		}
	}
	r.Drain()
	r.draw(r.ids...).want(r.colors...)
	r.slots = r.frame(r.ids...)
	return r
}

// beginMoving returns the next frame that moves an image, and calls before
// ahead of the manager's part in it.
func (r *fragmented) beginMoving(before func()) open {
	r.t.Helper()
	for range 20 {
		f := open{Frame: gputest.Must(r.Loop.BeginFrame(r.t.Context()))(r.t), r: r.rig}
		_, images := f.Moved()
		if len(images) > 0 {
			before()
		}
		if f.Draw = gputest.Must(r.BeginFrame(f.Frame))(r.t); len(images) > 0 {
			return f
		}
		f.submit()
	}
	r.t.Fatal("nothing moves")
	return open{}
}

func (r *fragmented) wantIntact() {
	r.t.Helper()
	for range 3 {
		r.draw(r.ids...).want(r.colors...)
	}
	gputest.Equal(r.t, "slots", r.frame(r.ids...), r.slots)
}

func TestDefragmentationKeepsSlotsAndPixels(t *testing.T) {
	r := fragment(t, texture.Config{})
	blocks := r.Allocator.Stats().Total.Blocks
	for i := range 20 {
		r.hold()
		first := r.draw(r.ids...)
		f := r.begin()
		n := i % len(r.ids)
		second := f.probeBound(f.descriptor(r.ids[n], nearest), probe{})
		f.submit()
		r.resume()
		first.want(r.colors...)
		second.want(r.colors[n])
	}
	r.wantIntact()
	if after := r.Allocator.Stats().Total.Blocks; after > blocks-4 {
		t.Errorf("%d blocks became %d", blocks, after)
	}
	gputest.Equal(t, "uploads", r.Stats().Uploads, 96)
}

func TestSparseBlocksGiveWayToALoweredBudget(t *testing.T) {
	for _, follows := range []bool{false, true} {
		r := scatter(t, setup{profile: gputest.Card(4096 * mib), frames: frame.Config{FollowMoves: follows}})
		r.frames(20, r.ids...)
		gputest.Equal(t, "bytes moved within the budget", r.Loop.Stats().MovedBytes, 0)
		budget := r.GPU.HeapUsage(0) - 3*16*tileBytes
		r.GPU.SetBudget(0, budget)
		r.frames(40, r.ids...)
		gputest.Equal(t, "within the budget", r.GPU.HeapUsage(0) <= budget, true)
		r.wantIntact()
		gputest.Equal(t, "uploads", r.Stats().Uploads, 96)
	}
}

func TestDefragmentationInAnAbandonedFrame(t *testing.T) {
	r := fragment(t, texture.Config{})
	f := r.beginMoving(func() {})
	f.draw(r.ids...)
	f.abandon()
	r.Loop.Defragment(0)
	r.Drain()
	r.wantIntact()
}

func TestDefragmentationInFramesThatTheManagerMissed(t *testing.T) {
	r := fragment(t, texture.Config{})
	for range 10 {
		r.Frame(nil)
		r.Drain()
	}
	if r.Loop.Stats().MovedBytes == 0 {
		t.Fatal("nothing moved")
	}
	r.wantIntact()
}

func TestEvictionOfAnImageThatIsBeingMoved(t *testing.T) {
	r := fragment(t, texture.Config{Budget: 96 * tileBytes})
	r.Loop.Defragment(0)
	r.frames(2)
	r.Loop.Defragment(2 * tileBytes)
	r.GPU.Record()
	f := r.beginMoving(func() { r.queue(r.register("large", solid(96*tile, tile, red))) })
	gputest.Equal(t, "evictions", r.Stats().Evictions, uint64(len(r.ids)))
	destination := simgpu.Only[simgpu.CopyImage](r.GPU.Calls())[0].Dst
	r.hold()
	f.submit()
	r.check(r.Loop.Collect())
	gputest.Equal(t, "the copy's destination is alive", r.GPU.Alive(destination), true)
	r.resume()
	r.Drain()
	gputest.Equal(t, "the copy's destination is alive", r.GPU.Alive(destination), false)
}
