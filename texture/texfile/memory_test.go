package texfile_test

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

// bigFiles returns a file of each kind that has side x side texels.
func bigFiles(side int) map[string][]byte {
	rgb, texels := plain("R8G8B8_UNORM", side, side), noise(3*side*side, 1)
	picture := tga{kind: 2, bits: 24, width: side, height: side, data: texels}
	return map[string][]byte{
		"24-bit KTX2":      ktx2{desc: rgb, data: subresources{{texels}}}.bytes(),
		"zlib":             ktx2{desc: rgb, data: subresources{{texels}}, scheme: zlibScheme}.bytes(),
		"Zstandard":        ktx2{desc: rgb, data: subresources{{texels}}, scheme: zstandard}.bytes(),
		"KTX 1":            ktx1{desc: rgb, gl: gl{0, 0, 0x8051}, data: subresources{{texels}}}.bytes(),
		"ETC1S":            etc1sFile{desc: rgb, channels: etc1sRGBA}.bytes(),
		"UASTC":            uastcFile(rgb, uastcRGBA, none).bytes(),
		"HDR":              hdrFile(fmt.Sprint("+Y ", side, " +X ", side), hdrRuns(noise(4*side*side, 1), side)),
		"TGA":              picture.bytes(),
		"run-length TGA":   picture.packed().bytes(),
		"PNG":              pngFile{width: side, height: side, depth: 8, colorType: 6}.bytes(),
		"interlaced PNG":   pngFile{width: side, height: side, depth: 16, colorType: 2, interlaced: true}.bytes(),
		"JPEG":             jpegFile{width: side, height: side, ids: "123", sampling: subsampled}.bytes(),
		"progressive JPEG": jpegFile{width: side, height: side, ids: "CMYK", hints: adobeSegment(0), scans: usualScans(4)}.bytes(),
		"grey JPEG":        jpegFile{width: side, height: side, ids: "Y", scans: usualScans(1)}.bytes(),
	}
}

// None of these readers holds the picture, whether it loads or is refused near its end.
func TestMemoryWhileLoading(t *testing.T) {
	const side = 1536
	ring := make([]byte, 1<<20)
	for name, file := range bigFiles(side) {
		most := uint64(3 << 19) // two thirds of the smallest picture
		if name == "Zstandard" {
			most += 8 << 20 // its window
		}
		for _, space := range []texfile.ColorSpace{texfile.AsStored, texfile.SRGB} {
			used := allocated(func() { must(0, drain(bytes.NewReader(file), len(file), texfile.Options{ColorSpace: space}, ring)) })
			if used > most {
				t.Errorf("%s: allocated %d bytes, want at most %d", name, used, most)
			}
		}
		// With its end in place, only reading on can show what is missing.
		cut := slices.Concat(file[:len(file)-4000], file[len(file)-12:])
		var err error
		used := allocated(func() { err = drain(bytes.NewReader(cut), len(cut), texfile.Options{}, ring) })
		if !errors.Is(err, texfile.ErrInvalid) || used > most {
			t.Errorf("%s with a gap: got %v after allocating %d bytes", name, err, used)
		}
	}
}

// A flipped bit or a missing end is refused before any texel is decoded, however
// late in the file it is.
func TestFirstReadFindsDamageInStorage(t *testing.T) {
	files := bigFiles(256)
	flipped := bytes.Clone(files["PNG"])
	flipped[len(flipped)-100] ^= 1
	wantRefusal(t, mustOpen(t, flipped, texfile.Options{}).Read(make([]byte, 4), 0, 0, 0), texfile.ErrInvalid, "IDAT", "checksum")

	for name, file := range files {
		f, err := open(file[:len(file)-100], texfile.Options{})
		if err == nil {
			err = f.Read(make([]byte, blockBytes(f.Desc())), 0, 0, 0)
		}
		t.Run(name, func(t *testing.T) { wantRefusal(t, err, texfile.ErrInvalid, "truncated") })
	}
}

// Only decoding tells a file without its end from one that has lost texels too.
func TestFirstReadFindsALateCut(t *testing.T) {
	files := bigFiles(256)
	p := pngFile{width: 256, height: 256, depth: 8, colorType: 6}
	data := deflate(p.scanlines())
	for name, file := range map[string][]byte{
		"between two IDAT chunks": slices.Concat(p.bytes()[:33], pngChunk("IDAT", data[:len(data)-100])),
		"filled up with zeros":    slices.Concat(files["JPEG"][:len(files["JPEG"])-100], make([]byte, 5000)),
	} {
		err := mustOpen(t, file, texfile.Options{}).Read(make([]byte, 4), 0, 0, 0)
		t.Run(name, func(t *testing.T) { wantRefusal(t, err, texfile.ErrInvalid, "truncated") })
	}
}

func TestDecoderIsReleasedAfterTheLastByte(t *testing.T) {
	const width, rowBytes = 60000, 4 * 60000
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	f, dst := mustOpen(t, pngFile{width: width, height: 1, depth: 8, colorType: 6}.bytes(), texfile.Options{}), make([]byte, 4)
	must(0, f.Read(dst, 0, 0, 0))
	holding := live()
	must(0, f.Read(dst, 0, 0, rowBytes-4))
	if freed := holding - live(); freed < 2*rowBytes {
		t.Errorf("the last read freed %d bytes, and a row has %d", freed, rowBytes)
	}
	runtime.KeepAlive(f)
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
