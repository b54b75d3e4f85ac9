package typeface

import (
	"encoding/binary"
	"iter"
)

// font reads the outlines of the Go fonts, and trusts its data. Package sfnt
// does the same for any font, but would make golang.org/x/text a dependency of
// everyone who uses the library.
type font map[string][]byte // TrueType tables by tag

func u16(b []byte, at int) int { return int(binary.BigEndian.Uint16(b[at:])) }
func i16(b []byte, at int) int { return int(int16(u16(b, at))) }
func u32(b []byte, at int) int { return int(binary.BigEndian.Uint32(b[at:])) }

func parseFont(ttf []byte) font {
	f := font{}
	for i := range u16(ttf, 4) {
		entry := ttf[12+16*i:]
		f[string(entry[:4])] = ttf[u32(entry, 8):][:u32(entry, 12)]
	}
	return f
}

func (f font) unitsPerEm() int { return u16(f["head"], 18) }

func (f font) advance(glyph int) int { return u16(f["hmtx"], 4*min(glyph, u16(f["hhea"], 34)-1)) }

// glyphs yields each character that the font has, in order, with its glyph.
func (f font) glyphs() iter.Seq2[rune, int] {
	cmap := f["cmap"]
	table := cmap[u32(cmap, 8):] // the first is Unicode, as segments of 16-bit codes
	size := u16(table, 6)
	return func(yield func(rune, int) bool) {
		for at := 0; at < size; at += 2 {
			last, first, delta := u16(table, 14+at), u16(table, 16+size+at), u16(table, 16+2*size+at)
			link := 16 + 3*size + at
			for code := first; code <= last; code++ {
				glyph := code
				if offset := u16(table, link); offset != 0 {
					glyph = u16(table, link+offset+2*(code-first))
				}
				if glyph = (glyph + delta) & 0xffff; glyph != 0 && !yield(rune(code), glyph) {
					return
				}
			}
		}
	}
}

// point is a point of a contour, or the control point of a quadratic curve.
type point struct {
	x, y    float32
	onCurve bool
}

// contours returns a glyph's closed paths, in font units with y up.
func (f font) contours(glyph int) [][]point {
	locate := func(glyph int) int {
		if u16(f["head"], 50) == 0 {
			return 2 * u16(f["loca"], 2*glyph)
		}
		return u32(f["loca"], 4*glyph)
	}
	data := f["glyf"][locate(glyph):locate(glyph+1)]
	if len(data) == 0 || i16(data, 0) <= 0 {
		return nil
	}
	count := i16(data, 0)
	points := make([]point, u16(data, 8+2*count)+1)
	rest := data[12+2*count+u16(data, 10+2*count):] // past the hinting program
	next := func() byte {
		b := rest[0]
		rest = rest[1:]
		return b
	}

	const onCurve, shortX, repeats, sameX = 1, 2, 8, 16 // y has the bit above each of x's
	var flags []byte
	for len(flags) < len(points) {
		flag := next()
		flags = append(flags, flag)
		if flag&repeats != 0 {
			for range next() {
				flags = append(flags, flag)
			}
		}
	}
	step := func(flag byte) float32 {
		switch flag & (shortX | sameX) {
		case shortX:
			return -float32(next())
		case shortX | sameX:
			return float32(next())
		case sameX:
			return 0
		}
		return float32(int16(next())<<8 | int16(next()))
	}
	var x, y float32
	for i, flag := range flags {
		x += step(flag)
		points[i] = point{x: x, onCurve: flag&onCurve != 0}
	}
	for i, flag := range flags {
		y += step(flag >> 1)
		points[i].y = y
	}

	contours := make([][]point, count)
	for i, start := 0, 0; i < count; i++ {
		end := u16(data, 10+2*i) + 1
		contours[i], start = points[start:end], end
	}
	return contours
}
