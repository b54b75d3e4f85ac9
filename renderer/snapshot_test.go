package renderer_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/report"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func TestSnapshotHasTheAllocatorsMap(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	pool := Must(r.Allocator.CreatePool(vma.PoolDesc{Name: "effects - near", BlockSize: 1 << 20, Linear: true}))(t)
	defer func() { Check(t, r.Allocator.DestroyPool(pool)) }()
	const odd = "\"quoted\" \\ <b>é\n"
	for name, placement := range map[string]vma.Placement{"pooled": {Pool: pool}, odd: {Dedicated: true}} {
		h := Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: name, Size: 4096, Usage: vma.BufferIndex, Placement: placement}))(t)
		defer func() { Check(t, r.Allocator.Destroy(h)) }()
	}
	Check(t, r.screen.Resize(8, 8))
	s, stats := Must(r.Renderer.Snapshot())(t), r.Allocator.Stats()

	Equal(t, "GPU", s.GPU, r.Allocator.Properties().Name)
	for i, heap := range r.Allocator.Properties().Heaps {
		Equal(t, "heap size", s.Heaps[i].Size, heap.Size)
		Equal(t, "heap", s.Heaps[i].Stats, report.Stats(stats.Heaps[i]))
	}
	Equal(t, "blocks", len(s.Blocks), r.GPU.Live()["memory"])
	homes, kinds, total := map[string]report.Block{}, map[string]string{}, uint64(0)
	for _, block := range s.Blocks {
		for _, a := range block.Allocations {
			homes[a.Name], kinds[a.Name], total = block, a.Kind, total+a.Size
		}
	}
	Equal(t, "bytes", total, stats.Total.AllocationBytes)
	Equal(t, "pool", homes["pooled"].Pool, "effects - near")
	Equal(t, "dedicated", homes[odd].Dedicated, true)
	Equal(t, "its allocation", homes[odd].Allocations, []report.Allocation{{Name: odd, Kind: "buffer", Size: 4096, Usage: uint64(vma.BufferIndex)}})
	Equal(t, "kind", kinds["screen depth"], "image")
}

func TestSnapshotHasTheLayers(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{Textures: texture.Config{Slots: 16, Budget: 1 << 20}})
	textures := r.Renderer.Textures()
	Check(t, textures.Pin(Must(textures.Register("hull", bitmap(4)))(t)))
	Check(t, textures.Queue(Must(textures.Register("broken", &texture.Bitmap{Width: 4, Height: 4}))(t)))
	Must(textures.Register("unused", bitmap(4)))(t)
	h := r.create(renderer.Index, renderer.Streaming, make([]byte, 256))
	r.create(renderer.Vertex, renderer.Static, nil)
	r.GPU.Hold()
	f := r.begin()
	Must(f.Uniform().Alloc(768))(t)
	r.rewrite(f, []renderer.Buffer{h, h}, make([]byte, 512))
	r.submit(f)
	r.create(renderer.Uniform, renderer.Static, make([]byte, 64))

	s := Must(r.Renderer.Snapshot())(t).Renderer
	Equal(t, "buffers", s.Buffers, []report.Buffer{
		{Name: "mesh", Pool: "mapped buffers", Type: "index", Hint: "streaming", Size: 512},
		{Name: "mesh", Pool: "static buffers", Type: "uniform", Hint: "static", Size: 64},
	})
	Equal(t, "mapped pages", [2]uint64{s.PagePools[1].AllocationBytes, s.PagePools[1].BlockBytes}, [2]uint64{1024, 16 << 20})
	Equal(t, "uniform ring", s.Rings[0], report.Ring{Name: "uniform", Size: 512 << 10, HighWater: 768})
	Equal(t, "in flight, waiting and queued", [3]uint64{s.Submitted - s.Completed, uint64(s.WaitingReleases), s.QueuedBytes}, [3]uint64{1, 1, 64})
	Equal(t, "slots", [3]int{s.Slots, s.BuiltinSlots, s.FreeSlots}, [3]int{16, 4, 11})
	Equal(t, "budget", s.TextureBudget, 1<<20)
	hull, broken := s.Textures[0], s.Textures[1]
	Equal(t, "textures", s.Textures, []report.Texture{
		{Name: "hull", State: "resident", Desc: hull.Desc, Slot: 4, Pinned: true, Bytes: s.TextureBytes},
		{Name: "broken", State: "rejected", Reason: broken.Reason},
		{Name: "unused", State: "not loaded"},
	})
	if !strings.Contains(hull.Desc, "4x4") || broken.Reason == "" {
		t.Errorf("description %q and reason %q", hull.Desc, broken.Reason)
	}
}

func TestHistoryKeepsRecentFrames(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{Textures: texture.Config{Budget: 1}})
	Equal(t, "before the first frame", Must(r.Renderer.Snapshot())(t).Renderer.Frames, nil)
	h := r.create(renderer.Vertex, renderer.Static, nil)
	for number := 1; number <= 300; number++ {
		if number == 100 {
			Check(t, r.Renderer.Textures().Queue(Must(r.Renderer.Textures().Register("over budget", bitmap(8)))(t)))
		}
		f := r.begin()
		Check(t, r.buffers.Update(h, make([]byte, number)))
		r.submit(f)
	}
	frames, total := Must(r.Renderer.Snapshot())(t).Renderer.Frames, r.Allocator.Stats().Total
	Equal(t, "frames", len(frames), 256)
	var evictions uint64
	for i, got := range frames {
		want := got
		want.Number, want.UploadedBytes, want.TextureUploads = uint64(45+i), uint64(45+i), 0
		if want.Number == 100 {
			want.UploadedBytes, want.TextureUploads = 100+4*8*8, 1
		}
		Equal(t, "frame", got, want)
		evictions += got.Evictions
	}
	Equal(t, "evictions", evictions, 1)
	Equal(t, "bytes", [2]uint64{frames[255].BlockBytes, frames[255].AllocationBytes}, [2]uint64{total.BlockBytes, total.AllocationBytes})
}

func TestHistoryStaysInGo(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	_, f := r.busy()
	calls := runtime.NumCgoCall()
	Equal(t, "Go allocations", testing.AllocsPerRun(300, func() { r.Renderer.Record(f) }), 0)
	Equal(t, "cgo calls", runtime.NumCgoCall()-calls, 0)
}

func BenchmarkHistory(b *testing.B) {
	r := newRig(b, discrete(), renderer.Config{}, unvalidated)
	_, f := r.busy()
	for b.Loop() {
		r.Renderer.Record(f)
	}
}

func TestSnapshotSaysWhyATextureIsReduced(t *testing.T) {
	r := Renderer(t, simgpu.Lavapipe(), renderer.Config{Textures: texture.Config{Streaming: true, Budget: 128 << 10}}).Renderer
	id := Must(r.Textures().Register("wall", texture.GenerateMips(bitmap(256))))(t)
	Check(t, r.Textures().Pin(id))
	Check(t, r.Textures().Preload(t.Context(), id))
	s := Must(r.Snapshot())(t).Renderer
	if wall := s.Textures[0]; wall.Level != 1 || wall.Cause != texture.OverBudget.String() || s.TextureBytesWanted < 256*256*4 {
		t.Errorf("%+v, of %d bytes wanted", wall, s.TextureBytesWanted)
	}
}
