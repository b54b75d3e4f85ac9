package simgpu

/*
#cgo CXXFLAGS: -std=c++17 -Wall -Wextra -Werror -O1 -g1
#cgo LDFLAGS: -ldl -lpthread
#include <stdlib.h>
#include "simgpu.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"sync/atomic"
	"unsafe"

	"github.com/vkdepot/vkdepot/tests/lavapipe"
)

// MaxOpen is how many GPUs can be open at once in one process.
const MaxOpen = C.SIMGPU_MAX_OPEN

// A GPU is one simulated device. Its methods are safe for concurrent use with
// each other and with Vulkan calls, except that Close comes last. They panic
// on arguments that can only be a mistake in the test, such as a misspelt
// function, because ignoring those would let the test pass without testing.
type GPU struct {
	sim    *C.Simgpu
	heaps  int
	closed atomic.Bool
}

// New selects lavapipe as the process's driver and returns a GPU that poses as
// p. Later edits to p have no effect.
func New(p Profile) (*GPU, error) {
	sim, err := open(p)
	if err != nil {
		return nil, fmt.Errorf("simgpu: profile %q: %w", p.Name, err)
	}
	return &GPU{sim: sim, heaps: max(len(p.Heaps), 1)}, nil // lavapipe has one heap
}

// GetInstanceProcAddr returns the GPU's PFN_vkGetInstanceProcAddr. Instances
// and devices that are used through it must also be created through it.
func (g *GPU) GetInstanceProcAddr() unsafe.Pointer { return C.simgpu_entry_point(g.c()) }

// Close lets held submissions finish and frees the entry point for another
// GPU. It destroys no Vulkan object. A second Close does nothing.
func (g *GPU) Close() {
	if !g.closed.Swap(true) {
		C.simgpu_close(g.sim)
	}
}

func (g *GPU) c() *C.Simgpu {
	if g.closed.Load() {
		panic("simgpu: the GPU is closed")
	}
	return g.sim
}

func open(p Profile) (*C.Simgpu, error) {
	if err := errors.Join(p.check(), lavapipe.Select()); err != nil {
		return nil, err
	}
	profile := p.toC()
	sim := C.simgpu_new(&profile)
	for _, name := range p.MaskFeatures {
		if !C.simgpu_mask_feature(sim, cString(name)) {
			C.simgpu_close(sim)
			return nil, fmt.Errorf("feature %q cannot be masked", name)
		}
	}
	for _, name := range p.MaskExtensions {
		C.simgpu_mask_extension(sim, cString(name))
	}
	for format, features := range p.MaskFormats {
		C.simgpu_mask_format(sim, C.int32_t(format), C.uint32_t(features))
	}
	if problem := C.simgpu_open(sim); problem != nil {
		C.simgpu_close(sim)
		return nil, errors.New(C.GoString(problem))
	}
	return sim, nil
}

func (p Profile) check() error {
	if len(p.Heaps) > C.SIMGPU_MAX_HEAPS || len(p.Types) > C.SIMGPU_MAX_TYPES || (len(p.Heaps) == 0) != (len(p.Types) == 0) {
		return fmt.Errorf("no device has %d heaps and %d memory types", len(p.Heaps), len(p.Types))
	}
	for i, t := range p.Types {
		if t.Heap < 0 || t.Heap >= len(p.Heaps) {
			return fmt.Errorf("memory type %d is in heap %d of %d", i, t.Heap, len(p.Heaps))
		}
	}
	for _, a := range []uint64{
		p.NonCoherentAtom, p.CopyOffsetHint, p.BufferImageGranularity,
		p.UniformAlignment, p.StorageAlignment, p.BufferAlignment, p.ImageAlignment,
	} {
		if a&(a-1) != 0 {
			return fmt.Errorf("alignment %d is not a power of two", a)
		}
	}
	return nil
}

func (p Profile) toC() C.SimgpuProfile {
	c := C.SimgpuProfile{
		deviceType:         C.uint32_t(p.DeviceType),
		apiVersion:         C.uint32_t(p.APIVersion),
		instanceVersion:    C.uint32_t(p.InstanceVersion),
		heapCount:          C.uint32_t(len(p.Heaps)),
		typeCount:          C.uint32_t(len(p.Types)),
		maxAllocations:     C.uint32_t(p.MaxAllocations),
		maxImageSize:       C.uint32_t(p.MaxImageSize),
		maxSamplers:        C.uint32_t(p.MaxSamplers),
		maxSampledImages:   C.uint32_t(p.MaxSampledImages),
		maxUniformRange:    C.uint32_t(p.MaxUniformRange),
		maxAllocationSize:  C.uint64_t(p.MaxAllocationSize),
		maxBufferSize:      C.uint64_t(p.MaxBufferSize),
		maxPoolDescriptors: C.uint32_t(p.MaxPoolDescriptors),
		maxSetDescriptors:  C.uint32_t(p.MaxSetDescriptors),
		noMemory:           C.bool(p.NoMemory),
		subset:             C.bool(p.Subset),
		subsetLacks:        C.uint32_t(p.SubsetLacks),
		atom:               C.uint64_t(p.NonCoherentAtom),
		copyOffsetHint:     C.uint64_t(p.CopyOffsetHint),
		granularity:        C.uint64_t(p.BufferImageGranularity),
		uniformAlignment:   C.uint64_t(p.UniformAlignment),
		storageAlignment:   C.uint64_t(p.StorageAlignment),
		bufferAlignment:    C.uint64_t(p.BufferAlignment),
		imageAlignment:     C.uint64_t(p.ImageAlignment),
		enforceBudget:      C.bool(p.EnforceBudget),
		transferQueue:      C.bool(p.TransferQueue),
		oddHandles:         C.bool(p.OddHandles),
	}
	for i, side := range p.TransferGranularity {
		c.granule[i] = C.uint32_t(side)
	}
	for i, h := range p.Heaps {
		c.heaps[i] = C.SimgpuHeap{size: C.uint64_t(h.Size), flags: C.uint32_t(h.Flags)}
	}
	for i, t := range p.Types {
		c.types[i] = C.SimgpuType{heap: C.uint32_t(t.Heap), flags: C.uint32_t(t.Flags), accepts: C.uint32_t(t.Accepts)}
	}
	if p.OddHandles {
		// The block is too large for a stack and is garbage at once. The
		// collector throws when it meets a pointer into a freed span.
		c.goHeapAddress = C.uint64_t(uintptr(unsafe.Pointer(new([16 << 20]byte))))
	}
	return c
}

// cString returns s terminated, in Go memory, for a call that does not keep it.
func cString(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s + "\x00"))) }

// take moves a stream of words out of C memory.
func take(w C.SimgpuWords) *stream {
	defer C.free(unsafe.Pointer(w.words))
	return &stream{append([]uint64(nil), unsafe.Slice((*uint64)(unsafe.Pointer(w.words)), w.count)...)}
}
