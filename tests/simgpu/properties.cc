// What a physical device says about its limits, memory and formats.
#include <algorithm>

#include "hooks.h"

namespace simgpu {
namespace {

void pose(const SimgpuProfile& p, VkPhysicalDeviceProperties& out) {
  VkPhysicalDeviceLimits& l = out.limits;
  cap(out.apiVersion, p.apiVersion);
  if (p.deviceType) out.deviceType = static_cast<VkPhysicalDeviceType>(p.deviceType);
  if (p.maxAllocations) l.maxMemoryAllocationCount = p.maxAllocations;
  if (p.atom) l.nonCoherentAtomSize = p.atom;
  if (p.copyOffsetHint) l.optimalBufferCopyOffsetAlignment = p.copyOffsetHint;
  l.bufferImageGranularity = std::max(l.bufferImageGranularity, p.granularity);
  l.minUniformBufferOffsetAlignment = std::max(l.minUniformBufferOffsetAlignment, p.uniformAlignment);
  l.minStorageBufferOffsetAlignment = std::max(l.minStorageBufferOffsetAlignment, p.storageAlignment);
  cap(l.maxImageDimension2D, p.maxImageSize);
  cap(l.maxImageDimensionCube, p.maxImageSize);
  cap(l.maxSamplerAllocationCount, p.maxSamplers);
  cap(l.maxUniformBufferRange, p.maxUniformRange);
  cap(l.maxPerStageDescriptorSamplers, p.maxSampledImages);
  cap(l.maxPerStageDescriptorSampledImages, p.maxSampledImages);
  cap(l.maxDescriptorSetSamplers, p.maxSampledImages);
  cap(l.maxDescriptorSetSampledImages, p.maxSampledImages);
}

template <class Properties>
void capUpdateAfterBind(Properties* out, const SimgpuProfile& p) {
  if (!out) return;
  const uint32_t limit = p.maxSampledImages;
  cap(out->maxUpdateAfterBindDescriptorsInAllPools, p.maxPoolDescriptors);
  cap(out->maxPerStageDescriptorUpdateAfterBindSamplers, limit);
  cap(out->maxPerStageDescriptorUpdateAfterBindSampledImages, limit);
  cap(out->maxDescriptorSetUpdateAfterBindSamplers, limit);
  cap(out->maxDescriptorSetUpdateAfterBindSampledImages, limit);
}

void getProperties(Instance& i, VkPhysicalDevice physical, VkPhysicalDeviceProperties* out) {
  *out = posedProperties(i, physical);
}

void getProperties2(Instance& i, VkPhysicalDevice physical, VkPhysicalDeviceProperties2* out) {
  const SimgpuProfile& p = i.gpu->profile;
  i.vk.GetPhysicalDeviceProperties2(physical, out);
  pose(p, out->properties);
  if (auto* m = findIn<VkPhysicalDeviceMaintenance3Properties>(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES)) {
    if (p.maxAllocationSize) m->maxMemoryAllocationSize = p.maxAllocationSize;
  }
  if (auto* m = findIn<VkPhysicalDeviceMaintenance4Properties>(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES)) {
    if (p.maxBufferSize) m->maxBufferSize = p.maxBufferSize;
  }
  capUpdateAfterBind(
      findIn<VkPhysicalDeviceVulkan12Properties>(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES), p);
  capUpdateAfterBind(findIn<VkPhysicalDeviceDescriptorIndexingProperties>(
                         out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES),
                     p);
}

void getMemory(Instance& i, VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties* out) {
  *out = posedMemory(i, physical);
}

// The chain is not passed down, since the real driver may not know the budget structure.
void getMemory2(Instance& i, VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties2* out) {
  Gpu& gpu = *i.gpu;
  out->memoryProperties = posedMemory(i, physical);
  auto* budget = findIn<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(
      out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
  if (!budget) return;
  if (gpu.maskedExtensions.count(VK_EXT_MEMORY_BUDGET_EXTENSION_NAME)) {
    gpu.journal.violation("vkGetPhysicalDeviceMemoryProperties2: VK_EXT_memory_budget is not supported");
    return;
  }
  std::lock_guard lock(gpu.mutex);
  for (uint32_t h = 0; h < VK_MAX_MEMORY_HEAPS; h++) {
    bool exists = h < out->memoryProperties.memoryHeapCount;
    budget->heapBudget[h] = exists ? gpu.heaps[h].budget.value_or(out->memoryProperties.memoryHeaps[h].size) : 0;
    budget->heapUsage[h] = exists ? gpu.heaps[h].total() : 0;
  }
}

template <class Properties, class Flags>
void removeFeatures(Properties& out, Flags mask) {
  out.linearTilingFeatures &= ~mask;
  out.optimalTilingFeatures &= ~mask;
  out.bufferFeatures &= ~mask;
}

void getFormat(Instance& i, VkPhysicalDevice physical, VkFormat format, VkFormatProperties* out) {
  i.vk.GetPhysicalDeviceFormatProperties(physical, format, out);
  removeFeatures(*out, i.gpu->maskOf(format));
}

void getFormat2(Instance& i, VkPhysicalDevice physical, VkFormat format, VkFormatProperties2* out) {
  i.vk.GetPhysicalDeviceFormatProperties2(physical, format, out);
  VkFormatFeatureFlags mask = i.gpu->maskOf(format);
  removeFeatures(out->formatProperties, mask);
  if (auto* wide = findIn<VkFormatProperties3>(out, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3)) {
    removeFeatures(*wide, mask == UINT32_MAX ? UINT64_MAX : uint64_t{mask});
  }
}

VkResult poseImageFormat(const Gpu& gpu, VkResult real, VkFormat format, VkImageType type, VkImageUsageFlags usage,
                         VkImageFormatProperties& out) {
  if (real != VK_SUCCESS) return real;
  if (masksUsage(gpu, format, usage)) {
    out = {};
    return VK_ERROR_FORMAT_NOT_SUPPORTED;
  }
  if (type == VK_IMAGE_TYPE_2D && gpu.profile.maxImageSize) {
    cap(out.maxExtent.width, gpu.profile.maxImageSize);
    cap(out.maxExtent.height, gpu.profile.maxImageSize);
    cap(out.maxMipLevels, 32 - __builtin_clz(gpu.profile.maxImageSize));
  }
  return VK_SUCCESS;
}

VkResult getImageFormat(Instance& i, VkPhysicalDevice physical, VkFormat format, VkImageType type,
                        VkImageTiling tiling, VkImageUsageFlags usage, VkImageCreateFlags flags,
                        VkImageFormatProperties* out) {
  VkResult real = i.vk.GetPhysicalDeviceImageFormatProperties(physical, format, type, tiling, usage, flags, out);
  return poseImageFormat(*i.gpu, real, format, type, usage, *out);
}

VkResult getImageFormat2(Instance& i, VkPhysicalDevice physical, const VkPhysicalDeviceImageFormatInfo2* info,
                         VkImageFormatProperties2* out) {
  VkResult real = i.vk.GetPhysicalDeviceImageFormatProperties2(physical, info, out);
  return poseImageFormat(*i.gpu, real, info->format, info->type, info->usage, out->imageFormatProperties);
}

}  // namespace

VkPhysicalDeviceProperties posedProperties(Instance& instance, VkPhysicalDevice physical) {
  VkPhysicalDeviceProperties out;
  instance.vk.GetPhysicalDeviceProperties(physical, &out);
  pose(instance.gpu->profile, out);
  return out;
}

VkPhysicalDeviceMemoryProperties posedMemory(Instance& instance, VkPhysicalDevice physical) {
  const SimgpuProfile& p = instance.gpu->profile;
  VkPhysicalDeviceMemoryProperties out{};
  if (p.noMemory) return out;
  if (p.heapCount == 0) {
    instance.vk.GetPhysicalDeviceMemoryProperties(physical, &out);
    return out;
  }
  for (const auto& h : each(p.heaps, p.heapCount)) out.memoryHeaps[out.memoryHeapCount++] = {h.size, h.flags};
  for (const auto& t : each(p.types, p.typeCount)) out.memoryTypes[out.memoryTypeCount++] = {t.flags, t.heap};
  return out;
}

bool masksUsage(const Gpu& gpu, VkFormat format, VkImageUsageFlags usage) {
  constexpr VkFormatFeatureFlags kColor = VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT;
  constexpr VkFormatFeatureFlags kDepth = VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
  bool isDepth = format >= VK_FORMAT_D16_UNORM && format <= VK_FORMAT_D32_SFLOAT_S8_UINT;
  const std::pair<VkImageUsageFlags, VkFormatFeatureFlags> needs[] = {
      {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_TRANSFER_SRC_BIT},
      {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_TRANSFER_DST_BIT},
      {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT},
      {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT},
      {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, kColor},
      {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, kDepth},
      {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, isDepth ? kDepth : kColor},
  };
  for (auto [use, feature] : needs) {
    if ((usage & use) && (gpu.maskOf(format) & feature)) return true;
  }
  return false;
}

void hookProperties(Hooks& hooks) {
  hooks.set<Fn::GetPhysicalDeviceProperties, getProperties>();
  hooks.set<Fn::GetPhysicalDeviceProperties2, getProperties2>();
  hooks.set<Fn::GetPhysicalDeviceMemoryProperties, getMemory>();
  hooks.set<Fn::GetPhysicalDeviceMemoryProperties2, getMemory2>();
  hooks.set<Fn::GetPhysicalDeviceFormatProperties, getFormat>();
  hooks.set<Fn::GetPhysicalDeviceFormatProperties2, getFormat2>();
  hooks.set<Fn::GetPhysicalDeviceImageFormatProperties, getImageFormat>();
  hooks.set<Fn::GetPhysicalDeviceImageFormatProperties2, getImageFormat2>();
}

}  // namespace simgpu
