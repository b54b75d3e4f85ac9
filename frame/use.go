package frame

import (
	"math/bits"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Use is a set of things that the GPU does with a resource. It decides the
// stages and accesses of a barrier, and an image's layout. Uses that need
// different layouts together give the general layout.
type Use uint32

const (
	// VertexShader, FragmentShader and ComputeShader read in that stage; the
	// first includes tessellation, geometry, task and mesh shaders. An image is in
	// vk.ImageLayoutShaderReadOnlyOptimal.
	VertexShader Use = 1 << iota
	FragmentShader
	ComputeShader
	// Storage says that the shader stages named with it also write. An image
	// is in vk.ImageLayoutGeneral.
	Storage

	// CopySource and CopyDestination are for transfer commands.
	CopySource
	CopyDestination
	// General is any use by any stage, in vk.ImageLayoutGeneral.
	General

	// These are for buffers.
	VertexInput
	IndexInput
	Indirect
	AccelerationBuild
	HostRead

	// These are for images. DepthAttachment also serves both images of a depth
	// resolve. DepthTest tests depth without changing it; with or without shader
	// stages, it is vk.ImageLayoutDepthStencilReadOnlyOptimal. It covers the
	// render pass's store operation, which counts as a write even there.
	ColorAttachment
	DepthAttachment
	DepthTest
	Present

	// RayTracingShader reads in the stages of a ray tracing pipeline, a shader
	// binding table included. It needs the feature vma.RayTracing.
	RayTracingShader

	// AnyShader reads in every stage that the device has, ray tracing included.
	AnyShader = VertexShader | FragmentShader | ComputeShader

	shaderUses = AnyShader | RayTracingShader
	sharedUses = General<<1 - 1 | RayTracingShader
	bufferUses = HostRead<<1 - 1 | RayTracingShader
	imageUses  = sharedUses | ColorAttachment | DepthAttachment | DepthTest | Present
)

// useTable has a row for each bit of Use.
var useTable = [...]struct {
	stages, access uint64
	layout         vk.ImageLayout
	needs          vma.ImageUsage // any of these
}{
	{cshim.StagePreRasterization, cshim.AccessShaderRead, vk.ImageLayoutShaderReadOnlyOptimal, readable},
	{cshim.StageFragmentShader, cshim.AccessShaderRead, vk.ImageLayoutShaderReadOnlyOptimal, readable},
	{cshim.StageComputeShader, cshim.AccessShaderRead, vk.ImageLayoutShaderReadOnlyOptimal, readable},
	{0, cshim.AccessShaderWrite, vk.ImageLayoutGeneral, vma.ImageStorage},
	{cshim.StageTransfer, cshim.AccessTransferRead, vk.ImageLayoutTransferSrcOptimal, vma.ImageTransferSrc},
	{cshim.StageTransfer, cshim.AccessTransferWrite, vk.ImageLayoutTransferDstOptimal, vma.ImageTransferDst},
	{cshim.StageAllCommands, cshim.AccessMemoryRead | cshim.AccessMemoryWrite, vk.ImageLayoutGeneral, ^vma.ImageUsage(0)},
	{stages: cshim.StageVertexInput, access: cshim.AccessVertexRead},
	{stages: cshim.StageIndexInput, access: cshim.AccessIndexRead},
	{stages: cshim.StageIndirect, access: cshim.AccessIndirectRead},
	{stages: cshim.StageAccelerationBuild, access: cshim.AccessShaderRead},
	{stages: cshim.StageHost, access: cshim.AccessHostRead},
	{cshim.StageColorOutput, cshim.AccessColorRead | cshim.AccessColorWrite, vk.ImageLayoutColorAttachmentOptimal, vma.ImageColorAttachment},
	// A resolve works in the colour stage, on depth too.
	{depthStages, depthAccess | cshim.AccessColorWrite, vk.ImageLayoutDepthStencilAttachmentOptimal, vma.ImageDepthAttachment},
	{depthStages, depthAccess, vk.ImageLayoutDepthStencilReadOnlyOptimal, vma.ImageDepthAttachment},
	// All commands, so as to chain with the swapchain's semaphores at any stage.
	{cshim.StageAllCommands, 0, vk.ImageLayoutPresentSrc, ^vma.ImageUsage(0)},
	{cshim.StageRayTracingShader, cshim.AccessShaderRead, vk.ImageLayoutShaderReadOnlyOptimal, readable},
}

const (
	readable    = vma.ImageSampled | vma.ImageInputAttachment
	depthStages = cshim.StageDepthTests | cshim.StageColorOutput
	depthAccess = cshim.AccessDepthRead | cshim.AccessDepthWrite | cshim.AccessColorRead
)

// Layout returns the layout that an image has for this use. No use at all is
// vk.ImageLayoutUndefined.
func (u Use) Layout() vk.ImageLayout {
	if u&DepthTest != 0 {
		u &^= shaderUses
	}
	layout := vk.ImageLayoutUndefined
	for rest := u & imageUses; rest != 0; rest &= rest - 1 {
		next := useTable[bits.TrailingZeros32(uint32(rest))].layout
		if layout != vk.ImageLayoutUndefined && layout != next {
			return vk.ImageLayoutGeneral
		}
		layout = next
	}
	return layout
}

// after returns the side of a barrier that leads into u.
func (u Use) after() cshim.Access {
	a := cshim.Access{Layout: uint32(u.Layout())}
	for rest := u; rest != 0; rest &= rest - 1 {
		row := &useTable[bits.TrailingZeros32(uint32(rest))]
		a.Stages, a.Access = a.Stages|row.stages, a.Access|row.access
	}
	if u&AnyShader == AnyShader { // no list of stages is both complete and valid on every device
		a.Stages = a.Stages&cshim.StageHost | cshim.StageAllCommands
	}
	return a
}

// before returns the side of a barrier that follows u. Reads need only be
// waited for.
func (u Use) before() cshim.Access {
	a := (u &^ HostRead).after()
	a.Access &= cshim.AccessWrites
	return a
}

func (u Use) writes() bool { return u.before().Access != 0 }

// keeps reports whether the contents stay as they are, so that other readers can join in.
func (u Use) keeps() bool { return !(u &^ DepthTest).writes() }

func (u Use) check(allowed Use, kind string, features vma.Features) error {
	switch {
	case u == 0:
		return fault.Invalid("the use is empty")
	case u&^allowed != 0:
		return fault.Invalid("use %v is not for %s", u&^allowed, kind)
	case u&Storage != 0 && u&shaderUses == 0:
		return fault.Invalid("Storage needs a shader stage with it")
	case u&Present != 0 && u != Present:
		return fault.Invalid("Present goes with no other use")
	case u&AccelerationBuild != 0 && !features.Has(vma.AccelerationStructure):
		return fault.Unsupported("the feature %v is not enabled", vma.AccelerationStructure)
	case u&RayTracingShader != 0 && !features.Has(vma.RayTracing):
		return fault.Unsupported("the feature %v is not enabled", vma.RayTracing)
	}
	return nil
}

func (u Use) checkBuffer(features vma.Features) error {
	return u.check(bufferUses, "a buffer", features)
}

func (u Use) checkImage(usage vma.ImageUsage, features vma.Features) error {
	if err := u.check(imageUses, "an image", features); err != nil {
		return err
	}
	if u&Storage != 0 {
		u &^= shaderUses
	}
	for rest := u; rest != 0; rest &= rest - 1 {
		if needs := useTable[bits.TrailingZeros32(uint32(rest))].needs; usage&needs == 0 {
			return fault.Invalid("it was created without usage %v", needs&-needs)
		}
	}
	return nil
}
