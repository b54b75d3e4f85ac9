package texfile_test

import (
	"bytes"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"image/gif"
	"io"
	"math"
	"slices"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/webp"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

func riffChunk(kind string, content []byte) []byte {
	return slices.Concat([]byte(kind), words(uint32(len(content))), content, make([]byte, len(content)%2))
}

func riffWebP(kind string, content []byte) []byte {
	return riffChunk("RIFF", append([]byte("WEBP"), riffChunk(kind, content)...))
}

func extendedWebP(flags, width, height uint32, chunks ...[]byte) []byte {
	header := riffChunk("VP8X", words(flags, width-1|(height-1)<<24, (height-1)>>8)[:10])
	return riffChunk("RIFF", slices.Concat([]byte("WEBP"), header, slices.Concat(chunks...)))
}

// losslessWebP stores each byte under a code of 8 bits.
func losslessWebP(m *image.NRGBA) []byte {
	var w lowBits
	w.put(0x2f|(m.Rect.Dx()-1)<<8|(m.Rect.Dy()-1)<<22|1<<36, 40+3)
	for range 4 {
		w.put(8<<1, 5)      // of twelve lengths for the code of lengths,
		w.put(1<<33, 12*3)  // only that of 8 is given,
		w.put(7|254<<4, 12) // and 256 symbols have it
	}
	w.put(1, 4) // one distance, which is not used
	for texel := range slices.Chunk(m.Pix, 4) {
		for _, channel := range []int{1, 0, 2, 3} {
			w.code(int(texel[channel]))
		}
	}
	return riffWebP("VP8L", w.bytes)
}

// lossyWebP has default settings and random coefficients. Any bytes are valid in VP8's coding.
func lossyWebP(width, height int) []byte {
	const settings = 200
	head := words(settings<<5|0x10|0x9d<<24, 0x2a01|uint32(width)<<16, uint32(height))[:10]
	return riffWebP("VP8 ", slices.Concat(head, make([]byte, settings), noise(4*width*height+400, 3)))
}

func TestLosslessWebP(t *testing.T) {
	m := noisyNRGBA(7, 5)
	wantTexels(t, losslessWebP(m), texfile.SRGB, "R8G8B8A8_SRGB", texelsOf(m, m.Rect))
}

func TestLossyWebPHasLimitedRange(t *testing.T) {
	file := lossyWebP(21, 18)
	m := must(webp.Decode(bytes.NewReader(file))).(*image.YCbCr)
	var want []color.NRGBA
	for i := range 21 * 18 {
		x, y := i%21, i/21
		chroma := func(plane []byte) float64 {
			return (interpolated(x, y, image.Pt(11, 9), image.Pt(2, 2), func(x, y int) float64 { return float64(plane[y*m.CStride+x]) }) - 128) / 224
		}
		luma, blue, red := (float64(m.Y[m.YOffset(x, y)])-16)/219, 1.772*chroma(m.Cb), 1.402*chroma(m.Cr)
		channel := func(v float64) uint8 { return uint8(math.Round(255 * min(max(luma+v, 0), 1))) }
		want = append(want, color.NRGBA{channel(red), channel(-(0.299*red + 0.114*blue) / 0.587), channel(blue), 255})
	}
	d, all := mustLoad(t, file, texfile.Options{})
	wantClose(t, want, sample(t, d, all[0][0]), 2)
	if slices.Equal(want[:21], want[21:42]) {
		t.Error("the picture is too plain to show anything")
	}
}

// bmpFile has a header of that length, whose fields from the masks on are extra.
// Anything more in extra is the palette, or a gap.
func bmpFile(length uint32, width, height int, bits, compression uint32, extra, rows []byte) []byte {
	header := words(length, uint32(width), uint32(height), bits<<16|1, compression, 0, 0, 0, 0, 0)
	if length == 12 {
		header = words(length, uint32(height<<16|width), bits<<16|1)
	}
	header = append(header, extra...)
	header = append(header, make([]byte, max(int(length)-len(header), 0))...)
	return slices.Concat([]byte("BM"), words(0, 0, uint32(14+len(header))), header, rows)
}

func encodeBMP(m image.Image) []byte {
	var b bytes.Buffer
	must(0, bmp.Encode(&b, m))
	return b.Bytes()
}

func TestBMPKinds(t *testing.T) {
	const top, bottom = 0xff0000ff, 0x0000ffff
	rows24, rows32 := []byte("\xff\x00\x00.\x00\x00\xff."), words(0x400000ff, 0x40ff0000)
	for name, c := range map[string]struct {
		file []byte
		want []uint32
	}{
		"24 bits":           {bmpFile(40, 1, 2, 24, 0, nil, rows24), nil},
		"no last padding":   {bmpFile(40, 1, 2, 24, 0, nil, rows24[:7]), nil},
		"top-down":          {bmpFile(40, 1, -2, 24, 0, nil, rows24), []uint32{bottom, top}},
		"a gap":             {bmpFile(124, 1, 2, 24, 0, make([]byte, 200), rows24), nil},
		"OS/2 with palette": {bmpFile(12, 1, 2, 1, 0, []byte("\xff\x00\x00\x00\x00\xff"), words(0, 0x80)), nil},
		"OS/2 cut short":    {slices.Concat([]byte("BM"), words(0, 0, 38, 16, 1, 2, 1<<16|1, 0xff, 0xff0000, 0, 0x80)), nil},
		"short palette":     {bmpFile(40, 1, 2, 8, 0, words(0xff, 0xff0000), words(0, 1)), nil},
		"16 bits":           {bmpFile(40, 1, 2, 16, 0, nil, words(0x1f, 0x7c00)), nil},
		"565":               {bmpFile(40, 1, 2, 16, 3, words(0xf800, 0x7e0, 0x1f), words(0x1f, 0xf800)), nil},
		"32 bits":           {bmpFile(40, 1, 2, 32, 0, nil, rows32), nil},
		"no mask for alpha": {bmpFile(108, 1, 2, 32, 0, nil, words(0xff, 0xff0000)), nil},
		"alpha":             {bmpFile(108, 1, 2, 32, 3, words(0xff0000, 0xff00, 0xff, 0xff000000), rows32), []uint32{0xff000040, 0x0000ff40}},
		"alpha lowest":      {bmpFile(56, 1, 2, 32, 3, words(0xff000000, 0xff0000, 0xff00, 0xff), words(bottom, top)), nil},
	} {
		if c.want == nil {
			c.want = []uint32{top, bottom}
		}
		d, all := mustLoad(t, c.file, texfile.Options{})
		same(t, name, rgba(c.want...), sample(t, d, all[0][0]))
	}
}

// Importing image/gif has registered it. This is another, which fails as it is told to.
func init() {
	image.RegisterFormat("moody", "moody", func(r io.Reader) (image.Image, error) {
		switch mood := string(must(io.ReadAll(r))); mood {
		case "moody large":
			return noisyNRGBA(3, 3), nil
		case "moody nil":
			return nil, nil
		default:
			panic(mood)
		}
	}, func(io.Reader) (image.Config, error) { return image.Config{Width: 2, Height: 2}, nil })
}

func encodeGIF(canvas image.Point, area image.Rectangle) ([]byte, *image.Paletted) {
	m := &image.Paletted{Pix: noise(area.Dx()*area.Dy(), 1), Stride: area.Dx(), Rect: area, Palette: palette.Plan9}
	var b bytes.Buffer
	must(0, gif.EncodeAll(&b, &gif.GIF{Image: []*image.Paletted{m}, Delay: []int{0}, Config: image.Config{Width: canvas.X, Height: canvas.Y}}))
	return b.Bytes(), m
}

func TestRegisteredFormatsLoad(t *testing.T) {
	for _, area := range []image.Rectangle{image.Rect(0, 0, 5, 4), image.Rect(1, 2, 4, 3)} {
		file, frame := encodeGIF(image.Pt(5, 4), area)
		want := image.NewNRGBA(image.Rect(0, 0, 5, 4))
		draw.Draw(want, area, frame, area.Min, draw.Src)
		wantTexels(t, file, texfile.AsStored, "R8G8B8A8_UNORM", texelsOf(want, want.Rect))
	}
}

func TestFromImageLoadsAsItsPNGWould(t *testing.T) {
	area, part := image.Rect(-3, -2, 9, 7), image.Rect(-1, 1, 6, 5)
	type croppable interface {
		draw.Image
		SubImage(image.Rectangle) image.Image
	}
	source := noisyNRGBA(12, 9)
	opaque := image.NewRGBA(area)
	draw.Draw(opaque, area, image.Black, image.Point{}, draw.Src)
	draw.Draw(opaque, area, source, image.Point{}, draw.Over)
	planes := image.NewYCbCr(part, image.YCbCrSubsampleRatio420)
	copy(planes.Y, noise(len(planes.Y), 1))
	copy(planes.Cb, noise(len(planes.Cb), 2))
	pictures := []image.Image{opaque.SubImage(part), planes}
	for _, m := range []croppable{
		image.NewNRGBA(area), image.NewRGBA(area), image.NewGray(area), image.NewGray16(area), image.NewNRGBA64(area), image.NewRGBA64(area),
		image.NewAlpha(area), image.NewPaletted(area, append(palette.WebSafe[:216:216], color.NRGBA{200, 100, 50, 0})),
	} {
		draw.Draw(m, area, source, image.Point{}, draw.Src)
		pictures = append(pictures, m.SubImage(part))
	}
	for _, m := range pictures {
		for _, space := range []texfile.ColorSpace{texfile.AsStored, texfile.SRGB} {
			opts := texfile.Options{ColorSpace: space, GenerateMips: true}
			f := must(texfile.FromImage(m, opts))
			want, texels := mustLoad(t, encodePNG(m), opts)
			if _, isPlanar := m.(*image.YCbCr); !isPlanar { // which image/png writes in 16 bits
				same(t, "Desc", want, f.Desc())
			}
			wantClose(t, sample(t, want, texels[0][0]), sample(t, f.Desc(), must(readAll(f))[0][0]), 1)
		}
	}
}

func TestFromImageRefusals(t *testing.T) {
	for words, m := range map[string]image.Image{"nil": nil, "malformed": (*image.RGBA)(nil), "0x0x1": image.NewGray(image.Rectangle{})} {
		_, err := texfile.FromImage(m, texfile.Options{})
		wantRefusal(t, err, texfile.ErrInvalid, words)
	}
	_, err := texfile.FromImage(image.White, texfile.Options{})
	wantRefusal(t, err, texfile.ErrUnsupported, "limit")
	_, err = readAll(must(texfile.FromImage(&image.NRGBA{Rect: image.Rect(0, 0, 2, 2)}, texfile.Options{})))
	wantRefusal(t, err, texfile.ErrInvalid, "malformed")
}
