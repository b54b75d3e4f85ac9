package texture_test

import (
	"errors"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

var errBusy = errors.New("the cache is busy")

func TestDrawLoadsOnEveryProfile(t *testing.T) {
	gputest.EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := newRig(t, setup{profile: profile})
		bitmap := noise(33, 17, 1)
		id := r.register("hull", bitmap)
		r.frame()
		r.wantStates("-", id)
		gputest.Equal(t, "slots", [][]uint32{r.frame(id), r.frame(id)}, [][]uint32{{texture.FallbackSlot}, {builtInSlots}})
		gputest.Equal(t, "texels", r.texels(id, 0, 0), bitmap.Pixels)
	})
}

func TestQueueIsFIFOWithoutDuplicates(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 2*tileBytes + tileBytes/2}})
	ids := r.tiles(6)
	slices.Reverse(ids)
	tiny := r.register("tiny", solid(1, 1, red))
	ids = append(ids, tiny)
	r.queue(ids...)
	r.queue(ids[5], ids[0], ids[3])
	gputest.Equal(t, "pending", r.Stats().Pending, 7)

	for _, want := range []string{"RRppppp", "RRRRRpp", "RRRRRRR"} {
		r.frame()
		r.wantStates(want, ids...)
	}
	r.queue(ids...)
	r.frame()
	gputest.Equal(t, "uploads", r.Stats().Uploads, 7)
	gputest.Equal(t, "uploaded bytes", r.Loop.Stats().UploadedBytes, 6*tileBytes+4)
}

func TestLargeTextureAppearsWhenWhole(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 64 * kib}})
	bitmap := noise(512, 512, 1)
	copy(bitmap.Pixels[(256*512+256)*4:], []byte{255, 0, 0, 255})
	id := r.register("large", bitmap)
	r.queue(id)
	r.GPU.Record()
	for n := range uint64(15) {
		r.draw(id).want(fallback)
		r.wantStates("p", id)
		gputest.Equal(t, "uploaded bytes", r.Loop.Stats().UploadedBytes, (n+1)*64*kib)
	}
	r.draw(id).want(blue)

	object, discards := r.object(id), []bool(nil)
	for _, b := range simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls()) {
		if b.Image == object {
			discards = append(discards, b.OldLayout == vk.ImageLayoutUndefined)
		}
	}
	if !discards[0] || slices.Contains(discards[1:], true) {
		t.Errorf("only the first barrier may discard the contents: %v", discards)
	}
	gputest.Equal(t, "texels", r.texels(id, 0, 0), bitmap.Pixels)
}

func TestInvalidInputIsRejected(t *testing.T) {
	profile := maskingFormat(vk.FormatBc7UnormBlock, vk.FormatFeatureSampledImageBit)
	profile.MaxImageSize = 4096
	r := newRig(t, setup{profile: profile})
	square, wide := noise(4, 4, 1), noise(8, 4, 1)
	r8 := func(d texture.Desc, size int) texture.Source {
		d.Format = vk.FormatR8Unorm
		return texture.Raw(d, make([]byte, size))
	}
	for _, c := range []struct {
		name     string
		source   texture.Source
		sentinel error
		phrase   string
	}{
		{"layers of two sizes", texture.Array(square, wide), vma.ErrInvalid, "layer 1"},
		{"layers of two formats", texture.Array(square, solid(4, 4, red)), vma.ErrInvalid, "layer 1"},
		{"no layers", texture.Array(), vma.ErrInvalid, "no sources"},
		{"a nil face", texture.Cube([6]texture.Source{square}), vma.ErrInvalid, "no source"},
		{"an oblong cube", texture.Cube([6]texture.Source{wide, wide, wide, wide, wide, wide}), vma.ErrInvalid, "cube"},
		{"a level of the wrong size", texture.Mips(square, square), vma.ErrInvalid, "level 1"},
		{"too many levels", r8(texture.Desc{Width: 1, Height: 1, Levels: 2}, 2), vma.ErrInvalid, "2 levels"},
		{"short data", r8(texture.Desc{Width: 4, Height: 4}, 15), vma.ErrInvalid, "16 bytes"},
		{"an overflowing size", r8(texture.Desc{Width: 1 << 40, Height: 1 << 40}, 0), vma.ErrInvalid, "not an image"},
		{"short pixels", &texture.Bitmap{Width: 2, Height: 2, Pixels: make([]byte, 15)}, vma.ErrInvalid, "15 bytes"},
		{"a negative stride", &texture.Bitmap{Width: 1, Height: 2, Stride: -4, Pixels: make([]byte, 8)}, vma.ErrInvalid, "stride"},
		{"a nil bitmap", (*texture.Bitmap)(nil), vma.ErrInvalid, "nil"},
		{"past the device's limit", noise(4097, 1, 1), vma.ErrInvalid, "4096"},
		{"a format that the device lacks", texture.Raw(texture.Desc{Format: vk.FormatBc7UnormBlock, Width: 4, Height: 4}, make([]byte, 16)), vma.ErrUnsupported, "BC7"},
		{"an unknown format", texture.Raw(texture.Desc{Format: 9999, Width: 1, Height: 1}, nil), vma.ErrUnsupported, "9999"},
	} {
		id := r.register(c.name, c.source)
		r.load(id)
		r.wantStates("x", id)
		gputest.WantError(t, r.status(id).Reason, c.sentinel, c.name, c.phrase)
		gputest.WantError(t, r.Queue(id), c.sentinel, c.phrase)
	}
	r.Drain()
	gputest.Equal(t, "bytes", r.Stats().Bytes, 0)
}

func TestRejectionLastsUntilDelete(t *testing.T) {
	r := newRig(t, setup{})
	c := new(cache)
	e := &entry{cache: c, bitmap: solid(2, 2, red), onRead: func() error { return vma.ErrInvalid }}
	id := r.register("damaged", e)
	r.frames(5, id)
	r.wantStates("x", id)
	gputest.Equal(t, "opens", c.opens, 1)

	e.onRead = nil
	r.check(r.Delete(id))
	gputest.Equal(t, "status", r.status(id), texture.Status{Name: "damaged"})
	r.frame(id)
	r.draw(id).want(red)
}

func TestFailureForNowDropsTheRequest(t *testing.T) {
	r := newRig(t, setup{})
	busy := func() error { return errBusy }
	for _, e := range []*entry{{onOpen: busy}, {onRead: busy}} {
		e.cache, e.bitmap = new(cache), noise(4, 4, 1)
		id, behind := r.register("busy", e), r.register("behind", noise(4, 4, 2))
		r.queue(id, behind)
		r.frames(2)
		r.wantStates("-R", id, behind)
		gputest.WantError(t, r.status(id).Reason, errBusy, `"busy"`)

		e.onOpen, e.onRead = nil, nil
		r.load(id)
		r.check(r.status(id).Reason)
		gputest.Equal(t, "texels", r.texels(id, 0, 0), e.bitmap.Pixels)
	}
}

func TestDeleteAndRequestInOneFrame(t *testing.T) {
	r := newRig(t, setup{})
	bitmap := solid(4, 4, red)
	id := r.register("hull", bitmap)
	r.load(id)
	r.hold()

	f := r.begin()
	before := f.draw(id)
	r.check(r.Delete(id))
	*bitmap = *solid(8, 8, green)
	after := f.draw(id)
	r.wantStates("p", id)
	f.submit()
	again := r.draw(id)

	r.resume()
	before.want(red)
	after.want(fallback)
	again.want(green)
}

func TestDeleteAndReleaseWaitForTheGPU(t *testing.T) {
	for name, end := range map[string]func(*texture.Manager, texture.ID) error{
		"Delete": (*texture.Manager).Delete, "Release": (*texture.Manager).Release,
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, setup{})
			id := r.tiles(1)[0]
			r.load(id)
			object := r.object(id)
			r.hold()
			r.frame(id)
			f := r.begin()
			r.check(end(r.Manager, id))
			gputest.Equal(t, "the ID has ended", errors.Is(r.Queue(id), vma.ErrStale), name == "Release")
			f.submit()

			type remains struct {
				Alive     bool
				Bytes     uint64
				FreeSlots int
			}
			for _, want := range []remains{{true, tileBytes, 27}, {false, 0, 28}} {
				r.GPU.Step()
				r.check(r.Loop.Collect())
				gputest.Equal(t, "remains", remains{r.GPU.Alive(object), r.Stats().Bytes, r.Stats().FreeSlots}, want)
			}
		})
	}
}

func TestTenThousandRequestsTakeNoStaging(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 64 * kib}})
	c := new(cache)
	source := &entry{cache: c, bitmap: noise(tile, tile, 1)}
	var ids []texture.ID
	for range 10_000 {
		ids = append(ids, r.register("one of many", source))
	}
	heap, memory := heapInUse(), r.GPU.HeapUsage(0)
	r.queue(ids...)
	if grown := heapInUse() - heap; grown > 256*kib || r.GPU.HeapUsage(0) != memory || c.opens != 0 {
		t.Errorf("queuing took %d bytes of heap and %d of memory, and opened %d sources", grown, r.GPU.HeapUsage(0)-memory, c.opens)
	}
	r.frame()
	r.wantStates("RRRRpp", ids[:6]...)
	gputest.Equal(t, "opens", c.opens, 4)
}
