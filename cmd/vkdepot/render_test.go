package main

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

// sample is a file, and what its tile must show.
type sample struct {
	name   string
	data   []byte
	exact  *image.NRGBA                // the whole tile, if set
	points map[image.Point]color.NRGBA // within the tile
}

func samples(t *testing.T) []sample {
	type at = map[image.Point]color.NRGBA
	exact, panel := static(largeTile, largeTile, 1, true), color.NRGBA{0x1d, 0x20, 0x29, 255}
	grey := func(v uint8) color.NRGBA { return color.NRGBA{v, v, v, 255} }
	stripes := paint(1536, 768, func(x, _ int) color.NRGBA { return grey(uint8(x % 2 * 200)) })
	quarters := func(n ...int) at {
		return at{{48, 48}: tint(n[0]), {144, 48}: tint(n[1]), {48, 144}: tint(n[2]), {144, 144}: tint(n[3])}
	}
	return []sample{
		{name: "exact.png", data: pngOf(t, exact), exact: exact},
		{name: "srgb.dds", data: dds{format: dxgiSRGBA8, width: largeTile, height: largeTile}.of(exact.Pix), exact: exact},
		{name: "stripes.png", data: pngOf(t, stripes), points: at{{0, 47}: panel, {0, 48}: grey(100), {191, 143}: grey(100), {191, 144}: panel}},
		{name: "no mips.dds", data: dds{format: dxgiBC1, width: 768, height: 768}.of(bytes.Repeat([]byte{0xff, 0xff, 0, 0, 0x44, 0x44, 0x44, 0x44}, 192*192)),
			exact: solid(largeTile, largeTile, grey(128))},
		{name: "mips.dds", data: dds{format: dxgiBC1, width: 768, height: 768, levels: 2}.of(make([]byte, 8*192*192), bytes.Repeat(magentaBlock, 96*96)),
			exact: solid(largeTile, largeTile, color.NRGBA{255, 0, 255, 255})},
		{name: "odd size.png", data: pngOf(t, static(801, 67, 2, false)), points: at{{0, 0}: panel}},
		{name: "alpha.png", data: pngOf(t, solid(3, 3, color.NRGBA{255, 0, 0, 85})), points: at{{0, 0}: {187, 102, 102, 255}, {8, 0}: {153, 68, 68, 255}}},
		{name: "bc1.dds", data: dds{format: dxgiBC1SRGB, width: 4, height: 4}.of(magentaBlock), exact: solid(largeTile, largeTile, color.NRGBA{255, 0, 255, 255})},
		{name: "array.dds", data: dds{format: dxgiRGBA8, width: 4, height: 4, layers: 4}.of(tinted(0, 4)), points: quarters(0, 1, 2, 3)},
		{name: "volume.dds", data: dds{format: dxgiRGBA8, width: 4, height: 4, depth: 4}.of(tinted(4, 4)), points: quarters(4, 5, 6, 7)},
		{name: "integers.dds", data: dds{format: dxgiRGBA8UI, width: 4, height: 4, layers: 4}.of(tinted(8, 4)), points: quarters(8, 9, 10, 11)},
		{name: "cube.dds", data: dds{format: dxgiRGBA8, width: 4, height: 4, cube: true}.of(tinted(0, 6)), points: at{
			{120, 96}: tint(0), {24, 96}: tint(1), {72, 48}: tint(2), {72, 144}: tint(3), {72, 96}: tint(4), {168, 96}: tint(5), {24, 48}: panel,
		}},
		{name: "cubes.dds", data: dds{format: dxgiRGBA8, width: 4, height: 4, layers: 2, cube: true}.of(tinted(0, 12)), points: at{{80, 48}: tint(4), {80, 144}: tint(10)}},
		{name: strings.Repeat("долгое имя ", 9) + "日本.png", data: pngOf(t, solid(1, 1, tint(20))), exact: solid(largeTile, largeTile, tint(20))},
	}
}

func layoutFor(files int) *sheet { return newSheet(make([]*file, files)) }

func TestSheet(t *testing.T) {
	all, folder := samples(t), t.TempDir()
	var paths []string
	for _, s := range all {
		paths = append(paths, writeFile(t, filepath.Join(folder, s.name), s.data))
	}
	render := func(t *testing.T, profile simgpu.Profile, flags ...string) (result, string) {
		out := filepath.Join(t.TempDir(), "sheet.png")
		r := run(t, profile, slices.Concat([]string{"render", "-json"}, paths, []string{"-o", out}, flags)...).want(exitOK)
		gputest.Equal(t, "figures", r.figures("textures", "resident", "rejected", "uploads", "validation_errors", "leaks"), []int{len(all), len(all), 0, len(all), 0, 0})
		if r.figure("frames") == 0 || r.figure("device_memory_blocks") == 0 || r.figure("peak_texture_bytes") == 0 {
			t.Errorf("a figure is zero:\n%s", r.stdout)
		}
		return r, out
	}

	_, reference := render(t, simgpu.Lavapipe())
	picture, layout := readPicture(t, reference), layoutFor(len(all))
	for i, s := range all {
		tile := layout.tile(i)
		if s.exact != nil {
			wantPicture(t, s.name, picture.SubImage(tile).(*image.NRGBA), s.exact, 0)
		}
		for p, want := range s.points {
			gputest.Equal(t, fmt.Sprint(s.name, " at ", p), picture.NRGBAAt(tile.Min.X+p.X, tile.Min.Y+p.Y), want)
		}
		label := image.Rect(tile.Min.X, tile.Max.Y, tile.Max.X, tile.Max.Y+labelHeight)
		if ink(picture, label) < 100 || ink(picture, image.Rect(label.Max.X+2, label.Min.Y, label.Max.X+sheetGap-2, label.Max.Y)) > 0 {
			t.Errorf("the label of %s is missing, or runs into the next", s.name)
		}
	}

	same := func(t *testing.T, profile simgpu.Profile, flags ...string) result {
		r, out := render(t, profile, flags...)
		wantPicture(t, "sheet", readPicture(t, out), picture, 0)
		return r
	}
	gputest.EachProfile(t, func(t *testing.T, profile simgpu.Profile) { same(t, profile) })
	t.Run("few slots and little staging", func(t *testing.T) {
		if r := same(t, simgpu.Lavapipe(), "-slots", "8", "-staging", "64KiB"); r.figure("evictions") == 0 || r.figure("frames") < 1536*768*4/(64<<10) {
			t.Errorf("the limits did not bite:\n%s", r.stdout)
		}
	})
	t.Run("tiny budget", func(t *testing.T) {
		if r := same(t, simgpu.Lavapipe(), "-budget", "1"); r.figure("evictions") < len(all)-1 {
			t.Errorf("the budget did not bite:\n%s", r.stdout)
		}
	})
	// The system's lavapipe may be years older than the one that the tests use.
	system, _ := filepath.Glob("/usr/share/vulkan/icd.d/lvp_icd*.json")
	for _, driver := range append(system[:min(len(system), 1)], os.Getenv("VK_ICD_FILENAMES")) {
		t.Run("as a process on "+filepath.Base(driver), func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "sheet.png")
			runProcess(t, driver, append([]string{"render", "-validate", "-o", out}, paths...)...)
			wantPicture(t, "sheet", readPicture(t, out), picture, 0)
		})
	}
	t.Run("no descriptor indexing", func(t *testing.T) { gputest.Equal(t, "slots", same(t, withoutTable()).figure("slots"), 0) })
}

// ink counts the pixels of an area that are not the page's colour.
func ink(m *image.NRGBA, area image.Rectangle) (n int) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			if m.NRGBAAt(x, y) != m.NRGBAAt(0, 0) {
				n++
			}
		}
	}
	return n
}

// wantPicture compares two pictures of one size, wherever their corners are.
func wantPicture(t *testing.T, what string, got, want *image.NRGBA, tolerance int) {
	t.Helper()
	gputest.Equal(t, "size of "+what, got.Rect.Size(), want.Rect.Size())
	for y := range want.Rect.Dy() {
		g, w := got.Pix[y*got.Stride:][:4*want.Rect.Dx()], want.Pix[y*want.Stride:]
		for i := range g {
			if d := int(g[i]) - int(w[i]); max(d, -d) > tolerance {
				t.Fatalf("%s at (%d,%d) is %v, want %v within %d", what, i/4, y, g[i&^3:][:4], w[i&^3:][:4], tolerance)
			}
		}
	}
}

func TestSheetOfSeveralPages(t *testing.T) {
	const files = manyFiles + 50
	folder, out := t.TempDir(), filepath.Join(t.TempDir(), "sheet.png")
	for i := range files {
		writeFile(t, filepath.Join(folder, fmt.Sprintf("%d/%03d.png", i/100, i)), pngOf(t, solid(2, 2, tint(i))))
	}
	run(t, simgpu.Lavapipe(), "render", folder, "-o", out, "-slots", "64").want(exitOK)
	picture, layout := readPicture(t, out), layoutFor(files)
	if layout.pageSize().Y >= picture.Rect.Dy() {
		t.Fatal("the sheet has one page")
	}
	for i := range files {
		wantPicture(t, fmt.Sprint("tile ", i), picture.SubImage(layout.tile(i)).(*image.NRGBA), solid(smallTile, smallTile, tint(i)), 0)
	}
}

func TestRenderNamesBadFilesAndDrawsTheRest(t *testing.T) {
	folder := t.TempDir()
	in := func(name string) string { return filepath.Join(folder, name) }
	good := pngOf(t, solid(2, 2, tint(1)))
	writeFile(t, in("a/deep/good.png"), good)
	writeFile(t, in("b-corrupt.png"), corruptPNG(t))
	writeFile(t, in("c-cut.dds"), dds{format: dxgiRGBA8, width: 64, height: 64}.of())
	writeFile(t, in("d-bc1.dds"), dds{format: dxgiBC1, width: 4, height: 4}.of(magentaBlock))
	writeFile(t, in("empty"), nil)
	writeFile(t, in("notes.txt"), []byte("These are notes, and no picture of any kind."))
	writeFile(t, in("sheet.png"), good) // from an earlier run
	gputest.Check(t, os.Symlink(folder, in("loop")))

	profile := simgpu.Lavapipe()
	profile.MaskFormats = map[vk.Format]vk.FormatFeatureFlags{vk.FormatBc1RgbaUnormBlock: simgpu.AllFormatFeatures}
	r := run(t, profile, "render", "-json", "-o", in("sheet.png"), folder, in("notes.txt"), in("missing.png")).want(exitFailure,
		in("b-corrupt.png")+": ", in("c-cut.dds")+": ", in("d-bc1.dds")+": the device cannot sample BC1",
		in("notes.txt")+": ", "not a texture", in("missing.png")+": no such file")
	gputest.Equal(t, "lines of errors", strings.Count(r.stderr, "\n"), 5)
	gputest.Equal(t, "figures", r.figures("textures", "resident", "rejected", "skipped"), []int{6, 1, 5, 4})

	picture, layout := readPicture(t, in("sheet.png")), layoutFor(6)
	for i := range 6 {
		want, corner := color.NRGBA{0x4a, 0x1d, 0x24, 255}, layout.tile(i).Min
		if i == 0 {
			want = tint(1)
		}
		gputest.Equal(t, fmt.Sprint("tile ", i), picture.NRGBAAt(corner.X, corner.Y), want)
	}
}

func TestRenderEndsWhenALoadKeepsBeingDropped(t *testing.T) {
	folder := t.TempDir()
	writeFile(t, filepath.Join(folder, "huge.png"), pngOf(t, image.NewGray(image.Rect(0, 0, 8192, 8192))))
	writeFile(t, filepath.Join(folder, "small.png"), pngOf(t, solid(2, 2, tint(1))))
	profile := simgpu.Lavapipe()
	profile.Heaps = []simgpu.Heap{{Size: 64 << 20, Flags: vk.MemoryHeapFlags(vk.MemoryHeapDeviceLocalBit)}}
	profile.Types = []simgpu.MemoryType{{Flags: simgpu.DeviceLocal | simgpu.HostVisible | simgpu.HostCoherent}}
	r := run(t, profile, "render", "-json", "-staging", "1MiB", "-o", filepath.Join(folder, "sheet.png"), folder).want(exitFailure, "huge.png: ", "memory")
	gputest.Equal(t, "figures", r.figures("resident", "rejected", "leaks"), []int{1, 1, 0})
}

func TestFailedRunLeavesTheOldOutput(t *testing.T) {
	input := writeFile(t, filepath.Join(t.TempDir(), "in.png"), pngOf(t, solid(2, 2, tint(1))))
	check := func(t *testing.T, do func(args ...string)) {
		folder := t.TempDir()
		out := writeFile(t, filepath.Join(folder, "sheet.png"), []byte("old"))
		do("render", input, "-o", out, "-report", filepath.Join(folder, "memory.html"))
		gputest.Equal(t, "files", listing(t, folder), []string{"sheet.png"})
		gputest.Equal(t, "contents", string(readFile(t, out)), "old")
	}
	for _, failure := range []struct {
		function string
		n        int
		result   vk.Result
		phrase   string
	}{
		{"vkCreateDevice", 1, vk.ErrorOutOfHostMemory, "memory"},
		{"vkCreateFramebuffer", 1, vk.ErrorOutOfHostMemory, "framebuffer"},
		{"vkCreateGraphicsPipelines", 2, vk.ErrorOutOfHostMemory, "pipeline"},
		{"vkQueueSubmit2", 4, vk.ErrorDeviceLost, "device lost"},
	} {
		t.Run(failure.function, func(t *testing.T) {
			gpu, options := gputest.GPU(t, simgpu.Lavapipe())
			gpu.FailNth(failure.function, failure.n, failure.result)
			check(t, func(args ...string) { runOn(t.Context(), t, options, args...).want(exitFailure, failure.phrase) })
		})
	}
	t.Run("interrupted", func(t *testing.T) {
		_, options := gputest.GPU(t, simgpu.Lavapipe())
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		check(t, func(args ...string) {
			var stderr strings.Builder
			a := app{stdout: &stderr, isTerminal: true, device: options, stderr: writerFunc(func(text []byte) {
				if stderr.Write(text); bytes.Contains(text, []byte("drawn 0 of 1")) {
					cancel()
				}
			})}
			gputest.Equal(t, "exit status", a.run(ctx, args), exitInterrupted)
			wantPhrases(t, stderr.String(), eraseLine+"vkdepot: interrupted")
		})
	})
}

type writerFunc func([]byte)

func (w writerFunc) Write(text []byte) (int, error) {
	w(text)
	return len(text), nil
}
