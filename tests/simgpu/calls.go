package simgpu

import vk "github.com/vulkan-go/vulkan"

// A Call is one entry of the log: [ImageBarrier], [Flush], [Destroy] and so on.
// A Vulkan call with several barriers, regions, ranges or descriptors gives one
// entry for each. Commands are logged when they are recorded, not when they
// run; calls that were made to fail are not logged. Values such as
// VK_WHOLE_SIZE appear as the caller passed them.
type Call interface{ call() }

// Only returns the calls of type T, in order.
func Only[T Call](calls []Call) []T {
	var only []T
	for _, c := range calls {
		if t, ok := c.(T); ok {
			only = append(only, t)
		}
	}
	return only
}

// Scopes holds a barrier's VkPipelineStageFlags2 and VkAccessFlags2.
type Scopes struct{ SrcStages, SrcAccess, DstStages, DstAccess uint64 }

// Range is a VkImageSubresourceRange.
type Range struct {
	Aspect                               vk.ImageAspectFlags
	BaseLevel, Levels, BaseLayer, Layers uint32
}

// Layers is a VkImageSubresourceLayers.
type Layers struct {
	Aspect                   vk.ImageAspectFlags
	Level, BaseLayer, Layers uint32
}

// Offset is a VkOffset3D.
type Offset struct{ X, Y, Z int32 }

// Extent is a VkExtent3D.
type Extent struct{ Width, Height, Depth uint32 }

// MemoryBarrier is a global barrier of vkCmdPipelineBarrier2 or vkCmdPipelineBarrier.
type MemoryBarrier struct {
	Cmd uint64
	Scopes
}

// BufferBarrier is a buffer barrier of the same functions.
type BufferBarrier struct {
	Cmd uint64
	Scopes
	Buffer, Offset, Size uint64
}

// ImageBarrier is an image barrier of the same functions.
type ImageBarrier struct {
	Cmd uint64
	Scopes
	Image                uint64
	OldLayout, NewLayout vk.ImageLayout
	Range                Range
}

// CopyBuffer is a region of vkCmdCopyBuffer.
type CopyBuffer struct{ Cmd, Src, Dst, SrcOffset, DstOffset, Size uint64 }

// CopyBufferToImage is a region of vkCmdCopyBufferToImage.
type CopyBufferToImage struct {
	Cmd, Buffer, Image     uint64
	Layout                 vk.ImageLayout
	BufferOffset           uint64
	RowLength, ImageHeight uint32
	Layers                 Layers
	Offset                 Offset
	Extent                 Extent
}

// CopyImageToBuffer is a region of vkCmdCopyImageToBuffer.
type CopyImageToBuffer CopyBufferToImage

// CopyImage is a region of vkCmdCopyImage.
type CopyImage struct {
	Cmd, Src, Dst        uint64
	SrcLayout, DstLayout vk.ImageLayout
	SrcLayers, DstLayers Layers
	SrcOffset, DstOffset Offset
	Extent               Extent
}

// BlitImage is a region of vkCmdBlitImage.
type BlitImage struct {
	Cmd, Src, Dst        uint64
	SrcLayout, DstLayout vk.ImageLayout
	SrcLayers, DstLayers Layers
	SrcBox, DstBox       [2]Offset
	Filter               vk.Filter
}

// FillBuffer is a call of vkCmdFillBuffer.
type FillBuffer struct {
	Cmd, Buffer, Offset, Size uint64
	Value                     uint32
}

// ClearImage is a range of vkCmdClearColorImage or vkCmdClearDepthStencilImage.
type ClearImage struct {
	Cmd, Image uint64
	Layout     vk.ImageLayout
	Range      Range
}

// Flush is a range of vkFlushMappedMemoryRanges.
type Flush struct{ Memory, Offset, Size uint64 }

// Invalidate is a range of vkInvalidateMappedMemoryRanges.
type Invalidate Flush

// DescriptorWrite is one descriptor written by vkUpdateDescriptorSets. Fields
// that its type does not use are zero.
type DescriptorWrite struct {
	Set                  uint64
	Binding, Element     uint32
	Type                 vk.DescriptorType
	Sampler, View        uint64 // View is an image view or a buffer view
	Layout               vk.ImageLayout
	Buffer, Offset, Size uint64
}

// Submit is a batch of vkQueueSubmit2 or vkQueueSubmit.
type Submit struct {
	Cmds           []uint64
	Waits, Signals []SemaphoreValue
	Fence          uint64
}

// SemaphoreValue is a wait or signal of a Submit.
type SemaphoreValue struct{ Semaphore, Value uint64 }

// WaitIdle is a call of vkQueueWaitIdle or vkDeviceWaitIdle.
type WaitIdle struct{ Function string }

// CreateView is a successful vkCreateImageView.
type CreateView struct {
	View, Image uint64
	Type        vk.ImageViewType
	Format      vk.Format
	Range       Range
}

// Name is a call of vkSetDebugUtilsObjectNameEXT.
type Name struct {
	Handle uint64
	Name   string
}

// Destroy is the end of an object. Kind is as in [GPU.Live].
type Destroy struct {
	Kind   string
	Handle uint64
}

func (MemoryBarrier) call()     {}
func (BufferBarrier) call()     {}
func (ImageBarrier) call()      {}
func (CopyBuffer) call()        {}
func (CopyBufferToImage) call() {}
func (CopyImageToBuffer) call() {}
func (CopyImage) call()         {}
func (BlitImage) call()         {}
func (FillBuffer) call()        {}
func (ClearImage) call()        {}
func (Flush) call()             {}
func (Invalidate) call()        {}
func (DescriptorWrite) call()   {}
func (Submit) call()            {}
func (WaitIdle) call()          {}
func (CreateView) call()        {}
func (Name) call()              {}
func (Destroy) call()           {}
