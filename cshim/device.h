// The per-device function table, shared by the shim's C++ files.
#ifndef VKDEPOT_CSHIM_DEVICE_H
#define VKDEPOT_CSHIM_DEVICE_H

#include "shim.h"

static_assert(sizeof(void*) == 8, "vkdepot needs a 64-bit target");

#define VKD_INSTANCE_FUNCTIONS(X)                \
  X(vkGetDeviceProcAddr)                         \
  X(vkGetPhysicalDeviceProperties2)              \
  X(vkGetPhysicalDeviceMemoryProperties2)        \
  X(vkGetPhysicalDeviceFormatProperties)         \
  X(vkGetPhysicalDeviceQueueFamilyProperties)    \
  X(vkGetPhysicalDeviceFeatures2)                \
  X(vkEnumerateDeviceExtensionProperties)        \
  X(vkGetPhysicalDeviceExternalBufferProperties) \
  X(vkGetPhysicalDeviceImageFormatProperties2)

#define VKD_FUNCTIONS_1_1(X)         \
  X(vkAllocateMemory)                \
  X(vkFreeMemory)                    \
  X(vkMapMemory)                     \
  X(vkCreateBuffer)                  \
  X(vkDestroyBuffer)                 \
  X(vkCreateBufferView)              \
  X(vkDestroyBufferView)             \
  X(vkCreateImage)                   \
  X(vkDestroyImage)                  \
  X(vkGetBufferMemoryRequirements2)  \
  X(vkGetImageMemoryRequirements2)   \
  X(vkCreateImageView)               \
  X(vkDestroyImageView)              \
  X(vkCreateSampler)                 \
  X(vkDestroySampler)                \
  X(vkCreateSamplerYcbcrConversion)  \
  X(vkDestroySamplerYcbcrConversion) \
  X(vkCreateSemaphore)               \
  X(vkDestroySemaphore)              \
  X(vkCreateCommandPool)             \
  X(vkDestroyCommandPool)            \
  X(vkResetCommandPool)              \
  X(vkAllocateCommandBuffers)        \
  X(vkBeginCommandBuffer)            \
  X(vkEndCommandBuffer)              \
  X(vkCreateFence)                   \
  X(vkDestroyFence)                  \
  X(vkWaitForFences)                 \
  X(vkCmdCopyBuffer)                 \
  X(vkCmdCopyBufferToImage)          \
  X(vkCmdCopyImageToBuffer)          \
  X(vkCmdCopyImage)                  \
  X(vkCmdBlitImage)                  \
  X(vkCmdClearColorImage)            \
  X(vkCmdClearDepthStencilImage)     \
  X(vkGetDescriptorSetLayoutSupport) \
  X(vkCreateDescriptorSetLayout)     \
  X(vkDestroyDescriptorSetLayout)    \
  X(vkCreateDescriptorPool)          \
  X(vkDestroyDescriptorPool)         \
  X(vkAllocateDescriptorSets)        \
  X(vkUpdateDescriptorSets)

#define VKD_FUNCTIONS_1_2(X)    \
  X(vkGetBufferDeviceAddress)   \
  X(vkGetSemaphoreCounterValue) \
  X(vkWaitSemaphores)

#define VKD_FUNCTIONS_1_3(X) \
  X(vkCmdPipelineBarrier2)   \
  X(vkQueueSubmit2)

#define VKD_DECLARE(name) PFN_##name name;

struct vkd_device {
  VkInstance instance;
  VkPhysicalDevice physical;
  VkDevice device;
  uint32_t api_version;
  PFN_vkGetInstanceProcAddr vkGetInstanceProcAddr;
  PFN_vkSetDebugUtilsObjectNameEXT vkSetDebugUtilsObjectNameEXT;  // null without debug utils
  VKD_INSTANCE_FUNCTIONS(VKD_DECLARE)
  VKD_FUNCTIONS_1_1(VKD_DECLARE)
  VKD_FUNCTIONS_1_2(VKD_DECLARE)
  VKD_FUNCTIONS_1_3(VKD_DECLARE)
};

namespace vkd {

template <typename Handle>
Handle as(uint64_t value) {
  return reinterpret_cast<Handle>(value);
}

template <typename Handle>
uint64_t raw(Handle handle) {
  return reinterpret_cast<uint64_t>(handle);
}

// A zeroed Vulkan structure of the given type.
template <typename Struct>
Struct make(VkStructureType type) {
  Struct s{};
  s.sType = type;
  return s;
}

// Puts a structure at the head of another's chain.
template <typename Head, typename Struct>
void extend(Head& head, Struct& s) {
  s.pNext = const_cast<void*>(static_cast<const void*>(head.pNext));
  head.pNext = &s;
}

// Pairs a result with the handle that the call wrote, which is undefined after a failure.
template <typename Handle>
vkd_outcome outcome(VkResult result, Handle handle) {
  return {result == VK_SUCCESS ? raw(handle) : 0, result};
}

// The lowest of two versions and the header's, without the patch number.
uint32_t usable_version(uint32_t a, uint32_t b);

// The list that a kind of image carries, which is empty before Vulkan 1.2.
VkImageFormatListCreateInfo view_formats(const vkd_device* d, const vkd_image_kind& kind);

// The features of VK_KHR_portability_subset, which only the beta header declares.
struct PortabilityFeatures {
  VkStructureType sType = static_cast<VkStructureType>(1000163000);
  void* pNext = nullptr;
  VkBool32 has[15] = {};
};

// vkd_view_create, without a copy of an info whose image has just been written.
vkd_outcome create_view(const vkd_device* d, const vkd_view_info& info, const char* name, size_t name_size);

void set_name(const vkd_device* d, VkObjectType type, uint64_t object, const char* name, size_t size);

}  // namespace vkd

#endif
