package frame

import (
	"cmp"
	"slices"
	"sync"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/vma"
)

// layouts tracks each image's last use. It is indexed by the handle's slot,
// so a destroyed image's entry makes way by itself.
type layouts struct {
	mu      sync.Mutex // held to change states, and by other goroutines to read them
	states  []imageState
	journal []imageState // the states before the open recording changed them
}

type imageState struct {
	image     vma.Image
	use       Use
	discarded bool // use must still be waited for, but the contents are void
}

func (s imageState) hasContents() bool { return s.use != 0 && !s.discarded }

func (l *layouts) get(image vma.Image) imageState {
	if i := int(handle.Index(uint64(image))); i < len(l.states) && l.states[i].image == image {
		return l.states[i]
	}
	return imageState{image: image}
}

// tracks reports, on any goroutine, whether an image has had a use.
func (l *layouts) tracks(image vma.Image) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.get(image).use != 0
}

func (l *layouts) set(s imageState) {
	l.journal = append(l.journal, l.get(s.image))
	l.settle(s)
}

// settle sets a state that does not depend on the open recording.
func (l *layouts) settle(s imageState) {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := int(handle.Index(uint64(s.image)))
	for i >= len(l.states) {
		l.states = append(l.states, imageState{})
	}
	l.states[i] = s
}

func (l *layouts) finish(submitted bool) {
	if !submitted {
		for _, old := range slices.Backward(l.journal) {
			if l.states[handle.Index(uint64(old.image))].image == old.image { // else it is gone, and its slot taken
				l.settle(old)
			}
		}
	}
	l.journal = l.journal[:0]
}

// ImageUse returns the use that an image is ready for at this point of the
// recording, or zero if it has no contents. [Use.Layout] gives its layout.
func (l *Loop) ImageUse(image vma.Image) Use {
	l.seeArrivals()
	if s := l.layouts.get(image); s.hasContents() {
		return s.use
	}
	return 0
}

// target is an image that is being worked on.
type target struct {
	handle vma.Image
	object uint64
	vma.ImageDesc
	format *format.Info
	shared bool // an alias or a swapchain's: others may have used its memory
}

func (l *Loop) resolveImage(h vma.Image) (target, error) {
	info, err := l.allocator.Image(h)
	return target{h, cshim.Raw(info.Image), info.Desc, format.Format(info.Desc.Format).Info(), info.Size == 0}, err
}

// whole returns a command on all of the image.
func (im *target) whole(kind cshim.CommandKind) cshim.Command {
	aspect := im.format.Aspect
	if aspect&format.Plane0 != 0 {
		aspect = format.Color
	}
	return cshim.Command{Kind: kind, Dst: im.object, Aspect: uint32(aspect), Levels: uint32(im.Levels), Layers: uint32(im.Layers)}
}

func (im *target) barrier(from, to Use) cshim.Command {
	c := im.whole(cshim.ImageBarrier)
	c.Before, c.After = from.before(), to.after()
	if im.Usage&vma.ImageInputAttachment != 0 && to&FragmentShader != 0 {
		c.After.Access |= cshim.AccessInputAttachmentRead
	}
	return c
}

func (im *target) extent(level int) (width, height, depth int) {
	return format.LevelSide(im.Width, level), format.LevelSide(im.Height, level), format.LevelSide(im.Depth, level)
}

// acquire starts an operation on an image, with the barrier that leads from
// its tracked use into this one, and returns all the uses that it is then
// ready for.
func (l *Loop) acquire(im *target, use Use) Use {
	l.recorder.touch(whole(cmp.Or(uint64(im.Placement.Alias), im.object)))
	was := l.layouts.get(im.handle)
	c := im.barrier(was.use, use)
	switch {
	case !was.hasContents():
		if im.shared {
			c.Before = General.before()
		}
		c.Before.Layout = uint32(vk.ImageLayoutUndefined)
	case c.Before.Layout == c.After.Layout && !(was.use | use).writes():
		// The readers add up, since the next writer must wait for them all.
		if use |= was.use; use == was.use {
			return use
		}
	}
	l.recorder.before = append(l.recorder.before, c)
	return use
}

// yield ends an operation that had the image in one use, and leaves it in another.
func (l *Loop) yield(im *target, during, next Use) {
	if during != next || during.writes() {
		l.recorder.after = append(l.recorder.after, im.barrier(during, next))
	}
	l.layouts.set(imageState{image: im.handle, use: next})
}
