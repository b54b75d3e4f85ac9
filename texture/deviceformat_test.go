package texture_test

import (
	"bytes"
	"encoding/binary"
	"image"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// uastcFile is one block of a solid colour. If that is opaque, so is the file.
func uastcFile(c rgba) texture.FileSource { return uastcLevels(4, 0, c) }

// uastcLevels is a square, or a volume if it has a depth, with a solid level for each colour.
func uastcLevels(side, depth uint32, colors ...rgba) texture.FileSource {
	const descriptorBytes = 44
	channel, descriptor := uint32(3), uint32(80+24*len(colors))
	if colors[0][3] == 255 {
		channel = 0
	}
	words := []uint32{0, 1, side, side, depth, 0, 1, uint32(len(colors)), 0, descriptor, descriptorBytes, 0, 0, 0, 0, 0, 0}
	var blocks []uint32
	for level, c := range colors {
		across, color := (side>>level+3)/4, binary.LittleEndian.Uint32(c[:])
		count := across * across * max(depth>>level, 1)
		words = append(words, descriptor+descriptorBytes+4*uint32(len(blocks)), 0, 16*count, 0, 16*count, 0)
		blocks = append(blocks, slices.Repeat([]uint32{color<<5 | 0x17, color >> 27, 0, 0}, int(count))...)
	}
	words = append(words, descriptorBytes, 0, 40<<16|2, 166, 3<<8|3, 16, 0, channel<<24|127<<16, 0, 0, 0)
	file := []byte("\xabKTX 20\xbb\r\n\x1a\n")
	for _, word := range append(words, blocks...) {
		file = binary.LittleEndian.AppendUint32(file, word)
	}
	return texture.Bytes(file)
}

// desktop has no ASTC and no ETC2, whether or not the real driver has, and lacks the formats too.
func desktop(lacks ...vk.Format) simgpu.Profile {
	p := simgpu.Lavapipe()
	p.MaskFormats = map[vk.Format]vk.FormatFeatureFlags{}
	for _, f := range append(lacks, vk.FormatAstc4x4UnormBlock, vk.FormatEtc2R8g8b8UnormBlock) {
		p.MaskFormats[f] = simgpu.AllFormatFeatures
	}
	return p
}

// embedding is an engine's source that has an Open of its own over a file's.
type embedding struct {
	texture.FileSource
	instead texture.Source
}

func (e embedding) Open() (texture.Reader, error) { return e.instead.Open() }

// hiding is one that puts a Reader of its own around another's.
type hiding struct{ texture.Source }

func (h hiding) Open() (texture.Reader, error) {
	reader, err := h.Source.Open()
	return struct{ texture.Reader }{reader}, err
}

func TestBasisIsTranscodedForTheDevice(t *testing.T) {
	const bc7, rgba8 = vk.FormatBc7UnormBlock, vk.FormatR8g8b8a8Unorm
	c := rgba{201, 14, 77, 130}
	r, file := newRig(t, setup{profile: desktop()}), uastcFile(c)
	for name, test := range map[string]struct {
		source texture.Source
		want   vk.Format
	}{
		"file":                  {file, bc7},
		"pointer":               {&file, bc7},
		"slow":                  {texture.Slow(file), bc7},
		"composite":             {texture.Mips(file), bc7},
		"asked for RGBA8":       {file.With(texfile.Options{Transcode: texfile.RGBA8}), rgba8},
		"asked for others":      {file.With(texfile.Options{Transcode: texfile.ASTC | texfile.BC}), bc7},
		"within a tight limit":  {file.With(texfile.Options{MaxBytes: 16}), bc7},
		"handed on":             {embedding{uastcFile(red), file}, bc7},
		"composite handed on":   {embedding{uastcFile(red), texture.Mips(file)}, bc7},
		"hidden":                {hiding{file}, rgba8},
		"hidden, with a device": {hiding{file.For(r.Allocator)}, bc7},
	} {
		id := r.register(name, test.source)
		r.load(id)
		gputest.Equal(t, name, r.status(id).Desc.Format, test.want)
		r.draw(id).want(c)
	}

	r = newRig(t, setup{profile: desktop(bc7)})
	id := r.register("without BC7", file)
	r.load(id)
	gputest.Equal(t, "texels", r.texels(id, 0, 0), bytes.Repeat(c[:], 16))
}

func TestLayersThatTranscodeDifferentlyMeet(t *testing.T) {
	r, clear := newRig(t, setup{profile: desktop()}), rgba{1, 2, 3, 4}
	files := r.register("files", texture.Array(uastcFile(red), texture.Mips(uastcFile(green)), uastcFile(clear)))
	mixed := r.register("mixed", texture.Array(uastcFile(red), uastcFile(clear), solid(4, 4, blue)))
	r.load(files, mixed)
	gputest.Equal(t, "format", r.status(files).Desc.Format, vk.FormatBc7UnormBlock)
	for layer, c := range []rgba{red, green, clear} {
		f := r.begin()
		shot := f.probe(probe{slot: f.BindlessIndex(files), kind: uint32(vma.Image2DArray), at: [4]float32{0.5, 0.5, float32(layer)}})
		f.submit()
		shot.want(c)
	}
	for layer, c := range []rgba{red, clear, blue} {
		gputest.Equal(t, "texels", r.texels(mixed, 0, layer), bytes.Repeat(c[:], 16))
	}
}

// On SwiftShader, which has ASTC and ETC2, a flat file would take those.
func TestBasisVolumesTakeOnlyFormatsThatMustHaveThem(t *testing.T) {
	const bc7 = vk.FormatBc7UnormBlock
	for want, profile := range map[vk.Format]simgpu.Profile{
		bc7: simgpu.Lavapipe(), vk.FormatR8g8b8a8Unorm: maskingFormat(bc7, vk.FormatFeatureSampledImageBit),
	} {
		r := newRig(t, setup{profile: profile})
		id := r.register("volume", uastcLevels(8, 3, green))
		r.load(id)
		gputest.Equal(t, "format", r.status(id).Desc.Format, want)
		f := r.begin()
		shot := f.probe(probe{slot: f.BindlessIndex(id), kind: uint32(vma.Image3D), at: [4]float32{0.5, 0.5, 0.9}})
		f.submit()
		shot.want(green)
	}
}

func TestBasisStreamsLevelByLevel(t *testing.T) {
	colors := []rgba{red, green, blue, shade(3), shade(4)}
	r := newRig(t, setup{textures: texture.Config{Streaming: true}})
	id := r.register("file", uastcLevels(256, 0, colors...))
	shows := func(level int) {
		t.Helper()
		r.drawUntil("it has settled", func() bool {
			s := r.status(id)
			return s.State == texture.Resident && s.Level == level && r.Stats().Changing == 0
		}, id)
		r.draw(id).want(colors[level])
	}
	shows(0)
	r.check(r.SetBudget(r.status(id).Bytes * 3 / 4))
	shows(1)
	r.check(r.SetBudget(4 * mib))
	shows(0)
	r.check(r.SetMaxSize(32))
	shows(3)
	colors[2] = shade(5)
	r.check(r.SetSource(id, uastcLevels(256, 0, colors...)))
	r.check(r.SetMaxSize(64))
	shows(2)
}

func TestPackedFormatLoadsAsItsMirror(t *testing.T) {
	const rgba4 = vk.FormatR4g4b4a4UnormPack16
	r := newRig(t, setup{profile: maskingFormat(rgba4, vk.FormatFeatureSampledImageBit)})
	desc := texture.Desc{Format: rgba4, Width: 1, Height: 1}
	plain := r.register("plain", texture.Raw(desc, []byte{0x34, 0x12}))
	desc.Swizzle[1], desc.Swizzle[2] = vk.ComponentSwizzleB, vk.ComponentSwizzleOne
	swizzled := r.register("swizzled", hiding{texture.Raw(desc, []byte{0x34, 0x12})})
	r.load(plain, swizzled)
	r.draw(plain, swizzled).want(rgba{0x11, 0x22, 0x33, 0x44}, rgba{0x11, 0x33, 0xff, 0x44})
}

func TestImageSource(t *testing.T) {
	r := newRig(t, setup{})
	picture := &image.NRGBA{Pix: gputest.Pattern(4*8*8, 1), Stride: 4 * 8, Rect: image.Rect(0, 0, 8, 8)}
	id := r.register("part", texture.Image(picture.SubImage(image.Rect(0, 2, 8, 6))).With(texfile.Options{ColorSpace: texfile.SRGB}))
	none := r.register("nil", texture.Image(nil))
	r.load(id, none)
	gputest.Equal(t, "format", r.status(id).Desc.Format, vk.FormatR8g8b8a8Srgb)
	gputest.Equal(t, "texels", r.texels(id, 0, 0), picture.Pix[2*picture.Stride:6*picture.Stride])
	gputest.WantError(t, r.status(none).Reason, vma.ErrInvalid, "picture is nil")
	r.wantStates("x", none)
}
