package texfile_test

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

func TestRefusals(t *testing.T) {
	foreign, invalid, unsupported := texfile.ErrNotTexture, texfile.ErrInvalid, texfile.ErrUnsupported
	all, square := shapes(), plain("R8G8B8A8_UNORM", 8, 8)
	ktx, dds := ktx2{desc: square}.bytes(), shapedDDS(square)
	legacy := func(p pixelFormat) []byte { return legacyDDS(square, p, make([]byte, 1024)) }
	packedAs := func(scheme uint32, packed []byte) []byte {
		return ktx2{desc: square, scheme: scheme, pack: func([]byte) []byte { return packed }}.bytes()
	}
	// claiming gives a supercompressed file a larger side, and a level index to match.
	claiming := func(file []byte, side uint32) []byte {
		size := 4 * uint64(side) * uint64(side)
		return patched(file, ktxWidth, side, ktxHeight, side, ktxLevelInflated, uint32(size), ktxLevelInflated+4, uint32(size>>32))
	}
	flipLast := func(file []byte) []byte {
		file[len(file)-1] ^= 1
		return file
	}
	zeros := make([]byte, 8<<20)
	filler := pngChunk("tEXt", zeros[:2<<20])
	photo := encodeJPEG(noisyNRGBA(16, 16))
	twelveBits := bytes.Replace(photo, []byte{0xff, 0xc0, 0, 17, 8}, []byte{0xff, 0xc1, 0, 17, 12}, 1)
	progressive := jpegFile{width: 32, height: 8, ids: "Y", scans: usualScans(1), interval: 1}.bytes()
	changed := func(file []byte, from, to string) []byte { return bytes.Replace(file, []byte(from), []byte(to), 1) }
	dot := func(depth, colorType byte, chunks ...[]byte) []byte {
		return rawPNG(1, 1, depth, colorType, 0, zeros[:2], chunks...)
	}
	adam := pngFile{width: 9, height: 9, depth: 8, interlaced: true}
	old := ktx1{desc: square, gl: gl{0, 0, 0x8058}}.bytes()
	etc1s, uastc := etc1sFile{desc: square, channels: etc1sRGB}.bytes(), uastcFile(square, uastcRGB, none).bytes()
	global := le.Uint32(etc1s[64:])

	ring := make([]byte, 1<<20)
	for _, c := range []struct {
		name  string
		file  []byte
		kind  error
		words string
	}{
		{"empty", nil, foreign, "empty"},
		{"text", []byte("These are the textures of level one.\n"), foreign, "KTX2 DDS PNG JPEG TGA"},
		{"text about DDS", []byte("DDS files in this folder are generated.\n"), foreign, "convert"},
		{"zeros", zeros[:4096], foreign, "convert"},
		{"cursor", []byte("\x00\x00\x02\x00\x01\x00\x20\x20\x00\x00\x04\x00\x04\x00\xa8\x10\x00\x00\x16\x00\x00\x00"), foreign, "convert"},
		{"LFS pointer", []byte("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"), invalid, "LFS pull"},
		{"text about bikes", []byte("BMX bikes\x00\x00\x00\x00\x00 and other things that start like a bitmap"), foreign, "convert"},
		{"text about players", []byte("P1 and P2 share the textures of level one.\n"), foreign, "convert"},
		{"sound", []byte("RIFF\x24\x00\x00\x00WAVEfmt "), foreign, "convert"},
		{"indices of a quad", words(1<<16, 2<<16|2, 3, 5<<16|4, 6<<16|6, 4<<16|7), foreign, "convert"},
		{"script", []byte("#?help\nFORMAT=text\n"), foreign, "convert"},
		{"icon", words(1<<16, 0x2020<<16|1, 1<<16, 4264<<16|32, 22<<16, 0), unsupported, "ICO convert"},
		{"BLP", []byte("BLP2\x01\x00\x00\x00"), unsupported, "BLP convert"},
		{"EXR", []byte("v/1\x01\x02\x00\x00\x00"), unsupported, "EXR convert"},
		{".basis", []byte("sB\x13\x00M\x00\x01\x02"), unsupported, ".basis -ktx2"},
		{"PVR", []byte("PVR\x03\x00\x00\x00\x00"), unsupported, "PVR convert"},
		{"old PVR", slices.Concat(words(52), zeros[:40], []byte("PVR!")), unsupported, "PVR convert"},
		{".astc", []byte("\x13\xab\xa1\x5c\x04\x04\x01"), unsupported, ".astc KTX"},
		{"TIFF", []byte("II*\x00\x08\x00\x00\x00"), unsupported, "TIFF import"},
		{"AVIF", []byte("\x00\x00\x00\x1cftypavif"), unsupported, "AVIF"},
		{"PSD", []byte("8BPS\x00\x01"), unsupported, "PSD"},
		{"PPM", []byte("P6\n# a comment\n640 480\n255\n"), unsupported, "Netpbm"},
		{"decoder that panics", []byte("moody indeed"), invalid, "MOODY indeed"},
		{"decoder that gives nothing", []byte("moody nil"), invalid, "nil"},
		{"decoder that gives more", []byte("moody large"), invalid, "2x2"},
		{"GIF past the limit", []byte("GIF89a\xff\xff\xff\xff\x00\x00\x00"), unsupported, "GIF limit"},

		{"KTX 1 of no byte order", patched(old, 12, 7), invalid, "order"},
		{"KTX 1 of PVRTC", patched(old, 28, 0x8c02), unsupported, "PVRTC export"},
		{"KTX 1 of an unknown format", patched(old, 28, 0x1234), unsupported, "0x1234"},
		{"KTX 1 of an unknown type", patched(old, 16, 0x1234), unsupported, "0x1234"},
		{"KTX 1 with a small level", patched(old, 36, 16), invalid, "declares"},
		{"huge KTX 1", patched(old, 36, 16384, 40, 16384, 64, 1<<30), invalid, "truncated"},
		{"KTX 1 with keys past the end", patched(old, 60, 0xffffffff), invalid, "key/value"},

		{"HDR of XYZ", changed(hdrFile("-Y 1 +X 1", zeros[:4]), "rgbe", "xyze"), unsupported, "xyze RGBE"},
		{"HDR in columns", hdrFile("+X 1 -Y 1", zeros[:4]), unsupported, "column"},
		{"HDR without a size", hdrFile("large", zeros[:4]), invalid, "large"},
		{"HDR of a negative size", hdrFile("-Y -1 +X 1", zeros[:4]), invalid, "1x-1x1"},
		{"tiny HDR", hdrFile("-Y 10000 +X 10000", zeros[:99]), invalid, "truncated"},
		{"HDR past the limit", hdrFile("-Y 20000 +X 20000", zeros), unsupported, "limit"},
		{"HDR with a long run", hdrFile("-Y 1 +X 8", []byte{2, 2, 0, 8, 128 + 9, 1}), invalid, "run"},
		{"HDR with empty runs", hdrFile("-Y 1 +X 8", append([]byte{2, 2, 0, 8}, zeros...)), invalid, "run"},
		{"HDR with a long old run", hdrFile("-Y 1 +X 8", []byte{9, 9, 9, 9, 1, 1, 1, 8}), invalid, "run"},
		{"HDR with a wide row", hdrFile("-Y 1 +X 8", hdrRuns(zeros[:36], 9)), invalid, "9 texels"},

		{"animated WebP", riffWebP("VP8X", words(2, 0, 0)[:10]), unsupported, "animated"},
		{"WebP past the limit", extendedWebP(0, 40000, 40000, lossyWebP(8, 8)[12:]), unsupported, "limit"},
		{"tiny WebP", patched(lossyWebP(8, 8), 26, 16383<<16|16383), invalid, "cannot hold"},
		{"tiny WebP after many chunks", extendedWebP(0, 16383, 16383, bytes.Repeat(riffChunk("JUNK", nil), 99), patched(lossyWebP(8, 8), 26, 16383<<16|16383)[12:]), invalid, "cannot hold"},
		{"WebP of no picture", riffWebP("JUNK", zeros[:20]), invalid, "WebP damaged"},
		{"tiny BMP", bmpFile(40, 20000, 20000, 24, 0, nil, zeros[:99]), invalid, "truncated"},
		{"BMP past the limit", bmpFile(40, 30000, 20000, 1, 0, zeros[:8], make([]byte, 76<<20)), unsupported, "limit"},
		{"run-length BMP", bmpFile(40, 1, 1, 8, 1, zeros[:8], zeros[:4]), unsupported, "run-length uncompressed"},
		{"BMP of 7 bits", bmpFile(40, 1, 1, 7, 0, nil, zeros[:4]), unsupported, "7 bits"},
		{"BMP without its palette", bmpFile(40, 1, 1, 8, 0, nil, zeros[:4]), invalid, "palette"},

		{"UASTC HDR", ktx2{desc: square, model: 167}.bytes(), unsupported, "UASTC HDR BC6H"},
		{"UASTC HDR under BasisLZ's number", patched(ktx2{desc: square, model: 168}.bytes(), ktxFormat, 0, ktxScheme, basisLZ), unsupported, "UASTC HDR"},
		{"XUASTC", patched(ktx, ktxFormat, 0, ktxScheme, 5), unsupported, "XUASTC basisu"},
		{"XUASTC under BasisLZ's number", patched(ktx2{desc: square, model: 169}.bytes(), ktxFormat, 0, ktxScheme, basisLZ), unsupported, "XUASTC"},
		{"BasisLZ of something else", patched(ktx, ktxFormat, 0, ktxScheme, basisLZ), unsupported, "BasisLZ model"},
		{"bare ETC1S", patched(etc1s, ktxScheme, none), invalid, "without BasisLZ"},
		{"ETC1S of unknown channels", etc1sFile{desc: square, channels: "\x0f"}.bytes(), invalid, "channels"},
		{"ETC1S without a codebook", patched(etc1s, global, 0), invalid, "empty codebook"},
		{"ETC1S with a long codebook", patched(etc1s, global+4, 1<<30), invalid, "parts"},
		{"ETC1S with a short codebook", patched(etc1s, global, 9999<<16|9999), invalid, "codebook early"},
		{"ETC1S with too few endpoints", patched(etc1s, global, 40<<16|2), invalid, "slice invalid"},
		{"ETC1S with too few selectors", patched(etc1s, global, 2<<16|40), invalid, "slice invalid"},
		{"ETC1S that predicts its first frame", patched(etc1s, global+20, 2), invalid, "predicted"},
		{"ETC1S with a slice outside its level", patched(etc1s, global+24, 1), invalid, "slice level"},
		{"tiny ETC1S", patched(etc1s, ktxWidth, 20000, ktxHeight, 20000), invalid, "slice early"},
		{"tiny ETC1S video", patched(video(8, 2).bytes(), ktxWidth, 16000, ktxHeight, 16000), invalid, "slice early"},
		{"ETC1S past the limit", patched(etc1s, ktxWidth, 40000, ktxHeight, 40000), unsupported, "limit"},
		{"UASTC of the reserved mode", patched(uastc, uint32(len(uastc)-16), 0x45), invalid, "UASTC reserved"},
		{"UASTC of a reserved pattern", patched(uastc, uint32(len(uastc)-16), 0x03|11<<20), invalid, "UASTC reserved"},
		{"undefined format", patched(ktx, ktxFormat, 0), unsupported, "UNDEFINED export"},
		{"PVRTC", patched(ktx, ktxFormat, 1000054001), unsupported, "PVRTC"},
		{"planar", patched(ktx, ktxFormat, 1000156002), unsupported, "3PLANE"},
		{"unknown scheme", patched(ktx, ktxScheme, 0x10000), unsupported, "scheme Zstandard"},
		{"width 0", patched(ktx, ktxWidth, 0), invalid, "0x8x1"},
		{"three faces", patched(ktx, ktxFaces, 3), invalid, "faces"},
		{"oblong cube", patched(ktx, ktxFaces, 6, ktxHeight, 4), invalid, "squares"},
		{"too many levels", patched(ktx, ktxLevels, 5), invalid, "levels"},
		{"too many layers", patched(ktx, ktxLayers, 0xffffffff), unsupported, "layers limit"},
		{"array of volumes", patched(ktx, ktxLayers, 2, ktxDepth, 2), unsupported, "volumes"},
		{"huge side", patched(ktx, ktxWidth, 0xffffffff, ktxHeight, 0xffffffff), unsupported, "limit"},
		{"level of the wrong size", patched(ktx, ktxLevelLength, 128), invalid, "declares"},
		{"level offset wraps", patched(ktx, ktxLevelStart, 0xffffff80, ktxLevelStart+4, 0xffffffff), invalid, "truncated"},
		{"level in the header", patched(ktx, ktxLevelStart, 0), invalid, "header"},
		{"keys past the end", patched(ktx, ktxKeysLength, 0xffffffff), invalid, "key/value"},
		{"pair past the end", patched(ktx2{desc: square, keys: []string{"key\x00value"}}.bytes(), ktxKeysLength, 8), invalid, "pair"},
		{"bad swizzle", ktx2{desc: square, keys: []string{"KTXswizzle\x00rxba\x00"}}.bytes(), invalid, "KTXswizzle"},
		{"partial KTX2 cube", ktx2{desc: square, keys: []string{"KTXcubemapIncomplete\x00\x01"}}.bytes(), unsupported, "partial six"},
		{"zlib bomb", packedAs(zlibScheme, deflate(zeros)), invalid, "more"},
		{"Zstandard bomb", packedAs(zstandard, zstdEncoder.EncodeAll(zeros, nil)), invalid, "more"},
		{"short zlib level", packedAs(zlibScheme, deflate(zeros[:100])), invalid, "early"},
		{"short Zstandard level", packedAs(zstandard, zstdEncoder.EncodeAll(zeros[:100], nil)), invalid, "early"},
		{"empty Zstandard level", packedAs(zstandard, nil), invalid, "early"},
		{"zlib checksum", flipLast(ktx2{desc: square, scheme: zlibScheme}.bytes()), invalid, "checksum"},
		{"Zstandard checksum", flipLast(ktx2{desc: square, scheme: zstandard}.bytes()), invalid, "CRC"},
		{"tiny zlib level", claiming(packedAs(zlibScheme, zeros[:99]), 16384), invalid, "cannot inflate"},
		{"tiny Zstandard level", claiming(packedAs(zstandard, zeros[:99]), 16384), invalid, "cannot inflate"},
		{"inflates past the limit", claiming(packedAs(zstandard, zeros[:1<<20]), 32768), unsupported, "4 GiB limit"},
		{"huge window", claiming(packedAs(zstandard, append([]byte("\x28\xb5\x2f\xfd\x00\xa8"), zeros[:1<<20]...)), 16384), unsupported, "window"},

		{"partial DDS cube", patched(legacy(fourCC("DXT1")), ddsCaps2, 0xe00), unsupported, "partial six"},
		{"unknown FourCC", legacy(fourCC("YUY2")), unsupported, "YUY2 export"},
		{"unknown D3DFORMAT", legacy(pixelFormat{hasFourCC, 117}), unsupported, "117"},
		{"mixed bump map", legacy(pixelFormat{0x40000, 0, 16, 0x1f, 0x3e0, 0xfc00}), unsupported, "bump"},
		{"12-bit masks", legacy(pixelFormat{hasRGB, 0, 12, 0xf00, 0xf0, 0xf}), unsupported, "12"},
		{"mask with a gap", legacy(pixelFormat{hasRGB, 0, 16, 0xa000, 0xf0, 0xf}), invalid, "0xa000"},
		{"no masks", legacy(pixelFormat{hasRGB, 0, 32}), invalid, "channels"},
		{"huge DDS", patched(dds, ddsWidth, 16384, ddsHeight, 16384), invalid, "truncated"},
		{"huge DDS array", patched(shapedDDS(all["cube"]), ddsArraySize, 0xffffffff), unsupported, "layers"},

		{"tiny PNG", rawPNG(20000, 20000, 8, 6, 0, zeros[:99]), invalid, "cannot hold"},
		{"padded tiny PNG", slices.Insert(rawPNG(20000, 20000, 8, 6, 0, zeros[:99]), 33, filler...), invalid, "cannot hold"},
		{"PNG with too little data", slices.Concat(rawPNG(20000, 20000, 8, 6, 0, zeros), filler), invalid, "early"},
		{"PNG past the limit", slices.Concat(rawPNG(40000, 40000, 1, 3, 0, zeros[:99], pngChunk("PLTE", zeros[:3])), filler), unsupported, "limit"},
		{"PNG checksum", slices.Concat(dot(8, 0)[:33], flipLast(pngChunk("IDAT", deflate(zeros[:2]))), pngChunk("IEND", nil)), invalid, "checksum"},
		{"PNG of 3 bits", rawPNG(1, 1, 3, 0, 0, zeros[:2]), unsupported, "depth"},
		{"PNG of an unknown interlace", rawPNG(1, 1, 8, 0, 2, zeros[:2]), unsupported, "interlace"},
		{"PNG of the largest size", rawPNG(0xffffffff, 0xffffffff, 16, 6, 0, nil), invalid, "cannot hold"},
		{"PNG of width 0", rawPNG(0, 1, 8, 0, 0, zeros[:1]), invalid, "0x1x1"},
		{"PNG from Xcode", slices.Insert(dot(8, 0), 8, pngChunk("CgBI", zeros[:4])...), unsupported, "Apple"},
		{"PNG without a header", slices.Delete(dot(8, 0), 8, 33), invalid, "IHDR"},
		{"PNG without data", slices.Concat(dot(8, 0)[:33], pngChunk("IEND", nil)), invalid, "no data"},
		{"PNG without its palette", dot(8, 3), invalid, "palette"},
		{"PNG with a huge palette", dot(8, 3, pngChunk("PLTE", zeros[:771])), invalid, "PLTE 771"},
		{"PNG with a short key", dot(8, 0, pngChunk("tRNS", zeros[:1])), invalid, "tRNS"},
		{"PNG with a bad filter", rawPNG(1, 1, 8, 0, 0, []byte{5, 0}), invalid, "filter"},
		{"PNG without its last passes", adam.with(adam.scanlines()[:20]), invalid, "early"},
		{"PNG with a bad zlib checksum", slices.Concat(dot(8, 0)[:33], pngChunk("IDAT", flipLast(deflate(zeros[:2]))), pngChunk("IEND", nil)), invalid, "zlib checksum"},
		{"tiny JPEG", flatJPEG(0xc0, 20000, 20000, "RGB", 1, 99), invalid, "cannot hold"},
		{"padded tiny JPEG", slices.Concat(flatJPEG(0xc2, 20000, 20000, "Y", 1, 99), zeros, []byte{0xff, 0xd9}), invalid, "early"},
		{"JPEG past the limit", flatJPEG(0xc2, 50000, 50000, "Y", 1, 5<<20), unsupported, "limit"},
		{"endless scans", flatJPEG(0xc2, 8, 8, "Y", 1000, 1), unsupported, "scans"},
		{"arithmetic JPEG", flatJPEG(0xc9, 8, 8, "Y", 1, 9), unsupported, "arithmetic baseline"},
		{"12-bit JPEG", twelveBits, unsupported, "precision 8-bit"},
		{"JPEG of two components", flatJPEG(0xc0, 8, 8, "YA", 1, 9), unsupported, "2 components"},
		{"JPEG of unknown inks", jpegFile{width: 8, height: 8, ids: "CMYK"}.bytes(), unsupported, "Adobe"},
		{"JPEG in thirds", jpegFile{width: 8, height: 8, ids: "123", sampling: []image.Point{{3, 1}, {2, 1}, {1, 1}}}.bytes(), unsupported, "fractional"},
		{"JPEG with twin components", flatJPEG(0xc0, 8, 8, "RRB", 1, 9), invalid, "component"},
		{"JPEG without a frame", []byte("\xff\xd8\xff\xd9"), invalid, "frame"},
		{"JPEG with two frames", slices.Insert(bytes.Clone(photo), len(photo)-2, jpegSegment(0xc0)...), invalid, "second"},
		{"JPEG without a scan", flatJPEG(0xc0, 8, 8, "Y", 0, 0), invalid, "no scan"},
		{"JPEG with an undefined Huffman table", changed(photo, "\x02\x11\x03\x11\x00\x3f", "\x02\x22\x03\x11\x00\x3f"), invalid, "Huffman define"},
		{"JPEG without quantization", changed(photo, "\xff\xdb", "\xff\xfe"), invalid, "quantization define"},
		{"JPEG with too many codes", slices.Insert(bytes.Clone(photo), 2, jpegSegment(0xc4, append([]byte{0, 3}, zeros[:18]...)...)...), invalid, "Huffman malformed"},
		{"JPEG with a short table", slices.Insert(bytes.Clone(photo), 2, jpegSegment(0xdb, zeros[:64]...)...), invalid, "quantization malformed"},
		{"JPEG with a stray marker", slices.Insert(bytes.Clone(photo), len(photo)-9, 0xff, 0x17), invalid, "marker 0x17"},
		{"JPEG with an unknown code", changed(flatJPEG(0xc0, 8, 8, "Y", 1, 1), "\x00\xff\xd9", "\x80\xff\xd9"), invalid, "invalid offset"},
		{"JPEG cut and closed", append(bytes.Clone(photo[:len(photo)-20]), 0xff, 0xd9), invalid, "early"},
		{"JPEG that skips a restart", changed(progressive, "\xff\xd1", "\xff\xd2"), invalid, "invalid offset"},
		{"JPEG that selects backwards", changed(progressive, "Y\x00\x01\x05", "Y\x00\x06\x05"), invalid, "selects"},
		{"JPEG that scans a stranger", changed(progressive, "Y\x00\x01\x05", "Z\x00\x01\x05"), invalid, "component 90"},
		{"tiny TGA", tga{kind: 2, bits: 32, width: 20000, height: 20000}.bytes(), invalid, "truncated"},
		{"tiny run-length TGA", tga{kind: 10, bits: 32, width: 20000, height: 20000, data: zeros[:99]}.bytes(), invalid, "truncated"},
		{"too few runs", tga{kind: 11, bits: 8, width: 20000, height: 20000, data: zeros}.bytes(), invalid, "early"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var err error
			used := allocated(func() { err = drain(bytes.NewReader(c.file), len(c.file), texfile.Options{}, ring) })
			wantRefusal(t, err, c.kind, strings.Fields(c.words)...)
			if used > 4<<20 {
				t.Errorf("the refusal allocated %d bytes", used)
			}
		})
	}
}

func TestNotTextureIsInvalid(t *testing.T) {
	if !errors.Is(texfile.ErrNotTexture, texfile.ErrInvalid) {
		t.Error("ErrNotTexture does not match ErrInvalid")
	}
}

// A cut file is refused, unless all that it has lost is its end or some padding.
func TestEveryTruncationIsRefused(t *testing.T) {
	files := specimens()
	// These lose nothing but an optional part, or are then another sound file.
	for _, name := range []string{"extension.tga", "cubes.dds", "volume.dds", "padded.dds"} {
		delete(files, name)
	}
	files["flat.dds"] = shapedDDS(shapes()["flat"])
	for name, file := range files {
		// Anything shorter cannot be told from a foreign file.
		recognisable := map[string]int{".dds": 4, ".tga": 18, ".bmp": 18, ".hdr": 10, ".webp": 12, ".gif": 6}[path.Ext(name)]
		_, want := mustLoad(t, file, texfile.Options{})
		for size := max(recognisable, 2); size < len(file); size++ {
			f, err := open(file[:size], texfile.Options{})
			var got subresources
			if err == nil {
				got, err = readAll(f)
			}
			if err == nil {
				same(t, fmt.Sprint(name, " cut to ", size, " bytes"), want, got)
			} else if kindOf(err) != texfile.ErrInvalid || !strings.Contains(err.Error(), "truncated") && path.Ext(name) != ".gif" { // which rewords its reader's errors
				t.Fatalf("%s cut to %d of %d bytes: got %v", name, size, len(file), err)
			}
		}
	}
}

func TestDDSCutInsideALevelIsRefused(t *testing.T) {
	for name, d := range shapes() {
		file := shapedDDS(d)
		_, err := open(file[:len(file)-1], texfile.Options{})
		t.Run(name, func(t *testing.T) { wantRefusal(t, err, texfile.ErrInvalid, "truncated") })
	}
}
