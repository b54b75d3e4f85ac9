package texfile_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"slices"
)

func pngChunk(kind string, content []byte) []byte {
	body := append([]byte(kind), content...)
	be := binary.BigEndian
	return slices.Concat(be.AppendUint32(nil, uint32(len(content))), body, be.AppendUint32(nil, crc32.ChecksumIEEE(body)))
}

// rawPNG writes the kinds that package png cannot. The scanlines come with their
// filter bytes.
func rawPNG(width, height uint32, depth, colorType, interlace byte, scanlines []byte, chunks ...[]byte) []byte {
	be := binary.BigEndian
	header := append(be.AppendUint32(be.AppendUint32(nil, width), height), depth, colorType, 0, 0, interlace)
	file := slices.Concat([]byte("\x89PNG\r\n\x1a\n"), pngChunk("IHDR", header), slices.Concat(chunks...))
	for part := range slices.Chunk(deflate(scanlines), 8192) {
		file = append(file, pngChunk("IDAT", part)...)
	}
	return append(file, pngChunk("IEND", nil)...)
}

func encodePNG(img image.Image) []byte {
	var out bytes.Buffer
	must(0, png.Encode(&out, img))
	return out.Bytes()
}

// pngFile is a PNG of any kind. Its data is noise, which is sound under every filter.
type pngFile struct {
	width, height    int
	depth, colorType byte
	interlaced       bool
	key              bool // it has a tRNS chunk, if its colour type allows one
	seed             byte
}

// adam7 has the pass of each texel in a tile of 8x8.
var adam7 = [8]string{"16462646", "77777777", "56565656", "77777777", "36463646", "77777777", "56565656", "77777777"}

func (p pngFile) channels() int { return [...]int{0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[p.colorType] }

// rowWidths returns the texels in each stored row.
func (p pngFile) rowWidths() (widths []int) {
	if !p.interlaced {
		return slices.Repeat([]int{p.width}, p.height)
	}
	for _, pass := range []byte("1234567") {
		for y := range p.height {
			line := bytes.Repeat([]byte(adam7[y%8]), p.width/8+1)[:p.width]
			if width := bytes.Count(line, []byte{pass}); width > 0 {
				widths = append(widths, width)
			}
		}
	}
	return widths
}

func (p pngFile) scanlines() []byte {
	var data []byte
	for i, width := range p.rowWidths() {
		row := noise(1+(width*p.channels()*int(p.depth)+7)/8, p.seed+byte(i))
		row[0] %= 5
		data = append(data, row...)
	}
	return data
}

func (p pngFile) bytes() []byte { return p.with(p.scanlines()) }

func (p pngFile) with(scanlines []byte) []byte {
	var chunks [][]byte
	switch {
	case p.colorType == 3:
		// Half of the indices are beyond the palette.
		entries := 1 << (p.depth - 1)
		chunks = append(chunks, pngChunk("PLTE", noise(3*entries, p.seed)))
		if p.key {
			chunks = append(chunks, pngChunk("tRNS", noise((entries+1)/2, p.seed)))
		}
	case p.key && p.colorType <= 2:
		// The first texel, which has no neighbours for a filter to use.
		key := scanlines[1:][:max(p.channels()*int(p.depth)/8, 1)]
		if p.depth < 16 {
			samples := key
			key = nil
			for _, sample := range samples {
				key = append(key, 0, sample>>(8-p.depth))
			}
		}
		chunks = append(chunks, pngChunk("tRNS", key))
	}
	var interlace byte
	if p.interlaced {
		interlace = 1
	}
	return rawPNG(uint32(p.width), uint32(p.height), p.depth, p.colorType, interlace, scanlines, chunks...)
}
