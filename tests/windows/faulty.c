// Breaks a rule of Vulkan and exits with success, to show that the harness notices.
#include <vulkan/vulkan_core.h>

int main(void) {
  VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  VkInstance instance;
  VkPhysicalDevice physical;
  uint32_t one = 1;
  if (vkCreateInstance(&info, NULL, &instance) < 0 || vkEnumeratePhysicalDevices(instance, &one, &physical) < 0) return 1;
  VkPhysicalDeviceFeatures2 without_type = {0};
  vkGetPhysicalDeviceFeatures2(physical, &without_type);
  vkDestroyInstance(instance, NULL);
  return 0;
}
