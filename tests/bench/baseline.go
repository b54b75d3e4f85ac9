package main

// #cgo CXXFLAGS: -std=c++17 -O2 -DNDEBUG
// #include "baseline.h"
import "C"

import (
	"time"
	"unsafe"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
)

const (
	liveBuffers    = C.BENCH_LIVE
	liveImages     = C.BENCH_IMAGES
	batchSize      = C.BENCH_BATCH
	orphansAFrame  = C.BENCH_ORPHANS
	slicesAFrame   = C.BENCH_SLICES
	residentCount  = C.BENCH_TEXTURES
	lookupsAFrame  = C.BENCH_DRAWS
	bytesPerUpload = C.BENCH_UPLOAD
	virtualSize    = C.BENCH_VIRTUAL
)

// pick mirrors baseline_pick.
type pick struct{ index, size uint32 }

// baseline loops in C++, so its one cgo call does not count.
type baseline struct{ c *C.baseline }

func openBaseline(d *renderer.Device) baseline {
	device := C.baseline_device{
		get_instance_proc_addr: C.uint64_t(uintptr(d.Vulkan.GetInstanceProcAddr)),
		instance:               C.uint64_t(cshim.Raw(d.Vulkan.Instance)),
		physical_device:        C.uint64_t(cshim.Raw(d.Vulkan.PhysicalDevice)),
		device:                 C.uint64_t(cshim.Raw(d.Vulkan.Device)),
		queue:                  C.uint64_t(cshim.Raw(d.Queue.Queue)),
		queue_family:           C.uint32_t(d.Queue.Family),
	}
	return baseline{C.baseline_open(device)}
}

func (b baseline) close()        { C.baseline_close(b.c) }
func (b baseline) buffers(n int) { C.baseline_buffers(b.c, C.size_t(n)) }
func (b baseline) batches(n int) { C.baseline_batches(b.c, C.size_t(n)) }
func (b baseline) images(n int)  { C.baseline_images(b.c, C.size_t(n)) }
func (b baseline) orphans(n int) { C.baseline_orphans(b.c, C.size_t(n)) }

func (b baseline) frames(n int) time.Duration {
	return time.Duration(C.baseline_frames(b.c, C.size_t(n)))
}

func (b baseline) ring(n int) uint64 { return uint64(C.baseline_ring(b.c, C.size_t(n))) }

func (b baseline) sizedBuffers(n int, picks []pick) {
	C.baseline_sized_buffers(b.c, C.size_t(n), (*C.baseline_pick)(unsafe.Pointer(&picks[0])), C.size_t(len(picks)))
}

func (b baseline) virtual(n int, picks []pick, alignment uint64) {
	C.baseline_virtual(b.c, C.size_t(n), (*C.baseline_pick)(unsafe.Pointer(&picks[0])), C.size_t(len(picks)), C.uint64_t(alignment))
}

func (b baseline) bufferThreads(n int) { C.baseline_buffer_threads(b.c, C.size_t(n)) }

func (b baseline) lookups(n int, ids, draws []texture.ID) uint64 {
	return uint64(C.baseline_lookups(b.c, C.size_t(n), (*C.uint64_t)(&ids[0]), (*C.uint64_t)(&draws[0])))
}

func (b baseline) memcpy(n int, pixels []byte) {
	C.baseline_memcpy(b.c, C.size_t(n), unsafe.Pointer(&pixels[0]))
}

func (b baseline) signal(s frame.Submission) {
	C.baseline_signal(b.c, C.uint64_t(cshim.Raw(s.Semaphore)), C.uint64_t(s.Serial))
}
