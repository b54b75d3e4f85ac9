#include "external.h"

#include "gate.h"

#ifdef _WIN32
#include <windows.h>
// It needs the above first.
#include <vulkan/vulkan_win32.h>
#else
#include <fcntl.h>
#include <unistd.h>
#endif

using namespace vkd;

namespace {

#ifdef _WIN32

VkResult import_memory(VkDevice device, VkMemoryAllocateInfo info, uint64_t handle, VkDeviceMemory* memory) {
  VkImportMemoryWin32HandleInfoKHR source{VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR, nullptr, kHandleType,
                                          as<HANDLE>(handle), nullptr};
  extend(info, source);
  return gate_allocate(device, &info, nullptr, memory);
}

vkd_outcome export_memory(const vkd_device* d, VkDeviceMemory memory) {
  const auto get = reinterpret_cast<PFN_vkGetMemoryWin32HandleKHR>(d->vkGetDeviceProcAddr(d->device, "vkGetMemoryWin32HandleKHR"));
  const VkMemoryGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_WIN32_HANDLE_INFO_KHR, nullptr, memory, kHandleType};
  HANDLE handle{};
  const VkResult result = get ? get(d->device, &info, &handle) : VK_ERROR_EXTENSION_NOT_PRESENT;
  return outcome(result, handle);
}

#else

// The driver keeps the descriptor that it imports. It gets a copy, so that the
// caller's is still the caller's whatever fails afterwards, as on Windows.
VkResult import_memory(VkDevice device, VkMemoryAllocateInfo info, uint64_t handle, VkDeviceMemory* memory) {
  VkImportMemoryFdInfoKHR source{VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kHandleType,
                                 handle > INT32_MAX ? -1 : fcntl(static_cast<int>(handle), F_DUPFD_CLOEXEC, 0)};
  if (source.fd < 0) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  extend(info, source);
  const VkResult result = gate_allocate(device, &info, nullptr, memory);
  if (result != VK_SUCCESS) close(source.fd);
  return result;
}

vkd_outcome export_memory(const vkd_device* d, VkDeviceMemory memory) {
  const auto get = reinterpret_cast<PFN_vkGetMemoryFdKHR>(d->vkGetDeviceProcAddr(d->device, "vkGetMemoryFdKHR"));
  const VkMemoryGetFdInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory, kHandleType};
  int fd = 0;
  const VkResult result = get ? get(d->device, &info, &fd) : VK_ERROR_EXTENSION_NOT_PRESENT;
  return {static_cast<uint64_t>(fd), result};
}

#endif

}  // namespace

bool vkd::allows(const VkExternalMemoryProperties& properties, uint32_t sharing) {
  return properties.externalMemoryFeatures &
         (sharing == VKD_IMPORTED ? VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT : VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT);
}

VkResult Shared::allocate(VkDevice device, const VkMemoryAllocateInfo* given, const VkAllocationCallbacks*,
                          VkDeviceMemory* memory) {
  VkMemoryAllocateInfo info = *given;
  if (current_ && current_->sharing_ == VKD_IMPORTED) {
    const VkResult result = import_memory(device, info, current_->imported_, memory);
    current_->is_refused_ = result == VK_ERROR_INVALID_EXTERNAL_HANDLE;
    return result;
  }
  VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kHandleType};
  if (current_) extend(info, exported);
  return gate_allocate(device, &info, nullptr, memory);
}

uint32_t vkd_buffer_can_share(vkd_device* d, uint32_t usage, uint32_t sharing) {
  const VkPhysicalDeviceExternalBufferInfo query{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr, 0, usage, kHandleType};
  auto answer = make<VkExternalBufferProperties>(VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES);
  d->vkGetPhysicalDeviceExternalBufferProperties(d->physical, &query, &answer);
  return allows(answer.externalMemoryProperties, sharing);
}

vkd_outcome vkd_memory_export(vkd_device* d, uint64_t memory) { return export_memory(d, as<VkDeviceMemory>(memory)); }
