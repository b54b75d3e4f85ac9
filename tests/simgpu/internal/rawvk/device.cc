// Opening, describing and closing the device.
#include <cstring>
#include <vector>

#include "app.h"

namespace {

// Refusing the call keeps deliberate misuse away from the driver.
VKAPI_ATTR VkBool32 VKAPI_CALL onError(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                                       const VkDebugUtilsMessengerCallbackDataEXT* data, void* user) {
  App* a = static_cast<App*>(user);
  std::lock_guard lock(a->mutex);
  a->errors.push_back(std::string(data->pMessageIdName ? data->pMessageIdName : "") + ": " + data->pMessage);
  return VK_TRUE;
}

}  // namespace

App* raw_new(void* getInstanceProcAddr) {
  App* a = new App;
  a->getInstanceProcAddr = reinterpret_cast<PFN_vkGetInstanceProcAddr>(getInstanceProcAddr);
  return a;
}

VkResult raw_open_instance(App* a, uint32_t version) {
  const char* layer = "VK_LAYER_KHRONOS_validation";
  const char* extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
  STRUCT(VkApplicationInfo, application, APPLICATION_INFO);
  application.apiVersion = version;
  VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application, 1, &layer, 1, &extension};
  TRY(INSTANCE(CreateInstance)(&info, nullptr, &a->instance));
  a->getDeviceProcAddr = INSTANCE(GetDeviceProcAddr);

  STRUCT(VkDebugUtilsMessengerCreateInfoEXT, messenger, DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT);
  messenger.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  messenger.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  messenger.pfnUserCallback = onError;
  messenger.pUserData = a;
  TRY(INSTANCE(CreateDebugUtilsMessengerEXT)(a->instance, &messenger, nullptr, &a->messenger));
  uint32_t count = 1;
  return INSTANCE(EnumeratePhysicalDevices)(a->instance, &count, &a->physical);
}

VkResult raw_open_device(App* a, bool modern, bool anisotropy, bool budget) {
  STRUCT(VkPhysicalDeviceVulkan13Features, v13, PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
  STRUCT(VkPhysicalDeviceVulkan12Features, v12, PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  v13.synchronization2 = v12.timelineSemaphore = v12.bufferDeviceAddress = VK_TRUE;
  v12.pNext = &v13;
  VkPhysicalDeviceFeatures features{};
  features.samplerAnisotropy = anisotropy;
  float priority = 1;
  VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const char* extension = VK_EXT_MEMORY_BUDGET_EXTENSION_NAME;
  STRUCT(VkDeviceCreateInfo, info, DEVICE_CREATE_INFO);
  info.pNext = modern ? &v12 : nullptr;
  info.queueCreateInfoCount = 1;
  info.pQueueCreateInfos = &queue;
  info.enabledExtensionCount = budget;
  info.ppEnabledExtensionNames = &extension;
  info.pEnabledFeatures = &features;
  TRY(INSTANCE(CreateDevice)(a->physical, &info, nullptr, &a->device));
  a->modern = modern;
  DEVICE(GetDeviceQueue)(a->device, 0, 0, &a->queue);

  STRUCT(VkCommandPoolCreateInfo, pool, COMMAND_POOL_CREATE_INFO);
  TRY(DEVICE(CreateCommandPool)(a->device, &pool, nullptr, &a->pool));
  if (!modern) return VK_SUCCESS;
  VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, VK_SEMAPHORE_TYPE_TIMELINE, 0};
  VkSemaphoreCreateInfo semaphore{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
  return DEVICE(CreateSemaphore)(a->device, &semaphore, nullptr, &a->timeline);
}

void raw_close(App* a) {
  if (a->device) {
    DEVICE(DestroySemaphore)(a->device, a->timeline, nullptr);
    DEVICE(DestroyCommandPool)(a->device, a->pool, nullptr);
    DEVICE(DestroyDevice)(a->device, nullptr);
  }
  if (a->instance) {
    INSTANCE(DestroyDebugUtilsMessengerEXT)(a->instance, a->messenger, nullptr);
    INSTANCE(DestroyInstance)(a->instance, nullptr);
  }
  a->device = nullptr;
  a->instance = nullptr;
}

void raw_delete(App* a) { delete a; }

char* raw_take_error(App* a) {
  std::lock_guard lock(a->mutex);
  if (a->errors.empty()) return nullptr;
  char* text = strdup(a->errors.front().c_str());
  a->errors.pop_front();
  return text;
}

RawInfo raw_info(App* a) {
  RawInfo out{};
  reinterpret_cast<PFN_vkEnumerateInstanceVersion>(a->getInstanceProcAddr(nullptr, "vkEnumerateInstanceVersion"))(
      &out.instanceVersion);
  uint32_t count = 0;
  INSTANCE(EnumerateDeviceExtensionProperties)(a->physical, nullptr, &count, nullptr);
  std::vector<VkExtensionProperties> extensions(count);
  INSTANCE(EnumerateDeviceExtensionProperties)(a->physical, nullptr, &count, extensions.data());
  for (const auto& e : extensions) out.hasBudget |= std::strcmp(e.extensionName, VK_EXT_MEMORY_BUDGET_EXTENSION_NAME) == 0;

  STRUCT(VkPhysicalDeviceMemoryBudgetPropertiesEXT, budget, PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
  STRUCT(VkPhysicalDeviceMemoryProperties2, memory, PHYSICAL_DEVICE_MEMORY_PROPERTIES_2);
  memory.pNext = out.hasBudget ? &budget : nullptr;
  INSTANCE(GetPhysicalDeviceMemoryProperties2)(a->physical, &memory);
  std::memcpy(out.budget, budget.heapBudget, sizeof out.budget);
  std::memcpy(out.usage, budget.heapUsage, sizeof out.usage);
  INSTANCE(GetPhysicalDeviceMemoryProperties)(a->physical, &out.memory);
  INSTANCE(GetPhysicalDeviceProperties)(a->physical, &out.properties);
  if (out.properties.apiVersion < VK_API_VERSION_1_2) return out;

  STRUCT(VkPhysicalDeviceVulkan12Properties, limits12, PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES);
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &limits12, {}};
  INSTANCE(GetPhysicalDeviceProperties2)(a->physical, &properties);
  out.boundSampledImages = limits12.maxPerStageDescriptorUpdateAfterBindSampledImages;

  STRUCT(VkPhysicalDeviceVulkan12Features, v12, PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  STRUCT(VkPhysicalDeviceTimelineSemaphoreFeatures, alone, PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &v12, {}};
  INSTANCE(GetPhysicalDeviceFeatures2)(a->physical, &features);
  features.pNext = &alone;
  INSTANCE(GetPhysicalDeviceFeatures2)(a->physical, &features);
  out.anisotropy2 = features.features.samplerAnisotropy;
  out.timeline12 = v12.timelineSemaphore;
  out.timelineAlone = alone.timelineSemaphore;
  INSTANCE(GetPhysicalDeviceFeatures)(a->physical, &features.features);
  out.anisotropy = features.features.samplerAnisotropy;
  return out;
}

RawFormat raw_format(App* a, VkFormat format) {
  VkFormatProperties first;
  INSTANCE(GetPhysicalDeviceFormatProperties)(a->physical, format, &first);
  STRUCT(VkFormatProperties3, third, FORMAT_PROPERTIES_3);
  VkFormatProperties2 second{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &third, {}};
  INSTANCE(GetPhysicalDeviceFormatProperties2)(a->physical, format, &second);
  VkPhysicalDeviceImageFormatInfo2 info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2, nullptr, format,
                                        VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_SAMPLED_BIT, 0};
  STRUCT(VkImageFormatProperties2, image, IMAGE_FORMAT_PROPERTIES_2);
  return {first.optimalTilingFeatures, second.formatProperties.optimalTilingFeatures, third.optimalTilingFeatures,
          INSTANCE(GetPhysicalDeviceImageFormatProperties)(a->physical, format, info.type, info.tiling, info.usage, 0,
                                                           &image.imageFormatProperties),
          INSTANCE(GetPhysicalDeviceImageFormatProperties2)(a->physical, &info, &image)};
}

bool raw_has_function(App* a, const char* name) { return a->getDeviceProcAddr(a->device, name) != nullptr; }
