package texfile_test

import (
	"bytes"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

func FuzzKTX2(f *testing.F)  { fuzz(f, ".ktx2") }
func FuzzBasis(f *testing.F) { fuzz(f, ".basis.ktx2") }
func FuzzKTX1(f *testing.F)  { fuzz(f, ".ktx") }
func FuzzDDS(f *testing.F)   { fuzz(f, ".dds") }
func FuzzTGA(f *testing.F)   { fuzz(f, ".tga") }
func FuzzPNG(f *testing.F)   { fuzz(f, ".png") }
func FuzzJPEG(f *testing.F)  { fuzz(f, ".jpg") }
func FuzzHDR(f *testing.F)   { fuzz(f, ".hdr") }
func FuzzWebP(f *testing.F)  { fuzz(f, ".webp") }
func FuzzBMP(f *testing.F)   { fuzz(f, ".bmp") }

// FuzzUASTC keeps to the blocks, and tries them in every layout and family.
func FuzzUASTC(f *testing.F) {
	for block := range slices.Chunk(uastcBlocks(19, 0), 16) {
		f.Add(le.Uint64(block), le.Uint64(block[8:]))
	}
	f.Fuzz(func(t *testing.T, low, high uint64) {
		for _, channel := range []string{uastcRGB, uastcRGBA, uastcRRR, uastcRRRG, uastcRG} {
			k := ktx2{desc: texfile.Desc{Width: 4, Height: 4, Faces: 1, Levels: 1}, model: modelUASTC, channels: channel}
			k.data = subresources{{le.AppendUint64(le.AppendUint64(nil, low), high)}}
			for family := range uint8(len(families)) {
				checkContract(t, k.bytes(), 3*family)
			}
		}
	})
}

// FuzzPNGData gets behind the checksums, which stop most of what FuzzPNG tries.
// Whatever the standard library decodes must load as the same texels.
func FuzzPNGData(f *testing.F) {
	for _, kind := range pngKinds {
		p := pngFile{width: 5, height: 3, depth: kind[0], colorType: kind[1], interlaced: true}
		f.Add(p.width, p.height, p.depth, p.colorType, byte(1), noise(3*int(kind[1]%2), 1), []byte(nil), p.scanlines())
	}
	f.Fuzz(func(t *testing.T, width, height int, depth, colorType, interlace byte, palette, key, scanlines []byte) {
		var chunks [][]byte
		if len(palette) > 0 {
			chunks = append(chunks, pngChunk("PLTE", palette))
		}
		if len(key) > 0 {
			chunks = append(chunks, pngChunk("tRNS", key))
		}
		data := rawPNG(uint32(width)%256, uint32(height)%256, depth, colorType, interlace, scanlines, chunks...)
		checkContract(t, data, 0)
		// The library does not mask a key to the depth, as the specification asks.
		if colorType == 0 && depth < 8 && len(key) == 2 && key[1]>>depth != 0 {
			return
		}
		if img, err := png.Decode(bytes.NewReader(data)); err == nil {
			d, all := mustLoad(t, data, texfile.Options{})
			same(t, "texels", storedTexels(img, blockBytes(d)), all[0][0])
		}
	})
}

func fuzz(f *testing.F, extension string) {
	for name, file := range specimens() {
		if strings.HasSuffix(name, extension) {
			for _, options := range []uint8{0, 1, 3, 6, 9} {
				f.Add(file, options)
			}
		}
	}
	f.Fuzz(checkContract)
}

// checkContract holds for any input: it is refused with a sentinel, or it has a
// sound Desc within the limit and reads the same in pieces as it does whole. The
// options are a colour space, and above it a family.
func checkContract(t *testing.T, data []byte, options uint8) {
	const limit = 256 << 10
	file, err := open(data, texfile.Options{ColorSpace: texfile.ColorSpace(options % 3), Transcode: families[options/3%4], MaxBytes: limit})
	var all subresources
	if err == nil {
		all, err = readAll(file)
	}
	if err != nil {
		if kindOf(err) == nil {
			t.Fatalf("%v wraps no sentinel", err)
		}
		return
	}

	d := file.Desc()
	if min(d.Width, d.Height, d.Depth, d.Levels, d.Layers) < 1 || d.Levels > format.FullChain(d.Width, d.Height, d.Depth) ||
		d.Faces != 1 && (d.Faces != 6 || d.Width != d.Height || d.Volume) ||
		d.Depth > 1 && !d.Volume || d.Layers > 1 && !d.Array || d.Array && d.Volume || blockBytes(d)%3 == 0 {
		t.Fatalf("no image has the shape %+v", d)
	}
	if size := len(chains(all)); size > limit {
		t.Fatalf("%d bytes passed the limit", size)
	}
	layer := len(all[0]) - 1
	want, block := all[0][layer], blockBytes(d)
	got, cut := make([]byte, len(want)), len(want)/block/3*block
	must(0, file.Read(got[cut:], 0, layer, uint64(cut)))
	must(0, file.Read(got[:cut], 0, layer, 0))
	if !bytes.Equal(want, got) {
		t.Fatal("two pieces differ from a whole read")
	}
}
