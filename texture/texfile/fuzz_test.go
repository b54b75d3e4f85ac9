package texfile_test

import (
	"bytes"
	"path"
	"testing"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

func FuzzKTX2(f *testing.F) { fuzz(f, ".ktx2") }
func FuzzDDS(f *testing.F)  { fuzz(f, ".dds") }
func FuzzTGA(f *testing.F)  { fuzz(f, ".tga") }

// FuzzPicture covers the checks that precede the standard library's decoders.
func FuzzPicture(f *testing.F) { fuzz(f, ".png", ".jpg") }

// fuzz holds any input to the contract: it is refused with a sentinel, or it has
// a sound Desc within the limit and reads the same in pieces as it does whole.
func fuzz(f *testing.F, extensions ...string) {
	for name, file := range specimens() {
		for _, extension := range extensions {
			if path.Ext(name) == extension {
				f.Add(file, uint8(texfile.AsStored))
				f.Add(file, uint8(texfile.SRGB))
			}
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, space uint8) {
		const limit = 256 << 10
		file, err := open(data, texfile.Options{ColorSpace: texfile.ColorSpace(space % 3), MaxBytes: limit})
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
	})
}
