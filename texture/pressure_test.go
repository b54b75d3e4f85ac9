package texture_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// smallCard has 32 MiB of video memory, and a texture budget that would take more.
func smallCard(t *testing.T, streaming bool) *rig {
	return newRig(t, setup{
		profile: gputest.Card(32 * mib), frames: frame.Config{StagingSize: 4 * mib, UniformSize: kib, VertexSize: kib},
		textures: texture.Config{Slots: 128, Budget: 64 * mib, Streaming: streaming},
	})
}

func (r *rig) createOwn(size uint64) (vma.Buffer, error) {
	h, err := r.Allocator.CreateBuffer(vma.BufferDesc{Name: "the engine's", Size: size, Usage: vma.BufferStorage, Movable: true})
	r.Allocator.Follow(h)
	return h, err
}

func (r *rig) spilled() uint64 { return r.Allocator.Stats().SpilledBytes }

func TestIdleTexturesGiveWayToAnyGoroutineWhileAFrameIsOpen(t *testing.T) {
	r := smallCard(t, false)
	var ids []texture.ID
	for i := range 20 {
		ids = append(ids, r.register("earlier area", solid(512, 512, shade(i))))
	}
	r.load(ids...)
	r.frames(3, ids[19])
	f := r.begin()
	shot := f.draw(ids[0], ids[19]) // the first was the next to go
	var own vma.Buffer
	r.check(gputest.Background(t, func() (err error) { own, err = r.createOwn(14 * mib); return err })())
	f.submit()
	shot.want(shade(0), shade(19))
	r.wantStates("R-R", ids[0], ids[1], ids[19])
	gputest.Equal(t, "spilled bytes", r.spilled(), 0)
	r.check(r.Loop.Release(own))
}

func TestTexturesEvictIdleOnesBeforeTheySpill(t *testing.T) {
	r := smallCard(t, false)
	for i := range 60 {
		id := r.register("passing", solid(512, 512, shade(i)))
		r.frames(2, id)
		gputest.Equal(t, "it is in video memory", r.InVideoMemory(r.object(id)), true)
	}
}

func TestStreamedLevelsGiveWayAndComeBack(t *testing.T) {
	r := smallCard(t, true)
	var ids []texture.ID
	for range 14 {
		ids = append(ids, r.register("in view", ramp(512)))
	}
	r.settle(ids...)
	r.wantLevels(strings.Repeat("0", 14), ids...)

	own := gputest.Must(r.createOwn(18 * mib))(t)
	for range 60 {
		gputest.Equal(t, "a fallback", slices.Contains(r.frame(ids...), texture.FallbackSlot), false)
	}
	gputest.Equal(t, "spilled bytes", r.spilled(), 0)
	r.frames(400, ids...)
	uploads := r.Stats().Uploads
	r.frames(400, ids...)
	gputest.Equal(t, "late uploads, and spilled bytes", []uint64{r.Stats().Uploads - uploads, r.spilled()}, []uint64{0, 0})

	r.check(r.Loop.Release(own))
	r.frames(400, ids...)
	r.wantLevels(strings.Repeat("0", 14), ids...)
}

func TestTexturesSharpenSoonAfterAShortageIsMet(t *testing.T) {
	r := smallCard(t, true)
	var ids []texture.ID
	for range 14 {
		ids = append(ids, r.register("in view", ramp(512)))
	}
	r.settle(ids...)
	desc := vma.BufferDesc{Name: "the engine's", Size: 20 * mib, Usage: vma.BufferStorage, Placement: vma.Placement{Required: simgpu.DeviceLocal}}
	own, err := r.Allocator.CreateBuffer(desc)
	for try := 0; err != nil && try < 20; try++ {
		r.frame(ids...)
		own, err = r.Allocator.CreateBuffer(desc)
	}
	r.check(err)
	r.frames(60, ids...)
	if held := r.Stats().Bytes; held < 3*mib {
		t.Errorf("the textures hold %d bytes, of the 12 MiB that the buffer leaves", held)
	}
	r.check(r.Loop.Release(own))
}

func TestSpilledTextureComesBackInItsSlot(t *testing.T) {
	r := smallCard(t, false)
	own := gputest.Must(r.createOwn(28 * mib))(t)
	id := r.register("late", solid(1024, 1536, red))
	r.settle(id)
	slot := r.status(id).Slot
	gputest.Equal(t, "it is in video memory at first", r.InVideoMemory(r.object(id)), false)
	r.check(r.Loop.Release(own))
	for range 24 {
		r.draw(id).want(red)
	}
	gputest.Equal(t, "it is in video memory", r.InVideoMemory(r.object(id)), true)
	gputest.Equal(t, "slot", r.status(id).Slot, slot)
}

func TestStreamedTexturesHaveALowerPriorityThanTargets(t *testing.T) {
	r := smallCard(t, true)
	ids := append(r.ramps(1), r.tiles(1)[0], r.createTarget(texture.TargetDesc{Name: "mirror", Width: 4, Height: 4}))
	r.settle(ids...)
	var priorities []float32
	for _, id := range ids {
		memory, _ := r.GPU.MemoryOf(r.object(id))
		priorities = append(priorities, memory.Priority)
	}
	gputest.Equal(t, "priorities", priorities, []float32{0.25, 0.5, 1})
}

func TestLoadsRunOnTheTransferQueue(t *testing.T) {
	for _, grain := range []uint32{1, 16, 0} {
		r := newRig(t, setup{
			profile: simgpu.Named("nvidia-no-rebar").WithTransferQueue(grain),
			frames:  frame.Config{StagingSize: 24 * kib, UploadSize: 2 * mib}, textures: texture.Config{Streaming: true},
		})
		bitmap, blocks := noise(301, 203, 1), gputest.Pattern(75*50*8, 2)
		sources := []texture.Source{
			bitmap, texture.Slow(bitmap), texture.Raw(texture.Desc{Format: vk.FormatBc1RgbUnormBlock, Width: 300, Height: 200}, blocks),
			texture.Raw(texture.Desc{Format: vk.FormatR8Unorm, Type: vma.Image3D, Width: 50, Height: 30, Depth: 20}, blocks),
			texture.Slow(ramp(256)), texture.GenerateMips(solid(200, 200, red)),
		}
		var ids []texture.ID
		for i, source := range sources {
			ids = append(ids, r.register(fmt.Sprint("source ", i), source))
		}
		r.GPU.Record()
		r.preload(ids[1], ids[2])
		r.settle(ids...)
		f := r.begin()
		frameBuffer := gputest.Raw(f.CommandBuffer())
		f.submit()
		for _, c := range simgpu.Only[simgpu.CopyBufferToImage](r.GPU.Calls()) {
			gputest.Equal(t, "a frame has the copy", c.Cmd == frameBuffer, false)
		}
		gputest.Equal(t, "the rings were used", r.Loop.Stats().Staging.HighWater, 0)
		for i, want := range [][]byte{bitmap.Pixels, bitmap.Pixels, blocks, blocks} {
			gputest.Equal(t, "texels", r.texels(ids[i], 0, 0), want)
		}
		r.draw(ids[4:]...).want(shade(0), red)
		if r.GPU.Transfers() < len(ids) {
			t.Errorf("%d submissions to the transfer queue", r.GPU.Transfers())
		}
	}
}

func TestFramesDoNotWaitForTheTransferQueue(t *testing.T) {
	r := newRig(t, setup{profile: simgpu.Lavapipe().WithTransferQueue(1)})
	ids := r.tiles(3)
	r.settle(ids[0])
	r.GPU.HoldTransfers()
	for range 5 {
		r.draw(ids...).want(shade(0), fallback, fallback)
	}
	r.check(r.Release(ids[2]))
	r.begin().abandon()
	r.GPU.ResumeTransfers()
	r.settle(ids[:2]...)
	r.draw(ids[:2]...).want(shade(0), shade(1))
}

func TestLoadersRegisterAndRecordersLookUpBesideTheFrame(t *testing.T) {
	const loaders, each = 3, 40
	r := newRig(t, setup{
		profile: gputest.Card(16 * mib).WithTransferQueue(1), frames: frame.Config{UniformSize: kib, VertexSize: kib},
		textures: texture.Config{Slots: 256, Streaming: true, Budget: 64 * mib},
	})
	var ids [loaders * each]atomic.Uint64
	var working atomic.Int32
	var results []func() error
	for loader := range loaders {
		working.Add(1)
		results = append(results, gputest.Background(t, func() (err error) {
			defer working.Add(-1)
			for i := loader * each; i < (loader+1)*each && err == nil; i++ {
				var id texture.ID
				if id, err = r.Register("loaded", texture.Slow(texture.GenerateMips(solid(200, 200, shade(i))))); err == nil {
					err = r.Queue(id)
				}
				for s := (texture.Status{}); err == nil && s.State != texture.Resident && s.Reason == nil && r.Stats().Pending > 0; time.Sleep(100 * time.Microsecond) {
					s, err = r.Status(id)
				}
				if ids[i].Store(uint64(id)); err == nil {
					var own vma.Buffer // which presses on the idle ones
					if own, err = r.createOwn(3 * mib); err == nil {
						err = r.Allocator.Destroy(own)
					}
				}
			}
			return err
		}))
	}
	hits := 0
	for n := 0; working.Load() > 0 || hits < 100; n++ {
		f := r.begin()
		var probes [8]probe
		var recorders sync.WaitGroup
		pick := func(k int) int { return (n/6*5 + k*13) % len(ids) }
		for k := range probes {
			draw := f.Concurrent()
			lookUp := func() {
				id := texture.ID(ids[pick(k)].Load())
				_, _ = draw.Descriptor(id, vma.Image2D, vma.SamplerDesc{MaxLOD: float32(1 + k)}) // the zero ID fails
				probes[k] = at(draw.BindlessIndex(id), 0.5)
			}
			if k > 1 {
				recorders.Go(lookUp)
			} else {
				draw = f.Draw
				lookUp()
			}
		}
		recorders.Wait()
		shot := f.probe(probes[:]...)
		f.submit()
		for k, got := range shot.pixels() {
			if probes[k].slot != texture.FallbackSlot {
				hits++
				gputest.Equal(t, "pixel", got, shade(pick(k)))
			}
		}
	}
	for _, result := range results {
		r.check(result())
	}
}

func TestLoaderDoesNotWaitForTheFramesAllocationOrSource(t *testing.T) {
	r := newRig(t, setup{})
	register := func() error { return gputest.Err(r.Register("meanwhile", nil)) }
	id := r.register("large", &entry{cache: new(cache), bitmap: noise(2048, 1024, 1), onRead: func() error { return gputest.Background(t, register)() }})
	r.queue(id)
	r.GPU.StallNext("vkAllocateMemory")
	result := gputest.Background(t, func() error {
		defer r.GPU.Unstall()
		for !r.GPU.Stalled() {
			time.Sleep(time.Millisecond)
		}
		return register()
	})
	r.frame()
	r.check(result())
	gputest.Equal(t, "textures", r.Stats().Textures, 3)
}

func TestCloseKeepsToItsLimitWhileASourceStalls(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{WaitLimit: time.Second}})
	g, c := newGate(t), new(cache)
	r.queue(r.register("stalled", texture.Slow(&entry{cache: c, bitmap: noise(tile, tile, 1), onRead: g.pass})))
	r.untilWaiting(g, 1)
	gputest.WantError(t, r.Close(), context.DeadlineExceeded, "source")
	g.open()
	gputest.Until(t, "it closes", func() bool { return r.Close() == nil })
	gputest.Equal(t, "locks", c.locked(), 0)
}

func TestTexturesLoadWhileLoadersSaturateStaging(t *testing.T) {
	r := newRig(t, setup{profile: simgpu.Lavapipe().WithTransferQueue(1), frames: frame.Config{UploadSize: 256 * kib}})
	u, pieces := r.Loop.Uploader(), make(chan frame.Staged, 16)
	ctx, stop := context.WithCancel(t.Context())
	var loaders sync.WaitGroup
	for range 8 {
		loaders.Go(func() {
			for ctx.Err() == nil {
				if piece, err := u.Stage(ctx, 64*kib, 0); err == nil {
					pieces <- piece
				}
			}
		})
	}
	defer loaders.Wait()
	defer stop()
	gputest.Until(t, "staging is full", func() bool { return len(pieces) == 4 })
	ids := append(r.tiles(2), r.register("slow", texture.Slow(solid(256, 256, shade(2)))))
	gputest.Until(t, "the textures load", func() bool {
		u.Unstage(<-pieces)
		return !slices.Contains(r.frame(ids...), texture.FallbackSlot)
	})
	r.draw(ids...).want(shade(0), shade(1), shade(2))
}

func TestWhatAWorkerHasReadLeavesStagingWithoutAFrame(t *testing.T) {
	r := newRig(t, setup{profile: simgpu.Lavapipe().WithTransferQueue(1), frames: frame.Config{UploadSize: 256 * kib}})
	u, g := r.Loop.Uploader(), newGate(t)
	id := r.register("slow", texture.Slow(&entry{cache: new(cache), bitmap: solid(256, 256, red), onRead: g.pass}))
	r.queue(id)
	r.untilWaiting(g, 1)
	g.open()
	r.check(gputest.Background(t, func() error {
		all, err := u.Stage(t.Context(), 256*kib, 0)
		u.Unstage(all)
		return err
	})())
	r.settle(id)
	r.draw(id).want(red)
}

func TestIdleTexturesGiveWayToALoweredBudget(t *testing.T) {
	r := smallCard(t, false)
	var ids []texture.ID
	for i := range 20 {
		ids = append(ids, r.register("earlier area", solid(512, 512, shade(i))))
	}
	r.load(ids...)
	r.GPU.SetBudget(0, 14*mib)
	r.frames(20, ids[0])
	gputest.Equal(t, "within the budget", r.Allocator.AppendBudgets(nil)[0].AllocationBytes <= 14*mib, true)
	r.wantStates("R-R", ids[0], ids[1], ids[19])
}

func TestTheZeroIDNeverGetsTheFirstTexturesSlot(t *testing.T) {
	for name, change := range map[string]func(*rig, texture.ID) error{"released": (*rig).Release, "deleted": (*rig).Delete} {
		r := newRig(t, setup{})
		first := r.tiles(1)[0]
		r.settle(first)
		r.frames(2, first)
		r.check(change(r, first))
		gputest.Equal(t, "slots once it is "+name, r.frame(0), []uint32{texture.FallbackSlot})
	}
}
