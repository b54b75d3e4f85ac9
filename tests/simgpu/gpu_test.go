package simgpu_test

import (
	"fmt"
	"testing"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/simgpu/internal/rawvk"
)

func TestLiveObjectsAreCounted(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	view := r.made(r.View(r.image()))
	r.mapped(4, 0)
	r.value(r.Begin())
	r.g.Hold()
	r.ok(r.Submit(0, 1)) // the simulation's own semaphores are not counted
	equal(t, "live", r.g.Live(), map[string]int{
		"instance": 1, "messenger": 1, "device": 1, "semaphore": 1, "command pool": 1, "command buffer": 1,
		"memory": 2, "buffer": 1, "image": 1, "view": 1,
	})
	equal(t, "alive before", r.g.Alive(view.Handle), true)
	r.Destroy(view)
	equal(t, "alive after", r.g.Alive(view.Handle), false)
	r.Destroy(view)
	r.violated("not a live view")
}

func TestALeakOutlivesItsDevice(t *testing.T) {
	g := newGPU(t, simgpu.Lavapipe())
	r := &rig{App: rawvk.New(g.GetInstanceProcAddr()), t: t, g: g}
	r.ok(r.OpenInstance())
	r.ok(r.OpenDevice(rawvk.Options{}))
	r.Leak(r.made(r.Sampler()))
	r.Close()
	equal(t, "live", g.Live(), map[string]int{"sampler": 1})
}

func TestOddHandlesWorkEverywhere(t *testing.T) {
	p := simgpu.Named("nvidia-rebar")
	p.OddHandles = true
	r := open(t, p)
	var buffers []rawvk.Object
	for range 5 {
		buffers = append(buffers, r.made(r.Buffer(64)))
	}
	equal(t, "handles",
		[]uint64{buffers[0].Handle, buffers[1].Handle, buffers[2].Handle, buffers[4].Handle},
		[]uint64{1, 2, 0xc000010000, 1<<64 - 1})
	// Go reserves heap address space in one run, wherever that starts.
	if distance := int64(buffers[3].Handle - heapAddress()); max(distance, -distance) > 16<<30 {
		t.Errorf("handle %#x is not near the Go heap at %#x", buffers[3].Handle, heapAddress())
	}
	for _, b := range buffers {
		equal(t, "requirements", r.Requirements(b, false), r.Requirements(b, true))
		r.back(b, simgpu.DeviceLocal)
		r.ok(r.Name(b, "odd"))
		if r.Address(b) == 0 {
			t.Errorf("buffer %#x has no address", b.Handle)
		}
	}
	for serial := range uint64(5) {
		r.tour(serial + 1)
	}
}

func heapAddress() uint64 { return uint64(uintptr(unsafe.Pointer(new([1 << 20]byte)))) }

func TestGPUsAreIndependent(t *testing.T) {
	held := open(t, simgpu.Lavapipe())
	held.g.Hold()
	held.ok(held.Submit(0, 1))
	held.g.FailFrom("vkCreateBuffer", 1, outOfHost)
	var others []*rig
	for _, p := range simgpu.Profiles()[:4] {
		others = append(others, open(t, p))
	}
	for serial := range others {
		for _, r := range others[serial:] {
			r.tour(uint64(serial + 1))
		}
	}
	for i, r := range others {
		equal(t, fmt.Sprint("submits of GPU ", i), r.g.Count("vkQueueSubmit2"), i+1)
	}
	equal(t, "the held timeline", held.value(held.Counter()), 0)
	equal(t, "its buffers", held.g.Count("vkCreateBuffer"), 0)
}

func TestEntryPointsRunOutAndAreReused(t *testing.T) {
	var last *simgpu.GPU
	for range simgpu.MaxOpen {
		last = newGPU(t, simgpu.Lavapipe())
	}
	if _, err := simgpu.New(simgpu.Lavapipe()); err == nil {
		t.Fatal("opened more than MaxOpen")
	}
	last.FailFrom("vkCreateInstance", 1, outOfHost)
	last.Close()
	equal(t, "opening on the reused entry point", unopened(t, simgpu.Lavapipe()).OpenInstance(), vk.Success)
}

func TestNothingGrowsWhenNotRecording(t *testing.T) {
	r := open(t, mali(64))
	m := r.mapped(64, simgpu.HostCached)
	churn := func(rounds int) int {
		for range rounds {
			r.Flush(m.memory, 0, 64)
			r.Invalidate(m.memory, 0, 64)
		}
		return residentBytes(t)
	}
	before := churn(1000)
	// Logged, these calls would take 12.8 MB.
	if growth := churn(200_000) - before; growth > 4<<20 {
		t.Errorf("the process grew by %d bytes", growth)
	}
}
