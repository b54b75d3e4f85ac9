package system

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/vkdepot/vkdepot/tests/gputest"
)

// footprint is memory in use, in bytes.
type footprint struct{ device, heap, resident uint64 }

func (f footprint) String() string {
	return fmt.Sprintf("%d KiB on the device, %d KiB of Go heap, %d KiB resident", f.device>>10, f.heap>>10, f.resident>>10)
}

// footprint leaves the world's own pictures out of the heap. They are most of
// it, and come and go at random. One that is kept after its release does count.
func (w *world) footprint() footprint {
	debug.FreeOSMemory()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	for _, size := range w.pictureBytes {
		stats.HeapAlloc -= uint64(size)
	}
	var size, pages uint64
	gputest.Must(fmt.Sscan(string(gputest.Must(os.ReadFile("/proc/self/statm"))(w.t)), &size, &pages))(w.t)
	return footprint{w.Allocator.Stats().Total.BlockBytes, stats.HeapAlloc, pages * uint64(os.Getpagesize())}
}

// detectsRaces reports whether most of the resident set is the race detector's,
// which keeps a growing history for each goroutine.
func detectsRaces() bool {
	build, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// growRuntime has the runtime make its records of goroutines, which it keeps for good.
// vulkan-go's finalizers start one for each argument of the probe's draws, in bursts of any size.
func growRuntime() {
	var all sync.WaitGroup
	started := make(chan struct{})
	for range 10000 {
		all.Go(func() { <-started })
	}
	close(started)
	all.Wait()
}

// typical returns the medians, which a leak raises and work in flight does not.
func typical(samples []footprint) footprint {
	var device, heap, resident []uint64
	for _, f := range samples {
		device, heap, resident = append(device, f.device), append(heap, f.heap), append(resident, f.resident)
	}
	return footprint{median(device), median(heap), median(resident)}
}

func median(values []uint64) uint64 {
	slices.Sort(values)
	return values[len(values)/2]
}
