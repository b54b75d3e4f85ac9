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
	// first includes tessellation and geometry shaders. An image is in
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

	// These are for images. DepthTest reads depth without writing it; with or
	// without shader stages, it is vk.ImageLayoutDepthStencilReadOnlyOptimal.
	ColorAttachment
	DepthAttachment
	DepthTest
	Present

	// AnyShader reads in all three shader stages.
	AnyShader = VertexShader | FragmentShader | ComputeShader

	sharedUses = General<<1 - 1
	bufferUses = HostRead<<1 - 1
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
	{cshim.StageDepthTests, cshim.AccessDepthRead | cshim.AccessDepthWrite, vk.ImageLayoutDepthStencilAttachmentOptimal, vma.ImageDepthAttachment},
	{cshim.StageDepthTests, cshim.AccessDepthRead, vk.ImageLayoutDepthStencilReadOnlyOptimal, vma.ImageDepthAttachment},
	// All commands, so as to chain with the swapchain's semaphores at any stage.
	{cshim.StageAllCommands, 0, vk.ImageLayoutPresentSrc, ^vma.ImageUsage(0)},
}

const readable = vma.ImageSampled | vma.ImageInputAttachment

// Layout returns the layout that an image has for this use. No use at all is
// vk.ImageLayoutUndefined.
func (u Use) Layout() vk.ImageLayout {
	if u&DepthTest != 0 {
		u &^= AnyShader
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

func (u Use) check(allowed Use, kind string) error {
	switch {
	case u == 0 || u&^allowed != 0:
		return fault.Invalid("use %#x is empty or not for %s", uint32(u), kind)
	case u&Storage != 0 && u&AnyShader == 0:
		return fault.Invalid("Storage needs a shader stage with it")
	case u&Present != 0 && u != Present:
		return fault.Invalid("Present goes with no other use")
	}
	return nil
}

func (u Use) checkBuffer(features vma.Features) error {
	if u&AccelerationBuild != 0 && !features.Has(vma.AccelerationStructure) {
		return fault.Unsupported("the feature %v is not enabled", vma.AccelerationStructure)
	}
	return u.check(bufferUses, "a buffer")
}

func (u Use) checkImage(usage vma.ImageUsage) error {
	if err := u.check(imageUses, "an image"); err != nil {
		return err
	}
	if u&Storage != 0 {
		u &^= AnyShader
	}
	for rest := u; rest != 0; rest &= rest - 1 {
		if needs := useTable[bits.TrailingZeros32(uint32(rest))].needs; usage&needs == 0 {
			return fault.Invalid("it was created without usage %#x", uint32(needs&-needs))
		}
	}
	return nil
}
