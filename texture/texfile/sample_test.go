package texfile_test

import (
	"image"
	"image/color"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

var channelName = regexp.MustCompile(`([RGBA])(\d+)`)

// sample returns what a shader sees of uncompressed UNORM, sRGB or float texels
// through the swizzle, with no sRGB decoding. It works from the format's name
// alone, so it shares no table with the readers.
func sample(t tester, d texfile.Desc, data []byte) []color.NRGBA {
	t.Helper()
	name := format.Format(d.Format).String()
	layout, numeric, _ := strings.Cut(name, "_")
	channels := channelName.FindAllStringSubmatch(layout, -1)
	size := blockBytes(d)
	var texels []color.NRGBA
	for ; len(data) > 0; data = data[size:] {
		stored := [4]float64{3: 1}
		at := 0
		for _, c := range channels {
			bits, _ := strconv.Atoi(c[2])
			shift := at
			if strings.Contains(numeric, "PACK") {
				shift = 8*size - at - bits
			}
			at += bits
			var word [8]byte
			copy(word[:], data[shift/8:size])
			raw := le.Uint64(word[:]) >> (shift % 8) & (1<<bits - 1)
			value := &stored[strings.Index("RGBA", c[1])]
			switch {
			case numeric == "SFLOAT" && bits == 32:
				*value = float64(math.Float32frombits(uint32(raw)))
			case numeric == "SFLOAT":
				*value = half(uint16(raw))
			case numeric == "SRGB", strings.HasPrefix(numeric, "UNORM"):
				*value = float64(raw) / float64(uint64(1)<<bits-1)
			default:
				t.Fatalf("cannot sample %s", name)
			}
		}
		var seen [4]uint8
		for i, from := range d.Swizzle {
			value := [...]float64{stored[i], 0, 1, stored[0], stored[1], stored[2], stored[3]}[from]
			seen[i] = uint8(math.Round(255 * min(max(value, 0), 1)))
		}
		texels = append(texels, color.NRGBA{seen[0], seen[1], seen[2], seen[3]})
	}
	return texels
}

func half(h uint16) float64 {
	exponent, fraction := int(h>>10&31), float64(h&1023)
	value := math.Ldexp(1024+fraction, exponent-25)
	if exponent == 0 {
		value = math.Ldexp(fraction, -24)
	}
	if h>>15 != 0 {
		return -value
	}
	return value
}

// texelsOf returns part of a picture with straight alpha, rounded to 8 bits.
func texelsOf(img image.Image, part image.Rectangle) []color.NRGBA {
	round := func(v uint16) uint8 { return uint8(math.Round(float64(v) / 257)) }
	var texels []color.NRGBA
	for y := part.Min.Y; y < part.Max.Y; y++ {
		for x := part.Min.X; x < part.Max.X; x++ {
			switch c := img.At(x, y).(type) {
			case color.NRGBA64:
				texels = append(texels, color.NRGBA{round(c.R), round(c.G), round(c.B), round(c.A)})
			case color.RGBA64:
				texels = append(texels, color.NRGBA{round(c.R), round(c.G), round(c.B), round(c.A)})
			case color.Gray16:
				texels = append(texels, color.NRGBA{round(c.Y), round(c.Y), round(c.Y), 255})
			default:
				texels = append(texels, color.NRGBAModel.Convert(c).(color.NRGBA))
			}
		}
	}
	return texels
}

// wantTexels checks the format and what the first subresource shows.
func wantTexels(t *testing.T, file []byte, space texfile.ColorSpace, name string, want []color.NRGBA) {
	t.Helper()
	d, all := mustLoad(t, file, texfile.Options{ColorSpace: space})
	same(t, "format", name, format.Format(d.Format).String())
	same(t, "texels", want, sample(t, d, all[0][0]))
}

// jpegTolerance is how far two sound JPEG decoders can differ: by 1 in luma,
// and by 1 in a chroma that weighs 1.772, and another in interpolating it.
const jpegTolerance = 4

// wantClose checks that no channel of any texel is further off than the tolerance.
func wantClose(t tester, want, got []color.NRGBA, tolerance uint8) {
	t.Helper()
	same(t, "texels", len(want), len(got))
	apart := func(a, b uint8) uint8 { return max(a, b) - min(a, b) }
	for i, w := range want {
		if g := got[i]; max(apart(g.R, w.R), apart(g.G, w.G), apart(g.B, w.B), apart(g.A, w.A)) > tolerance {
			t.Fatalf("texel %d is %v, want %v", i, g, w)
		}
	}
}

// rgba returns texels written as 0xRRGGBBAA.
func rgba(values ...uint32) []color.NRGBA {
	var texels []color.NRGBA
	for _, v := range values {
		texels = append(texels, color.NRGBA{uint8(v >> 24), uint8(v >> 16), uint8(v >> 8), uint8(v)})
	}
	return texels
}
