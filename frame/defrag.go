package frame

import (
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/backoff"
	"github.com/vkdepot/vkdepot/vma"
)

// recallBytes is how much a frame moves without being asked to defragment.
const recallBytes = 16 << 20

type defragmenter struct {
	budget     uint64
	moves      []vma.Move // of the open frame
	buffers    []vma.Buffer
	images     []vma.Image // moved, or moved back, since the last submitted frame
	movedBytes uint64
	ringPause  backoff.Pause
}

// Defragment has each frame from now on move up to bytesPerFrame of movable
// resources, so that sparse blocks fall empty and are freed. Zero stops it, though
// while a heap is over its budget it still runs for textures, for what was given to
// [vma.Allocator.Follow], and with Config.FollowMoves for all that is movable.
// Movable resources that have spilled come back meanwhile, beyond that count.
//
// Nothing waits: the copies run at the start of a frame, and the old objects
// retire like any others. Handles stay valid, but resolve to new Vulkan
// objects; see [Frame.Moved]. A movable image's layout must be tracked by the
// loop. A block stays if it holds anything that is not movable, or that is
// larger than bytesPerFrame.
func (l *Loop) Defragment(bytesPerFrame uint64) { l.defrag.budget = bytesPerFrame }

// Moved lists the resources whose Vulkan objects have changed since the last
// submitted frame, for an engine that keeps them in descriptor sets or
// framebuffers. While defragmentation is off, a movable resource of the engine's
// changes only with Config.FollowMoves, or after [vma.Allocator.Follow]. The
// slices last as long as the frame.
func (f Frame) Moved() ([]vma.Buffer, []vma.Image) {
	if !f.IsOpen() {
		return nil, nil
	}
	return f.loop.defrag.buffers, f.loop.defrag.images
}

// defragment records into the prologue, so that queued uploads follow the moves.
func (l *Loop) defragment() error {
	d := &l.defrag
	// Relief may run here, and must not begin or end a frame.
	l.call(func() {
		l.recallRings()
		d.moves = l.allocator.Recall(recallBytes, d.budget != 0 || l.config.FollowMoves)
	})
	if bytes := l.relocationBytes(); len(d.moves) == 0 && bytes != 0 {
		d.moves = l.allocator.Relocate(bytes)
	}
	if len(d.moves) == 0 {
		return nil
	}
	for _, m := range d.moves {
		l.ReleaseRetired(m.Old)
		if m.Buffer != 0 {
			d.buffers = append(d.buffers, m.Buffer)
		} else {
			d.images = append(d.images, m.Image)
		}
	}
	return l.recordPrologue(func() {
		// A handle fails to resolve if another goroutine has just destroyed it.
		for _, m := range d.moves {
			if info, err := l.allocator.Buffer(m.Buffer); m.Buffer != 0 && err == nil {
				l.moveBuffer(cshim.Raw(info.Buffer), cshim.Raw(m.OldBuffer), info.Size)
			} else if im, err := l.resolveImage(m.Image); err == nil {
				l.seeArrivals()
				d.movedBytes += l.recordMove(&im, cshim.Raw(m.OldImage))
			}
		}
	})
}

// relocationBytes returns how much this frame may move out of sparse blocks. Their
// gaps count against a budget, and evicting only widens them. Without FollowMoves,
// Recall has seen to that for the resources that are followed.
func (l *Loop) relocationBytes() uint64 {
	isOver := func(b vma.Budget) bool { return b.Usage > b.Budget }
	if l.defrag.budget == 0 && l.config.FollowMoves && slices.ContainsFunc(l.budgets, isOver) {
		return recallBytes
	}
	return l.defrag.budget
}

func (l *Loop) moveBuffer(to, from, size uint64) {
	dst, src := newPart(to, 0, size, General), newPart(from, 0, size, General)
	l.recordCopy(&dst, &src)
	l.defrag.movedBytes += size
}

func (l *Loop) finishMoves(submitted bool) {
	d := &l.defrag
	if submitted {
		d.buffers, d.images = d.buffers[:0], d.images[:0]
	} else {
		for _, m := range d.moves {
			l.allocator.Revert(m)
			if kept, ok := l.queued.released[m.Buffer]; ok {
				kept.Buffer = m.OldBuffer // its handle has ended, so Revert could not
				l.queued.released[m.Buffer] = kept
			}
		}
	}
	d.moves = nil
}
