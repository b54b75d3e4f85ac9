package vma

import (
	"cmp"
	"sync"
	"sync/atomic"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// Config tunes an allocator. The zero Config works.
type Config struct {
	// BlockSize is the size that VMA's blocks grow to in heaps above 1 GiB,
	// at least 4 KiB. The default is 256 MiB.
	BlockSize uint64
	// HeapLimits caps the bytes taken from each heap, by index. Zero is no cap.
	HeapLimits []uint64
	// TrackOrigins records where each resource is created, for the leak report.
	TrackOrigins bool
}

// Allocator creates and owns resources. It is safe for concurrent use.
type Allocator struct {
	device Device
	shim   *cshim.Device
	types  memoryTypes
	closed atomic.Bool // set under mu

	mu              sync.Mutex // guards VMA, which runs without its own locks, and all below
	vma             cshim.Allocator
	buffers         handle.Table[buffer]
	images          handle.Table[image]
	views           handle.Table[view]
	samplers        handle.Table[sampler]
	allocations     handle.Table[allocation]
	pools           handle.Table[pool]
	retired         handle.Table[remains]
	retiredSamplers int
	origins         map[key]string // nil unless tracked
	imageLimits     map[cshim.ImageKind]cshim.ImageLimits
	features        map[vk.Format]vk.FormatFeatureFlags
	defrag          defragmenter

	// Kept between calls so that they allocate nothing.
	buffer  cshim.BufferInfo
	image   imageRecipe
	made    cshim.Created
	garbage []cshim.Garbage
	batch   bufferBatch
	budgets [cshim.MaxHeaps]cshim.Budget
}

// New starts an allocator on a device.
func New(device Device, config Config) (*Allocator, error) {
	shim, err := device.open()
	if err != nil {
		return nil, opError("new allocator", err)
	}
	a := &Allocator{
		device: device, shim: shim, types: classifyTypes(shim),
		imageLimits: map[cshim.ImageKind]cshim.ImageLimits{},
		features:    map[vk.Format]vk.FormatFeatureFlags{},
	}
	if config.TrackOrigins {
		a.origins = map[key]string{}
	}
	if err = config.check(len(shim.Heaps)); err == nil {
		a.vma, err = shim.NewAllocator(cshim.AllocatorInfo{
			BlockSize:     config.BlockSize,
			HeapLimits:    config.limits(shim.Heaps),
			MemoryBudget:  device.Features.Has(MemoryBudget),
			DeviceAddress: device.Features.Has(DeviceAddress),
		})
	}
	if err != nil {
		shim.Close()
		return nil, opError("new allocator", err)
	}
	return a, nil
}

func (c Config) check(heaps int) error {
	if len(c.HeapLimits) > heaps {
		return fault.Invalid("%d heap limits for %d heaps", len(c.HeapLimits), heaps)
	}
	if c.BlockSize != 0 && (c.BlockSize < 4<<10 || c.BlockSize > tlsf.MaxSize) {
		return fault.Invalid("block size %v is out of range", fault.Bytes(c.BlockSize))
	}
	return nil
}

// limits caps every heap at its size: VMA would otherwise ask the driver for
// more in one allocation, which Vulkan forbids.
func (c Config) limits(heaps []cshim.MemoryHeap) []uint64 {
	limits := make([]uint64, len(heaps))
	copy(limits, c.HeapLimits)
	for i, heap := range heaps {
		limits[i] = min(cmp.Or(limits[i], heap.Size), heap.Size)
	}
	return limits
}

// Close frees everything, and returns a [*LeakError] if any resource was still
// live. The GPU must have finished with all of them. A second Close does nothing.
func (a *Allocator) Close() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed.Load() {
		return nil
	}
	leaks := a.destroyAllLocked()
	a.vma.Close()
	a.shim.Close()
	a.closed.Store(true)
	if len(leaks) > 0 {
		return &LeakError{leaks}
	}
	return nil
}

// missing explains why a handle was not found.
func (a *Allocator) missing() error {
	if a.closed.Load() {
		return ErrClosed
	}
	return ErrStale
}

// checkNew holds for everything that is created.
func (a *Allocator) checkNew(name string) error {
	if a.closed.Load() {
		return ErrClosed
	}
	if name == "" {
		return errNoName
	}
	return nil
}
