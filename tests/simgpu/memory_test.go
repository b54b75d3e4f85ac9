package simgpu_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/simgpu/internal/rawvk"
)

// The types of arm-mali and of minimal.
const (
	maliCached    = 1
	minimalDevice = 0
	minimalHost   = 1
)

var shared rawvk.Object // as an owner, asks for memory that is not dedicated

func mali(atom uint64) simgpu.Profile {
	p := simgpu.Named("arm-mali")
	p.NonCoherentAtom = atom
	return p
}

func TestNonCoherentWritesArriveOnlyWhereFlushed(t *testing.T) {
	// 16 is below the real atom, by which the validation layer must not judge.
	for _, atom := range []int{16, 256} {
		r := open(t, mali(uint64(atom)))
		src, dst := r.mapped(1024, simgpu.HostCached), r.mapped(1024, simgpu.HostCoherent)
		copy(src.bytes, bytes.Repeat([]byte{7}, 1024))
		want := make([]byte, 1024)
		r.run(r.copying(src, dst), 1)
		equal(t, "without a flush", dst.bytes, want)

		r.ok(r.Flush(src.memory, uint64(atom), uint64(atom)))
		r.run(r.copying(src, dst), 2)
		copy(want[atom:2*atom], src.bytes)
		equal(t, "with the second atom flushed", dst.bytes, want)
	}
}

func TestNonCoherentReadsSeeOnlyWhatIsInvalidated(t *testing.T) {
	r := open(t, mali(256))
	src, dst := r.mapped(1024, simgpu.HostCoherent), r.mapped(1024, simgpu.HostCached)
	copy(src.bytes, bytes.Repeat([]byte{7}, 1024))
	r.run(r.copying(src, dst), 1)
	equal(t, "without an invalidate", dst.bytes, make([]byte, 1024))
	r.ok(r.Invalidate(dst.memory, 768, rawvk.WholeSize))
	equal(t, "with the last atom invalidated", dst.bytes, slices.Concat(make([]byte, 768), src.bytes[768:]))
}

func TestMappingAtAnOffsetFlushesTheRightBytes(t *testing.T) {
	r := open(t, mali(256))
	buffer, dst := r.made(r.Buffer(1024)), r.mapped(1024, simgpu.HostCoherent)
	memory := r.back(buffer, simgpu.HostCached)
	window, result := r.Map(memory, 256, 512)
	r.ok(result)
	copy(window[256:], "hello")
	r.ok(r.Flush(memory, 512, 256))
	r.run(r.copying(mapped{buffer, memory, dst.bytes}, dst), 1)
	equal(t, "bytes", string(dst.bytes[512:517]), "hello")
	r.ok(r.Flush(memory, 0, 256))
	r.violated("outside the mapping")
}

func TestFlushRangesAreChecked(t *testing.T) {
	r := open(t, mali(256))
	memory := r.made(r.Allocate(maliCached, 1000, shared))
	r.ok(r.Flush(memory, 0, 256))
	r.violated("not mapped")
	r.ok(resultOf(r.Map(memory, 0, 1000)))
	for _, c := range []struct {
		offset, size uint64
		fault        string
	}{
		{0, 256, ""},
		{768, 232, ""},
		{256, rawvk.WholeSize, ""},
		{64, 192, "does not start on an atom"},
		{0, 64, "does not end on an atom"},
		{768, 256, "outside the mapping"},
		{256, rawvk.WholeSize - 255, "outside the mapping"},
		{1024, rawvk.WholeSize, "outside the mapping"},
	} {
		for _, call := range []func(rawvk.Object, uint64, uint64) vk.Result{r.Flush, r.Invalidate} {
			r.ok(call(memory, c.offset, c.size))
			if c.fault != "" {
				r.violated(c.fault)
			}
		}
	}
}

func TestMisusedMemoryIsAViolation(t *testing.T) {
	r := open(t, simgpu.Named("minimal"))
	device, host := r.made(r.Allocate(minimalDevice, 4096, shared)), r.made(r.Allocate(minimalHost, 4096, shared))
	equal(t, "mapping device memory", resultOf(r.Map(device, 0, 64)), vk.ErrorMemoryMapFailed)
	r.violated("not host-visible")
	r.ok(r.Bind(r.made(r.Image(rgba, 4)), host, 0))
	r.violated("type 1 is not in the memoryTypeBits")
	r.ok(r.Bind(r.made(r.Buffer(64)), host, 2048+128))
	r.violated("not aligned to 256")
	equal(t, "allocating from no type", resultOf(r.Allocate(2, 64, shared)), vk.ErrorOutOfDeviceMemory)
	r.violated("no memory type 2")

	r = open(t, simgpu.Named("amd-device-coherent"))
	r.made(r.Allocate(4, 64, shared))
	r.violated("needs a feature")
}

func TestHeapSizeAndAllocationCountAreEnforced(t *testing.T) {
	p := simgpu.Named("minimal")
	p.Heaps[0].Size, p.MaxAllocations = 4096, 3
	r := open(t, p)
	first := r.made(r.Allocate(minimalDevice, 4000, shared))
	equal(t, "one byte over", resultOf(r.Allocate(minimalDevice, 97, shared)), vk.ErrorOutOfDeviceMemory)
	equal(t, "a size near 2^64", resultOf(r.Allocate(minimalDevice, 1<<64-1, shared)), vk.ErrorOutOfDeviceMemory)
	r.made(r.Allocate(minimalDevice, 96, shared))
	r.made(r.Allocate(minimalHost, 64, shared))
	equal(t, "a fourth", resultOf(r.Allocate(minimalHost, 64, shared)), vk.ErrorTooManyObjects)
	equal(t, "usage", []uint64{r.g.HeapUsage(0), r.g.HeapUsage(1)}, []uint64{4096, 64})
	r.Destroy(first)
	r.made(r.Allocate(minimalDevice, 4000, shared))
}

func TestBudgetsChangeMidRunAndBindOnlyOnRequest(t *testing.T) {
	for enforce, want := range map[bool]vk.Result{false: vk.Success, true: vk.ErrorOutOfDeviceMemory} {
		p := simgpu.Named("minimal")
		p.EnforceBudget = enforce
		r := open(t, p)
		r.made(r.Allocate(minimalHost, 1000, shared))
		r.g.SetBudget(1, 2000)
		r.g.SetExternalUsage(1, 500)
		r.made(r.Allocate(minimalHost, 500, shared))
		equal(t, "heap", r.Info().Heaps[1], rawvk.Heap{Size: 1 << 30, Budget: 2000, Usage: 2000})
		equal(t, "own usage", r.g.HeapUsage(1), 1500)
		equal(t, "over budget", resultOf(r.Allocate(minimalHost, 1, shared)), want)

		r.g.SetBudget(1, 1<<40)
		r.g.SetExternalUsage(1, 1<<64-1)
		equal(t, "over the heap", resultOf(r.Allocate(minimalHost, 1, shared)), vk.ErrorOutOfDeviceMemory)
	}
}

func TestMemoryOf(t *testing.T) {
	r := open(t, simgpu.Named("nvidia-no-rebar"))
	buffer, memory := r.made(r.Buffer(64)), r.made(r.Allocate(10, 4096, shared))
	if m, ok := r.g.MemoryOf(buffer.Handle); ok {
		t.Errorf("an unbound buffer is in %+v", m)
	}
	r.ok(r.Bind(buffer, memory, 512))
	r.ok(resultOf(r.Map(memory, 0, 4096)))
	got, _ := r.g.MemoryOf(buffer.Handle)
	equal(t, "memory", got, simgpu.Memory{
		Handle: memory.Handle, Offset: 512, AllocationSize: 4096, Type: 10, Heap: 2,
		Flags: simgpu.DeviceLocal | simgpu.HostVisible | simgpu.HostCoherent, Mapped: true,
	})
}

func residentBytes(t *testing.T) int {
	t.Helper()
	text, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		t.Fatal(err)
	}
	var size, resident int
	if _, err := fmt.Sscan(string(text), &size, &resident); err != nil {
		t.Fatal(err)
	}
	return resident * os.Getpagesize()
}

func TestShadowCostsOnlyWhatIsTouched(t *testing.T) {
	const size = 256 << 20
	r := open(t, mali(64))
	cost := func(memoryType int) int {
		before := residentBytes(t)
		memory := r.made(r.Allocate(memoryType, size, shared))
		data, result := r.Map(memory, 0, size)
		r.ok(result)
		data[size-1] = 1
		r.ok(r.Flush(memory, size-64, 64))
		return residentBytes(t) - before
	}
	if extra := cost(maliCached) - cost(0); extra > size/8 {
		t.Errorf("the shadow of %d bytes made %d resident", size, extra)
	}
}
