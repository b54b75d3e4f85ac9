package vma

import (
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
	// HeapLimits caps the bytes that this allocator takes from each heap, by
	// index, whatever the rest of the process uses. Zero is no cap.
	HeapLimits []uint64
	// TrackOrigins records where each resource is created, for the leak report.
	TrackOrigins bool
}

// Allocator creates and owns resources. It is safe for concurrent use.
// Resolving a handle takes no lock, and no call holds one while the driver
// allocates or frees memory, or while many bytes are copied.
type Allocator struct {
	device   Device
	shim     *cshim.Device
	gaps     cshim.Gaps
	closed   atomic.Bool // set under mu
	reliefs  reliefs
	watchers watchers

	// mu guards VMA, which runs without its own locks, and all below. The handle
	// tables can be read without it. It is dropped inside any call that creates.
	mu              sync.Mutex
	vma             cshim.Allocator
	types           memoryTypes
	heaps           []heap
	buffers         handle.Table[buffer]
	images          handle.Table[image]
	views           handle.Table[view]
	bufferViews     handle.Table[bufferView]
	viewsOf         map[Buffer][]BufferView
	aliasesOf       map[Allocation][]aliasSpan
	samplers        handle.Table[sampler]
	allocations     handle.Table[allocation]
	pools           handle.Table[pool]
	ownPools        map[ownPool]uint64
	retired         handle.Table[remains]
	retiredSamplers int
	pins            map[key]pin
	origins         map[key]string // nil unless tracked
	imageLimits     map[cshim.ImageKind]cshim.ImageLimits
	features        map[vk.Format]vk.FormatFeatureFlags
	defrag          defragmenter
	spills          spills
	trimmer         trimmer

	// The gate's.
	dismissed  []uint64  // device memory to give back once the lock is dropped
	outside    int       // goroutines that have dropped the lock in the midst of a call
	returning  int       // memory that they are giving back
	back       sync.Cond // signals that one has returned
	grown      bool      // since the budgets were reviewed
	typesInUse uint32
	frees      uint64 // counts them

	// Kept between calls so that they allocate nothing.
	scratch *scratch
	garbage []cshim.Garbage
	budgets [cshim.MaxHeaps]cshim.Budget
}

// New starts an allocator on a device.
func New(device Device, config Config) (*Allocator, error) {
	shim, err := device.open()
	if err != nil {
		return nil, opError("new allocator", err)
	}
	a := &Allocator{
		device: device, shim: shim, types: classifyTypes(shim), heaps: config.heaps(shim.Heaps), scratch: new(scratch),
		ownPools:    map[ownPool]uint64{},
		viewsOf:     map[Buffer][]BufferView{},
		aliasesOf:   map[Allocation][]aliasSpan{},
		pins:        map[key]pin{},
		imageLimits: map[cshim.ImageKind]cshim.ImageLimits{},
		features:    map[vk.Format]vk.FormatFeatureFlags{},
		defrag:      defragmenter{moving: map[key]uint64{}},
		spills:      spills{sizes: map[key]uint64{}, movable: map[key]uint64{}},
	}
	a.back.L = &a.mu
	if config.TrackOrigins {
		a.origins = map[key]string{}
	}
	info := cshim.AllocatorInfo{
		BlockSize:      config.BlockSize,
		MemoryBudget:   device.Features.Has(MemoryBudget),
		DeviceAddress:  device.Features.Has(DeviceAddress),
		MemoryPriority: device.Features.Has(MemoryPriority),
		Keeper:         (*gate)(a),
	}
	for _, h := range a.heaps {
		info.HeapLimits = append(info.HeapLimits, h.limit)
	}
	if err = config.check(len(shim.Heaps)); err == nil {
		a.gaps, err = shim.Gaps()
	}
	if err == nil {
		a.vma, err = shim.NewAllocator(info)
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

// Close frees everything, and returns a [*LeakError] if any resource was still
// live. The GPU must have finished with all of them. A second Close does nothing.
func (a *Allocator) Close() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed.Load() {
		return nil
	}
	a.closed.Store(true)
	a.awaitLocked(a.scratch, func() bool { return a.outside == 0 })
	leaks := a.destroyAllLocked()
	a.vma.Close()
	a.trimSparesLocked(^uint32(0))
	a.shim.Return(a.dismissed)
	a.dismissed = nil
	a.shim.Close()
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
