package vma

import (
	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Write copies data into a mapped buffer and flushes it. The GPU must not be
// using the range.
func (a *Allocator) Write(h Buffer, offset uint64, data []byte) error {
	return a.access("write", h, offset, uint64(len(data)), func(b *buffer, mapped []byte) error {
		copy(mapped, data)
		return a.syncLocked(b, offset, mapped, a.vma.Flush)
	})
}

// Read invalidates a range of a mapped buffer and copies it into data. The
// GPU's writes must be complete, after a barrier to the host.
func (a *Allocator) Read(h Buffer, offset uint64, data []byte) error {
	return a.access("read", h, offset, uint64(len(data)), func(b *buffer, mapped []byte) error {
		err := a.syncLocked(b, offset, mapped, a.vma.Invalidate)
		if err == nil {
			copy(data, mapped)
		}
		return err
	})
}

// Flush makes writes to a range of [BufferInfo.Bytes] reach the GPU. It is
// cheap on coherent memory.
func (a *Allocator) Flush(h Buffer, offset, size uint64) error {
	return a.access("flush", h, offset, size, func(b *buffer, mapped []byte) error {
		return a.syncLocked(b, offset, mapped, a.vma.Flush)
	})
}

// Invalidate makes the GPU's writes to a range show in [BufferInfo.Bytes]. It
// is cheap on coherent memory. Elsewhere it widens the range to
// [Limits.NonCoherentAtom], and drops writes there that were not flushed.
func (a *Allocator) Invalidate(h Buffer, offset, size uint64) error {
	return a.access("invalidate", h, offset, size, func(b *buffer, mapped []byte) error {
		return a.syncLocked(b, offset, mapped, a.vma.Invalidate)
	})
}

// access runs do on a checked range. The lock is held throughout, so that a
// concurrent Destroy cannot unmap the bytes under a copy.
func (a *Allocator) access(op string, h Buffer, offset, size uint64, do func(*buffer, []byte) error) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	b := a.buffers.Get(uint64(h))
	if b == nil {
		return opError(op+" buffer", a.missing())
	}
	err := fault.CheckRange(offset, size, b.size)
	switch {
	case b.mapped == 0:
		err = fault.Invalid("it is GPUOnly, so not mapped")
	case err == nil:
		err = do(b, cshim.Mapped(b.mapped, b.size)[offset:offset+size])
	}
	if err != nil {
		return namedError(op+" buffer", b.name, err)
	}
	return nil
}

func (a *Allocator) syncLocked(b *buffer, offset uint64, mapped []byte, sync func(allocation, offset, size uint64) error) error {
	if len(mapped) == 0 || a.types.coherent&(1<<b.memoryType) != 0 {
		return nil
	}
	return sync(b.allocation, b.offset+offset, uint64(len(mapped)))
}
