package main

import (
	"image"
	"image/color"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

func TestTextureWritesStoredValues(t *testing.T) {
	row := func(pix ...byte) *image.NRGBA {
		return &image.NRGBA{Pix: pix, Stride: len(pix), Rect: image.Rect(0, 0, len(pix)/4, 1)}
	}
	noise, tall, face := static(37, 21, 1, false), static(3, 2*bandRows+5, 2, false), static(4, 4, 3, false)
	grey := &image.Gray{Pix: []byte{7, 200}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)}
	small, inf, nan := static(2, 2, 4, false), float32(math.Inf(1)), float32(math.NaN())
	for _, c := range []struct {
		name, flags string
		data        []byte
		want        *image.NRGBA
	}{
		{"sRGB", "", dds{format: dxgiSRGBA8, width: 37, height: 21}.of(noise.Pix), noise},
		{"several bands", "", pngOf(t, tall), tall},
		{"luminance", "", pngOf(t, grey), row(7, 7, 7, 255, 200, 200, 200, 255)},
		{"floats", "", dds{format: dxgiRGBA32F, width: 2, height: 1}.of(gfx.SliceBytes([]float32{-3, 0.2, 7, 0.6, nan, inf, -inf, 1})), row(0, 51, 255, 153, 0, 255, 0, 255)},
		{"signed normalized", "", dds{format: dxgiRGBA8S, width: 1, height: 1}.of([]byte{0x81, 0, 127, 127}), row(0, 128, 255, 255)},
		{"unsigned without alpha", "", dds{format: dxgiR8UI, width: 1, height: 1}.of([]byte{77}), row(77, 77, 77, 255)},
		{"unsigned with alpha", "", dds{format: dxgiRGBA8UI, width: 37, height: 21}.of(noise.Pix), noise},
		{"signed", "", dds{format: dxgiRG16I, width: 2, height: 1}.of(gfx.SliceBytes([]int16{-5, 300, 9, 255})), row(0, 255, 0, 255, 9, 255, 0, 255)},
		{"level and layer", "-level 1 -layer 1", dds{format: dxgiRGBA8, width: 4, height: 4, levels: 2, layers: 2}.of(tinted(0, 1), make([]byte, 16), tinted(1, 1), small.Pix), small},
		{"slice", "-layer 2", dds{format: dxgiRGBA8, width: 4, height: 4, depth: 3}.of(tinted(0, 2), face.Pix), face},
		{"face of a cube array", "-layer 1 -face 3", dds{format: dxgiRGBA8, width: 4, height: 4, layers: 2, cube: true}.of(tinted(0, 9), face.Pix, tinted(0, 2)), face},
		{"face of an integer cube", "-face 5", dds{format: dxgiRGBA8UI, width: 4, height: 4, cube: true}.of(tinted(0, 5), face.Pix), face},
	} {
		t.Run(c.name, func(t *testing.T) {
			in, out := writeFile(t, filepath.Join(t.TempDir(), "in"), c.data), filepath.Join(t.TempDir(), "out.png")
			run(t, simgpu.Lavapipe(), append([]string{"texture", in, "-o", out}, strings.Fields(c.flags)...)...).want(exitOK)
			wantPicture(t, "export", readPicture(t, out), c.want, 0)
		})
	}
}

func TestTextureDescribesAndRefuses(t *testing.T) {
	folder := t.TempDir()
	cubes := writeFile(t, filepath.Join(folder, "cubes.dds"), dds{format: dxgiSRGBA8, width: 4, height: 4, layers: 2, cube: true}.of(tinted(0, 12)))
	corrupt := writeFile(t, filepath.Join(folder, "corrupt.png"), corruptPNG(t))
	wide := writeFile(t, filepath.Join(folder, "wide.png"), pngOf(t, solid(5000, 1, tint(0))))
	profile := simgpu.Lavapipe()
	profile.MaxImageSize = 4096
	_, options := gputest.GPU(t, profile)
	texture := func(args ...string) result {
		return runOn(t.Context(), t, options, append([]string{"texture"}, args...)...)
	}

	gputest.Equal(t, "text", strings.Fields(texture(cubes).want(exitOK).stdout),
		strings.Fields("format R8G8B8A8_SRGB width 4 height 4 depth 1 levels 1 layers 2 faces 6"))
	out := filepath.Join(folder, "out.png")
	texture(cubes, "-o", out, "-level", "1").want(exitFailure, cubes+": -level 1", "1 level")
	texture(cubes, "-o", out, "-layer", "2").want(exitFailure, "-layer 2", "2 layers")
	texture(cubes, "-o", out, "-face", "6").want(exitFailure, "-face 6", "6 faces")
	texture(corrupt, "-o", out).want(exitFailure, corrupt+": ")
	texture(wide, "-o", out).want(exitFailure, wide+": ", "4096")
	texture(folder, "-o", out).want(exitFailure, "not a regular file")
	gputest.Equal(t, "files", listing(t, folder), []string{"corrupt.png", "cubes.dds", "wide.png"})
}

func TestHugePictureLoadsThroughTheDefaultRing(t *testing.T) {
	const side, band = 8192, 8192 / 8
	huge := image.NewNRGBA(image.Rect(0, 0, side, side))
	for y := range side {
		c := tint(y / band)
		copy(huge.Pix[y*huge.Stride:], slices.Repeat([]byte{c.R, c.G, c.B, c.A}, side))
	}
	in, out := writeFile(t, filepath.Join(t.TempDir(), "huge.png"), pngOf(t, huge)), filepath.Join(t.TempDir(), "sheet.png")
	r := run(t, simgpu.Lavapipe(), "render", "-json", in, "-o", out).want(exitOK)
	if least := side * side * 4 / (12 << 20); r.figure("frames") <= least {
		t.Errorf("%d frames are too few for a ring of 12 MiB", r.figure("frames"))
	}
	want := paint(largeTile, largeTile, func(_, y int) color.NRGBA { return tint(y * side / largeTile / band) })
	wantPicture(t, "tile", readPicture(t, out).SubImage(layoutFor(1).tile(0)).(*image.NRGBA), want, 0)
}
