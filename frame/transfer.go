package frame

import (
	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// Transfer records copies and layout changes. It is live only inside the
// function that received it. A call that fails records nothing.
//
// Recording is a use, so what a call has named goes through [Loop.Release] from
// then on. Only an immediate scope that goes on to fail may destroy it directly.
type Transfer struct {
	loop  *Loop
	token uint64
}

func (l *Loop) transfer(do func(Transfer) error) error {
	if do == nil {
		return nil
	}
	l.transferToken = l.newToken()
	l.recorder.start(l.shim, l.open.main.Buffer)
	succeeded := false
	defer func() {
		if l.transferToken = 0; !succeeded && l.open == &l.immediate {
			l.recorder.drop()
		}
		l.recorder.flush()
	}()
	err := do(Transfer{l, l.transferToken})
	succeeded = err == nil
	return err
}

func (t Transfer) check() error {
	if t.loop == nil || t.loop.transferToken != t.token {
		return errTransferEnded
	}
	return nil
}

// OnEnd has hook called when the frame or immediate scope ends, with whether
// it was submitted. It is for state that depends on the commands running.
func (t Transfer) OnEnd(hook func(submitted bool)) error {
	err := t.check()
	if err == nil && hook != nil {
		t.loop.endHooks = append(t.loop.endHooks, hook)
	}
	return opError("on end", err)
}

// image resolves an image that must be fit for each of the uses.
func (t Transfer) image(h vma.Image, uses ...Use) (im target, err error) {
	if err = t.check(); err == nil {
		im, err = t.loop.resolveImage(h)
	}
	if err == nil {
		err = t.loop.uploader.checkFree(h, span{})
		t.loop.seeArrivals()
	}
	for _, use := range uses {
		if err == nil {
			err = use.checkImage(im.Usage)
		}
		if err == nil && use == Present && (!im.shared || im.Placement.Alias != 0) {
			err = fault.Invalid("only a swapchain's image, once registered, can be presented")
		}
	}
	return im, err
}

// Transition makes an image ready for a use, and keeps its contents. It
// records nothing if the image is ready already and neither use writes.
func (t Transfer) Transition(image vma.Image, use Use) error {
	im, err := t.image(image, use)
	if err == nil {
		t.loop.layouts.set(imageState{image: image, use: t.loop.acquire(&im, use)})
	}
	return namedError("transition image", im.Name, err)
}

// Discard says that an image's contents are no longer needed, which makes its
// next transition cheaper. An alias needs it whenever it takes over its memory.
func (t Transfer) Discard(image vma.Image) error {
	_, err := t.image(image)
	if err == nil {
		t.loop.layouts.set(imageState{image, t.loop.layouts.get(image).use, true})
	}
	return opError("discard image", err)
}

// Assume tells the loop that the engine's own barrier or render pass has left
// an image in a use. It records nothing.
func (t Transfer) Assume(image vma.Image, use Use) error {
	im, err := t.image(image, use)
	if err == nil {
		t.loop.layouts.set(imageState{image: image, use: use})
	}
	return namedError("assume use of image", im.Name, err)
}

// Clear fills an uncompressed, non-integer colour image, and leaves it ready
// for next.
func (t Transfer) Clear(image vma.Image, rgba [4]float32, next Use) error {
	im, err := t.image(image, CopyDestination, next)
	if err == nil && (im.format.Aspect != format.Color || im.format.Compressed() || im.format.Integer()) {
		err = fault.Unsupported("%s cannot be cleared to a colour", im.format.Name)
	}
	if err != nil {
		return namedError("clear image", im.Name, err)
	}
	l := t.loop
	l.acquire(&im, CopyDestination)
	c := im.whole(cshim.ClearImage)
	c.Color = rgba
	l.recorder.work = append(l.recorder.work, c)
	l.yield(&im, CopyDestination, next)
	return nil
}

// GenerateMips fills the levels below the first by linear blits, in all layers,
// and leaves the image ready for next. A format that the device cannot blit and
// filter gives [vma.ErrUnsupported].
func (t Transfer) GenerateMips(image vma.Image, next Use) error {
	im, err := t.image(image, CopySource, CopyDestination, next)
	l := t.loop
	switch {
	case err != nil:
	case !im.format.CanMakeMips(uint32(l.allocator.FormatFeatures(im.Format))):
		err = fault.Unsupported("the device cannot blit %s with a linear filter", im.format.Name)
	case l.ImageUse(image) == 0:
		err = errNoContents
	}
	if err != nil {
		return namedError("generate mips of", im.Name, err)
	}

	l.acquire(&im, CopyDestination)
	r := &l.recorder
	for level := range im.Levels {
		if level > 0 {
			blit := im.whole(cshim.BlitLevel)
			width, height, depth := im.extent(level - 1)
			blit.Level, blit.Width, blit.Height, blit.Depth = uint32(level), uint32(width), uint32(height), uint32(depth)
			r.work = append(r.work, blit)
		}
		done := im.barrier(CopyDestination, CopySource)
		done.Level, done.Levels = uint32(level), 1
		r.work = append(r.work, done)
	}
	l.yield(&im, CopySource, next)
	return nil
}

var errNoContents = fault.Invalid("it has no contents; if the engine drew it unseen, call Assume")
