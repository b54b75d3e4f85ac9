package frame

import (
	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// BeginImage starts an upload to an image that the loop has not used. The
// levels and layers that it does not write are left undefined, in the same
// layout as the rest.
func (u *Uploader) BeginImage(image vma.Image) (*Upload, error) {
	up := &Upload{uploader: u, resource: image}
	err := u.begin(up, func() error {
		im, err := u.loop.resolveImage(image)
		if up.image, up.name, up.families = &im, im.Name, im.Families; err != nil {
			return err
		}
		return CopyDestination.checkImage(im.Usage, u.loop.features)
	})
	if err != nil {
		return nil, namedError("upload to image", up.name, err)
	}
	return up, nil
}

// BeginBuffer starts an upload to size bytes of a buffer, which the GPU must not
// be using. What the upload does not write of that range becomes undefined. The
// rest of the buffer keeps its contents, and can be in use. size may be vma.WholeSize.
func (u *Uploader) BeginBuffer(buffer vma.Buffer, offset, size uint64) (*Upload, error) {
	up := &Upload{uploader: u, resource: buffer}
	err := u.begin(up, func() error {
		info, err := u.loop.allocator.Buffer(buffer)
		if up.name, up.families = info.Name, info.Families; err != nil {
			return err
		}
		if size = fault.SizeFrom(offset, size, info.Size); size == 0 && offset <= info.Size {
			return fault.Invalid("the size is 0")
		}
		up.buffer, err = partOf(&info, offset, size, vma.BufferTransferDst, 0)
		return err
	})
	if err != nil {
		return nil, namedError("upload to buffer", up.name, err)
	}
	return up, nil
}

func (u *Uploader) begin(up *Upload, describe func() error) error {
	if err := u.enter(); err != nil {
		return err
	}
	defer u.leave()
	if err := describe(); err != nil {
		return err
	}
	a := u.loop.allocator
	settled, err := a.Pin(up.resource)
	if err != nil {
		return err
	}
	if settled {
		up.object, err = objectOf(a, up.resource)
	}
	if err == nil {
		up.lane = u.laneFor(up)
		up.grain = up.lane.grain(up.image)
		err = u.activate(up)
	}
	if err != nil {
		a.Unpin(up.resource)
	} else if u.arrivals.meet(up) {
		u.arrivals.supersede(a, up)
	}
	return err
}

func objectOf(a *vma.Allocator, r vma.Resource) (uint64, error) {
	if image, ok := r.(vma.Image); ok {
		info, err := a.Image(image)
		return cshim.Raw(info.Image), err
	}
	info, err := a.Buffer(r.(vma.Buffer))
	return cshim.Raw(info.Buffer), err
}

func (up *Upload) isShared() bool { return up.families&(up.families-1) != 0 }

// laneFor picks the transfer queue unless the resource cannot go there. Vulkan
// copies depth and stencil only on a queue with graphics.
func (u *Uploader) laneFor(up *Upload) *lane {
	lane := u.lanes[len(u.lanes)-1]
	if up.isShared() && up.families>>lane.queue.Family&1 == 0 ||
		up.image != nil && up.image.format.Aspect != format.Color && !lane.family.Graphics() {
		return u.lanes[0]
	}
	return lane
}

func (u *Uploader) activate(up *Upload) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, other := range u.active[up.resource] {
		if !other.covers(up.buffer.span) {
			continue
		}
		if other.err == nil {
			return errNotDone
		}
		up.follows = append(up.follows, other)
	}
	if up.image != nil && (u.arrivals.meet(up) || u.loop.layouts.tracks(up.image.handle)) {
		return fault.Invalid("it is not new; change an image that has been used inside a Transfer")
	}
	u.active[up.resource] = append(u.active[up.resource], up)
	u.underWay.Add(1)
	return nil
}

// checkFree refuses an image, or a range of a buffer, that is being uploaded to.
func (u *Uploader) checkFree(r vma.Resource, s span) error {
	if u.underWay.Load() == 0 {
		return nil
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, up := range u.active[r] {
		if up.covers(s) {
			return errNotDone
		}
	}
	return nil
}

var errNotDone = fault.New(vma.ErrInUse, "an upload to it is not done")

// covers reports whether the upload may write any of a range of its resource.
func (up *Upload) covers(s span) bool {
	return up.image != nil || s.start < up.buffer.end && up.buffer.start < s.end
}
