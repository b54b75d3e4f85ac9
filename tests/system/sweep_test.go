package system

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// The sweep runs the scenario once for each fallible Vulkan call in it, and
// fails that call. After a lack of memory the step is tried again and the
// scenario must reach its pixels. After a device loss it must close cleanly.
func TestEveryFailureIsTypedOrSurvived(t *testing.T) {
	gputest.Device(t, simgpu.Lavapipe()) // so that the driver and the layer stay loaded between the runs
	var fallible, losable int
	t.Run("none", func(t *testing.T) {
		gpu := sweepOnce(t, 0, vk.Success)
		if gpu.Count("vkCmdBlitImage") == 0 || gpu.Count("vkCmdCopyImage") == 0 || gpu.Count("vkCreateSamplerYcbcrConversion") == 0 {
			t.Error("the scenario made no mips, copied no level or converted no movie")
		}
		fallible, losable = gpu.FallibleCalls(), gpu.LosableCalls()
	})
	t.Logf("%d calls can fail, and %d of them can lose the device", fallible, losable)
	if fallible < 100 || losable < 10 {
		t.Fatal("the scenario is not being counted")
	}
	for n := 1; n <= fallible; n++ {
		t.Run(fmt.Sprint("memory ", n), func(t *testing.T) {
			sweepOnce(t, n, []vk.Result{vk.ErrorOutOfDeviceMemory, vk.ErrorOutOfHostMemory}[n%2])
		})
	}
	for n := 1; n <= losable; n++ {
		t.Run(fmt.Sprint("lost ", n), func(t *testing.T) {
			sweepOnce(t, n, vk.ErrorDeviceLost)
		})
	}
}

// Calls that the engine makes through vulkan-go, whose errors are not vkdepot's.
var enginesCalls = []string{"vkCreateRenderPass", "vkCreateShaderModule", "vkCreatePipelineLayout", "vkCreateGraphicsPipelines", "vkCreateFramebuffer"}

func sweepOnce(t *testing.T, n int, result vk.Result) *simgpu.GPU {
	gpu, options := gputest.GPU(t, simgpu.Named("arm-mali").WithTransferQueue(8))
	if n > 0 {
		gpu.FailCall(n, result)
	}
	s := &scenario{t: t, gpu: gpu, options: options}
	defer s.close()
	for _, step := range s.steps() {
		err := step.run()
		if err == nil {
			continue
		}
		function, failed := gpu.Failed()
		switch {
		case failed && result == vk.ErrorDeviceLost:
			gputest.WantError(t, err, vma.ErrDeviceLost)
			return gpu
		case !failed || !errors.Is(err, vma.ErrOutOfMemory) && !slices.Contains(enginesCalls, function):
			t.Fatalf("%s, with %q failing: %v", step.name, function, err)
		}
		if err := step.run(); err != nil {
			t.Fatalf("%s again, after %s failed: %v", step.name, function, err)
		}
	}
	if n == 0 && s.r.Loop().Stats().MovedBytes == 0 {
		t.Error("the scenario defragmented nothing")
	}
	return gpu
}

func (s *scenario) close() {
	if s.r != nil {
		for _, resource := range slices.Backward(s.owned) {
			gputest.Check(s.t, s.r.Loop().Release(resource))
		}
		s.r.Loop().Defer(func() {
			if s.pool != 0 {
				s.poolErr = s.r.Allocator().DestroyPool(s.pool)
			}
		})
		gputest.Check(s.t, errors.Join(s.r.Close(), s.poolErr))
	}
	s.probe.close()
	if s.device != nil {
		gputest.Check(s.t, s.device.Close())
	}
}

// inFrame submits a frame that do has recorded, or abandons it.
func inFrame(t *testing.T, r *renderer.Renderer, do func(renderer.Frame) error) error {
	f, err := r.BeginFrame(t.Context())
	if err != nil {
		return err
	}
	if err := do(f); err != nil {
		return errors.Join(err, r.Abandon(f))
	}
	return gputest.Err(r.Submit(f))
}
