package art

import (
	"math"
	"math/rand/v2"
)

// truchet joins striped quarter circles into winding paths.
func truchet(random *rand.Rand, p palette) painter {
	n, cells := noise(random.Uint32()), float64(3+random.IntN(2))
	return func(x, y float64) color {
		x, y = x*cells, y*cells
		u, v := fract(x), fract(y)
		if n.cell(x, y) < 0.5 {
			u = 1 - u
		}
		off := min(math.Abs(length(u, v)-0.5), math.Abs(length(1-u, 1-v)-0.5))
		return p[max(4-int(off/0.052), 0)]
	}
}

// cubes stacks blocks in isometric view.
func cubes(random *rand.Rand, p palette) painter {
	n, cells := noise(random.Uint32()), between(random, 2.6, 4)
	rise := math.Sqrt(3)
	return func(x, y float64) color {
		x, y = x*cells, y*cells
		// Hexagons are centred on two staggered grids. The nearer centre wins.
		cx, cy := math.Round(x), math.Round(y/rise)*rise
		if ox, oy := math.Floor(x)+0.5, (math.Floor(y/rise)+0.5)*rise; length(x-ox, y-oy) < length(x-cx, y-cy) {
			cx, cy = ox, oy
		}
		u, v := x-cx, y-cy
		hollow := n.cell(2*cx+0.5, 2*cy) < 0.5 && max(math.Abs(u), (math.Abs(u)+rise*math.Abs(v))/2) < 0.27
		if hollow {
			u, v = -u, -v
		}
		shade := 0.12
		if -v*rise > math.Abs(u) {
			shade = 0.9
		} else if u > 0 {
			shade = 0.5
		}
		return p.at(shade + 0.14 - 0.26*cy/cells)
	}
}

// scales overlaps rows of ringed discs, like waves on a kimono.
func scales(random *rand.Rand, p palette) painter {
	n, cells := noise(random.Uint32()), between(random, 2.4, 3.4)
	const radius, pitch = 0.56, 0.3
	return func(x, y float64) color {
		x, y = x*cells, y*cells
		for row := math.Floor((y + radius) / pitch); ; row-- { // the front row first
			shift := fract(row / 2)
			column := math.Round(x - shift)
			if d := length(x-shift-column, y-row*pitch) / radius; d < 1 {
				if fract(d*4) > 0.72 {
					return p[4]
				}
				return p.at(0.8*n.cell(column, row) + 0.04*math.Floor(d*4) - 0.05)
			}
		}
	}
}

// quarters fills a grid with discs, leaves and wedges.
func quarters(random *rand.Rand, p palette) painter {
	n, cells := noise(random.Uint32()), float64(3+random.IntN(2))
	return func(x, y float64) color {
		x, y = x*cells, y*cells
		pick := int(n.cell(x, y) * (1 << 20))
		u, v := fract(x), fract(y)
		if pick&1 != 0 {
			u = 1 - u
		}
		if pick&2 != 0 {
			v = 1 - v
		}
		inside := false
		switch pick >> 2 % 5 {
		case 0, 1:
			inside = length(u, v) < 1
		case 2:
			inside = length(u, v) < 1 && length(1-u, 1-v) < 1
		case 3:
			inside = length(u-0.5, v-0.5) < 0.36
		default:
			inside = length(u, v) < 1 && length(u, v) > 0.5
		}
		ground := (int(x) + 2*int(y)) % 5
		if inside {
			return p[(ground+2+pick>>8&1)%5]
		}
		return p[ground]
	}
}

// halftone prints a ripple as dots.
func halftone(random *rand.Rand, p palette) painter {
	cx, cy, phase := between(random, 0.2, 0.8), between(random, 0.2, 0.8), between(random, 0, 6)
	const cells = 9
	return func(x, y float64) color {
		u, v := (x+y)*cells, (x-y)*cells
		a, b := math.Round(u), math.Round(v)
		level := 0.5 + 0.5*math.Sin(phase+11*length((a+b)/2/cells-cx, (a-b)/2/cells-cy))
		if length(u-a, v-b) < 0.14+0.35*level {
			return p.at(0.3 + 0.65*level)
		}
		return p[0]
	}
}

// glass leads coloured panes around scattered points.
func glass(random *rand.Rand, p palette) painter {
	const cells = 5
	type pane struct {
		x, y  float64
		color color
	}
	var panes [cells + 3][cells + 3]pane
	lightX, lightY := between(random, 1, cells), between(random, 1, cells)
	for j := range panes {
		for i := range panes[j] {
			x, y := float64(i)+between(random, 0.1, 0.9), float64(j)+between(random, 0.1, 0.9)
			panes[j][i] = pane{x, y, p.at(1 - length(x-lightX, y-lightY)/7 + between(random, -0.15, 0.15))}
		}
	}
	return func(x, y float64) color {
		x, y = x*cells+1, y*cells+1
		var nearest, second *pane
		d1, d2 := math.Inf(1), math.Inf(1)
		for k := range 9 {
			q := &panes[int(y)+k/3-1][int(x)+k%3-1]
			if d := (x-q.x)*(x-q.x) + (y-q.y)*(y-q.y); d < d1 {
				nearest, second, d1, d2 = q, nearest, d, d1
			} else if d < d2 {
				second, d2 = q, d
			}
		}
		if (d2-d1)/(2*length(nearest.x-second.x, nearest.y-second.y)) < 0.04 {
			return p[0]
		}
		return nearest.color
	}
}
