package art

import "math"

// noise is a seed for random values that depend on a place.
type noise uint32

// cell returns a value from 0 to 1 for the cell of the integer grid around a point.
func (n noise) cell(x, y float64) float64 {
	h := uint32(n) + uint32(int32(math.Floor(x)))*0x9e3779b1 + uint32(int32(math.Floor(y)))*0x7feb352d
	h = (h ^ h>>15) * 0x846ca68b
	h = (h ^ h>>13) * 0x9e3779b1
	return float64(h>>8) / (1 << 24)
}

// smooth blends the values of the nearest four cells.
func (n noise) smooth(x, y float64) float64 {
	ease := func(t float64) float64 { return t * t * t * (10 + t*(6*t-15)) }
	u, v := ease(fract(x)), ease(fract(y))
	top := n.cell(x, y)*(1-u) + n.cell(x+1, y)*u
	bottom := n.cell(x, y+1)*(1-u) + n.cell(x+1, y+1)*u
	return top*(1-v) + bottom*v
}

// rough adds a finer layer, turned so that the grid does not show.
func (n noise) rough(x, y float64) float64 {
	return 0.7*n.smooth(0.8*x+0.6*y, 0.8*y-0.6*x) + 0.3*(n+1).smooth(1.9*x-0.9*y, 1.9*y+0.9*x)
}
