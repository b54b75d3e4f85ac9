package renderer

import (
	"math"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

// pageSize is small enough for a page to fit in a small BAR heap many times.
const pageSize = 16 << 20

// pool is the pages that managed buffers of one kind of memory are cut from.
// They are shared, so that a shortage on any goroutine can have what was released.
type pool struct {
	name  string
	pages *vma.PagePool
	rest  int // frames until it next tries to bring back what has spilled
}

func newPool(a *vma.Allocator, name string, memory vma.MemoryUsage, required vk.MemoryPropertyFlagBits) (pool, error) {
	usage := vma.BufferVertex | vma.BufferStorage | vma.BufferIndex | vma.BufferUniform | vma.BufferTransferSrc | vma.BufferTransferDst
	if features := a.Device().Features; features.Has(vma.DeviceAddress | vma.AccelerationStructure) {
		usage |= vma.BufferDeviceAddress | vma.BufferAccelerationInput
	} else if features.Has(vma.DeviceAddress) {
		usage |= vma.BufferDeviceAddress
	}
	pages, err := a.NewPagePool(vma.PagePoolDesc{
		Name: name, PageSize: pageSize, Recycle: true, Memory: memory, Placement: vma.Placement{Required: vk.MemoryPropertyFlags(required)},
		Usage: usage,
	})
	return pool{name: name, pages: pages}, err
}

// tend runs once a frame, before any buffer is resolved.
func (b *Buffers) tend(budgets []vma.Budget) {
	for _, p := range [...]*pool{&b.static, &b.mapped} {
		p.pages.Age()
		if p.rest > 0 {
			p.rest--
		} else if p.pages.SpilledBytes() > 0 && !b.recall(p, budgets) {
			p.rest = 16
		}
	}
}

// recall moves about a page's worth of spilled buffers to video memory, and
// reports whether there may be room for more.
func (b *Buffers) recall(p *pool, budgets []vma.Budget) bool {
	moved, tooLarge, isOccupied := uint64(0), uint64(math.MaxUint64), false
	for _, buf := range b.table.All() {
		if !buf.info.Spilled || b.pool(buf.hint) != p {
			continue
		}
		if isOccupied = true; buf.isLeft || b.isBeingFilled(buf) || buf.info.Size > tooLarge/2 {
			continue
		}
		if moved >= pageSize {
			return true
		}
		id, info, err := p.pages.Recall(buf.id, 0)
		if err != nil && buf.info.Size > pageSize {
			tooLarge = max(buf.info.Size, 2*pageSize)
			continue
		}
		if err != nil || b.move(buf, storage{id: id, info: info}) != nil {
			return false
		}
		moved += buf.info.Size
	}
	if !isOccupied && hasRoom(budgets, p.pages.SpilledBytes()) {
		p.leaveSpilledPages()
	}
	return false
}

// leaveSpilledPages is for buffers that are released in the frame that made them. None
// is there to bring back, yet they would keep the spilled pages in use for ever.
func (p *pool) leaveSpilledPages() {
	id, _, err := p.pages.Alloc(1, 0)
	if err != nil {
		return
	}
	if home, _, err := p.pages.Recall(id, 0); err == nil {
		_ = p.pages.Free(home) // it is live
	}
	_ = p.pages.Free(id)
}

// hasRoom reports whether a heap that has spilled can take size bytes within its budget.
func hasRoom(budgets []vma.Budget, size uint64) bool {
	return slices.ContainsFunc(budgets, func(b vma.Budget) bool { return b.SpilledBytes > 0 && b.Usage+size <= b.Budget })
}

// isBeingFilled reports whether the engine may write what Map gave it for a while yet.
func (b *Buffers) isBeingFilled(buf *buffer) bool {
	return buf.isLent && buf.hint != PersistentMapping && (buf.drawnIn == 0 || buf.drawnIn > b.loop.Submitted())
}

func (b *Buffers) move(buf *buffer, home storage) error {
	switch {
	case buf.hint != PersistentMapping:
		return b.rehouse(buf, home, buf.written, 0, nil)
	case !buf.isLent:
		// A copy on the GPU would overwrite what the engine writes in place meanwhile.
		return b.rehouse(buf, home, 0, 0, buf.info.Bytes[:buf.written])
	}
	// The engine keeps these bytes, but its next storage will be in video memory.
	b.drop(buf.hint, &home)
	buf.isLeft = true
	return nil
}
