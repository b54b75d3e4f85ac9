package art

import (
	"math"
	"math/rand/v2"
)

// ridges is mountains that fade towards a low sun.
func ridges(random *rand.Rand, p palette) painter {
	n, sunX, sunY := noise(random.Uint32()), between(random, 0.25, 0.75), between(random, 0.26, 0.36)
	const layers, steps = 5, 2 * Size
	var crests [layers][steps + 2]float64
	for layer := range crests {
		for i := range crests[layer] {
			x, far := float64(i)/steps, float64(layer)
			peaks := math.Abs(2*fract(x*(1.1+0.25*far)+n.cell(far, 0)) - 1)
			crests[layer][i] = 0.98 - 0.115*far - 0.12*peaks - 0.1*n.rough(6*x, 9*far)
		}
	}
	return func(x, y float64) color {
		i, t := int(x*steps), fract(x*steps)
		for layer := range crests {
			if crest := &crests[layer]; y > crest[i]*(1-t)+crest[i+1]*t {
				return p.at(0.125 * float64(layer))
			}
		}
		if length(x-sunX, y-sunY) < 0.15 {
			return p[4]
		}
		return p.at(0.48 + 0.85*y)
	}
}

// planet is a banded, ringed world among stars.
func planet(random *rand.Rand, p palette) painter {
	n := noise(random.Uint32())
	sin, cos := math.Sincos(between(random, -0.6, 0.6))
	const radius = 0.26
	return func(x, y float64) color {
		x, y = x-0.5, y-0.5
		u, v := x*cos+y*sin, y*cos-x*sin
		onPlanet := length(u, v) < radius
		if ring := length(u, v*3.6); ring > 0.33 && ring < 0.47 && math.Abs(ring-0.42) > 0.008 && (v > 0 || !onPlanet) {
			return p.at(1.5 - 0.1*math.Floor(ring*17))
		}
		if onPlanet {
			latitude := v - 0.25*math.Sqrt(radius*radius-u*u-v*v)
			c := p.at(0.4 + 0.5*n.cell(latitude*22, 0))
			if length(x+0.07, y+0.06) > radius*1.02 {
				return c.mix(p[0], 0.45)
			}
			return c
		}
		sx, sy := x*11, y*11
		if length(fract(sx)-0.2-0.6*n.cell(sx, sy), fract(sy)-0.2-0.6*(n+1).cell(sx, sy)) < 0.16*(n+2).cell(sx, sy)-0.06 {
			return p[4]
		}
		return p.at(0.2 - 0.05*math.Floor(length(x, y)*8-1))
	}
}

// contours is a relief map.
func contours(random *rand.Rand, p palette) painter {
	n := noise(random.Uint32())
	const bands = 9
	return func(x, y float64) color {
		height := (n.rough(2.8*x, 2.8*y) - 0.15) / 0.7
		return p.at(math.Floor(height*bands) / (bands - 1))
	}
}

// marble is stripes that a current has stirred.
func marble(random *rand.Rand, p palette) painter {
	sin, cos := math.Sincos(between(random, 0, math.Pi))
	var eddies [2]struct{ x, y, turn float64 }
	for i := range eddies {
		eddies[i].x, eddies[i].y = between(random, 0.2, 0.4)+0.4*float64(i), between(random, 0.2, 0.8)
		eddies[i].turn = between(random, 2.2, 3.4) * float64(2*i-1)
	}
	return func(x, y float64) color {
		for _, e := range eddies {
			dx, dy := x-e.x, y-e.y
			if near := 1 - length(dx, dy)/0.6; near > 0 {
				s, c := math.Sincos(e.turn * near * near)
				x, y = e.x+dx*c-dy*s, e.y+dx*s+dy*c
			}
		}
		stripe := int(fract((x*cos+y*sin)*1.7) * 8)
		return p[min(stripe, 8-stripe)]
	}
}

// julia is the Julia set of a point just outside the Mandelbrot set's cardioid.
func julia(random *rand.Rand, p palette) painter {
	angle := []float64{0.9, 1.45, 1.75, 2.35, 2.75}[random.IntN(5)]
	cx, cy := 1.07*math.Cos(angle)/2-1.07*1.07*math.Cos(2*angle)/4, 1.07*math.Sin(angle)/2-1.07*1.07*math.Sin(2*angle)/4
	const limit = 36
	return func(x, y float64) color {
		x, y = (x-0.5)*2.3, (y-0.5)*2.3
		i := 0
		for ; i < limit && x*x+y*y < 9; i++ {
			x, y = x*x-y*y+cx, 2*x*y+cy
		}
		return p.at(math.Sqrt(float64(i)/limit)*1.3 - 0.3)
	}
}

// bloom is whorls of petals.
func bloom(random *rand.Rand, p palette) painter {
	petals := float64(8 + 2*random.IntN(4))
	return func(x, y float64) color {
		r, turn := length(x-0.5, y-0.5), math.Atan2(y-0.5, x-0.5)/(2*math.Pi)*petals
		if r < 0.05 {
			return p[1]
		}
		for whorl, reach := 0.0, 0.15; whorl < 7; whorl, reach = whorl+1, reach*1.33 {
			across := 2*fract(turn+whorl/2) - 1
			if r < reach*(1-0.22*across*across-0.12*math.Abs(across)) {
				return p.at(1 - whorl/6.5 - math.Copysign(0.025, across))
			}
		}
		return p[0]
	}
}
