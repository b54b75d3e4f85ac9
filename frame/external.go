package frame

import (
	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

var errNotShared = fault.Invalid("its memory is not shared")

// ReleaseShared hands a buffer or an image in shared memory to another device or
// API, which may use it once this submission has completed. use is how the engine
// has used a buffer, or the use whose layout an image goes in. Until
// [Transfer.AcquireShared] an image counts as having no contents here.
func (t Transfer) ReleaseShared(r vma.Resource, use Use) error {
	return t.cross("release shared", r, use, true)
}

// AcquireShared takes a buffer or an image over, with its contents, from another
// device or API that has finished with it. An image must have the layout of use,
// and either is then ready for that.
func (t Transfer) AcquireShared(r vma.Resource, use Use) error {
	return t.cross("acquire shared", r, use, false)
}

func (t Transfer) cross(op string, r vma.Resource, use Use, leaves bool) error {
	if err := t.check(); err != nil {
		return opError(op, err)
	}
	l := t.loop
	var c cshim.Command
	switch h := r.(type) {
	case vma.Buffer:
		part, err := l.resolveBuffer(h, 0, vma.WholeSize, ^vma.BufferUsage(0), use)
		if err == nil && door.IsPrivate(l.allocator, uint64(h)) {
			err = errNotShared
		}
		if err != nil {
			return namedError(op, part.name, err)
		}
		l.recorder.touch(part.memory)
		c = part.barrier(use|CopyDestination, use)
	case vma.Image:
		im, err := t.image(h, use)
		switch at := &im.Placement; {
		case err != nil:
		case !at.Export && at.Import == nil && at.Alias == 0 && !im.isHosts:
			err = errNotShared
		case leaves && l.layouts.get(h).discarded:
			err = fault.Invalid("it has been released already, or discarded; acquire or transition it first")
		}
		if err != nil {
			return namedError(op, im.Name, err)
		}
		if leaves {
			l.acquire(&im, use)
			c = im.barrier(l.ImageUse(h), use)
		} else {
			l.touchImage(&im, im.all())
			c = l.arrive(&im, use)
		}
		l.layouts.set(h, state{use, leaves})
	default:
		return opError(op, fault.Invalid("only a buffer or an image has an owner"))
	}
	if c.SrcFamily, c.DstFamily = l.queue.Family, cshim.ExternalFamily; leaves {
		c.After.Stages, c.After.Access = 0, 0
	} else {
		c.SrcFamily, c.DstFamily = c.DstFamily, c.SrcFamily
		c.Before = cshim.Access{Stages: cshim.StageAllCommands, Layout: c.Before.Layout} // it follows any wait for a semaphore
	}
	l.recorder.work = append(l.recorder.work, c)
	return nil
}

// arrive returns the barrier that acquires an image. The validation layer learns a
// layout only from a barrier that changes it, so a new image goes by way of another.
func (l *Loop) arrive(im *target, use Use) cshim.Command {
	if !l.layouts.tracks(im.handle) {
		for _, detour := range [...]Use{General, CopySource, CopyDestination, FragmentShader, ColorAttachment, DepthAttachment} {
			if detour.Layout() != use.Layout() && detour.checkImage(im.Usage, l.features) == nil {
				l.recorder.after = append(l.recorder.after, im.barrier(detour, use))
				return im.barrier(use, detour)
			}
		}
	}
	return im.barrier(use, use)
}
