package vma

import "github.com/vkdepot/vkdepot/internal/names"

func (u MemoryUsage) String() string {
	return names.Enum(u, "MemoryUsage", "GPUOnly", "CPUToGPU", "GPUToCPU", "Staging")
}

func (f Filter) String() string {
	return names.Enum(f, "Filter", "Linear", "Nearest")
}

func (w Wrap) String() string {
	return names.Enum(w, "Wrap", "Repeat", "Clamp", "Mirror", "Border")
}

func (r Reduction) String() string {
	return names.Enum(r, "Reduction", "Average", "Min", "Max")
}

func (r Rank) String() string {
	return names.Enum(r, "Rank", "RankReleases", "RankPages", "RankIdle", "RankStreamed", "RankCaches")
}

var bufferUsageNames = []names.Flag[BufferUsage]{
	{Bits: BufferTransferSrc, Name: "BufferTransferSrc"},
	{Bits: BufferTransferDst, Name: "BufferTransferDst"},
	{Bits: BufferUniformTexel, Name: "BufferUniformTexel"},
	{Bits: BufferStorageTexel, Name: "BufferStorageTexel"},
	{Bits: BufferUniform, Name: "BufferUniform"},
	{Bits: BufferStorage, Name: "BufferStorage"},
	{Bits: BufferIndex, Name: "BufferIndex"},
	{Bits: BufferVertex, Name: "BufferVertex"},
	{Bits: BufferIndirect, Name: "BufferIndirect"},
	{Bits: BufferConditional, Name: "BufferConditional"},
	{Bits: BufferShaderBindingTable, Name: "BufferShaderBindingTable"},
	{Bits: BufferDeviceAddress, Name: "BufferDeviceAddress"},
	{Bits: BufferAccelerationInput, Name: "BufferAccelerationInput"},
	{Bits: BufferAccelerationStorage, Name: "BufferAccelerationStorage"},
	{Bits: BufferSamplerDescriptors, Name: "BufferSamplerDescriptors"},
	{Bits: BufferResourceDescriptors, Name: "BufferResourceDescriptors"},
}

func (u BufferUsage) String() string { return names.Flags(u, bufferUsageNames) }

var imageUsageNames = []names.Flag[ImageUsage]{
	{Bits: ImageTransferSrc, Name: "ImageTransferSrc"},
	{Bits: ImageTransferDst, Name: "ImageTransferDst"},
	{Bits: ImageSampled, Name: "ImageSampled"},
	{Bits: ImageStorage, Name: "ImageStorage"},
	{Bits: ImageColorAttachment, Name: "ImageColorAttachment"},
	{Bits: ImageDepthAttachment, Name: "ImageDepthAttachment"},
	{Bits: ImageTransient, Name: "ImageTransient"},
	{Bits: ImageInputAttachment, Name: "ImageInputAttachment"},
}

func (u ImageUsage) String() string { return names.Flags(u, imageUsageNames) }

var imageFlagNames = []names.Flag[ImageFlags]{
	{Bits: 0x1, Name: "sparse binding"},
	{Bits: 0x2, Name: "sparse residency"},
	{Bits: 0x4, Name: "sparse aliasing"},
	{Bits: ImageMutableFormat, Name: "ImageMutableFormat"},
	{Bits: ImageCubeCompatible, Name: "ImageCubeCompatible"},
	{Bits: ImageArrayCompatible, Name: "ImageArrayCompatible"},
	{Bits: ImageBlockViews, Name: "ImageBlockViews"},
	{Bits: ImageExtendedUsage, Name: "ImageExtendedUsage"},
	{Bits: ImageSameAlias, Name: "ImageSameAlias"},
	{Bits: disjointFlag, Name: "disjoint planes"},
	{Bits: protectedFlag, Name: "protected memory"},
}

func (f ImageFlags) String() string { return names.Flags(f, imageFlagNames) }

var propertyNames = []names.Flag[uint32]{
	{Bits: deviceLocal, Name: "DEVICE_LOCAL"},
	{Bits: hostVisible, Name: "HOST_VISIBLE"},
	{Bits: hostCoherent, Name: "HOST_COHERENT"},
	{Bits: hostCached, Name: "HOST_CACHED"},
	{Bits: lazy, Name: "LAZILY_ALLOCATED"},
	{Bits: protected, Name: "PROTECTED"},
	{Bits: deviceCoherent, Name: "DEVICE_COHERENT_AMD"},
}
