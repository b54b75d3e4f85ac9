package texfile_test

import (
	"image/color"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

// lowBits is a stream of bits that starts from the lowest of each byte.
type lowBits struct {
	bytes []byte
	count int
}

func (w *lowBits) put(value, n int) {
	for i := range n {
		if w.count%8 == 0 {
			w.bytes = append(w.bytes, 0)
		}
		w.bytes[w.count/8] |= byte(value>>i&1) << (w.count % 8)
		w.count++
	}
}

// code writes a symbol of a table whose codes all have 8 bits.
func (w *lowBits) code(symbol int) { w.put(int(bits.Reverse8(uint8(symbol))), 8) }

// table writes such tables for BasisLZ. The only length, 8, has a code of one bit.
func (w *lowBits) tables(count int) {
	for range count {
		w.put(256, 14)
		w.put(6, 5)
		w.put(1<<15, 6*3)
		w.put(0, 256)
	}
}

const modelETC1S, modelUASTC = 163, 166

// etc1sFile is a file of random blocks, coded in the plainest way that BasisLZ allows.
type etc1sFile struct {
	desc     texfile.Desc
	channels string // of the format descriptor: one for each slice
	video    bool   // the layers after the first keep most blocks of the one before
	keys     []string
}

// build returns the file, and its texels as RGBA.
func (e etc1sFile) build() ([]byte, subresources) {
	const entries = 40
	r, d := rand.New(rand.NewPCG(1, 1)), e.desc
	var endpoints, selectors, tables lowBits
	var palettes [entries][4]color.NRGBA
	var patterns [entries]int
	endpoints.tables(4)
	endpoints.put(0, 1)
	selectors.put(4, 3)
	tables.tables(4)
	tables.put(0, 13)
	for i, before := 0, [4]int{0, 16, 16, 16}; i < entries; i++ {
		now := [4]int{r.IntN(8), r.IntN(32), r.IntN(32), r.IntN(32)}
		for c := range now {
			endpoints.code((now[c] - before[c]) & 31)
		}
		small, large := [...]int{2, 5, 9, 13, 18, 24, 33, 47}[now[0]], [...]int{8, 17, 29, 42, 60, 80, 106, 183}[now[0]]
		for s, step := range [4]int{-large, -small, small, large} {
			channel := func(c int) uint8 { return uint8(min(max(now[c]<<3+now[c]>>2+step, 0), 255)) }
			palettes[i][s] = color.NRGBA{channel(1), channel(2), channel(3), 255}
		}
		before, patterns[i] = now, int(r.Uint32()&[...]uint32{0xffffffff, 0x55555555, 0}[i%3])
		selectors.put(patterns[i], 32)
	}

	var descriptions []byte
	coded, texels := make(subresources, d.Levels), make(subresources, d.Levels)
	for level := range d.Levels {
		width, height, depth := format.LevelSide(d.Width, level), format.LevelSide(d.Height, level), format.LevelSide(d.Depth, level)
		columns, rows := (width+3)/4, (height+3)/4
		var data, all []byte
		frames := [2][][2]int{make([][2]int, columns*rows), make([][2]int, columns*rows)}
		for image := range d.Layers * d.Faces * depth {
			isPredicted := e.video && image > 0
			description := []uint32{map[bool]uint32{true: 2}[isPredicted], 0, 0, 0, 0}
			for s := range len(e.channels) {
				var w lowBits
				before := 0
				for i := range frames[s] {
					x, y := i%columns, i/columns
					isKept := isPredicted && (x/2+y/2+image)%3 != 0
					if x%2 == 0 && y%2 == 0 {
						w.code(map[bool]int{true: 0xaa, false: 0xff}[isKept])
					}
					if !isKept {
						frames[s][i] = [2]int{r.IntN(entries), r.IntN(entries)}
						w.code((frames[s][i][0] - before + entries) % entries)
						w.code(frames[s][i][1])
					}
					before = frames[s][i][0]
				}
				description[1+2*s], description[2+2*s] = uint32(len(data)), uint32(len(w.bytes))
				data = append(data, w.bytes...)
			}
			descriptions = append(descriptions, words(description...)...)
			for i := range width * height {
				x, y := i%width, i/width
				at := func(s int) color.NRGBA {
					block := frames[s][y/4*columns+x/4]
					return palettes[block[0]][patterns[block[1]]>>(y%4*8+x%4*2)&3]
				}
				c := at(0)
				if len(e.channels) == 2 {
					c.A = at(1).G
				}
				all = append(all, c.R, c.G, c.B, c.A)
			}
		}
		coded[level], texels[level] = [][]byte{data}, slices.Collect(slices.Chunk(all, 4*width*height*depth))
	}
	global := slices.Concat(words(entries<<16|entries, uint32(len(endpoints.bytes)), uint32(len(selectors.bytes)), uint32(len(tables.bytes)), 0),
		descriptions, endpoints.bytes, selectors.bytes, tables.bytes)
	d.Format = 0
	return ktx2{desc: d, data: coded, scheme: basisLZ, model: modelETC1S, channels: e.channels, keys: e.keys, global: global, pack: slices.Clone[[]byte]}.bytes(), texels
}

func (e etc1sFile) bytes() []byte {
	file, _ := e.build()
	return file
}

// uastcBlocks returns random blocks of all the modes, which are made valid by
// clearing the bits where the number of a pattern may be too high.
func uastcBlocks(count int, seed byte) []byte {
	codes := [][2]uint32{
		{0x01, 4}, {0x35, 6}, {0x1d, 5}, {0x03, 5}, {0x13, 5}, {0x0b, 5}, {0x1b, 5}, {0x07, 5}, {0x17, 5}, {0x0f, 5},
		{0x02, 3}, {0x00, 2}, {0x06, 3}, {0x1f, 5}, {0x0d, 5}, {0x05, 7}, {0x15, 6}, {0x25, 6}, {0x09, 4},
	}
	data := noise(16*count, seed)
	for i := range count {
		code := codes[(i+int(seed))%len(codes)]
		le.PutUint64(data[16*i:], le.Uint64(data[16*i:])<<code[1]&^(3<<23|3<<32)|uint64(code[0]))
	}
	return data
}

// uastcFile returns a file of such blocks.
func uastcFile(d texfile.Desc, channel string, scheme uint32) ktx2 {
	d.Format = vk("ASTC_4x4_UNORM_BLOCK")
	data := filled(d)
	for level := range data {
		for layer, image := range data[level] {
			data[level][layer] = uastcBlocks(len(image)/16, byte(level+16*layer))
		}
	}
	d.Format = 0
	return ktx2{desc: d, data: data, scheme: scheme, model: modelUASTC, channels: channel}
}
