package texture_test

import (
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
)

// gate is a disk that answers only once it is opened.
type gate struct {
	waiting atomic.Int32
	opened  chan struct{}
	open    func()
}

// newGate comes after the rig, so that it opens before the manager closes.
func newGate(t *testing.T) *gate {
	g := &gate{opened: make(chan struct{})}
	g.open = sync.OnceFunc(func() { close(g.opened) })
	t.Cleanup(g.open)
	return g
}

func (g *gate) pass() error {
	g.waiting.Add(1)
	defer g.waiting.Add(-1)
	<-g.opened
	return nil
}

func (r *rig) untilWaiting(g *gate, workers int32) {
	r.t.Helper()
	r.until("workers reach the gate", func() bool { return g.waiting.Load() >= workers })
}

// workers counts the goroutines that are inside a worker's loop.
func workers() int {
	stacks := make([]byte, mib)
	return strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "load.(*workers).work(")
}

func TestFramesGoOnWhileADiskDoesNot(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Workers: 3}})
	g, c := newGate(t), new(cache)
	ids := []texture.ID{
		r.register("in Open", texture.Slow(&entry{cache: c, bitmap: solid(4, 4, red), onOpen: g.pass})),
		r.register("in Read", texture.Array(texture.Slow(&entry{cache: c, bitmap: solid(4, 4, red), onRead: g.pass}))),
		r.register("slow behind", texture.Slow(solid(4, 4, green))),
		r.register("fast behind", solid(4, 4, blue)),
	}
	r.queue(ids...)
	r.untilWaiting(g, 2)
	r.until("those behind are loaded", func() bool { return r.Stats().Resident == 2 })
	r.wantStates("ppRR", ids...)
	gputest.Equal(t, "loading", r.Stats().Loading, 2)
	r.draw(ids[0], ids[2], ids[3]).want(fallback, green, blue)

	g.open()
	r.load()
	r.draw(ids[0]).want(red)
	gputest.Equal(t, "locks", c.locked(), 0)
}

func TestSlowLoadsAreBounded(t *testing.T) {
	const ring = 4 * tileBytes
	for _, c := range []struct {
		name       string
		loadMemory uint64
		staged     uint64
	}{{"by staging", 0, 2 * ring}, {"by load memory", 3 * tileBytes, 3 * tileBytes}} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t, setup{frames: frame.Config{StagingSize: ring}, textures: texture.Config{Workers: 2, LoadMemory: c.loadMemory}})
			g, locks := newGate(t), new(cache)
			var ids []texture.ID
			for i := range 100 {
				ids = append(ids, r.register("file", texture.Slow(&entry{cache: locks, bitmap: noise(tile, tile, i), onRead: g.pass})))
			}
			r.queue(ids...)
			r.frame()
			for locks.locked() < 64 {
				runtime.Gosched()
			}
			r.untilWaiting(g, 2)
			r.frames(10)
			gputest.Equal(t, "goroutines", workers(), 2)
			if open := locks.locked(); open > 64 || locks.opened() > 2*len(ids) {
				t.Errorf("%d sources are open, after %d opens", open, locks.opened())
			}
			if staged := r.Loop.Stats().Reserved.AllocationBytes; staged == 0 || staged > c.staged {
				t.Errorf("%d bytes are staged, and at most %d should be", staged, c.staged)
			}

			g.open()
			r.until("all are loaded", func() bool { return r.Stats().Resident == len(ids) })
			gputest.Equal(t, "last texture", r.texels(ids[99], 0, 0), noise(tile, tile, 99).Pixels)
			r.Drain()
			gputest.Equal(t, "staging at the end", r.Loop.Stats().Reserved.BlockBytes, 0)
		})
	}
}

func TestSourceAboveLoadMemoryIsReadAlone(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Workers: 4, LoadMemory: tileBytes}})
	g := newGate(t)
	large := r.register("large", texture.Slow(&entry{cache: new(cache), bitmap: noise(2*tile, tile, 1), onRead: g.pass}))
	small := r.register("small", texture.Slow(noise(1, 1, 1)))
	r.queue(large)
	r.untilWaiting(g, 1)
	r.queue(small)
	r.frame()
	r.until("the small one is open", func() bool { return r.Stats().Loading == 1 })
	r.frames(5)
	gputest.Equal(t, "bytes of the small one", r.status(small).Bytes, 0)
	g.open()
	r.load()
	r.wantStates("RR", large, small)
}

func TestEndingALoadUnderAWorker(t *testing.T) {
	for name, c := range map[string]struct {
		end  func(*rig, texture.ID)
		want rgba
	}{
		"Delete":  {func(r *rig, id texture.ID) { r.check(r.Delete(id)) }, fallback},
		"Release": {func(r *rig, id texture.ID) { r.check(r.Release(id)) }, fallback},
		"Preload": {func(r *rig, id texture.ID) { r.preload(id) }, red},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, setup{textures: texture.Config{Workers: 2}})
			for _, inOpen := range []bool{true, false} {
				g, locks := newGate(t), new(cache)
				var passed atomic.Bool
				once := func() error {
					if passed.Swap(true) {
						return nil
					}
					return g.pass()
				}
				e := &entry{cache: locks, bitmap: solid(tile, tile, red), onRead: once}
				if inOpen {
					e.onOpen = once
				}
				id := r.register("ended", texture.Slow(e))
				r.queue(id)
				r.untilWaiting(g, 1)
				c.end(r, id)
				r.Drain()

				// This one would get the worker's staging, if that were freed too soon.
				next := r.register("next", texture.Slow(solid(tile, tile, green)))
				r.load(next)
				gputest.Equal(t, "the worker has its reader", locks.locked() == 1, !inOpen)
				g.open()
				r.until("the worker is back", func() bool { return r.Stats().Loading == 0 })
				r.Drain()
				gputest.Equal(t, "locks", locks.locked(), 0)
				gputest.Equal(t, "staging", r.Loop.Stats().Reserved.AllocationBytes, 0)
				r.draw(id, next).want(c.want, green)
				r.load()
			}
		})
	}
}

func TestCloseWaitsForWorkersAndLeavesNone(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Workers: 2}})
	g, locks := newGate(t), new(cache)
	for range 10 {
		r.queue(r.register("file", texture.Slow(&entry{cache: locks, bitmap: noise(tile, tile, 1), onRead: g.pass})))
	}
	r.untilWaiting(g, 2)
	time.AfterFunc(20*time.Millisecond, g.open)
	r.Close()
	gputest.Equal(t, "readers in a call", g.waiting.Load(), 0)
	gputest.Equal(t, "goroutines", workers(), 0)
	gputest.Equal(t, "locks", locks.locked(), 0)
}
