package main

import (
	"image"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/art"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

// demo runs the demo, and checks that each tile in view shows its own texture.
func demo(t *testing.T, profile simgpu.Profile, textures, frames int, flags ...string) result {
	out := filepath.Join(t.TempDir(), "demo.png")
	args := []string{"demo", "-validate", "-json", "-o", out, "-textures", strconv.Itoa(textures), "-frames", strconv.Itoa(frames)}
	r := run(t, profile, append(args, flags...)...).want(exitOK)
	gputest.Equal(t, "figures", r.figures("textures", "rejected", "validation_errors", "leaks"), []int{textures, 0, 0, 0})

	picture, w := readPicture(t, out), newWorld(textures)
	camera := w.camera(frames-1, frames)
	visible := w.visible(camera)
	if len(visible) < min(textures, 20) {
		t.Fatalf("only %d tiles are in view", len(visible))
	}
	for _, i := range visible {
		tile := w.tile(i, camera)
		want := image.NewNRGBA(tile)
		gputest.Check(t, gputest.Must(w.piece(i).Open())(t).Read(want.Pix, 0, 0, 0))
		inner := tile.Inset(art.Size / 20).Intersect(viewArea) // the corners are rounded
		wantPicture(t, "tile "+strconv.Itoa(i), picture.SubImage(inner).(*image.NRGBA), want.SubImage(inner).(*image.NRGBA), 0)
	}
	return r
}

func TestDemoStreamsWithinItsBudget(t *testing.T) {
	r := demo(t, simgpu.Lavapipe(), 20000, 600, "-slots", "256", "-budget", "32MiB")
	gputest.Equal(t, "frames", r.figure("frames"), 600)
	gputest.Equal(t, "resident", r.figure("resident"), r.figure("uploads")-r.figure("evictions"))
	if peak := r.figure("peak_texture_bytes"); r.figure("evictions") < 1000 || peak > 32<<20 || peak < 30<<20 {
		t.Errorf("want many evictions and a peak just within the budget:\n%s", r.stdout)
	}
}

func TestDemoEndsWithAWholePicture(t *testing.T) {
	for _, c := range []struct {
		name             string
		profile          simgpu.Profile
		textures, frames int
		flags            string
	}{
		{"one texture and frame", simgpu.Lavapipe(), 1, 1, ""},
		{"a ragged grid", simgpu.Lavapipe(), 7, 10, ""},
		{"tight limits", simgpu.Named("minimal"), 500, 20, "-slots 8 -staging 64KiB -budget 1MiB"},
		{"no descriptor indexing", withoutTable(), 500, 20, ""},
	} {
		t.Run(c.name, func(t *testing.T) { demo(t, c.profile, c.textures, c.frames, strings.Fields(c.flags)...) })
	}
}

func TestStreamingDemoIsSharpInTheMiddleAndNowhereBlack(t *testing.T) {
	const textures, frames = 500, 30
	out := filepath.Join(t.TempDir(), "demo.png")
	r := run(t, simgpu.Lavapipe(), "demo", "-validate", "-json", "-o", out, "-textures", "500", "-frames", "30", "-stream", "-budget", "1MiB").want(exitOK)
	if r.figure("peak_texture_bytes") > 1<<20 || r.figure("wanted_texture_bytes") < 2<<20 || r.figure("reduced") < 10 {
		t.Errorf("want a view that is reduced to fit:\n%s", r.stdout)
	}
	picture, w := readPicture(t, out), newWorld(textures)
	camera := w.camera(frames-1, frames)
	for _, i := range w.visible(camera) {
		tile := w.tile(i, camera)
		want := image.NewNRGBA(tile)
		gputest.Check(t, gputest.Must(w.piece(i).Open())(t).Read(want.Pix, 0, 0, 0))
		inner := tile.Inset(art.Size / 20).Intersect(viewArea)
		var off, black int
		for y := inner.Min.Y; y < inner.Max.Y; y++ {
			for x := inner.Min.X; x < inner.Max.X; x++ {
				got, green := int(picture.NRGBAAt(x, y).G), int(want.NRGBAAt(x, y).G)
				off, black = off+max(got-green, green-got), black+green
			}
		}
		if off > black/2 || w.ring(i, camera) == 0 && off > 0 {
			t.Errorf("tile %d of ring %d is off by %d, where black would be by %d", i, w.ring(i, camera), off, black)
		}
	}
}
