package texture_test

import (
	"bytes"
	"fmt"
	"sync"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

var layouts = []struct {
	name   string
	layout texture.Layout
	size   int
	decode func(p []byte) rgba
}{
	{"BGRA32", texture.BGRA32, 4, func(p []byte) rgba { return rgba{p[2], p[1], p[0], p[3]} }},
	{"RGBA32", texture.RGBA32, 4, func(p []byte) rgba { return rgba(p) }},
	{"BGR24", texture.BGR24, 3, func(p []byte) rgba { return rgba{p[2], p[1], p[0], 255} }},
	{"RGB24", texture.RGB24, 3, func(p []byte) rgba { return rgba{p[0], p[1], p[2], 255} }},
	{"R8", texture.R8, 1, func(p []byte) rgba { return rgba{p[0], 0, 0, 255} }},
	{"A1R5G5B5", texture.A1R5G5B5, 2, func(p []byte) rgba {
		word := int(p[0]) | int(p[1])<<8
		widen := func(shift int) byte { return byte(word >> shift & 31 * 33 / 4) }
		return rgba{widen(10), widen(5), widen(0), byte(word >> 15 * 255)}
	}},
}

// padded returns noise whose rows, except the last, are followed by padding.
func padded(layout texture.Layout, size, width, height, padding int) texture.Bitmap {
	stride := width*size + padding
	return texture.Bitmap{
		Layout: layout, Width: width, Height: height, Stride: stride, Pixels: gputest.Pattern(stride*height-padding, stride),
	}
}

// encoded returns a bitmap's pixels as an image of a format holds them.
func encoded(b texture.Bitmap, size int, decode func([]byte) rgba, format vk.Format) (texels []byte) {
	for i := range b.Width * b.Height {
		switch c := decode(b.Pixels[i/b.Width*b.Stride+i%b.Width*size:]); format {
		case vk.FormatR8Unorm:
			if size > 1 {
				c[0] = byte(0.2126*float64(c[0]) + 0.7152*float64(c[1]) + 0.0722*float64(c[2]) + 0.500001)
			}
			texels = append(texels, c[0])
		case vk.FormatR8g8b8a8Unorm:
			texels = append(texels, c[:]...)
		default:
			texels = append(texels, c[2], c[1], c[0], c[3])
		}
	}
	return texels
}

func TestBitmapLayouts(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
	for _, l := range layouts {
		format := vk.FormatB8g8r8a8Unorm
		switch l.layout {
		case texture.RGBA32:
			format = vk.FormatR8g8b8a8Unorm
		case texture.R8:
			format = vk.FormatR8Unorm
		}
		// The last two have rows that are wider than the ring.
		for _, c := range []struct{ width, height, padding int }{{1, 1, 0}, {37, 41, 0}, {37, 41, 5}, {4500, 2, 0}, {4500, 2, 3}} {
			name := fmt.Sprint(l.name, c)
			bitmap := padded(l.layout, l.size, c.width, c.height, c.padding)
			id := r.register(name, &bitmap)
			r.load(id)
			gputest.Equal(t, name+" format", r.status(id).Desc.Format, format)
			gputest.Equal(t, name, r.texels(id, 0, 0), encoded(bitmap, l.size, l.decode, format))
		}
	}
}

func TestSRGBAndSwizzleReachShaders(t *testing.T) {
	r := newRig(t, setup{})
	grey := solid(1, 1, rgba{188, 0, 255, 188})
	grey.SRGB = true
	swizzled := texture.Raw(texture.Desc{
		Format: vk.FormatR8Unorm, Width: 1, Height: 1,
		Swizzle: vma.Swizzle{vk.ComponentSwizzleOne, vk.ComponentSwizzleR, vk.ComponentSwizzleZero, vk.ComponentSwizzleR},
	}, []byte{99})
	ids := []texture.ID{r.register("sRGB", grey), r.register("swizzled", swizzled)}
	r.load(ids...)
	r.draw(ids...).want(rgba{128, 0, 255, 188}, rgba{255, 99, 0, 99})
}

// rawLayers returns data for a description that has all its counts: whole, and
// by level and layer.
func rawLayers(t *testing.T, d texture.Desc) (whole []byte, levels [][][]byte) {
	for level := range d.Levels {
		size := gputest.Must(vma.DataSize(d.Format, max(d.Width>>level, 1), max(d.Height>>level, 1), max(d.Depth>>level, 1)))(t)
		var layers [][]byte
		for layer := range d.Layers {
			layers = append(layers, gputest.Pattern(int(size), level<<8|layer))
			whole = append(whole, layers[layer]...)
		}
		levels = append(levels, layers)
	}
	return whole, levels
}

func (r *rig) wantLayers(id texture.ID, levels [][][]byte) {
	r.t.Helper()
	for level, layers := range levels {
		for layer, want := range layers {
			gputest.Equal(r.t, fmt.Sprintf("%s, level %d, layer %d", r.status(id).Name, level, layer), r.texels(id, level, layer), want)
		}
	}
}

func TestRawShapes(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.CopyOffsetHint = 128
	r := newRig(t, setup{profile: profile, frames: frame.Config{StagingSize: 4 * kib}})
	for _, d := range []texture.Desc{
		{Format: vk.FormatBc1RgbaUnormBlock, Width: 172, Height: 20, Depth: 1, Levels: 8, Layers: 1},
		{Format: vk.FormatBc2UnormBlock, Width: 5, Height: 3, Depth: 1, Levels: 3, Layers: 1},
		{Format: vk.FormatBc3UnormBlock, Type: vma.ImageCube, Width: 32, Height: 32, Depth: 1, Levels: 2, Layers: 6},
		// Synchronization validation takes the layers of a compressed array to
		// overlap if they end in partial blocks, so the array has whole ones.
		{Format: vk.FormatBc7UnormBlock, Width: 1030, Height: 6, Depth: 1, Levels: 1, Layers: 1},
		{Format: vk.FormatBc7UnormBlock, Type: vma.Image2DArray, Width: 1040, Height: 16, Depth: 1, Levels: 3, Layers: 2},
		{Format: vk.FormatR8Unorm, Type: vma.ImageCubeArray, Width: 5, Height: 5, Depth: 1, Levels: 1, Layers: 12},
		{Format: vk.FormatR16g16Unorm, Type: vma.Image3D, Width: 30, Height: 20, Depth: 5, Levels: 5, Layers: 1},
	} {
		whole, levels := rawLayers(t, d)
		for _, source := range []texture.Source{texture.Raw(d, whole), texture.Slow(texture.Raw(d, whole))} {
			id := r.register(d.String(), source)
			r.load(id)
			gputest.Equal(t, "description", r.status(id).Desc, d)
			r.wantLayers(id, levels)
		}
	}
}

func TestEverySampledFormatLoads(t *testing.T) {
	r := newRig(t, setup{})
	loaded := 0
	for f := vk.FormatR4g4UnormPack8; f <= vk.FormatAstc12x12SrgbBlock; f++ {
		info, err := vma.DescribeFormat(f)
		if err != nil {
			continue
		}
		data := gputest.Pattern(int(gputest.Must(vma.DataSize(f, 13, 7, 1))(t)), int(f))
		if info.Aspect != vk.ImageAspectFlags(vk.ImageAspectColorBit) {
			data = bytes.Repeat([]byte{1, 2, 3, 0}, len(data))[:len(data)] // a depth from 0 to 1, in any format
		}
		id := r.register(info.Name, texture.Raw(texture.Desc{Format: f, Width: 13, Height: 7}, data))
		r.load(id)
		if r.Allocator.FormatFeatures(f)&vk.FormatFeatureFlags(vk.FormatFeatureSampledImageBit) == 0 && f != vk.FormatR4g4b4a4UnormPack16 { // which loads by swizzle
			gputest.WantError(t, r.status(id).Reason, vma.ErrUnsupported, info.Name)
			continue
		}
		r.check(r.status(id).Reason)
		gputest.Equal(t, info.Name, r.texels(id, 0, 0), data)
		loaded++
	}
	if loaded < 80 {
		t.Errorf("only %d formats loaded", loaded)
	}
}

func TestComposedSources(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
	var large, small [6]texture.Source
	want := make([][][]byte, 2)
	for i := range 6 {
		a, b := noise(20, 20, i), noise(10, 10, i+6)
		large[i], small[i] = a, b
		want[0], want[1] = append(want[0], a.Pixels), append(want[1], b.Pixels)
	}
	for _, c := range []struct {
		name   string
		source texture.Source
		kind   vma.ImageType
		want   [][][]byte
	}{
		{"array", texture.Array(large[:3]...), vma.Image2DArray, [][][]byte{want[0][:3]}},
		{"array of six", texture.Array(large[:]...), vma.Image2DArray, want[:1]},
		{"cube", texture.Cube(large), vma.ImageCube, want[:1]},
		{"chain", texture.Mips(large[0], small[0]), vma.Image2D, [][][]byte{want[0][:1], want[1][:1]}},
		{"chain of cubes", texture.Mips(texture.Cube(large), texture.Cube(small)), vma.ImageCube, want},
		{
			"array of chains", texture.Array(texture.Mips(large[0], small[0]), texture.Mips(large[1], texture.Slow(small[1]))),
			vma.Image2DArray, [][][]byte{want[0][:2], want[1][:2]},
		},
	} {
		id := r.register(c.name, c.source)
		r.load(id)
		gputest.Equal(t, c.name, r.status(id).Desc, texture.Desc{
			Format: vk.FormatB8g8r8a8Unorm, Type: c.kind, Width: 20, Height: 20, Depth: 1, Levels: len(c.want), Layers: len(c.want[0]),
		})
		r.wantLayers(id, c.want)
	}
}

func TestGenerateMips(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
	halves := solid(64, 32, rgba{200, 0, 40, 255})
	copy(halves.Pixels, solid(64, 16, rgba{0, 100, 40, 255}).Pixels)
	array := r.register("array", texture.GenerateMips(texture.Array(halves, solid(64, 32, blue))))
	blocks := r.register("BC1", texture.GenerateMips(texture.Raw(texture.Desc{Format: vk.FormatBc1RgbUnormBlock, Width: 8, Height: 8}, make([]byte, 32))))
	r.load(array, blocks)
	gputest.Equal(t, "levels", []int{r.status(array).Desc.Levels, r.status(blocks).Desc.Levels}, []int{7, 1})
	gputest.Equal(t, "last level", [][]byte{r.texels(array, 6, 0), r.texels(array, 6, 1)}, [][]byte{{100, 50, 40, 255}, blue[:]})
}

// cache stands for an engine's bitmap cache, whose entries are locked for reading.
type cache struct {
	mu            sync.Mutex
	opens, closes int
}

func (c *cache) count(n *int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	*n++
}

func (c *cache) locked() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.opens - c.closes
}

func (c *cache) opened() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.opens
}

// entry is a source in a cache. Its hooks, if set, can block or fail.
type entry struct {
	cache          *cache
	bitmap         *texture.Bitmap
	onOpen, onRead func() error
}

func (e *entry) Open() (texture.Reader, error) {
	if e.onOpen != nil {
		if err := e.onOpen(); err != nil {
			return nil, err
		}
	}
	e.cache.count(&e.cache.opens)
	return lockedEntry{e.bitmap, e}, nil
}

type lockedEntry struct {
	*texture.Bitmap
	*entry
}

func (l lockedEntry) Close() { l.cache.count(&l.cache.closes) }

func (l lockedEntry) Read(dst []byte, level, layer int, offset uint64) error {
	if l.onRead != nil {
		if err := l.onRead(); err != nil {
			return err
		}
	}
	return l.Bitmap.Read(dst, level, layer, offset)
}

func TestEveryReaderIsClosedOnce(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
	c := new(cache)
	for _, end := range []struct {
		name string
		do   func(texture.ID, *entry)
	}{
		{"completes", func(id texture.ID, _ *entry) { r.load(id) }},
		{"is deleted", func(id texture.ID, _ *entry) { r.check(r.Delete(id)) }},
		{"is released", func(id texture.ID, _ *entry) { r.check(r.Release(id)) }},
		{"is preloaded", func(id texture.ID, _ *entry) { r.preload(id) }},
		{"is abandoned", func(id texture.ID, _ *entry) { r.begin().abandon(); r.load(id) }},
		{"fails", func(id texture.ID, e *entry) { e.onRead = func() error { return errBusy }; r.load(id) }},
		{"is closed", func(texture.ID, *entry) { r.Close() }},
	} {
		e := &entry{cache: c, bitmap: noise(tile, tile, 1)}
		id := r.register(end.name, e)
		gputest.Equal(t, "locks after Register", c.locked(), 0)
		r.frames(2, id)
		gputest.Equal(t, "locks during a load", c.locked(), 1)
		end.do(id, e)
		gputest.Equal(t, "locks after a load "+end.name, c.locked(), 0)
	}

	_, err := texture.Array(&entry{cache: c, bitmap: noise(2, 2, 1)}, &entry{cache: c, bitmap: noise(3, 3, 1)}).Open()
	gputest.WantError(t, err, vma.ErrInvalid, "layer 1")
	gputest.Equal(t, "locks after a refused array", c.locked(), 0)
}

func TestReadersCheckTheirRange(t *testing.T) {
	raw := texture.Raw(texture.Desc{Format: vk.FormatR8g8b8a8Unorm, Width: 2, Height: 2}, make([]byte, 16))
	for _, source := range []texture.Source{noise(2, 2, 1), raw, texture.Array(raw)} {
		reader := gputest.Must(source.Open())(t)
		dst := make([]byte, 8)
		gputest.Check(t, reader.Read(dst, 0, 0, 8))
		for _, err := range []error{reader.Read(dst, 1, 0, 0), reader.Read(dst, 0, -1, 0), reader.Read(dst, 0, 0, 12), reader.Read(dst, 0, 0, 1<<64-4)} {
			gputest.WantError(t, err, vma.ErrInvalid)
		}
		reader.Close()
	}
}

func TestStatusTellsOfAlphaAndRowOrder(t *testing.T) {
	r := newRig(t, setup{})
	d := texture.Desc{Format: vk.FormatR8Unorm, Width: 1, Height: 1, Depth: 1, Levels: 1, Layers: 1, Premultiplied: true, BottomUp: true}
	id := r.register("flagged", texture.Raw(d, []byte{1}))
	r.load(id)
	gputest.Equal(t, "description", r.status(id).Desc, d)
}
