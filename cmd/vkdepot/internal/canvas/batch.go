package canvas

import (
	"image"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/typeface"
	"github.com/vkdepot/vkdepot/texture"
)

// quad is an instance of quad.vert. Its fragment shader says what source and params mean.
type quad struct {
	area, source [4]int32
	params       [2]uint32
}

const quadSize = int(unsafe.Sizeof(quad{}))

var quadAttributes = []gfx.Attribute{
	{Format: vk.FormatR32g32b32a32Sint}, {Format: vk.FormatR32g32b32a32Sint, Offset: 16}, {Format: vk.FormatR32g32Uint, Offset: 32},
}

// state is what a draw binds.
type state struct {
	shader shader
	set    vk.DescriptorSet
}

// run is consecutive quads that one draw covers.
type run struct {
	state
	quads int
}

// Batch is what one frame draws, in order.
type Batch struct {
	textures texture.Draw
	pool     *gfx.Pool
	quads    []quad
	runs     []run
}

func (b *Batch) add(s state, area image.Rectangle, source [4]int32, params [2]uint32) {
	if n := len(b.runs); n == 0 || b.runs[n-1].state != s {
		b.runs = append(b.runs, run{state: s})
	}
	b.runs[len(b.runs)-1].quads++
	b.quads = append(b.quads, quad{[4]int32{int32(area.Min.X), int32(area.Min.Y), int32(area.Max.X), int32(area.Max.Y)}, source, params})
}

// Color is an opaque colour, 0xRRGGBB.
type Color uint32

// packed returns the colour as unpackUnorm4x8 takes it.
func (c Color) packed() uint32 { return uint32(c>>16&0xff | c&0xff00 | c&0xff<<16 | 0xff<<24) }

// The shapes of flat.frag.
const (
	shapeSolid = iota
	shapeGlyph
	shapeCorners
)

// Fill draws a rectangle.
func (b *Batch) Fill(area image.Rectangle, color Color) {
	b.add(state{}, area, [4]int32{}, [2]uint32{shapeSolid, color.packed()})
}

// Corners rounds a rectangle off, by painting its corners in the background's colour.
func (b *Batch) Corners(area image.Rectangle, radius int, background Color) {
	b.add(state{}, area, [4]int32{int32(radius)}, [2]uint32{shapeCorners, background.packed()})
}

// Text draws a line. pen is the left end of its baseline.
func (b *Batch) Text(pen image.Point, style typeface.Style, color Color, line string) {
	for area, at := range style.Glyphs(line, pen) {
		b.add(state{}, area, [4]int32{int32(at.X), int32(at.Y)}, [2]uint32{shapeGlyph, color.packed()})
	}
}
