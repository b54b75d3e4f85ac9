//go:build examples

package check

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const viewer = built + "/viewer/viewer"

var (
	viewerSize = image.Pt(960, 720)

	red, green, blue, yellow = rgb{255, 0, 0}, rgb{0, 255, 0}, rgb{0, 0, 255}, rgb{255, 255, 0}
	black, white             = rgb{}, rgb{255, 255, 255}
)

func (c rgb) opaque() color.NRGBA { return color.NRGBA{c[0], c[1], c[2], 255} }

// onSquare is where a point shows, of a flat scene that reaches from -1 to 1.
func onSquare(size image.Point, x, y float64) image.Point {
	scale := float64(size.Y) / 2 / (1.1 * math.Sqrt2)
	return image.Pt(size.X/2+int(math.Round(scale*x)), size.Y/2-int(math.Round(scale*y)))
}

// settlesAt waits for the title to give a budget, and bytes that pass a test, with nothing loading.
func (a *app) settlesAt(budget float64, ok func(holding, wanting float64) bool) {
	a.t.Helper()
	a.until(func() error {
		title := a.do("getwindowname", a.window)
		_, figures, _ := strings.Cut(title, ": ")
		var got, holding, wanting float64
		_, err := fmt.Sscanf(figures+"\n", "budget %g MiB, holding %g, wanting %g\n", &got, &holding, &wanting)
		if err != nil || got != budget || !ok(holding, wanting) {
			return fmt.Errorf("the title is %q", title)
		}
		return nil
	})
}

// stripes is a square whose texture takes 5.33 MiB with all its levels. It has red
// and green above, and below them stripes that the levels under 64 texels turn grey.
func stripes(t *testing.T) *gltf {
	g := newGLTF(t, external)
	picture := g.png(paint(1024, func(x, y int) color.NRGBA {
		if y < 512 {
			return []rgb{red, green}[x/512].opaque()
		}
		return []rgb{black, white}[x/16%2].opaque()
	}))
	g.add("nodes", fmt.Sprintf(`"mesh":%d`, g.mesh(g.square(), g.textured(picture))))
	return g
}

func TestViewerFollowsTheBudgetAndTheWindow(t *testing.T) {
	picture := func(size image.Point, more ...probe) []probe {
		return slices.Concat(fills(size, background), more,
			[]probe{{"the top left", onSquare(size, -0.5, 0.5), red}, {"the top right", onSquare(size, 0.5, 0.5), green}})
	}
	striped := func(dark, light rgb) []probe {
		return picture(viewerSize, probe{"a dark stripe", onSquare(viewerSize, 1.0/64, -0.5), dark},
			probe{"a light stripe", onSquare(viewerSize, 3.0/64, -0.5), light})
	}
	about := func(mib float64) func(holding, wanting float64) bool {
		return func(holding, wanting float64) bool { return max(math.Abs(holding-mib), math.Abs(wanting-mib)) < mib/10 }
	}
	a := start(t, viewer, "--validate", "--budget", "16", stripes(t).save())

	// The square is 463 pixels wide, so feedback asks for 512 texels although 1024 would fit.
	a.settlesAt(16, about(1.33))
	a.shows(striped(black, white)...)

	a.do("key", "--repeat", "10", "Down")
	a.settlesAt(1.0/64, func(holding, wanting float64) bool { return holding < 1.0/64 && wanting > 1 })
	a.shows(striped(rgb{188, 188, 188}, rgb{188, 188, 188})...)

	a.do("key", "--repeat", "10", "Up")
	a.settlesAt(16, about(1.33))
	a.shows(striped(black, white)...)

	small := image.Pt(320, 240)
	a.resize(small)
	a.shows(picture(small)...)
	a.settlesAt(16, about(0.33))

	a.do("mousemove", "10", "10", "click", "--repeat", "8", "--delay", "1", "4") // four times as near
	a.settlesAt(16, about(5.33))

	a.do("mousedown", "1", "mousemove", "260", "10", "mouseup", "1") // round to its back, which is culled
	a.shows(probe{"the back", image.Pt(100, 60), background})
	a.quitSilently()
}

func TestViewerDrawsWithoutAnImageThatItCannotRead(t *testing.T) {
	g := newGLTF(t, external)
	for i, picture := range []int{g.add("images", `"uri":"absent.png"`), g.image("image/png", []byte("\x89PNG\r\n\x1a\nand no more"))} {
		g.add("nodes", fmt.Sprintf(`"mesh":%d,"scale":[0.5,1,1],"translation":[%g,0,0]`, g.mesh(g.square(), g.textured(picture)), float64(i)-0.5))
	}
	a := start(t, viewer, "--validate", g.save())
	a.shows(probe{"the missing image", onSquare(viewerSize, -0.5, 0), white}, probe{"the broken image", onSquare(viewerSize, 0.5, 0), white})
	a.settlesAt(256, func(holding, _ float64) bool { return holding == 0 })
	if said := a.quit(); !strings.Contains(said, "absent.png") || !strings.Contains(said, "picture%2B 1") || strings.Contains(said, "Validation") {
		t.Error("want a warning for each image, and no other")
	}
}

func TestViewerReadsTheRarerFormsOfAFile(t *testing.T) {
	square := func(c container) *gltf {
		g := newGLTF(t, c)
		g.add("nodes", fmt.Sprintf(`"mesh":%d`, g.mesh(g.square(), g.textured(g.png(primaries)))))
		return g
	}
	shorterBuffer := func(c container) string {
		g := square(c)
		length := func() string { return fmt.Sprintf(`[{"byteLength":%d,`, len(g.buffer)) }
		short := length()
		g.buffer = append(g.buffer, make([]byte, 5)...)
		return g.save(length(), short)
	}
	secondChunk := func(chunk string) string {
		path := square(embedded).save()
		text, err := os.ReadFile(path)
		check(t, err)
		check(t, os.WriteFile(path, binaryFile(text, []byte(chunk)), 0o600))
		return path
	}
	percent := square(external)
	check(t, os.Rename(filepath.Join(percent.dir, "picture+ 0"), filepath.Join(percent.dir, "50% é")))
	for name, path := range map[string]string{
		"a longer file":        shorterBuffer(external),
		"longer data":          shorterBuffer(embedded),
		"a count with a point": square(glb).save(`"count":4`, `"count":4.0`),
		"escaped base64":       square(embedded).save("base64,i", "base64,%69"),
		"a bare percent sign":  percent.save("picture+%200", "50% %C3%A9"),
		"an empty chunk":       secondChunk("\x00\x00\x00\x00BIN\x00"),
		"an unknown chunk":     secondChunk("\x04\x00\x00\x00MOREmore"),
	} {
		t.Run(name, func(t *testing.T) {
			a := start(t, viewer, "--validate", path)
			a.shows(probe{"the top left", onSquare(viewerSize, -0.5, 0.5), red})
			a.quitSilently()
		})
	}
}

func TestViewerRefusesABadFile(t *testing.T) {
	refuses := func(path, want string) {
		t.Helper()
		cmd := exec.Command(viewer, path)
		cmd.Env = append(os.Environ(), "DISPLAY=") // a file is checked before a window opens
		out, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 1 || !strings.HasPrefix(string(out), "viewer: "+path+": ") || !strings.Contains(string(out), want) {
			t.Errorf("want exit status 1 and %q, got %v and %q", want, cmd.ProcessState, out)
		}
	}
	g := newGLTF(t, glb)
	g.add("scenes", `"nodes":[0]`)
	g.add("nodes", fmt.Sprintf(`"mesh":%d`, g.mesh(g.square(), g.textured(g.image("image/png", make([]byte, 100))))))
	g.floats(3, slices.Repeat([]float32{float32(math.NaN())}, 12)...)
	indices[uint32](g, 0, 1, 4)
	for _, c := range []struct{ old, new, want string }{
		{`"asset"`, `asset`, "not valid glTF"},
		{`"asset"`, `"extras":` + strings.Repeat("[", 50000) + strings.Repeat("]", 50000) + `,"asset"`, "nested more than"},
		{`"mimeType"`, `"uri":".","mimeType"`, "is a folder"},
		{`"mimeType"`, `"uri":"data:,text","mimeType"`, "not in base64"},
		{`"2.0"`, `"1.0"`, "glTF 1.0, not 2"},
		{`"asset"`, `"extensionsRequired":["KHR_draco_mesh_compression"],"asset"`, "needs KHR_draco_mesh_compression"},
		{`"asset"`, `"scene":3,"asset"`, "no scene 3"},
		{`"nodes":[0]`, `"nodes":[7]`, "no node 7"},
		{`"nodes":[0]`, `"nodes":[]`, "nothing to draw"},
		{`"POSITION":0,`, ``, "nothing to draw"},
		{`"mesh":0`, `"mesh":0,"children":[0]`, "its own ancestor"},
		{`"mesh":0`, `"mesh":-2`, "no mesh -2"},
		{`"mesh":0`, `"mesh":0,"scale":[1e39,1,1]`, "too large"},
		{`"material":0`, `"material":1`, "no material 1"},
		{`"material":0`, `"mode":9`, "no primitive mode 9"},
		{`"index":0`, `"index":1`, "no texture 1"},
		{`"source":0`, `"source":1`, "no image 1"},
		{`"source":0`, `"source":0,"sampler":0`, "no sampler 0"},
		{`"POSITION":0`, `"POSITION":9`, "no accessor 9"},
		{`"POSITION":0`, `"POSITION":1`, "POSITION has the wrong type"},
		{`"POSITION":0`, `"POSITION":3`, "not finite"},
		{`"indices":2`, `"indices":9`, "no accessor 9"},
		{`"indices":2`, `"indices":4`, "past the last vertex"},
		{`"count":4,"type":"VEC2"`, `"count":3,"type":"VEC2"`, "differ in their counts"},
		{`"count":6`, `"count":7`, "past the end of buffer view 2"},
		{`"count":6`, `"count":9223372036854775809`, "accessor 2 has"},
		{`"byteLength":48`, `"byteLength":4800`, "past the end of its buffer"},
		{`"byteLength":100}`, `"byteLength":100000000}`, "past the end of its buffer"},
	} {
		refuses(g.save(c.old, c.new), c.want)
	}
	path := g.save()
	for _, size := range []int64{400, 10, 0} {
		check(t, os.Truncate(path, size))
		refuses(path, "not valid glTF")
	}
	refuses(g.dir, "not a file")
	refuses(path+".absent", "not a file")
	refuses(stripes(t).save("buffer.bin", "lost.bin"), "lost.bin")
}
