package texture_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// unsent runs a test for each way in which a frame can end without running.
func unsent(t *testing.T, test func(t *testing.T, end func(open))) {
	t.Run("abandoned", func(t *testing.T) { test(t, open.abandon) })
	t.Run("refused", func(t *testing.T) {
		test(t, func(f open) {
			f.r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorOutOfHostMemory)
			gputest.WantError(t, gputest.Err(f.r.Loop.Submit(f.Frame)), vma.ErrOutOfMemory)
		})
	})
}

func TestUnsentUploadsArePendingAgainInOrder(t *testing.T) {
	unsent(t, func(t *testing.T, end func(open)) {
		r := newRig(t, setup{frames: frame.Config{StagingSize: 2*tileBytes + tileBytes/2}})
		ids := r.tiles(4)
		r.queue(ids...)
		f := r.begin()
		r.wantStates("RRpp", ids...)
		end(f)
		r.wantStates("pppp", ids...)
		gputest.Equal(t, "uploads", r.Stats().Uploads, 0)

		r.draw(ids...).want(shade(0), shade(1), fallback, fallback)
		r.draw(ids...).want(shade(0), shade(1), shade(2), shade(3))
		gputest.Equal(t, "bytes", r.Stats().Bytes, 4*tileBytes)
		gputest.Equal(t, "free slots", r.Stats().FreeSlots, 24)
	})
}

func TestUnsentPartLeavesNoHole(t *testing.T) {
	unsent(t, func(t *testing.T, end func(open)) {
		r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
		for parts := range uint64(4) {
			bitmap := noise(tile, tile, int(parts))
			for _, source := range []texture.Source{bitmap, texture.Slow(bitmap)} {
				id := r.register("split", source)
				r.queue(id)
				goal := r.Loop.Stats().UploadedBytes + (parts+1)*4*kib
				f := r.begin()
				for ; r.Loop.Stats().UploadedBytes < goal; f = r.begin() {
					f.submit()
				}
				end(f)
				r.wantStates("p", id)
				r.load(id)
				gputest.Equal(t, "texels", r.texels(id, 0, 0), bitmap.Pixels)
			}
		}
	})
}

func TestUnsentUpdatesAreAppliedLater(t *testing.T) {
	unsent(t, func(t *testing.T, end func(open)) {
		r := newRig(t, setup{})
		resident, unloaded, created := r.register("resident", solid(2, 1, red)), r.register("unloaded", solid(2, 1, red)), r.register("created", nil)
		r.load(resident)
		for _, id := range []texture.ID{resident, unloaded, created} {
			r.check(r.Update(id, 1, 0, *solid(1, 1, green)))
		}
		end(r.begin())
		r.wantStates("Rpp", resident, unloaded, created)
		gputest.Equal(t, "use", r.Loop.ImageUse(r.image(resident)), frame.AnyShader)
		gputest.Equal(t, "texels before", r.texels(resident, 0, 0), solid(2, 1, red).Pixels)

		f := r.begin()
		var probes []probe
		for _, id := range []texture.ID{resident, unloaded, created} {
			probes = append(probes, at(f.BindlessIndex(id), 0), at(f.BindlessIndex(id), 1))
		}
		shot := f.probe(probes...)
		f.submit()
		shot.want(red, green, red, green, rgba{}, green)
	})
}

func TestDeviceLossLeavesNothingUnsentResident(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: tileBytes + tileBytes/2}})
	ids := r.tiles(3)
	r.queue(ids...)
	r.frame()
	f := r.begin()
	r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorDeviceLost)
	gputest.WantError(t, gputest.Err(r.Loop.Submit(f.Frame)), vma.ErrDeviceLost)
	r.wantStates("Rpp", ids...)
	gputest.WantError(t, r.Preload(t.Context(), ids...), vma.ErrDeviceLost)
	gputest.WantError(t, r.Update(ids[0], 0, 0, *solid(1, 1, red)), vma.ErrDeviceLost)
}
