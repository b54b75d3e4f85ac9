package texfile_test

import (
	"bytes"
	"image"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

// BenchmarkPictures reports the time to read a picture through a ring, as a
// ratio to the time of image.Decode, which leaves JPEG's colours unconverted.
func BenchmarkPictures(b *testing.B) {
	const side = 2048
	// Small differences under random filters compress about as a photograph does.
	photoPNG := func(p pngFile) []byte {
		scanlines, r := p.scanlines(), rand.New(rand.NewPCG(1, 1))
		for i := range scanlines {
			scanlines[i] = byte(r.IntN(5))
		}
		return p.with(scanlines)
	}
	ring := make([]byte, 12<<20)
	for _, c := range []struct {
		name string
		file []byte
	}{
		{"PNG", photoPNG(pngFile{width: side, height: side, depth: 8, colorType: 2})},
		{"interlaced-PNG", photoPNG(pngFile{width: side, height: side, depth: 8, colorType: 2, interlaced: true})},
		{"JPEG", encodeJPEG(noisyNRGBA(side, side))},
		{"progressive-JPEG", jpegFile{width: side, height: side, ids: "123", sampling: subsampled, scans: usualScans(3)}.bytes()},
	} {
		b.Run(c.name, func(b *testing.B) {
			var ours, standard time.Duration
			for b.Loop() {
				start := time.Now()
				must(0, drain(bytes.NewReader(c.file), len(c.file), texfile.Options{}, ring))
				middle := time.Now()
				_, _, err := image.Decode(bytes.NewReader(c.file))
				must(0, err)
				ours, standard = ours+middle.Sub(start), standard+time.Since(middle)
			}
			b.ReportMetric(float64(ours.Nanoseconds())/float64(b.N), "ns/op")
			b.ReportMetric(float64(ours)/float64(standard), "ratio")
		})
	}
}
