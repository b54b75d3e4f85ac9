package renderer

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// storage is the range that holds a managed buffer's bytes for now.
type storage struct {
	id   vma.Range // zero for none
	info vma.RangeInfo
	// written is how far it has data. No draw can depend on the bytes beyond,
	// and no queued copy will write them.
	written   uint64
	busyUntil frame.Serial // the last submission that reads or writes it
	drawnIn   frame.Serial // the last frame that resolved it
}

func (b *Buffers) pool(hint Hint) *vma.PagePool {
	if hint == Static {
		return b.static
	}
	return b.mapped
}

func (b *Buffers) retire(hint Hint, id vma.Range) {
	if id == 0 {
		return
	}
	if retired, err := b.pool(hint).Retire(id); err == nil {
		b.loop.Enqueue(retired)
	}
}

// replace gives a buffer new storage, with the first keep bytes of the old and
// then data at offset. If it fails, the buffer is as it was.
func (b *Buffers) replace(buf *buffer, size, keep, offset uint64, data []byte) (err error) {
	var fresh storage
	if size > 0 {
		if fresh.id, fresh.info, err = b.pool(buf.hint).Alloc(size, 0); err != nil {
			return err
		}
	}
	if keep > 0 {
		err = b.loop.QueueCopy(frame.BufferCopy{
			Dst: fresh.info.Page, DstOffset: fresh.info.Offset, Src: buf.info.Page, SrcOffset: buf.info.Offset,
			Size: keep, Use: bufferUses[buf.kind],
		})
		fresh.written, fresh.busyUntil = keep, b.loop.RetireSerial()
		buf.busyUntil = fresh.busyUntil
	}
	if err == nil && len(data) > 0 {
		err = b.write(buf, &fresh, offset, data)
	}
	if err != nil {
		b.retire(buf.hint, fresh.id)
		return err
	}
	b.retire(buf.hint, buf.id)
	buf.storage = fresh
	return nil
}

// patch rewrites part of a buffer. Queued uploads run ahead of the whole
// frame, so storage that this frame has drawn from must be left as it is.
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
		if err := b.loop.QueueUpload(s.info.Page, s.info.Offset+offset, data, bufferUses[buf.kind]); err != nil {
			return err
		}
		s.busyUntil = b.loop.RetireSerial()
	}
	s.written = max(s.written, offset+uint64(len(data)))
	return nil
}
