// Fills the function table and answers questions about the device.
#include "device.h"

#include <algorithm>
#include <iterator>
#include <memory>

#include "external.h"

using namespace vkd;

uint32_t vkd::usable_version(uint32_t a, uint32_t b) {
  const uint32_t lowest = std::min({a, b, static_cast<uint32_t>(VK_HEADER_VERSION_COMPLETE)});
  return VK_MAKE_API_VERSION(0, VK_API_VERSION_MAJOR(lowest), VK_API_VERSION_MINOR(lowest), 0);
}

static void query_properties(const vkd_device* d, vkd_properties* out) {
  auto indexing = make<VkPhysicalDeviceDescriptorIndexingProperties>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES);
  auto maintenance3 =
      make<VkPhysicalDeviceMaintenance3Properties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
  auto properties = make<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
  auto maintenance4 =
      make<VkPhysicalDeviceMaintenance4Properties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES);
  extend(properties, maintenance3);
  if (d->api_version >= VK_API_VERSION_1_2) extend(properties, indexing);
  if (d->api_version >= VK_API_VERSION_1_3) extend(properties, maintenance4);
  d->vkGetPhysicalDeviceProperties2(d->physical, &properties);
  out->max_allocation_size = maintenance3.maxMemoryAllocationSize;
  out->max_buffer_size = maintenance4.maxBufferSize ? maintenance4.maxBufferSize : out->max_allocation_size;
  out->max_bindless_images = std::min({indexing.maxPerStageDescriptorUpdateAfterBindSampledImages,
                                       indexing.maxDescriptorSetUpdateAfterBindSampledImages,
                                       std::max(indexing.maxPerStageUpdateAfterBindResources, 2u) - 2});  // the table's buffers
  out->max_bindless_descriptors = indexing.maxUpdateAfterBindDescriptorsInAllPools;

  auto memory = make<VkPhysicalDeviceMemoryProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2);
  d->vkGetPhysicalDeviceMemoryProperties2(d->physical, &memory);
  out->memory = memory.memoryProperties;
  out->family_count = std::size(out->families);
  d->vkGetPhysicalDeviceQueueFamilyProperties(d->physical, &out->family_count, out->families);
}

vkd_device* vkd_device_open(vkd_device_info info, vkd_properties* properties) {
  auto d = std::make_unique<vkd_device>();
  d->vkGetInstanceProcAddr = as<PFN_vkGetInstanceProcAddr>(info.get_instance_proc_addr);
  d->instance = as<VkInstance>(info.instance);
  d->physical = as<VkPhysicalDevice>(info.physical_device);
  d->device = as<VkDevice>(info.device);

#define REQUIRE(target, name, address)                   \
  if (!(target = reinterpret_cast<PFN_##name>(address))) { \
    properties->missing_function = #name;                \
    return nullptr;                                      \
  }
#define FROM_INSTANCE(name) REQUIRE(d->name, name, d->vkGetInstanceProcAddr(d->instance, #name))
#define FROM_DEVICE(name) REQUIRE(d->name, name, d->vkGetDeviceProcAddr(d->device, #name))

  PFN_vkGetPhysicalDeviceProperties get_properties;
  REQUIRE(get_properties, vkGetPhysicalDeviceProperties,
          d->vkGetInstanceProcAddr(d->instance, "vkGetPhysicalDeviceProperties"))
  get_properties(d->physical, &properties->core);
  properties->api_version = d->api_version = usable_version(info.api_version, properties->core.apiVersion);
  if (d->api_version < VK_API_VERSION_1_1) return nullptr;

  VKD_INSTANCE_FUNCTIONS(FROM_INSTANCE)
  VKD_FUNCTIONS_1_1(FROM_DEVICE)
  if (d->api_version >= VK_API_VERSION_1_2) {
    VKD_FUNCTIONS_1_2(FROM_DEVICE)
  }
  if (d->api_version >= VK_API_VERSION_1_3) {
    VKD_FUNCTIONS_1_3(FROM_DEVICE)
  }
  if (info.debug_utils) {
    FROM_INSTANCE(vkSetDebugUtilsObjectNameEXT)
  }
  query_properties(d.get(), properties);
  return d.release();
}

void vkd_device_close(vkd_device* d) { delete d; }

VkFormatProperties vkd_format_features(vkd_device* d, int32_t format) {
  VkFormatProperties properties{};
  d->vkGetPhysicalDeviceFormatProperties(d->physical, static_cast<VkFormat>(format), &properties);
  return properties;
}

VkImageFormatListCreateInfo vkd::view_formats(const vkd_device* d, const vkd_image_kind& kind) {
  const int32_t* const formats = kind.view_formats;
  const auto count = std::find(formats, std::end(kind.view_formats), 0) - formats;
  return {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, nullptr,
          d->api_version >= VK_API_VERSION_1_2 ? static_cast<uint32_t>(count) : 0, reinterpret_cast<const VkFormat*>(formats)};
}

VkResult vkd_image_limits(vkd_device* d, vkd_image_kind kind, VkImageFormatProperties* limits) {
  VkPhysicalDeviceImageFormatInfo2 query{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                         nullptr,
                                         static_cast<VkFormat>(kind.format),
                                         static_cast<VkImageType>(kind.type),
                                         VK_IMAGE_TILING_OPTIMAL,
                                         kind.usage,
                                         kind.flags};
  auto answer = make<VkImageFormatProperties2>(VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2);
  auto formats = view_formats(d, kind);
  if (formats.viewFormatCount) extend(query, formats);
  VkPhysicalDeviceExternalImageFormatInfo handle{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO, nullptr, kHandleType};
  auto external = make<VkExternalImageFormatProperties>(VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES);
  if (kind.sharing) {
    extend(query, handle);
    extend(answer, external);
  }
  const VkResult result = d->vkGetPhysicalDeviceImageFormatProperties2(d->physical, &query, &answer);
  *limits = answer.imageFormatProperties;
  const bool cannot_share = kind.sharing && !allows(external.externalMemoryProperties, kind.sharing);
  return result == VK_SUCCESS && cannot_share ? VK_ERROR_FORMAT_NOT_SUPPORTED : result;
}
