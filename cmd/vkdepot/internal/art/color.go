package art

import "math"

// color has channels from 0 to 1.
type color struct{ r, g, b float64 }

func (c color) mix(other color, t float64) color {
	return color{c.r + (other.r-c.r)*t, c.g + (other.g-c.g)*t, c.b + (other.b-c.b)*t}
}

func (c color) distance(other color) float64 {
	return math.Abs(c.r-other.r) + math.Abs(c.g-other.g) + math.Abs(c.b-other.b)
}

// palette runs from dark to light.
type palette [5]color

func newPalette(hex ...uint32) (p palette) {
	for i, h := range hex {
		p[i] = color{float64(h>>16) / 255, float64(h>>8&0xff) / 255, float64(h&0xff) / 255}
	}
	return p
}

// at blends along the palette, for t from 0 to 1.
func (p *palette) at(t float64) color {
	if t <= 0 {
		return p[0]
	} else if t >= 1 {
		return p[4]
	}
	i := int(t * 4)
	return p[i].mix(p[i+1], t*4-float64(i))
}

// Their number shares no factor with that of the designs, so all pairs occur.
var palettes = [...]palette{
	newPalette(0x24184a, 0x6a2c7c, 0xd4467a, 0xfb9062, 0xffe3a8),
	newPalette(0x0a2742, 0x10608a, 0x1fa6b8, 0x86e0d0, 0xf3fbe9),
	newPalette(0x35141f, 0x96282d, 0xe65f2b, 0xf9b248, 0xfff1cf),
	newPalette(0x102e33, 0x1a6b5c, 0x4fae6c, 0xc2dd72, 0xfbf8d4),
	newPalette(0x191d52, 0x3e46b4, 0x8380f0, 0xe3a9ee, 0xffecf1),
	newPalette(0x172c44, 0x22808a, 0xea6a4e, 0xf4bc5e, 0xfcf1dc),
	newPalette(0x1b2140, 0x34568f, 0x6fa3cf, 0xf7a58f, 0xfff0de),
}
