// Vulkan objects that have no memory of their own.
#include <string>

#include "device.h"

using namespace vkd;

// A name is an aid to debugging, so failing to set one fails nothing.
void vkd::set_name(const vkd_device* d, VkObjectType type, uint64_t object, const char* name, size_t size) {
  if (!d->vkSetDebugUtilsObjectNameEXT || !object) return;
  const std::string terminated(name, size);
  auto info = make<VkDebugUtilsObjectNameInfoEXT>(VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT);
  info.objectType = type;
  info.objectHandle = object;
  info.pObjectName = terminated.c_str();
  d->vkSetDebugUtilsObjectNameEXT(d->device, &info);
}

static VkSamplerYcbcrConversionInfo conversion_info(uint64_t conversion) {
  return {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, nullptr, as<VkSamplerYcbcrConversion>(conversion)};
}

vkd_outcome vkd_view_create(vkd_device* d, vkd_view_info info, const char* name, size_t name_size) {
  return create_view(d, info, name, name_size);
}

vkd_outcome vkd::create_view(const vkd_device* d, const vkd_view_info& info, const char* name, size_t name_size) {
  auto conversion = conversion_info(info.conversion);
  const auto swizzle = [&](int i) { return static_cast<VkComponentSwizzle>(info.swizzle[i]); };
  auto create = make<VkImageViewCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO);
  VkImageViewUsageCreateInfo usage{VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, nullptr, info.usage};
  if (info.conversion) extend(create, conversion);
  if (info.usage) extend(create, usage);
  create.image = as<VkImage>(info.image);
  create.viewType = static_cast<VkImageViewType>(info.type);
  create.format = static_cast<VkFormat>(info.format);
  create.components = {swizzle(0), swizzle(1), swizzle(2), swizzle(3)};
  create.subresourceRange = {info.aspect, info.level, info.levels, info.layer, info.layers};
  VkImageView view{};
  const VkResult result = d->vkCreateImageView(d->device, &create, nullptr, &view);
  const vkd_outcome made = outcome(result, view);
  set_name(d, VK_OBJECT_TYPE_IMAGE_VIEW, made.value, name, name_size);
  return made;
}

vkd_outcome vkd_sampler_create(vkd_device* d, vkd_sampler_info info, const char* name, size_t name_size) {
  auto conversion = conversion_info(info.conversion);
  auto create = make<VkSamplerCreateInfo>(VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO);
  VkSamplerReductionModeCreateInfo reduction{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                             static_cast<VkSamplerReductionMode>(info.reduction)};
  if (info.conversion) extend(create, conversion);
  if (info.reduction) extend(create, reduction);
  create.magFilter = static_cast<VkFilter>(info.mag_filter);
  create.minFilter = static_cast<VkFilter>(info.min_filter);
  create.mipmapMode = static_cast<VkSamplerMipmapMode>(info.mip_mode);
  create.addressModeU = static_cast<VkSamplerAddressMode>(info.address[0]);
  create.addressModeV = static_cast<VkSamplerAddressMode>(info.address[1]);
  create.addressModeW = static_cast<VkSamplerAddressMode>(info.address[2]);
  create.anisotropyEnable = info.anisotropy > 0;
  create.maxAnisotropy = info.anisotropy;
  create.compareEnable = info.compare;
  create.compareOp = static_cast<VkCompareOp>(info.compare_op);
  create.minLod = info.min_lod;
  create.maxLod = info.max_lod;
  create.mipLodBias = info.lod_bias;
  create.borderColor = static_cast<VkBorderColor>(info.border);
  VkSampler sampler{};
  const VkResult result = d->vkCreateSampler(d->device, &create, nullptr, &sampler);
  const vkd_outcome made = outcome(result, sampler);
  set_name(d, VK_OBJECT_TYPE_SAMPLER, made.value, name, name_size);
  return made;
}

vkd_outcome vkd_buffer_view_create(vkd_device* d, vkd_buffer_view_info info, const char* name, size_t name_size) {
  const VkBufferViewCreateInfo create{VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, as<VkBuffer>(info.buffer),
                                      static_cast<VkFormat>(info.format), info.offset, info.size};
  VkBufferView view{};
  const VkResult result = d->vkCreateBufferView(d->device, &create, nullptr, &view);
  const vkd_outcome made = outcome(result, view);
  set_name(d, VK_OBJECT_TYPE_BUFFER_VIEW, made.value, name, name_size);
  return made;
}

uint64_t vkd_buffer_address(vkd_device* d, uint64_t buffer) {
  const VkBufferDeviceAddressInfo query{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, as<VkBuffer>(buffer)};
  return d->vkGetBufferDeviceAddress(d->device, &query);
}

vkd_outcome vkd_conversion_create(vkd_device* d, vkd_conversion_info info) {
  auto create = make<VkSamplerYcbcrConversionCreateInfo>(VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO);
  create.format = static_cast<VkFormat>(info.format);
  create.ycbcrModel = static_cast<VkSamplerYcbcrModelConversion>(info.model);
  create.ycbcrRange = static_cast<VkSamplerYcbcrRange>(info.range);
  create.xChromaOffset = static_cast<VkChromaLocation>(info.x_siting);
  create.yChromaOffset = static_cast<VkChromaLocation>(info.y_siting);
  create.chromaFilter = VK_FILTER_LINEAR;
  VkSamplerYcbcrConversion conversion{};
  const VkResult result = d->vkCreateSamplerYcbcrConversion(d->device, &create, nullptr, &conversion);
  return outcome(result, conversion);
}

void vkd_object_destroy(vkd_device* d, uint32_t type, uint64_t object) {
  if (!object) return;
  switch (type) {
#define DESTROY(TYPE, Name)  \
  case VK_OBJECT_TYPE_##TYPE: \
    return d->vkDestroy##Name(d->device, as<Vk##Name>(object), nullptr);
    DESTROY(BUFFER, Buffer)
    DESTROY(BUFFER_VIEW, BufferView)
    DESTROY(IMAGE, Image)
    DESTROY(IMAGE_VIEW, ImageView)
    DESTROY(SAMPLER, Sampler)
    DESTROY(SAMPLER_YCBCR_CONVERSION, SamplerYcbcrConversion)
    DESTROY(SEMAPHORE, Semaphore)
    DESTROY(FENCE, Fence)
    DESTROY(COMMAND_POOL, CommandPool)
    DESTROY(DESCRIPTOR_POOL, DescriptorPool)
    DESTROY(DESCRIPTOR_SET_LAYOUT, DescriptorSetLayout)
  }
}
