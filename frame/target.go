package frame

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// target is an image that is being worked on.
type target struct {
	handle vma.Image
	object uint64
	vma.ImageDesc
	format    *format.Info
	aliasSize uint64
	isHosts   bool // it is registered, like a swapchain's
}

func (l *Loop) resolveImage(h vma.Image) (target, error) {
	info, err := l.allocator.Image(h)
	return target{
		h, cshim.Raw(info.Image), info.Desc, format.Format(info.Desc.Format).ImageInfo(), info.AliasSize, info.Size == 0 && info.AliasSize == 0,
	}, err
}

func (im *target) extent(level int) (width, height, depth int) {
	return format.LevelSide(im.Width, level), format.LevelSide(im.Height, level), format.LevelSide(im.Depth, level)
}

// memory returns what operations on a part must not share with others of their batch.
func (im *target) memory(p Part) span {
	if at := &im.Placement; at.Alias != 0 {
		return span{uint64(at.Alias), at.AliasOffset, at.AliasOffset + im.aliasSize}
	}
	return span{im.object, uint64(p.Level), uint64(p.Level + p.Levels)}
}

// command returns a command on a part of the image, in all aspects.
func (im *target) command(kind cshim.CommandKind, p Part) cshim.Command {
	aspect := im.format.Aspect
	if im.format.Planar() {
		aspect = format.Color
	}
	return cshim.Command{
		Kind: kind, Dst: im.object, Aspect: uint32(aspect),
		Level: uint32(p.Level), Levels: uint32(p.Levels), Layer: uint32(p.Layer), Layers: uint32(p.Layers),
	}
}

func (im *target) barrier(from, to Use) cshim.Command { return im.partBarrier(im.all(), from, to) }

func (im *target) partBarrier(p Part, from, to Use) cshim.Command {
	c := im.command(cshim.ImageBarrier, p)
	c.Before, c.After = from.before(), to.after()
	if im.Usage&vma.ImageInputAttachment != 0 && to&FragmentShader != 0 {
		c.After.Access |= cshim.AccessInputAttachmentRead
	}
	return c
}

// joined returns the state that a part has once it is ready for a use. Readers
// add up, since the next writer must wait for them all.
func (s state) joined(use Use) state {
	if s.hasContents() && s.use.Layout() == use.Layout() && (s.use | use).keeps() {
		use |= s.use
	}
	return state{use: use}
}

// lead appends the barriers that take a part from its tracked uses into another,
// and tracks that.
func (l *Loop) lead(barriers *[]cshim.Command, im *target, p Part, use Use) {
	l.layouts.runs(im, p, func(run Part, was state) {
		next := was.joined(use)
		if next == was && !next.use.writes() {
			return
		}
		if next.use&AnyShader != AnyShader { // which stands for more than the sum of its stages
			next.use = use
		}
		c := im.partBarrier(run, was.use, next.use)
		if !was.hasContents() {
			if im.isHosts || im.aliasSize != 0 { // others may have used its memory
				c.Before = General.before()
			}
			c.Before.Layout = uint32(vk.ImageLayoutUndefined)
		}
		*barriers = append(*barriers, c)
	})
	l.layouts.update(im, p, func(was state) state { return was.joined(use) })
}

// touchImage starts an operation that changes a part of an image, and touches other memory too.
func (l *Loop) touchImage(im *target, p Part, others ...span) {
	if im.aliasSize != 0 && !l.hasContents(im, p) {
		l.takeOver(im.memory(p), im)
	}
	var spans [2]span
	l.recorder.touch(append(append(spans[:0], im.memory(p)), others...)...)
}

// acquire starts an operation that has all of an image in one use.
func (l *Loop) acquire(im *target, use Use, others ...span) {
	l.touchImage(im, im.all(), others...)
	l.lead(&l.recorder.before, im, im.all(), use)
}

// yield ends an operation that had all of an image in one use, and leaves it in another.
func (l *Loop) yield(im *target, during, next Use) {
	if during != next || during.writes() {
		l.recorder.after = append(l.recorder.after, im.barrier(during, next))
	}
	l.layouts.set(im.handle, state{use: next})
}

// borrow has a part be the source of the operation that has started, and then be as it was.
func (l *Loop) borrow(im *target, p Part) {
	r := &l.recorder
	l.layouts.runs(im, p, func(run Part, s state) {
		if s.use != CopySource {
			r.before = append(r.before, im.partBarrier(run, s.use, CopySource))
			r.after = append(r.after, im.partBarrier(run, CopySource, s.use))
		}
	})
}

// recordMove fills an image's new place from its old, in the uses that its parts have.
func (l *Loop) recordMove(im *target, from uint64) (bytes uint64) {
	old, r := *im, &l.recorder
	old.object = from
	r.touch(whole(im.object), whole(from))
	l.layouts.runs(im, im.all(), func(run Part, s state) {
		if !s.hasContents() {
			return
		}
		r.before = append(r.before, old.partBarrier(run, s.use, CopySource), im.partBarrier(run, 0, CopyDestination))
		for level := run.Level; level < run.Level+run.Levels; level++ {
			c := im.levelCommand(cshim.CopyImage, Part{level, 1, run.Layer, run.Layers})
			c.Src = from
			bytes += l.recordTexels(im, c) * uint64(run.Layers*im.Samples)
		}
		r.after = append(r.after, im.partBarrier(run, CopyDestination, s.use))
	})
	return bytes
}

// recordTexels records a copy between the same texels of two places of an image,
// one plane at a time if it has planes. It returns the size of a layer.
func (l *Loop) recordTexels(im *target, c cshim.Command) (bytes uint64) {
	record := func(c cshim.Command) {
		c.From = boxOf(&c)
		l.recorder.work = append(l.recorder.work, c)
		size, _ := im.texels(format.Aspect(c.Aspect)).Size(int(c.Width), int(c.Height), int(c.Depth))
		bytes += size
	}
	if !im.format.Planar() {
		record(c)
		return bytes
	}
	for rest := im.format.Aspect; rest != 0; rest &= rest - 1 {
		part, plane := c, format.Format(im.Format).Plane(rest&-rest)
		part.Aspect, part.Width, part.Height = uint32(rest&-rest), c.Width/uint32(plane.StepX), c.Height/uint32(plane.StepY)
		record(part)
	}
	return bytes
}

// levelCommand returns a command on all the texels of a part's first level.
func (im *target) levelCommand(kind cshim.CommandKind, p Part) cshim.Command {
	c := im.command(kind, p)
	width, height, depth := im.extent(p.Level)
	c.Width, c.Height, c.Depth = uint32(width), uint32(height), uint32(depth)
	return c
}

// boxOf returns the texels that a command is on, as the source of another.
func boxOf(c *cshim.Command) cshim.Box {
	return cshim.Box{
		Aspect: c.Aspect, Level: c.Level, Layer: c.Layer, Layers: c.Layers,
		X: c.X, Y: c.Y, Z: c.Z, Width: c.Width, Height: c.Height, Depth: c.Depth,
	}
}
