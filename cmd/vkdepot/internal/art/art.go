// Package art generates the demo's textures. A design and a seed give the same
// pixels each time, so a texture that was evicted loads again as it was.
package art

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/vkdepot/vkdepot/texture"
)

// Size is the width and height of a piece.
const Size = 160

// bandRows is how many rows one goroutine paints.
const bandRows = Size / 4

// painter gives the colour at a point of the unit square, y down.
type painter func(x, y float64) color

var designs = [...]struct {
	name string
	make func(*rand.Rand, palette) painter
}{
	{"ridges", ridges}, {"truchet", truchet}, {"contours", contours}, {"cubes", cubes},
	{"planet", planet}, {"scales", scales}, {"marble", marble}, {"quarters", quarters},
	{"julia", julia}, {"halftone", halftone}, {"glass", glass}, {"bloom", bloom},
}

// Piece is a texture.Source. Design and Palette wrap around, so any will do.
type Piece struct{ Design, Palette, Seed uint }

// Name returns the name of the piece's design.
func (p Piece) Name() string { return designs[p.Design%uint(len(designs))].name }

// Open paints the piece.
func (p Piece) Open() (texture.Reader, error) {
	random := rand.New(rand.NewPCG(uint64(p.Seed), uint64(p.Design)))
	paint := designs[p.Design%uint(len(designs))].make(random, palettes[p.Palette%uint(len(palettes))])
	bitmap := &texture.Bitmap{Pixels: make([]byte, Size*Size*4), Width: Size, Height: Size, Layout: texture.RGBA32}
	var bands sync.WaitGroup
	for top := 0; top < Size; top += bandRows {
		bands.Go(func() { rasterize(bitmap.Pixels[top*Size*4:], top, paint) })
	}
	bands.Wait()
	return bitmap.Open()
}

// rasterize paints a band. It samples the corners of each pixel, and its inside
// too where they differ enough to suggest an edge.
func rasterize(pixels []byte, top int, paint painter) {
	const edge, samples = 0.06, 8
	var above, below [Size + 1]color
	for y := top - 1; y < top+bandRows; y++ {
		above = below
		for x := range below {
			below[x] = paint(float64(x)/Size, float64(y+1)/Size)
		}
		for x := 0; x < Size && y >= top; x++ {
			c := above[x]
			if max(c.distance(above[x+1]), c.distance(below[x]), c.distance(below[x+1])) > edge {
				for i := range samples { // no two share a row or a column
					u, v := (float64(i)+0.5)/samples, (float64(i*3%samples)+0.5)/samples
					c = c.mix(paint((float64(x)+u)/Size, (float64(y)+v)/Size), 1/float64(i+1))
				}
			}
			pixels = pixels[copy(pixels, []byte{byte(c.r*255 + 0.5), byte(c.g*255 + 0.5), byte(c.b*255 + 0.5), 255}):]
		}
	}
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

func fract(x float64) float64 { return x - math.Floor(x) }

func length(x, y float64) float64 { return math.Sqrt(x*x + y*y) }
