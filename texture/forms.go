package texture

import (
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/internal/commit"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
	"github.com/vkdepot/vkdepot/texture/internal/reduce"
	"github.com/vkdepot/vkdepot/vma"
)

// form is what a source's description comes to on this device.
type form struct {
	commit.Form
	chain plan.Chain
}

// forms remembers them, since a scene has many textures of few shapes and
// measuring one takes an image for each level.
type forms struct {
	gpu       *device
	streaming bool
	known     map[Desc]*form
}

const mostForms = 4096

// of takes a description that has its defaults and a valid shape.
func (fs *forms) of(name string, d *Desc) (*form, error) {
	if f := fs.known[*d]; f != nil {
		return f, nil
	}
	desc := vma.ImageDesc{
		Format: d.Format, Type: d.Type, Width: d.Width, Height: d.Height, Depth: d.Depth,
		Levels: d.Levels, Layers: d.Layers, Swizzle: d.Swizzle, Usage: vma.ImageSampled, Movable: true,
	}
	generated := d.GenerateMips && d.Levels == 1 && fs.gpu.canMakeMips(d.Format)
	if generated {
		desc.Levels = vma.All
	}
	made, err := fs.gpu.form(desc)
	if err != nil {
		return nil, err
	}
	f := &form{*made, plan.Chain{Side: uint32(longerSide(&desc)), Stored: !generated}}
	f.Stored, f.Premultiplied, f.BottomUp = d.Levels, d.Premultiplied, d.BottomUp

	levels := 1
	if fs.streaming && (!generated || d.Type != vma.Image3D && reduce.Can(format.Format(d.Format))) {
		levels = f.Desc.Levels
	}
	if levels > 1 {
		f.Desc.Placement.Priority = vma.PriorityLow // the driver pages these out first
	}
	for level := range levels {
		needs, err := fs.gpu.allocator.ImageRequirements(f.At(level, name))
		if err != nil {
			return nil, err
		}
		f.chain.Sizes = append(f.chain.Sizes, needs.Size)
	}
	for level := range slices.Backward(f.chain.Sizes[:levels-1]) {
		f.chain.Sizes[level] = max(f.chain.Sizes[level], f.chain.Sizes[level+1])
	}
	if fs.known == nil || len(fs.known) == mostForms {
		fs.known = map[Desc]*form{}
	}
	fs.known[*d] = f
	return f, nil
}

// form fills in an image's description, as far as the store needs that.
func (g *device) form(d vma.ImageDesc) (*commit.Form, error) {
	if err := g.checkSampled(d.Format); err != nil {
		return nil, err
	}
	filled := Desc{Type: d.Type, Depth: d.Depth, Levels: d.Levels, Layers: d.Layers}.withDefaults()
	if d.Depth, d.Levels, d.Layers = filled.Depth, filled.Levels, filled.Layers; d.Levels == vma.All {
		d.Levels = format.FullChain(d.Width, d.Height, d.Depth)
	}
	return &commit.Form{Desc: d, Stored: d.Levels, Filters: g.formatHas(d.Format, vk.FormatFeatureSampledImageFilterLinearBit)}, nil
}

func longerSide(d *vma.ImageDesc) int { return max(d.Width, d.Height, d.Depth) }

// descOf describes an image.
func descOf(image *commit.Image) Desc {
	if image.Handle == 0 {
		return Desc{}
	}
	d := image.Form.At(image.Level, "")
	return Desc{
		Format: d.Format, Type: d.Type, Width: d.Width, Height: d.Height, Depth: d.Depth, Levels: d.Levels, Layers: d.Layers,
		Premultiplied: image.Form.Premultiplied, BottomUp: image.Form.BottomUp,
	}
}
