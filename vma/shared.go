package vma

import (
	"os"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// SharedMemory is memory that another device, API or process can import, if it
// runs on the same GPU and driver. It needs the feature ExternalMemory.
type SharedMemory struct {
	// Handle is an opaque file descriptor, or on Windows an opaque NT handle.
	// Whoever holds it must close it. An import does not take it over.
	Handle uintptr
	// Size and MemoryType are those of the VkDeviceMemory.
	Size       uint64
	MemoryType int
}

// Close closes the handle. The memory lasts for as long as anything uses it.
func (m *SharedMemory) Close() error {
	if m.Size == 0 {
		return nil
	}
	file := os.NewFile(m.Handle, "shared memory")
	*m = SharedMemory{}
	return file.Close()
}

// Export returns a new handle to the memory of a buffer, an image or a raw
// allocation that was made with [Placement.Export]. That of a buffer or an image is
// a dedicated allocation, which CUDA and OpenGL have to be told.
func (a *Allocator) Export(r Resource) (SharedMemory, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	k := keyOf(r)
	b := a.backingLocked(k)
	if b == nil {
		return SharedMemory{}, opError("export "+k.kind.String(), a.missing())
	}
	if cshim.Sharing(b.sharing) != cshim.Exported {
		return SharedMemory{}, opError("export "+k.kind.String(), fault.Invalid("it was not made with Placement.Export"))
	}
	at := a.locateLocked(b.allocation)
	handle, err := a.shim.Export(at.Block)
	if err != nil {
		return SharedMemory{}, opError("export "+k.kind.String(), err)
	}
	return SharedMemory{uintptr(handle), at.BlockSize, int(at.MemoryType)}, nil
}

// sharingLocked returns how a placement shares its memory, and any handle to import.
// An alias shares as its allocation does.
func (a *Allocator) sharingLocked(p *Placement) (cshim.Sharing, uint64) {
	switch parent := a.allocations.Get(uint64(p.Alias)); {
	case parent != nil:
		return cshim.Sharing(parent.sharing), 0
	case p.Import != nil:
		return cshim.Imported, uint64(p.Import.Handle)
	case p.Export:
		return cshim.Exported, 0
	}
	return cshim.Unshared, 0
}

func (a *Allocator) shareBufferLocked(p *Placement, info *cshim.BufferInfo) error {
	if info.Sharing, info.Imported = a.sharingLocked(p); info.Sharing == cshim.Unshared {
		return nil
	}
	if err := a.device.Features.require(ExternalMemory); err != nil {
		return err
	}
	if !a.shim.CanShareBuffer(info.Usage, info.Sharing) {
		return fault.Unsupported("the device cannot share a buffer with usage %v", BufferUsage(info.Usage))
	}
	return nil
}

// routeShared gives shared memory a VkDeviceMemory of its own.
func (a *Allocator) routeShared(p *Placement, movable bool, r *route) error {
	switch {
	case p.Export && p.Import != nil:
		return fault.Invalid("memory is either exported or imported")
	case movable:
		return fault.Invalid("a resource in shared memory cannot be movable")
	case p.Pool != 0 || p.NoNewBlock:
		return fault.Invalid("shared memory is a new block, outside any pool")
	}
	r.flags |= cshim.PlaceDedicated
	return a.device.Features.require(ExternalMemory)
}

// fitImport narrows a route to the memory's own type.
func (a *Allocator) fitImport(m *SharedMemory, needs cshim.Requirements, r *route) error {
	switch {
	case m.MemoryType < 0 || m.MemoryType >= len(a.shim.Types):
		return fault.Invalid("the device has no memory type %d to import", m.MemoryType)
	case needs.Size != m.Size:
		return fault.Invalid("it takes %d bytes, and the memory to import has %d; describe it as its exporter did", needs.Size, m.Size)
	}
	t := uint8(m.MemoryType)
	if _, err := r.ranking.first(1 << t); err != nil {
		return fault.Invalid("the memory to import, of type %d, does not suit its Memory or Placement", t)
	}
	r.ranking = &ranking{types: []uint8{t}, best: 1 << t}
	return checkType(t, needs.TypeBits)
}
