package frame

import (
	"cmp"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// ImageCopy describes a copy of whole levels, in all layers, between two images
// of one format. Each level has the same size in both.
type ImageCopy struct {
	Dst, Src           vma.Image
	DstLevel, SrcLevel int
	// Levels defaults to 1. vma.All is the rest of Src.
	Levels int
	// Next is what Dst is left ready for. Src keeps the use that it had.
	Next Use
}

// CopyImage copies between images. The other levels of Dst keep their contents.
func (t Transfer) CopyImage(c ImageCopy) error {
	l := t.loop
	src, err := t.image(c.Src, CopySource)
	if err == nil && l.ImageUse(c.Src) == 0 {
		err = errNoContents
	}
	if err != nil {
		return namedError("copy from image", src.Name, err)
	}
	if c.Levels = cmp.Or(c.Levels, 1); c.Levels == vma.All {
		c.Levels = src.Levels - c.SrcLevel
	}
	dst, err := t.image(c.Dst, CopyDestination, c.Next)
	if err == nil {
		err = c.check(&dst, &src)
	}
	if err != nil {
		return namedError("copy to image", dst.Name, err)
	}

	was := l.ImageUse(c.Src)
	during := l.acquire(&src, CopySource)
	l.acquire(&dst, CopyDestination)
	l.recorder.touched = append(l.recorder.touched, whole(src.object)) // dst may have started a batch
	for i := range c.Levels {
		l.recorder.work = append(l.recorder.work, dst.copyLevel(c.DstLevel+i, src.object, c.SrcLevel+i))
	}
	l.yield(&src, during, was)
	l.yield(&dst, CopyDestination, c.Next)
	return nil
}

func (c *ImageCopy) check(dst, src *target) error {
	switch {
	case c.Dst == c.Src || dst.Placement.Alias != 0 && dst.Placement.Alias == src.Placement.Alias:
		return fault.Invalid("it shares its memory with the source")
	case dst.Format != src.Format || dst.Layers != src.Layers || dst.Samples != src.Samples || (dst.Type == vma.Image3D) != (src.Type == vma.Image3D):
		return fault.Invalid("its format, layers, samples or dimensions are not those of %q", src.Name)
	case dst.format.Aspect&format.Plane0 != 0:
		return fault.Unsupported("%s has planes", dst.format.Name)
	case min(c.DstLevel, c.SrcLevel) < 0 || c.Levels < 1 || c.Levels > dst.Levels-c.DstLevel || c.Levels > src.Levels-c.SrcLevel:
		return fault.Invalid("%d levels from level %d of %d do not go to level %d of %d", c.Levels, c.SrcLevel, src.Levels, c.DstLevel, dst.Levels)
	}
	width, height, depth := dst.extent(c.DstLevel)
	if w, h, d := src.extent(c.SrcLevel); w != width || h != height || d != depth {
		return fault.Invalid("its level %d is %dx%dx%d, and the source is %dx%dx%d", c.DstLevel, width, height, depth, w, h, d)
	}
	return nil
}

// copyLevel returns the command that fills a level from one of the same size.
func (im *target) copyLevel(level int, src uint64, srcLevel int) cshim.Command {
	c := im.whole(cshim.CopyImage)
	width, height, depth := im.extent(level)
	c.Src, c.SrcOffset = src, uint64(srcLevel)
	c.Level, c.Width, c.Height, c.Depth = uint32(level), uint32(width), uint32(height), uint32(depth)
	return c
}
