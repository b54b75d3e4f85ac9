package texture_test

import (
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// drawStored is a frame that draws a slot as if from a buffer, with no lookup
// of its texture, and looks up others.
func (r *rig) drawStored(slot uint32, others ...texture.ID) shot {
	r.t.Helper()
	f := r.begin()
	defer f.submit()
	for _, id := range others {
		f.BindlessIndex(id)
	}
	return f.probe(at(slot, 0.5))
}

func TestPinHoldsAStoredSlot(t *testing.T) {
	r := newRig(t, setup{
		frames: frame.Config{FramesInFlight: 4}, textures: texture.Config{Slots: builtInSlots + 1, Budget: 2 * tileBytes},
	})
	ids := r.tiles(4)
	pinned, rival := ids[0], ids[3]
	r.check(r.Pin(pinned))
	r.check(r.Pin(pinned))
	r.frame()
	slot := r.status(pinned).Slot
	r.check(r.Unpin(pinned))
	for _, other := range ids[1:] {
		for range 4 {
			r.drawStored(slot, other).want(shade(0))
		}
	}
	gputest.WantError(t, r.Delete(pinned), vma.ErrInUse, "pinned")

	r.hold()
	last := r.drawStored(slot, rival)
	r.check(r.Unpin(pinned))
	r.frames(3, rival)
	gputest.Equal(t, "slot while the GPU may use it", r.status(pinned).Slot, slot)
	r.resume()
	last.want(shade(0))
	gputest.Equal(t, "the rival's slot", r.frame(rival), []uint32{slot})
	r.wantStates("-", pinned)
	gputest.WantError(t, r.Unpin(pinned), vma.ErrInvalid, "not pinned")
}

func TestLookupIsGoodForOneFrame(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Slots: builtInSlots + 1}})
	ids := r.tiles(2)
	r.load(ids[0])
	slot := r.frame(ids[0])[0]
	r.drawStored(slot, ids[1]).want(shade(0))
	r.drawStored(slot, ids[1]).want(shade(1))
}

func TestPinnedSlotOutlastsAnAbandonedUpload(t *testing.T) {
	r := newRig(t, setup{})
	e := &entry{cache: new(cache), bitmap: solid(1, 1, red)}
	id := r.register("pinned", e)
	r.hold()
	r.frame()
	r.check(r.Pin(id))
	f := r.begin()
	slot := r.status(id).Slot
	f.abandon()

	e.onRead = func() error { return errBusy }
	meanwhile := r.drawStored(slot)
	r.resume()
	meanwhile.want(fallback)
	r.load(r.tiles(2)...)
	e.onRead = nil
	r.queue(id)
	r.drawStored(slot).want(red)
}

func TestPinGivesBackASlotWithoutATexture(t *testing.T) {
	r := newRig(t, setup{})
	for _, end := range []func(texture.ID) error{r.Unpin, r.Release} {
		id := r.tiles(1)[0]
		r.check(r.Pin(id))
		r.begin().abandon()
		r.check(end(id))
		r.Drain()
		gputest.Equal(t, "free slots", r.Stats().FreeSlots, 28)
		_ = r.Release(id) // so that it is not loaded in the next round
	}
}

func TestPinsGetSlotsInATableThatIsInUse(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{FramesInFlight: 4}, textures: texture.Config{Slots: builtInSlots + 4}})
	ids := r.tiles(5)
	busy, pinned := ids[:4], ids[4]
	r.frames(2, busy...)
	r.hold()
	before := r.draw(busy...)
	r.check(r.Pin(pinned))
	target := gputest.Must(r.CreateTarget(texture.TargetDesc{Name: "mirror", Width: 1, Height: 1}))(t)
	r.frames(3, busy...)
	gputest.Equal(t, "slot while the GPU may use it", r.status(pinned).Slot, texture.FallbackSlot)
	r.resume()
	before.want(shade(0), shade(1), shade(2), shade(3))
	r.draw(append(ids, target)...).want(fallback, fallback, shade(2), shade(3), shade(4), rgba{})
	gputest.Equal(t, "evictions", r.Stats().Evictions, 0)
}
