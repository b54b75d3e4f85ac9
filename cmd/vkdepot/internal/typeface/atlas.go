// Package typeface sets the command's labels in the Go fonts, which cover
// Latin, Greek and Cyrillic. It needs no GPU: it gives one atlas of coverage, and
// the place of each glyph in it.
package typeface

import (
	"image"
	"sync"
	"unicode"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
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
	Small:  {goregular.TTF, 11.5, 0xffff},
	Body:   {goregular.TTF, 13, 0xffff},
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
	var buffer sfnt.Buffer
	for i, s := range styles {
		f := must(sfnt.Parse(s.ttf))
		wide := fixed.Int26_6(s.pixels * Oversample * 64)
		a.glyphs[i] = map[rune]glyph{}
		for r := range s.last + 1 {
			if index := must(f.GlyphIndex(&buffer, r)); index != 0 && unicode.IsGraphic(r) {
				g := a.add(&raster, must(f.LoadGlyph(&buffer, index, wide, nil)))
				g.advance = float32(must(f.GlyphAdvance(&buffer, index, wide, font.HintingNone))) / 64
				a.glyphs[i][r] = g
			}
		}
	}
	return a
})

// must is for reading the fonts, which are part of the program.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// add draws an outline that is Oversample times too large, and shrinks only its height.
func (a *atlas) add(raster *vector.Rasterizer, outline sfnt.Segments) (g glyph) {
	if len(outline) == 0 {
		return g
	}
	b := outline.Bounds()
	g.bounds = image.Rect(b.Min.X.Floor(), (b.Min.Y / Oversample).Floor(), b.Max.X.Ceil(), (b.Max.Y / Oversample).Ceil())
	at := func(p fixed.Point26_6) (x, y float32) {
		return float32(p.X)/64 - float32(g.bounds.Min.X), float32(p.Y/Oversample)/64 - float32(g.bounds.Min.Y)
	}
	size := g.bounds.Size()
	raster.Reset(size.X, size.Y)
	for _, s := range outline {
		switch x, y := at(s.Args[0]); s.Op {
		case sfnt.SegmentOpMoveTo:
			raster.MoveTo(x, y)
		case sfnt.SegmentOpLineTo:
			raster.LineTo(x, y)
		default: // TrueType's curves are all quadratic
			endX, endY := at(s.Args[1])
			raster.QuadTo(x, y, endX, endY)
		}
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
