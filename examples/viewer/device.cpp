#include "device.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#include <cstdio>

#include "check.h"

Device::Device(GLFWwindow* window, const vkdepot_config& config, bool validate) {
  create_instance(validate);
  check(glfwCreateWindowSurface(instance, window, nullptr, &surface), "create a surface");
  cleanup_.add([this] { vkDestroySurfaceKHR(instance, surface, nullptr); });
  choose_gpu();
  create_device();
  create_context(config);
}

void Device::create_instance(bool validate) {
  VkApplicationInfo application{};
  application.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO;
  application.apiVersion = VK_API_VERSION_1_3;
  const char* layer = "VK_LAYER_KHRONOS_validation";
  VkInstanceCreateInfo info{};
  info.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO;
  info.pApplicationInfo = &application;
  info.ppEnabledExtensionNames = glfwGetRequiredInstanceExtensions(&info.enabledExtensionCount);
  info.enabledLayerCount = validate ? 1 : 0;
  info.ppEnabledLayerNames = &layer;
  check(vkCreateInstance(&info, nullptr, &instance),
        validate ? "create an instance with the validation layer" : "create an instance");
  cleanup_.add([this] { vkDestroyInstance(instance, nullptr); });
}

// Takes a discrete GPU if one can draw to the window, and otherwise the first that can.
void Device::choose_gpu() {
  uint32_t count = 0;
  check(vkEnumeratePhysicalDevices(instance, &count, nullptr), "list the GPUs");
  std::vector<VkPhysicalDevice> candidates(count);
  check(vkEnumeratePhysicalDevices(instance, &count, candidates.data()), "list the GPUs");
  for (VkPhysicalDevice candidate : candidates) {
    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(candidate, &properties);
    if (properties.apiVersion < VK_API_VERSION_1_3) continue;
    if (gpu && properties.deviceType != VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU) continue;

    vkGetPhysicalDeviceQueueFamilyProperties(candidate, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(candidate, &count, families.data());
    for (uint32_t i = 0; i < count; i++) {
      const VkQueueFlags needed = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
      VkBool32 presents = VK_FALSE;
      check(vkGetPhysicalDeviceSurfaceSupportKHR(candidate, i, surface, &presents), "query the surface");
      if (presents && (families[i].queueFlags & needed) == needed) {
        gpu = candidate;
        queue_family = i;
        break;
      }
    }
  }
  if (!gpu) throw std::runtime_error("no GPU with Vulkan 1.3 can present to the window");
}

void Device::create_device() {
  VkPhysicalDeviceVulkan13Features v13{};
  v13.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES;
  VkPhysicalDeviceVulkan12Features v12{};
  v12.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
  v12.pNext = &v13;
  VkPhysicalDeviceFeatures v10{}, available;
  vkGetPhysicalDeviceFeatures(gpu, &available);

  // For the viewer's own drawing, and for any context.
  v13.dynamicRendering = VK_TRUE;
  v13.synchronization2 = v12.timelineSemaphore = VK_TRUE;
  // For the bindless table.
  v12.runtimeDescriptorArray = v12.descriptorBindingPartiallyBound = VK_TRUE;
  v12.descriptorBindingSampledImageUpdateAfterBind = VK_TRUE;
  v12.shaderSampledImageArrayNonUniformIndexing = v10.shaderSampledImageArrayDynamicIndexing = VK_TRUE;
  // For feedback.
  v10.fragmentStoresAndAtomics = VK_TRUE;
  // For Basis Universal files, which are transcoded to what the GPU has.
  v10.textureCompressionBC = available.textureCompressionBC;
  v10.textureCompressionETC2 = available.textureCompressionETC2;
  v10.textureCompressionASTC_LDR = available.textureCompressionASTC_LDR;

  const float priority = 1;
  VkDeviceQueueCreateInfo queues{};
  queues.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO;
  queues.queueFamilyIndex = queue_family;
  queues.queueCount = 1;
  queues.pQueuePriorities = &priority;
  const char* extension = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
  VkDeviceCreateInfo info{};
  info.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO;
  info.pNext = &v12;
  info.pEnabledFeatures = &v10;
  info.queueCreateInfoCount = info.enabledExtensionCount = 1;
  info.pQueueCreateInfos = &queues;
  info.ppEnabledExtensionNames = &extension;
  check(vkCreateDevice(gpu, &info, nullptr, &handle),
        "create a device with descriptor indexing and fragmentStoresAndAtomics");
  cleanup_.add([this] { vkDestroyDevice(handle, nullptr); });
  vkGetDeviceQueue(handle, queue_family, 0, &queue);
}

void Device::create_context(const vkdepot_config& config) {
  auto device = VKDEPOT_INIT(vkdepot_device);
  device.get_instance_proc_addr = vkGetInstanceProcAddr;
  device.instance = instance;
  device.physical_device = gpu;
  device.device = handle;
  device.queue = queue;
  device.queue_family = queue_family;
  device.api_version = VK_API_VERSION_1_3;
  device.features = VKDEPOT_FEATURE_TIMELINE_SEMAPHORE | VKDEPOT_FEATURE_SYNCHRONIZATION2 |
                    VKDEPOT_FEATURE_DESCRIPTOR_INDEXING | VKDEPOT_FEATURE_FRAGMENT_STORES;
  check(vkdepot_create_context(&device, &config, &context));
  cleanup_.add([this] {
    if (vkdepot_destroy_context(context) != VKDEPOT_OK) std::fprintf(stderr, "viewer: %s\n", vkdepot_error_message());
  });
}
