package cshim

// #include "shim.h"
import "C"

// CommandKind says which fields of a Command count.
type CommandKind uint32

// The commands. A barrier or a clear is on Dst.
const (
	Cut           CommandKind = C.VKD_CUT // keeps the barriers on either side of it apart
	MemoryBarrier CommandKind = C.VKD_MEMORY_BARRIER
	BufferBarrier CommandKind = C.VKD_BUFFER_BARRIER
	ImageBarrier  CommandKind = C.VKD_IMAGE_BARRIER
	CopyBuffer    CommandKind = C.VKD_COPY_BUFFER
	CopyToImage   CommandKind = C.VKD_COPY_TO_IMAGE
	CopyFromImage CommandKind = C.VKD_COPY_FROM_IMAGE
	CopyImage     CommandKind = C.VKD_COPY_IMAGE // its extent is in the texels of From
	Blit          CommandKind = C.VKD_BLIT
	ClearImage    CommandKind = C.VKD_CLEAR_IMAGE
)

// The synchronization2 stages, which vulkan-go lacks.
const (
	StageIndirect          = 0x2
	StageFragmentShader    = 0x80
	StageDepthTests        = 0x100 | 0x200
	StageColorOutput       = 0x400
	StageComputeShader     = 0x800
	StageTransfer          = 0x1000
	StageHost              = 0x4000
	StageAllCommands       = 0x10000
	StageRayTracingShader  = 0x200000
	StageAccelerationBuild = 0x2000000
	StageIndexInput        = 0x1000000000
	StageVertexInput       = 0x2000000000
	StagePreRasterization  = 0x4000000000
)

// The synchronization2 accesses.
const (
	AccessIndirectRead        = 0x1
	AccessIndexRead           = 0x2
	AccessVertexRead          = 0x4
	AccessUniformRead         = 0x8
	AccessInputAttachmentRead = 0x10
	AccessShaderRead          = 0x20
	AccessShaderWrite         = 0x40
	AccessColorRead           = 0x80
	AccessColorWrite          = 0x100
	AccessDepthRead           = 0x200
	AccessDepthWrite          = 0x400
	AccessTransferRead        = 0x800
	AccessTransferWrite       = 0x1000
	AccessHostRead            = 0x2000
	AccessMemoryRead          = 0x8000
	AccessMemoryWrite         = 0x10000
	AccessDescriptorRead      = 0x20000000000

	// AccessWrites are those that a barrier has to make available.
	AccessWrites = AccessShaderWrite | AccessColorWrite | AccessDepthWrite | AccessTransferWrite | AccessMemoryWrite
)

// Access is one side of a barrier.
type Access struct {
	Stages, Access uint64
	Layout         uint32
}

// Box is the source of a copy or a blit between images. A side that wraps below
// zero mirrors a blit.
type Box struct {
	Aspect, Level, Layer, Layers  uint32
	X, Y, Z, Width, Height, Depth uint32
}

// ExternalFamily is VK_QUEUE_FAMILY_EXTERNAL.
const ExternalFamily = 1<<32 - 2

// Command is a barrier, copy, blit or clear.
type Command struct {
	Src, Dst, SrcOffset, DstOffset, Size uint64
	Before, After                        Access
	Kind                                 CommandKind
	Aspect, Level, Levels, Layer, Layers uint32
	X, Y, Z, Width, Height, Depth        uint32
	SrcFamily, DstFamily                 uint32     // of a barrier, and equal unless it transfers ownership
	Color                                [4]float32 // or the depth and the stencil
	From                                 Box
	Filter                               uint32
}

// Record plays commands into a command buffer. Neighbouring barriers go out in
// one call.
func (d *Device) Record(commandBuffer uint64, commands []Command) {
	C.vkd_record(d.c, C.uint64_t(commandBuffer), first[C.vkd_command](commands), C.size_t(len(commands)))
}
