package texture_test

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// chainBytes is about the size of ramp(256).
const chainBytes = 256 * 256 * 4 * 4 / 3

// rampOf is a texture with all its levels, each of shade(level).
func rampOf(d texture.Desc) texture.Source {
	var data []byte
	for d.Format = vk.FormatR8g8b8a8Unorm; max(d.Width, d.Height)>>d.Levels > 0; d.Levels++ {
		data = append(data, solid(max(d.Width>>d.Levels, 1), max(d.Height>>d.Levels, 1)*max(d.Layers, 1), shade(d.Levels)).Pixels...)
	}
	return texture.Raw(d, data)
}

func ramp(side int) texture.Source { return rampOf(texture.Desc{Width: side, Height: side}) }

// streamingRig fails its test if the peak passes the budget.
func streamingRig(t *testing.T, budget uint64) *rig {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 2 * mib}, textures: texture.Config{Streaming: true, Budget: budget}})
	t.Cleanup(func() {
		if peak := r.Stats().PeakBytes; budget != 0 && peak > budget {
			t.Errorf("the peak is %d of %d bytes", peak, budget)
		}
	})
	return r
}

func (r *rig) ramps(n int) (ids []texture.ID) {
	for i := range n {
		ids = append(ids, r.register(fmt.Sprint("ramp ", i), ramp(256)))
	}
	return ids
}

// levels has a digit for each texture, or a dash for one that is not resident.
func (r *rig) levels(ids ...texture.ID) (text string) {
	for _, id := range ids {
		if s := r.status(id); s.State == texture.Resident {
			text += fmt.Sprint(s.Level)
		} else {
			text += "-"
		}
	}
	return text
}

func (r *rig) wantLevels(want string, ids ...texture.ID) {
	r.t.Helper()
	gputest.Equal(r.t, "levels", r.levels(ids...), want)
}

// settle draws until the textures have no more to load.
func (r *rig) settle(ids ...texture.ID) {
	r.t.Helper()
	r.drawUntil("it settles", func() bool { s := r.Stats(); return s.Pending+s.Changing == 0 }, ids...)
	r.frames(6, ids...)
}

// counting counts the opens and the bytes read of a source.
type counting struct {
	texture.Source
	texture.Reader
	opens, bytes int
	failBelow    int // reads of finer levels than this give err
	err          error
}

func (c *counting) Open() (_ texture.Reader, err error) {
	c.opens++
	c.Reader, err = c.Source.Open()
	return c, err
}

func (c *counting) Read(dst []byte, level, layer int, offset uint64) error {
	if c.bytes += len(dst); level < c.failBelow {
		return c.err
	}
	return c.Reader.Read(dst, level, layer, offset)
}

func TestSmallLevelsShowFirstInOneSlotAndNeverHalfMade(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 64 * kib}, textures: texture.Config{Streaming: true}})
	for _, source := range []texture.Source{ramp(512), texture.Slow(ramp(512))} {
		id, uploaded := r.register("ramp", source), r.Loop.Stats().UploadedBytes
		var levels []int
		var slots []uint32
		for len(levels) == 0 || levels[len(levels)-1] > 0 {
			f := r.begin()
			slot, s := f.BindlessIndex(id), r.status(id)
			shot := f.probe(probe{slot: slot, sampling: nearestClamp}, probe{slot: slot, at: [4]float32{1, 1}, sampling: nearestClamp}, probe{slot: slot, level: 2})
			if f.submit(); slot != texture.FallbackSlot {
				shot.want(shade(s.Level), shade(s.Level), shade(s.Level+2))
				gputest.Equal(t, "sides", []int{s.Desc.Width, s.Width, s.Height}, []int{512 >> s.Level, 512, 512})
				levels, slots = append(levels, s.Level), append(slots, slot)
			}
		}
		gputest.Equal(t, "levels", slices.Compact(levels), []int{3, 2, 1, 0})
		gputest.Equal(t, "slots", len(slices.Compact(slots)), 1)
		gputest.Equal(t, "bytes uploaded", r.Loop.Stats().UploadedBytes-uploaded, 4*(1<<20-1)/3)
	}
}

func TestEveryShapeKeepsItsBytesAsLevelsComeAndGo(t *testing.T) {
	r := streamingRig(t, 0)
	for _, d := range []texture.Desc{
		{Format: vk.FormatR8g8b8a8Srgb, Width: 301, Height: 37, Levels: 9},
		{Format: vk.FormatBc1RgbUnormBlock, Width: 172, Height: 20, Levels: 8},
		{Format: vk.FormatBc7UnormBlock, Type: vma.Image2DArray, Width: 128, Height: 128, Levels: 4, Layers: 3},
		{Format: vk.FormatR16g16b16a16Sfloat, Type: vma.ImageCube, Width: 128, Height: 128, Levels: 8, Layers: 6},
		{Format: vk.FormatR8Uint, Type: vma.ImageCubeArray, Width: 128, Height: 128, Levels: 5, Layers: 12},
		{Format: vk.FormatR8Unorm, Type: vma.Image3D, Width: 128, Height: 16, Depth: 8, Levels: 8},
	} {
		info := gputest.Must(vma.DescribeFormat(d.Format))(t)
		var levels [][]byte
		for level := range d.Levels {
			blocks := func(side, block int) int { return (max(side>>level, 1) + block - 1) / block }
			size := blocks(d.Width, info.BlockWidth) * blocks(d.Height, info.BlockHeight) * blocks(d.Depth, 1) * max(d.Layers, 1) * info.BlockBytes
			levels = append(levels, gputest.Pattern(size, level))
		}
		source := &counting{Source: texture.Raw(d, slices.Concat(levels...))}
		id := r.register(d.String(), source)
		r.check(r.Pin(id))
		held := d.Levels
		for _, level := range []int{0, 3, 1, 2, 0} {
			r.check(r.SetMaxSize(d.Width >> level))
			source.bytes = 0
			r.frames(4)
			r.wantLevels(fmt.Sprint(level), id)
			gputest.Equal(t, "bytes read", source.bytes, len(slices.Concat(levels[level:max(level, held)]...)))
			for i, want := range levels[level:] {
				gputest.Equal(t, fmt.Sprint(d, " level ", level+i), r.ReadImage(r.image(id), frame.Region{Level: i, Layers: vma.All}), want)
			}
			held = level
		}
		r.check(r.Release(id))
	}
}

func TestShortOfBytesAllLoseLevelsEvenlyAndReadNothing(t *testing.T) {
	r := streamingRig(t, 10*chainBytes)
	source := &counting{Source: ramp(256)}
	var ids []texture.ID
	for range 8 {
		ids = append(ids, r.register("ramp", source))
	}
	idle := r.ramps(1)
	r.settle(append(idle, ids...)...)
	r.frames(3, ids...)

	opens := source.opens
	r.check(r.SetBudget(8*chainBytes + chainBytes*3/4))
	r.settle(ids...)
	r.wantLevels("-00000000", append(idle, ids...)...)
	for _, level := range []int{1, 2, 3} {
		r.check(r.SetBudget(10 * chainBytes >> (2 * level)))
		for range 12 {
			gputest.Equal(t, "a fallback", slices.Contains(r.frame(ids...), texture.FallbackSlot), false)
		}
		r.draw(ids...).want(slices.Repeat([]rgba{shade(level)}, 8)...)
		if s := r.Stats(); s.Bytes > s.Budget || s.Reduced != 8 || s.OverBudget != 8 || s.WantedBytes < 8*chainBytes {
			t.Errorf("at level %d: %+v", level, s)
		}
	}
	gputest.Equal(t, "opens", source.opens, opens)
	gputest.Equal(t, "cause", r.status(ids[0]).Cause, texture.OverBudget)

	r.check(r.SetBudget(10 * chainBytes))
	r.frames(6, ids...)
	r.wantLevels("00000000", ids...)
	uploaded := r.Loop.Stats().UploadedBytes
	r.frames(150, ids...)
	gputest.Equal(t, "bytes uploaded by a still camera", r.Loop.Stats().UploadedBytes, uploaded)
}

func TestPriorityOptingOutAndPins(t *testing.T) {
	r := streamingRig(t, chainBytes+chainBytes*2/3)
	ids := r.ramps(6)
	r.check(r.SetOptions(ids[0], texture.Options{NoStreaming: true}))
	r.check(r.SetOptions(ids[1], texture.Options{Priority: 1}))
	for _, id := range ids[1:] {
		r.check(r.Pin(id))
	}
	for range 12 {
		if r.frame(ids[0]); r.levels(ids[0]) > "0" {
			t.Fatal("one that opts out has shown without its finest level")
		}
	}
	r.wantLevels("012222", ids...)
	r.drawStored(r.status(ids[5]).Slot, ids[0]).want(shade(2))

	r.check(r.SetOptions(ids[0], texture.Options{}))
	r.check(r.SetOptions(ids[5], texture.Options{NoStreaming: true}))
	r.frames(40, ids[0])
	r.wantLevels("212220", ids...)
	for phrase, o := range map[string]texture.Options{"slot 4": {Fallback: 4}, "priority 9": {Priority: 9}} {
		gputest.WantError(t, r.SetOptions(ids[0], o), vma.ErrInvalid, phrase)
	}
	gputest.WantError(t, r.SetMaxSize(-1), vma.ErrInvalid)
}

func TestFileIsReducedWhileItIsRead(t *testing.T) {
	const side = 1024
	checker := image.NewGray(image.Rect(0, 0, side, side))
	for i := range checker.Pix {
		checker.Pix[i] = byte(255 * ((i + i/side) % 2))
	}
	colored := image.NewNRGBA(checker.Rect)
	for i, v := range checker.Pix {
		copy(colored.Pix[4*i:], []byte{v, 40, 200, 255})
	}
	var file bytes.Buffer
	gputest.Check(t, png.Encode(&file, colored))

	r := streamingRig(t, 2*chainBytes)
	for space, mean := range map[texfile.ColorSpace]byte{texfile.SRGB: 188, texfile.Linear: 128} {
		id := r.register("checker", texture.Bytes(file.Bytes()).With(texfile.Options{ColorSpace: space, GenerateMips: true}))
		r.settle(id)
		r.wantLevels("2", id)
		gputest.Equal(t, "texels", r.texels(id, 0, 0), solid(256, 256, rgba{mean, 40, 200, 255}).Pixels)
		gputest.Equal(t, "levels", r.status(id).Desc.Levels, 9)
		r.check(r.Release(id))
	}
}

func TestLookupSaysWhatSizeItNeeds(t *testing.T) {
	for name, profile := range map[string]simgpu.Profile{"slots": simgpu.Lavapipe(), "descriptors": withoutIndexing()} {
		r := newRig(t, setup{profile: profile, textures: texture.Config{Streaming: true}})
		id := r.ramps(1)[0]
		drawAt := func(frames int, sizes ...int) (last shot) {
			for n := range frames {
				f, size := r.begin(), sizes[n%len(sizes)]
				if name == "slots" {
					last = f.probe(at(f.BindlessIndexAt(id, size), 0.5))
				} else {
					last = f.probeBound(gputest.Must(f.DescriptorAt(id, size, vma.Image2D, nearest))(t), probe{})
				}
				f.submit()
			}
			return last
		}
		drawAt(4, 32).want(shade(3))
		gputest.Equal(t, "cause", r.status(id).Cause, texture.NotNeeded)
		drawAt(4, 65).want(shade(1))
		uploads := r.Stats().Uploads
		drawAt(150, 10, 10, 10, 10, 10, 10, 128).want(shade(1))
		drawAt(130, 16).want(shade(4))
		gputest.Equal(t, "uploads", r.Stats().Uploads, uploads)
	}
}

func TestUnsentChangeOfLevelsLeavesTheOldImage(t *testing.T) {
	unsent(t, func(t *testing.T, end func(open)) {
		r := streamingRig(t, 0)
		id := r.ramps(1)[0]
		r.settle(id)
		for _, c := range []struct{ size, from, to int }{{32, 0, 3}, {128, 3, 1}} {
			r.check(r.SetMaxSize(c.size))
			f := r.begin()
			f.draw(id)
			r.wantLevels(fmt.Sprint(c.to), id)
			end(f)
			r.wantLevels(fmt.Sprint(c.from), id)
			gputest.Equal(t, "texel", rgba(r.texels(id, 0, 0)), shade(c.from))
			for range 3 {
				r.draw(id).want(shade(c.to))
			}
		}
		r.Drain()
		gputest.Equal(t, "bytes", r.Stats().Bytes, r.status(id).Bytes)
	})
}

func TestFramesInFlightKeepTheirLevels(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{FramesInFlight: 4, StagingSize: mib}, textures: texture.Config{Streaming: true}})
	id := r.ramps(1)[0]
	r.settle(id)
	r.hold()
	var shots []shot
	for _, size := range []int{0, 64, 128} {
		r.check(r.SetMaxSize(size))
		shots = append(shots, r.draw(id))
	}
	r.resume()
	for i, level := range []int{0, 2, 1} {
		shots[i].want(shade(level))
	}
}

func TestFailureToSharpenKeepsTheLevelsThatAreThere(t *testing.T) {
	r := streamingRig(t, 0)
	busy, damaged := &counting{Source: ramp(256), failBelow: 2, err: errBusy}, &counting{Source: ramp(256), failBelow: 1, err: vma.ErrInvalid}
	ids := []texture.ID{r.register("busy", busy), r.register("damaged", damaged)}
	r.frames(20, ids...)
	r.draw(ids...).want(shade(2), shade(1))
	gputest.Equal(t, "causes", []texture.Cause{r.status(ids[0]).Cause, r.status(ids[1]).Cause}, []texture.Cause{texture.WaitingToRetry, texture.Unreadable})
	gputest.WantError(t, r.status(ids[1]).Reason, vma.ErrInvalid, "damaged")
	busy.failBelow = 0
	r.frames(40, ids...)
	r.wantLevels("01", ids...)
}

func TestSourceThatChangesShapeIsLoadedAfresh(t *testing.T) {
	r := streamingRig(t, 0)
	source := &counting{Source: ramp(256)}
	id := r.register("edited", source)
	r.frames(2, id)
	source.Source = texture.GenerateMips(solid(100, 50, red))
	r.settle(id)
	r.draw(id).want(red)
	gputest.Equal(t, "width", r.status(id).Desc.Width, 100)
}

func TestShortOfMemoryGetsSofterToo(t *testing.T) {
	r := newRig(t, setup{
		memory: vma.Config{BlockSize: 256 * kib, HeapLimits: []uint64{4 * mib}},
		frames: frame.Config{UniformSize: 4 * kib, VertexSize: 4 * kib}, textures: texture.Config{Streaming: true, Budget: 64 * mib},
	})
	ids := r.ramps(24)
	r.frames(90, ids...)
	if levels := r.levels(ids...); slices.ContainsFunc([]byte(levels), func(level byte) bool { return level == '-' || level > '2' }) {
		t.Errorf("the levels are %s", levels)
	}
}

func TestUpdateGivesAStreamedTextureAllItsLevels(t *testing.T) {
	r := streamingRig(t, 2*chainBytes)
	ids := r.ramps(4)
	r.settle(ids...)
	r.check(r.Update(ids[0], 128, 0, *solid(128, 256, red)))
	r.frames(20, ids...)
	f := r.begin()
	shot := f.probe(at(f.BindlessIndex(ids[0]), 0), at(f.BindlessIndex(ids[0]), 1))
	f.submit()
	shot.want(shade(0), red)
}

func TestPreloadNamesABudgetThatIsTooSmall(t *testing.T) {
	r := streamingRig(t, mib)
	err := r.Preload(t.Context(), r.register("huge", solid(1024, 1024, red)))
	gputest.WantError(t, err, vma.ErrOutOfMemory, "the budget of 1 MiB has no room for it, with 0 B held")
}

func TestPreloadKeepsToTheBudget(t *testing.T) {
	r := streamingRig(t, 3*chainBytes)
	old, ids := r.ramps(2), r.ramps(9)
	r.settle(old...)
	r.frames(3)
	r.preload(ids...)
	r.wantLevels("--111111111", append(old, ids...)...)
	r.draw(ids...).want(slices.Repeat([]rgba{shade(1)}, 9)...)

	huge := r.register("huge", solid(1024, 1024, red))
	gputest.WantError(t, r.Preload(t.Context(), huge), vma.ErrOutOfMemory, `"huge"`, "budget")
}

func TestFileThatChangesUnannouncedNeverMixesItsLevels(t *testing.T) {
	r, folder := streamingRig(t, 0), fstest.MapFS{}
	var levels []texture.Source
	write := func(c rgba, when int64) {
		levels = nil
		for side := 128; side >= 32; side /= 2 {
			var file bytes.Buffer
			r.check(png.Encode(&file, &image.NRGBA{Pix: solid(side, side, c).Pixels, Stride: 4 * side, Rect: image.Rect(0, 0, side, side)}))
			folder[fmt.Sprint(side)] = &fstest.MapFile{Data: file.Bytes(), ModTime: time.Unix(when, 0)}
			levels = append(levels, texture.FS(folder, fmt.Sprint(side)))
		}
	}
	write(red, 1)
	id := r.register("edited", texture.Mips(levels...))
	r.check(r.SetMaxSize(32))
	r.settle(id)
	write(green, 2)
	r.check(r.SetMaxSize(0))
	r.settle(id)
	gputest.Equal(t, "first and last level", []rgba{rgba(r.texels(id, 0, 0)), rgba(r.texels(id, 2, 0))}, []rgba{green, green})
}

func TestSwingingCameraSettles(t *testing.T) {
	r := streamingRig(t, 6*chainBytes)
	ids := r.ramps(16)
	swing := func(times int) (black int) {
		for frame := range 30 * times {
			if slices.Contains(r.frame(ids[frame/15%2*8:][:8]...), texture.FallbackSlot) {
				black++
			}
		}
		return black
	}
	swing(6)
	uploads := r.Stats().Uploads
	gputest.Equal(t, "frames with a fallback", swing(6), 0)
	gputest.Equal(t, "uploads", r.Stats().Uploads, uploads)
}

func TestUpdateThatCannotFitIsRefused(t *testing.T) {
	r := streamingRig(t, chainBytes/2)
	id := r.ramps(1)[0]
	r.settle(id)
	gputest.WantError(t, r.Update(id, 0, 0, *solid(1, 1, red)), vma.ErrOutOfMemory, "budget")
}
