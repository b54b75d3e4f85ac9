package frame

import (
	vk "github.com/vulkan-go/vulkan"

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
			err = use.checkImage(im.Usage, t.loop.features)
		}
		if err == nil && use == Present && !im.isHosts {
			err = fault.Invalid("only a swapchain's image, once registered, can be presented")
		}
	}
	if err == nil {
		t.loop.inherit(&im)
	}
	return im, err
}

// imagePart is image for a part, whose defaults it fills in.
func (t Transfer) imagePart(h vma.Image, p *Part, uses ...Use) (im target, err error) {
	if im, err = t.image(h, uses...); err == nil {
		*p, err = im.part(*p)
	}
	return im, err
}

// Transition makes an image ready for a use, and keeps its contents. It
// records nothing if the image is ready already and neither use writes.
func (t Transfer) Transition(image vma.Image, use Use) error {
	return t.TransitionPart(image, everything, use)
}

// TransitionPart is Transition for some levels and layers. The others keep their
// uses, so a pass can sample one level while it renders to the next.
func (t Transfer) TransitionPart(image vma.Image, part Part, use Use) error {
	im, err := t.imagePart(image, &part, use)
	if l := t.loop; err == nil {
		l.touchImage(&im, part)
		l.lead(&l.recorder.before, &im, part, use)
	}
	return namedError("transition image", im.Name, err)
}

// Discard says that an image's contents are no longer needed, which makes its
// next transition cheaper. An alias needs it if the engine has used its memory
// through another that the loop was not told of.
func (t Transfer) Discard(image vma.Image) error { return t.DiscardPart(image, everything) }

// DiscardPart is Discard for some levels and layers.
func (t Transfer) DiscardPart(image vma.Image, part Part) error {
	im, err := t.imagePart(image, &part)
	if err == nil {
		t.loop.discard(&im, part)
	}
	return namedError("discard image", im.Name, err)
}

// Assume tells the loop that the engine's own barrier or render pass has left
// an image in a use. It records nothing.
func (t Transfer) Assume(image vma.Image, use Use) error { return t.AssumePart(image, everything, use) }

// AssumePart is Assume for some levels and layers.
func (t Transfer) AssumePart(image vma.Image, part Part, use Use) error {
	im, err := t.imagePart(image, &part, use)
	if l := t.loop; err == nil {
		if im.aliasSize != 0 {
			l.evictTenants(im.memory(part), &im)
		}
		l.layouts.update(&im, part, func(state) state { return state{use: use} })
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
	if err == nil {
		t.loop.clear(&im, rgba, next)
	}
	return namedError("clear image", im.Name, err)
}

// ClearDepth fills a depth or stencil image, and leaves it ready for next. depth is from 0 to 1.
func (t Transfer) ClearDepth(image vma.Image, depth float32, stencil uint8, next Use) error {
	im, err := t.image(image, CopyDestination, next)
	switch {
	case err != nil:
	case im.format.Aspect&(format.Depth|format.Stencil) == 0:
		err = fault.Invalid("%s has no depth or stencil", im.format.Name)
	case !(depth >= 0 && depth <= 1):
		err = fault.Invalid("the depth %g is not from 0 to 1", depth)
	default:
		t.loop.clear(&im, [4]float32{depth, float32(stencil)}, next)
	}
	return namedError("clear image", im.Name, err)
}

func (l *Loop) clear(im *target, value [4]float32, next Use) {
	l.acquire(im, CopyDestination)
	c := im.command(cshim.ClearImage, im.all())
	c.Color = value
	l.recorder.work = append(l.recorder.work, c)
	l.yield(im, CopyDestination, next)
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
	case !l.hasContents(&im, Part{0, 1, 0, im.Layers}):
		err = errNoContents
	}
	if err != nil {
		return namedError("generate mips of", im.Name, err)
	}

	l.acquire(&im, CopyDestination)
	r := &l.recorder
	var above cshim.Box
	for level := range im.Levels {
		part := Part{level, 1, 0, im.Layers}
		blit := im.levelCommand(cshim.Blit, part)
		if blit.Src, blit.From, blit.Filter = im.object, above, uint32(vk.FilterLinear); level > 0 {
			r.work = append(r.work, blit)
		}
		r.work, above = append(r.work, im.partBarrier(part, CopyDestination, CopySource)), boxOf(&blit)
	}
	l.yield(&im, CopySource, next)
	return nil
}

var errNoContents = fault.Invalid("it has no contents; if the engine drew it unseen, call Assume")
