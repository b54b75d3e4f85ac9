package vma

import (
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/door"
)

func init() {
	door.TablesOf = func(allocator any) door.Tables {
		a := allocator.(*Allocator)
		return door.Tables{
			Lock: &a.mu, Buffers: &a.buffers, Images: &a.images, Views: &a.views, Samplers: &a.samplers, BufferViews: &a.bufferViews,
			FillBuffer: func(h uint64, entry unsafe.Pointer) { a.buffers.Find(h).fill((*door.Buffer)(entry)) },
		}
	}
}

func (b *buffer) fill(to *door.Buffer) {
	to.Object, to.Size, to.Mapped, to.Address = b.object, b.size, b.mapped, b.address
	to.Usage, to.MemoryType, to.Spilled, to.Families = uint32(b.usage), uint32(b.memoryType), 0, uint32(b.families)
	if b.spilled {
		to.Spilled = 1
	}
}
