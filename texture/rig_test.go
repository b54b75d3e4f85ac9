package texture_test

import (
	"bytes"
	"cmp"
	"fmt"
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

const (
	kib = 1 << 10
	mib = 1 << 20

	builtInSlots = 4
	// tile is the side of an RGBA8 texture of tileBytes, which needs no padding.
	tile      = 64
	tileBytes = tile * tile * 4
)

// setup configures a rig. Its zero fields give small sizes, for speed.
type setup struct {
	profile  simgpu.Profile
	memory   vma.Config
	frames   frame.Config
	textures texture.Config
	record   bool // the calls of texture.New and all after it
	isFull   bool // others take all of video memory ahead of texture.New
}

// rig is a manager on a loop of its own.
type rig struct {
	*gputest.Rig
	*texture.Manager
	t      testing.TB
	held   bool
	canvas *canvas
}

func newRig(t testing.TB, s setup) *rig {
	t.Helper()
	if s.profile.Name == "" {
		s.profile = simgpu.Lavapipe()
	}
	s.memory.BlockSize = cmp.Or(s.memory.BlockSize, 8*mib)
	s.frames.StagingSize = cmp.Or(s.frames.StagingSize, 256*kib)
	s.textures.Slots = cmp.Or(s.textures.Slots, 32)
	r := &rig{Rig: gputest.Allocator(t, s.profile, s.memory).WithLoop(s.frames), t: t}
	if s.isFull {
		r.GPU.SetExternalUsage(0, s.profile.Heaps[0].Size)
	}
	if s.record {
		r.GPU.Record()
	}
	r.Manager = gputest.Must(texture.New(r.Loop, s.textures))(t)
	t.Cleanup(func() { gputest.Check(t, r.Close()) })
	return r
}

func masking(features ...string) simgpu.Profile {
	p := simgpu.Lavapipe()
	p.MaskFeatures = features
	return p
}

func withoutIndexing() simgpu.Profile { return masking("runtimeDescriptorArray") }

func maskingFormat(f vk.Format, features vk.FormatFeatureFlagBits) simgpu.Profile {
	p := simgpu.Lavapipe()
	p.MaskFormats = map[vk.Format]vk.FormatFeatureFlags{f: vk.FormatFeatureFlags(features)}
	return p
}

func (r *rig) check(err error) {
	r.t.Helper()
	gputest.Check(r.t, err)
}

func (r *rig) hold()   { r.held = true; r.GPU.Hold() }
func (r *rig) resume() { r.held = false; r.GPU.Resume() }

// rgba is a pixel as a shader sees it.
type rgba [4]byte

var (
	fallback = rgba{0, 0, 0, 255}
	red      = rgba{255, 0, 0, 255}
	green    = rgba{0, 255, 0, 255}
	blue     = rgba{0, 0, 255, 255}
)

// shade returns a colour of its own for each n, and never a built-in one.
func shade(n int) rgba { return rgba{byte(n), byte(n >> 8), 77, 255} }

func solid(width, height int, c rgba) *texture.Bitmap {
	return &texture.Bitmap{Width: width, Height: height, Layout: texture.RGBA32, Pixels: bytes.Repeat(c[:], width*height)}
}

func noise(width, height, seed int) *texture.Bitmap {
	return &texture.Bitmap{Width: width, Height: height, Pixels: gputest.Pattern(width*height*4, seed)}
}

func (r *rig) register(name string, source texture.Source) texture.ID {
	r.t.Helper()
	return gputest.Must(r.Register(name, source))(r.t)
}

// tiles registers n textures of tileBytes, the ith of shade(i).
func (r *rig) tiles(n int) (ids []texture.ID) {
	for i := range n {
		ids = append(ids, r.register(fmt.Sprint("tile ", i), solid(tile, tile, shade(i))))
	}
	return ids
}

func (r *rig) queue(ids ...texture.ID) {
	r.t.Helper()
	for _, id := range ids {
		r.check(r.Queue(id))
	}
}

func (r *rig) preload(ids ...texture.ID) {
	r.t.Helper()
	r.check(r.Preload(r.t.Context(), ids...))
}

func (r *rig) status(id texture.ID) texture.Status {
	r.t.Helper()
	return gputest.Must(r.Status(id))(r.t)
}

// wantStates takes a letter for each texture: - not loaded, p pending, R resident, x rejected.
func (r *rig) wantStates(want string, ids ...texture.ID) {
	r.t.Helper()
	var got []byte
	for _, id := range ids {
		got = append(got, "-pRx"[r.status(id).State])
	}
	gputest.Equal(r.t, "states", string(got), want)
}

func (r *rig) image(id texture.ID) vma.Image {
	r.t.Helper()
	return gputest.Must(r.Image(id))(r.t)
}

// object returns the VkImage of a resident texture, and counts as a use.
func (r *rig) object(id texture.ID) uint64 {
	r.t.Helper()
	return gputest.Raw(gputest.Must(r.Allocator.Image(r.image(id)))(r.t).Image)
}

// texels reads back one layer of one level.
func (r *rig) texels(id texture.ID, level, layer int) []byte {
	r.t.Helper()
	return r.ReadImage(r.image(id), frame.Region{Level: level, Layer: layer})
}

// open is a frame that is being recorded.
type open struct {
	frame.Frame
	texture.Draw
	r *rig
}

func (r *rig) begin() open {
	r.t.Helper()
	f := gputest.Must(r.Loop.BeginFrame(r.t.Context()))(r.t)
	return open{f, gputest.Must(r.BeginFrame(f))(r.t), r}
}

// submit waits for the frame unless the GPU is held, so that what is idle
// never depends on the driver's speed.
func (f open) submit() {
	r := f.r
	r.t.Helper()
	if serial := gputest.Must(r.Loop.Submit(f.Frame))(r.t); !r.held {
		r.check(r.Loop.Wait(r.t.Context(), serial))
	}
}

func (f open) abandon() {
	f.r.t.Helper()
	f.r.check(f.r.Loop.Abandon(f.Frame))
}

func (f open) transfer(do func(frame.Transfer) error) {
	f.r.t.Helper()
	f.r.check(f.Transfer(do))
}

// frame runs a frame that looks textures up, and returns their slots.
func (r *rig) frame(ids ...texture.ID) (slots []uint32) {
	r.t.Helper()
	f := r.begin()
	for _, id := range ids {
		slots = append(slots, f.BindlessIndex(id))
	}
	f.submit()
	return slots
}

func (r *rig) frames(n int, ids ...texture.ID) {
	r.t.Helper()
	for range n {
		r.frame(ids...)
	}
}

// until runs frames for as long as workers take to bring something about.
func (r *rig) until(what string, done func() bool) {
	r.t.Helper()
	if !done() {
		r.drawUntil(what, done)
	}
}

// drawUntil is until with frames that look textures up, of which it runs at least one.
func (r *rig) drawUntil(what string, done func() bool, ids ...texture.ID) {
	r.t.Helper()
	r.frame(ids...)
	for start := time.Now(); !done(); r.frame(ids...) {
		if time.Since(start) > time.Minute {
			r.t.Fatalf("hung waiting until %s: %+v", what, r.Stats())
		}
	}
}

// load queues textures, and runs frames until none is pending.
func (r *rig) load(ids ...texture.ID) {
	r.t.Helper()
	r.queue(ids...)
	r.until("nothing is pending", func() bool { return r.Stats().Pending == 0 })
}
