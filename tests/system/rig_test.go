package system

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// witness stands in for a test, and keeps what its teardown reports.
type witness struct {
	testing.TB
	cleanups []func()
	reports  []string
}

func (w *witness) Cleanup(f func()) { w.cleanups = append(w.cleanups, f) }

func (w *witness) Errorf(format string, args ...any) {
	w.reports = append(w.reports, fmt.Sprintf(format, args...))
}

// reportsOf runs a test, and returns what it would have failed with.
func reportsOf(t *testing.T, test func(testing.TB)) string {
	w := &witness{TB: t}
	test(w)
	for _, cleanup := range slices.Backward(w.cleanups) {
		cleanup()
	}
	return strings.Join(w.reports, "\n")
}

// bites runs a test with its fault and without, and expects a report only with.
func bites(t *testing.T, phrase string, test func(t testing.TB, faulty bool)) {
	gputest.Equal(t, "reports without the fault", reportsOf(t, func(t testing.TB) { test(t, false) }), "")
	if reports := reportsOf(t, func(t testing.TB) { test(t, true) }); !strings.Contains(reports, phrase) {
		t.Errorf("the fault gave %q, which lacks %q", reports, phrase)
	}
}

func TestTheRigCatchesASkippedFlush(t *testing.T) {
	bites(t, "the GPU read", func(t testing.TB, faulty bool) {
		r := gputest.Loop(t, simgpu.Named("arm-mali"), frame.Config{})
		h := gputest.Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "cached", Size: 4, Usage: vma.BufferTransferSrc, Memory: vma.GPUToCPU}))(t)
		copy(gputest.Must(r.Allocator.Buffer(h))(t).Bytes, "data")
		if !faulty {
			gputest.Check(t, r.Allocator.Flush(h, 0, 4))
		}
		if got := r.ReadBuffer(h, 0, 4); string(got) != "data" {
			t.Errorf("the GPU read %q", got)
		}
		gputest.Check(t, r.Loop.Release(h))
	})
}

func TestTheRigCatchesADestroyInFlight(t *testing.T) {
	bites(t, "VUID-vkDestroyImage-image-01000", func(t testing.TB, faulty bool) {
		r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
		h := gputest.Must(r.Allocator.CreateImage(vma.ImageDesc{
			Name: "busy", Format: vk.FormatR8Unorm, Width: 1, Height: 1, Usage: vma.ImageSampled,
		}))(t)
		r.GPU.Hold()
		r.Frame(func(x frame.Transfer) error { return x.Transition(h, frame.FragmentShader) })
		if faulty {
			gputest.Check(t, r.Allocator.Destroy(h))
		} else {
			gputest.Check(t, r.Loop.Release(h))
		}
	})
}

func TestTheRigCatchesALeak(t *testing.T) {
	bites(t, "live objects: map[sampler:1]", func(t testing.TB, faulty bool) {
		// The allocator is the test's own, so that no teardown frees the sampler.
		a := gputest.Must(vma.New(gputest.Device(t, simgpu.Lavapipe()).Device.Vulkan, vma.Config{}))(t)
		h := gputest.Must(a.CreateSampler(vma.SamplerDesc{Name: "forgotten"}))(t)
		if !faulty {
			gputest.Check(t, a.Destroy(h))
			gputest.Check(t, a.Close())
		}
	})
	bites(t, `sampler "forgotten"`, func(t testing.TB, faulty bool) {
		a := gputest.Allocator(t, simgpu.Lavapipe(), vma.Config{}).Allocator
		if h := gputest.Must(a.CreateSampler(vma.SamplerDesc{Name: "forgotten"}))(t); !faulty {
			gputest.Check(t, a.Destroy(h))
		}
	})
}
