package texfile_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"runtime"
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/tests/seeded"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// spy is a file whose reads can be watched or made to fail.
type spy struct {
	data   []byte
	before func(p []byte) error
}

func (s spy) ReadAt(p []byte, offset int64) (int, error) {
	if err := s.before(p); err != nil {
		return 0, err
	}
	return bytes.NewReader(s.data).ReadAt(p, offset)
}

func TestReadInAnyOrder(t *testing.T) {
	for name, file := range specimens() {
		t.Run(name, func(t *testing.T) {
			seeded.Check(t, func(rt *rapid.T) {
				opts := texfile.Options{ColorSpace: texfile.ColorSpace(rapid.IntRange(0, 2).Draw(rt, "space")), Transcode: rapid.SampledFrom(families).Draw(rt, "family")}
				d, want := mustLoad(t, file, opts)
				f := mustOpen(t, file, opts)
				for range 8 {
					level, layer := rapid.IntRange(0, d.Levels-1).Draw(rt, "level"), rapid.IntRange(0, d.Layers*d.Faces-1).Draw(rt, "layer")
					block := blockBytes(d)
					end := block * rapid.IntRange(0, imageSize(d, level)/block).Draw(rt, "end")
					start := block * rapid.IntRange(0, end/block).Draw(rt, "start")
					// The spare capacity shows a write past the end.
					dst := make([]byte, end-start+16)
					if err := f.Read(dst[:end-start], level, layer, uint64(start)); err != nil {
						rt.Fatal(err)
					}
					if !bytes.Equal(dst, append(bytes.Clone(want[level][layer][start:end]), make([]byte, 16)...)) {
						rt.Fatalf("bytes %d to %d differ from those of a whole read", start, end)
					}
				}
			})
		})
	}
}

func TestReadRefusesBadRanges(t *testing.T) {
	f := mustOpen(t, shapedDDS(shapes()["cube"]), texfile.Options{})
	for _, c := range []struct {
		length, level, layer int
		offset               uint64
	}{{8, -1, 0, 0}, {8, 4, 0, 0}, {8, 0, -1, 0}, {8, 0, 6, 0}, {40, 0, 0, 0}, {8, 0, 0, 32}, {8, 0, 0, math.MaxUint64 - 7}, {4, 0, 0, 0}, {8, 0, 0, 4}} {
		wantRefusal(t, f.Read(make([]byte, c.length), c.level, c.layer, c.offset), texfile.ErrInvalid)
	}
}

func TestOpenRefusesBadArguments(t *testing.T) {
	file := specimens()["rgba.png"]
	_, err := texfile.Open(nil, 1, texfile.Options{})
	wantRefusal(t, err, texfile.ErrInvalid, "nil")
	_, err = texfile.Open(bytes.NewReader(file), -1, texfile.Options{})
	wantRefusal(t, err, texfile.ErrInvalid, "-1")
	_, err = open(file, texfile.Options{ColorSpace: 3})
	wantRefusal(t, err, texfile.ErrInvalid, "ColorSpace")
	_, err = open(file, texfile.Options{Transcode: 16})
	wantRefusal(t, err, texfile.ErrInvalid, "Families")
}

func TestColorSpace(t *testing.T) {
	for _, c := range [][3]string{ // stored, as SRGB, as Linear
		{"BC7_UNORM_BLOCK", "BC7_SRGB_BLOCK", "BC7_UNORM_BLOCK"},
		{"B8G8R8_SRGB", "B8G8R8A8_SRGB", "B8G8R8A8_UNORM"},
		{"R8_SRGB", "B8G8R8A8_SRGB", "R8_UNORM"},
		{"BC5_UNORM_BLOCK", "BC5_UNORM_BLOCK", "BC5_UNORM_BLOCK"},
		{"R16G16B16A16_UNORM", "R16G16B16A16_UNORM", "R16G16B16A16_UNORM"},
	} {
		for space := texfile.SRGB; space <= texfile.Linear; space++ {
			d := mustOpen(t, ktx2{desc: plain(c[0], 4, 4)}.bytes(), texfile.Options{ColorSpace: space}).Desc()
			same(t, c[0], c[space], format.Format(d.Format).String())
		}
	}
}

func TestGenerateMipsOnlyForOneLevel(t *testing.T) {
	for name, want := range map[string]bool{"flat": true, "short chain": false} {
		same(t, name, want, mustOpen(t, shapedDDS(shapes()[name]), texfile.Options{GenerateMips: true}).Desc().GenerateMips)
	}
}

// Each read of the file fails in turn. The failure must come back as itself, and
// the same call must then succeed.
func TestReaderFailuresCanBeRetried(t *testing.T) {
	for name, file := range specimens() {
		_, want := mustLoad(t, file, texfile.Options{})
		for _, failure := range []error{errors.New("disk on fire"), io.ErrUnexpectedEOF} {
			for failAt, calls := 1, 1; calls >= failAt; {
				calls = 0
				r := spy{file, func([]byte) error {
					if calls++; calls == failAt {
						return failure
					}
					return nil
				}}
				retry := func(call func() error) {
					if err := call(); err == nil {
						return
					} else if !errors.Is(err, failure) || kindOf(err) != nil {
						t.Fatalf("%s: read %d: got %v, want only the reader's error", name, failAt, err)
					}
					if err := call(); err != nil {
						t.Fatalf("%s: after read %d failed: %v", name, failAt, err)
					}
				}
				var f *texfile.File
				var got subresources
				retry(func() (err error) { f, err = texfile.Open(r, int64(len(file)), texfile.Options{}); return })
				retry(func() (err error) { got, err = readAll(f); return })
				same(t, name, want, got)
				failAt++
			}
		}
	}
}

func TestFileThatShrinksIsTruncated(t *testing.T) {
	file := specimens()["cubes.dds"]
	wantRefusal(t, drain(bytes.NewReader(file[:200]), len(file), texfile.Options{}, make([]byte, 64)), texfile.ErrInvalid, "truncated")
}

func TestOpenReadsOnlyTheHeader(t *testing.T) {
	d, img := plain("R8G8B8A8_UNORM", 1024, 1024), noisyNRGBA(1024, 1024)
	for name, file := range map[string][]byte{
		"KTX2": ktx2{desc: d, scheme: zstandard}.bytes(), "DDS": shapedDDS(d), "PNG": encodePNG(img), "JPEG": encodeJPEG(img),
		"TGA":   tga{kind: 2, bits: 32, width: 1024, height: 1024, data: img.Pix}.packed().bytes(),
		"KTX 1": ktx1{desc: d, gl: gl{0, 0, 0x8058}}.bytes(), "ETC1S": etc1sFile{desc: d, channels: etc1sRGB}.bytes(),
		"HDR": hdrFile("-Y 1024 +X 1024", img.Pix), "BMP": encodeBMP(img), "WebP": lossyWebP(1024, 1024),
	} {
		var read int
		must(texfile.Open(spy{file, func(p []byte) error { read += len(p); return nil }}, int64(len(file)), texfile.Options{}))
		if read > 80<<10 {
			t.Errorf("%s: Open read %d of %d bytes", name, read, len(file))
		}
	}
}

func TestStoredLevelsGoStraightToDst(t *testing.T) {
	d := shapes()["cube"]
	for name, file := range map[string][]byte{"KTX2": ktx2{desc: d}.bytes(), "DDS": shapedDDS(d)} {
		var last []byte
		f := must(texfile.Open(spy{file, func(p []byte) error { last = p; return nil }}, int64(len(file)), texfile.Options{}))
		dst := make([]byte, 16)
		must(0, f.Read(dst, 0, 3, 8))
		if &last[0] != &dst[0] || len(last) != len(dst) {
			t.Errorf("%s: the reader was not given dst", name)
		}
		f = mustOpen(t, file, texfile.Options{})
		same(t, name+" allocations", 0, testing.AllocsPerRun(10, func() { must(0, f.Read(dst, 0, 3, 8)) }))
	}
}

func TestSupercompressedLevelsAreReadOnce(t *testing.T) {
	d := plain("R8G8B8A8_UNORM", 256, 256)
	d.Layers, d.Levels, d.Array = 4, 3, true
	for _, scheme := range []uint32{zstandard, zlibScheme} {
		file := ktx2{desc: d, scheme: scheme}.bytes()
		var read int
		must(0, drain(spy{file, func(p []byte) error { read += len(p); return nil }}, len(file), texfile.Options{}, make([]byte, 5000)))
		if read > len(file)+100 {
			t.Errorf("scheme %d: read %d bytes of a file of %d", scheme, read, len(file))
		}
	}
}

func TestAbandonedFileLeavesNoGoroutine(t *testing.T) {
	file := ktx2{desc: plain("R8G8B8A8_UNORM", 1024, 1024), scheme: zstandard}.bytes()
	before := runtime.NumGoroutine()
	must(0, mustOpen(t, file, texfile.Options{}).Read(make([]byte, 4), 0, 0, 0))
	if after := runtime.NumGoroutine(); after > before {
		t.Errorf("%d goroutines became %d", before, after)
	}
}
