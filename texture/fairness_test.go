package texture_test

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
)

func TestWhatIsOnScreenGoesFirstAndOldLookupsLapse(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: tileBytes}})
	ids := r.tiles(6)
	queued, pinned, passed, inView := ids[0], ids[1], ids[2:5], ids[5]
	r.frame(passed...)
	r.queue(queued)
	r.check(r.Pin(pinned))
	for _, want := range []string{"ppRppp", "ppR--R", "RpR--R", "RRR--R"} {
		r.frame(inView)
		r.wantStates(want, ids...)
	}
}

func TestQueueIsNotStarvedByTheScreen(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: tileBytes}})
	ids := r.tiles(25)
	r.frame(ids[1:]...)
	r.queue(ids[0])
	r.frames(10, ids[1:]...)
	r.wantStates("Rp", ids[0], ids[24])
}

func TestSlowSourceThatIsOnlyGlimpsedLoadsInTheEnd(t *testing.T) {
	r := newRig(t, setup{})
	id := r.register("sign", texture.Slow(solid(tile, tile, red)))
	for range 3 {
		r.frame(id)
		r.frames(20)
		r.until("the workers are done", func() bool { return r.Stats().Pending == 0 })
	}
	r.wantStates("R", id)
}

func TestSlowSourceIsOpenedOnceTheFrameThatMissedItEnds(t *testing.T) {
	r := newRig(t, setup{})
	g := newGate(t)
	id := r.register("sign", texture.Slow(&entry{cache: new(cache), bitmap: solid(1, 1, red), onOpen: g.pass}))
	r.frame(id)
	gputest.Until(t, "a worker opens it", func() bool { return g.waiting.Load() == 1 })
	gputest.Equal(t, "cause", r.status(id).Cause, texture.Reading)
	g.open()
	r.settle(id)
	r.draw(id).want(red)
}

func TestScreenPassesTheQueueAtTheWorkers(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Workers: 1}})
	g := newGate(t)
	var opens, opensBefore atomic.Int32
	for range 100 {
		r.queue(r.register("queued", texture.Slow(&entry{cache: new(cache), bitmap: noise(1, 1, 1), onOpen: func() error { opens.Add(1); return g.pass() }})))
	}
	r.frame() // and no more while the worker starts, or the queue would age and go first
	gputest.Until(t, "the worker waits", func() bool { return g.waiting.Load() >= 1 })
	id := r.register("in view", texture.Slow(&entry{cache: new(cache), bitmap: noise(1, 1, 1), onOpen: func() error { opensBefore.Store(opens.Load()); return nil }}))
	r.frames(2, id)
	g.open()
	r.settle(id)
	gputest.Equal(t, "opens before its own", opensBefore.Load(), 1)
}

func TestStalledReadsLeaveStagingAndMemoryForOthers(t *testing.T) {
	for _, side := range []int{512, 8192} {
		r := newRig(t, setup{textures: texture.Config{Workers: 3}})
		g := newGate(t)
		for range 2 {
			r.queue(r.register("stalled", texture.Slow(stalledSource{g, side})))
		}
		r.untilWaiting(g, 2) // side by side, however large
		ids := []texture.ID{r.register("icon", texture.Slow(solid(1, 1, red))), r.register("larger than the ring", texture.Slow(solid(400, 400, green)))}
		r.drawUntil("they are loaded", func() bool { return r.Stats().Resident == 2 }, ids...)
		r.draw(ids...).want(red, green)
		g.open()
		r.check(r.Close())
	}
}

// stalledSource is a large square on a disk that does not answer.
type stalledSource struct {
	*gate
	side int
}

func (s stalledSource) Open() (texture.Reader, error)       { return s, nil }
func (s stalledSource) Read([]byte, int, int, uint64) error { return s.pass() }
func (s stalledSource) Close()                              {}
func (s stalledSource) Desc() texture.Desc {
	return (&texture.Bitmap{Width: s.side, Height: s.side}).Desc()
}

func TestTexturesThatDoNotFitHoldNothing(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Budget: tileBytes + kib}})
	c, scene := new(cache), r.tiles(1)
	r.settle(scene...)
	for range 200 {
		scene = append(scene, r.register("large", texture.Slow(&entry{cache: c, bitmap: solid(tile, tile, red)})))
	}
	r.drawUntil("all are refused", func() bool { return r.Stats().OverBudget == 200 }, scene...)
	icon := r.register("icon", solid(1, 1, green))
	r.frames(10, append(scene, icon)...)
	r.draw(icon).want(green)
	gputest.Equal(t, "opens and locks", []int{c.opened(), c.locked()}, []int{200, 0})
	gputest.Equal(t, "cause", r.status(scene[1]).Cause, texture.OverBudget)
	gputest.Equal(t, "bytes wanted", r.Stats().WantedBytes/tileBytes, 201)
}

func TestFailuresAreRetriedForAsLongAsTheTextureIsWanted(t *testing.T) {
	for _, how := range []string{"drawn", "pinned", "queued", "updated"} {
		r := newRig(t, setup{})
		tries, works := 0, false
		id := r.register("wall", &entry{cache: new(cache), bitmap: solid(1, 1, red), onRead: func() error {
			if tries++; works {
				return nil
			}
			return errBusy
		}})
		var drawn []texture.ID
		switch how {
		case "drawn":
			drawn = append(drawn, id)
			r.frame(id)
		case "pinned":
			r.check(r.Pin(id))
		case "queued":
			r.queue(id)
		default:
			r.check(r.Update(id, 0, 0, *solid(1, 1, red)))
		}
		r.frames(2, drawn...)
		gputest.Equal(t, how+": tries at first", tries, 2)
		r.frames(60, drawn...)
		gputest.Equal(t, how+": tries, and textures that wait", []int{tries, r.Stats().Retrying}, []int{6, 1})
		works = true
		r.frames(2, drawn...)
		r.wantStates("R", id)
	}
}

func TestViewsInTurnAreOneWorkingSetUntilTheSceneChanges(t *testing.T) {
	eachPressure(t, 10, func(t *testing.T, r *rig) {
		ids := r.tiles(20)
		turns := func(rounds int) (black int) {
			for view := range 4 * rounds {
				for _, slot := range r.frame(ids[view%4*3:][:3]...) {
					if slot == texture.FallbackSlot {
						black++
					}
				}
			}
			return black
		}
		turns(4)
		uploads := r.Stats().Uploads
		gputest.Equal(t, "fallbacks in 10 rounds", turns(10), 20)
		gputest.Equal(t, "uploads", r.Stats().Uploads, uploads)
		r.frames(5, ids[12:]...)
		gputest.Equal(t, "a fallback in the new scene", slices.Contains(r.frame(ids[12:]...), texture.FallbackSlot), false)
	})
}

func TestPreloadUsesTheWorkersAndBoundedStaging(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: mib}, textures: texture.Config{Workers: 3}})
	g := newGate(t)
	var ids []texture.ID
	var staging uint64
	for i := range 24 {
		e := &entry{cache: new(cache), bitmap: noise(512, 512, i), onRead: func() error {
			if g.waiting.Load() == 1 {
				g.open() // so two have read at once
			}
			return g.pass()
		}}
		ids = append(ids, r.register(fmt.Sprint("slow ", i), texture.Slow(e)))
		ids = append(ids, r.register("fast", &entry{cache: new(cache), bitmap: e.bitmap, onRead: func() error {
			staging = max(staging, r.Loop.Stats().Reserved.AllocationBytes)
			return nil
		}}))
	}
	r.preload(ids...)
	if staging > 3*mib {
		t.Errorf("it staged %d bytes at once", staging)
	}
	gputest.Equal(t, "texels", r.texels(ids[46], 0, 0), noise(512, 512, 23).Pixels)
}

func TestPreloadKeepsWhatItFinishedAndGoesOnWithTheRest(t *testing.T) {
	r := newRig(t, setup{})
	g, c := newGate(t), new(cache)
	ctx, cancel := context.WithCancel(t.Context())
	slow := r.register("slow", texture.Slow(&entry{cache: c, bitmap: solid(1, 1, red), onRead: func() error { cancel(); return g.pass() }}))
	ids := append(r.tiles(1), slow)
	gputest.WantError(t, r.Preload(ctx, ids...), context.Canceled)
	r.wantStates("Rp", ids...)
	r.frames(3)
	g.open()
	r.preload(ids...)
	r.draw(ids...).want(shade(0), red)
	gputest.Equal(t, "opens", c.opened(), 1)
}

func TestPreloadedTexturesHaveSlotsInTheNextFrame(t *testing.T) {
	for _, framesBetween := range []int{0, 5} {
		r := newRig(t, setup{textures: texture.Config{Slots: builtInSlots + 4}})
		ids := r.tiles(7)
		r.frames(3, ids[:4]...)
		r.preload(ids[4:]...)
		r.frames(framesBetween)
		r.draw(ids[4:]...).want(shade(4), shade(5), shade(6))
	}
}
