// Package upload lays out an image's data in staging memory, and cuts it into
// boxes where it does not fit at once. It knows nothing of the GPU.
package upload

import "github.com/vkdepot/vkdepot/internal/format"

// LCM returns the least common multiple of two positive numbers, and reports
// false on overflow.
func LCM(a, b uint64) (uint64, bool) {
	gcd, rest := a, b
	for rest != 0 {
		gcd, rest = rest, gcd%rest
	}
	return format.Product(a/gcd, b)
}

// Alignment returns what the buffer offset of a copy must be a multiple of:
// Vulkan demands the block size and 4, and the device prefers hint.
func Alignment(blockBytes int, hint uint64) uint64 {
	alignment, _ := LCM(uint64(blockBytes), max(hint, 4)) // hint is a small power of two
	return alignment
}

// Padding returns the distance from offset to the next multiple of alignment.
func Padding(offset, alignment uint64) uint64 { return (alignment - offset%alignment) % alignment }

// Shape is an image whose size is known not to overflow.
type Shape struct {
	Format                               *format.Info
	Width, Height, Depth, Levels, Layers int
	// Grain is the rows of blocks, and the slices, that a piece must be a multiple
	// of, except at the far edge. With zero rows a piece can be part of a row.
	Grain struct{ Rows, Slices int }
}

// Unit returns the bytes of the smallest piece of a level.
func (s *Shape) Unit(level int) uint64 {
	width, height, depth := s.extent(level)
	columns, rows := s.Format.Blocks(width, height)
	switch row := uint64(columns * s.Format.BlockBytes); {
	case s.Grain.Rows == 0:
		return uint64(s.Format.BlockBytes)
	case s.Grain.Slices > 1 && depth > 1:
		return row * uint64(rows) * uint64(min(s.Grain.Slices, depth))
	default:
		return row * uint64(min(s.Grain.Rows, rows))
	}
}

func (s *Shape) extent(level int) (width, height, depth int) {
	return format.LevelSide(s.Width, level), format.LevelSide(s.Height, level), format.LevelSide(s.Depth, level)
}

// LayerSize returns the bytes in one layer of a level.
func (s *Shape) LayerSize(level int) uint64 {
	size, _ := s.Format.Size(s.extent(level))
	return size
}

// Size returns the bytes in all levels and layers.
func (s *Shape) Size() (size uint64) {
	for level := range s.Levels {
		size += s.LayerSize(level) * uint64(s.Layers)
	}
	return size
}

// Cursor is a place in an image's data, which runs level by level, and within
// a level layer by layer. The zero Cursor is the start.
type Cursor struct {
	Level, Layer int
	Offset       uint64 // within the layer
}

// Done reports whether c is past the last byte.
func (s *Shape) Done(c Cursor) bool { return c.Level == s.Levels }

// Piece is a box of texels whose bytes are contiguous in the image's data.
type Piece struct {
	From                          Cursor
	X, Y, Z, Width, Height, Depth int
	Offset, Size                  uint64 // in staging, from an aligned start
}

// Plan appends the pieces from c onwards that fit in room bytes, and advances
// c past them. It returns the bytes that they span, which is both the amount
// to allocate and the layout to copy from.
func (s *Shape) Plan(pieces []Piece, c *Cursor, room, alignment uint64) (_ []Piece, used uint64) {
	for !s.Done(*c) {
		start := used + Padding(used, alignment)
		free := room - min(start, room)
		if free < s.LayerSize(c.Level)-c.Offset {
			free -= free % s.Unit(c.Level)
		}
		if free == 0 {
			break
		}
		p := s.largestBox(*c, free)
		p.Offset, used = start, start+p.Size
		pieces = append(pieces, p)
		if c.Offset += p.Size; c.Offset == s.LayerSize(c.Level) {
			if c.Offset, c.Layer = 0, c.Layer+1; c.Layer == s.Layers {
				c.Layer, c.Level = 0, c.Level+1
			}
		}
	}
	return pieces, used
}

// largestBox returns whole slices if one fits, else whole rows, else part of a row.
func (s *Shape) largestBox(c Cursor, room uint64) Piece {
	f := s.Format
	width, height, depth := s.extent(c.Level)
	columns, rows := f.Blocks(width, height)
	at, fit := int(c.Offset/uint64(f.BlockBytes)), int(min(room, s.LayerSize(c.Level))/uint64(f.BlockBytes))
	x, y, z := at%columns, at/columns%rows, at/(columns*rows)

	across, down, deep := min(fit, columns-x), 1, 1
	if across == columns {
		if down = min(fit/columns, rows-y); down == rows {
			deep = min(fit/(columns*rows), depth-z)
		}
	}
	x, y = x*f.BlockWidth, y*f.BlockHeight
	return Piece{
		From: c, X: x, Y: y, Z: z,
		Width: min(across*f.BlockWidth, width-x), Height: min(down*f.BlockHeight, height-y), Depth: deep,
		Size: uint64(across * down * deep * f.BlockBytes),
	}
}
