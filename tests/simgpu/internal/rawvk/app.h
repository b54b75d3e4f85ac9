#ifndef VKDEPOT_TESTS_SIMGPU_INTERNAL_RAWVK_APP_H_
#define VKDEPOT_TESTS_SIMGPU_INTERNAL_RAWVK_APP_H_

#include <deque>
#include <mutex>
#include <string>

#include "rawvk.h"

struct App {
  PFN_vkGetInstanceProcAddr getInstanceProcAddr = nullptr;
  PFN_vkGetDeviceProcAddr getDeviceProcAddr = nullptr;
  VkInstance instance = nullptr;
  VkDebugUtilsMessengerEXT messenger = nullptr;
  VkPhysicalDevice physical = nullptr;
  VkDevice device = nullptr;
  VkQueue queue = nullptr;
  VkCommandPool pool = nullptr;
  VkSemaphore timeline = nullptr;
  bool modern = false;

  std::mutex mutex;  // guards errors
  std::deque<std::string> errors;
};

// Functions are looked up at each use, which exercises the lookup too.
#define INSTANCE(name) reinterpret_cast<PFN_vk##name>(a->getInstanceProcAddr(a->instance, "vk" #name))
#define DEVICE(name) reinterpret_cast<PFN_vk##name>(a->getDeviceProcAddr(a->device, "vk" #name))
#define TRY(call) \
  if (VkResult result = (call)) return result
// Declares a zeroed Vulkan structure with its sType.
#define STRUCT(Type, name, TYPE) \
  Type name{}; \
  name.sType = VK_STRUCTURE_TYPE_##TYPE

template <class Handle>
Handle as(uint64_t bits) { return reinterpret_cast<Handle>(bits); }

// Stores a handle that a create function made.
template <class Handle>
VkResult give(Handle handle, uint64_t* out) {
  *out = reinterpret_cast<uint64_t>(handle);
  return VK_SUCCESS;
}

#endif
