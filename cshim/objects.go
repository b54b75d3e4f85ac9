package cshim

// #include "shim.h"
import "C"

// ObjectType is a VkObjectType.
type ObjectType uint32

// The types that Destroy knows.
const (
	TypeBuffer         ObjectType = C.VK_OBJECT_TYPE_BUFFER
	TypeBufferView     ObjectType = C.VK_OBJECT_TYPE_BUFFER_VIEW
	TypeImage          ObjectType = C.VK_OBJECT_TYPE_IMAGE
	TypeView           ObjectType = C.VK_OBJECT_TYPE_IMAGE_VIEW
	TypeSampler        ObjectType = C.VK_OBJECT_TYPE_SAMPLER
	TypeConversion     ObjectType = C.VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION
	TypeSemaphore      ObjectType = C.VK_OBJECT_TYPE_SEMAPHORE
	TypeFence          ObjectType = C.VK_OBJECT_TYPE_FENCE
	TypeCommandPool    ObjectType = C.VK_OBJECT_TYPE_COMMAND_POOL
	TypeDescriptorPool ObjectType = C.VK_OBJECT_TYPE_DESCRIPTOR_POOL
	TypeSetLayout      ObjectType = C.VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT
)

// Destroy destroys an object. Zero is ignored.
func (d *Device) Destroy(t ObjectType, object uint64) {
	C.vkd_object_destroy(d.c, C.uint32_t(t), C.uint64_t(object))
}

// ViewInfo describes an image view.
type ViewInfo struct {
	Image, Conversion                          uint64
	Format                                     int32
	Type, Aspect, Level, Levels, Layer, Layers uint32
	Usage                                      uint32 // zero for all of the image's
	Swizzle                                    [4]int32
}

// CreateView creates an image view.
func (d *Device) CreateView(info ViewInfo, name string) (uint64, error) {
	return unpack(C.vkd_view_create(d.c, as[C.vkd_view_info](&info), chars(name), C.size_t(len(name))))
}

// SamplerInfo describes a sampler.
type SamplerInfo struct {
	Conversion                            uint64
	MagFilter, MinFilter, MipMode         uint32
	Address                               [3]uint32
	Compare, CompareOp, Border, Reduction uint32
	Anisotropy, MinLOD, MaxLOD, LODBias   float32
}

// CreateSampler creates a sampler.
func (d *Device) CreateSampler(info SamplerInfo, name string) (uint64, error) {
	return unpack(C.vkd_sampler_create(d.c, as[C.vkd_sampler_info](&info), chars(name), C.size_t(len(name))))
}

// BufferViewInfo describes a buffer view.
type BufferViewInfo struct {
	Buffer, Offset, Size uint64
	Format               int32
}

// CreateBufferView creates a buffer view.
func (d *Device) CreateBufferView(info BufferViewInfo, name string) (uint64, error) {
	return unpack(C.vkd_buffer_view_create(d.c, as[C.vkd_buffer_view_info](&info), chars(name), C.size_t(len(name))))
}

// BufferAddress returns the device address of a buffer that has one.
func (d *Device) BufferAddress(buffer uint64) uint64 {
	return uint64(C.vkd_buffer_address(d.c, C.uint64_t(buffer)))
}

// ConversionInfo describes a YCbCr conversion with linear chroma.
type ConversionInfo struct {
	Format                         int32
	Model, Range, XSiting, YSiting uint32
}

// CreateConversion creates a YCbCr conversion.
func (d *Device) CreateConversion(info ConversionInfo) (uint64, error) {
	return unpack(C.vkd_conversion_create(d.c, as[C.vkd_conversion_info](&info)))
}
