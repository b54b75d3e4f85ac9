package renderer_test

import (
	"embed"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

//go:embed testdata/*.spv
var shaders embed.FS

func shader(t testing.TB, name string) []byte {
	return Must(shaders.ReadFile("testdata/" + name + ".spv"))(t)
}

var hints = map[string]renderer.Hint{
	"Static": renderer.Static, "Dynamic": renderer.Dynamic, "Streaming": renderer.Streaming, "PersistentMapping": renderer.PersistentMapping,
}

// discrete has separate device and host heaps, so that a write which takes the
// wrong path is lost.
func discrete() simgpu.Profile { return simgpu.Named("nvidia-no-rebar") }

// rig is a renderer, with calls that stop the test if they fail.
type rig struct {
	*Rig
	t       testing.TB
	buffers *renderer.Buffers
	screen  *renderer.Screen
}

func newRig(t testing.TB, profile simgpu.Profile, config renderer.Config, edits ...func(*renderer.DeviceOptions)) *rig {
	t.Helper()
	r := Renderer(t, profile, config, edits...)
	return &rig{r, t, r.Renderer.Buffers(), r.Renderer.Screen()}
}

// another starts a second renderer on the rig's GPU.
func (r *rig) another(device *renderer.Device) *rig {
	other := Must(renderer.New(device, renderer.Config{}))(r.t)
	r.t.Cleanup(func() { Check(r.t, other.Close()) })
	layers := &Rig{GPU: r.GPU, Device: device, Renderer: other, Allocator: other.Allocator(), Loop: other.Loop()}
	return &rig{layers, r.t, other.Buffers(), other.Screen()}
}

func inFlight(frames int) renderer.Config {
	return renderer.Config{Frames: frame.Config{FramesInFlight: frames}}
}

func (r *rig) begin() renderer.Frame {
	r.t.Helper()
	return Must(r.Renderer.BeginFrame(r.t.Context()))(r.t)
}

func (r *rig) submit(f renderer.Frame) frame.Serial {
	r.t.Helper()
	return Must(r.Renderer.Submit(f))(r.t)
}

// finish lets the GPU complete all that is submitted.
func (r *rig) finish() {
	r.t.Helper()
	r.GPU.Resume()
	Check(r.t, r.Loop.Wait(r.t.Context(), r.Loop.Submitted()))
}

func (r *rig) create(kind renderer.BufferType, hint renderer.Hint, data []byte) renderer.Buffer {
	r.t.Helper()
	h := Must(r.buffers.Create("mesh", kind, hint))(r.t)
	Check(r.t, r.buffers.Update(h, data))
	return h
}

// ranges counts the storage in the page pools, retired storage included.
func (r *rig) ranges() int {
	s := r.buffers.Stats()
	return s.Static.Allocations + s.Mapped.Allocations
}

// graphics returns a context that lasts until the GPU is idle at the test's end.
func (r *rig) graphics() *gfx.Context {
	g := Must(gfx.New(r.Device.Vulkan))(r.t)
	r.t.Cleanup(func() {
		r.GPU.ClearFailures()
		r.GPU.Resume()
		Check(r.t, r.Renderer.Close())
		g.Close()
	})
	return g
}

// probe stands in for a draw: a shader reads a managed buffer, and keeps what it saw.
type probe struct {
	*rig
	g       *gfx.Context
	readers map[renderer.BufferType]reader
	results vma.Buffer
	used    uint64
}

type reader struct {
	pipeline *gfx.Pipeline
	sets     *gfx.Pool
}

func newProbe(r *rig) *probe {
	p := &probe{rig: r, g: r.graphics(), readers: map[renderer.BufferType]reader{}}
	p.results = Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "results", Size: 1 << 20, Usage: vma.BufferStorage, Memory: vma.GPUToCPU}))(r.t)
	r.t.Cleanup(func() { Check(r.t, r.Loop.Release(p.results)) })
	return p
}

func (p *probe) reader(kind renderer.BufferType) reader {
	if _, ok := p.readers[kind]; !ok {
		source, name := vk.DescriptorTypeStorageBuffer, "copy.comp"
		if kind == renderer.Uniform {
			source, name = vk.DescriptorTypeUniformBuffer, "copy_uniform.comp"
		}
		layout := Must(p.g.SetLayout(gfx.Binding{Type: source}, gfx.Binding{Type: vk.DescriptorTypeStorageBuffer}))(p.t)
		p.readers[kind] = reader{Must(p.g.Compute(shader(p.t, name), layout.Handle))(p.t), layout.Pool()}
	}
	return p.readers[kind]
}

// read records a shader's read of a Vertex or Uniform buffer. The result can
// be called once the frame is complete. No barrier precedes the read.
func (p *probe) read(f renderer.Frame, h renderer.Buffer, kind renderer.BufferType) func() []byte {
	p.t.Helper()
	from, to, reader := Must(f.Buffer(h))(p.t), p.used, p.reader(kind)
	p.used += (from.Size + 255) &^ 255
	c := p.g.Commands(f.CommandBuffer())
	c.Bind(reader.pipeline, Must(reader.sets.Set(
		gfx.Descriptor{Buffer: from.Buffer, Offset: from.Offset, Size: from.Size},
		gfx.Descriptor{Buffer: Must(p.Allocator.Buffer(p.results))(p.t).Buffer, Offset: to, Size: from.Size},
	))(p.t))
	c.Push(gfx.Bytes(new(uint32(from.Size / 4))))
	c.Dispatch(1, 1, 1)
	return func() []byte {
		seen := make([]byte, from.Size)
		Check(p.t, p.Allocator.Read(p.results, to, seen))
		return seen
	}
}

// contents returns a Vertex buffer as the next frame sees it.
func (p *probe) contents(h renderer.Buffer) []byte {
	p.t.Helper()
	f := p.begin()
	seen := p.read(f, h, renderer.Vertex)
	p.submit(f)
	p.finish()
	return seen()
}

// patched returns a copy of data with patch at offset.
func patched(data []byte, offset int, patch []byte) []byte {
	data = append([]byte(nil), data...)
	copy(data[offset:], patch)
	return data
}
