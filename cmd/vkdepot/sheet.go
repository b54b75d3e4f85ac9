package main

import (
	"context"
	"image"
	"math"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/pngrows"
	"github.com/vkdepot/vkdepot/renderer"
)

const (
	sheetGap = 16
	// Past manyFiles, tiles are small.
	largeTile, smallTile, manyFiles = 192, 128, 400
	// A sheet is drawn a page at a time, and a page is an image that any device can make.
	maxPageWidth, maxPageHeight = 4096, 2048
)

// sheet is a grid of files. Its layout depends on their number alone.
type sheet struct {
	files             []*file
	side              int         // of a tile
	pitch, size       image.Point // of the grid's cells, and of the whole
	columns, pageRows int
}

func newSheet(files []*file) *sheet {
	s, n := &sheet{files: files, side: largeTile}, len(files)
	if n > manyFiles {
		s.side = smallTile
	}
	s.pitch = image.Pt(s.side+sheetGap, s.side+labelHeight+sheetGap)
	s.columns = min(n, int(math.Ceil(math.Sqrt(1.6*float64(n)))), (maxPageWidth-sheetGap)/s.pitch.X)
	rows := (n + s.columns - 1) / s.columns
	s.columns = (n + rows - 1) / rows // which fills the last row as far as can be
	s.pageRows = min(rows, maxPageHeight/s.pitch.Y)
	s.size = image.Pt(s.columns*s.pitch.X+sheetGap, rows*s.pitch.Y)
	return s
}

func (s *sheet) pageSize() image.Point { return image.Pt(s.size.X, s.pageRows*s.pitch.Y) }

// tile returns the square of a file's picture.
func (s *sheet) tile(index int) image.Rectangle {
	return image.Rect(0, 0, s.side, s.side).Add(image.Pt(sheetGap+index%s.columns*s.pitch.X, sheetGap+index/s.columns*s.pitch.Y))
}

// draw draws and writes each page, and notes in the files those that fail.
func (s *sheet) draw(ctx context.Context, r *renderer.Renderer, c *canvas.Canvas, png *pngrows.Writer, progress *progress) error {
	done := 0
	for first, perPage := 0, s.columns*s.pageRows; first < len(s.files); first += perPage {
		c.Origin.Y = first / s.columns * s.pitch.Y
		page := canvas.Composition{Under: func(b *canvas.Batch) { b.Fill(c.Bounds(), colorPage) }}
		for _, f := range s.files[first:min(first+perPage, len(s.files))] {
			// An unreadable file has the zero ID, which is drawn at once.
			page.Textures = append(page.Textures, 0)
			if f.failure == nil {
				id, err := r.Textures().Register(f.path, f.source(r))
				if err != nil {
					return err
				}
				page.Textures[len(page.Textures)-1] = id
			}
		}
		page.Draw = func(b *canvas.Batch, i int, p canvas.Picture, failure error) {
			f := s.files[first+i]
			if failure != nil {
				f.fail(failure)
			}
			drawTile(b, s.tile(first+i), f, p)
			done++
		}
		page.Tick = func() { progress.show("drawn", done, len(s.files)) }
		if err := c.Compose(ctx, page); err != nil {
			return err
		}
		if err := writeBand(ctx, c, png, s.size.Y); err != nil {
			return err
		}
	}
	return nil
}

// writeBand appends the canvas to a PNG, as far as that picture's height goes.
func writeBand(ctx context.Context, c *canvas.Canvas, png *pngrows.Writer, height int) error {
	pixels, err := c.Read(ctx, min(c.Bounds().Dy(), height-c.Origin.Y))
	if err != nil {
		return err
	}
	return png.Rows(pixels)
}
