package main

import (
	"image"
	"math"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/art"
)

// world is the demo's grid of textures, and the camera's way over it.
type world struct {
	textures int
	grid     image.Point // columns and rows
}

// A cell of the world has a tile in its corner, a label below, and a gap.
var cellSize = image.Pt(art.Size+18, art.Size+42)

const (
	// cameraSpeed is in pixels a frame, on average.
	cameraSpeed = 100
	// restFrames is how long the camera stands at the end, for the last view to load.
	restFrames = 4
)

func newWorld(textures int) world {
	columns := int(math.Ceil(math.Sqrt(float64(textures))))
	return world{textures, image.Pt(columns, (textures+columns-1)/columns)}
}

func (w world) cell(index int) image.Point { return image.Pt(index%w.grid.X, index/w.grid.X) }

// piece gives neighbours different designs and palettes.
func (w world) piece(index int) art.Piece {
	at := w.cell(index)
	return art.Piece{Design: uint(at.X + 5*at.Y), Palette: uint(2*at.X + at.Y), Seed: uint(index)}
}

// tile returns a texture's square in the picture.
func (w world) tile(index int, camera image.Point) image.Rectangle {
	at := w.cell(index)
	return image.Rect(0, 0, art.Size, art.Size).Add(image.Pt(at.X*cellSize.X, at.Y*cellSize.Y)).Sub(camera).Add(viewArea.Min)
}

// ring returns how many tiles' breadths a texture is from the middle of the view.
func (w world) ring(index int, camera image.Point) int {
	tile := w.tile(index, camera)
	twice := tile.Min.Add(tile.Max).Sub(viewArea.Min.Add(viewArea.Max))
	return int(math.Hypot(float64(twice.X), float64(twice.Y)) / 2 / float64(cellSize.X))
}

// camera returns the corner of the view in one of a run's frames. It follows a
// Lissajous figure, and comes to rest in line with the grid.
func (w world) camera(frame, frames int) image.Point {
	inset := image.Pt(cellSize.X-art.Size, 24)
	slack := image.Pt(w.grid.X*cellSize.X, w.grid.Y*cellSize.Y).Add(inset).Sub(viewArea.Size())
	reachX, reachY := 0.45*float64(max(slack.X, 0)), 0.45*float64(max(slack.Y, 0))
	last := max(frames-restFrames, 0)
	t := 4.5 + float64(min(frame, last))*min(cameraSpeed*math.Sqrt2/math.Hypot(3*reachX, 2*reachY), 0.05)
	at := slack.Div(2).Add(image.Pt(int(reachX*math.Sin(3*t)), int(reachY*math.Sin(2*t))))
	if frame >= last && slack.X > 0 {
		at.X -= at.X % cellSize.X
	}
	if frame >= last && slack.Y > 0 {
		at.Y -= at.Y % cellSize.Y
	}
	return at.Sub(inset)
}

// cells returns the columns and rows that a camera sees.
func (w world) cells(camera image.Point) image.Rectangle {
	far := camera.Add(viewArea.Size()).Add(cellSize).Sub(image.Pt(1, 1))
	seen := image.Rect(camera.X/cellSize.X, camera.Y/cellSize.Y, far.X/cellSize.X, far.Y/cellSize.Y)
	return seen.Intersect(image.Rectangle{Max: w.grid})
}

// visible returns the textures whose tiles a camera sees.
func (w world) visible(camera image.Point) (indices []int) {
	cells := w.cells(camera)
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		for x := cells.Min.X; x < cells.Max.X; x++ {
			if i := y*w.grid.X + x; i < w.textures && w.tile(i, camera).Overlaps(viewArea) {
				indices = append(indices, i)
			}
		}
	}
	return indices
}
