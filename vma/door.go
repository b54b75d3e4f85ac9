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
	door.GuardBuffer = func(allocator any, h uint64, on bool) { allocator.(*Allocator).guard(key{kindBuffer, h}, on) }
	door.GuardImage = func(allocator any, h uint64, on bool) { allocator.(*Allocator).guard(key{kindImage, h}, on) }
	door.IsPrivate = func(allocator any, h uint64) bool {
		var b buffer
		return allocator.(*Allocator).buffers.Read(h, &b) && b.allocation != 0 && !b.aliased && b.sharing == 0
	}
}

func (a *Allocator) guard(k key, on bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if b := a.buffers.Get(k.id); k.kind == kindBuffer && b != nil {
		b.isGuarded = on
	} else if im := a.images.Get(k.id); k.kind == kindImage && im != nil {
		im.isGuarded = on
	}
}

func (b *buffer) fill(to *door.Buffer) {
	to.Object, to.Size, to.Mapped, to.Address = b.object, b.size, b.mapped, b.address
	to.Usage, to.MemoryType, to.Spilled, to.Families = uint32(b.usage), uint32(b.memoryType), 0, uint32(b.families)
	if b.spilled {
		to.Spilled = 1
	}
}
