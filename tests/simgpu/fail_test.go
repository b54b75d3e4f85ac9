package simgpu_test

import (
	"fmt"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/simgpu/internal/rawvk"
)

const (
	outOfHost   = vk.ErrorOutOfHostMemory
	outOfDevice = vk.ErrorOutOfDeviceMemory
	lost        = vk.ErrorDeviceLost
)

func TestFailNthAndFailFrom(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	three := func() []vk.Result {
		r.made(r.Sampler())
		return []vk.Result{resultOf(r.Buffer(4)), resultOf(r.Buffer(4)), resultOf(r.Buffer(4))}
	}
	r.made(r.Buffer(4))
	r.g.FailNth("vkCreateBuffer", 2, outOfHost)
	equal(t, "FailNth", three(), []vk.Result{0, outOfHost, 0})
	r.g.FailFrom("vkCreateBuffer", 2, outOfDevice)
	equal(t, "FailFrom", three(), []vk.Result{0, outOfDevice, outOfDevice})
	r.g.ClearFailures()
	equal(t, "after ClearFailures", three(), []vk.Result{0, 0, 0})
	if function, ok := r.g.Failed(); ok {
		t.Errorf("Failed still names %s", function)
	}
	equal(t, "calls", r.g.Count("vkCreateBuffer"), 10)
	equal(t, "live buffers", r.g.Live()["buffer"], 7)
}

// scenario stops at the first failure, as an application would.
func scenario(r *rig) vk.Result {
	var buffer, memory rawvk.Object
	var cmd uint64
	for _, step := range []func() vk.Result{
		r.OpenInstance,
		func() vk.Result { return r.OpenDevice(rawvk.Options{}) },
		func() (result vk.Result) { buffer, result = r.Buffer(64); return },
		func() (result vk.Result) { memory, result = r.Allocate(0, 4096, shared); return },
		func() vk.Result { return r.Bind(buffer, memory, 0) },
		func() vk.Result { return r.Name(buffer, "swept") },
		func() vk.Result { return resultOf(r.Map(memory, 0, 4096)) },
		func() vk.Result { return r.Flush(memory, 0, 4096) },
		func() (result vk.Result) { cmd, result = r.Begin(); return },
		func() vk.Result { r.Barrier(cmd, buffer); return r.Submit(cmd, 1) },
		func() vk.Result {
			result := r.Wait(1, patience)
			if result == outOfHost {
				r.ok(r.WaitIdle())
			}
			return result
		},
	} {
		if result := step(); result != vk.Success {
			return result
		}
	}
	return vk.Success
}

func TestSweepReachesEveryFallibleCall(t *testing.T) {
	clean := unopened(t, simgpu.Lavapipe())
	clean.ok(scenario(clean))
	for _, c := range []struct {
		result vk.Result
		calls  int
		want   []string
	}{
		{outOfHost, clean.g.FallibleCalls(), []string{
			"vkCreateInstance", "vkCreateDebugUtilsMessengerEXT", "vkEnumeratePhysicalDevices", "vkCreateDevice",
			"vkCreateCommandPool", "vkCreateSemaphore", "vkCreateBuffer", "vkAllocateMemory", "vkBindBufferMemory",
			"vkSetDebugUtilsObjectNameEXT", "vkMapMemory", "vkFlushMappedMemoryRanges", "vkAllocateCommandBuffers",
			"vkBeginCommandBuffer", "vkEndCommandBuffer", "vkQueueSubmit2", "vkWaitSemaphores",
		}},
		{lost, clean.g.LosableCalls(), []string{"vkCreateDevice", "vkQueueSubmit2", "vkWaitSemaphores"}},
	} {
		var failed []string
		for n := 1; n <= c.calls; n++ {
			t.Run(fmt.Sprint(c.result, "/", n), func(t *testing.T) {
				r := unopened(t, simgpu.Lavapipe())
				r.g.FailCall(n, c.result)
				equal(t, "result", scenario(r), c.result)
				function, _ := r.g.Failed()
				failed = append(failed, function)
			})
		}
		equal(t, "failed functions", failed, c.want)
	}
}

func TestDeviceLossIsStickyAndDrains(t *testing.T) {
	r := open(t, simgpu.Lavapipe())
	src, dst := r.mapped(4, 0), r.mapped(4, 0)
	src.bytes[0] = 3
	r.g.Hold()
	r.ok(r.Submit(r.copying(src, dst), 1))
	r.g.FailNth("vkQueueSubmit2", 1, lost)
	equal(t, "submit", r.Submit(0, 2), lost)
	equal(t, "held", r.g.Held(), 0)
	equal(t, "the held copy", dst.bytes[0], 3)

	r.g.ClearFailures()
	equal(t, "later calls",
		[]vk.Result{r.SubmitOld(0, 3), r.Wait(9, patience), resultOf(r.Counter()), r.WaitIdle(), resultOf(r.Buffer(4))},
		[]vk.Result{lost, lost, lost, lost, vk.Success})

	fresh := rawvk.New(r.g.GetInstanceProcAddr())
	equal(t, "a new device",
		[]vk.Result{fresh.OpenInstance(), fresh.OpenDevice(rawvk.Options{}), fresh.WaitIdle()}, make([]vk.Result, 3))
	equal(t, "its validation errors", fresh.Close(), nil)
}

func TestMistakesInATestPanic(t *testing.T) {
	g, closed := newGPU(t, simgpu.Lavapipe()), newGPU(t, simgpu.Lavapipe())
	closed.Close()
	for want, mistake := range map[string]func(){
		"not an intercepted function":  func() { g.Count("vkCreateBufer") },
		"vkCreateBuffer cannot return": func() { g.FailNth("vkCreateBuffer", 1, lost) },
		"vkFreeMemory cannot return":   func() { g.FailFrom("vkFreeMemory", 1, outOfHost) },
		"cannot fail call 0":           func() { g.FailCall(0, outOfHost) },
		"no heap 1":                    func() { g.SetBudget(1, 0) },
		"no profile":                   func() { simgpu.Named("voodoo") },
		"closed":                       closed.Hold,
	} {
		func() {
			defer func() { contain(t, "panic", []string{fmt.Sprint(recover())}, want) }()
			mistake()
		}()
	}
}
