package frame

import (
	"cmp"
	"context"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Readback is data on its way from the GPU. It frees its GPU memory by itself,
// whether or not anyone looks at it.
type Readback struct {
	loop   *Loop
	name   string
	serial Serial
	done   bool
	data   []byte
	err    error
}

// ReadBuffer copies a range of a buffer to the host. use is how the engine
// uses that range, before the copy and after it. size may be vma.WholeSize.
func (t Transfer) ReadBuffer(src vma.Buffer, offset, size uint64, use Use) (*Readback, error) {
	if err := t.check(); err != nil {
		return nil, opError("read buffer", err)
	}
	part, err := t.loop.resolveBuffer(src, offset, size, vma.BufferTransferSrc, use)
	if err != nil {
		return nil, namedError("read buffer", part.name, err)
	}
	r, dst, err := t.newReadback(part.name, part.end-part.start, 0)
	if err == nil {
		t.loop.recordCopy(&dst, &part)
	}
	return r, namedError("read buffer", part.name, err)
}

// ReadImage copies a region of an image to the host, tightly packed, and leaves
// the image ready for the use that it had.
func (t Transfer) ReadImage(src vma.Image, region Region) (*Readback, error) {
	im, err := t.image(src, CopySource)
	var b box
	if err == nil {
		b, err = im.box(region)
	}
	l := t.loop
	switch {
	case err != nil:
	case region.Offset != 0 || region.Stride != 0:
		err = fault.Invalid("a read has no Offset or Stride")
	case !l.hasContents(&im, b.part()):
		err = errNoContents
	}
	if err != nil {
		return nil, namedError("read image", im.Name, err)
	}
	r, dst, err := t.newReadback(im.Name, b.size(), l.alignment(b.blockBytes))
	if err != nil {
		return nil, namedError("read image", im.Name, err)
	}
	l.recorder.touch(im.memory(b.part()))
	l.borrow(&im, b.part())
	b.copy.Kind, b.copy.Src, b.copy.Dst, b.copy.DstOffset = cshim.CopyFromImage, im.object, dst.object, dst.start
	l.recorder.work = append(l.recorder.work, b.copy)
	l.recorder.after = append(l.recorder.after, dst.barrier(CopyDestination, HostRead))
	return r, nil
}

func (t Transfer) newReadback(name string, size, alignment uint64) (*Readback, bufferPart, error) {
	l := t.loop
	id, info, err := l.readbacks.take(size, alignment)
	if err != nil {
		return nil, bufferPart{}, err
	}
	r := &Readback{loop: l, name: name, serial: l.RetireSerial()}
	l.endHooks = append(l.endHooks, func(submitted bool) {
		if !submitted {
			r.done, r.err = true, ErrAbandoned
		}
	})
	l.Defer(func() {
		if !r.done && l.Completed() >= r.serial {
			r.data = make([]byte, size)
			r.err = l.allocator.Read(info.Page, info.Offset, r.data)
		} else if !r.done {
			r.err = cmp.Or(l.loss.lost(), ErrAbandoned) // the loop is closing
		}
		r.done, r.err = true, cmp.Or(r.err, l.readbacks.pages.Free(id))
	})
	return r, newPart(cshim.Raw(info.Buffer), info.Offset, size, HostRead), nil
}

// Ready reports whether Wait would return at once. It never blocks.
func (r *Readback) Ready() bool { return r.done || r.loop.Collect() != nil || r.done }

// Wait returns the data, once the GPU has completed the submission that reads
// it. That must have ended, or the error is [ErrOrder].
func (r *Readback) Wait(ctx context.Context) ([]byte, error) {
	if !r.done {
		if err := r.loop.Wait(ctx, r.serial); err != nil {
			return nil, namedError("read back", r.name, err)
		}
		r.loop.collect()
	}
	if r.err != nil {
		return nil, namedError("read back", r.name, r.err)
	}
	return r.data, nil
}
