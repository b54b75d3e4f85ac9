package vma

import (
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
)

// BufferView is a handle to a view of a texel buffer. It ends with its buffer,
// if not before.
type BufferView uint64

// BufferViewDesc describes a view of a buffer that has BufferUniformTexel or
// BufferStorageTexel. Name, Buffer and Format are required.
type BufferViewDesc struct {
	Name   string
	Buffer Buffer
	Format vk.Format
	// Offset is a multiple of Limits.TexelAlignment. A Size of zero or WholeSize
	// takes all the whole texels from there on.
	Offset, Size uint64
}

type bufferView struct {
	name   string
	object uint64
	buffer Buffer
}

// CreateBufferView creates a buffer view.
func (a *Allocator) CreateBufferView(desc BufferViewDesc) (BufferView, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	b := a.buffers.Get(uint64(desc.Buffer))
	var object uint64
	err := a.checkBufferView(&desc, b)
	if err == nil {
		object, err = a.shim.CreateBufferView(cshim.BufferViewInfo{
			Buffer: b.object, Offset: desc.Offset, Size: desc.Size, Format: int32(desc.Format),
		}, desc.Name)
	}
	if err != nil {
		return 0, namedError("create buffer view", desc.Name, err)
	}
	id, v := a.bufferViews.Add()
	*v = bufferView{desc.Name, object, desc.Buffer}
	a.viewsOf[desc.Buffer] = append(a.viewsOf[desc.Buffer], BufferView(id))
	return BufferView(id), nil
}

// checkBufferView also fills in the size.
func (a *Allocator) checkBufferView(d *BufferViewDesc, b *buffer) error {
	if err := a.checkNew(d.Name); err != nil {
		return err
	}
	if b == nil {
		return ErrStale
	}
	info, err := lookUp(d.Format)
	if err != nil {
		return err
	}
	limits, texel := &a.shim.Limits, uint64(info.BlockBytes)
	if d.Size == 0 || d.Size == WholeSize {
		d.Size = fault.SizeFrom(d.Offset, WholeSize, b.size) / texel * texel
	}
	// The two usages lie one bit below their format features.
	lacking := b.usage & texelUsages &^ BufferUsage(a.shim.BufferFeatures(int32(d.Format))>>1)
	switch {
	case b.usage&texelUsages == 0:
		return fault.Invalid("buffer %q has neither of the usages %v", b.name, texelUsages)
	case b.mobility != immovable:
		return fault.Invalid("buffer %q is movable, so it has no views", b.name)
	case lacking != 0:
		return fault.Unsupported("the device has no %v for usage %v", format.Format(d.Format), lacking)
	case d.Offset%limits.TexelAlignment != 0:
		return fault.Invalid("offset %d is not a multiple of %d", d.Offset, limits.TexelAlignment)
	case d.Size == 0 || d.Size%texel != 0:
		return fault.Invalid("%d bytes at offset %d are not one or more texels of %d bytes", d.Size, d.Offset, texel)
	case d.Size/texel > uint64(limits.MaxTexels):
		return fault.Invalid("%d texels is past the device's limit of %d", d.Size/texel, limits.MaxTexels)
	}
	return fault.CheckRange(d.Offset, d.Size, b.size)
}

// BufferView resolves a handle, without a lock or a call into C.
func (a *Allocator) BufferView(h BufferView) (vk.BufferView, error) {
	var v bufferView
	if !a.bufferViews.Read(uint64(h), &v) {
		return vk.NullBufferView, opError("resolve buffer view", a.missing())
	}
	return cshim.As[vk.BufferView](v.object), nil
}

func (a *Allocator) detachBufferViewLocked(id uint64, r *remains) error {
	v := a.bufferViews.Get(id)
	if v == nil {
		return a.missing()
	}
	r.name, r.garbage.Type, r.garbage.Object = v.name, cshim.TypeBufferView, v.object
	if a.viewsOf[v.buffer] = slices.DeleteFunc(a.viewsOf[v.buffer], func(h BufferView) bool { return h == BufferView(id) }); len(a.viewsOf[v.buffer]) == 0 {
		delete(a.viewsOf, v.buffer)
	}
	a.bufferViews.Remove(id)
	return nil
}

// detachViewsLocked ends the views of a buffer that is ending.
func (a *Allocator) detachViewsLocked(of Buffer, r *remains) {
	for _, h := range a.viewsOf[of] {
		r.views = append(r.views, oldView{object: a.bufferViews.Get(uint64(h)).object})
		a.bufferViews.Remove(uint64(h))
	}
	delete(a.viewsOf, of)
}
