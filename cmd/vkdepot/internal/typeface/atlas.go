// Package typeface sets the command's labels in the Go fonts, which cover
// Latin, Greek and Cyrillic. It needs no GPU: it gives one atlas of coverage, and
// the place of each glyph in it.
package typeface

import (
	"image"
	"math"
	"sync"
	"unicode"

	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/vector"
)

// Oversample is how many texels of the atlas make one pixel across. Small text
// is spaced evenly only if a glyph can start within a pixel.
const Oversample = 3

// Style is a font at a size.
type Style uint8

// The styles. Figure and Title have ASCII alone.
const (
	Small Style = iota
	Body
	Figure
	Title
)

var styles = [...]struct {
	ttf    []byte
	pixels float32
	last   rune
}{
	Small:  {goregular.TTF, 11.5, unicode.MaxRune},
	Body:   {goregular.TTF, 13, unicode.MaxRune},
	Figure: {gomedium.TTF, 22, unicode.MaxASCII},
	Title:  {gomedium.TTF, 36, unicode.MaxASCII},
}

// glyph is measured in texels of the atlas.
type glyph struct {
	bounds  image.Rectangle // from the pen, on the baseline
	at      image.Point     // of bounds.Min in the atlas
	advance float32
}

type atlas struct {
	image  *image.Alpha
	glyphs [len(styles)]map[rune]glyph

	pen   image.Point // where the next glyph goes
	shelf int         // the height of the pen's row
}

// Atlas returns the coverage of every glyph. The caller must not change it.
func Atlas() *image.Alpha { return shared().image }

var shared = sync.OnceValue(func() *atlas {
	a := &atlas{image: image.NewAlpha(image.Rect(0, 0, 2048, 0))}
	var raster vector.Rasterizer
	for i, s := range styles {
		f := parseFont(s.ttf)
		scale := s.pixels / float32(f.unitsPerEm())
		a.glyphs[i] = map[rune]glyph{}
		for r, index := range f.glyphs() {
			if r <= s.last && unicode.IsGraphic(r) {
				g := a.add(&raster, f.contours(index), scale)
				g.advance = float32(f.advance(index)) * scale * Oversample
				a.glyphs[i][r] = g
			}
		}
	}
	return a
})

func (a *atlas) add(raster *vector.Rasterizer, contours [][]point, scale float32) (g glyph) {
	for _, contour := range contours {
		for i := range contour {
			p := &contour[i]
			p.x, p.y = p.x*scale*Oversample, -p.y*scale
			x, y := int(math.Floor(float64(p.x))), int(math.Floor(float64(p.y)))
			g.bounds = g.bounds.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	if g.bounds.Empty() {
		return g
	}
	size := g.bounds.Size()
	raster.Reset(size.X, size.Y)
	for _, contour := range contours {
		trace(raster, contour, g.bounds.Min)
	}
	mask := image.NewAlpha(image.Rectangle{Max: size})
	raster.Draw(mask, mask.Rect, image.Opaque, image.Point{})
	g.at = a.place(size)
	for y := range size.Y {
		copy(a.image.Pix[a.image.PixOffset(g.at.X, g.at.Y+y):], mask.Pix[y*size.X:][:size.X])
	}
	return g
}

// place finds room for a glyph, with a pixel's width clear on both sides.
func (a *atlas) place(size image.Point) image.Point {
	if a.pen.X+size.X+2*Oversample > a.image.Stride {
		a.pen, a.shelf = image.Pt(0, a.pen.Y+a.shelf), 0
	}
	at := a.pen.Add(image.Pt(Oversample, 0))
	a.pen.X, a.shelf = at.X+size.X, max(a.shelf, size.Y)
	if more := at.Y + size.Y - a.image.Rect.Max.Y; more > 0 {
		a.image.Pix = append(a.image.Pix, make([]byte, more*a.image.Stride)...)
		a.image.Rect.Max.Y += more
	}
	return at
}

// trace draws a contour. Between two control points the curve passes halfway.
func trace(raster *vector.Rasterizer, contour []point, origin image.Point) {
	ox, oy := float32(origin.X), float32(origin.Y)
	leave := func(i int) (x, y float32) { // where the path is once it has passed point i
		p, next := contour[i], contour[(i+1)%len(contour)]
		switch {
		case p.onCurve:
			return p.x - ox, p.y - oy
		case next.onCurve:
			return next.x - ox, next.y - oy
		}
		return (p.x+next.x)/2 - ox, (p.y+next.y)/2 - oy
	}
	raster.MoveTo(leave(len(contour) - 1))
	for i, p := range contour {
		if x, y := leave(i); p.onCurve {
			raster.LineTo(x, y)
		} else {
			raster.QuadTo(p.x-ox, p.y-oy, x, y)
		}
	}
}
