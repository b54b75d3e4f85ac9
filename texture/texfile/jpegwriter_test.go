package texfile_test

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"slices"
)

func encodeJPEG(img image.Image) []byte {
	var out bytes.Buffer
	must(0, jpeg.Encode(&out, img, nil))
	return out.Bytes()
}

func jpegSegment(marker byte, content ...byte) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(len(content)+2)), content...)
}

// flatJPEG writes a file whose sizes need not agree. Every sample is 128, and
// the only Huffman code is one zero bit. Each scan has codedBytes.
func flatJPEG(frame byte, width, height int, components string, scans, codedBytes int) []byte {
	header := []byte{8, byte(height >> 8), byte(height), byte(width >> 8), byte(width), byte(len(components))}
	scan := []byte{byte(len(components))}
	for _, id := range []byte(components) {
		header, scan = append(header, id, 0x11, 0), append(scan, id, 0)
	}
	table := append([]byte{1}, make([]byte, 16)...)
	return slices.Concat([]byte{0xff, 0xd8}, adobeSegment(0),
		jpegSegment(0xdb, make([]byte, 65)...), jpegSegment(frame, header...),
		jpegSegment(0xc4, slices.Concat([]byte{0}, table, []byte{0x10}, table)...),
		bytes.Repeat(append(jpegSegment(0xda, append(scan, 0, 0, 0)...), make([]byte, codedBytes)...), scans), []byte{0xff, 0xd9})
}

func adobeSegment(transform byte) []byte {
	return jpegSegment(0xee, append([]byte("Adobe\x00\x64\x00\x00\x00\x00"), transform)...)
}

var (
	jfifSegment = jpegSegment(0xe0, []byte("JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00")...)
	subsampled  = []image.Point{{2, 2}, {1, 1}, {1, 1}}
)

// jpegFile is a JPEG of any kind, with random coefficients.
type jpegFile struct {
	width, height int
	ids           string        // a byte for each component
	sampling      []image.Point // 1x1 throughout if nil
	hints         []byte        // application segments
	scans         []jpegScan    // one sequential scan if nil
	interval      int
	wideSteps     bool
	seed          uint64
}

// A jpegScan gives coefficients first to last, from bit high (0 for the top) down to bit low.
type jpegScan struct {
	components             []int
	first, last, high, low int
}

func (s jpegScan) isSequential() bool { return s.first == 0 && s.last == 63 }

func allComponents(count int) []int { return []int{0, 1, 2, 3}[:count] }

// usualScans is a progression like those that encoders choose.
func usualScans(count int) []jpegScan {
	scans := []jpegScan{{allComponents(count), 0, 0, 0, 1}}
	for _, s := range []jpegScan{{nil, 1, 5, 0, 1}, {nil, 6, 63, 0, 1}, {nil, 0, 0, 1, 0}, {nil, 1, 63, 1, 0}} {
		for c := range count {
			s.components = []int{c}
			scans = append(scans, s)
		}
	}
	return scans
}

func (j jpegFile) factor(c int) image.Point {
	if j.sampling == nil || len(j.ids) == 1 {
		return image.Pt(1, 1)
	}
	return j.sampling[c]
}

// unit returns the largest sampling factors.
func (j jpegFile) unit() (most image.Point) {
	for c := range j.ids {
		most = image.Pt(max(most.X, j.factor(c).X), max(most.Y, j.factor(c).Y))
	}
	return most
}

// step is an entry of a component's quantization table.
func (j jpegFile) step(c, i int) int {
	if j.wideSteps && i == 63 {
		return 257
	}
	return 1 + (c+i)%3
}

// block returns coefficients in zigzag order: often none but the mean, and
// otherwise anything from a few to nearly all.
func (j jpegFile) block(c, x, y int) (b [64]int) {
	r := rand.New(rand.NewPCG(j.seed, uint64(c<<32|y<<16|x)))
	b[0] = r.IntN(700) - 350
	for range [...]int{0, 0, 0, 1, 3, 10, 20, 100}[r.IntN(8)] {
		i := 1 + r.IntN(63)
		b[i] = (r.IntN(81) - 40) >> r.IntN(6) / j.step(c, i)
	}
	if j.wideSteps {
		b[63] = r.IntN(2)
	}
	return b
}

func (j jpegFile) bytes() []byte {
	scans := j.scans
	if scans == nil {
		scans = []jpegScan{{allComponents(len(j.ids)), 0, 63, 0, 0}}
	}
	be := binary.BigEndian
	frame := append(be.AppendUint16(be.AppendUint16([]byte{8}, uint16(j.height)), uint16(j.width)), byte(len(j.ids)))
	var tables []byte
	for c := range j.ids {
		factor := j.factor(c)
		if j.sampling != nil {
			factor = j.sampling[c] // a single component may claim any
		}
		frame = append(frame, j.ids[c], byte(factor.X<<4|factor.Y), byte(c))
		tables = append(tables, byte(c))
		for i := range 64 {
			if j.wideSteps {
				tables[129*c] |= 0x10
				tables = append(tables, byte(j.step(c, i)>>8))
			}
			tables = append(tables, byte(j.step(c, i)))
		}
	}
	kind := byte(0xc2)
	if scans[0].isSequential() {
		kind = 0xc1
	}
	file := slices.Concat([]byte{0xff, 0xd8}, j.hints, jpegSegment(0xdb, tables...), jpegSegment(kind, frame...),
		jpegSegment(0xdd, be.AppendUint16(nil, uint16(j.interval))...))
	for i, s := range scans {
		file = append(file, j.scan(s, uint64(i))...)
	}
	return append(file, 0xff, 0xd9)
}

// scan writes a scan after Huffman tables of its own, in the slots of the one before.
func (j jpegFile) scan(s jpegScan, seed uint64) []byte {
	w := scanWriter{jpegScan: s}
	var tables []byte
	header := []byte{byte(len(s.components))}
	for _, c := range s.components {
		header = append(header, j.ids[c], byte(c<<4|c))
		if s.first == 0 && s.high == 0 {
			tables = slices.Concat(tables, []byte{byte(c)}, w.dc[c].shuffle(seed, dcSymbols))
		}
		if s.last > 0 {
			tables = slices.Concat(tables, []byte{byte(0x10 | c)}, w.ac[c].shuffle(seed+uint64(c), acSymbols))
		}
	}
	w.out = append(jpegSegment(0xc4, tables...), jpegSegment(0xda, append(header, byte(s.first), byte(s.last), byte(s.high<<4|s.low))...)...)

	unit, alone := j.unit(), len(s.components) == 1
	texels := image.Pt(j.width, j.height)
	if alone {
		factor := j.factor(s.components[0])
		texels = image.Pt(j.width*factor.X, j.height*factor.Y)
	}
	columns, rows := (texels.X+8*unit.X-1)/(8*unit.X), (texels.Y+8*unit.Y-1)/(8*unit.Y)
	for n := range columns * rows {
		if j.interval > 0 && n > 0 && n%j.interval == 0 {
			w.restart(n/j.interval - 1)
		}
		for _, c := range s.components {
			factor := j.factor(c)
			if alone {
				factor = image.Pt(1, 1)
			}
			for i := range factor.X * factor.Y {
				w.block(c, j.block(c, n%columns*factor.X+i%factor.X, n/columns*factor.Y+i/factor.X))
			}
		}
	}
	w.flush()
	return w.out
}
