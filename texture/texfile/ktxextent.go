package texfile

import (
	"fmt"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ktxExtent is the fields that give the shape in either version of KTX. Zero
// means that the texture lacks a dimension.
type ktxExtent struct{ Width, Height, Depth, Layers, Faces, Levels uint32 }

func (h *ktxExtent) shape(f format.Format) (Desc, error) {
	d := Desc{
		Format: int32(f),
		Width:  int(h.Width), Height: int(max(h.Height, 1)), Depth: int(max(h.Depth, 1)),
		Levels: int(max(h.Levels, 1)), Layers: int(max(h.Layers, 1)), Faces: int(max(h.Faces, 1)),
		GenerateMips: h.Levels == 0,
	}
	// A depth of 1 beside layers or faces can only mean flat images.
	d.Volume = h.Depth > 1 || h.Depth == 1 && d.Layers == 1 && d.Faces == 1
	d.Array = h.Layers > 0 && !d.Volume
	if d.Faces != 1 && d.Faces != 6 {
		return d, input.Damaged("it has %d faces, not 1 or 6", h.Faces)
	}
	if err := d.checkShape(); err != nil {
		return d, err
	}
	if full := format.FullChain(d.Width, d.Height, d.Depth); h.Levels > uint32(full) {
		return d, input.Damaged("it has %d levels, and its size allows %d", h.Levels, full)
	}
	return d, nil
}

func levelName(level int) string { return fmt.Sprint("level ", level) }
