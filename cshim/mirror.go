package cshim

// #include "shim.h"
import "C"

import (
	"reflect"
	"unsafe"
)

// as reads a struct as its mirror on the other side of the boundary.
func as[To, From any](from *From) To { return *(*To)(unsafe.Pointer(from)) }

// first points C at a slice of mirrors.
func first[To, From any](from []From) *To { return (*To)(unsafe.Pointer(unsafe.SliceData(from))) }

func chars(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s))) }

// terminated lays strings end to end as C strings.
func terminated(list []string) *C.char {
	var all []byte
	for _, s := range list {
		all = append(append(all, s...), 0)
	}
	return first[C.char](all)
}

func flag(set bool) C.uint32_t {
	if set {
		return 1
	}
	return 0
}

// mirrors pairs the types that as and first convert, for the test of their
// layouts, which cannot import C itself.
func mirrors() map[reflect.Type]reflect.Type {
	return map[reflect.Type]reflect.Type{
		reflect.TypeFor[ImageKind]():      reflect.TypeFor[C.vkd_image_kind](),
		reflect.TypeFor[ImageLimits]():    reflect.TypeFor[C.VkImageFormatProperties](),
		reflect.TypeFor[ViewInfo]():       reflect.TypeFor[C.vkd_view_info](),
		reflect.TypeFor[SamplerInfo]():    reflect.TypeFor[C.vkd_sampler_info](),
		reflect.TypeFor[BufferViewInfo](): reflect.TypeFor[C.vkd_buffer_view_info](),
		reflect.TypeFor[ConversionInfo](): reflect.TypeFor[C.vkd_conversion_info](),
		reflect.TypeFor[Box]():            reflect.TypeFor[C.vkd_box](),
		reflect.TypeFor[Growth]():         reflect.TypeFor[C.vkd_growth](),
		reflect.TypeFor[BlockGroup]():     reflect.TypeFor[C.vkd_block_group](),
		reflect.TypeFor[Placement]():      reflect.TypeFor[C.vkd_placement](),
		reflect.TypeFor[BufferInfo]():     reflect.TypeFor[C.vkd_buffer_info](),
		reflect.TypeFor[ImageInfo]():      reflect.TypeFor[C.vkd_image_info](),
		reflect.TypeFor[Created]():        reflect.TypeFor[C.vkd_created](),
		reflect.TypeFor[Requirements]():   reflect.TypeFor[C.vkd_requirements](),
		reflect.TypeFor[Garbage]():        reflect.TypeFor[C.vkd_garbage](),
		reflect.TypeFor[PoolInfo]():       reflect.TypeFor[C.vkd_pool_info](),
		reflect.TypeFor[Stats]():          reflect.TypeFor[C.vkd_stats](),
		reflect.TypeFor[Budget]():         reflect.TypeFor[C.vkd_budget](),
		reflect.TypeFor[Location]():       reflect.TypeFor[C.vkd_location](),
		reflect.TypeFor[CommandBuffer]():  reflect.TypeFor[C.vkd_command_buffer](),
		reflect.TypeFor[SemaphoreOp]():    reflect.TypeFor[C.vkd_semaphore_op](),
		reflect.TypeFor[Submission]():     reflect.TypeFor[C.vkd_submission](),
		reflect.TypeFor[Access]():         reflect.TypeFor[C.vkd_access](),
		reflect.TypeFor[Command]():        reflect.TypeFor[C.vkd_command](),
		reflect.TypeFor[SlotWrite]():      reflect.TypeFor[C.vkd_slot_write](),
	}
}
