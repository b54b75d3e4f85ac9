package typeface

import (
	"image"
	"slices"
	"strings"
	"testing"
)

func extent(s Style, line string) (all image.Rectangle) {
	for area := range s.Glyphs(line, image.Point{}) {
		all = all.Union(area)
	}
	return all
}

func TestWrap(t *testing.T) {
	for _, c := range []struct {
		text string
		want []string
	}{
		{"", nil},
		{"Größe Ж λ.png", []string{"Größe Ж λ.png"}},
		{"日\n\xff", []string{`[65E5][A]\xff`}},
		{"hull_plating_normal_01.dds", []string{"hull_plating_normal_", "01.dds"}},
	} {
		if got := Body.Wrap(c.text, 128, 2); !slices.Equal(got, c.want) {
			t.Errorf("Wrap(%q) = %q, want %q", c.text, got, c.want)
		}
	}

	lines := Body.Wrap("first"+strings.Repeat("W日", 50)+"last.png", 128, 2)
	if len(lines) != 2 || !strings.HasPrefix(lines[0], "first") || !strings.HasPrefix(lines[1], "…") || !strings.HasSuffix(lines[1], "last.png") {
		t.Errorf("a long name loses an end: %q", lines)
	}
	for _, line := range lines {
		if width := extent(Body, line).Max.X; width > 128+1 || width < 80 {
			t.Errorf("%q is %d pixels wide", line, width)
		}
	}
}

func TestEveryLetterHasInk(t *testing.T) {
	a := shared()
	for _, r := range "AgéñŐßЖяΩλ×…" {
		g, sum := a.glyphs[Body][r], 0
		for y := range g.bounds.Dy() {
			for x := range g.bounds.Dx() {
				sum += int(a.image.AlphaAt(g.at.X+x, g.at.Y+y).A)
			}
		}
		// A letter is strokes: neither blank nor a filled box.
		if box := 255 * g.bounds.Dx() * g.bounds.Dy(); sum < box/10+1 || sum > box*2/3 {
			t.Errorf("%c covers %d of %d", r, sum, box)
		}
	}
	if capital := extent(Title, "H"); capital.Min.Y > -24 || capital.Min.Y < -28 || capital.Max.Y > 1 {
		t.Errorf("a capital of 36 pixels stands in %v", capital)
	}
}
