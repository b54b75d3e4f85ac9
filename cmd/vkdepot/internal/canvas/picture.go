package canvas

import (
	"image"
	"strings"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

var nearest = vma.SamplerDesc{
	Name: "nearest", MagFilter: vma.Nearest, MinFilter: vma.Nearest, MipFilter: vma.Nearest, WrapU: vma.Clamp, WrapV: vma.Clamp, WrapW: vma.Clamp,
}

// The flags of picture.glsl.
const (
	flagExact = 1 << iota
	flagSigned
	flagOpaque
)

// Picture is a texture as one frame can sample it.
type Picture struct {
	// Ready is false while the picture is the fallback.
	Ready bool
	Desc  texture.Desc

	state
	slot, flags uint32
}

// Lookup finds a texture for this frame, and asks for it if it is not ready. It
// goes through the bindless table, or through a descriptor if the device has no
// table or the format holds integers.
func (b *Batch) Lookup(id texture.ID) (Picture, error) {
	status, err := b.textures.Status(id)
	if err != nil {
		return Picture{}, err
	}
	p := Picture{Desc: texture.Desc{Width: 1, Height: 1, Depth: 1, Levels: 1, Layers: 1}}
	var format vma.FormatInfo
	if status.State == texture.Resident {
		if format, err = vma.DescribeFormat(status.Desc.Format); err != nil {
			return Picture{}, err
		}
		p.shader.view = status.Desc.Type
	}

	if p.set = b.textures.BindlessSet(); p.set != vk.NullDescriptorSet && !format.Integer {
		p.shader.access, p.slot = bindless, b.textures.BindlessIndex(id)
		p.Ready = p.slot != texture.FallbackSlot
	} else if err := b.describe(id, format, &p); err != nil {
		return Picture{}, err
	}
	if p.Ready {
		p.Desc = status.Desc
		if strings.Contains(format.Name, "_SNORM") {
			p.flags = flagSigned
		}
	}
	return p, nil
}

func (b *Batch) describe(id texture.ID, format vma.FormatInfo, p *Picture) error {
	d, err := b.textures.Descriptor(id, p.shader.view, nearest)
	if err != nil {
		return err
	}
	switch p.Ready = !d.Fallback; {
	case d.Fallback || !format.Integer:
		p.shader.access = floatSampler
	case strings.Contains(format.Name, "_SINT"):
		p.shader.access = signedSampler
	default:
		p.shader.access = unsignedSampler
	}
	p.set, err = b.pool.Set(gfx.Descriptor{View: d.View, Sampler: d.Sampler})
	return err
}

// LevelSize returns the width and height of a level.
func LevelSize(desc texture.Desc, level int) image.Point {
	return image.Pt(max(desc.Width>>level, 1), max(desc.Height>>level, 1))
}

// Show scales a layer, or a slice of a volume, to fill an area, over a checker.
// Integers are data and not colours, so their alpha hides nothing.
func (b *Batch) Show(p Picture, area image.Rectangle, layer int) {
	// Two to four texels a pixel keep the picture sharp. A volume's levels would merge slices.
	level := 0
	for p.Desc.Type != vma.Image3D && level+1 < p.Desc.Levels {
		if next := LevelSize(p.Desc, level+1); next.X < 2*area.Dx() && next.Y < 2*area.Dy() {
			break
		}
		level++
	}
	if p.shader.access == signedSampler || p.shader.access == unsignedSampler {
		p.flags |= flagOpaque
	}
	b.sample(p, area, level, layer)
}

// Copy draws a layer of a level texel for pixel, alpha included. opaque is for a
// texture without alpha, which an integer sampler reads as 1 and not as 255.
func (b *Batch) Copy(p Picture, corner image.Point, level, layer int, opaque bool) {
	if p.flags |= flagExact; opaque {
		p.flags |= flagOpaque
	}
	b.sample(p, image.Rectangle{Max: LevelSize(p.Desc, level)}.Add(corner), level, layer)
}

func (b *Batch) sample(p Picture, area image.Rectangle, level, layer int) {
	size := LevelSize(p.Desc, level)
	b.add(p.state, area, [4]int32{int32(size.X), int32(size.Y), int32(level), int32(layer)}, [2]uint32{p.slot, p.flags})
}
