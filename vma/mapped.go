package vma

import (
	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Write copies data into a mapped buffer and flushes it. The GPU must not be
// using the range.
func (a *Allocator) Write(h Buffer, offset uint64, data []byte) error {
	return a.access("write", h, offset, uint64(len(data)), func(b buffer, mapped []byte) error {
		copy(mapped, data)
		return a.sync(&b, offset, mapped, a.vma.Flush)
	})
}

// Read invalidates a range of a mapped buffer and copies it into data. The
// GPU's writes must be complete, after a barrier to the host.
func (a *Allocator) Read(h Buffer, offset uint64, data []byte) error {
	return a.access("read", h, offset, uint64(len(data)), func(b buffer, mapped []byte) error {
		err := a.sync(&b, offset, mapped, a.vma.Invalidate)
		if err == nil {
			copy(data, mapped)
		}
		return err
	})
}

// Flush makes writes to a range of [BufferInfo.Bytes] reach the GPU. It is
// cheap on coherent memory. Here and in Invalidate, size may be [WholeSize].
func (a *Allocator) Flush(h Buffer, offset, size uint64) error {
	return a.access("flush", h, offset, size, func(b buffer, mapped []byte) error {
		return a.sync(&b, offset, mapped, a.vma.Flush)
	})
}

// Invalidate makes the GPU's writes to a range show in [BufferInfo.Bytes]. It
// is cheap on coherent memory. Elsewhere it widens the range to
// [Limits.NonCoherentAtom], and drops writes there that were not flushed.
func (a *Allocator) Invalidate(h Buffer, offset, size uint64) error {
	return a.access("invalidate", h, offset, size, func(b buffer, mapped []byte) error {
		return a.sync(&b, offset, mapped, a.vma.Invalidate)
	})
}

// largeAccess is where a copy takes long enough to hold up a frame.
const largeAccess = 16 << 10

// access runs do on a checked range. The lock, or for a large range a pin, keeps a
// concurrent Destroy from unmapping the bytes under a copy.
func (a *Allocator) access(op string, h Buffer, offset, size uint64, do func(buffer, []byte) error) error {
	a.mu.Lock()
	defer a.unlock()
	live := a.buffers.Get(uint64(h))
	if live == nil || a.closed.Load() {
		return opError(op+" buffer", a.missing())
	}
	b := *live
	size = fault.SizeFrom(offset, size, b.size)
	err := fault.CheckRange(offset, size, b.size)
	run := func() { err = do(b, cshim.Mapped(b.mapped, b.size)[offset:offset+size]) }
	switch k := (key{kindBuffer, uint64(h)}); {
	case b.mapped == 0:
		err = fault.Invalid("it is GPUOnly, so not mapped")
	case err != nil:
	case size < largeAccess:
		run()
	default:
		a.pinLocked(k)
		a.outsideLocked(run)
		a.unpinLocked(k)
		a.sweepLocked()
	}
	if err != nil {
		return namedError(op+" buffer", b.name, err)
	}
	return nil
}

// sync needs no lock: VMA reads only what is fixed while the allocation lives.
func (a *Allocator) sync(b *buffer, offset uint64, mapped []byte, sync func(allocation, offset, size uint64) error) error {
	if len(mapped) == 0 || a.types.coherent&(1<<b.memoryType) != 0 {
		return nil
	}
	return sync(b.allocation, b.offset+offset, uint64(len(mapped)))
}
