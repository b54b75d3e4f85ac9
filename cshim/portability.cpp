// What a portability driver, such as MoltenVK, cannot do.
#include <algorithm>
#include <cstring>
#include <iterator>
#include <vector>

#include "device.h"

using namespace vkd;

vkd_outcome vkd_portability_gaps(vkd_device* d) {
  uint32_t count = 0;
  VkResult result = d->vkEnumerateDeviceExtensionProperties(d->physical, nullptr, &count, nullptr);
  std::vector<VkExtensionProperties> all(result < 0 ? 0 : count);
  if (result >= 0) result = d->vkEnumerateDeviceExtensionProperties(d->physical, nullptr, &count, all.data());
  const auto is_subset = [](const VkExtensionProperties& e) { return !strcmp(e.extensionName, "VK_KHR_portability_subset"); };
  if (result < 0 || std::none_of(all.begin(), all.end(), is_subset)) return {0, result};

  PortabilityFeatures subset;
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &subset, {}};
  d->vkGetPhysicalDeviceFeatures2(d->physical, &features);
  uint64_t gaps = 0;
  for (size_t i = 0; i < std::size(subset.has); i++) gaps |= uint64_t{!subset.has[i]} << i;
  return {gaps, VK_SUCCESS};
}
