package texfile_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"image"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func words(values ...uint32) []byte { return must(binary.Append(nil, le, values)) }

// patched returns a copy of file with 32-bit words replaced, given as pairs of
// offset and value.
func patched(file []byte, pairs ...uint32) []byte {
	file = bytes.Clone(file)
	for pair := range slices.Chunk(pairs, 2) {
		le.PutUint32(file[pair[0]:], pair[1])
	}
	return file
}

func deflate(data []byte) []byte {
	var out bytes.Buffer
	w := must(zlib.NewWriterLevel(&out, zlib.BestSpeed))
	must(w.Write(data))
	must(0, w.Close())
	return out.Bytes()
}

var zstdEncoder = must(zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest)))

// The supercompression schemes, and the offsets of KTX2 header fields.
const (
	none, basisLZ, zstandard, zlibScheme = 0, 1, 2, 3

	ktxFormat, ktxWidth, ktxHeight, ktxDepth, ktxLayers = 12, 20, 24, 28, 32
	ktxFaces, ktxLevels, ktxScheme, ktxKeysLength       = 36, 40, 44, 60
	ktxLevelStart, ktxLevelLength, ktxLevelInflated     = 80, 88, 96
)

type ktx2 struct {
	desc     texfile.Desc
	data     subresources // filled(desc) if nil
	scheme   uint32
	model    byte
	channels string // a byte for each sample of the format descriptor
	global   []byte
	keys     []string                  // each a key, a NUL and a value
	pack     func(level []byte) []byte // in place of the scheme's own compressor
}

func (k ktx2) bytes() []byte {
	d := k.desc
	if k.data == nil {
		k.data = filled(d)
	}
	var depth, layers uint32
	if d.Volume {
		depth = uint32(d.Depth)
	}
	if d.Array {
		layers = uint32(d.Layers)
	}
	dfdLength := uint32(28 + 16*len(k.channels))
	dfd := words(dfdLength, 0, (dfdLength-4)<<16|2, uint32(k.model), 0, 0, 0)
	for _, channel := range []byte(k.channels) {
		dfd = append(dfd, words(uint32(channel)<<24, 0, 0, 0)...)
	}
	var keys []byte
	for _, pair := range k.keys {
		keys = slices.Concat(keys, words(uint32(len(pair))), []byte(pair), make([]byte, -len(pair)&3))
	}
	dfdStart := uint32(80 + 24*d.Levels)
	file := slices.Concat([]byte("\xabKTX 20\xbb\r\n\x1a\n"),
		words(uint32(d.Format), 1, uint32(d.Width), uint32(d.Height), depth, layers, uint32(d.Faces), uint32(d.Levels), k.scheme),
		words(dfdStart, dfdLength, dfdStart+dfdLength, uint32(len(keys)), dfdStart+dfdLength+uint32(len(keys)), 0, uint32(len(k.global)), 0),
		make([]byte, 24*d.Levels), dfd, keys, k.global)
	for level, layers := range slices.Backward(k.data) {
		raw := slices.Concat(layers...)
		packed := raw
		switch {
		case k.pack != nil:
			packed = k.pack(raw)
		case k.scheme == zstandard:
			packed = zstdEncoder.EncodeAll(raw, nil)
		case k.scheme == zlibScheme:
			packed = deflate(raw)
		default:
			file = append(file, make([]byte, -len(file)&15)...)
		}
		copy(file[80+24*level:], words(uint32(len(file)), 0, uint32(len(packed)), 0, uint32(len(raw)), 0))
		file = append(file, packed...)
	}
	return file
}

// The offsets of DDS header fields, and the flags of its pixel format.
const (
	ddsSize, ddsFlags, ddsHeight, ddsWidth, ddsPitch, ddsDepth, ddsLevels = 4, 8, 12, 16, 20, 24, 28
	ddsPixelSize, ddsPixelFlags, ddsCaps, ddsCaps2                        = 76, 80, 108, 112
	ddsDXGI, ddsDimension, ddsMisc, ddsArraySize                          = 128, 132, 136, 140

	hasAlpha, alphaOnly, hasFourCC, paletted, hasRGB, luminance, signed = 1, 2, 4, 0x20, 0x40, 0x20000, 0x80000
)

// pixelFormat is flags, FourCC, bit count and the four masks.
type pixelFormat [7]uint32

func fourCC(code string) pixelFormat { return pixelFormat{hasFourCC, le.Uint32([]byte(code))} }

// legacyDDS writes a correct legacy header, and then the payload.
func legacyDDS(d texfile.Desc, p pixelFormat, payload []byte) []byte {
	flags, caps2, depth := uint32(0x21007), uint32(0), uint32(0)
	if d.Faces == 6 {
		caps2 = 0xfe00
	}
	if d.Volume {
		flags, caps2, depth = flags|0x800000, 0x200000, uint32(d.Depth)
	}
	return slices.Concat([]byte("DDS "), words(124, flags, uint32(d.Height), uint32(d.Width), 0, depth, uint32(d.Levels)),
		make([]byte, 44), words(32), words(p[:]...), words(0x1000, caps2, 0, 0, 0), payload)
}

func dx10DDS(d texfile.Desc, dxgi uint32, payload []byte) []byte {
	dimension, misc := uint32(3), uint32(0)
	if d.Volume {
		dimension = 4
	}
	if d.Faces == 6 {
		misc = 4
	}
	return legacyDDS(d, fourCC("DX10"), append(words(dxgi, dimension, misc, uint32(d.Layers), 0), payload...))
}

// chains puts subresources in the order of a DDS file.
func chains(all subresources) []byte {
	var payload []byte
	for layer := range all[0] {
		for _, level := range all {
			payload = append(payload, level[layer]...)
		}
	}
	return payload
}

// shapedDDS writes one of shapes() with a DX10 header.
func shapedDDS(d texfile.Desc) []byte {
	dxgi := map[int32]uint32{vk("R8G8B8A8_UNORM"): 28, vk("BC1_RGBA_UNORM_BLOCK"): 71}[d.Format]
	return dx10DDS(d, dxgi, chains(filled(d)))
}

type tga struct {
	kind, bits, descriptor byte
	width, height          int
	mapFirst               int
	mapBits                byte
	colorMap, data         []byte
	attributes             []byte // one byte, for a file with an extension area
}

func (g tga) bytes() []byte {
	const id = "an image ID"
	file := make([]byte, 18)
	file[0], file[2], file[7], file[16], file[17] = byte(len(id)), g.kind, g.mapBits, g.bits, g.descriptor
	if g.colorMap != nil {
		file[1] = 1
		le.PutUint16(file[3:], uint16(g.mapFirst))
		le.PutUint16(file[5:], uint16(len(g.colorMap)/int((g.mapBits+7)/8)))
	}
	le.PutUint16(file[12:], uint16(g.width))
	le.PutUint16(file[14:], uint16(g.height))
	file = slices.Concat(file, []byte(id), g.colorMap, g.data)
	if g.attributes != nil {
		file = slices.Concat(file, le.AppendUint16(nil, 495), make([]byte, 492), g.attributes,
			words(uint32(len(file)), 0), []byte("TRUEVISION-XFILE.\x00"))
	}
	return file
}

// packed returns the run-length form, in packets that ignore the ends of rows.
func (g tga) packed() tga {
	size := int(g.bits+7) / 8
	var data []byte
	for part := range slices.Chunk(g.data, 128*size) {
		packet := byte(len(part)/size - 1)
		if bytes.Equal(part[size:], part[:len(part)-size]) {
			packet, part = packet|0x80, part[:size]
		}
		data = append(append(data, packet), part...)
	}
	g.kind, g.data = g.kind|8, data
	return g
}

func noisyNRGBA(width, height int) *image.NRGBA {
	return &image.NRGBA{Pix: noise(4*width*height, 1), Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
}

// specimens returns a small file for each path that texels can take.
func specimens() map[string][]byte {
	all := shapes()
	rgb := all["array"]
	rgb.Format = vk("R8G8B8_UNORM")
	small := plain("R8_UNORM", 5, 3)
	bgr := tga{kind: 2, bits: 24, descriptor: 0x10, width: 7, height: 30, data: noise(7*30*3, 1)}
	animation, _ := encodeGIF(image.Pt(5, 4), image.Rect(1, 1, 4, 4))
	return map[string][]byte{
		"etc1s.basis.ktx2": etc1sFile{desc: all["BC volume"], channels: etc1sRGB}.bytes(),
		"video.basis.ktx2": video(13, 4).bytes(),
		"two.basis.ktx2":   etc1sFile{desc: all["odd blocks"], channels: etc1sRRRG}.bytes(),
		"uastc.basis.ktx2": uastcFile(all["cube"], uastcRGBA, none).bytes(),
		"zstd.basis.ktx2":  uastcFile(all["BC volume"], uastcRG, zstandard).bytes(),
		"cube.ktx":         ktx1{desc: all["cube"], gl: gl{0, 0, 0x83f1}, keys: []string{"KTXorientation\x00S=r,T=u"}}.bytes(),
		"padded.ktx":       ktx1{desc: rgb, gl: gl{0x1401, 0x1907, 0x8051}}.bytes(),
		"big-endian.ktx":   ktx1{desc: plain("R16_UNORM", 3, 3), gl: gl{0x8034, 0x1908, 0x8057}, bigEndian: true, wordBytes: 2}.bytes(),
		"runs.hdr":         hdrFile("+Y 3 -X 9", hdrRuns(noise(4*27, 1), 9)),
		"flat.hdr":         hdrFile("-Y 2 +X 3", noise(4*6, 1)),
		"lossless.webp":    losslessWebP(noisyNRGBA(5, 3)),
		"lossy.webp":       lossyWebP(5, 3),
		"palette.bmp":      bmpFile(40, 3, 2, 4, 0, noise(64, 1), noise(8, 2)),
		"565.bmp":          bmpFile(40, 3, 2, 16, 3, words(0xf800, 0x7e0, 0x1f), noise(16, 1)),
		"frame.gif":        animation,
		"cube.ktx2":        ktx2{desc: all["cube"], keys: []string{"KTXswizzle\x00bgra\x00"}}.bytes(),
		"volume.ktx2":      ktx2{desc: all["volume"]}.bytes(),
		"zstd.ktx2":        ktx2{desc: all["six cubes"], scheme: zstandard}.bytes(),
		"zlib-rgb.ktx2":    ktx2{desc: rgb, scheme: zlibScheme}.bytes(),
		"cubes.dds":        shapedDDS(all["six cubes"]),
		"volume.dds":       shapedDDS(all["volume"]),
		"332.dds":          legacyDDS(small, pixelFormat{hasRGB, 0, 8, 0xe0, 0x1c, 3}, noise(15, 1)),
		"padded.dds":       legacyDDS(small, pixelFormat{hasRGB, 0, 24, 0xff0000, 0xff00, 0xff}, noise(48, 1)),
		"palette.dds":      legacyDDS(small, pixelFormat{paletted, 0, 8}, noise(1024+15, 1)),
		"mirrored.tga":     bgr.bytes(),
		"runs.tga":         bgr.packed().bytes(),
		"blank.tga":        tga{kind: 2, bits: 32, width: 2, height: 2, data: words(1, 2, 3, 4)}.bytes(),
		"extension.tga":    tga{kind: 3, bits: 16, width: 2, height: 2, data: noise(8, 1), attributes: []byte{3}}.bytes(),
		"mapped.tga":       tga{kind: 1, bits: 8, width: 3, height: 1, mapBits: 16, colorMap: noise(6, 1), data: []byte{2, 0, 1}}.bytes(),
		"rgba.png":         encodePNG(noisyNRGBA(9, 5)),
		"adam7.png":        pngFile{width: 9, height: 10, depth: 16, colorType: 2, interlaced: true, key: true}.bytes(),
		"palette.png":      pngFile{width: 9, height: 5, depth: 2, colorType: 3, key: true}.bytes(),
		"ycbcr.jpg":        encodeJPEG(noisyNRGBA(19, 11)),
		"scans.jpg":        jpegFile{width: 17, height: 19, ids: "123", sampling: subsampled, scans: usualScans(3), interval: 2}.bytes(),
	}
}
