package engine

import (
	"encoding/binary"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/vma"
)

func TestRayQueryFindsATriangleInOurBuffers(t *testing.T) {
	r := newRig(t, renderer.Config{}, func(o *renderer.DeviceOptions) {
		o.FeatureChain = rayFeatures()
		o.DeviceExtensions = []string{
			"VK_KHR_acceleration_structure\x00", "VK_KHR_ray_query\x00", "VK_KHR_ray_tracing_pipeline", "VK_KHR_deferred_host_operations",
		}
	})
	mesh := gputest.Must(r.Renderer.Buffers().Create("triangle", renderer.Vertex, renderer.Static))(t)
	gputest.Check(t, r.Renderer.Buffers().Update(mesh, gfx.Bytes(&[9]float32{0, 0, 2, 1, 0, 2, 0, 1, 2})))
	pages := gputest.Must(r.Allocator.NewPagePool(vma.PagePoolDesc{
		Name: "structures", Usage: vma.BufferAccelerationStorage | vma.BufferStorage | vma.BufferDeviceAddress, PageSize: 1 << 20,
	}))(t)
	defer func() { gputest.Check(t, pages.Close()) }()
	take := func(size uint64) vma.RangeInfo {
		h, info, err := pages.Alloc(size, 0)
		gputest.Check(t, err)
		r.Loop.Defer(func() { gputest.Check(t, pages.Free(h)) })
		return info
	}
	out, outInfo := r.buffer(vma.BufferDesc{Name: "distances", Size: 12, Usage: vma.BufferStorage | vma.BufferTransferSrc})
	table, _ := r.buffer(vma.BufferDesc{Name: "shaders", Size: 64, Usage: vma.BufferShaderBindingTable | vma.BufferDeviceAddress | vma.BufferTransferDst})
	const accelerationStructure = 1000150000
	layout := gputest.Must(r.g.SetLayout(gfx.Binding{Type: vk.DescriptorTypeStorageBuffer}, gfx.Binding{Type: accelerationStructure}))(t)
	set := gputest.Must(layout.Pool().Set(gfx.Descriptor{Buffer: outInfo.Buffer}))(t)
	pipeline := gputest.Must(r.g.Compute(r.shader("query.comp"), layout.Handle))(t)

	r.frame(func(s scene) {
		s.transfer(func(x frame.Transfer) error {
			return x.UploadBuffer(table, 0, make([]byte, 64), frame.RayTracingShader)
		})
		build := func(isTop bool, input uint64) (*structure, uint64) {
			made, size, scratch := measure(r.Device.Vulkan, isTop, input)
			r.Loop.Defer(made.destroy)
			home := take(size)
			address := made.build(s.CommandBuffer(), home.Buffer, home.Offset, take(scratch).Address)
			s.Barrier()
			return made, address
		}
		_, triangle := build(false, gputest.Must(s.Buffer(mesh))(t).Address)

		// The instance lies one along x and three along z.
		instance := gputest.Must(s.Vertex().AllocAligned(64, 16))(t)
		copy(instance.Bytes, gfx.Bytes(&[12]float32{1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 3}))
		binary.LittleEndian.PutUint64(instance.Bytes[48:], 0xff<<24)
		binary.LittleEndian.PutUint64(instance.Bytes[56:], triangle)
		top, _ := build(true, s.Vertex().Address()+instance.Offset)
		top.bind(set, 1)
		s.Bind(pipeline, set)
		s.Dispatch(3, 1, 1)
	})
	gputest.Equal(t, "distances", r.floats(out, 3), []int{-1000, 5000, -1000})
}

func TestUsagesOfExtensionsReachTheDriver(t *testing.T) {
	r := newRig(t, renderer.Config{}, func(o *renderer.DeviceOptions) {
		o.FeatureChain = bufferFeatures()
		o.DeviceExtensions = []string{"VK_EXT_conditional_rendering", "VK_EXT_descriptor_buffer", "VK_EXT_transform_feedback"}
	})
	const transformFeedback = 0x800 // which the library has no name for
	for _, usage := range []vma.BufferUsage{vma.BufferConditional, vma.BufferSamplerDescriptors, vma.BufferResourceDescriptors, transformFeedback} {
		h, info := r.buffer(vma.BufferDesc{Name: usage.String(), Size: 64, Usage: usage | vma.BufferDeviceAddress | vma.BufferTransferSrc | vma.BufferTransferDst})
		gputest.Equal(t, "usage", info.Usage&usage, usage)
		r.Immediate(func(x frame.Transfer) error {
			gputest.WantError(t, x.UploadBuffer(h, 0, nil, frame.RayTracingShader), vma.ErrUnsupported, "RayTracing")
			return x.UploadBuffer(h, 0, gputest.Pattern(64, 1), frame.ComputeShader)
		})
		gputest.Equal(t, "bytes", r.ReadBuffer(h, 0, vma.WholeSize), gputest.Pattern(64, 1))
	}
}
