package texfile

import (
	"slices"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/basis"
)

// blockRows fills dst, which it may read, with a row of transcoded 4x4 blocks.
type blockRows func(dst []byte, level, layer, slice, y int) error

// transcoded is a source over blockRows. It keeps the last row, which serves
// reads that end inside it, and four rows of RGBA8.
type transcoded struct {
	rows  blockRows
	shape Desc

	row  []byte // empty if it has none
	held [4]int // its level, layer, slice and number
}

func (t *transcoded) read(dst []byte, level, layer int, offset uint64) error {
	info := t.shape.info()
	width := format.LevelSide(t.shape.Width, level)
	columns, rows := info.Blocks(width, format.LevelSide(t.shape.Height, level))
	return eachRow(dst, offset, uint64(columns*info.BlockBytes), func(part []byte, row, at uint64) error {
		slice, y := int(row/uint64(rows)), int(row%uint64(rows))
		if info.Compressed() {
			err := t.fetch([4]int{level, layer, slice, y}, columns*info.BlockBytes)
			if err == nil {
				copy(part, t.row[at:])
			}
			return err
		}
		err := t.fetch([4]int{level, layer, slice, y / 4}, (width+3)/4*basis.RGBA8.BlockBytes())
		if err == nil {
			gatherTexels(part, t.row[y%4*blockRowBytes:], int(at))
		}
		return err
	})
}

func (t *transcoded) fetch(which [4]int, size int) error {
	if len(t.row) > 0 && which == t.held {
		return nil
	}
	t.row, t.held = resized(t.row, uint64(size)), which
	err := t.rows(t.row, which[0], which[1], which[2], which[3])
	if err != nil {
		t.row = t.row[:0]
	}
	return err
}

// blockRowBytes is four texels of RGBA8.
const blockRowBytes = 16

// gatherTexels fills dst from an offset in the first row of texels of a row of blocks.
func gatherTexels(dst, blocks []byte, at int) {
	from := at / blockRowBytes * 4 * blockRowBytes
	dst = dst[copy(dst, blocks[from+at%blockRowBytes:from+blockRowBytes]):]
	for from += 4 * blockRowBytes; len(dst) >= blockRowBytes; from, dst = from+4*blockRowBytes, dst[blockRowBytes:] {
		*(*[blockRowBytes]byte)(dst) = [blockRowBytes]byte(blocks[from:])
	}
	if len(dst) > 0 {
		copy(dst, blocks[from:])
	}
}

// resized returns a buffer of that size, in the same memory if there is room.
func resized(buffer []byte, size uint64) []byte { return slices.Grow(buffer[:0], int(size))[:size] }
