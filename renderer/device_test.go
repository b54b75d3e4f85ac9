package renderer_test

import (
	"bytes"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestAdaptersDescribeWhatOpens(t *testing.T) {
	profile := discrete()
	profile.MaskFeatures, profile.MaskExtensions = []string{"runtimeDescriptorArray"}, []string{"VK_EXT_memory_budget"}
	_, options := GPU(t, profile)
	adapters := Must(renderer.Adapters(options))(t)
	for _, options.GPU = range []string{"", "0", strings.ToUpper(adapters[0].Name[1:6])} {
		device := Must(renderer.OpenDevice(options))(t)
		r := Must(renderer.New(device, renderer.Config{}))(t)
		opened, features := r.Allocator().Properties(), device.Vulkan.Features
		Check(t, r.Close())
		Check(t, device.Close())
		Equal(t, "type", adapters[0].Type, vk.PhysicalDeviceTypeDiscreteGpu)
		Equal(t, "name", opened.Name, adapters[0].Name)
		Equal(t, "version without its patch", opened.APIVersion>>12, adapters[0].APIVersion>>12)
		Equal(t, "features", features, adapters[0].Features)
		Equal(t, "features asked about", features&(vma.DescriptorIndexing|vma.MemoryBudget|vma.YCbCr|vma.DebugUtils), vma.YCbCr|vma.DebugUtils)
	}
}

func TestOpenDeviceErrors(t *testing.T) {
	profile := discrete()
	profile.MaskFeatures = []string{"samplerAnisotropy"}
	gpu, base := GPU(t, profile)
	type options = renderer.DeviceOptions
	for _, c := range []struct {
		options options
		kind    error
		phrase  string
	}{
		{options{GPU: "Voodoo"}, vma.ErrUnsupported, Must(renderer.Adapters(base))(t)[0].Name},
		{options{GPU: "1"}, vma.ErrUnsupported, `"1"`},
		{options{APIVersion: simgpu.Version(1, 0)}, vma.ErrUnsupported, "too old"},
		{options{InstanceExtensions: []string{"VK_EXT_absent"}}, vma.ErrUnsupported, "VK_EXT_absent"},
		{options{DeviceExtensions: []string{"VK_EXT_absent"}}, vma.ErrUnsupported, "VK_EXT_absent"},
		{options{Features: []string{"samplerAnisotropy"}}, vma.ErrUnsupported, "samplerAnisotropy"},
		{options{Features: []string{"dynamicRendring"}}, vma.ErrInvalid, "dynamicRendring"},
	} {
		c.options.GetInstanceProcAddr = base.GetInstanceProcAddr
		WantError(t, Err(renderer.OpenDevice(c.options)), c.kind, "open device", c.phrase)
	}
	for _, function := range []string{"vkCreateInstance", "vkCreateDevice"} {
		gpu.FailNth(function, 1, vk.ErrorOutOfHostMemory)
		WantError(t, Err(renderer.OpenDevice(base)), vma.ErrOutOfMemory, "open device")
	}
}

func TestNewRefusesAnUnfitDevice(t *testing.T) {
	WantError(t, Err(renderer.New(nil, renderer.Config{})), vma.ErrInvalid)
	WantError(t, Err(renderer.New(new(renderer.Device), renderer.Config{})), vma.ErrInvalid)
	old, weak := discrete(), discrete()
	old.APIVersion, weak.MaskFeatures = simgpu.Version(1, 2), []string{"synchronization2"}
	oldInstance := func(o *renderer.DeviceOptions) { o.APIVersion = simgpu.Version(1, 1) }
	for phrase, r := range map[string]*Rig{"1.2": Device(t, old), "Synchronization2": Device(t, weak), "1.1": Device(t, discrete(), oldInstance)} {
		WantError(t, Err(renderer.New(r.Device, renderer.Config{})), vma.ErrUnsupported, phrase)
	}
}

// A shader that stores from the vertex stage is valid only with the feature, so
// the layer tells whether it was enabled.
func TestExtraFeaturesAndValidationLog(t *testing.T) {
	for _, features := range [][]string{nil, {"vertexPipelineStoresAndAtomics", "timelineSemaphore"}} {
		var log bytes.Buffer
		r := Device(t, discrete(), func(o *renderer.DeviceOptions) {
			o.Features, o.Logger = features, slog.New(slog.NewTextHandler(&log, nil))
		})
		g := Must(gfx.New(r.Device.Vulkan))(t)
		// Whether a layer also refuses the pipeline is up to it.
		_, _ = g.Graphics(gfx.GraphicsDesc{
			Pass: Must(g.Pass(gfx.PassDesc{}))(t), Vertex: shader(t, "store.vert"), Fragment: shader(t, "empty.frag"),
			Sets: []vk.DescriptorSetLayout{Must(g.SetLayout(gfx.Binding{Type: vk.DescriptorTypeStorageBuffer}))(t).Handle},
		})
		g.Close()
		Equal(t, "errors counted", r.Device.ValidationErrors(), strings.Count(log.String(), "level=ERROR"))
		Equal(t, "any errors", r.Device.ValidationErrors() > 0, features == nil)
		Equal(t, "the log names the feature", strings.Contains(log.String(), "vertexPipelineStoresAndAtomics"), features == nil)
	}
}

// The device refuses a feature that it lacks, so it must have seen the chain.
func TestFeatureChainReachesTheDevice(t *testing.T) {
	profile := discrete()
	profile.MaskFeatures = []string{"samplerYcbcrConversion"}
	_, options := GPU(t, profile)
	options.FeatureChain = unsafe.Pointer(&struct {
		sType   vk.StructureType
		next    uintptr
		enabled vk.Bool32
	}{sType: vk.StructureTypePhysicalDeviceSamplerYcbcrConversionFeatures, enabled: vk.True})
	WantError(t, Err(renderer.OpenDevice(options)), vma.ErrUnsupported)
	options.FeatureChain = nil
	Check(t, Must(renderer.OpenDevice(options))(t).Close())
}

func TestAdoptedDeviceStaysTheEngines(t *testing.T) {
	owner := newProbe(newRig(t, discrete(), renderer.Config{}))
	adopted := &renderer.Device{Vulkan: owner.Device.Vulkan, Queue: frame.Queue{Queue: owner.Device.Queue.Queue, Family: owner.Device.Queue.Family}}
	for seed := range 2 {
		t.Run("", func(t *testing.T) {
			guest := newProbe((&rig{Rig: owner.Rig, t: t}).another(adopted))
			Equal(t, "contents", guest.contents(guest.create(renderer.Vertex, renderer.Static, Pattern(64, seed))), Pattern(64, seed))
		})
		Check(t, adopted.Close())
	}
	Equal(t, "contents", owner.contents(owner.create(renderer.Vertex, renderer.Static, Pattern(64, 2))), Pattern(64, 2))
}

func TestTwoRenderersSideBySide(t *testing.T) {
	first, second := newProbe(newRig(t, discrete(), renderer.Config{})), newProbe(newRig(t, simgpu.Named("arm-mali"), renderer.Config{}))
	a, b := first.create(renderer.Vertex, renderer.Static, Pattern(64, 1)), second.create(renderer.Vertex, renderer.Static, Pattern(64, 2))
	first.GPU.Hold()
	f := first.begin()
	seen := first.read(f, a, renderer.Vertex)
	Equal(t, "while the other's frame is open", second.contents(b), Pattern(64, 2))
	first.submit(f)
	Equal(t, "while the other is held", second.contents(b), Pattern(64, 2))
	first.finish()
	Equal(t, "the first", seen(), Pattern(64, 1))
}

// The validation layer reports a queue that two threads use at once.
func TestRenderersShareADeviceAcrossGoroutines(t *testing.T) {
	r := newRig(t, discrete(), renderer.Config{})
	var loops sync.WaitGroup
	for _, each := range []*renderer.Renderer{r.Renderer, r.another(r.Device).Renderer} {
		loops.Go(func() {
			for range 1000 {
				f, err := each.BeginFrame(t.Context())
				if err == nil {
					_, err = each.Submit(f)
				}
				if err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	loops.Wait()
}
