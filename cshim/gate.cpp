#include "gate.h"

using namespace vkd;

VkResult vkd::gate_allocate(VkDevice, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks*,
                            VkDeviceMemory* memory) {
  Gate* const gate = current_gate;
  const VkResult result = vkd_admit(gate->keeper, {info->allocationSize, raw(info), raw(memory), info->memoryTypeIndex});
  current_gate = gate;
  return result;
}

void vkd::gate_free(VkDevice, VkDeviceMemory memory, const VkAllocationCallbacks*) {
  vkd_dismiss(current_gate->keeper, raw(memory));
}

// VMA maps only whole memory.
VkResult vkd::gate_map(VkDevice, VkDeviceMemory memory, VkDeviceSize, VkDeviceSize, VkMemoryMapFlags, void** data) {
  *data = as<void*>(vkd_mapping(current_gate->keeper, raw(memory)));
  return *data ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

// A mapping lasts until its memory is freed.
void vkd::gate_unmap(VkDevice, VkDeviceMemory) {}

void vkd::gate_memory(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* out) { *out = current_gate->memory; }

void vkd::gate_budgets(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties2* out) {
  const Gate& gate = *current_gate;
  out->memoryProperties = gate.memory;
  auto* told = static_cast<VkPhysicalDeviceMemoryBudgetPropertiesEXT*>(out->pNext);
  for (uint32_t i = 0; told && i < gate.memory.memoryHeapCount; i++) {
    told->heapBudget[i] = gate.budgets ? gate.budgets[i].budget : gate.memory.memoryHeaps[i].size;
    told->heapUsage[i] = gate.budgets ? gate.budgets[i].usage : 1;  // VMA takes 0 for a driver's mistake
  }
}

VkResult vkd_memory_obtain(vkd_device* d, vkd_growth growth) {
  return d->vkAllocateMemory(d->device, as<const VkMemoryAllocateInfo*>(growth.info), nullptr,
                             as<VkDeviceMemory*>(growth.memory));
}

VkResult vkd_memory_map(vkd_device* d, uint64_t memory, uint64_t* address) {
  void* data = nullptr;
  const VkResult result = d->vkMapMemory(d->device, as<VkDeviceMemory>(memory), 0, VK_WHOLE_SIZE, 0, &data);
  *address = result == VK_SUCCESS ? raw(data) : 0;
  return result;
}

void vkd_memory_return(vkd_device* d, const uint64_t* memory, size_t count) {
  for (size_t i = 0; i < count; i++) d->vkFreeMemory(d->device, as<VkDeviceMemory>(memory[i]), nullptr);
}
