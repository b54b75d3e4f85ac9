package door

import (
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/handle"
)

// Tables are an allocator's handle tables.
type Tables struct {
	// Lock is their owner's.
	Lock interface {
		Lock()
		TryLock() bool
		Unlock()
	}
	Buffers, Images, Views, Samplers, BufferViews handle.Mirrored
	// FillBuffer is the Fill of a mirror whose entries are of type [Buffer]. It is much
	// faster than resolving the handle and converting the result.
	FillBuffer func(h uint64, entry unsafe.Pointer)
}

// Buffer is laid out as vkdepot_buffer_info is.
type Buffer struct {
	Stamp, Object, Size, Mapped, Address uint64
	Usage, MemoryType, Spilled, Families uint32
}

// TablesOf takes a *vma.Allocator.
var TablesOf func(allocator any) Tables
