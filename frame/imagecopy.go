package frame

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// ImageCopy describes a copy of texels, bit for bit. Colour formats need only have
// blocks of the same size in bytes; depth and stencil formats must be the same.
type ImageCopy struct {
	Dst, Src vma.Image
	// From is what is copied. Its Aspect defaults to all of them. To says where it
	// goes, and has no size or count of layers. Neither has an Offset or a Stride.
	// The layers of an array can go to the slices of a 3D image, and back.
	To, From Region
	// Levels is how many whole levels go, from those of the regions down. It
	// defaults to 1. vma.All is the rest of Src.
	Levels int
	// Next is what all of Dst is left ready for. Another Src keeps the uses that it had.
	Next Use
}

// CopyImage copies between images, or between levels or layers of one. The rest
// of Dst keeps its contents.
func (t Transfer) CopyImage(c ImageCopy) error {
	dst, src, err := t.imagePair("copy", c.Dst, c.Src, &c.To, &c.From, c.Next)
	if err != nil {
		return err
	}
	l := t.loop
	if l.copies, err = c.commands(l.copies[:0], &dst, &src); err != nil {
		return namedError("copy to image", dst.Name, err)
	}
	return l.recordBetween("copy", &dst, &src, l.copies, c.Next)
}

func (c *ImageCopy) commands(all []cshim.Command, dst, src *target) ([]cshim.Command, error) {
	levels := format.Count(c.Levels, 1, src.Levels-c.From.Level)
	switch from := &c.From; {
	case dst.Samples != src.Samples:
		return all, fault.Invalid("it has %d samples, and %q has %d", dst.Samples, src.Name, src.Samples)
	case c.To.Width|c.To.Height|c.To.Depth|c.To.Layers != 0:
		return all, fault.Invalid("a copy keeps its size, so To has none; BlitImage scales")
	case levels < 1 || levels > 1 && from.X|from.Y|from.Z|from.Width|from.Height|from.Depth|c.To.X|c.To.Y|c.To.Z != 0:
		return all, fault.Invalid("%d levels are none, or are not whole", levels)
	case is1D(dst.Type) != is1D(src.Type):
		return all, fault.Invalid("it is %v, and %q is %v", dst.Type, src.Name, src.Type)
	}
	for i := range levels {
		from, to := c.From, c.To
		from.Level, to.Level = from.Level+i, to.Level+i
		for rest := cmp.Or(format.Aspect(from.Aspect), src.format.Aspect); rest != 0; rest &= rest - 1 {
			command, err := copyCommand(dst, src, to, from, rest&-rest)
			if err != nil {
				return all, err
			}
			all = append(all, command)
		}
	}
	return all, nil
}

func is1D(t vma.ImageType) bool { return t == vma.Image1D || t == vma.Image1DArray }

// copyCommand copies one aspect of one level.
func copyCommand(dst, src *target, to, from Region, aspect format.Aspect) (cshim.Command, error) {
	read, err := src.locate(&from, aspect)
	if err != nil {
		return read, fault.New(err, "in the source %q, %v", src.Name, err)
	}
	toAspect := format.Aspect(to.Aspect)
	if toAspect == 0 {
		if toAspect = aspect; dst.format.Aspect == format.Color {
			toAspect = format.Color
		}
	}
	f, g := src.texels(aspect), dst.texels(toAspect)
	if toAspect&(toAspect-1) != 0 || f.BlockBytes != g.BlockBytes || f.Compressed() && g.Compressed() && (f.BlockWidth != g.BlockWidth || f.BlockHeight != g.BlockHeight) ||
		(f.Aspect|g.Aspect != format.Color && (f != g || aspect != toAspect)) {
		return read, fault.Invalid("the %v of %s cannot be copied to the %v of %s", aspect, src.format.Name, toAspect, dst.format.Name)
	}

	// Each block of the source becomes one of the destination.
	to.Width, to.Height, to.Depth, to.Layers = from.Width, from.Height, 1, from.Depth*from.Layers
	if f.Compressed() != g.Compressed() {
		columns, rows := f.Blocks(from.Width, from.Height)
		to.Width, to.Height = columns*g.BlockWidth, rows*g.BlockHeight
	}
	if dst.Type == vma.Image3D {
		to.Depth, to.Layers = to.Layers, 1
	}
	c, err := dst.locate(&to, toAspect)
	c.Kind, c.Src, c.Dst, c.From = cshim.CopyImage, src.object, dst.object, boxOf(&read)
	c.Width, c.Height, c.Depth = read.Width, read.Height, max(read.Depth, c.Depth)
	return c, err
}

// ImageBlit describes a copy that scales, and converts between formats.
type ImageBlit struct {
	Dst, Src vma.Image
	// The regions have the same count of layers, and no Offset or Stride. Their
	// Aspect defaults to all of them.
	To, From Region
	// Filter must be vma.Nearest for integers and for depth.
	Filter vma.Filter
	// FlipX and FlipY mirror the picture.
	FlipX, FlipY bool
	// Next is what all of Dst is left ready for. Another Src keeps the uses that it had.
	Next Use
}

// BlitImage blits between images, or between levels or layers of one. The rest
// of Dst keeps its contents. Formats that the device cannot blit give [vma.ErrUnsupported].
func (t Transfer) BlitImage(b ImageBlit) error {
	dst, src, err := t.imagePair("blit", b.Dst, b.Src, &b.To, &b.From, b.Next)
	if err != nil {
		return err
	}
	l := t.loop
	read, err := src.locate(&b.From, cmp.Or(format.Aspect(b.From.Aspect), src.format.Aspect))
	if err != nil {
		return namedError("blit from image", src.Name, err)
	}
	var c cshim.Command
	if err = b.check(l.allocator, &dst, &src); err == nil {
		c, err = dst.locate(&b.To, cmp.Or(format.Aspect(b.To.Aspect), format.Aspect(read.Aspect)))
	}
	if err == nil && (c.Layers != read.Layers || c.Aspect != read.Aspect) {
		err = fault.Invalid("the two regions differ in their counts of layers, or in their aspects")
	}
	if err != nil {
		return namedError("blit to image", dst.Name, err)
	}
	c.Kind, c.Src, c.Dst, c.From, c.Filter = cshim.Blit, src.object, dst.object, boxOf(&read), uint32(vk.FilterNearest)
	if b.Filter == vma.Linear {
		c.Filter = uint32(vk.FilterLinear)
	}
	if b.FlipX {
		c.From.X, c.From.Width = read.X+read.Width, -read.Width
	}
	if b.FlipY {
		c.From.Y, c.From.Height = read.Y+read.Height, -read.Height
	}
	l.copies = append(l.copies[:0], c)
	return l.recordBetween("blit", &dst, &src, l.copies, b.Next)
}

func (b *ImageBlit) check(a *vma.Allocator, dst, src *target) error {
	has := func(im *target, feature vk.FormatFeatureFlagBits) bool {
		return !im.format.Planar() && a.FormatFeatures(im.Format)&vk.FormatFeatureFlags(feature) != 0
	}
	f, g := src.format, dst.format
	switch {
	case b.Filter > vma.Nearest:
		return fault.Invalid("unknown filter %v", b.Filter)
	case src.Samples > 1 || dst.Samples > 1:
		return fault.Invalid("a multisampled image cannot be blitted")
	case !has(src, vk.FormatFeatureBlitSrcBit) || !has(dst, vk.FormatFeatureBlitDstBit):
		return fault.Unsupported("the device cannot blit from %s to %s", f.Name, g.Name)
	case f.Aspect|g.Aspect != format.Color && f != g || (f.Integer() || g.Integer()) && f.Kind != g.Kind:
		return fault.Invalid("%s cannot be converted to %s", f.Name, g.Name)
	case b.Filter == vma.Linear && (f.Aspect != format.Color || !has(src, vk.FormatFeatureSampledImageFilterLinearBit)):
		return fault.Unsupported("%s cannot be blitted with a linear filter; use vma.Nearest", f.Name)
	case b.FlipY && is1D(src.Type):
		return fault.Invalid("a 1D image has no rows to flip")
	}
	return nil
}

// imagePair resolves the two images of a copy or a blit.
func (t Transfer) imagePair(op string, to, from vma.Image, toRegion, fromRegion *Region, next Use) (dst, src target, err error) {
	if src, err = t.image(from, CopySource); err != nil {
		return dst, src, namedError(op+" from image", src.Name, err)
	}
	dst, err = t.image(to, CopyDestination, next)
	switch {
	case err != nil:
	case toRegion.Offset|toRegion.Stride|fromRegion.Offset|fromRegion.Stride != 0:
		err = fault.Invalid("a region between images has no Offset or Stride")
	case to != from && dst.memory(dst.all()).overlaps(src.memory(src.all())):
		err = fault.Invalid("it shares its memory with the source")
	}
	if err != nil {
		err = namedError(op+" to image", dst.Name, err)
	}
	return dst, src, err
}

// recordBetween records commands on consecutive levels, with their barriers.
func (l *Loop) recordBetween(op string, dst, src *target, commands []cshim.Command, next Use) error {
	first, last := &commands[0], &commands[len(commands)-1]
	to := partOfCommand(first)
	to.Levels = int(last.Level-first.Level) + 1
	from := Part{int(first.From.Level), to.Levels, int(first.From.Layer), int(first.From.Layers)}
	r := &l.recorder
	switch {
	case !l.hasContents(src, from):
		return namedError(op+" from image", src.Name, errNoContents)
	case dst.handle != src.handle:
		l.acquire(dst, CopyDestination, src.memory(from))
		l.borrow(src, from)
		l.yield(dst, CopyDestination, next)
	case to.overlaps(from):
		return namedError(op+" to image", dst.Name, fault.Invalid("the source and the destination share a level and a layer"))
	default:
		l.touchImage(dst, dst.all())
		l.lead(&r.before, dst, from, CopySource)
		l.lead(&r.before, dst, to, CopyDestination)
		l.lead(&r.after, dst, dst.all(), next)
	}
	r.work = append(r.work, commands...)
	return nil
}
