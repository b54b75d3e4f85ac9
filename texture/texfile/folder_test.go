package texfile_test

import (
	"bytes"
	"image"
	"image/color"
	"io/fs"
	"math"
	"os"
	"path"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// TestFolder checks a folder of files against its MANIFEST.tsv and NOTES.tsv.
// VKDEPOT_TEXTURES names a folder of files from other tools.
func TestFolder(t *testing.T) {
	t.Run("generated", func(t *testing.T) { checkFolder(t, generatedFolder()) })
	if dir := os.Getenv("VKDEPOT_TEXTURES"); dir != "" {
		t.Run("VKDEPOT_TEXTURES", func(t *testing.T) { checkFolder(t, os.DirFS(dir)) })
	}
}

func generatedFolder() fs.FS {
	img, d := noisyNRGBA(6, 4), plain("R8G8B8A8_UNORM", 6, 4)
	ktx := ktx2{desc: d, data: subresources{{img.Pix}}, scheme: zstandard}.bytes()
	table := func(rows ...string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte(strings.ReplaceAll(strings.Join(rows, "\n"), " ", "\t"))}
	}
	return fstest.MapFS{
		"a.ktx2": {Data: ktx}, "a.dds": {Data: dx10DDS(d, 28, img.Pix)}, "a.png": {Data: encodePNG(img)},
		"cube.dds": {Data: shapedDDS(shapes()["cube"])}, "basis.ktx2": {Data: etc1sFile{desc: d, channels: etc1sRGB}.bytes()},
		"MANIFEST.tsv": table("file format width height depth levels layers faces reference_png",
			"a.ktx2 VK_FORMAT_R8G8B8A8_UNORM 6 4 0 1 0 1 a.png", "a.dds DXGI_FORMAT_R8G8B8A8_UNORM 6 4 1 1 1 1 a.png",
			"a.png RGBA 6 4 1 1 1 1 -", "cube.dds DXGI_FORMAT_BC1_UNORM 8 8 1 4 1 6 -", "basis.ktx2 - 6 4 0 1 0 1 -"),
		"NOTES.tsv": table("file needs notes", "basis.ktx2 BasisLZ -"),
	}
}

func readFile(t *testing.T, folder fs.FS, name string) []byte {
	t.Helper()
	data, err := fs.ReadFile(folder, name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// readTable returns the rows of a tab-separated file by their first column.
func readTable(t *testing.T, folder fs.FS, name string) map[string]map[string]string {
	lines := strings.Split(strings.TrimSpace(string(readFile(t, folder, name))), "\n")
	columns, rows := strings.Split(lines[0], "\t"), map[string]map[string]string{}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, value := range strings.Split(line, "\t") {
			row[columns[i]] = value
		}
		rows[row[columns[0]]] = row
	}
	if len(rows) == 0 {
		t.Fatalf("%s lists no file", name)
	}
	return rows
}

var blockFormat = regexp.MustCompile(`BC\d`)

func checkFolder(t *testing.T, folder fs.FS) {
	notes := readTable(t, folder, "NOTES.tsv")
	for name, row := range readTable(t, folder, "MANIFEST.tsv") {
		t.Run(name, func(t *testing.T) {
			file := readFile(t, folder, name)
			d, all := mustLoad(t, file, texfile.Options{})
			count := func(column string) int { return max(must(strconv.Atoi(row[column])), 1) }
			same(t, "shape", []int{count("width"), count("height"), count("depth"), count("levels"), count("layers"), count("faces")},
				[]int{d.Width, d.Height, d.Depth, d.Levels, d.Layers, d.Faces})
			same(t, "GenerateMips", row["levels"] == "0", d.GenerateMips)

			info := format.Format(d.Format).Info()
			stated := strings.NewReplacer("F16", "FLOAT", "sRGB", "SRGB", "UASTC", "").Replace(row["format"])
			for _, trait := range []string{"SRGB", "SNORM", "UINT", "FLOAT", "ASTC", "ETC2"} {
				same(t, info.Name+" is "+trait, strings.Contains(stated, trait), strings.Contains(info.Name, trait))
			}
			same(t, "blocks", blockFormat.FindString(row["format"]), blockFormat.FindString(info.Name))

			reference := row["reference_png"]
			if path.Ext(name) == ".png" || path.Ext(name) == ".jpg" {
				reference = name
			}
			if reference != "-" && !info.Compressed() {
				img, _, err := image.Decode(bytes.NewReader(readFile(t, folder, reference)))
				compareReference(t, d, all[0], must(img, err), strings.Contains(notes[name]["notes"], "sRGB to linear"))
			}
		})
	}
}

// cubeCross places the faces of an unfolded cube.
var cubeCross = [6]image.Point{{2, 1}, {0, 1}, {1, 0}, {1, 2}, {1, 1}, {3, 1}}

func compareReference(t *testing.T, d texfile.Desc, layers [][]byte, reference image.Image, linearised bool) {
	for face := range d.Faces {
		part := image.Rect(0, 0, d.Width, d.Height)
		if d.Faces == 6 {
			part = part.Add(cubeCross[face].Mul(d.Width))
		}
		want, tolerance := texelsOf(reference, part), uint8(1)
		if _, isJPEG := reference.(*image.YCbCr); isJPEG {
			want, tolerance = jpegTexels(reference), jpegTolerance
		}
		if linearised {
			for i, c := range want {
				want[i] = color.NRGBA{linear(c.R), linear(c.G), linear(c.B), c.A}
			}
		}
		wantClose(t, want, sample(t, d, layers[face]), tolerance)
	}
}

func linear(encoded uint8) uint8 {
	v := float64(encoded) / 255
	if v <= 0.04045 {
		return uint8(math.Round(255 * v / 12.92))
	}
	return uint8(math.Round(255 * math.Pow((v+0.055)/1.055, 2.4)))
}
