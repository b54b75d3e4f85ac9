// Package reduce makes a lower mip level of a picture while its rows are read,
// so that the picture is never held whole. Each texel is the mean of those that
// it covers, taken in linear light for an sRGB format.
package reduce

import (
	"github.com/vkdepot/vkdepot/internal/format"
)

// Source gives the bytes at an offset of one layer of a picture's first level.
type Source interface {
	Read(dst []byte, level, layer int, offset uint64) error
}

// batchBytes is how much of the source is read at once, if its rows are shorter.
const batchBytes = 64 << 10

// Reducer reads one lower level of a source. Start makes it ready, and it keeps
// its buffers from one use to the next.
type Reducer struct {
	from                Source
	codec               *codec
	width, height       int // of the source
	outWidth, outHeight int

	batch []byte
	sums  []float64 // four for each texel of a row
	row   []byte
	layer int
	y     int // of row, or -1
}

// Can reports whether a format can be reduced.
func Can(f format.Format) bool { return codecOf(f) != nil }

// Start begins to give a level of a source whose format [Can] be reduced.
func (r *Reducer) Start(from Source, f format.Format, width, height, level int) {
	r.from, r.codec, r.width, r.height, r.y = from, codecOf(f), width, height, -1
	r.outWidth, r.outHeight = format.LevelSide(width, level), format.LevelSide(height, level)
	rowBytes := width * r.codec.size
	r.batch = sized(r.batch, min(max(batchBytes/rowBytes, 1), height)*rowBytes)
	r.sums, r.row = sized(r.sums, 4*r.outWidth), sized(r.row, r.outWidth*r.codec.size)
}

func sized[T byte | float64](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// Read fills dst from an offset in a layer of the lower level, and never reads
// dst. In ascending order it reads each row of the source once.
func (r *Reducer) Read(dst []byte, layer int, offset uint64) error {
	for y, at := int(offset)/len(r.row), int(offset)%len(r.row); len(dst) > 0; y, at = y+1, 0 {
		if y != r.y || layer != r.layer {
			if err := r.makeRow(layer, y); err != nil {
				return err
			}
		}
		dst = dst[copy(dst, r.row[at:]):]
	}
	return nil
}

func (r *Reducer) makeRow(layer, y int) error {
	r.y = -1
	clear(r.sums)
	rowBytes := r.width * r.codec.size
	top, bottom := y*r.height/r.outHeight, (y+1)*r.height/r.outHeight
	for at := top; at < bottom; {
		rows := r.batch[:min((bottom-at)*rowBytes, len(r.batch))]
		if err := r.from.Read(rows, 0, layer, uint64(at)*uint64(rowBytes)); err != nil {
			return err
		}
		for ; len(rows) > 0; rows, at = rows[rowBytes:], at+1 {
			r.addRow(rows[:rowBytes])
		}
	}
	for x, s := 0, r.spans(); x < r.outWidth; x++ {
		r.codec.encode(r.row[x*r.codec.size:], (*texel)(r.sums[4*x:]), 1/float64(s.next()*(bottom-top)))
	}
	r.layer, r.y = layer, y
	return nil
}

func (r *Reducer) addRow(row []byte) {
	if r.codec.tables != nil && r.codec.size == 4 {
		addRGBA8(r.sums, row, r.spans(), r.codec.tables)
		return
	}
	for x, s := 0, r.spans(); x < r.outWidth; x++ {
		n := s.next() * r.codec.size
		r.codec.add((*texel)(r.sums[4*x:]), row[:n])
		row = row[n:]
	}
}

// addRGBA8 is codec.add for a whole row of the format that nearly all files have.
func addRGBA8(sums []float64, row []byte, s spans, t *byteTables) {
	for ; len(sums) >= 4; sums = sums[4:] {
		var a, b, c, d int64
		n := 4 * s.next()
		for part := row[:n]; len(part) >= 4; part = part[4:] {
			a, b, c, d = a+int64(t.color[part[0]]), b+int64(t.color[part[1]]), c+int64(t.color[part[2]]), d+int64(part[3])
		}
		row = row[n:]
		sums[0], sums[1], sums[2], sums[3] = sums[0]+float64(a), sums[1]+float64(b), sums[2]+float64(c), sums[3]+float64(d)
	}
}

// spans gives how many texels of the source each texel of a row covers.
type spans struct{ each, extra, of, carry int }

func (r *Reducer) spans() spans {
	return spans{each: r.width / r.outWidth, extra: r.width % r.outWidth, of: r.outWidth}
}

func (s *spans) next() int {
	if s.carry += s.extra; s.carry >= s.of {
		s.carry -= s.of
		return s.each + 1
	}
	return s.each
}
