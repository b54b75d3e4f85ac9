package main

/*
// vulkan-go has no structures of Vulkan 1.2 or 1.3, so the pNext chains are in C.
#include <vulkan/vulkan_core.h>

static void* features(void) {
	static VkPhysicalDeviceVulkan13Features v13 = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .synchronization2 = VK_TRUE};
	static VkPhysicalDeviceVulkan12Features v12 = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .pNext = &v13, .timelineSemaphore = VK_TRUE};
	return &v12;
}

// The result lasts until the next call.
static void* signal_value(uint64_t value) {
	static uint64_t kept;
	static VkTimelineSemaphoreSubmitInfo info = {
		.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, .signalSemaphoreValueCount = 1, .pSignalSemaphoreValues = &kept};
	kept = value;
	return &info;
}
*/
import "C"

import (
	"sync"

	vk "github.com/vulkan-go/vulkan"
)

// engine is the host's own Vulkan. Nothing here knows of vkdepot.
type engine struct {
	instance       vk.Instance
	physicalDevice vk.PhysicalDevice
	device         vk.Device
	queue          vk.Queue
	queueLock      sync.Mutex // guards queue
}

func openEngine() *engine {
	check(vk.SetDefaultGetInstanceProcAddr())
	check(vk.Init())
	e := new(engine)
	check(vk.Error(vk.CreateInstance(&vk.InstanceCreateInfo{
		SType:             vk.StructureTypeInstanceCreateInfo,
		PApplicationInfo:  &vk.ApplicationInfo{SType: vk.StructureTypeApplicationInfo, ApiVersion: vk.MakeVersion(1, 3, 0)},
		EnabledLayerCount: 1, PpEnabledLayerNames: []string{"VK_LAYER_KHRONOS_validation\x00"},
	}, nil, &e.instance)))
	check(vk.InitInstance(e.instance))

	count, first := uint32(1), make([]vk.PhysicalDevice, 1)
	vk.EnumeratePhysicalDevices(e.instance, &count, first)
	e.physicalDevice = first[0]
	check(vk.Error(vk.CreateDevice(e.physicalDevice, &vk.DeviceCreateInfo{
		SType: vk.StructureTypeDeviceCreateInfo, PNext: C.features(), QueueCreateInfoCount: 1,
		PQueueCreateInfos: []vk.DeviceQueueCreateInfo{{SType: vk.StructureTypeDeviceQueueCreateInfo, QueueCount: 1, PQueuePriorities: []float32{1}}},
	}, nil, &e.device)))
	vk.GetDeviceQueue(e.device, 0, 0, &e.queue)
	return e
}

func (e *engine) close() {
	vk.DestroyDevice(e.device, nil)
	vk.DestroyInstance(e.instance, nil)
}

func (e *engine) submit(commands []vk.CommandBuffer, timeline vk.Semaphore, value uint64) {
	e.queueLock.Lock()
	defer e.queueLock.Unlock()
	check(vk.Error(vk.QueueSubmit(e.queue, 1, []vk.SubmitInfo{{
		SType: vk.StructureTypeSubmitInfo, PNext: C.signal_value(C.uint64_t(value)),
		CommandBufferCount: uint32(len(commands)), PCommandBuffers: commands,
		SignalSemaphoreCount: 1, PSignalSemaphores: []vk.Semaphore{timeline},
	}}, vk.NullFence)))
}
