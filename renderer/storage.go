package renderer

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// storage is the range that holds a managed buffer's bytes for now.
//
// A write through the mapping lands at once. A queued one lands after the
// frames in flight and ahead of all the next submission's draws. The fields
// tell which of the two, if either, no draw can notice.
type storage struct {
	id   vma.Range // zero for none
	info vma.RangeInfo
	// written is how far it has data. No draw can depend on the bytes beyond,
	// and no queued copy will write them.
	written uint64
	// busyUntil is the last submission that reads or writes it, or zero if
	// neither the GPU nor the engine has been told of it.
	busyUntil frame.Serial
	drawnIn   frame.Serial // the last frame that resolved it
	isLent    bool         // Map has given the engine its bytes
	isLeft    bool         // it has to stay in a spilled page, which takes no more ranges
}

// markDrawn may run on several goroutines at once. They all store the same
// words, which nothing reads until they are done, so it needs no atomic store.
//
//go:norace
func (s *storage) markDrawn(in frame.Serial) { s.drawnIn, s.busyUntil = in, in }

// use is what the barriers around a transfer name. The host is part of it
// where it may write the same memory once the transfer is complete.
func (buf *buffer) use() frame.Use {
	if buf.hint == Static {
		return bufferUses[buf.kind]
	}
	return bufferUses[buf.kind] | frame.HostRead
}

func (b *Buffers) pool(hint Hint) *pool {
	if hint == Static {
		return &b.static
	}
	return &b.mapped
}

// drop gives storage up. What was never in use goes at once, so that updates
// do not pile up while no frames run.
func (b *Buffers) drop(hint Hint, s *storage) {
	switch pages := b.pool(hint).pages; {
	case s.id == 0:
	case s.busyUntil == 0:
		_ = pages.Free(s.id) // it is live
	default:
		if retired, err := pages.Retire(s.id); err == nil {
			b.loop.ReleaseRetired(retired)
		}
	}
}

// orphan is replace for the hot case, a mapped buffer whose data is all new.
// Nothing can fail after the allocation, so it needs no second storage.
func (b *Buffers) orphan(buf *buffer, data []byte) error {
	size := uint64(len(data))
	id, info, err := b.mapped.pages.Alloc(size, 0)
	if err != nil {
		return err
	}
	b.drop(buf.hint, &buf.storage)
	buf.id, buf.written, buf.busyUntil, buf.drawnIn, buf.isLent, buf.isLeft = id, size, 0, 0, false, false
	buf.info = info
	copy(info.Bytes, data)
	return nil
}

// replace gives a buffer new storage, with data at offset and the rest of the
// old storage's first keep bytes around it. If it fails, the buffer is as it was.
func (b *Buffers) replace(buf *buffer, size, keep, offset uint64, data []byte) (err error) {
	var fresh storage
	if size > 0 {
		if fresh.id, fresh.info, err = b.pool(buf.hint).pages.Alloc(size, 0); err != nil {
			return err
		}
	}
	return b.rehouse(buf, fresh, keep, offset, data)
}

// rehouse is replace once the storage is there, which it drops if it fails.
func (b *Buffers) rehouse(buf *buffer, fresh storage, keep, offset uint64, data []byte) (err error) {
	if len(data) > 0 {
		err = b.write(buf, &fresh, offset, data)
	}
	if err == nil && keep > 0 {
		if err = b.carry(buf, &fresh, 0, min(offset, keep)); err == nil {
			err = b.carry(buf, &fresh, offset+uint64(len(data)), keep)
		}
	}
	if err != nil {
		b.drop(buf.hint, &fresh)
		return err
	}
	b.drop(buf.hint, &buf.storage)
	buf.storage = fresh
	return nil
}

// carry has the GPU copy a span of a buffer's storage to the same place in its
// next. The CPU cannot: a mapping is slow to read, and lacks the queued uploads.
func (b *Buffers) carry(buf *buffer, to *storage, start, end uint64) error {
	if start >= end {
		return nil
	}
	buf.queueing = true
	defer func() { buf.queueing = false }()
	err := b.loop.QueueCopy(frame.BufferCopy{
		Dst: to.info.Page, DstOffset: to.info.Offset + start, Src: buf.info.Page, SrcOffset: buf.info.Offset + start,
		Size: end - start, Use: buf.use(),
	})
	if err == nil {
		to.written, to.busyUntil = max(to.written, end), b.loop.RetireSerial()
		buf.busyUntil = to.busyUntil
	}
	return err
}

// patch rewrites part of a buffer. Queued uploads run ahead of the whole
// frame, so data that this frame has drawn from must be left as it is.
func (b *Buffers) patch(buf *buffer, offset uint64, data []byte) error {
	if buf.drawnIn > b.loop.Submitted() && offset < buf.written && buf.hint != PersistentMapping {
		return b.replace(buf, buf.info.Size, buf.written, offset, data)
	}
	return b.write(buf, &buf.storage, offset, data)
}

// write goes through the mapping where the GPU cannot notice, and otherwise
// through a queued upload, whose barriers put it after the frames in flight.
func (b *Buffers) write(buf *buffer, s *storage, offset uint64, data []byte) error {
	if buf.hint == PersistentMapping || buf.hint != Static && (offset >= s.written || s.busyUntil <= b.loop.Completed()) {
		copy(s.info.Bytes[offset:], data)
	} else {
		buf.queueing = true
		defer func() { buf.queueing = false }()
		if err := b.loop.QueueUpload(s.info.Page, s.info.Offset+offset, data, buf.use()); err != nil {
			return err
		}
		s.busyUntil = b.loop.RetireSerial()
	}
	s.written = max(s.written, offset+uint64(len(data)))
	return nil
}
