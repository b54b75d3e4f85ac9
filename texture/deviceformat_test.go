package texture_test

import (
	"bytes"
	"encoding/binary"
	"image"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// uastcFile is one block of a solid colour. If that is opaque, so is the file.
func uastcFile(c rgba) texture.FileSource {
	channel := uint32(3)
	if c[3] == 255 {
		channel = 0
	}
	color := binary.LittleEndian.Uint32(c[:])
	file := []byte("\xabKTX 20\xbb\r\n\x1a\n")
	for _, word := range []uint32{
		0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0, 148, 0, 16, 0, 16, 0, // the header and the level
		44, 0, 40<<16 | 2, 166, 3<<8 | 3, 16, 0, channel<<24 | 127<<16, 0, 0, 0, // the format descriptor
		color<<5 | 0x17, color >> 27, 0, 0,
	} {
		file = binary.LittleEndian.AppendUint32(file, word)
	}
	return texture.Bytes(file)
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
	r, file := newRig(t, setup{}), uastcFile(c)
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

	r = newRig(t, setup{profile: maskingFormat(bc7, vk.FormatFeatureSampledImageBit)})
	id := r.register("without BC7", file)
	r.load(id)
	gputest.Equal(t, "texels", r.texels(id, 0, 0), bytes.Repeat(c[:], 16))
}

func TestLayersThatTranscodeDifferentlyMeetInRGBA8(t *testing.T) {
	r, clear := newRig(t, setup{}), rgba{1, 2, 3, 4}
	alike, mixed := r.register("alike", texture.Array(uastcFile(red), uastcFile(green))), r.register("mixed", texture.Array(uastcFile(red), uastcFile(clear), solid(4, 4, blue)))
	r.load(alike, mixed)
	gputest.Equal(t, "format", r.status(alike).Desc.Format, vk.FormatBc7UnormBlock)
	for layer, c := range []rgba{red, clear, blue} {
		gputest.Equal(t, "texels", r.texels(mixed, 0, layer), bytes.Repeat(c[:], 16))
	}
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
	r.wantStates("x", none)
}
