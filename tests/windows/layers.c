// Stands in front of Wine's Vulkan, which refuses a program that asks for a layer.
// The request is dropped, because the Linux loader below Wine adds the validation
// layer to every instance. All other functions are forwarded by the linker.
#include <windows.h>

#include <string.h>
#include <vulkan/vulkan_core.h>

static PFN_vkVoidFunction from_wine(VkInstance instance, const char* name) {
  PFN_vkVoidFunction find = (PFN_vkVoidFunction)GetProcAddress(LoadLibraryA("winevulkan.dll"), "vkGetInstanceProcAddr");
  return ((PFN_vkGetInstanceProcAddr)find)(instance, name);
}

VkResult vkCreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* instance) {
  VkInstanceCreateInfo without_layers = *info;
  without_layers.enabledLayerCount = 0;
  return ((PFN_vkCreateInstance)from_wine(NULL, "vkCreateInstance"))(&without_layers, allocator, instance);
}

PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char* name) {
  return strcmp(name, "vkCreateInstance") == 0 ? (PFN_vkVoidFunction)vkCreateInstance : from_wine(instance, name);
}
