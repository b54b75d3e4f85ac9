package system

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"sync"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

const mib = 1 << 20

// Loaders stream eight times the card's memory. Frames draw from each buffer, and
// read back all of each buffer and image. What has been seen goes into a cache that
// only relief empties. Twice the engine holds on to more than the card has.
func TestTwoGiBStreamThroughASmallCard(t *testing.T) {
	const card, total, uploadSize = 256 * mib, 2048 * mib, 16 * mib
	r := gputest.Renderer(t, gputest.Card(card).WithTransferQueue(8), renderer.Config{
		Frames: frame.Config{UploadSize: uploadSize, StagingSize: mib, FollowMoves: true},
		Screen: renderer.ScreenConfig{GBuffer: []vk.Format{vk.FormatR8g8b8a8Unorm, vk.FormatR16g16b16a16Sfloat}},
	})
	s := &stream{Rig: r, t: t, probe: probe{r: r.Renderer}, idle: assetCache{allocator: r.Allocator}}
	gputest.Check(t, s.probe.create())
	defer r.Loop.Defer(s.probe.close)
	defer r.Allocator.AddRelief(vma.RankIdle, s.idle.relieve)()
	systemMemory := r.GPU.HeapUsage(1)

	loaders := startLoaders(t, r.Renderer, 4, 8*mib)
	random, mostSpilled := rand.New(rand.NewPCG(1, 2)), uint64(0)
	for n := 0; s.checked < total; n++ {
		s.hold(s.checked/(total/6)%3 == 1)
		if n%8 == 0 {
			gputest.Check(t, r.Renderer.Screen().Resize(640+random.IntN(1280), 360+random.IntN(720)))
		}
		s.frame(loaders.next(), loaders.next())
		mostSpilled = max(mostSpilled, r.Allocator.AppendBudgets(nil)[0].SpilledBytes)
		if staging := r.Loop.Stats().Uploader.StagingBytes; staging > uploadSize {
			t.Fatalf("%d bytes of staging", staging)
		}
	}
	loaders.stop()
	for range 200 {
		s.frame()
		gputest.Check(t, r.Loop.Wait(t.Context(), r.Loop.Submitted()))
	}
	stats := r.Renderer.Stats()
	t.Logf("%d MiB checked in %d frames, with %d transfers, %d evictions, at most %d MiB spilled and %d MiB brought back",
		s.checked/mib, stats.Frames.Frames, r.GPU.Transfers(), s.idle.evictions, mostSpilled/mib, stats.Frames.MovedBytes/mib)
	if r.GPU.Transfers() == 0 || s.idle.evictions == 0 || len(s.kept) == 0 || s.drawn == 0 {
		t.Error("nothing went by the transfer queue, was evicted, spilled or was drawn")
	}
	gputest.Equal(t, "spilled bytes", stats.Memory.SpilledBytes, 0)
	gputest.Equal(t, "system memory, which held the staging rings at first", r.GPU.HeapUsage(1), systemMemory)

	// What spilled and was kept has moved, and still has its bytes.
	for _, a := range s.kept {
		gputest.Equal(t, "in video memory", r.InVideoMemory(a.object(t, r.Allocator)), true)
	}
	s.frame(s.kept...)
	r.Drain()
	s.compare()
	for s.idle.relieve(vma.Shortage{}) {
	}
}

// stream is the render thread's side.
type stream struct {
	*gputest.Rig
	t         *testing.T
	probe     probe
	idle      assetCache
	isHolding bool
	held      []asset
	kept      []asset // some that spilled, which relief cannot have
	inFlight  []func() bool
	checked   int
	drawn     int
}

func (s *stream) frame(assets ...asset) {
	t := s.t
	f := gputest.Must(s.Renderer.BeginFrame(t.Context()))(t)
	var samples []sample
	var pixels []byte
	for _, a := range assets {
		if a.buffer != 0 {
			samples = append(samples, sample{gputest.Must(s.Allocator.Buffer(a.buffer))(t).Buffer, 0, texture.BaseSlot})
			pixels = append(pixels, a.want[:4]...)
		}
	}
	if len(samples) > 0 {
		s.expect(gputest.Must(s.probe.draw(f, samples))(t), pixels, func() { s.drawn += len(samples) })
	}
	gputest.Check(t, f.Transfer(func(x frame.Transfer) error {
		for _, a := range assets {
			s.expect(gputest.Must(a.read(x))(t), a.want, func() { s.shelve(a) })
		}
		return errors.Join(s.Renderer.Screen().Attach(x), s.Renderer.Screen().Sample(x))
	}))
	gputest.Must(s.Renderer.Submit(f))(t)
	s.compare()
}

func (s *stream) expect(read *frame.Readback, want []byte, then func()) {
	s.inFlight = append(s.inFlight, func() bool {
		if !read.Ready() {
			return false
		}
		if !bytes.Equal(gputest.Must(read.Wait(s.t.Context()))(s.t), want) {
			s.t.Fatalf("wrong bytes after %d MiB", s.checked/mib)
		}
		then()
		return true
	})
}

func (s *stream) compare() {
	for len(s.inFlight) > 0 && s.inFlight[0]() {
		s.inFlight = s.inFlight[1:]
	}
}

func (s *stream) shelve(a asset) {
	if s.checked += len(a.want); s.isHolding {
		s.held = append(s.held, a)
	} else {
		s.idle.add(a)
	}
}

func (s *stream) hold(on bool) {
	if s.isHolding = on; on {
		return
	}
	for _, a := range s.held {
		if a.isSpilled(s.Allocator) && len(s.kept) < 12 {
			s.kept = append(s.kept, a)
		} else {
			s.idle.add(a)
		}
	}
	s.held = nil
}

// assetCache is an engine's cache of what no frame uses.
type assetCache struct {
	allocator *vma.Allocator
	mu        sync.Mutex
	assets    []asset
	evictions int
}

func (c *assetCache) add(a asset) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.assets = append(c.assets, a)
}

func (c *assetCache) relieve(s vma.Shortage) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s.Heap != 0 || len(c.assets) == 0 {
		return false
	}
	oldest := c.assets[0]
	c.assets, c.evictions = c.assets[1:], c.evictions+1
	return c.allocator.Destroy(oldest.resource()) == nil
}
