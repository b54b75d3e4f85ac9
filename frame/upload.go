package frame

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Upload is the filling of one image, or of one range of a buffer. It is begun,
// given its data in any number of parts, and then finished or cancelled. Its
// methods are safe for concurrent use.
//
// Until it is done no frame may use the resource, and a [Transfer] that names it
// fails with [vma.ErrInUse]. It can be released or destroyed at any time; its
// memory lasts until the copies are over.
type Upload struct {
	uploader *Uploader
	resource vma.Resource
	name     string
	families vma.QueueFamilies
	image    *target    // nil for a buffer
	buffer   bufferPart // without its object
	grain    [3]int

	isOver atomic.Bool // set under the uploader's lock, which guards all below

	object    uint64    // zero while the resource is in the midst of a move
	follows   []*Upload // that failed, and whose copies to the same place may still run
	lane      *lane
	parts     []part // not yet submitted
	next      Use    // set by Finish
	err       error
	isWaiting bool // in its lane's list
	isStarted bool
	isClosed  bool // its last barrier has been submitted
	inFlight  int  // batches
	handover  handover
}

// part is the copies from one piece of staging memory. They lack their destination.
type part struct {
	staged uint64
	size   uint64
	copies []cshim.Command
}

// handover is how far an image has come from the transfer queue to the loop's,
// for a copy that only that one can do.
type handover uint8

const (
	noHandover handover = iota
	toRelease
	releasing
	toAcquire
)

// Granularity returns, in texels, what the corners of an image's regions should
// be multiples of, except at the far edges. Zero means whole levels. Other
// regions work too, but send the rest of the upload to the loop's queue.
func (up *Upload) Granularity() (width, height, depth int) {
	return up.grain[0], up.grain[1], up.grain[2]
}

// CopyToImage adds copies from staging memory, which ends here even if the call
// fails. Each region is tightly packed, and starts at a multiple of its block
// size and of 4. Parts run in the order of the calls.
func (up *Upload) CopyToImage(src Staged, regions []Region) error {
	return up.add(src, func(from *stagedPiece) (p part, isCoarse bool, err error) {
		if up.image == nil {
			return p, false, fault.Invalid("it is a buffer")
		}
		boxes, err := up.image.boxes(nil, regions, from.size)
		if err == nil {
			err = aim(boxes, from.buffer, from.offset)
		}
		isCoarse = true
		for i := range boxes {
			boxes[i].copy.Kind = cshim.CopyToImage
			p.copies, p.size = append(p.copies, boxes[i].copy), p.size+boxes[i].size()
			isCoarse = isCoarse && up.image.suits(&boxes[i].copy, up.grain)
		}
		return p, isCoarse, err
	})
}

// suits reports whether a copy keeps to a queue's granularity.
func (im *target) suits(c *cshim.Command, grain [3]int) bool {
	width, height, depth := im.extent(int(c.Level))
	along := func(start, length uint32, side, grain int) bool {
		return spans(int(start), int(length), side, cmp.Or(grain, side))
	}
	return along(c.X, c.Width, width, grain[0]) && along(c.Y, c.Height, height, grain[1]) && along(c.Z, c.Depth, depth, grain[2])
}

// CopyToBuffer adds a copy of all of some staging memory, which ends here even
// if the call fails. offset is within the buffer.
func (up *Upload) CopyToBuffer(src Staged, offset uint64) error {
	return up.add(src, func(from *stagedPiece) (part, bool, error) {
		b := &up.buffer
		switch {
		case up.image != nil:
			return part{}, false, fault.Invalid("it is an image")
		case from.size == 0 || offset < b.start || offset > b.end || from.size > b.end-offset:
			return part{}, false, fault.Invalid("%d bytes at offset %d are not within the upload's, from %d to %d", from.size, offset, b.start, b.end)
		}
		c := cshim.Command{Kind: cshim.CopyBuffer, Src: from.buffer, SrcOffset: from.offset, DstOffset: offset, Size: from.size}
		return part{size: from.size, copies: []cshim.Command{c}}, true, nil
	})
}

func (up *Upload) add(src Staged, describe func(*stagedPiece) (p part, isCoarse bool, err error)) error {
	u := up.uploader
	if err := u.enter(); err != nil {
		return namedError("upload to", up.name, err)
	}
	defer u.leave()
	from, err := u.staging.claim(src)
	if err != nil {
		return namedError("upload to", up.name, err)
	}
	p, isCoarse, err := describe(&from)
	p.staged = src.id
	isDue := false
	u.mu.Lock()
	if err = cmp.Or(up.checkOpenLocked(), err); err == nil {
		if !isCoarse {
			up.divertLocked()
		}
		up.parts = append(up.parts, p)
		up.enlistLocked()
		up.lane.unsent += p.size
		isDue = up.lane.unsent >= u.staging.limit/8
	}
	u.mu.Unlock()
	if err != nil {
		u.staging.free(src.id)
	} else if isDue {
		u.advance(false)
	} else {
		u.changes.announce() // someone may be waiting for this memory
	}
	return namedError("upload to", up.name, err)
}

func (up *Upload) checkOpenLocked() error {
	if up.err == nil && up.next != 0 {
		return fault.New(ErrOrder, "the upload is finished")
	}
	return up.err
}

// divertLocked sends the rest of the upload to the loop's queue.
func (up *Upload) divertLocked() {
	switch own := up.uploader.lanes[0]; {
	case up.lane == own:
	case up.isStarted:
		up.handover = max(up.handover, toRelease)
	default:
		up.delistLocked()
		up.lane = own
	}
}

func (up *Upload) enlistLocked() {
	if !up.isWaiting {
		up.lane.waiting, up.isWaiting = append(up.lane.waiting, up), true
	}
}

func (up *Upload) delistLocked() {
	if up.isWaiting {
		up.lane.waiting = slices.DeleteFunc(up.lane.waiting, func(other *Upload) bool { return other == up })
		up.isWaiting = false
	}
}

// Finish says that there are no more parts, and how frames will use the resource.
// It does not wait. An image that is to get mips or copied levels can be left
// ready for any use; a [Transfer] takes it from there. If next does not suit the
// resource, the upload stays open.
func (up *Upload) Finish(next Use) error {
	u := up.uploader
	if err := u.enter(); err != nil {
		return namedError("finish upload to", up.name, err)
	}
	defer u.leave()
	err := up.checkNext(next)
	u.mu.Lock()
	if err = cmp.Or(up.checkOpenLocked(), err); err == nil {
		up.next = next
		up.enlistLocked()
	}
	u.mu.Unlock()
	if err == nil {
		u.advance(false)
	}
	return namedError("finish upload to", up.name, err)
}

func (up *Upload) checkNext(next Use) error {
	switch {
	case up.image == nil:
		return next.checkBuffer(up.uploader.loop.features)
	case next == Present:
		return fault.Invalid("an upload cannot end in Present")
	}
	return next.checkImage(up.image.Usage, up.uploader.loop.features)
}

// Cancel gives up an upload that is not done, which then fails with
// [ErrAbandoned] and leaves its resource without contents. It does not wait.
func (up *Upload) Cancel() {
	if u := up.uploader; u.enter() == nil {
		defer u.leave()
		up.fail(ErrAbandoned)
	}
}

func (up *Upload) fail(err error) {
	u := up.uploader
	var e endings
	u.mu.Lock()
	up.failLocked(err, &e)
	u.mu.Unlock()
	u.conclude(&e)
}

func (up *Upload) failLocked(err error, e *endings) {
	if up.isOver.Load() {
		return
	}
	up.err = cmp.Or(up.err, err)
	for _, p := range up.parts {
		e.staged = append(e.staged, p.staged)
	}
	up.parts = nil
	up.delistLocked()
	up.endLocked(e)
}

// endLocked ends an upload that the GPU has no more to do for.
func (up *Upload) endLocked(e *endings) {
	if up.inFlight > 0 || up.err == nil && !up.isClosed || up.isOver.Load() {
		return
	}
	u := up.uploader
	if up.err == nil {
		u.arrivals.add(up)
	}
	if up.err != nil || !up.crosses(up.lane) {
		e.pinned = append(e.pinned, up.resource)
	}
	if others := slices.DeleteFunc(u.active[up.resource], func(other *Upload) bool { return other == up }); len(others) > 0 {
		u.active[up.resource] = others
	} else {
		delete(u.active, up.resource)
	}
	up.follows = nil
	u.underWay.Add(-1)
	up.isOver.Store(true)
}

// Done reports whether Wait would return at once, with or without an error. It
// never waits for the GPU.
func (up *Upload) Done() bool {
	u := up.uploader
	if up.isOver.Load() || u.enter() != nil {
		return true
	}
	defer u.leave()
	u.advance(false)
	return up.isOver.Load() || u.loop.Err() != nil
}

// Wait returns nil once the upload is finished and the GPU has done it. From
// then on the resource is ready in every frame, including one that is open. After
// any error but ctx's it has no contents, and can be uploaded to again.
func (up *Upload) Wait(ctx context.Context) error {
	var err error
	if u := up.uploader; !up.isOver.Load() {
		if err = u.enter(); err == nil {
			err = u.await(ctx, false, up.isOver.Load)
			u.leave()
		}
	}
	if up.isOver.Load() {
		err = up.err
	}
	return namedError("upload to", up.name, err)
}
