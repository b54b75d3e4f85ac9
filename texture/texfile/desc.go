package texfile

import "github.com/vkdepot/vkdepot/internal/format"

// Desc describes the image that a file loads as.
type Desc struct {
	// Format is the VkFormat of the bytes that [File.Read] gives.
	Format int32
	// Each of these is at least 1. Levels counts the stored levels, Layers
	// counts whole cubes in a cube array, and Faces is 1 or 6.
	Width, Height, Depth, Levels, Layers, Faces int
	// Array and Volume tell an array of one layer and a volume of one slice
	// from a plain 2D texture.
	Array, Volume bool
	// GenerateMips is set if one level is stored and the file or the
	// [Options] ask for the rest. Making them is the caller's job.
	GenerateMips bool
	// Swizzle holds the VkComponentSwizzle values for the image view's red,
	// green, blue and alpha. Zero is the identity.
	Swizzle [4]int32
	// Premultiplied is set if the file says that its colours have been
	// multiplied by alpha, and BottomUp if it says that the first row which
	// [File.Read] gives is the bottom of the picture. Neither changes a texel.
	Premultiplied, BottomUp bool
}

// flat describes a plain 2D image of one level, with no format yet.
func flat(width, height int) Desc {
	return Desc{Width: width, Height: height, Depth: 1, Levels: 1, Layers: 1, Faces: 1}
}

func (d *Desc) info() *format.Info { return format.Format(d.Format).Info() }

// images returns the number of subresources in each level.
func (d *Desc) images() int { return d.Layers * d.Faces }

// blocks returns the blocks in a row of one subresource, and the rows in all
// its slices together.
func (d *Desc) blocks(level int) (columns, rows uint64) {
	c, r := d.info().Blocks(format.LevelSide(d.Width, level), format.LevelSide(d.Height, level))
	return uint64(c), uint64(r) * uint64(format.LevelSide(d.Depth, level))
}

// imageSize returns the size of one subresource with blocks of blockBytes.
func (d *Desc) imageSize(level, blockBytes int) uint64 {
	columns, rows := d.blocks(level)
	return columns * rows * uint64(blockBytes)
}
