// Package update keeps the pixels that are to be written into textures until
// they have been submitted. They have staging of their own, so updates and loads
// cannot starve each other. Textures are indexes.
package update

import (
	"slices"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// overhead is what each update counts for besides its pixels, so that the backlog
// bounds the Go heap too.
const overhead = 256

type update struct {
	region [1]frame.Region
	staged frame.Reservation
}

func (u *update) cost() uint64 { return uint64(len(u.staged.Bytes)) + overhead }

// batch is the updates of one texture, in order.
type batch struct {
	index    uint32
	updates  []update
	recorded int // how many of them the open submission has
	bytes    uint64
	waits    bool // for the texture to be loaded
}

// Queue belongs to one goroutine at a time.
type Queue struct {
	loop           *frame.Loop
	batches        map[uint32]*batch
	ready          []*batch // those that do not wait
	spare          []*batch
	bytes, waiting uint64 // the second is a part of the first
}

// New returns an empty queue.
func New(loop *frame.Loop) *Queue { return &Queue{loop: loop, batches: map[uint32]*batch{}} }

// Bytes returns the size of all updates.
func (q *Queue) Bytes() uint64 { return q.bytes }

// Has reports whether a texture has updates.
func (q *Queue) Has(index uint32) bool { return len(q.batches) > 0 && q.batches[index] != nil }

// HasRoom reports whether the backlog can take size more bytes for a texture. It
// may be long before one that waits is loaded, so it gets only half of what others
// that wait have left, and all of them together keep half for the rest.
func (q *Queue) HasRoom(index uint32, size uint64, waits bool) bool {
	backlog := q.loop.Config().Backlog
	if !waits {
		ready := q.bytes - q.waiting
		return ready == 0 || ready+size <= backlog-min(q.waiting, backlog/2)
	}
	if b := q.batches[index]; b != nil {
		return b.bytes+size <= (backlog-min(backlog, q.waiting-min(q.waiting, b.bytes)))/2
	}
	return q.waiting == 0 || q.waiting+size <= backlog
}

// Covers reports whether a region hides all the updates that a texture waits with.
func (q *Queue) Covers(index uint32, r frame.Region) bool {
	b := q.batches[index]
	return b != nil && b.waits && b.recorded == 0 && !slices.ContainsFunc(b.updates, func(u update) bool {
		o := &u.region[0]
		return o.X < r.X || o.Y < r.Y || o.X+o.Width > r.X+r.Width || o.Y+o.Height > r.Y+r.Height
	})
}

// Add takes over the pixels of an update. A texture's first is taken to wait.
func (q *Queue) Add(index uint32, region frame.Region, staged frame.Reservation) {
	if q.Covers(index, region) {
		q.Cancel(index)
	}
	b := q.batches[index]
	if b == nil {
		if len(q.spare) == 0 {
			q.spare = append(q.spare, new(batch))
		}
		b, q.spare = q.spare[len(q.spare)-1], q.spare[:len(q.spare)-1]
		*b = batch{index: index, updates: b.updates, waits: true}
		q.batches[index] = b
	}
	u := update{[1]frame.Region{region}, staged}
	b.updates = append(b.updates, u)
	q.count(b, u.cost())
}

// count adds to a batch's bytes, modulo 2^64.
func (q *Queue) count(b *batch, bytes uint64) {
	if b.bytes, q.bytes = b.bytes+bytes, q.bytes+bytes; b.waits {
		q.waiting += bytes
	}
}

// SetWaits says whether a texture's updates must wait for it to be loaded.
func (q *Queue) SetWaits(index uint32, waits bool) {
	b := q.batches[index]
	if b == nil || b.waits == waits {
		return
	}
	if b.waits = waits; waits {
		q.waiting += b.bytes
		q.ready = slices.DeleteFunc(q.ready, func(other *batch) bool { return other == b })
	} else {
		q.waiting -= b.bytes
		q.ready = append(q.ready, b)
	}
}

// Target is where updates go.
type Target interface {
	// Image returns the image of a texture that does not wait, and whether it has mips.
	Image(index uint32) (image vma.Image, hasMips bool)
	// Failed tells of an update that did not fit its image after all.
	Failed(index uint32, err error)
}

// Apply records the updates that do not wait, and rebuilds each texture's mips once.
func (q *Queue) Apply(t frame.Transfer, to Target) {
	for _, b := range q.ready {
		if b.recorded == len(b.updates) {
			continue
		}
		image, hasMips := to.Image(b.index)
		for ; b.recorded < len(b.updates); b.recorded++ {
			u := &b.updates[b.recorded]
			if err := t.CopyToImage(image, u.staged.Slice, u.region[:], frame.CopyDestination); err != nil {
				to.Failed(b.index, err)
			}
		}
		if hasMips {
			err := t.GenerateMips(image, frame.AnyShader)
			if err == nil {
				continue
			}
			to.Failed(b.index, err)
		}
		if err := t.Transition(image, frame.AnyShader); err != nil {
			to.Failed(b.index, err)
		}
	}
}

// End frees the updates that a submission had, or has them recorded again. It
// comes before any texture is said to wait because of that submission.
func (q *Queue) End(submitted bool) {
	ready := q.ready[:0]
	for _, b := range q.ready {
		if submitted {
			q.drop(b, b.recorded)
		}
		if b.recorded = 0; len(b.updates) > 0 {
			ready = append(ready, b)
		}
	}
	q.ready = ready
}

// Cancel drops a texture's updates.
func (q *Queue) Cancel(index uint32) {
	if b := q.batches[index]; b != nil {
		q.SetWaits(index, true)
		q.drop(b, len(b.updates))
	}
}

// drop frees a batch's first updates, and the batch with its last.
func (q *Queue) drop(b *batch, count int) {
	for i := range b.updates[:count] {
		q.loop.Unreserve(b.updates[i].staged)
		q.count(b, -b.updates[i].cost())
	}
	if b.updates = slices.Delete(b.updates, 0, count); len(b.updates) > 0 {
		return
	}
	// A burst does not keep its memory.
	if delete(q.batches, b.index); cap(b.updates) <= 256 && len(q.spare) < 256 {
		q.spare = append(q.spare, b)
	}
}
