package frame

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/pixel"
	"github.com/vkdepot/vkdepot/internal/upload"
)

// Region is a box of texels in one level of an image, and where its data lies.
// The zero Region is all of the first level and layer.
type Region struct {
	Level int
	// Layers defaults to 1, and may be vma.All.
	Layer, Layers int
	// A side of zero reaches the far edge. In a compressed image the box is
	// made of whole blocks, except where it meets the edge.
	X, Y, Z              int
	Width, Height, Depth int
	// Aspect picks depth or stencil, or a plane, in whose samples the box is
	// then measured. It defaults to the format's first.
	Aspect vk.ImageAspectFlags

	// Offset is where the data starts: rows of blocks, then slices, then layers.
	Offset uint64
	// Stride is the distance between rows, if they are not tightly packed.
	Stride uint64
}

// box is a checked region.
type box struct {
	copy           cshim.Command // lacks its kind, buffer and offset
	blockBytes     int
	rowBytes, rows uint64
	offset, stride uint64
}

func (b *box) size() uint64 { return b.rowBytes * b.rows }

// pack copies some of the box's rows tightly, and returns their size.
func (b *box) pack(to, data []byte, first, rows uint64) uint64 {
	data, size := data[b.offset+first*b.stride:], rows*b.rowBytes
	if b.stride == b.rowBytes {
		pixel.Copy(to[:size], data)
		return size
	}
	for row := range rows {
		pixel.Copy(to[row*b.rowBytes:][:b.rowBytes], data[row*b.stride:])
	}
	return size
}

func (l *Loop) alignment(blockBytes int) uint64 {
	return upload.Alignment(blockBytes, l.shim.Limits.CopyOffsetAlignment)
}

func (b *box) part() Part { return partOfCommand(&b.copy) }

func partOfCommand(c *cshim.Command) Part { return Part{int(c.Level), 1, int(c.Layer), int(c.Layers)} }

// locate checks a region, and returns a command on its texels in some aspects.
func (im *target) locate(r *Region, aspect format.Aspect) (cshim.Command, error) {
	f := im.format
	p, err := im.part(Part{r.Level, 1, r.Layer, r.Layers})
	if err != nil {
		return cshim.Command{}, err
	}
	if aspect&^f.Aspect != 0 {
		return cshim.Command{}, fault.Invalid("%s has no aspect %v", f.Name, aspect&^f.Aspect)
	}
	width, height, depth := im.extent(r.Level)
	if f.Planar() {
		plane := format.Format(im.Format).Plane(aspect)
		width, height = width/plane.StepX, height/plane.StepY
	}
	r.Width, r.Height, r.Depth = cmp.Or(r.Width, width-r.X), cmp.Or(r.Height, height-r.Y), cmp.Or(r.Depth, depth-r.Z)
	if !spans(r.X, r.Width, width, f.BlockWidth) || !spans(r.Y, r.Height, height, f.BlockHeight) || !spans(r.Z, r.Depth, depth, 1) {
		return cshim.Command{}, fault.Invalid("%dx%dx%d at (%d,%d,%d) is not whole %dx%d blocks within level %d, which is %dx%dx%d",
			r.Width, r.Height, r.Depth, r.X, r.Y, r.Z, f.BlockWidth, f.BlockHeight, r.Level, width, height, depth)
	}
	r.Layers = p.Layers
	return cshim.Command{
		Aspect: uint32(aspect), Level: uint32(r.Level), Layer: uint32(r.Layer), Layers: uint32(r.Layers),
		X: uint32(r.X), Y: uint32(r.Y), Z: uint32(r.Z), Width: uint32(r.Width), Height: uint32(r.Height), Depth: uint32(r.Depth),
	}, nil
}

// texels describes the blocks of an aspect, which for a plane are of its own format.
func (im *target) texels(aspect format.Aspect) *format.Info {
	if im.format.Planar() {
		return format.Format(im.Format).Plane(aspect).Format.ImageInfo()
	}
	return im.format
}

func (im *target) box(r Region) (b box, err error) {
	f := im.format
	aspect := cmp.Or(format.Aspect(r.Aspect), f.Aspect&-f.Aspect)
	switch {
	case im.Samples > 1:
		return box{}, fault.Invalid("a multisampled image cannot be copied to or from a buffer")
	case aspect&^f.Aspect != 0 || aspect&(aspect-1) != 0:
		return box{}, fault.Invalid("%v is not one aspect of %s", aspect, f.Name)
	}
	if b.copy, err = im.locate(&r, aspect); err != nil {
		return box{}, err
	}
	b.blockBytes, b.offset = im.texels(aspect).BlockBytes, r.Offset
	if aspect == format.Stencil {
		b.blockBytes = 1
	}
	columns, rows := f.Blocks(r.Width, r.Height)
	b.rowBytes, b.rows = uint64(columns*b.blockBytes), uint64(rows*r.Depth*r.Layers)
	if b.stride = cmp.Or(r.Stride, b.rowBytes); b.stride < b.rowBytes {
		return box{}, fault.Invalid("stride %d is less than a row of %d bytes", b.stride, b.rowBytes)
	}
	return b, nil
}

// spans reports whether length texels from start are whole blocks of a side.
func spans(start, length, side, block int) bool {
	return start >= 0 && length > 0 && start < side && length <= side-start &&
		start%block == 0 && (length%block == 0 || start+length == side)
}

// fits checks that the box's data lies within size bytes.
func (b *box) fits(size uint64) error {
	allButLast, ok := format.Product(b.stride, b.rows-1)
	if !ok || allButLast > size {
		return fault.Invalid("%d rows at stride %d do not fit in %d bytes", b.rows, b.stride, size)
	}
	return fault.CheckRange(b.offset, allButLast+b.rowBytes, size)
}

func (b *box) overlaps(other *box) bool {
	p, q := &b.copy, &other.copy
	meet := func(a, aLength, b, bLength uint32) bool { return a < b+bLength && b < a+aLength }
	return p.Level == q.Level && p.Aspect == q.Aspect && meet(p.Layer, p.Layers, q.Layer, q.Layers) &&
		meet(p.X, p.Width, q.X, q.Width) && meet(p.Y, p.Height, q.Y, q.Height) && meet(p.Z, p.Depth, q.Z, q.Depth)
}
