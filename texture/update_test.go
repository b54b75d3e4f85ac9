package texture_test

import (
	"math"
	"runtime"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func TestUpdatePartFromEveryLayout(t *testing.T) {
	r := newRig(t, setup{})
	const width, height, x, y = 1200, 6, 3, 2
	for format, size := range map[vk.Format]int{vk.FormatB8g8r8a8Unorm: 4, vk.FormatR8g8b8a8Unorm: 4, vk.FormatR8Unorm: 1} {
		for _, l := range layouts {
			want := gputest.Pattern(width*height*size, 1)
			id := r.register(l.name, texture.Raw(texture.Desc{Format: format, Width: width, Height: height}, want))
			r.load(id)
			part := padded(l.layout, l.size, 1101, 3, 7)
			r.check(r.Update(id, x, y, part))
			texels := encoded(part, l.size, l.decode, format)
			clear(part.Pixels) // Update has made its copy
			for row := range part.Height {
				copy(want[((y+row)*width+x)*size:], texels[row*part.Width*size:][:part.Width*size])
			}
			r.GPU.Record()
			r.frame()
			for _, b := range simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls()) {
				gputest.Equal(t, "a barrier discards the rest", b.OldLayout == vk.ImageLayoutUndefined, false)
			}
			r.GPU.StopRecording()
			gputest.Equal(t, l.name, r.texels(id, 0, 0), want)
		}
	}
}

func TestUpdateCreatesATexture(t *testing.T) {
	r := newRig(t, setup{})
	id := r.register("mask", nil)
	r.frames(2, id)
	r.wantStates("-", id)
	r.check(r.Update(id, 2, 1, texture.Bitmap{Width: 2, Height: 1, Layout: texture.R8, Pixels: []byte{7, 8}}))
	r.check(r.Update(id, 1, 1, texture.Bitmap{Width: 2, Height: 1, Layout: texture.R8, Pixels: []byte{5, 6}}))
	r.wantStates("p", id)
	r.frame()
	gputest.Equal(t, "texels", r.texels(id, 0, 0), []byte{0, 0, 0, 0, 0, 5, 6, 8})

	r.check(r.Delete(id))
	r.check(r.Update(id, 0, 0, *solid(9, 9, red)))
	r.draw(id).want(red)
}

func TestUpdateLoadsTheSourceFirst(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
	bitmap := noise(tile, tile, 1)
	want := append(noise(tile, 1, 2).Pixels, bitmap.Pixels[tile*4:]...)
	for _, source := range []texture.Source{bitmap, texture.Slow(bitmap)} {
		for framesBefore := range 3 {
			id := r.register("decal", source)
			r.frames(framesBefore, id)
			r.check(r.Update(id, 0, 0, *noise(tile, 1, 2)))
			r.load()
			gputest.Equal(t, "texels", r.texels(id, 0, 0), want)

			r.check(r.Update(id, 0, 1, *noise(tile, 1, 3)))
			r.check(r.Delete(id))
			r.load(id)
			gputest.Equal(t, "texels after Delete", r.texels(id, 0, 0), bitmap.Pixels)
		}
	}
}

func TestUpdateOutlastsADroppedLoad(t *testing.T) {
	r := newRig(t, setup{})
	e := &entry{cache: new(cache), bitmap: solid(2, 1, red), onRead: func() error { return errBusy }}
	id := r.register("decal", e)
	r.check(r.Update(id, 1, 0, *solid(1, 1, green)))
	r.check(r.Update(id, 1, 0, *solid(1, 1, green)))
	gputest.Equal(t, "opens for two updates", e.cache.opens, 1)
	r.frame()
	r.wantStates("-", id)
	e.onRead = nil
	r.load(id)
	gputest.Equal(t, "texels", r.texels(id, 0, 0), append(red[:], green[:]...))
	gputest.Equal(t, "locks", e.cache.locked(), 0)
}

func TestUpdateOfASourceThatChanges(t *testing.T) {
	r := newRig(t, setup{})
	bitmap := solid(8, 8, red)
	id := r.register("decal", bitmap)
	r.check(r.Update(id, 4, 4, *solid(4, 4, green)))
	*bitmap = *solid(2, 2, blue)
	r.draw(id).want(blue)
	gputest.WantError(t, r.status(id).Reason, vma.ErrInvalid, `update "decal"`)

	r.check(r.Delete(id))
	gputest.WantError(t, r.Update(id, 4, 4, *solid(4, 4, green)), vma.ErrInvalid, "not within 2x2")
}

func TestUpdateRegeneratesMips(t *testing.T) {
	r := newRig(t, setup{})
	id := r.register("decal", texture.GenerateMips(solid(4, 4, rgba{200, 0, 0, 255})))
	r.load(id)
	r.check(r.Update(id, 0, 0, *solid(4, 2, rgba{0, 100, 0, 255})))
	r.frame()
	gputest.Equal(t, "last level", r.texels(id, 2, 0), []byte{100, 50, 0, 255})
}

func TestUpdateLeavesEarlierDrawsTheirPixels(t *testing.T) {
	r := newRig(t, setup{})
	id := r.register("screen", solid(4, 4, red))
	r.load(id)
	r.hold()
	first := r.draw(id)
	r.check(r.Update(id, 0, 0, *solid(4, 4, green)))
	f := r.begin()
	r.check(r.Update(id, 0, 0, *solid(4, 4, blue)))
	second := f.draw(id)
	f.transfer(r.ApplyUpdates)
	third := f.draw(id)
	f.submit()
	r.resume()
	first.want(red)
	second.want(green)
	third.want(blue)
}

func TestUpdateRefusals(t *testing.T) {
	r := newRig(t, setup{profile: maskingFormat(vk.FormatB8g8r8a8Unorm, vk.FormatFeatureBlitDstBit)})
	square := solid(4, 4, red)
	plain := r.register("plain", square)
	unfit := map[string]texture.ID{
		"2D array":      r.register("array", texture.Array(square)),
		"cube":          r.register("sky", texture.Cube([6]texture.Source{square, square, square, square, square, square})),
		"BC1":           r.register("blocks", texture.Raw(texture.Desc{Format: vk.FormatBc1RgbUnormBlock, Width: 4, Height: 4}, make([]byte, 8))),
		"render target": gputest.Must(r.CreateTarget(texture.TargetDesc{Name: "mirror", Width: 4, Height: 4}))(t),
		"0 bytes":       r.register("rejected", &texture.Bitmap{Width: 4, Height: 4}),
	}
	chain := r.register("chain", texture.Mips(noise(4, 4, 1), noise(2, 2, 1)))
	for range 2 { // before they are loaded, and after
		for phrase, id := range unfit {
			gputest.WantError(t, r.Update(id, 0, 0, *square), vma.ErrInvalid, phrase)
		}
		gputest.WantError(t, r.Update(chain, 0, 0, *square), vma.ErrUnsupported, "mips")
		for _, p := range [][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {math.MaxInt, 0}, {0, math.MinInt}} {
			gputest.WantError(t, r.Update(plain, p[0], p[1], *square), vma.ErrInvalid, "not within 4x4")
		}
		gputest.WantError(t, r.Update(plain, 0, 0, texture.Bitmap{Width: 2, Height: 2}), vma.ErrInvalid)
		for id := range r.All() {
			r.frames(2, id)
		}
	}
	empty := r.register("empty", nil)
	for _, x := range []int{-1, 1 << 20, math.MaxInt} {
		gputest.WantError(t, r.Update(empty, x, 0, *square), vma.ErrInvalid)
	}
	r.wantStates("-", empty)
	r.Drain()
	gputest.Equal(t, "staging", r.Loop.Stats().Reserved.AllocationBytes, 0)
}

func heapInUse() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestTenThousandUpdatesStayUnderTheBacklog(t *testing.T) {
	const backlog = 8 * mib
	r := newRig(t, setup{frames: frame.Config{Backlog: backlog}})
	id := r.register("atlas", texture.Slow(noise(256, 100, 0)))
	rows := noise(256, 100, 1)
	heap, peak := heapInUse(), int64(0)
	for i := range 10_000 {
		y := i % 100
		r.check(r.Update(id, 0, y, texture.Bitmap{Width: 256, Height: 1, Pixels: rows.Pixels[y*kib:]}))
		if staged := r.Loop.Stats().Reserved.AllocationBytes; staged > backlog {
			t.Fatalf("%d bytes are staged after %d updates", staged, i)
		}
		if i%1000 == 0 {
			peak = max(peak, heapInUse()-heap)
		}
	}
	r.frame()
	r.Drain()
	gputest.Equal(t, "staging", r.Loop.Stats().Reserved.BlockBytes, 0)
	// The loop keeps its buffers for commands, whose size has a cap.
	if left := heapInUse() - heap; peak > backlog || left > mib {
		t.Errorf("the heap grew by %d bytes, of which %d are left", peak, left)
	}
	gputest.Equal(t, "texels", r.texels(id, 0, 0), rows.Pixels)
}

func TestBacklogInAFrameIsAnError(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{Backlog: tileBytes}})
	id := r.register("screen", nil)
	f := r.begin()
	r.check(r.Update(id, 0, 0, *solid(tile, tile, red)))
	gputest.WantError(t, r.Update(id, 0, 0, *solid(tile, tile, green)), frame.ErrBacklog, `"screen"`)
	f.submit()
	r.check(r.Update(id, 0, 0, *solid(tile, tile, blue)))
	r.draw(id).want(blue)
}

func TestUpdatesThatWaitKeepToTheirShareOfTheBacklog(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{Backlog: 4 * tileBytes}})
	e := &entry{cache: new(cache), bitmap: solid(2*tile, tile, blue), onRead: func() error { return errBusy }}
	stuck, other := r.register("stuck", e), r.register("other", nil)
	for i := range 20 {
		f := r.begin()
		r.check(r.Update(stuck, 0, 0, *solid(tile, tile, shade(i)))) // which hides the one before
		gputest.WantError(t, r.Update(stuck, tile, 0, *solid(tile, tile, red)), frame.ErrBacklog)
		r.check(r.Update(other, 0, 0, *solid(tile, tile, green)))
		f.submit()
	}
	gputest.WantError(t, r.Update(stuck, tile, 0, *solid(tile, tile, red)), frame.ErrBacklog, "tried again")
	gputest.WantError(t, r.status(stuck).Reason, errBusy)

	e.onRead = nil
	r.until("it loads", func() bool { return r.status(stuck).State == texture.Resident })
	f := r.begin()
	shot := f.probe(at(f.BindlessIndex(stuck), 0), at(f.BindlessIndex(stuck), 1), at(f.BindlessIndex(other), 0))
	f.submit()
	shot.want(shade(19), blue, green)
}

func TestUpdatesOfAFrameRebuildTheMipsOnce(t *testing.T) {
	r := newRig(t, setup{})
	ids := []texture.ID{r.register("a", texture.GenerateMips(solid(16, 16, red))), r.register("b", texture.GenerateMips(solid(16, 16, red)))}
	r.load(ids...)
	for i := range 32 {
		r.check(r.Update(ids[i%2], i/2, 0, *solid(1, 16, green)))
	}
	blits := r.GPU.Count("vkCmdBlitImage")
	r.frame()
	gputest.Equal(t, "blits", r.GPU.Count("vkCmdBlitImage")-blits, 2*4)
	gputest.Equal(t, "last levels", [][]byte{r.texels(ids[0], 4, 0), r.texels(ids[1], 4, 0)}, [][]byte{green[:], green[:]})
}

func TestCallbackInsideAnUpdateMayEndItsTexture(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{Backlog: tileBytes}})
	old := r.register("old", nil)
	r.check(r.Update(old, 0, 0, *solid(tile, tile, red)))
	var heir texture.ID
	r.Loop.Defer(func() {
		r.check(r.Release(old))
		heir = r.register("heir", solid(tile, tile, green))
	})
	gputest.WantError(t, r.Update(old, 0, 0, *solid(tile, tile, red)), vma.ErrStale, `"old"`)
	r.frame(heir)
	r.draw(heir).want(green)
}

func TestUpdatesAndLoadsDoNotStarveEachOther(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: tileBytes}})
	screen, ids := r.register("screen", nil), r.tiles(6)
	r.queue(ids...)
	for i := range 5 {
		r.check(r.Update(screen, 0, 0, *solid(2*tile, tile, shade(100+i))))
		r.draw(screen, ids[i], ids[i+1]).want(shade(100+i), shade(i), fallback)
	}
}
