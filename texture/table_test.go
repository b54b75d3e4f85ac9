package texture_test

import (
	"strings"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

var builtInColors = []rgba{
	texture.FallbackSlot: {0, 0, 0, 255},
	texture.BaseSlot:     {255, 255, 255, 255},
	texture.NormalSlot:   {128, 128, 255, 255},
	texture.SpecularSlot: {10, 10, 10, 0},
}

const viewKinds = vma.Image3D + 1

// oneOfEachKind registers a texture for each view type, whose last layer or
// slice has shade(type), and returns the coordinates of that.
func (r *rig) oneOfEachKind() (ids []texture.ID, last [][4]float32) {
	for kind, d := range []texture.Desc{{}, {Layers: 3}, {Layers: 6}, {Layers: 12}, {Depth: 2}} {
		d.Format, d.Type, d.Width, d.Height = vk.FormatR8g8b8a8Unorm, vma.ImageType(kind), 1, 1
		data := append(solid(max(d.Layers, d.Depth, 1)-1, 1, red).Pixels, solid(1, 1, shade(kind)).Pixels...)
		ids = append(ids, r.register(d.Type.String(), texture.Raw(d, data)))
	}
	return ids, [][4]float32{{}, {0, 0, 2}, {0, 0, -1}, {0, 0, -1, 1}, {0, 0, 0.9}}
}

func TestEverySlotIsValidInEveryArray(t *testing.T) {
	r := newRig(t, setup{})
	ids, last := r.oneOfEachKind()
	r.load(ids...)
	for kind := range viewKinds {
		f := r.begin()
		slots := []uint32{0, 1, 2, 3, 31}
		want := append(builtInColors[:4:4], fallback)
		for own, id := range ids {
			slots, want = append(slots, f.BindlessIndex(id)), append(want, fallback)
			if own == int(kind) {
				want[len(want)-1] = shade(own)
			}
		}
		var probes []probe
		for _, slot := range slots {
			probes = append(probes, probe{slot: slot, kind: uint32(kind), at: last[kind], sampling: nearestClamp})
		}
		shot := f.probe(probes...)
		f.submit()
		shot.want(want...)
	}
}

func TestReusedSlotForgetsItsOldViewType(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Slots: builtInSlots + 1}})
	flat, array := r.register("flat", solid(1, 1, red)), r.register("array", texture.Array(solid(1, 1, green)))
	r.frames(3, flat)
	r.frames(2, array)
	for range 2 {
		f := r.begin()
		slot := f.BindlessIndex(array)
		shot := f.probe(probe{slot: slot}, probe{slot: slot, kind: uint32(vma.Image2DArray)})
		f.submit()
		shot.want(fallback, green)
	}
}

func TestTableSamplers(t *testing.T) {
	r := newRig(t, setup{})
	id := r.register("ramp", &texture.Bitmap{Width: 2, Height: 1, Layout: texture.R8, Pixels: []byte{0, 200}})
	r.load(id)
	f := r.begin()
	var probes []probe
	for _, sampling := range []uint32{linearRepeat, linearClamp, nearestRepeat, nearestClamp} {
		for _, u := range []float32{0.375, 1.375} {
			probes = append(probes, probe{slot: f.BindlessIndex(id), at: [4]float32{u}, sampling: sampling})
		}
	}
	shot := f.probe(probes...)
	f.submit()
	var reds []byte
	for _, p := range shot.pixels() {
		reds = append(reds, p[0])
	}
	gputest.Equal(t, "samples", reds, []byte{50, 50, 50, 200, 0, 0, 0, 200})
}

func TestIncludeAtAnotherSetWithoutCubeArrays(t *testing.T) {
	r := newRig(t, setup{profile: masking("imageCubeArray")})
	pipeline := r.pipeline("options", r.samplerLayout(gfx.Binding{}).Handle, r.BindlessLayout())
	ids, _ := r.oneOfEachKind()
	r.load(ids...)
	r.wantStates("RRRxR", ids...)

	f := r.begin()
	shot := f.shoot(func(c *gfx.Commands) {
		c.Bind(pipeline)
		c.BindSet(1, f.BindlessSet())
	}, probe{slot: 0}, probe{slot: 1}, probe{slot: 2}, probe{slot: 3})
	gputest.WantError(t, gputest.Err(f.Descriptor(ids[0], vma.ImageCubeArray, nearest)), vma.ErrUnsupported)
	f.submit()
	shot.want(builtInColors...)
	gputest.Equal(t, "GLSL is the include", strings.Contains(texture.GLSL(), "#define vkdepot_2d(slot, s)"), true)
}

func TestTableSize(t *testing.T) {
	for _, c := range []struct {
		limit       uint32
		slots, want int
	}{{0, 0, 1024}, {0, 2000, 2000}, {500, 0, 87}, {500, 100, 100}, {500, 101, 0}, {0, 4, 0}, {0, -1, 0}} {
		profile := simgpu.Lavapipe()
		profile.MaxSampledImages = c.limit
		m, err := texture.New(gputest.Loop(t, profile, frame.Config{StagingSize: 4 * kib}).Loop, texture.Config{Slots: c.slots})
		if c.want == 0 {
			gputest.WantError(t, err, vma.ErrInvalid, "slots")
			continue
		}
		gputest.Check(t, err)
		gputest.Equal(t, "slots and free ones", []int{m.Stats().Slots, m.Stats().FreeSlots}, []int{c.want, c.want - builtInSlots})
		m.Close()
	}
}

// frameWrites runs a frame, and returns its set and the slots written in it. It
// fails the test on a write to any other set, since that may be in flight.
func (r *rig) frameWrites(ids ...texture.ID) (set uint64, written []uint32) {
	r.t.Helper()
	r.GPU.Record()
	f := r.begin()
	set = gputest.Raw(f.BindlessSet())
	for _, id := range ids {
		f.BindlessIndex(id)
	}
	f.submit()
	for _, w := range simgpu.Only[simgpu.DescriptorWrite](r.GPU.Calls()) {
		gputest.Equal(r.t, "set written", w.Set, set)
		written = append(written, w.Element)
	}
	return set, written
}

func TestOnlyChangedSlotsAreWritten(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{FramesInFlight: 3}})
	ids := r.tiles(3)
	sets := map[uint64]bool{}
	for _, step := range []struct {
		change func()
		want   []uint32
	}{
		{func() { r.queue(ids[0], ids[1]) }, []uint32{4, 5}},
		{func() {}, nil},
		{func() { r.queue(ids[2]) }, []uint32{6}},
		{func() { r.check(r.Update(ids[0], 0, 0, *solid(1, 1, red))) }, nil},
		{func() { r.check(r.Release(ids[1])) }, []uint32{5}},
	} {
		step.change()
		for range 3 {
			set, written := r.frameWrites(ids[0])
			sets[set] = true
			gputest.Equal(t, "slots written", written, step.want)
		}
	}
	gputest.Equal(t, "sets", len(sets), 3)
}

func TestReleasedSlotWaitsForItsSerial(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{FramesInFlight: 4}, textures: texture.Config{Slots: builtInSlots + 1}})
	ids := r.tiles(2)
	a, b := ids[0], ids[1]
	r.load(a)
	r.hold()
	r.frame(a)
	last := r.draw(a)
	r.check(r.Release(a))
	r.frameWrites(b)
	r.GPU.Step()
	r.frameWrites(b)
	r.wantStates("R", b)
	gputest.Equal(t, "slot one serial early", r.status(b).Slot, texture.FallbackSlot)

	r.GPU.Step()
	_, written := r.frameWrites(b)
	gputest.Equal(t, "slots written", written, []uint32{builtInSlots})
	next := r.draw(b)
	r.resume()
	last.want(shade(0))
	next.want(shade(1))
}

func TestWorkingSetLargerThanTheTable(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Slots: builtInSlots + 3}})
	ids := r.tiles(5)
	r.frame(ids...)
	before := r.Stats().FallbackDraws
	for range 10 {
		r.draw(ids[4], ids[3], ids[2], ids[1], ids[0]).want(fallback, fallback, shade(2), shade(1), shade(0))
	}
	s := r.Stats()
	gputest.Equal(t, "fallbacks, uploads, evictions", []uint64{s.FallbackDraws - before, s.Uploads, s.Evictions}, []uint64{20, 5, 0})

	r.frame(ids[2:]...)
	r.draw(ids[2:]...).want(shade(2), shade(3), shade(4))
}

func TestTextureThatNeedsNoSlotGivesItUp(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Slots: builtInSlots + 1}})
	ids := r.tiles(2)
	r.load(ids[0])
	var shot shot
	for range 3 {
		f := r.begin()
		gputest.Equal(t, "fallback", gputest.Must(f.Descriptor(ids[0], vma.Image2D, nearest))(t).Fallback, false)
		shot = f.draw(ids[1])
		f.submit()
	}
	shot.want(shade(1))
}

func TestLookupsAllocateNothing(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Slots: 256}})
	var ids []texture.ID
	for range 303 {
		ids = append(ids, r.register("dot", solid(1, 1, red)))
	}
	r.load(ids[:202]...)
	r.frames(3)
	f := r.begin()
	defer f.submit()
	gputest.Must(f.Descriptor(ids[0], vma.Image2D, nearest))(t)
	next := 0
	allocs := testing.AllocsPerRun(100, func() {
		f.BindlessIndex(ids[next]) // the first lookup in the frame
		f.BindlessIndex(ids[next])
		f.BindlessIndex(ids[202+next]) // a request
		f.BindlessIndex(0)
		_, _ = f.Descriptor(ids[101+next], vma.Image2D, nearest)
		_, _ = f.Status(ids[next])
		next++
	})
	gputest.Equal(t, "allocations", allocs, 0)
	gputest.Equal(t, "pending", r.Stats().Pending, 101)
}
