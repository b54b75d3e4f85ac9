//go:build examples

package check

import (
	"image"
	"math"
	"testing"
)

// onCube is where a point of the cube shows before it has turned.
func onCube(size image.Point, x, y, z float64) image.Point {
	sin, cos := math.Sincos(0.45)
	y, z = cos*y-sin*z, sin*y+cos*z
	scale := 3 / (6 - z) * float64(size.Y) / 2
	return image.Pt(size.X/2+int(scale*x), size.Y/2-int(scale*y))
}

func TestWindowShowsTheCubeAtEachSize(t *testing.T) {
	a := start(t, built+"/window", "-validate", "-speed", "0")
	for i, size := range []image.Point{{640, 480}, {900, 700}, {300, 340}} {
		if i > 0 {
			for step := range 8 { // as in a drag of the window's edge
				a.resize(image.Pt(1+97*step, 1+71*step))
			}
			a.resize(size)
		}
		a.shows(append(fills(size, background),
			probe{"the front's top left", onCube(size, -0.5, 0.5, 1), rgb{220, 60, 50}},
			probe{"its top right", onCube(size, 0.5, 0.5, 1), rgb{60, 170, 80}},
			probe{"its bottom left", onCube(size, -0.5, -0.5, 1), rgb{50, 100, 220}},
			probe{"its bottom right", onCube(size, 0.5, -0.5, 1), rgb{240, 200, 50}},
			probe{"its middle", onCube(size, 0, 0, 1), rgb{255, 255, 255}},
			probe{"the top", onCube(size, 0.5, 1, 0.5), rgb{60, 170, 80}},
		)...)
	}
	a.quitSilently()
}
