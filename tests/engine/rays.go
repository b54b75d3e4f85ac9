package engine

// #include "rays.h"
import "C"

import (
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/vma"
)

// rayFeatures returns a chain that enables ray queries and ray tracing pipelines.
func rayFeatures() unsafe.Pointer { return C.rays_features() }

// bufferFeatures returns one that enables conditional rendering and descriptor buffers.
func bufferFeatures() unsafe.Pointer { return C.rays_buffer_features() }

// structure is an acceleration structure of one triangle, or of one instance.
type structure struct{ c C.Structure }

// measure starts a structure whose input lies at an address.
func measure(d vma.Device, isTop bool, input uint64) (s *structure, size, scratch uint64) {
	s = &structure{C.Structure{
		load: C.uint64_t(uintptr(d.GetInstanceProcAddr)), instance: C.uint64_t(cshim.Raw(d.Instance)), device: C.uint64_t(cshim.Raw(d.Device)),
		input: C.uint64_t(input), is_top: C.bool(isTop),
	}}
	C.rays_measure(&s.c)
	return s, uint64(s.c.size), uint64(s.c.scratch_size)
}

// build creates the structure in a buffer and records its build. It returns its address, or zero.
func (s *structure) build(commands vk.CommandBuffer, buffer vk.Buffer, offset, scratch uint64) uint64 {
	return uint64(C.rays_build(&s.c, C.uint64_t(cshim.Raw(commands)), C.uint64_t(cshim.Raw(buffer)), C.uint64_t(offset), C.uint64_t(scratch)))
}

func (s *structure) bind(set vk.DescriptorSet, binding int) {
	C.rays_bind(&s.c, C.uint64_t(cshim.Raw(set)), C.uint32_t(binding))
}

func (s *structure) destroy() { C.rays_destroy(&s.c) }
