package main

// #include "bridge.h"
import "C"

import (
	"log/slog"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// The header's constants cross into Go unconverted. A difference from their Go
// twins is an index out of range here, and stops the build.
var agree [1]struct{}

var _ = [...]struct{}{
	agree[C.VKDEPOT_FEATURE_DEBUG_UTILS-vma.DebugUtils],
	agree[C.VKDEPOT_FEATURE_MEMORY_BUDGET-vma.MemoryBudget],
	agree[C.VKDEPOT_FEATURE_DEVICE_ADDRESS-vma.DeviceAddress],
	agree[C.VKDEPOT_FEATURE_ACCELERATION_STRUCTURE-vma.AccelerationStructure],
	agree[C.VKDEPOT_FEATURE_ANISOTROPY-vma.Anisotropy],
	agree[C.VKDEPOT_FEATURE_CUBE_ARRAYS-vma.CubeArrays],
	agree[C.VKDEPOT_FEATURE_MULTISAMPLED_STORAGE-vma.MultisampledStorage],
	agree[C.VKDEPOT_FEATURE_YCBCR-vma.YCbCr],
	agree[C.VKDEPOT_FEATURE_TIMELINE_SEMAPHORE-vma.TimelineSemaphore],
	agree[C.VKDEPOT_FEATURE_SYNCHRONIZATION2-vma.Synchronization2],
	agree[C.VKDEPOT_FEATURE_DESCRIPTOR_INDEXING-vma.DescriptorIndexing],
	agree[C.VKDEPOT_FEATURE_FRAGMENT_STORES-vma.FragmentStores],
	agree[C.VKDEPOT_FEATURE_MEMORY_PRIORITY-vma.MemoryPriority],
	agree[C.VKDEPOT_FEATURE_SAMPLER_MIN_MAX-vma.SamplerMinMax],
	agree[C.VKDEPOT_FEATURE_EXTERNAL_MEMORY-vma.ExternalMemory],
	agree[C.VKDEPOT_FEATURE_RAY_TRACING-vma.RayTracing],

	agree[C.VKDEPOT_LOG_DEBUG-slog.LevelDebug],
	agree[C.VKDEPOT_LOG_INFO-slog.LevelInfo],
	agree[C.VKDEPOT_LOG_WARN-slog.LevelWarn],
	agree[C.VKDEPOT_LOG_ERROR-slog.LevelError],

	agree[C.VKDEPOT_MEMORY_GPU_ONLY-vma.GPUOnly],
	agree[C.VKDEPOT_MEMORY_CPU_TO_GPU-vma.CPUToGPU],
	agree[C.VKDEPOT_MEMORY_GPU_TO_CPU-vma.GPUToCPU],
	agree[C.VKDEPOT_MEMORY_STAGING-vma.Staging],

	agree[C.VKDEPOT_IMAGE_2D-vma.Image2D],
	agree[C.VKDEPOT_IMAGE_2D_ARRAY-vma.Image2DArray],
	agree[C.VKDEPOT_IMAGE_CUBE-vma.ImageCube],
	agree[C.VKDEPOT_IMAGE_CUBE_ARRAY-vma.ImageCubeArray],
	agree[C.VKDEPOT_IMAGE_3D-vma.Image3D],
	agree[C.VKDEPOT_IMAGE_1D-vma.Image1D],
	agree[C.VKDEPOT_IMAGE_1D_ARRAY-vma.Image1DArray],

	agree[C.VKDEPOT_FILTER_LINEAR-vma.Linear],
	agree[C.VKDEPOT_FILTER_NEAREST-vma.Nearest],

	agree[C.VKDEPOT_WRAP_REPEAT-vma.Repeat],
	agree[C.VKDEPOT_WRAP_CLAMP-vma.Clamp],
	agree[C.VKDEPOT_WRAP_MIRROR-vma.Mirror],
	agree[C.VKDEPOT_WRAP_BORDER-vma.Border],

	agree[C.VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE-vma.Average],
	agree[C.VK_SAMPLER_REDUCTION_MODE_MIN-vma.Min],
	agree[C.VK_SAMPLER_REDUCTION_MODE_MAX-vma.Max],

	agree[C.VKDEPOT_USE_VERTEX_SHADER-frame.VertexShader],
	agree[C.VKDEPOT_USE_FRAGMENT_SHADER-frame.FragmentShader],
	agree[C.VKDEPOT_USE_COMPUTE_SHADER-frame.ComputeShader],
	agree[C.VKDEPOT_USE_ANY_SHADER-frame.AnyShader],
	agree[C.VKDEPOT_USE_STORAGE-frame.Storage],
	agree[C.VKDEPOT_USE_COPY_SOURCE-frame.CopySource],
	agree[C.VKDEPOT_USE_COPY_DESTINATION-frame.CopyDestination],
	agree[C.VKDEPOT_USE_GENERAL-frame.General],
	agree[C.VKDEPOT_USE_VERTEX_INPUT-frame.VertexInput],
	agree[C.VKDEPOT_USE_INDEX_INPUT-frame.IndexInput],
	agree[C.VKDEPOT_USE_INDIRECT-frame.Indirect],
	agree[C.VKDEPOT_USE_ACCELERATION_BUILD-frame.AccelerationBuild],
	agree[C.VKDEPOT_USE_HOST_READ-frame.HostRead],
	agree[C.VKDEPOT_USE_COLOR_ATTACHMENT-frame.ColorAttachment],
	agree[C.VKDEPOT_USE_DEPTH_ATTACHMENT-frame.DepthAttachment],
	agree[C.VKDEPOT_USE_DEPTH_TEST-frame.DepthTest],
	agree[C.VKDEPOT_USE_PRESENT-frame.Present],
	agree[C.VKDEPOT_USE_RAY_TRACING_SHADER-frame.RayTracingShader],

	agree[C.VKDEPOT_BUFFER_VERTEX-renderer.Vertex],
	agree[C.VKDEPOT_BUFFER_INDEX-renderer.Index],
	agree[C.VKDEPOT_BUFFER_UNIFORM-renderer.Uniform],

	agree[C.VKDEPOT_HINT_STATIC-renderer.Static],
	agree[C.VKDEPOT_HINT_DYNAMIC-renderer.Dynamic],
	agree[C.VKDEPOT_HINT_STREAMING-renderer.Streaming],
	agree[C.VKDEPOT_HINT_PERSISTENT_MAPPING-renderer.PersistentMapping],

	agree[C.VKDEPOT_LAYOUT_BGRA32-texture.BGRA32],
	agree[C.VKDEPOT_LAYOUT_RGBA32-texture.RGBA32],
	agree[C.VKDEPOT_LAYOUT_BGR24-texture.BGR24],
	agree[C.VKDEPOT_LAYOUT_RGB24-texture.RGB24],
	agree[C.VKDEPOT_LAYOUT_A1R5G5B5-texture.A1R5G5B5],
	agree[C.VKDEPOT_LAYOUT_R8-texture.R8],

	agree[C.VKDEPOT_COLOR_SPACE_AS_STORED-texfile.AsStored],
	agree[C.VKDEPOT_COLOR_SPACE_SRGB-texfile.SRGB],
	agree[C.VKDEPOT_COLOR_SPACE_LINEAR-texfile.Linear],

	agree[C.VKDEPOT_TRANSCODE_RGBA8-texfile.RGBA8],
	agree[C.VKDEPOT_TRANSCODE_BC-texfile.BC],
	agree[C.VKDEPOT_TRANSCODE_ASTC-texfile.ASTC],
	agree[C.VKDEPOT_TRANSCODE_ETC2-texfile.ETC2],

	agree[C.VKDEPOT_TEXTURE_NOT_LOADED-texture.NotLoaded],
	agree[C.VKDEPOT_TEXTURE_PENDING-texture.Pending],
	agree[C.VKDEPOT_TEXTURE_RESIDENT-texture.Resident],
	agree[C.VKDEPOT_TEXTURE_REJECTED-texture.Rejected],

	agree[C.VKDEPOT_SLOT_FALLBACK-texture.FallbackSlot],
	agree[C.VKDEPOT_SLOT_BASE-texture.BaseSlot],
	agree[C.VKDEPOT_SLOT_NORMAL-texture.NormalSlot],
	agree[C.VKDEPOT_SLOT_SPECULAR-texture.SpecularSlot],

	agree[C.VKDEPOT_MATRIX_BT601-texture.BT601],
	agree[C.VKDEPOT_MATRIX_BT709-texture.BT709],

	agree[C.VKDEPOT_CAUSE_NONE-texture.NoCause],
	agree[C.VKDEPOT_CAUSE_WAITING_ITS_TURN-texture.WaitingItsTurn],
	agree[C.VKDEPOT_CAUSE_READING-texture.Reading],
	agree[C.VKDEPOT_CAUSE_WAITING_FOR_STAGING-texture.WaitingForStaging],
	agree[C.VKDEPOT_CAUSE_WAITING_FOR_PLACE-texture.WaitingForPlace],
	agree[C.VKDEPOT_CAUSE_WAITING_FOR_LOAD_MEMORY-texture.WaitingForLoadMemory],
	agree[C.VKDEPOT_CAUSE_WAITING_FOR_ROOM-texture.WaitingForRoom],
	agree[C.VKDEPOT_CAUSE_WAITING_FOR_MEMORY-texture.WaitingForMemory],
	agree[C.VKDEPOT_CAUSE_WAITING_FOR_SLOT-texture.WaitingForSlot],
	agree[C.VKDEPOT_CAUSE_WAITING_TO_RETRY-texture.WaitingToRetry],
	agree[C.VKDEPOT_CAUSE_OVER_BUDGET-texture.OverBudget],
	agree[C.VKDEPOT_CAUSE_UNREADABLE-texture.Unreadable],
	agree[C.VKDEPOT_CAUSE_CAPPED-texture.Capped],
	agree[C.VKDEPOT_CAUSE_NOT_NEEDED-texture.NotNeeded],

	agree[C.VKDEPOT_PRIORITY_DEFAULT-vma.PriorityDefault],
	agree[C.VKDEPOT_PRIORITY_LOW-vma.PriorityLow],
	agree[C.VKDEPOT_PRIORITY_NORMAL-vma.PriorityNormal],
	agree[C.VKDEPOT_PRIORITY_HIGH-vma.PriorityHigh],

	// These count down, so that zero is the usual rank.
	agree[C.VKDEPOT_RANK_CACHES],
	agree[C.VKDEPOT_RANK_STREAMED-(vma.RankCaches-vma.RankStreamed)],
	agree[C.VKDEPOT_RANK_IDLE-(vma.RankCaches-vma.RankIdle)],
	agree[C.VKDEPOT_RANK_PAGES-(vma.RankCaches-vma.RankPages)],
	agree[C.VKDEPOT_RANK_RELEASES-(vma.RankCaches-vma.RankReleases)],

	agree[C.VKDEPOT_SITED_ANY-texture.SitedAny],
	agree[C.VKDEPOT_SITED_CENTER-texture.SitedCenter],
	agree[C.VKDEPOT_SITED_LEFT-texture.SitedLeft],
	agree[C.VKDEPOT_SITED_TOP_LEFT-texture.SitedTopLeft],
}
