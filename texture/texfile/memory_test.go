package texfile_test

import (
	"bytes"
	"image"
	"runtime"
	"testing"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

func TestMemoryWhileLoading(t *testing.T) {
	const side = 2048
	const decoded, slack = 4 * side * side, 1 << 20
	rgb, blank := plain("R8G8B8_UNORM", side, side), make([]byte, 3*side*side)
	picture := tga{kind: 2, bits: 24, width: side, height: side, data: blank}
	ring := make([]byte, 1<<20)
	for _, c := range []struct {
		name string
		file []byte
		most uint64
	}{
		{"24-bit KTX2", ktx2{desc: rgb, data: subresources{{blank}}}.bytes(), slack},
		{"zlib", ktx2{desc: rgb, data: subresources{{blank}}, scheme: zlibScheme}.bytes(), slack},
		{"Zstandard", ktx2{desc: rgb, data: subresources{{blank}}, scheme: zstandard}.bytes(), 8<<20 + slack},
		{"TGA", picture.bytes(), slack},
		{"run-length TGA", picture.packed().bytes(), decoded},
		{"PNG", rawPNG(side, side, 8, 6, 0, make([]byte, decoded+side)), decoded + slack},
		{"JPEG", encodeJPEG(image.NewYCbCr(image.Rect(0, 0, side, side), image.YCbCrSubsampleRatio420)), decoded / 2},
	} {
		used := allocated(func() { must(0, drain(bytes.NewReader(c.file), len(c.file), texfile.Options{}, ring)) })
		if used > c.most {
			t.Errorf("%s: allocated %d bytes, want at most %d", c.name, used, c.most)
		}
	}
}

func TestPictureIsReleasedAfterItsLastByte(t *testing.T) {
	const side = 3000 // large enough that its data is checked before decoding
	const size = 4 * side * side
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for name, file := range map[string][]byte{
		"PNG": rawPNG(side, side, 8, 6, 0, make([]byte, size+side)),
		"TGA": tga{kind: 2, bits: 32, width: side, height: side, data: make([]byte, size)}.packed().bytes(),
	} {
		f, dst := mustOpen(t, file, texfile.Options{}), make([]byte, 4)
		must(0, f.Read(dst, 0, 0, 0))
		holding := live()
		must(0, f.Read(dst, 0, 0, size-4))
		if freed := holding - live(); freed < size*9/10 {
			t.Errorf("%s: the last read freed %d of %d bytes", name, freed, size)
		}
		runtime.KeepAlive(f)
	}
}

func TestLimitCountsDecodedBytes(t *testing.T) {
	for name, file := range specimens() {
		_, all := mustLoad(t, file, texfile.Options{})
		size := uint64(len(chains(all)))
		if _, err := open(file, texfile.Options{MaxBytes: size}); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
		_, err := open(file, texfile.Options{MaxBytes: size - 1})
		wantRefusal(t, err, texfile.ErrUnsupported, "limit", "MaxBytes")
	}
}

func TestLimitCountsTheDecoder(t *testing.T) {
	_, err := open(flatJPEG(0xc2, 256, 256, "Y", 1, 128), texfile.Options{MaxBytes: 256 * 256})
	wantRefusal(t, err, texfile.ErrUnsupported, "twice the limit", "progressive")
}
