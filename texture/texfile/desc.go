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
}

// layerSize returns the size of one layer of a level in blocks of blockBytes.
// It cannot overflow once the Desc has passed its check.
func (d *Desc) layerSize(level, blockBytes int) uint64 {
	columns, rows := format.Format(d.Format).Info().Blocks(format.LevelSide(d.Width, level), format.LevelSide(d.Height, level))
	return uint64(blockBytes) * uint64(columns) * uint64(rows) * uint64(format.LevelSide(d.Depth, level))
}
