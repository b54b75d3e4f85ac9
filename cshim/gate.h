// Stands between VMA and the driver, so that Go decides whether memory may grow
// and holds no lock while it does.
#ifndef VKDEPOT_CSHIM_GATE_H
#define VKDEPOT_CSHIM_GATE_H

#include "device.h"

namespace vkd {

struct Gate {
  uintptr_t keeper;
  VkPhysicalDeviceMemoryProperties memory;  // each heap as large as its limit
  // What VMA is told when it asks. Over budget it would give each resource
  // memory of its own, so it is normally told that all of each heap is free.
  const vkd_budget* budgets;
};

// The gate of the allocator that this thread is in. Vulkan's functions have no
// parameter to carry it, and two allocators can share a device.
inline thread_local Gate* current_gate = nullptr;

VKAPI_ATTR VkResult VKAPI_CALL gate_allocate(VkDevice, const VkMemoryAllocateInfo*, const VkAllocationCallbacks*,
                                             VkDeviceMemory*);
VKAPI_ATTR void VKAPI_CALL gate_free(VkDevice, VkDeviceMemory, const VkAllocationCallbacks*);
VKAPI_ATTR VkResult VKAPI_CALL gate_map(VkDevice, VkDeviceMemory, VkDeviceSize, VkDeviceSize, VkMemoryMapFlags, void**);
VKAPI_ATTR void VKAPI_CALL gate_unmap(VkDevice, VkDeviceMemory);
VKAPI_ATTR void VKAPI_CALL gate_memory(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties*);
VKAPI_ATTR void VKAPI_CALL gate_budgets(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties2*);

}  // namespace vkd

#endif
