// Package pngrows writes an 8-bit PNG a band of rows at a time. image/png needs
// the whole picture at once, and a sheet of thousands of files is gigabytes.
package pngrows

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
)

// Writer encodes one picture.
type Writer struct {
	out          io.Writer
	chunks       *bufio.Writer
	deflate      *zlib.Writer
	width, left  int
	channels     int
	above, row   []byte // each starts with a pixel of zeros, the left neighbour of the first
	best, trying []byte
}

// New writes the header. Without alpha, the fourth byte of each pixel is dropped.
func New(out io.Writer, width, height int, alpha bool) (*Writer, error) {
	channels, colorType := 3, byte(2)
	if alpha {
		channels, colorType = 4, 6
	}
	if _, err := io.WriteString(out, "\x89PNG\r\n\x1a\n"); err != nil {
		return nil, err
	}
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(width)), uint32(height))
	if _, err := (chunk{out, "IHDR"}).Write(append(header, 8, colorType, 0, 0, 0)); err != nil {
		return nil, err
	}
	size := width * channels
	w := &Writer{
		out: out, chunks: bufio.NewWriterSize(chunk{out, "IDAT"}, 1<<16), width: width, left: height, channels: channels,
		above: make([]byte, channels+size), row: make([]byte, channels+size), best: make([]byte, 1+size), trying: make([]byte, 1+size),
	}
	w.deflate = zlib.NewWriter(w.chunks)
	return w, nil
}

// Rows appends whole rows of RGBA. After the picture's last row it ends the file.
func (w *Writer) Rows(rgba []byte) error {
	stride := 4 * w.width
	if len(rgba) == 0 || len(rgba)%stride != 0 || len(rgba)/stride > w.left {
		return fmt.Errorf("png: %d bytes are not from 1 to %d rows of %d", len(rgba), w.left, stride)
	}
	for ; len(rgba) > 0; rgba, w.left = rgba[stride:], w.left-1 {
		w.above, w.row = w.row, w.above
		if w.channels == 4 {
			copy(w.row[4:], rgba)
		} else {
			for x := range w.width {
				*(*[3]byte)(w.row[3+3*x:]) = [3]byte(rgba[4*x:])
			}
		}
		if _, err := w.deflate.Write(w.filter()); err != nil {
			return err
		}
	}
	if w.left > 0 {
		return nil
	}
	if err := w.deflate.Close(); err != nil {
		return err
	}
	if err := w.chunks.Flush(); err != nil {
		return err
	}
	_, err := chunk{w.out, "IEND"}.Write(nil)
	return err
}

// filter returns the row as differences from the left or from above, whichever
// are smaller, after the byte that says which.
func (w *Writer) filter() []byte {
	const fromLeft, fromAbove = 1, 2
	row := w.row[w.channels:]
	w.best[0], w.trying[0] = fromAbove, fromLeft
	if cost := subtract(w.best[1:], row, w.above[w.channels:]); cost > 0 && subtract(w.trying[1:], row, w.row) < cost {
		return w.trying
	}
	return w.best
}

func subtract(dst, a, b []byte) (cost int) {
	for i, value := range a {
		d := value - b[i]
		dst[i] = d
		cost += int(min(d, -d))
	}
	return cost
}

// chunk makes each write a chunk of one type.
type chunk struct {
	out  io.Writer
	kind string
}

func (c chunk) Write(data []byte) (int, error) {
	b := binary.BigEndian.AppendUint32(make([]byte, 0, len(data)+12), uint32(len(data)))
	b = append(append(b, c.kind...), data...)
	if _, err := c.out.Write(binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b[4:]))); err != nil {
		return 0, err
	}
	return len(data), nil
}
