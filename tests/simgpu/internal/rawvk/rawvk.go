// Package rawvk is a minimal Vulkan application under the validation layer. It
// lets the simulated GPU be tested without the library that it exists to test.
// It checks nothing, so that tests can misuse Vulkan on purpose.
package rawvk

/*
#cgo CXXFLAGS: -std=c++17 -Wall -Wextra -Werror
#include <stdlib.h>
#include "rawvk.h"
*/
import "C"

import (
	"slices"
	"time"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"
)

// WholeSize is VK_WHOLE_SIZE.
const WholeSize = ^uint64(0)

// An App has an instance, a device, a command pool and a timeline semaphore,
// and remembers the objects that it creates.
type App struct {
	c       *C.App
	objects []Object
}

// An Object is a handle with its type.
type Object struct {
	Type   vk.ObjectType
	Handle uint64
}

// Options says what an App asks of the device.
type Options struct {
	Old        bool // no timeline semaphores, synchronization2 or device addresses
	Anisotropy bool
	Budget     bool // VK_EXT_memory_budget
}

// New returns an App that has made no Vulkan call yet.
func New(getInstanceProcAddr unsafe.Pointer) *App { return &App{c: C.raw_new(getInstanceProcAddr)} }

// OpenInstance creates a Vulkan 1.3 instance and picks its device.
func (a *App) OpenInstance() vk.Result { return vk.Result(C.raw_open_instance(a.c, 1<<22|3<<12)) }

// OpenDevice creates the device.
func (a *App) OpenDevice(o Options) vk.Result {
	return vk.Result(C.raw_open_device(a.c, C.bool(!o.Old), C.bool(o.Anisotropy), C.bool(o.Budget)))
}

// Close destroys everything, without waiting, and returns the validation errors
// that Errors has not. A second Close does nothing.
func (a *App) Close() []string {
	if a.c == nil {
		return nil
	}
	for _, o := range slices.Backward(slices.Clone(a.objects)) {
		a.Destroy(o)
	}
	C.raw_close(a.c)
	errors := a.Errors()
	C.raw_delete(a.c)
	a.c = nil
	return errors
}

// Errors returns the validation errors since it was last called.
func (a *App) Errors() []string {
	var all []string
	for text := C.raw_take_error(a.c); text != nil; text = C.raw_take_error(a.c) {
		all = append(all, C.GoString(text))
		C.free(unsafe.Pointer(text))
	}
	return all
}

// Info is what the physical device reports.
type Info struct {
	InstanceVersion, APIVersion uint32
	DeviceType                  vk.PhysicalDeviceType
	Heaps                       []Heap
	Types                       []Type
	Limits                      Limits
	HasBudget                   bool
	// Each feature as read through two different structures, from Vulkan 1.2 on.
	Anisotropy, Timeline [2]bool
}

// Heap is a memory heap and its budget.
type Heap struct {
	Size          uint64
	Flags         vk.MemoryHeapFlags
	Budget, Usage uint64
}

// Type is a memory type.
type Type struct {
	Heap  int
	Flags vk.MemoryPropertyFlags
}

// Limits is a selection of device limits.
type Limits struct {
	Allocations, ImageSize, Samplers, UniformRange uint32
	SampledImages, UpdateAfterBindImages           uint32
	Atom, CopyHint, Granularity, Uniform, Storage  uint64
}

// Info queries the physical device.
func (a *App) Info() Info {
	c := C.raw_info(a.c)
	l := c.properties.limits
	info := Info{
		InstanceVersion: uint32(c.instanceVersion),
		APIVersion:      uint32(c.properties.apiVersion),
		DeviceType:      vk.PhysicalDeviceType(c.properties.deviceType),
		HasBudget:       bool(c.hasBudget),
		Anisotropy:      [2]bool{bool(c.anisotropy), bool(c.anisotropy2)},
		Timeline:        [2]bool{bool(c.timeline12), bool(c.timelineAlone)},
		Limits: Limits{
			Allocations: uint32(l.maxMemoryAllocationCount), ImageSize: uint32(l.maxImageDimension2D),
			Samplers: uint32(l.maxSamplerAllocationCount), UniformRange: uint32(l.maxUniformBufferRange),
			SampledImages: uint32(l.maxPerStageDescriptorSampledImages), UpdateAfterBindImages: uint32(c.boundSampledImages),
			Atom: uint64(l.nonCoherentAtomSize), CopyHint: uint64(l.optimalBufferCopyOffsetAlignment),
			Granularity: uint64(l.bufferImageGranularity),
			Uniform:     uint64(l.minUniformBufferOffsetAlignment), Storage: uint64(l.minStorageBufferOffsetAlignment),
		},
	}
	for i, h := range c.memory.memoryHeaps[:c.memory.memoryHeapCount] {
		info.Heaps = append(info.Heaps, Heap{uint64(h.size), vk.MemoryHeapFlags(h.flags), uint64(c.budget[i]), uint64(c.usage[i])})
	}
	for _, t := range c.memory.memoryTypes[:c.memory.memoryTypeCount] {
		info.Types = append(info.Types, Type{int(t.heapIndex), vk.MemoryPropertyFlags(t.propertyFlags)})
	}
	return info
}

// Format is what each generation of query says about an optimally tiled format.
type Format struct {
	Features [3]vk.FormatFeatureFlags
	Sampled  [2]vk.Result
}

// Format queries a format.
func (a *App) Format(format vk.Format) Format {
	c := C.raw_format(a.c, C.VkFormat(format))
	type flags = vk.FormatFeatureFlags
	return Format{
		[3]flags{flags(c.features), flags(c.features2), flags(c.features3 & (1<<31 - 1))},
		[2]vk.Result{vk.Result(c.sampled), vk.Result(c.sampled2)},
	}
}

// HasFunction reports whether vkGetDeviceProcAddr finds name.
func (a *App) HasFunction(name string) bool { return bool(C.raw_has_function(a.c, cString(name))) }

func cString(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s + "\x00"))) }

func (o Object) kind() C.VkObjectType { return C.VkObjectType(o.Type) }
func (o Object) bits() C.uint64_t     { return C.uint64_t(o.Handle) }

func (a *App) create(t vk.ObjectType, call func(*C.uint64_t) C.VkResult) (Object, vk.Result) {
	var handle C.uint64_t
	result := vk.Result(call(&handle))
	o := Object{t, uint64(handle)}
	if handle != 0 {
		a.objects = append(a.objects, o)
	}
	return o, result
}

// Buffer creates a buffer for transfers and uniforms.
func (a *App) Buffer(size uint64) (Object, vk.Result) {
	return a.create(vk.ObjectTypeBuffer, func(out *C.uint64_t) C.VkResult { return C.raw_buffer(a.c, C.uint64_t(size), out) })
}

// Image creates a square image for transfers and sampling.
func (a *App) Image(format vk.Format, side uint32) (Object, vk.Result) {
	return a.create(vk.ObjectTypeImage, func(out *C.uint64_t) C.VkResult {
		return C.raw_image(a.c, C.VkFormat(format), C.uint32_t(side), out)
	})
}

// View creates a 2D view of an RGBA8 image.
func (a *App) View(image Object) (Object, vk.Result) {
	return a.create(vk.ObjectTypeImageView, func(out *C.uint64_t) C.VkResult { return C.raw_view(a.c, image.bits(), out) })
}

// Sampler creates a sampler.
func (a *App) Sampler() (Object, vk.Result) {
	return a.create(vk.ObjectTypeSampler, func(out *C.uint64_t) C.VkResult { return C.raw_sampler(a.c, out) })
}

// Allocate allocates memory, dedicated to owner unless that is zero.
func (a *App) Allocate(memoryType int, size uint64, owner Object) (Object, vk.Result) {
	return a.create(vk.ObjectTypeDeviceMemory, func(out *C.uint64_t) C.VkResult {
		return C.raw_allocate(a.c, C.uint32_t(memoryType), C.uint64_t(size), owner.kind(), owner.bits(), out)
	})
}

// Descriptors creates a pool with one set, and writes elements 1 and 2 of
// binding 0 with the view and binding 1 with 16 bytes of the buffer. Binding 2
// has the sampler as an immutable one.
func (a *App) Descriptors(sampler, view, buffer Object, offset uint64) (pool Object, set uint64, result vk.Result) {
	var cSet C.uint64_t
	pool, result = a.create(vk.ObjectTypeDescriptorPool, func(out *C.uint64_t) C.VkResult {
		return C.raw_descriptors(a.c, sampler.bits(), view.bits(), buffer.bits(), C.uint64_t(offset), out, &cSet)
	})
	return pool, uint64(cSet), result
}

// Destroy destroys an object that the App created.
func (a *App) Destroy(o Object) {
	a.Leak(o)
	C.raw_destroy(a.c, o.kind(), o.bits())
}

// Leak makes Close pass over an object.
func (a *App) Leak(o Object) {
	a.objects = slices.DeleteFunc(a.objects, func(other Object) bool { return other == o })
}

// Requirements is a VkMemoryRequirements.
type Requirements struct {
	Size, Alignment uint64
	TypeBits        uint32
}

// Requirements queries a buffer or image, through the Vulkan 1.1 function if second.
func (a *App) Requirements(o Object, second bool) Requirements {
	r := C.raw_requirements(a.c, o.kind(), o.bits(), C.bool(second))
	return Requirements{uint64(r.size), uint64(r.alignment), uint32(r.memoryTypeBits)}
}

// Bind binds a buffer or image.
func (a *App) Bind(o, memory Object, offset uint64) vk.Result {
	return vk.Result(C.raw_bind(a.c, o.kind(), o.bits(), memory.bits(), C.uint64_t(offset)))
}

// Map maps memory until it is freed.
func (a *App) Map(memory Object, offset, size uint64) ([]byte, vk.Result) {
	var data unsafe.Pointer
	if result := vk.Result(C.raw_map(a.c, memory.bits(), C.uint64_t(offset), C.uint64_t(size), &data)); result != vk.Success {
		return nil, result
	}
	return unsafe.Slice((*byte)(data), size), vk.Success
}

// Flush flushes one range.
func (a *App) Flush(memory Object, offset, size uint64) vk.Result {
	return vk.Result(C.raw_sync(a.c, true, memory.bits(), C.uint64_t(offset), C.uint64_t(size)))
}

// Invalidate invalidates one range.
func (a *App) Invalidate(memory Object, offset, size uint64) vk.Result {
	return vk.Result(C.raw_sync(a.c, false, memory.bits(), C.uint64_t(offset), C.uint64_t(size)))
}

// Name gives an object a debug name.
func (a *App) Name(o Object, name string) vk.Result {
	return vk.Result(C.raw_name(a.c, o.kind(), o.bits(), cString(name)))
}

// Address returns the device address of a buffer.
func (a *App) Address(buffer Object) uint64 { return uint64(C.raw_address(a.c, buffer.bits())) }

// Begin returns a new command buffer that is recording.
func (a *App) Begin() (uint64, vk.Result) {
	var cmd C.uint64_t
	result := C.raw_begin(a.c, &cmd)
	return uint64(cmd), vk.Result(result)
}

// Copy records a buffer copy and a barrier to the host.
func (a *App) Copy(cmd uint64, src, dst Object, size uint64) {
	C.raw_copy(a.c, C.uint64_t(cmd), src.bits(), dst.bits(), C.uint64_t(size))
}

// Barrier records a barrier from transfers to the host, on all of a buffer.
func (a *App) Barrier(cmd uint64, buffer Object) { C.raw_barrier(a.c, C.uint64_t(cmd), buffer.bits()) }

// Tour records one of each image command, on two 4x4 RGBA8 images. It leaves
// bytes 16 to 23 of src twice at the start of dst, and four nines after them.
func (a *App) Tour(cmd uint64, src, first, second, dst Object) {
	C.raw_tour(a.c, C.uint64_t(cmd), src.bits(), first.bits(), second.bits(), dst.bits())
}

// Submit ends cmd, which may be zero, and submits it with vkQueueSubmit2 to signal value.
func (a *App) Submit(cmd, value uint64) vk.Result {
	return vk.Result(C.raw_submit(a.c, C.uint64_t(cmd), C.uint64_t(value), true))
}

// SubmitOld is Submit with vkQueueSubmit.
func (a *App) SubmitOld(cmd, value uint64) vk.Result {
	return vk.Result(C.raw_submit(a.c, C.uint64_t(cmd), C.uint64_t(value), false))
}

// Wait waits for the timeline to reach value.
func (a *App) Wait(value uint64, limit time.Duration) vk.Result {
	return vk.Result(C.raw_wait(a.c, C.uint64_t(value), C.uint64_t(limit)))
}

// Counter reads the timeline.
func (a *App) Counter() (uint64, vk.Result) {
	var value C.uint64_t
	result := C.raw_counter(a.c, &value)
	return uint64(value), vk.Result(result)
}

// WaitIdle waits for the queue.
func (a *App) WaitIdle() vk.Result { return vk.Result(C.raw_wait_idle(a.c)) }

// Timeline returns the semaphore's handle.
func (a *App) Timeline() uint64 { return uint64(C.raw_timeline(a.c)) }
