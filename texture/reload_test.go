package texture_test

import (
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func eachMode(t *testing.T, budget uint64, test func(*testing.T, *rig)) {
	for name, streaming := range map[string]bool{"plain": false, "streaming": true} {
		t.Run(name, func(t *testing.T) {
			test(t, newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}, textures: texture.Config{Streaming: streaming, Budget: budget}}))
		})
	}
}

func TestReloadKeepsTheSlotAndTheOldPictureUntilTheNewIsWhole(t *testing.T) {
	eachMode(t, 0, func(t *testing.T, r *rig) {
		bitmap := solid(tile, tile, red)
		id := r.register("hull", texture.GenerateMips(bitmap))
		r.settle(id)
		slot := r.status(id).Slot
		*bitmap = *solid(tile, tile, green)
		r.check(r.Reload(id))
		for range 3 {
			r.draw(id).want(red)
		}
		r.begin().abandon()
		r.wantStates("R", id)
		for range 3 {
			r.draw(id).want(red)
		}
		r.draw(id).want(green)

		r.check(r.SetSource(id, texture.Slow(texture.Array(solid(8, 8, blue)))))
		r.settle()
		f := r.begin()
		shot := f.probe(probe{slot: f.BindlessIndex(id), kind: uint32(vma.Image2DArray)}, probe{slot: slot})
		f.submit()
		shot.want(blue, fallback)
		gputest.Equal(t, "slot", r.status(id).Slot, slot)
		r.Drain()
		gputest.Equal(t, "bytes", r.Stats().Bytes, r.status(id).Bytes)
	})
}

func TestBrokenReloadKeepsTheOldPictureForGood(t *testing.T) {
	eachMode(t, 3*tileBytes, func(t *testing.T, r *rig) {
		for _, failure := range []error{vma.ErrInvalid, errBusy} {
			e := &entry{cache: new(cache), bitmap: solid(tile, tile, red)}
			id := r.register("hull", e)
			r.settle(id)
			e.bitmap, e.onRead = solid(tile, tile, green), func() error { return failure }
			r.check(r.Reload(id))
			for _, other := range r.tiles(5) { // which would evict it
				r.settle(other)
			}
			r.draw(id).want(red)
			gputest.WantError(t, r.status(id).Reason, failure, `"hull"`)

			e.onRead = nil
			r.check(r.Reload(id))
			r.settle(id)
			r.draw(id).want(green)
			r.check(r.status(id).Reason)
			r.check(r.Release(id))
		}
	})
}

func TestReloadInAFullBudget(t *testing.T) {
	eachMode(t, 2*tileBytes, func(t *testing.T, r *rig) {
		ids := r.tiles(2)
		r.settle(ids...)
		r.check(r.SetSource(ids[0], solid(tile, tile, red)))
		r.check(r.SetSource(ids[1], solid(tile, tile, green)))
		r.settle(ids...)
		r.draw(ids...).want(red, green)
		gputest.Equal(t, "peak", r.Stats().PeakBytes, 3*tileBytes)
	})
}

func TestStreamedReloadKeepsToTheBudget(t *testing.T) {
	r := streamingRig(t, 3*chainBytes)
	ids := r.ramps(9)
	r.settle(ids...)
	for _, id := range ids {
		r.check(r.SetSource(id, texture.GenerateMips(solid(256, 256, red))))
	}
	r.settle(ids...)
	r.frames(30, ids...)
	r.wantLevels("111111111", ids...)
	r.draw(ids[0], ids[8]).want(red, red)
}

func TestReloadOfWhatIsNotResident(t *testing.T) {
	r := newRig(t, setup{})
	rejected, created := r.register("rejected", texture.Array()), r.register("created", nil)
	r.load(rejected)
	gputest.WantError(t, r.Reload(created), vma.ErrInvalid, "no source")
	gputest.WantError(t, r.SetSource(r.createTarget(texture.TargetDesc{Name: "mirror", Width: 1, Height: 1}), ramp(1)), vma.ErrInvalid, "render target")
	r.check(r.Update(created, 0, 0, *solid(1, 1, blue)))
	f := r.begin()
	r.check(r.SetSource(rejected, solid(1, 1, red)))
	r.check(r.SetSource(created, solid(1, 1, green)))
	f.abandon()
	r.wantStates("--", rejected, created)
	r.frame(rejected, created)
	r.draw(rejected, created).want(red, green)
}

func TestEachTextureHasItsOwnFallback(t *testing.T) {
	r := newRig(t, setup{})
	id := r.register("normals", texture.Array())
	r.check(r.SetOptions(id, texture.Options{Fallback: texture.NormalSlot}))
	flat := builtInColors[texture.NormalSlot]
	f := r.begin()
	d := f.descriptor(id, nearest)
	stale, err := f.Descriptor(0, vma.Image2D, nearest)
	gputest.WantError(t, err, vma.ErrStale)
	gputest.Equal(t, "fallbacks", []bool{d.Fallback, stale.Fallback}, []bool{true, true})
	shots := map[rgba][]shot{flat: {f.draw(id), f.probeBound(d, probe{})}, fallback: {f.probeBound(stale, probe{})}}
	for slot, color := range builtInColors {
		shots[color] = append(shots[color], f.probeBound(gputest.Must(f.BuiltIn(uint32(slot), vma.Image2D, nearest))(t), probe{}))
	}
	f.submit()
	for color, all := range shots {
		for _, s := range all {
			s.want(color)
		}
	}
	gputest.Equal(t, "the manager's view", gputest.Must(r.BuiltIn(texture.NormalSlot, vma.Image2D, nearest))(t).View, d.View)
	gputest.WantError(t, gputest.Err(r.BuiltIn(4, vma.Image2D, nearest)), vma.ErrInvalid, "slot 4")
}
