package texture_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
)

// eachPressure runs a test with room for n tiles, in slots and then in bytes.
func eachPressure(t *testing.T, n int, test func(*testing.T, *rig)) {
	for name, config := range map[string]texture.Config{"slots": {Slots: builtInSlots + n}, "bytes": {Budget: uint64(n) * tileBytes}} {
		t.Run(name, func(t *testing.T) {
			test(t, newRig(t, setup{frames: frame.Config{FramesInFlight: 4}, textures: config}))
		})
	}
}

func TestLeastRecentlyUsedGoesFirst(t *testing.T) {
	eachPressure(t, 4, func(t *testing.T, r *rig) {
		ids := r.tiles(7)
		r.load(ids[:4]...)
		for _, i := range []int{2, 0, 3, 1} {
			r.frame(ids[i])
		}
		r.frames(3)
		r.wantStates("RRRR---", ids...)
		for i, want := range []string{"RR-RR--", "-R-RRR-", "-R--RRR"} {
			f := r.begin()
			f.BindlessIndex(ids[4+i])
			gputest.Equal(t, "evictions in the middle of a frame", r.Stats().Evictions, uint64(i))
			f.submit()
			r.draw(ids[4+i]).want(shade(4 + i))
			r.wantStates(want, ids...)
		}
		r.draw(ids[2]).want(fallback)
		r.draw(ids[2]).want(shade(2))
	})
}

func TestEvictionWaitsForTheGPU(t *testing.T) {
	eachPressure(t, 1, func(t *testing.T, r *rig) {
		ids := r.tiles(2)
		r.load(ids[0])
		object := r.object(ids[0])
		r.hold()
		first := r.draw(ids[0])
		r.frames(3, ids[1])
		r.wantStates("R", ids[0])
		r.GPU.Step()
		second := r.draw(ids[1])
		gputest.Equal(t, "the evicted image is alive", r.GPU.Alive(object), false)
		r.resume()
		first.want(shade(0))
		second.want(shade(1))
	})
}

func TestWhatCannotBeReloadedStays(t *testing.T) {
	eachPressure(t, 4, func(t *testing.T, r *rig) {
		ids := r.tiles(8)
		pinned, written := ids[0], ids[1]
		target := gputest.Must(r.CreateTarget(texture.TargetDesc{Name: "mirror", Width: tile, Height: tile}))(t)
		r.check(r.Pin(pinned))
		r.check(r.Update(written, 0, 0, *solid(tile, tile, red)))
		for _, id := range ids[2:] {
			r.frames(4, id)
		}
		r.wantStates("RRR", pinned, written, target)
		if r.Stats().Evictions < 4 {
			t.Errorf("there was no pressure: %+v", r.Stats())
		}
		gputest.Equal(t, "the written one lost its slot", r.status(written).Slot == texture.FallbackSlot, r.Stats().FreeSlots == 0)
		r.frames(2, written)
		r.draw(pinned, written, target).want(shade(0), red, rgba{})
	})
}

func TestStreamingStaysWithinTheBudget(t *testing.T) {
	const budget = 100 * kib
	profile := simgpu.Lavapipe()
	profile.ImageAlignment = 4 * kib
	r := newRig(t, setup{profile: profile, frames: frame.Config{StagingSize: 24 * kib}, textures: texture.Config{Budget: budget}})
	var ids []texture.ID
	for i := range 60 {
		// Padding and generated mips make each image larger than its data.
		ids = append(ids, r.register("rock", texture.GenerateMips(solid(1+i*7%70, 1+i*13%50, shade(i)))))
	}
	for i := range len(ids) - 2 {
		r.frames(3, ids[i:i+3]...)
		r.draw(ids[i]).want(shade(i))
		if i%5 == 0 {
			r.check(r.Delete(ids[i]))
		}
	}
	if s := r.Stats(); s.PeakBytes > budget || s.PeakBytes < budget*3/4 || s.Evictions < 30 {
		t.Errorf("want a full cache that evicts: %+v", s)
	}
}

func TestBytesThatAwaitReleaseCount(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{FramesInFlight: 4}, textures: texture.Config{Budget: 3 * tileBytes}})
	ids := r.tiles(4)
	r.load(ids[:3]...)
	r.frames(2)
	r.hold()
	r.frame(ids[2])
	r.check(r.Delete(ids[2]))
	r.frames(3, ids[3])
	r.wantStates("RR-p", ids...)
	r.resume()
	r.frame()
	r.wantStates("RR-R", ids...)
	gputest.Equal(t, "peak", r.Stats().PeakBytes, 3*tileBytes)
}

func TestRequestThatCannotFitEvictsNothing(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Budget: 4 * tileBytes}})
	ids := r.tiles(4)
	large := r.register("large", solid(3*tile, tile, red))
	r.load(ids[:3]...)
	r.frames(3, ids[0], ids[1])
	r.queue(large, ids[3])
	r.frames(5, ids[0], ids[1])
	r.wantStates("RRRRp", append(ids, large)...)

	r.frame(ids[0])
	r.draw(large).want(red)
	r.wantStates("R---", ids...)
}

func TestTextureLargerThanTheBudgetLoads(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Budget: tileBytes}})
	small, large := r.tiles(1)[0], r.register("large", solid(2*tile, tile, red))
	r.frames(2, large)
	r.draw(large).want(red)
	r.frames(2, small)
	r.draw(small).want(shade(0))
	r.wantStates("-", large)
}

func TestInvalidTextureEvictsNothing(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.MaxImageSize = 4096
	r := newRig(t, setup{profile: profile, textures: texture.Config{Budget: 2 * tileBytes}})
	ids := r.tiles(2)
	r.load(ids...)
	r.frames(2)
	wide := r.register("wide", noise(4097, 1, 1))
	r.load(wide)
	r.wantStates("RRx", append(ids, wide)...)
}

func TestDefaultBudgetFollowsTheHeap(t *testing.T) {
	r := newRig(t, setup{profile: simgpu.Named("nvidia-no-rebar"), frames: frame.Config{StagingSize: mib}})
	var ids []texture.ID
	for range 16 {
		ids = append(ids, r.register("a MiB", noise(512, 512, 1)))
	}
	r.load(ids...)
	memory, _ := r.GPU.MemoryOf(r.object(ids[15]))
	heap := memory.Heap
	settle := func() texture.Stats {
		r.frames(6, ids[0])
		return r.Stats()
	}

	r.GPU.SetBudget(heap, 1<<62)
	if s, size := settle(), r.Allocator.Properties().Heaps[heap].Size; s.Budget != size/2 || s.Resident != 16 {
		t.Errorf("with a budget above the heap of %d: %+v", size, s)
	}

	r.GPU.SetBudget(heap, 12*mib)
	if s := settle(); s.Budget != 6*mib || s.Resident != 6 {
		t.Errorf("with a budget below the usage: %+v", s)
	}

	r.GPU.SetExternalUsage(heap, 8*mib+mib/2)
	if s := settle(); s.Resident != 3 {
		t.Errorf("with most of the budget taken by others: %+v", s)
	}

	r.GPU.SetExternalUsage(heap, 100*mib)
	if s := settle(); s.Budget != mib || s.Resident != 1 {
		t.Errorf("with all of the budget taken by others: %+v", s)
	}
	r.wantStates("R", ids[0])
}

func TestShortageOfMemoryEvictsOrDrops(t *testing.T) {
	r := newRig(t, setup{})
	ids := r.tiles(5)
	r.load(ids[:3]...)
	r.frames(2)
	r.GPU.FailNth("vkCreateImage", 1, vk.ErrorOutOfDeviceMemory)
	r.load(ids[3])
	r.wantStates("-RRR-", ids...)

	r.GPU.FailFrom("vkCreateImage", 1, vk.ErrorOutOfDeviceMemory)
	r.load(ids[4])
	r.wantStates("--RR-", ids...)
	r.GPU.ClearFailures()
	r.load(ids[4])
	r.wantStates("--RRR", ids...)
}

func TestShortageOfMemoryWaitsForReleases(t *testing.T) {
	r := newRig(t, setup{})
	ids := r.tiles(2)
	r.load(ids[0])
	r.hold()
	r.frame(ids[0], ids[1])
	r.check(r.Delete(ids[0]))
	r.GPU.FailFrom("vkCreateImage", 1, vk.ErrorOutOfDeviceMemory)
	r.frame(ids[1])
	r.wantStates("-p", ids...)
	gputest.Equal(t, "cause", r.status(ids[1]).Cause, texture.WaitingForMemory)
	r.GPU.ClearFailures()
	r.resume()
	r.draw(ids[1]).want(shade(1))
}

func TestPaddingCountsAgainstTheBudget(t *testing.T) {
	r := newRig(t, setup{})
	// The driver pads each of these rows of one byte to many.
	column := &texture.Bitmap{Width: 1, Height: 4096, Layout: texture.R8, Pixels: make([]byte, 4096)}
	first, second := r.register("first", column), r.register("second", column)
	r.frames(2, first)
	size := r.status(first).Bytes
	budget := size * 3 / 2
	gputest.Equal(t, "the texels alone would fit", size+uint64(len(column.Pixels)) <= budget, true)
	r.check(r.SetBudget(budget))
	r.frames(4, first, second)
	r.wantStates("Rp", first, second)
	r.frames(3, second)
	r.wantStates("-R", first, second)
	if peak := r.Stats().PeakBytes; peak > budget {
		t.Errorf("the peak is %d bytes", peak)
	}
}
