package main

import (
	"fmt"
	"image"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/typeface"
	"github.com/vkdepot/vkdepot/texture"
)

const panelMargin, mapSide = 24, 256

// drawPanel draws the run's figures, and a map of the world.
func (s *scene) drawPanel(b *canvas.Batch) {
	b.Fill(panelArea, colorPanel)
	b.Text(image.Pt(panelMargin, 58), typeface.Title, colorText, "vkdepot")
	drawLines(b, image.Pt(panelMargin, 70), typeface.Body, colorFaint, []string{"GPU memory and textures for Vulkan"})

	stats := s.r.Textures().Stats()
	slots := "none"
	if stats.Slots > 0 {
		slots = fmt.Sprint(stats.Slots)
	}
	figures := [][2]string{
		{fmt.Sprint(stats.Textures), "textures"}, {slots, "bindless slots"},
		{fmt.Sprint(s.r.Loop().Stats().Frames + 1), "frames"}, {fmt.Sprint(stats.Resident), "resident now"},
		{fmt.Sprint(stats.Uploads), "uploads"}, {fmt.Sprint(stats.Evictions), "evictions"},
		{size(stats.PeakBytes).String(), "at the peak"}, {size(stats.Budget).String(), "budget"},
	}
	if s.streams {
		figures[1], figures[2] = [2]string{size(stats.WantedBytes).String(), "wanted by this view"}, [2]string{fmt.Sprint(stats.Reduced), "reduced"}
	}
	for i, figure := range figures {
		pen := image.Pt(panelMargin+i%2*(mapSide/2+8), 142+i/2*60)
		b.Text(pen, typeface.Figure, colorText, figure[0])
		b.Text(pen.Add(image.Pt(0, 19)), typeface.Body, colorFaint, figure[1])
	}

	area := image.Rect(0, 0, mapSide, mapSide).Add(image.Pt(panelMargin, 408))
	b.Text(area.Min.Sub(image.Pt(0, 12)), typeface.Body, colorText, "The camera's flight over all the textures")
	s.drawMap(b, area)
	pen := image.Pt(panelMargin, area.Max.Y+26)
	for i, key := range []struct {
		name  string
		color canvas.Color
	}{{"in view", colorText}, {"resident", colorAccent}, {"evicted", colorEvicted}} {
		at := pen.Add(image.Pt(i*90, 0))
		b.Fill(image.Rect(0, -9, 9, 0).Add(at), key.color)
		b.Text(at.Add(image.Pt(15, 0)), typeface.Body, colorFaint, key.name)
	}
}

// drawMap shows where each texture is. In a large world several share a dot,
// which takes the colour of the one that is nearest to being drawn.
func (s *scene) drawMap(b *canvas.Batch, area image.Rectangle) {
	const mostDots = mapSide / 2
	side := max(s.grid.X, s.grid.Y)
	dots := min(side, mostDots)
	colors := []canvas.Color{colorPage, colorEvicted, colorAccent, colorText}
	ranks := make([]int, dots*dots) // indices of colors
	mark := func(index, rank int) {
		at := s.cell(index).Mul(dots).Div(side)
		ranks[at.Y*dots+at.X] = max(ranks[at.Y*dots+at.X], rank)
	}
	for i, id := range s.ids {
		if status, err := s.r.Textures().Status(id); err == nil && status.State == texture.Resident {
			mark(i, 2)
		} else if s.wasLoaded[i] {
			mark(i, 1)
		}
	}
	for _, i := range s.inView {
		mark(i, 3)
	}

	b.Fill(area, colorPage)
	for i, rank := range ranks {
		at := image.Pt(i%dots, i/dots)
		dot := image.Rectangle{at.Mul(mapSide).Div(dots), at.Add(image.Pt(1, 1)).Mul(mapSide).Div(dots)}
		if mapSide/dots >= 4 {
			dot.Max = dot.Max.Sub(image.Pt(1, 1))
		}
		if rank > 0 {
			b.Fill(dot.Add(area.Min), colors[rank])
		}
	}
}
