package cshim

// #include "shim.h"
import "C"

import (
	"reflect"
	"runtime/cgo"
	"slices"
	"unsafe"
)

// InstanceInfo describes an instance to create.
type InstanceInfo struct {
	GetInstanceProcAddr unsafe.Pointer
	Version             Version
	Extensions          []string
	Validate            bool
	// Log, which needs the debug utils extension, gets validation warnings
	// and errors, on any thread.
	Log func(isError bool, message string)
}

// Instance is a VkInstance that the shim created.
type Instance struct {
	c      *C.vkd_instance
	logger cgo.Handle
}

//export vkd_log
func vkd_log(logger C.uintptr_t, severity C.uint32_t, message *C.char) {
	log := cgo.Handle(logger).Value().(func(bool, string))
	log(severity&C.VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT != 0, C.GoString(message))
}

// NewInstance creates an instance.
func NewInstance(info InstanceInfo) (*Instance, error) {
	i := new(Instance)
	if info.Log != nil {
		i.logger = cgo.NewHandle(info.Log)
	}
	var c *C.vkd_instance
	result := C.vkd_instance_create(C.uint64_t(uintptr(info.GetInstanceProcAddr)), C.uint32_t(info.Version),
		flag(info.Validate), terminated(info.Extensions), C.uint32_t(len(info.Extensions)), C.uintptr_t(i.logger), &c)
	i.c = c
	if err := Result(result).Err(); err != nil {
		i.Close()
		return nil, err
	}
	return i, nil
}

// Close destroys the instance.
func (i *Instance) Close() {
	if i.c != nil {
		C.vkd_instance_destroy(i.c)
	}
	if i.logger != 0 {
		i.logger.Delete()
	}
}

// Handle returns the VkInstance.
func (i *Instance) Handle() uint64 { return uint64(C.vkd_instance_handle(i.c)) }

// Adapter is a physical device.
type Adapter struct {
	c           C.vkd_adapter
	Handle      uint64
	Name        string
	Type        int32   // a VkPhysicalDeviceType
	Version     Version // what the instance can use of it
	QueueFamily int     // the first with graphics and compute, or -1
	Families    []Family
	NoMemory    bool // it reports no memory type, so cannot work
	Extensions  map[string]bool
	// MemoryPriority is the feature of [PriorityExtension].
	MemoryPriority bool
	// Features has every core feature up to Vulkan 1.3, by its field name.
	Features map[string]bool
}

// Adapters lists the physical devices.
func (i *Instance) Adapters() ([]Adapter, error) {
	found, err := enumerate(func(into *C.vkd_adapter, count *C.uint32_t) C.VkResult {
		return C.vkd_adapters(i.c, into, count)
	})
	if err != nil {
		return nil, err
	}
	adapters := make([]Adapter, len(found))
	for n, c := range found {
		a := Adapter{
			c: c, Handle: uint64(c.handle), Name: C.GoString(&c.properties.deviceName[0]),
			Type: int32(c.properties.deviceType), Version: Version(c.api_version), Families: families(c.families[:c.family_count]),
			Extensions: map[string]bool{}, Features: map[string]bool{}, NoMemory: c.memory_types == 0,
		}
		a.QueueFamily = slices.IndexFunc(a.Families, Family.Universal)
		for name, value := range featureFields(&c.features) {
			a.Features[name] = *value != 0
		}
		extensions, err := enumerate(func(into *C.VkExtensionProperties, count *C.uint32_t) C.VkResult {
			return C.vkd_adapter_extensions(i.c, c.handle, into, count)
		})
		if err != nil {
			return nil, err
		}
		for _, e := range extensions {
			a.Extensions[C.GoString(&e.extensionName[0])] = true
		}
		a.MemoryPriority = a.Extensions[PriorityExtension] && C.vkd_adapter_has_priority(i.c, c.handle) != 0
		adapters[n] = a
	}
	return adapters, nil
}

// enumerate makes Vulkan's pair of calls: one to count, one to fill.
func enumerate[T C.vkd_adapter | C.VkExtensionProperties](call func(*T, *C.uint32_t) C.VkResult) ([]T, error) {
	var count C.uint32_t
	if err := Result(call(nil, &count)).Err(); err != nil || count == 0 {
		return nil, err
	}
	list := make([]T, count)
	err := Result(call(&list[0], &count)).Err()
	return list[:min(int(count), len(list))], err
}

// featureFields finds the features by the names that the header gives them.
func featureFields(f *C.vkd_features) map[string]*C.VkBool32 {
	fields := map[string]*C.VkBool32{}
	for group := range reflect.TypeFor[C.vkd_features]().Fields() {
		if group.Type.Kind() != reflect.Struct {
			continue
		}
		for field := range group.Type.Fields() {
			if field.Type == reflect.TypeFor[C.VkBool32]() && field.Name != "sType" {
				fields[field.Name] = (*C.VkBool32)(unsafe.Add(unsafe.Pointer(f), group.Offset+field.Offset))
			}
		}
	}
	return fields
}

// PriorityExtension lets memory have a priority.
const PriorityExtension = "VK_EXT_memory_priority"

// DeviceInfo describes a device to create. The adapter must have all of it.
type DeviceInfo struct {
	Extensions, Features []string
	Next                 unsafe.Pointer // a chain of further feature structures
	Families             []uint32       // each gets one queue
}

// Made is a device that CreateDevice made.
type Made struct {
	Device uint64
	Queues []uint64
	// MemoryPriority is on if the adapter has it, unless DeviceInfo.Next says otherwise.
	MemoryPriority bool
	// RayTracing says that DeviceInfo.Next has turned rayTracingPipeline on.
	RayTracing bool
}

// CreateDevice creates a device.
func (i *Instance) CreateDevice(a *Adapter, info DeviceInfo) (Made, error) {
	enabled, next := a.c, C.uint64_t(uintptr(info.Next))
	enabled.features = C.vkd_features{}
	fields := featureFields(&enabled.features)
	for _, name := range info.Features {
		*fields[name] = 1
	}
	// A structure may be in the chain only once.
	chained := C.vkd_chain_feature(next, C.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT)
	enabled.portability_subset = flag(a.Extensions[PortabilityExtension])
	enabled.memory_priority = flag(a.MemoryPriority && chained < 0)
	var device C.uint64_t
	queues := make([]uint64, len(info.Families))
	result := C.vkd_logical_device_create(i.c, &enabled, terminated(info.Extensions), C.uint32_t(len(info.Extensions)), next,
		first[C.uint32_t](info.Families), C.uint32_t(len(info.Families)), &device, first[C.uint64_t](queues))
	traces := C.vkd_chain_feature(next, C.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR) > 0
	return Made{uint64(device), queues, a.MemoryPriority && chained != 0, traces}, Result(result).Err()
}

// DestroyDevice destroys a device that CreateDevice made.
func (i *Instance) DestroyDevice(device uint64) {
	C.vkd_logical_device_destroy(i.c, C.uint64_t(device))
}
