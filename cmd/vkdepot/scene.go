package main

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/typeface"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
)

// scene is the demo's world, with its textures registered.
type scene struct {
	world
	r         *renderer.Renderer
	streams   bool
	ids       []texture.ID
	wasLoaded []bool
	view      image.Point // the camera
	inView    []int
}

// flightShrink is how much smaller the frames before the last are drawn. Nobody
// sees them, and a software GPU would spend the whole run filling their pixels.
const flightShrink = 4

func newScene(r *renderer.Renderer, textures int, streams bool) (*scene, error) {
	s := &scene{world: newWorld(textures), r: r, streams: streams, ids: make([]texture.ID, textures), wasLoaded: make([]bool, textures)}
	for i := range s.ids {
		var err error
		if s.ids[i], err = r.Textures().Register(s.name(i), texture.GenerateMips(s.piece(i))); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *scene) name(index int) string { return fmt.Sprintf("%s %d", s.piece(index).Name(), index) }

// fly runs the frames, and leaves the last on the canvas.
func (s *scene) fly(ctx context.Context, c *canvas.Canvas, frames int, progress *progress) error {
	for frame := range frames {
		progress.show("frame", frame+1, frames)
		if err := s.move(s.camera(frame, frames)); err != nil {
			return err
		}
		if frame == frames-1 {
			break
		}
		if err := c.Frame(ctx, s.drawInFlight); err != nil {
			return err
		}
	}
	if err := s.settle(ctx, c); err != nil {
		return err
	}
	return s.drawAtRest(ctx, c)
}

// move places the camera, and gives what is nearer to the middle of its view a
// higher priority.
func (s *scene) move(camera image.Point) error {
	m := s.r.Textures()
	for _, i := range s.inView {
		status, err := m.Status(s.ids[i])
		if err != nil {
			return err
		}
		s.wasLoaded[i] = s.wasLoaded[i] || status.State == texture.Resident
	}
	s.view, s.inView = camera, s.visible(camera)
	for _, i := range s.inView {
		if err := m.SetOptions(s.ids[i], texture.Options{Priority: -s.ring(i, camera)}); err != nil {
			return err
		}
	}
	return nil
}

// settle lets the last view sharpen as far as the budget allows.
func (s *scene) settle(ctx context.Context, c *canvas.Canvas) error {
	const mostFrames = 1000
	for frame := 0; s.streams && frame < mostFrames; frame++ {
		if err := c.Frame(ctx, s.drawInFlight); err != nil {
			return err
		}
		if stats := s.r.Textures().Stats(); frame > 1 && stats.Pending+stats.Changing == 0 {
			break
		}
	}
	return nil
}

// drawInFlight draws as a game does: it waits for nothing, and takes the fallback for what is late.
func (s *scene) drawInFlight(b *canvas.Batch) error {
	b.Fill(image.Rectangle{Max: demoSize.Div(flightShrink)}, colorPage)
	for _, i := range s.inView {
		p, err := b.Lookup(s.ids[i])
		if err != nil {
			return err
		}
		tile := s.tile(i, s.view)
		b.Show(p, image.Rectangle{Max: tile.Size().Div(flightShrink)}.Add(tile.Min.Div(flightShrink)), 0)
	}
	return nil
}

// drawAtRest draws the last view whole, which takes one frame if it fits on the GPU.
func (s *scene) drawAtRest(ctx context.Context, c *canvas.Canvas) error {
	var failures error
	picture := canvas.Composition{
		Under: func(b *canvas.Batch) { b.Fill(viewArea, colorPage) },
		Over:  s.drawPanel,
		Draw: func(b *canvas.Batch, n int, p canvas.Picture, failure error) {
			if failure != nil {
				failures = errors.Join(failures, failure)
				return
			}
			i := s.inView[n]
			tile := s.tile(i, s.view)
			s.wasLoaded[i] = true
			b.Show(p, tile, 0)
			b.Corners(tile, 8, colorPage)
			b.Text(image.Pt(tile.Min.X+2, tile.Max.Y+19), typeface.Body, colorFaint, s.name(i))
			if s.streams {
				b.Text(image.Pt(tile.Max.X-44, tile.Max.Y+19), typeface.Body, colorAccent, fmt.Sprintf("%3d px", p.Desc.Width))
			}
		},
	}
	for _, i := range s.inView {
		picture.Textures = append(picture.Textures, s.ids[i])
	}
	err := c.Compose(ctx, picture)
	return errors.Join(err, failures)
}
