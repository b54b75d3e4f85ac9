package vma_test

import (
	"math"
	"testing"

	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func mapped(memory vma.MemoryUsage, size uint64) vma.BufferDesc {
	return vma.BufferDesc{Name: "mapped", Size: size, Usage: vma.BufferTransferSrc | vma.BufferTransferDst, Memory: memory}
}

func TestFlushesAreWidenedToTheAtom(t *testing.T) {
	r := Allocator(t, NonCoherent(), vma.Config{})
	newBuffer(t, r, mapped(vma.CPUToGPU, 1))
	h := newBuffer(t, r, mapped(vma.CPUToGPU, 1000))
	m := memoryOf(t, r, h)
	r.GPU.Record()
	for _, c := range []struct{ offset, size, wantOffset, wantSize uint64 }{{1, 1, 0, 256}, {255, 2, 0, 512}, {999, 1, 768, 256}} {
		Check(t, r.Allocator.Flush(h, c.offset, c.size))
		Equal(t, "flush", r.GPU.Calls(), []simgpu.Call{simgpu.Flush{Memory: m.Handle, Offset: m.Offset + c.wantOffset, Size: c.wantSize}})
	}
	Check(t, r.Allocator.Flush(h, 1000, 0))
	Check(t, r.Allocator.Invalidate(h, 0, 0))
	Equal(t, "calls for nothing", len(r.GPU.Calls()), 0)
}

// An invalidate replaces the mapping with what the device has, so bytes that
// come back have been flushed.
func TestEachWayOfWritingReachesNonCoherentMemory(t *testing.T) {
	r := Allocator(t, NonCoherent(), vma.Config{})
	a, want := r.Allocator, Pattern(700, 1)
	read := func(h vma.Buffer, offset uint64) []byte {
		got := make([]byte, len(want))
		Check(t, a.Read(h, offset, got))
		return got
	}
	for _, memory := range []vma.MemoryUsage{vma.CPUToGPU, vma.GPUToCPU, vma.Staging} {
		h := newBuffer(t, r, mapped(memory, 2048))
		Check(t, a.Write(h, 255, want))
		Equal(t, "Write", read(h, 255), want)

		copy(Must(a.Buffer(h))(t).Bytes[1348:], want)
		Check(t, a.Flush(h, 1348, 700))
		Equal(t, "Bytes and Flush", read(h, 1348), want)
	}

	raw := keep(t, r, Must(a.Allocate(vma.AllocationDesc{
		Name: "raw", Memory: vma.Staging, Requirements: Must(a.BufferRequirements(mapped(vma.Staging, 4096)))(t),
	}))(t))
	whole := newBuffer(t, r, with(mapped(vma.Staging, 4096), func(d *vma.BufferDesc) { d.Placement.Alias = raw }))
	part := newBuffer(t, r, with(mapped(vma.Staging, 1024), func(d *vma.BufferDesc) { d.Placement = vma.Placement{Alias: raw, AliasOffset: 2048} }))
	Check(t, a.Write(part, 10, want))
	Equal(t, "through an alias", read(whole, 2058), want)

	pages := Must(a.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferUniform, Memory: vma.CPUToGPU, PageSize: 4096}))(t)
	_, first, err := pages.Alloc(700, 0)
	Check(t, err)
	_, second, err := pages.Alloc(700, 0)
	Check(t, err)
	copy(first.Bytes, want)
	Check(t, a.Invalidate(second.Page, second.Offset, second.Size))
	Check(t, a.Flush(first.Page, first.Offset, first.Size))
	Equal(t, "a range beside an invalidated one", read(first.Page, first.Offset), want)
	WantError(t, pages.Close(), vma.ErrLeak, `range "pages" (700 B)`)
}

func TestMappedAccessIsRangeChecked(t *testing.T) {
	r := Allocator(t, NonCoherent(), vma.Config{})
	a, h := r.Allocator, newBuffer(t, r, mapped(vma.GPUToCPU, 16))
	for _, offset := range []uint64{9, 17, math.MaxUint64 - 3} {
		for _, err := range []error{a.Write(h, offset, make([]byte, 8)), a.Read(h, offset, make([]byte, 8)), a.Flush(h, offset, 8), a.Invalidate(h, offset, 8)} {
			WantError(t, err, vma.ErrInvalid, `"mapped"`, "do not fit")
		}
	}
	hidden := newBuffer(t, r, small("hidden"))
	WantError(t, a.Write(hidden, 0, []byte{1}), vma.ErrInvalid, "not mapped")
	Equal(t, "mapping of GPUOnly", Must(a.Buffer(hidden))(t).Bytes, nil)
	Equal(t, "capacity", cap(Must(a.Buffer(h))(t).Bytes), 16)
}
