package engine

import (
	"embed"
	"encoding/binary"
	"log/slog"
	"math"
	"os"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestMain(m *testing.M) {
	// Old layers know the first, and new ones the second.
	os.Setenv("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
	os.Setenv("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "true")
	gputest.Main(m)
}

//go:embed testdata/*.spv
var shaders embed.FS

// rig is a renderer, and the means to draw with it.
type rig struct {
	*gputest.Rig
	g *gfx.Context
	t *testing.T
}

func newRig(t *testing.T, config renderer.Config, edits ...func(*renderer.DeviceOptions)) *rig {
	r := &rig{Rig: gputest.Renderer(t, simgpu.Lavapipe(), config, edits...), t: t}
	r.g = gputest.Must(gfx.New(r.Device.Vulkan))(t)
	t.Cleanup(r.g.Close) // every frame is waited for
	return r
}

func (r *rig) shader(name string) []byte {
	return gputest.Must(shaders.ReadFile("testdata/" + name + ".spv"))(r.t)
}

func (r *rig) image(desc vma.ImageDesc) vma.Image {
	r.t.Helper()
	return gputest.Own(r.t, r.Rig, gputest.Must(r.Allocator.CreateImage(desc))(r.t))
}

func (r *rig) buffer(desc vma.BufferDesc) (vma.Buffer, vma.BufferInfo) {
	r.t.Helper()
	h := gputest.Own(r.t, r.Rig, gputest.Must(r.Allocator.CreateBuffer(desc))(r.t))
	return h, gputest.Must(r.Allocator.Buffer(h))(r.t)
}

func (r *rig) view(desc vma.ViewDesc) vk.ImageView {
	r.t.Helper()
	desc.Name = "view"
	return gputest.Must(r.Allocator.View(gputest.Must(r.Allocator.CreateView(desc))(r.t)))(r.t)
}

// scene is a frame that is being recorded.
type scene struct {
	renderer.Frame
	*gfx.Commands
	t *testing.T
}

func (s scene) transfer(do func(frame.Transfer) error) {
	s.t.Helper()
	gputest.Check(s.t, s.Transfer(do))
}

// frame records a frame, and waits for it.
func (r *rig) frame(record func(scene)) {
	r.t.Helper()
	f := gputest.Must(r.Renderer.BeginFrame(r.t.Context()))(r.t)
	record(scene{f, r.g.Commands(f.CommandBuffer()), r.t})
	gputest.Must(r.Renderer.Submit(f))(r.t)
	r.Drain()
}

// floats returns what a compute shader has written, in thousandths.
func (r *rig) floats(buffer vma.Buffer, count int) (values []int) {
	for data := r.ReadBuffer(buffer, 0, uint64(4*count)); len(data) > 0; data = data[4:] {
		values = append(values, int(math.Round(1000*float64(math.Float32frombits(binary.LittleEndian.Uint32(data))))))
	}
	return values
}

// probe is one sample through the table. At is (u, v, level), or for the shadow
// sampler (u, v, layer, reference).
type probe struct {
	At                   [4]float32
	Slot, Sampler, index uint32
}

// sample runs a frame that ends with the probes that record returns, and gives their red.
func (r *rig) sample(record func(scene) []probe) []int {
	r.t.Helper()
	out, info := r.buffer(vma.BufferDesc{Name: "results", Size: 256, Usage: vma.BufferStorage | vma.BufferTransferSrc})
	layout := gputest.Must(r.g.SetLayout(gfx.Binding{Type: vk.DescriptorTypeStorageBuffer}))(r.t)
	set := gputest.Must(layout.Pool().Set(gfx.Descriptor{Buffer: info.Buffer}))(r.t)
	pipeline := gputest.Must(r.g.Compute(r.shader("probe.comp"), r.Renderer.Textures().BindlessLayout(), layout.Handle))(r.t)
	var probes []probe
	r.frame(func(s scene) {
		probes = record(s)
		s.Bind(pipeline, s.Textures().BindlessSet(), set)
		for i, p := range probes {
			if p.index = uint32(i); i > 0 {
				s.Barrier() // the results share a buffer
			}
			s.Push(gfx.Bytes(&p))
			s.Dispatch(1, 1, 1)
		}
	})
	return r.floats(out, len(probes))
}

func TestSynchronizationIsValidated(t *testing.T) {
	r := newRig(t, renderer.Config{}, func(o *renderer.DeviceOptions) { o.Logger = slog.New(slog.DiscardHandler) })
	_, info := r.buffer(vma.BufferDesc{Name: "raced", Size: 16, Usage: vma.BufferTransferDst})
	raw := info.Buffer
	r.frame(func(s scene) {
		vk.CmdFillBuffer(s.CommandBuffer(), raw, 0, 16, 1)
		vk.CmdFillBuffer(s.CommandBuffer(), raw, 0, 16, 2)
	})
	gputest.Equal(t, "two writes with no barrier are an error", r.Device.ValidationErrors() > 0, true)
}
