package frame

import (
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/vma"
)

// tenant is an aliased image that may have contents.
type tenant struct {
	image  vma.Image
	memory span
}

// takeOver hands aliased memory to an image, or to a buffer if im is nil. The
// other images that lie there lose their contents.
//
// A barrier on one resource does not cover what was written through another, so
// a memory barrier goes first.
func (l *Loop) takeOver(memory span, im *target) {
	l.recorder.fence()
	l.evictTenants(memory, im)
}

func (l *Loop) evictTenants(memory span, im *target) {
	l.evictWhere(memory, func(other vma.Image) bool { return im == nil || other != im.handle })
	if im != nil {
		l.lodge(im)
	}
}

func (l *Loop) evictWhere(memory span, goes func(vma.Image) bool) {
	l.seeArrivals()
	l.tenants = slices.DeleteFunc(l.tenants, func(t tenant) bool {
		if !t.memory.overlaps(memory) && t.memory.object == memory.object {
			return false
		}
		other, err := l.resolveImage(t.image)
		if err == nil && t.memory.overlaps(memory) && goes(t.image) {
			l.discard(&other, other.all())
		}
		return err != nil
	})
}

// evictForQueued is for a copy that runs ahead of the whole recording. An image
// that has changed in this one has taken the memory back.
func (l *Loop) evictForQueued(memory span) {
	l.evictWhere(memory, func(image vma.Image) bool { return l.open == nil || !l.layouts.hasChanged(image) })
}

// inherit gives an image the contents and the uses of an equal alias that has any.
func (l *Loop) inherit(im *target) {
	if im.Flags&vma.ImageSameAlias == 0 || im.aliasSize == 0 {
		return
	}
	for _, t := range l.tenants {
		twin, err := l.resolveImage(t.image)
		if twin.Name = im.Name; err != nil || t.image == im.handle || twin.ImageDesc != im.ImageDesc {
			continue
		}
		if e := l.layouts.get(t.image); e.isSplit || e.state().hasContents() {
			l.layouts.runs(&twin, twin.all(), func(run Part, s state) { l.layouts.update(im, run, func(state) state { return s }) })
			l.layouts.set(t.image, state{})
			l.recorder.fence()
			l.lodge(im)
			return
		}
	}
}

// lodge notes an image that is getting contents, if it is an alias.
func (l *Loop) lodge(im *target) {
	if im.aliasSize != 0 && !slices.ContainsFunc(l.tenants, func(t tenant) bool { return t.image == im.handle }) {
		l.tenants = append(l.tenants, tenant{im.handle, im.memory(Part{})})
	}
}

func (l *Loop) discard(im *target, p Part) {
	l.layouts.update(im, p, func(s state) state { return state{s.use, s.use != 0} })
}

// fence orders all memory accesses before it and after it.
func (r *recorder) fence() {
	r.endBatch()
	r.stream = append(r.stream, cshim.Command{Kind: cshim.MemoryBarrier, Before: General.before(), After: General.after()}, cshim.Command{Kind: cshim.Cut})
}

// TakeOver gives a buffer that is an alias its memory, for the engine's own
// commands: they follow all that was done through other aliases, and the images
// that lie there lose their contents. The library's own copies need no such
// call, and an image takes over at its first transition after it had no contents.
func (t Transfer) TakeOver(buffer vma.Buffer) error {
	if err := t.check(); err != nil {
		return opError("take over memory", err)
	}
	info, err := t.loop.allocator.Buffer(buffer)
	if err == nil && info.Alias != 0 {
		t.loop.takeOver(span{uint64(info.Alias), info.AliasOffset, info.AliasOffset + info.Size}, nil)
	}
	return opError("take over memory", err)
}
