//go:build oracles

package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// These tests compare the readers with other people's decoders. "make
// test-oracles" installs those, and runs the tests on SwiftShader, which samples
// every family of compressed formats.

// tool runs a command in a folder.
func tool(t *testing.T, folder, name string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = folder
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s %q: %v (make test-oracles installs it and puts it on PATH)\n%s", name, args, err, output[max(len(output)-500, 0):])
	}
}

// scenery has what encoders treat differently: gradients, flat areas, edges
// between two and three colours, noise, and values at both limits.
func scenery(width, height int, seed uint64, opaque bool) *image.NRGBA {
	r := rand.New(rand.NewPCG(seed, 1))
	return paint(width, height, func(x, y int) color.NRGBA {
		wave := func(a, b float64) uint8 {
			return uint8(min(max(128+150*math.Sin(a*float64(x)+b*float64(y)+float64(seed))+r.NormFloat64()*float64(x)/16, 0), 255))
		}
		c := color.NRGBA{wave(0.05, 0.02), wave(0.03, -0.07), wave(-0.11, 0.04), wave(0.02, 0.09)}
		switch 5 * y / height {
		case 0:
			c = tint(x / 12 * 5)
		case 1:
			c.G, c.B = c.R, c.R
		case 2:
			if n := (x + 2*y) / 5 % 3; n > 0 {
				c = color.NRGBA{c.G / uint8(n), 255 - c.B, c.R, uint8(255 * (n - 1))}
			}
		}
		if opaque {
			c.A = 255
		}
		return c
	})
}

func encodeBasis(t *testing.T, pictures []*image.NRGBA, flags ...string) string {
	folder := t.TempDir()
	for i, m := range pictures {
		flags = append(flags, writeFile(t, filepath.Join(folder, fmt.Sprint(i, ".png")), pngOf(t, m)))
	}
	tool(t, folder, "basisu", append(flags, "-no_multithreading", "-output_file", "a.ktx2")...)
	return filepath.Join(folder, "a.ktx2")
}

// The numbers that basisu has for formats. It writes RGBA only when asked for all of them.
const basisuETC1, basisuETC2, basisuBC4, basisuBC5, basisuBC7, basisuASTC, basisuAll, basisuR11, basisuRG11 = 0, 1, 4, 5, 6, 10, -1, 20, 21

// unpacked is a folder of files that basisu has transcoded.
type unpacked struct {
	t      *testing.T
	folder string
}

func unpack(t *testing.T, path string, format int) unpacked {
	u := unpacked{t, t.TempDir()}
	tool(t, u.folder, "basisu", "-unpack", "-no_multithreading", "-format_only", strconv.Itoa(format), path)
	return u
}

func (u unpacked) all(pattern string) []string {
	return gputest.Must(filepath.Glob(filepath.Join(u.folder, pattern)))(u.t)
}

func (u unpacked) one(pattern string) string {
	names := u.all(pattern)
	if len(names) != 1 {
		u.t.Fatalf("basisu wrote %q, and one should match %s", listing(u.t, u.folder), pattern)
	}
	return names[0]
}

func wantRGBAOfBasisu(t *testing.T, path string) {
	data, files := readFile(t, path), unpack(t, path, basisuAll)
	d := gputest.Must(texfile.Open(bytes.NewReader(data), int64(len(data)), texfile.Options{}))(t).Desc()
	for level := range d.Levels {
		for i := range d.Layers * d.Faces {
			// Its PNG of all four channels has lost alpha.
			face, layer := i%d.Faces, i/d.Faces
			want := readPicture(t, files.one(fmt.Sprintf("*_rgb_RGBA32_level_%d_face_%d_layer%04d.png", level, face, layer)))
			for _, name := range files.all(fmt.Sprintf("*_a_RGBA32_%d_%d_%04d.png", level, face, layer)) {
				for at, alpha := 0, readPicture(t, name); at < len(want.Pix); at += 4 {
					want.Pix[at+3] = alpha.Pix[at]
				}
			}
			wantPicture(t, fmt.Sprint("level ", level, " of image ", i), decoded(t, path, level, i), want, 0)
		}
	}
}

// sampled returns the first subresource as the GPU shows it.
func sampled(t *testing.T, path string, flags ...string) (_ *image.NRGBA, description string) {
	out := filepath.Join(t.TempDir(), "out.png")
	description = run(t, simgpu.Lavapipe(), append([]string{"texture", path, "-o", out}, flags...)...).want(exitOK).stdout
	return readPicture(t, out), description
}

// psnr compares the first channels. It stops at 60 dB, where a texel in
// fifteen is one step off, so that lossless results can be compared too.
func psnr(a, b *image.NRGBA, channels int) float64 {
	sum := 0.0
	for i := range a.Pix {
		if i%4 < channels {
			sum += math.Pow(float64(a.Pix[i])-float64(b.Pix[i]), 2)
		}
	}
	return min(10*math.Log10(255*255*float64(len(a.Pix)/4*channels)/sum), 60)
}

// target is a format that a family gives a file.
type target struct {
	family, format string
	basisu         int
}

var (
	toBC7, toASTC = target{"bc", "BC7", basisuBC7}, target{"astc", "ASTC_4x4", basisuASTC}

	// By the number of channels.
	targets = [...][]target{
		1: {{"bc", "BC4", basisuBC4}, {"etc2", "EAC_R11_", basisuR11}},
		2: {{"bc", "BC5", basisuBC5}, {"etc2", "EAC_R11G11", basisuRG11}},
		3: {toBC7, toASTC, {"etc2", "ETC2_R8G8B8_", basisuETC1}},
		4: {toBC7, toASTC, {"etc2", "ETC2_R8G8B8A8", basisuETC2}},
	}
)

// wantQualityOfBasisu measures both transcoders against the file's exact
// texels, which is stricter than against the picture that it was made from.
func wantQualityOfBasisu(t *testing.T, path string, channels int, targets []target) {
	exact, _ := sampled(t, path, "-transcode", "rgba8")
	for _, to := range targets {
		ours, description := sampled(t, path, "-transcode", to.family)
		wantPhrases(t, description, to.format)
		theirs, _ := sampled(t, unpack(t, path, to.basisu).one("*_0000.ktx"))
		got, want := psnr(ours, exact, channels), psnr(theirs, exact, channels)
		if t.Logf("%s: %.2f dB, and basisu %.2f", to.format, got, want); got < want-1 {
			t.Errorf("%s is over 1 dB worse", to.format)
		}
	}
}

// withChannels rewrites the channels of the format descriptor, which basisu only sets to RGB or RGBA.
func withChannels(t *testing.T, path string, channels ...byte) string {
	data := readFile(t, path)
	for i, channel := range channels {
		data[int(binary.LittleEndian.Uint32(data[48:]))+31+16*i] = channel
	}
	return writeFile(t, path, data)
}

func TestOracleBasis(t *testing.T) {
	for codec, channels := range map[string][2][]byte{"-etc1s": {{3}, {3, 4}}, "-uastc": {{4}, {5}}} {
		one := func(opaque bool, flags ...string) string {
			return encodeBasis(t, []*image.NRGBA{scenery(190, 150, 1, opaque)}, append(flags, codec)...)
		}
		for i, path := range []string{
			withChannels(t, one(true, "-linear", "-swizzle", "rrra"), channels[0]...),
			withChannels(t, one(true, "-linear", "-swizzle", "rrrg"), channels[1]...),
			one(true), one(false),
		} {
			t.Run(fmt.Sprint(codec[1:], " with ", i+1, " channels"), func(t *testing.T) {
				wantRGBAOfBasisu(t, path)
				wantQualityOfBasisu(t, path, i+1, targets[i+1])
			})
		}
	}
}

func TestOracleBasisShapes(t *testing.T) {
	var frames []*image.NRGBA
	for i := range 12 {
		// A frame differs from the one before only in a band, so that a video has blocks to skip.
		m := scenery(32, 32, 1, false)
		copy(m.Pix[m.PixOffset(0, 2*i):][:3*m.Stride], scenery(32, 32, uint64(i), false).Pix[20*m.Stride:])
		frames = append(frames, m)
	}
	for _, codec := range []string{"-etc1s", "-uastc"} {
		for _, shape := range []string{"2darray", "cubemap", "video"} {
			t.Run(codec[1:]+" "+shape, func(t *testing.T) {
				wantRGBAOfBasisu(t, encodeBasis(t, frames, codec, "-tex_type", shape, "-tex_array", "-mipmap"))
			})
		}
	}
}

// An encoder picks few of the modes and patterns, so this writes them all.
func TestOracleEveryUASTCMode(t *testing.T) {
	const side = 64
	plain := readFile(t, encodeBasis(t, []*image.NRGBA{scenery(side, side, 1, false)}, "-uastc", "-uastc_level", "0", "-ktx2_no_zstandard"))
	r := rand.New(rand.NewPCG(1, 1))
	// A multiplier of zero in the hint for EAC is invalid.
	multiplierAt := map[int]int{9: 24, 10: 16, 11: 15, 12: 16, 13: 24, 14: 24, 15: 26, 16: 25, 17: 25}
	for number, m := range []struct{ code, codeBits, patternAt, patternBits, patterns uint64 }{
		{0x01, 4, 0, 0, 1}, {0x35, 6, 0, 0, 1}, {0x1d, 5, 20, 5, 30}, {0x03, 5, 20, 4, 11}, {0x13, 5, 20, 5, 30}, {0x0b, 5, 0, 0, 1}, {0x1b, 5, 0, 0, 1},
		{0x07, 5, 20, 5, 19}, {0x17, 5, 0, 0, 1}, {0x0f, 5, 28, 5, 30}, {0x02, 3, 0, 0, 1}, {0x00, 2, 0, 0, 1}, {0x06, 3, 0, 0, 1}, {0x1f, 5, 0, 0, 1},
		{0x0d, 5, 0, 0, 1}, {0x05, 7, 0, 0, 1}, {0x15, 6, 29, 5, 30}, {0x25, 6, 0, 0, 1}, {0x09, 4, 0, 0, 1},
	} {
		t.Run(fmt.Sprint("mode ", number), func(t *testing.T) {
			data := slices.Clone(plain[:len(plain)-side*side])
			for i := range uint64(side * side / 16) {
				low := r.Uint64()<<m.codeBits&^((1<<m.patternBits-1)<<m.patternAt) | m.code | i%m.patterns<<m.patternAt
				if at, ok := multiplierAt[number]; ok {
					low |= 1 << at
				}
				data = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(data, low), r.Uint64())
			}
			path := writeFile(t, filepath.Join(t.TempDir(), "a.ktx2"), data)
			wantRGBAOfBasisu(t, path)
			astc, _ := sampled(t, path, "-transcode", "astc")
			wantPicture(t, "ASTC", astc, decoded(t, path, 0, 0), 1)
			wantQualityOfBasisu(t, path, 4, []target{toBC7})
		})
	}
}

func TestOracleBasisFolder(t *testing.T) {
	folder, rows := formatsFolder(t)
	for _, entry := range rows {
		if entry["expected"] != "loads" || !slices.Contains([]string{"Basis ETC1S", "Basis UASTC"}, entry["kind"]) {
			continue
		}
		t.Run(entry["file"], func(t *testing.T) {
			path := filepath.Join(folder, entry["file"])
			wantRGBAOfBasisu(t, path)
			// basisu drops the swizzles of those without a reference, and writes a cube as many files.
			if entry["reference"] != "-" && entry["faces"] == "1" {
				wantQualityOfBasisu(t, path, 3, []target{toBC7, toASTC, {"etc2", "ETC2_R8G8B8", basisuETC1}})
			}
		})
	}
}

func TestOracleNewerBasisIsNamed(t *testing.T) {
	for flag, name := range map[string]string{"-hdr_4x4": "UASTC HDR", "-hdr_6x6i": "UASTC HDR", "-hdr_6x6": "ASTC HDR", "-ldr_6x6i": "XUASTC", "-basis": ".basis"} {
		path := encodeBasis(t, []*image.NRGBA{scenery(12, 12, 1, true)}, flag)
		run(t, simgpu.Lavapipe(), "texture", path).want(exitFailure, name, "not supported")
	}
}

func TestOracleJPEG(t *testing.T) {
	folder := t.TempDir()
	for _, size := range []image.Point{{97, 83}, {64, 48}, {4, 17}, {5, 1}} {
		picture := fmt.Appendf(nil, "P6 %d %d 255\n", size.X, size.Y)
		for texel := range slices.Chunk(scenery(size.X, size.Y, 1, true).Pix, 4) {
			picture = append(picture, texel[:3]...)
		}
		writeFile(t, filepath.Join(folder, "a.ppm"), picture)
		for _, sampling := range []string{"1x1", "2x1", "1x2", "2x2", "4x1", "4x2", "1x4", "3x2", "2x2,2x1,1x2"} {
			for _, coding := range []string{"-baseline", "-progressive"} {
				tool(t, folder, "cjpeg", "-sample", sampling, coding, "-outfile", "a.jpg", "a.ppm")
				tool(t, folder, "djpeg", "-bmp", "-outfile", "a.bmp", "a.jpg")
				wantPicture(t, fmt.Sprint(size, sampling, coding), decoded(t, filepath.Join(folder, "a.jpg"), 0, 0), decoded(t, filepath.Join(folder, "a.bmp"), 0, 0), 3)
			}
		}
	}
}

func TestOracleWebP(t *testing.T) {
	folder := t.TempDir()
	for _, size := range []image.Point{{97, 83}, {64, 48}, {1, 1}} {
		for _, opaque := range []bool{true, false} {
			writeFile(t, filepath.Join(folder, "a.png"), pngOf(t, scenery(size.X, size.Y, 1, opaque)))
			for coding, tolerance := range map[string]int{"-lossless": 0, "-sharp_yuv": 1} {
				tool(t, folder, "cwebp", coding, "a.png", "-o", "a.webp")
				tool(t, folder, "dwebp", "a.webp", "-o", "b.png")
				wantPicture(t, fmt.Sprint(size, opaque, coding), decoded(t, filepath.Join(folder, "a.webp"), 0, 0), readPicture(t, filepath.Join(folder, "b.png")), tolerance)
			}
		}
	}
}

// A lossy WebP that is too short for its size is refused, and none is shorter than a flat one.
func TestOracleFlatWebP(t *testing.T) {
	folder, grey := t.TempDir(), solid(1024, 1024, color.NRGBA{130, 130, 130, 255})
	tool(t, folder, "cwebp", "-q", "0", writeFile(t, filepath.Join(folder, "a.png"), pngOf(t, grey)), "-o", "a.webp")
	wantPicture(t, "texels", decoded(t, filepath.Join(folder, "a.webp"), 0, 0), grey, 3)
}

// TestFormatsFolder accepts the refusal of what a device lacks, and here nothing may be lacking.
func TestOracleDeviceSamplesEveryFamily(t *testing.T) {
	for _, family := range []string{"bc", "astc", "etc2"} {
		if !deviceSamples(t, family) {
			t.Errorf("%s has no %s formats; make test-oracles chooses SwiftShader", os.Getenv("VK_ICD_FILENAMES"), family)
		}
	}
}
