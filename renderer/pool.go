package renderer

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

// pageSize is small enough for a page to fit in a small BAR heap many times.
const pageSize = 16 << 20

// pool is the pages that managed buffers of one kind of memory are cut from.
type pool struct {
	name  string
	pages *vma.PagePool
	taken uint64 // bytes, since the last trim
}

func newPool(a *vma.Allocator, name string, memory vma.MemoryUsage, required vk.MemoryPropertyFlagBits) (pool, error) {
	pages, err := a.NewPagePool(vma.PagePoolDesc{
		Name: name, PageSize: pageSize, Unshared: true, Memory: memory, Placement: vma.Placement{Required: vk.MemoryPropertyFlags(required)},
		Usage: vma.BufferVertex | vma.BufferStorage | vma.BufferIndex | vma.BufferUniform | vma.BufferTransferSrc | vma.BufferTransferDst,
	})
	return pool{name: name, pages: pages}, err
}

// trim gives empty pages back, once a frame. It keeps enough for another frame
// like the last, so that steady streaming creates none. That is up to twice the
// bytes, since buffers just over half a page take a page each.
func (p *pool) trim() {
	p.pages.Trim(1 + int(2*p.taken/pageSize))
	p.taken = 0
}
