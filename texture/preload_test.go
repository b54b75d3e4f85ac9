package texture_test

import (
	"context"
	"errors"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func TestPreloadIsOneSubmission(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
	ids := append(r.tiles(3), r.register("slow", texture.Slow(solid(tile, tile, red))))
	r.frames(2, ids[1]) // which is then partly loaded
	submits := r.GPU.Count("vkQueueSubmit2")
	r.preload(append(ids, ids[0])...)
	gputest.Equal(t, "submissions", r.GPU.Count("vkQueueSubmit2")-submits, 1)
	r.wantStates("RRRR", ids...)
	gputest.Equal(t, "uploads", r.Stats().Uploads, 4)
	gputest.Equal(t, "staging left", r.Loop.Stats().Reserved.BlockBytes, 0)
	r.draw(ids...).want(shade(0), shade(1), shade(2), red)
}

func TestPreloadTellsMemoryFromABadTexture(t *testing.T) {
	r := newRig(t, setup{})
	good, bad := r.tiles(1)[0], r.register("bad", &texture.Bitmap{Width: 1, Height: 1})
	large := r.register("large", noise(2048, 1024, 1))

	r.GPU.FailFrom("vkAllocateMemory", 1, vk.ErrorOutOfDeviceMemory)
	err := r.Preload(t.Context(), large)
	gputest.WantError(t, err, vma.ErrOutOfMemory, `"large"`)
	gputest.Equal(t, "out of memory is invalid", errors.Is(err, vma.ErrInvalid), false)
	r.GPU.ClearFailures()

	err = r.Preload(t.Context(), bad, good)
	gputest.WantError(t, err, vma.ErrInvalid, `"bad"`)
	gputest.Equal(t, "invalid is out of memory", errors.Is(err, vma.ErrOutOfMemory), false)
	r.wantStates("-xR", large, bad, good)

	gputest.WantError(t, r.Preload(t.Context(), large, bad), vma.ErrInvalid, `"bad"`)
	r.wantStates("RxR", large, bad, good)
}

func TestPreloadWithoutStagingLeavesNoImage(t *testing.T) {
	r := newRig(t, setup{})
	id := r.tiles(1)[0]
	r.GPU.FailFrom("vkCreateBuffer", 1, vk.ErrorOutOfDeviceMemory)
	gputest.WantError(t, r.Preload(t.Context(), id), vma.ErrOutOfMemory)
	r.wantStates("-", id)
	gputest.Equal(t, "bytes", r.Stats().Bytes, 0)
}

func TestPreloadThatIsNotSubmitted(t *testing.T) {
	r := newRig(t, setup{})
	ids := r.tiles(2)
	f := r.begin()
	gputest.WantError(t, r.Preload(t.Context(), ids...), frame.ErrOrder)
	f.submit()
	r.wantStates("--", ids...)

	r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorOutOfHostMemory)
	gputest.WantError(t, r.Preload(t.Context(), ids[0]), vma.ErrOutOfMemory)
	r.wantStates("p-", ids...)

	ctx, cancel := context.WithCancel(t.Context())
	cancelling := r.register("cancelling", &entry{cache: new(cache), bitmap: noise(1, 1, 1), onRead: func() error { cancel(); return nil }})
	gputest.WantError(t, r.Preload(ctx, cancelling, ids[1]), context.Canceled)
	r.wantStates("R-", cancelling, ids[1])
}

func TestPreloadCountsAsAUse(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Budget: 2 * tileBytes}})
	ids := r.tiles(3)
	r.load(ids[:2]...)
	r.frames(3)
	r.preload(ids[0], ids[2])
	r.wantStates("RRR", ids...)
	r.frame()
	r.wantStates("R-R", ids...)
}
