package frame

import (
	"math"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// transientPool is mapped memory for data in passing, which follows the traffic.
type transientPool struct {
	pages *vma.PagePool
	// The ages, counted from 1, of its last use and of the last one before that age.
	now, used, usedBefore uint64
}

func newTransientPool(a *vma.Allocator, desc vma.PagePoolDesc) (transientPool, error) {
	desc.Recycle = true
	pages, err := a.NewPagePool(desc)
	return transientPool{pages: pages, now: 1}, err
}

// padded turns any alignment into a power of two, and slack for the odd factor.
func padded(size, alignment uint64) (padded, even uint64, err error) {
	even = alignment & -alignment
	slack := alignment - even
	if size == 0 {
		return 0, 0, fault.Invalid("the size is 0")
	}
	if size > math.MaxUint64-slack {
		return 0, 0, fault.Invalid("size %d is out of range", size)
	}
	return size + slack, even, nil
}

// take returns a range whose info describes size bytes at a multiple of
// alignment, which can be any number.
func (p *transientPool) take(size, alignment uint64) (vma.Range, vma.RangeInfo, error) {
	alignment = max(alignment, 1)
	total, even, err := padded(size, alignment)
	if err != nil {
		return 0, vma.RangeInfo{}, err
	}
	id, info, err := p.pages.Alloc(total, even)
	if err != nil {
		return 0, info, err
	}
	if p.used != p.now {
		p.used, p.usedBefore = p.now, p.used
	}
	skip := upload.Padding(info.Offset, alignment)
	info.Bytes, info.Offset, info.Size = info.Bytes[skip:skip+size:skip+size], info.Offset+skip, size
	return id, info, nil
}

func (p *transientPool) age() {
	p.now++
	p.pages.Age()
}

// settle follows an immediate scope, after which there may be no frame to age
// the pool. It keeps the pages only if they serve frame after frame.
func (p *transientPool) settle() {
	const rhythm = 8
	if p.usedBefore == 0 || p.now-p.usedBefore > rhythm {
		p.pages.Trim(0)
	}
}
