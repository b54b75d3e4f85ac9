package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"image"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// ktx1 returns a file of one level, with one pair of metadata of a multiple of 4 bytes.
func ktx1(internalFormat uint32, width, height int, pair string, texels []byte) []byte {
	header := []uint32{0x04030201, 0, 1, 0, internalFormat, 0, uint32(width), uint32(height), 0, 0, 1, 1, uint32(4 + len(pair)), uint32(len(pair))}
	return slices.Concat([]byte("\xabKTX 11\xbb\r\n\x1a\n"), gfx.SliceBytes(header), []byte(pair), binary.LittleEndian.AppendUint32(nil, uint32(len(texels))), texels)
}

const glRGBA4, glRGBA8, glASTC4x4 = 0x8056, 0x8058, 0x93b0

// solidUASTC returns a KTX2 file of one block. Its hints for ETC suit only magenta.
func solidUASTC(c color.NRGBA) []byte {
	const magentaHints = 1 | 1<<4 | 31<<6 | 31<<16
	header := []uint32{
		0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0, 148, 0, 16, 0, 16, 0,
		44, 0, 40<<16 | 2, 166, 3<<8 | 3, 16, 0, 3<<24 | 127<<16, 0, 0, 0,
	}
	block := 0x17 | uint64(binary.LittleEndian.Uint32([]byte{c.R, c.G, c.B, c.A}))<<5 | magentaHints<<37
	return slices.Concat([]byte("\xabKTX 20\xbb\r\n\x1a\n"), gfx.SliceBytes(header), gfx.SliceBytes([]uint64{block, 0}))
}

// decoded reads a subresource that loads as RGBA8, with no GPU and no swizzle.
func decoded(t *testing.T, path string, level, layer int) *image.NRGBA {
	t.Helper()
	data := readFile(t, path)
	f := gputest.Must(texfile.Open(bytes.NewReader(data), int64(len(data)), texfile.Options{}))(t)
	m := image.NewNRGBA(image.Rect(0, 0, max(f.Desc().Width>>level, 1), max(f.Desc().Height>>level, 1)))
	gputest.Check(t, f.Read(m.Pix, level, layer, 0))
	return m
}

// formatsFolder returns $VKDEPOT_FORMATS, or else a generated folder, and the rows of its MANIFEST.tsv.
func formatsFolder(t *testing.T) (string, []row) {
	folder := os.Getenv("VKDEPOT_FORMATS")
	if folder == "" {
		folder = t.TempDir()
		noisy, magenta := static(5, 3, 1, false), color.NRGBA{255, 0, 255, 255}
		for name, data := range map[string][]byte{
			"a.ktx": ktx1(glRGBA8, 5, 3, "", noisy.Pix), "a.png": pngOf(t, noisy), "a.exr": []byte("v/1\x01\x02\x00\x00\x00"),
			"b.ktx2": solidUASTC(magenta), "b.png": pngOf(t, solid(4, 4, magenta)),
			"b.ktx": ktx1(glASTC4x4, 4, 4, "", gfx.SliceBytes([]uint64{0xfffffffffffffdfc, 0xffffffff0000ffff})),
			"MANIFEST.tsv": []byte(strings.ReplaceAll(`file,kind,expected,width,height,levels,layers,faces,reference
a.ktx,KTX1 uncompressed,loads,5,3,1,1,1,a.png
b.ktx,KTX1 ASTC,loads,4,4,1,1,1,b.png
b.ktx2,Basis UASTC,loads,4,4,1,1,1,b.png
a.exr,EXR,refused,1,1,1,1,1,-`, ",", "\t")),
		} {
			writeFile(t, filepath.Join(folder, name), data)
		}
	}
	return folder, readTable(t, filepath.Join(folder, "MANIFEST.tsv"))
}

func deviceSamples(t *testing.T, family string) bool {
	var object struct {
		Devices []struct{ Features map[string]bool }
	}
	gputest.Check(t, json.Unmarshal([]byte(run(t, simgpu.Lavapipe(), "info", "-json").want(exitOK).stdout), &object))
	return object.Devices[0].Features[family+"_textures"]
}

// TestFormatsFolder checks the shape of each file, and its first subresource
// against the reference. "make test-oracles" runs it again on a driver that
// samples ASTC and ETC2.
func TestFormatsFolder(t *testing.T) {
	folder, rows := formatsFolder(t)
	lacks := map[string]bool{"ASTC": !deviceSamples(t, "astc"), "ETC": !deviceSamples(t, "etc2"), "ETC2": !deviceSamples(t, "etc2")}
	for _, entry := range rows {
		t.Run(entry["file"], func(t *testing.T) {
			path, out := filepath.Join(folder, entry["file"]), filepath.Join(t.TempDir(), "out.png")
			result, kind := run(t, simgpu.Lavapipe(), "texture", "-json", path, "-o", out), strings.Fields(entry["kind"])
			cause := strings.TrimPrefix(result.stderr, "vkdepot: "+path)
			switch family := kind[len(kind)-1]; {
			case entry["expected"] == "refused":
				result.want(exitFailure, path)
				wantPhrases(t, cause, append(kind[strings.Count(kind[0], "Basis"):], "not supported; ")...)
				return
			case lacks[family]:
				result.want(exitFailure, path)
				wantPhrases(t, cause, "sample "+family, "convert")
				return
			}
			entry["depth"] = "1"
			gputest.Equal(t, "shape", result.want(exitOK).figures(shapeColumns...), entry.shape(t))
			if entry["reference"] == "-" {
				return
			}
			got, want := readPicture(t, out), readPicture(t, filepath.Join(folder, entry["reference"]))
			gputest.Equal(t, "size", got.Rect, want.Rect)
			if strings.Contains(result.stdout, `"R8_UNORM"`) { // which the command shows as grey, and OpenGL as red
				for texel := range slices.Chunk(want.Pix, 4) {
					texel[1], texel[2] = texel[0], texel[0]
				}
			}
			mean := 0.0
			for i := range want.Pix {
				mean += math.Abs(float64(got.Pix[i])-float64(want.Pix[i])) / float64(len(want.Pix))
			}
			if t.Logf("mean difference %.2f", mean); mean > 1 {
				t.Error("that is over 1")
			}
			if entry["kind"] == "JPEG" || entry["kind"] == "PNG" || entry["kind"] == "WebP" {
				wantPicture(t, "export", got, want, 3)
			}
		})
	}
}

func without(formats ...vk.Format) simgpu.Profile {
	p := simgpu.Lavapipe()
	p.MaskFormats = map[vk.Format]vk.FormatFeatureFlags{}
	for _, f := range formats {
		p.MaskFormats[f] = simgpu.AllFormatFeatures
	}
	return p
}

// desktop has no ETC2, EAC or ASTC, whether or not the real driver has, and lacks the formats too.
func desktop(lacks ...vk.Format) simgpu.Profile {
	for f := vk.FormatEtc2R8g8b8UnormBlock; f <= vk.FormatAstc12x12SrgbBlock; f++ {
		lacks = append(lacks, f)
	}
	return without(lacks...)
}

func TestTextureTranscodesForTheDevice(t *testing.T) {
	c, out := color.NRGBA{201, 14, 77, 130}, filepath.Join(t.TempDir(), "out.png")
	path := writeFile(t, filepath.Join(t.TempDir(), "a.ktx2"), solidUASTC(c))
	check := func(profile simgpu.Profile, format string, flags ...string) {
		wantPhrases(t, run(t, profile, append([]string{"texture", path, "-o", out}, flags...)...).want(exitOK).stdout, format)
		wantPicture(t, format, readPicture(t, out), solid(4, 4, c), 0)
	}
	check(desktop(), "BC7_UNORM")
	check(simgpu.Lavapipe(), "R8G8B8A8_UNORM", "-transcode", "rgba8")
	check(desktop(vk.FormatBc7UnormBlock), "R8G8B8A8_UNORM")
	run(t, simgpu.Lavapipe(), "texture", path, "-transcode", "pvrtc").want(exitUsage, "bc, astc, etc2 or rgba8")
}

func TestTextureShowsFourBitChannelsOnEveryDevice(t *testing.T) {
	path := writeFile(t, filepath.Join(t.TempDir(), "a.ktx"), ktx1(glRGBA4, 2, 1, "", []byte{0x34, 0x12, 0x34, 0x12}))
	out := filepath.Join(t.TempDir(), "out.png")
	for _, profile := range []simgpu.Profile{simgpu.Lavapipe(), without(vk.FormatR4g4b4a4UnormPack16)} {
		run(t, profile, "texture", path, "-o", out).want(exitOK)
		wantPicture(t, "export", readPicture(t, out), solid(2, 1, color.NRGBA{0x11, 0x22, 0x33, 0x44}), 0)
	}
}

func TestTextureTellsOfAlphaAndRowOrder(t *testing.T) {
	flipped := writeFile(t, filepath.Join(t.TempDir(), "a.ktx"), ktx1(glRGBA8, 1, 1, "KTXorientation\x00S=r,T=u\x00\x00", make([]byte, 4)))
	wantPhrases(t, run(t, simgpu.Lavapipe(), "texture", flipped).want(exitOK).stdout, "rows    bottom-up")
	data := dds{format: dxgiRGBA8, width: 1, height: 1}.of(make([]byte, 4))
	data[ddsHeaderLen-4] = 2
	result := run(t, simgpu.Lavapipe(), "texture", "-json", writeFile(t, filepath.Join(t.TempDir(), "a.dds"), data)).want(exitOK)
	wantPhrases(t, result.stdout, `"premultiplied": true`, `"bottom_up": false`)
}

func TestRenderRejectsPicturesThatDoNotLoad(t *testing.T) {
	folder := t.TempDir()
	for name, data := range map[string]string{"a.png": string(pngOf(t, static(4, 4, 1, true))), "b.gif": "GIF89a\x01\x00", "c.pvr": "PVR\x03", "notes.txt": "BMX bikes, level 2"} {
		writeFile(t, filepath.Join(folder, name), []byte(data))
	}
	result := run(t, simgpu.Lavapipe(), "render", "-json", folder, "-o", filepath.Join(t.TempDir(), "sheet.png")).want(exitFailure, "GIF is not supported", "(PVR) is not supported")
	gputest.Equal(t, "counts", result.figures("resident", "rejected", "skipped"), []int{1, 2, 1})
}
