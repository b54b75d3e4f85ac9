package frame

import (
	"context"

	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/pixel"
	"github.com/vkdepot/vkdepot/vma"
)

// queuedCopies wait for a submission. They are recorded only as it ends, and
// forgotten only once it is submitted, so an abandoned frame loses none.
type queuedCopies struct {
	copies  []queuedCopy
	bytes   uint64
	aliased []span // the aliased memory that they write
	// released holds the buffers released since the first copy was queued.
	// Earlier draws of the frame still need their data.
	released    map[vma.Buffer]vma.BufferInfo
	isRecording bool
	backlog     door.Backlog
}

func init() {
	door.BacklogOf = func(loop any) *door.Backlog { return &loop.(*Loop).queued.backlog }
}

type queuedCopy struct {
	BufferCopy
	staged Reservation // the source, if Src is zero
}

// copyOverhead is what each copy counts for besides its data, so that the
// backlog bounds the Go heap too.
const copyOverhead = 128

// QueueUpload copies data into a buffer ahead of all the commands of the next
// submission, even those already recorded. It needs no Transfer, so it can be
// called at any time, and it outlasts an abandoned frame. use is how the
// engine uses that range. The upload still runs if the buffer goes through
// [Loop.Release] meanwhile, and is dropped if its handle ends any other way.
//
// At Config.Backlog the queue is submitted by itself, or, while a frame is
// open, the call fails with [ErrBacklog].
func (l *Loop) QueueUpload(dst vma.Buffer, offset uint64, data []byte, use Use) error {
	c := queuedCopy{BufferCopy: BufferCopy{Dst: dst, DstOffset: offset, Size: uint64(len(data)), Use: use}}
	part, err := l.resolveBuffer(dst, offset, c.Size, vma.BufferTransferDst, use)
	if err != nil || c.Size == 0 {
		return namedError("queue upload to", part.name, err)
	}
	if err = l.makeBacklogRoom(c.Size); err == nil {
		c.staged, err = l.Reserve(c.Size, 0)
	}
	if err == nil {
		pixel.Copy(c.staged.Bytes, data)
		l.enqueue(c, &part)
	}
	return namedError("queue upload to", part.name, err)
}

// QueueCopy is QueueUpload from another buffer. Queued uploads and copies run
// in the order of the calls.
func (l *Loop) QueueCopy(c BufferCopy) error {
	dst, _, err := l.resolveCopy(&c)
	if err != nil || c.Size == 0 {
		return err
	}
	if err = l.makeBacklogRoom(0); err == nil {
		l.enqueue(queuedCopy{BufferCopy: c}, &dst)
	}
	return namedError("queue copy to", dst.name, err)
}

func (l *Loop) enqueue(c queuedCopy, dst *bufferPart) {
	q := &l.queued
	if dst.isAlias {
		q.aliased = append(q.aliased, dst.memory)
		l.evictForQueued(dst.memory)
	}
	q.copies = append(q.copies, c)
	q.bytes += uint64(len(c.staged.Bytes))
}

func (l *Loop) makeBacklogRoom(size uint64) error {
	q := &l.queued
	if len(q.copies) == 0 || q.bytes+size+uint64(len(q.copies))*copyOverhead <= l.config.Backlog {
		return l.Err()
	}
	if l.open != nil || l.callbacks > 0 {
		return fault.New(ErrBacklog, "%v wait for upload already; end the frame or raise Config.Backlog", fault.Bytes(q.bytes))
	}
	if q.backlog.Flushed {
		return l.Err()
	}
	if q.backlog.CallerFlushes {
		return door.ErrSubmitCopies
	}
	ctx, cancel := context.WithTimeout(context.Background(), l.config.WaitLimit)
	defer cancel()
	return l.runImmediate(ctx, nil)
}

func (l *Loop) recordQueued() error {
	if len(l.queued.copies) == 0 {
		return nil
	}
	l.queued.isRecording = true
	defer func() { l.queued.isRecording = false }()
	return l.recordPrologue(func() {
		for i := range l.queued.copies {
			c := &l.queued.copies[i]
			// Handles are resolved again because a buffer may have moved or gone.
			if c.Src != 0 {
				if dst, src, err := l.resolveCopy(&c.BufferCopy); err == nil {
					l.recordCopy(&dst, &src)
				}
			} else if dst, err := l.resolveBuffer(c.Dst, c.DstOffset, c.Size, vma.BufferTransferDst, c.Use); err == nil {
				l.recordUpload(&dst, c.staged.Slice)
			}
		}
	})
}

// keep remembers a buffer that is about to be released.
func (q *queuedCopies) keep(a *vma.Allocator, h vma.Buffer) {
	if info, err := a.Buffer(h); err == nil {
		if q.released == nil {
			q.released = map[vma.Buffer]vma.BufferInfo{}
		}
		q.released[h] = info
	}
}

func (q *queuedCopies) clear(l *Loop) {
	q.released, q.aliased = nil, q.aliased[:0]
	copies := q.copies
	q.copies, q.bytes = q.copies[:0], 0
	for i := range copies {
		l.Unreserve(copies[i].staged)
	}
}
