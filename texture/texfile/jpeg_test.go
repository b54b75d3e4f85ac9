package texfile_test

import (
	"bytes"
	"cmp"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/tests/seeded"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

func TestJPEGMatchesTheStandardLibrary(t *testing.T) {
	photo := encodeJPEG(noisyNRGBA(19, 11))
	thumbnail := jpegSegment(0xe1, encodeJPEG(noisyNRGBA(3, 3))...)
	restarts := jpegFile{width: 70, height: 20, ids: "123", interval: 2}.bytes()
	files := map[string][]byte{
		"4:2:0":             photo,
		"thumbnail":         slices.Concat(photo[:2], thumbnail, photo[2:]),
		"appended bytes":    slices.Concat(photo, noise(100, 1)),
		"stray bytes":       slices.Concat(photo[:len(photo)-2], []byte("abc\xff\x00\xff\xd3\xff\xff\xd9")),
		"grey":              encodeJPEG(&image.Gray{Pix: noise(19*11, 1), Stride: 19, Rect: image.Rect(0, 0, 19, 11)}),
		"one bit a block":   flatJPEG(0xc2, 256, 256, "Y", 1, 128),
		"restarts":          restarts,
		"padded restarts":   bytes.ReplaceAll(restarts, []byte("\xff\xd1"), []byte("some padding\xff\x00\xff\xff\xd1")),
		"early progression": jpegFile{width: 19, height: 21, ids: "123", scans: usualScans(3)[:3]}.bytes(),
	}
	luma := func(x, y int) []image.Point { return []image.Point{{x, y}, {1, 1}, {1, 1}} }
	for name, j := range map[string]jpegFile{
		"4:4:4":          {ids: "123", wideSteps: true},
		"4:4:0":          {ids: "123", sampling: luma(1, 2)},
		"4:2:2":          {ids: "123", sampling: luma(2, 1)},
		"4:1:1":          {ids: "123", sampling: luma(4, 1)},
		"4:1:0":          {ids: "123", sampling: luma(4, 2)},
		"grey at 2x2":    {ids: "Y", sampling: luma(2, 2)},
		"RGB by name":    {ids: "RGB"},
		"RGB by Adobe":   {ids: "123", hints: adobeSegment(0), sampling: luma(4, 1)},
		"YCbCr by Adobe": {ids: "123", hints: adobeSegment(1)},
		"YCbCr by JFIF":  {ids: "RGB", hints: slices.Concat(jfifSegment, adobeSegment(0))},
		"CMYK":           {ids: "CMYK", hints: adobeSegment(0)},
		"YCCK":           {ids: "1234", hints: adobeSegment(2)},
	} {
		j.width, j.height = 41, 35
		files[name+", sequential"] = j.bytes()
		j.scans = usualScans(len(j.ids))
		files[name+", progressive"] = j.bytes()
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			img := must(jpeg.Decode(bytes.NewReader(file)))
			want := "R8G8B8A8_UNORM"
			if _, isGrey := img.(*image.Gray); isGrey {
				want = "R8_UNORM"
			}
			d, all := mustLoad(t, file, texfile.Options{})
			same(t, "format", want, format.Format(d.Format).String())
			wantClose(t, jpegTexels(img), sample(t, d, all[0][0]), jpegTolerance)
		})
	}
}

// interpolated returns the value at a texel's centre in a plane of that size,
// whose samples each cover some texels.
func interpolated(x, y int, size, covers image.Point, at func(x, y int) float64) (sum float64) {
	u, v := (float64(x)+0.5)/float64(covers.X)-0.5, (float64(y)+0.5)/float64(covers.Y)-0.5
	for corner := range 4 {
		cx, cy := math.Floor(u)+float64(corner&1), math.Floor(v)+float64(corner>>1)
		sum += (1 - math.Abs(u-cx)) * (1 - math.Abs(v-cy)) * at(min(max(int(cx), 0), size.X-1), min(max(int(cy), 0), size.Y-1))
	}
	return sum
}

// upsampled is interpolated where libjpeg interpolates, and otherwise repeats samples.
func upsampled(x, y int, picture, covers image.Point, at func(x, y int) float64) (value float64, isInterpolated bool) {
	size := image.Pt((picture.X+covers.X-1)/covers.X, (picture.Y+covers.Y-1)/covers.Y)
	if covers.X*covers.Y == 1 || max(covers.X, covers.Y) > 2 || covers.X == 2 && size.X <= 2 {
		return at(x/covers.X, y/covers.Y), false
	}
	return interpolated(x, y, size, covers, at), true
}

// jpegTexels interpolates the chroma that image/jpeg repeats.
func jpegTexels(img image.Image) (texels []color.NRGBA) {
	m, ok := img.(*image.YCbCr)
	if !ok {
		return texelsOf(img, img.Bounds())
	}
	covers := [...]image.Point{{1, 1}, {2, 1}, {2, 2}, {1, 2}, {4, 1}, {4, 2}}[m.SubsampleRatio]
	for i := range m.Rect.Dx() * m.Rect.Dy() {
		x, y := i%m.Rect.Dx(), i/m.Rect.Dx()
		chroma := func(plane []byte) uint8 {
			value, _ := upsampled(x, y, m.Rect.Size(), covers, func(x, y int) float64 { return float64(plane[y*m.CStride+x]) })
			return uint8(math.Round(value))
		}
		r, g, b := color.YCbCrToRGB(m.Y[m.YOffset(x, y)], chroma(m.Cb), chroma(m.Cr))
		texels = append(texels, color.NRGBA{r, g, b, 255})
	}
	return texels
}

// drawScans returns any order of scans that gives every bit of every coefficient.
func drawScans(t *rapid.T, components int) []jpegScan {
	groups := [][]int{allComponents(components)}
	if cut := rapid.IntRange(0, components-1).Draw(t, "cut"); cut > 0 {
		groups = [][]int{groups[0][:cut], groups[0][cut:]}
	}
	var scans []jpegScan
	if rapid.Bool().Draw(t, "sequential") {
		for _, group := range groups {
			scans = append(scans, jpegScan{group, 0, 63, 0, 0})
		}
		return scans
	}
	add := func(group []int, first, last int) {
		low := rapid.IntRange(0, 3).Draw(t, "low")
		scans = append(scans, jpegScan{group, first, last, 0, low})
		for ; low > 0; low-- {
			scans = append(scans, jpegScan{group, first, last, low, low - 1})
		}
	}
	for _, group := range groups {
		add(group, 0, 0)
	}
	for c := range components {
		cut := rapid.IntRange(1, 63).Draw(t, "band")
		if add([]int{c}, 1, cut); cut < 63 {
			add([]int{c}, cut+1, 63)
		}
	}
	if rapid.Bool().Draw(t, "refinements last") {
		slices.SortStableFunc(scans, func(a, b jpegScan) int { return cmp.Compare((4-a.high)%4, (4-b.high)%4) })
	}
	return scans
}

// frequencies has the horizontal and vertical one of each coefficient, in zigzag order.
var frequencies = func() (all []image.Point) {
	for i := range 64 {
		all = append(all, image.Pt(i%8, i/8))
	}
	rank := func(p image.Point) int { return 8*(p.X+p.Y) + [2]int{p.X, p.Y}[(p.X+p.Y)%2] }
	slices.SortFunc(all, func(a, b image.Point) int { return rank(a) - rank(b) })
	return all
}()

// exactSample follows the definition of the inverse cosine transform.
func (j jpegFile) exactSample(c, x, y int) float64 {
	wave := func(frequency, at int) float64 {
		if frequency == 0 {
			return math.Sqrt2 / 4
		}
		return math.Cos(float64((2*(at%8)+1)*frequency)*math.Pi/16) / 2
	}
	sum := 128.0
	for i, value := range j.block(c, x/8, y/8) {
		if value != 0 {
			sum += float64(value*j.step(c, i)) * wave(frequencies[i].X, x) * wave(frequencies[i].Y, y)
		}
	}
	return min(max(sum, 0), 255)
}

func TestJPEGSamplesAreCorrectlyRounded(t *testing.T) {
	seeded.Check(t, func(rt *rapid.T) {
		j := jpegFile{
			width: rapid.IntRange(1, 70).Draw(rt, "width"), height: rapid.IntRange(1, 70).Draw(rt, "height"),
			ids:      rapid.SampledFrom([]string{"Y", "RGB"}).Draw(rt, "components"),
			interval: rapid.IntRange(0, 5).Draw(rt, "interval"), wideSteps: rapid.Bool().Draw(rt, "wide steps"),
			seed: rapid.Uint64().Draw(rt, "seed"),
		}
		factor := rapid.SampledFrom(rapid.SampledFrom([][]int{{1, 2, 4}, {1, 3}}).Draw(rt, "factors"))
		for range j.ids {
			j.sampling = append(j.sampling, image.Pt(factor.Draw(rt, "across"), factor.Draw(rt, "down")))
		}
		j.scans = drawScans(rt, len(j.ids))
		d, all := mustLoad(rt, j.bytes(), texfile.Options{})
		for i := range j.width * j.height {
			for c := range j.ids {
				x, y := i%j.width, i/j.width
				covers, tolerance := image.Pt(j.unit().X/j.factor(c).X, j.unit().Y/j.factor(c).Y), 0.501
				want, isInterpolated := upsampled(x, y, image.Pt(j.width, j.height), covers, func(x, y int) float64 { return j.exactSample(c, x, y) })
				if isInterpolated {
					tolerance *= 2 // it is rounded twice
				}
				if got := all[0][0][i*blockBytes(d)+c]; math.Abs(float64(got)-want) > tolerance {
					rt.Fatalf("component %d at (%d, %d) is %d, want %.3f", c, x, y, got, want)
				}
			}
		}
	})
}

// The scans of this file are each longer than their buffers.
func TestLargeProgressiveJPEGMatchesItsSequentialTwin(t *testing.T) {
	j := jpegFile{width: 1500, height: 1100, ids: "123", sampling: subsampled}
	_, want := mustLoad(t, j.bytes(), texfile.Options{})
	j.scans, j.interval = usualScans(3), 1000
	_, got := mustLoad(t, j.bytes(), texfile.Options{})
	if !bytes.Equal(want[0][0], got[0][0]) {
		t.Error("the texels differ")
	}
}
