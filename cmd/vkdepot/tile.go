package main

import (
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/typeface"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

const (
	lineHeight = 15
	// A label has two lines for the name and two for the shape and format.
	labelHeight = 4*lineHeight + 10
)

// drawTile draws a file's picture or its failure into a square, and its label below.
func drawTile(b *canvas.Batch, square image.Rectangle, f *file, p canvas.Picture) {
	pen := image.Pt(square.Min.X, square.Max.Y+2)
	pen = drawLines(b, pen, typeface.Body, colorText, typeface.Body.Wrap(f.label, square.Dx(), 2))
	if f.failure != nil {
		b.Fill(square, colorFailure)
		inner := square.Inset(8)
		lines := typeface.Small.Wrap(f.failure.Error(), inner.Dx(), inner.Dy()/lineHeight)
		drawLines(b, inner.Min.Sub(image.Pt(0, 4)), typeface.Small, colorText, lines)
		return
	}
	drawLines(b, pen, typeface.Small, colorFaint, typeface.Small.Wrap(caption(f), square.Dx(), 2))
	b.Fill(square, colorPanel)
	// Mips that a GPU makes differ from driver to driver, so only the file's own
	// are used. Without any, Show averages the first level.
	p.Desc.Levels = f.stored.Levels
	for _, part := range arrange(square, p.Desc) {
		b.Show(p, part.area, part.layer)
	}
}

// drawLines writes lines below the pen, and returns it on the last of them.
func drawLines(b *canvas.Batch, pen image.Point, style typeface.Style, color canvas.Color, lines []string) image.Point {
	for _, line := range lines {
		pen.Y += lineHeight
		b.Text(pen, style, color, line)
	}
	return pen
}

func caption(f *file) string {
	d := f.stored
	shape := fmt.Sprintf("%d×%d", d.Width, d.Height)
	switch d.Type {
	case vma.Image3D:
		shape += fmt.Sprintf("×%d", d.Depth)
	case vma.Image2DArray:
		shape += ", " + plural(d.Layers, "layer")
	case vma.ImageCube, vma.ImageCubeArray:
		shape += ", " + plural(d.Layers/6, "cube")
	}
	return shape + ", " + strings.TrimSuffix(f.format().Name, "_BLOCK")
}

// part is where a layer, a face or a slice goes.
type part struct {
	area  image.Rectangle
	layer int
}

// cross has the places of +X, -X, +Y, -Y, +Z and -Z in an unfolded cube.
var cross = [6]image.Point{{2, 1}, {0, 1}, {1, 0}, {1, 2}, {1, 1}, {3, 1}}

// arrange lays a texture out in a square, in its own proportions. Of many
// layers, slices or cubes it takes some at even steps, from the first to the last.
func arrange(square image.Rectangle, desc texture.Desc) (parts []part) {
	const gap = 2
	total, most, shape := desc.Layers*desc.Depth, 16, image.Pt(desc.Width, desc.Height)
	if faces(desc) == 6 {
		total, most, shape = desc.Layers/6, 4, image.Pt(4, 3)
	}
	shown := min(total, most)

	var grid, item image.Point
	best := 0.0
	for columns := 1; columns <= shown; columns++ {
		rows := (shown + columns - 1) / columns
		room := image.Pt((square.Dx()+gap)/columns-gap, (square.Dy()+gap)/rows-gap)
		if scale := min(float64(room.X)/float64(shape.X), float64(room.Y)/float64(shape.Y)); scale >= best {
			side := func(n int) int { return max(int(math.Round(float64(n)*scale)), 1) }
			best, grid, item = scale, image.Pt(columns, rows), image.Pt(side(shape.X), side(shape.Y))
		}
	}
	pitch := item.Add(image.Pt(gap, gap))
	corner := square.Min.Add(square.Size().Sub(image.Pt(grid.X*pitch.X-gap, grid.Y*pitch.Y-gap)).Div(2))

	for i := range shown {
		at, index := corner.Add(image.Pt(i%grid.X*pitch.X, i/grid.X*pitch.Y)), i*(total-1)/max(shown-1, 1)
		if faces(desc) == 1 {
			parts = append(parts, part{image.Rectangle{Max: item}.Add(at), index})
			continue
		}
		side := item.X / 4
		for face, place := range cross {
			parts = append(parts, part{image.Rect(0, 0, side, side).Add(at).Add(place.Mul(side)), 6*index + face})
		}
	}
	return parts
}
