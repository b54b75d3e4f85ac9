package texfile_test

import (
	"bytes"
	"image"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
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

// BenchmarkBasis reports how fast a file is transcoded to each family. The files
// have random blocks, which is the worst case. VKDEPOT_BASIS adds others, as a
// list of paths.
func BenchmarkBasis(b *testing.B) {
	d := plain("R8_UNORM", 1024, 1024)
	files := map[string][]byte{"ETC1S": etc1sFile{desc: d, channels: etc1sRGBA}.bytes(), "UASTC": uastcFile(d, uastcRGBA, none).bytes()}
	for _, path := range filepath.SplitList(os.Getenv("VKDEPOT_BASIS")) {
		files[filepath.Base(path)] = must(os.ReadFile(path))
	}
	ring := make([]byte, 12<<20)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		for i, family := range []string{"RGBA8", "BC", "ASTC", "ETC2"} {
			b.Run(name+"/"+family, func(b *testing.B) {
				file, opts := files[name], texfile.Options{Transcode: families[i]}
				d, all := mustLoad(b, file, opts) // which also fills the tables
				for b.Loop() {
					must(0, drain(bytes.NewReader(file), len(file), opts, ring))
				}
				texels := 0
				for level := range all {
					texels += len(all[level]) * max(d.Width>>level, 1) * max(d.Height>>level, 1) * max(d.Depth>>level, 1)
				}
				b.ReportMetric(float64(b.N*texels)/1e6/b.Elapsed().Seconds(), "Mtexel/s")
			})
		}
	}
}
