package typeface

import (
	"fmt"
	"image"
	"iter"
	"strings"
	"unicode/utf8"
)

// units splits text into what must stay together: a character, or the escape
// that stands for one that the style lacks. Different names stay different.
func (s Style) units(text string) (units []string) {
	glyphs := shared().glyphs[s]
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		unit := text[:size]
		if _, ok := glyphs[r]; r == utf8.RuneError && size == 1 {
			unit = fmt.Sprintf(`\x%02x`, text[0])
		} else if !ok {
			unit = fmt.Sprintf("[%X]", r)
		}
		units, text = append(units, unit), text[size:]
	}
	return units
}

// fitting returns how many units fit in a width, counted from one end.
func (s Style) fitting(units []string, width int, fromEnd bool) int {
	glyphs, room := shared().glyphs[s], float32(width*Oversample)
	for n := range units {
		unit := units[n]
		if fromEnd {
			unit = units[len(units)-1-n]
		}
		for _, r := range unit {
			room -= glyphs[r].advance
		}
		if room < 0 {
			return n
		}
	}
	return len(units)
}

// Wrap breaks text into at most limit lines of a width in pixels, after a space
// or punctuation where it can. What does not fit is cut from the start of the
// last line, since file names differ most at their ends.
func (s Style) Wrap(text string, width, limit int) (lines []string) {
	const ellipsis = "…"
	for units := s.units(text); len(units) > 0; {
		n := s.fitting(units, width, false)
		if n < len(units) && len(lines) == limit-1 {
			n = max(s.fitting(append(units, ellipsis), width, true)-1, 0)
			return append(lines, ellipsis+strings.Join(units[len(units)-n:], ""))
		}
		for i := n; n < len(units) && i > n/2; i-- {
			if strings.Contains(" /_-.", units[i-1]) {
				n = i
				break
			}
		}
		n = max(n, 1)
		lines, units = append(lines, strings.Join(units[:n], "")), units[n:]
	}
	return lines
}

// Glyphs yields the pixels that each glyph of a line covers, with the texel of
// the atlas that their corner starts at. pen is the left end of the baseline.
func (s Style) Glyphs(line string, pen image.Point) iter.Seq2[image.Rectangle, image.Point] {
	return func(yield func(image.Rectangle, image.Point) bool) {
		glyphs := shared().glyphs[s]
		x := float32(Oversample + 0.5) // a pixel ahead, so that an overhang stays positive
		for _, r := range strings.Join(s.units(line), "") {
			g := glyphs[r]
			left := max(int(x)+g.bounds.Min.X, 0)
			x += g.advance
			if g.bounds.Empty() {
				continue
			}
			right := (left + g.bounds.Dx() + Oversample - 1) / Oversample
			area := image.Rect(left/Oversample-1, g.bounds.Min.Y, right-1, g.bounds.Max.Y)
			if !yield(area.Add(pen), g.at.Sub(image.Pt(left%Oversample, 0))) {
				return
			}
		}
	}
}
