package main

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	_ "image/jpeg" // a JPEG is its own reference
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/tests/gputest"
)

// TestTextureFolder loads each file of $VKDEPOT_TEXTURES, or else of a generated
// folder. MANIFEST.tsv gives each file's shape and reference picture. NOTES.tsv
// says what a file needs that a desktop GPU lacks, and how its reference differs.
func TestTextureFolder(t *testing.T) {
	folder := os.Getenv("VKDEPOT_TEXTURES")
	if folder == "" {
		folder = generateFolder(t)
	}
	notes := map[string]row{}
	for _, note := range readTable(t, filepath.Join(folder, "NOTES.tsv")) {
		notes[note["file"]] = note
	}
	causes := map[string]string{"ASTC": "sample ASTC", "ETC2": "sample ETC2"}
	for _, entry := range readTable(t, filepath.Join(folder, "MANIFEST.tsv")) {
		t.Run(entry["file"], func(t *testing.T) {
			path, note, out := filepath.Join(folder, entry["file"]), notes[entry["file"]], filepath.Join(t.TempDir(), "out.png")
			_, options := gputest.GPU(t, desktop())
			export := func(face int) result {
				return runOn(t.Context(), t, options, "texture", "-json", path, "-o", out, "-face", strconv.Itoa(face))
			}
			if cause, ok := causes[note["needs"]]; ok {
				message, _ := strings.CutPrefix(export(0).want(exitFailure, path).stderr, "vkdepot: "+path)
				wantPhrases(t, message, cause, "convert")
				return
			}

			shape := entry.shape(t)
			gputest.Equal(t, "shape", export(0).want(exitOK).figures(shapeColumns...), shape)
			reference := filepath.Join(folder, entry["reference_png"])
			if entry["container"] == "PNG" || entry["container"] == "JPEG" {
				reference = path
			} else if entry["reference_png"] == "-" {
				return
			}
			want, tolerance := asSampled(readPicture(t, reference), entry, note)
			if entry["container"] == "JPEG" && strings.Contains(export(0).stdout, "R8G8B8A8") {
				// image/jpeg repeats chroma. Package texfile checks its own decoder, and this the way through the GPU.
				want, tolerance = decoded(t, path, 0, 0), 0
			}
			if shape[5] == 1 {
				wantPicture(t, "export", readPicture(t, out), want, tolerance)
				return
			}
			for face, at := range []image.Point{{2, 1}, {0, 1}, {1, 0}, {1, 2}, {1, 1}, {3, 1}} {
				export(face).want(exitOK)
				area := image.Rect(0, 0, shape[0], shape[0]).Add(at.Mul(shape[0]))
				wantPicture(t, fmt.Sprint("face ", face), readPicture(t, out), want.SubImage(area).(*image.NRGBA), tolerance)
			}
		})
	}
}

// row is a line of a table, by column.
type row map[string]string

func readTable(t *testing.T, path string) (rows []row) {
	lines := strings.Split(strings.TrimSpace(string(readFile(t, path))), "\n")
	columns := strings.Split(lines[0], "\t")
	for _, line := range lines[1:] {
		r := row{}
		for i, value := range strings.Split(line, "\t") {
			r[columns[i]] = value
		}
		rows = append(rows, r)
	}
	if len(rows) == 0 {
		t.Fatalf("%s has no rows", path)
	}
	return rows
}

var shapeColumns = []string{"width", "height", "depth", "levels", "layers", "faces"}

// shape reads the counts as KTX2 does: zero levels ask for a full chain, and any other zero is 1.
func (r row) shape(t *testing.T) (shape []int) {
	for _, column := range shapeColumns {
		n := gputest.Must(strconv.Atoi(r[column]))(t)
		if column == "levels" && n == 0 {
			n = 1 + math.Ilogb(float64(max(shape[0], shape[1], shape[2])))
		}
		shape = append(shape, max(n, 1))
	}
	return shape
}

// asSampled turns a reference into what a GPU samples, and says how far the two may differ.
func asSampled(m *image.NRGBA, entry, note row) (_ *image.NRGBA, tolerance int) {
	format := entry["format"]
	for i := range m.Pix {
		switch channel := i % 4; {
		case channel == 3:
		case strings.Contains(note["notes"], "sRGB to linear"):
			v := float64(m.Pix[i]) / 255
			if v > 0.04045 {
				v = math.Pow((v+0.055)/1.055, 2.4)
			} else {
				v /= 12.92
			}
			m.Pix[i], tolerance = byte(math.Round(255*v)), 1
		}
	}
	switch {
	case strings.Contains(format, "BC6") || strings.Contains(format, "BC7"):
		tolerance = 1
	case strings.Contains(format, "BC"): // a decoder may round both the end points and the steps between them
		tolerance = 2
	case strings.Contains(format, "16") || strings.Contains(format, "FLOAT"):
		tolerance = 1
	case entry["container"] == "JPEG": // another decoder may be 1 off in luma, and in a chroma that weighs 1.772
		tolerance = 3
	}
	return m, tolerance
}

func generateFolder(t *testing.T) string {
	folder := t.TempDir()
	manifest := "file\tcontainer\tformat\t" + strings.Join(shapeColumns, "\t") + "\treference_png\n"
	add := func(name, facts string, data []byte, reference *image.NRGBA) {
		writeFile(t, filepath.Join(folder, name), data)
		referenceName := "-"
		if reference != nil {
			referenceName = filepath.Base(writeFile(t, filepath.Join(folder, name+".ref.png"), pngOf(t, reference)))
		}
		manifest += strings.Join(strings.Fields(name+" "+facts+" "+referenceName), "\t") + "\n"
	}

	unfolded := image.NewNRGBA(image.Rect(0, 0, 32, 24))
	var faces [][]byte
	for i, at := range []image.Point{{16, 8}, {0, 8}, {8, 0}, {8, 16}, {8, 8}, {24, 8}} {
		face := static(8, 8, i, true)
		draw.Draw(unfolded, face.Rect.Add(at), face, image.Point{}, draw.Src)
		faces = append(faces, face.Pix)
	}
	add("cube.dds", "DDS RGBA8 8 8 1 1 1 6", dds{format: dxgiRGBA8, width: 8, height: 8, cube: true}.of(faces...), unfolded)
	add("bc1.dds", "DDS BC1 3 2 1 2 1 1", dds{format: dxgiBC1SRGB, width: 3, height: 2, levels: 2}.of(magentaBlock, magentaBlock), solid(3, 2, color.NRGBA{255, 0, 255, 255}))
	add("volume.dds", "DDS RGBA8 4 4 5 1 1 1", dds{format: dxgiRGBA8, width: 4, height: 4, depth: 5}.of(tinted(0, 5)), nil)
	add("static.png", "PNG RGBA8 9 7 1 1 1 1", pngOf(t, static(9, 7, 1, false)), nil)
	add("old.ktx", "KTX1 ASTC 1 1 1 1 1 1", ktx1(glASTC4x4, 1, 1, "", make([]byte, 16)), nil)
	writeFile(t, filepath.Join(folder, "MANIFEST.tsv"), []byte(manifest))
	writeFile(t, filepath.Join(folder, "NOTES.tsv"), []byte("file\tneeds\nold.ktx\tASTC\n"))
	return folder
}
