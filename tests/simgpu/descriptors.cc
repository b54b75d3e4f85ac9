// Descriptor set layouts, sets and writes.
#include <algorithm>
#include <cinttypes>

#include "hooks.h"

namespace simgpu {
namespace {

bool usesSampler(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

bool usesImage(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER || type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE ||
         type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE || type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
}

bool usesBufferView(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

bool isUniform(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
}

bool usesBuffer(VkDescriptorType type) {
  return isUniform(type) || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

VkResult createLayout(Device& d, VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkDescriptorSetLayout* out) {
  std::vector<VkDescriptorSetLayoutBinding> bindings(info->pBindings, info->pBindings + info->bindingCount);
  std::deque<std::vector<VkSampler>> samplers;
  for (auto& b : bindings) {
    if (!usesSampler(b.descriptorType) || !b.pImmutableSamplers) continue;
    auto& list = samplers.emplace_back(b.pImmutableSamplers, b.pImmutableSamplers + b.descriptorCount);
    for (VkSampler& sampler : list) sampler = d.gpu->real(sampler);
    b.pImmutableSamplers = list.data();
  }
  VkDescriptorSetLayoutCreateInfo real = *info;
  real.pBindings = bindings.data();
  return createTracked<Fn::CreateDescriptorSetLayout>(d, device, &real, allocator, out,
                                                      objectOf(VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT));
}

void getSupport(Device& d, VkDevice device, const VkDescriptorSetLayoutCreateInfo* info, VkDescriptorSetLayoutSupport* out) {
  d.vk.GetDescriptorSetLayoutSupport(device, info, out);
  uint64_t count = 0;
  for (const auto& b : each(info->pBindings, info->bindingCount)) count += b.descriptorCount;
  if (const uint32_t most = d.gpu->profile.maxSetDescriptors; most && count > most) out->supported = VK_FALSE;
}

VkResult allocateSets(Device& d, VkDevice device, const VkDescriptorSetAllocateInfo* info, VkDescriptorSet* out) {
  if (VkResult result = d.vk.AllocateDescriptorSets(device, info, out)) return result;
  for (VkDescriptorSet set : each(out, info->descriptorSetCount)) {
    d.gpu->track(objectOf(VK_OBJECT_TYPE_DESCRIPTOR_SET, bits(set)), bits(info->descriptorPool));
  }
  return VK_SUCCESS;
}

void noSets(Device&, VkDevice, const VkDescriptorSetAllocateInfo* info, VkDescriptorSet* out) {
  std::fill_n(out, info->descriptorSetCount, VK_NULL_HANDLE);
}

VkResult freeSets(Device& d, VkDevice device, VkDescriptorPool pool, uint32_t count, const VkDescriptorSet* sets) {
  for (VkDescriptorSet set : each(sets, count)) d.gpu->forget(VK_OBJECT_TYPE_DESCRIPTOR_SET, bits(set), bits(pool));
  return d.vk.FreeDescriptorSets(device, pool, count, sets);
}

VkResult resetPool(Device& d, VkDevice device, VkDescriptorPool pool, VkDescriptorPoolResetFlags flags) {
  d.gpu->emptyPool(bits(pool));
  return d.vk.ResetDescriptorPool(device, pool, flags);
}

// Vulkan ignores the fields that a type does not use, so they may hold anything.
VkDescriptorImageInfo usedPart(VkDescriptorType type, const VkDescriptorImageInfo& info) {
  VkDescriptorImageInfo used{};
  if (usesImage(type)) used = info;
  used.sampler = usesSampler(type) ? info.sampler : VK_NULL_HANDLE;
  return used;
}

void checkBuffer(Device& d, VkDescriptorType type, const VkDescriptorBufferInfo& info) {
  uint64_t alignment = isUniform(type) ? d.limits.minUniformBufferOffsetAlignment : d.limits.minStorageBufferOffsetAlignment;
  if (info.offset % alignment != 0) {
    d.gpu->journal.violation("vkUpdateDescriptorSets: offset %" PRIu64 " is not aligned to %" PRIu64, info.offset, alignment);
  }
  if (isUniform(type) && info.range != VK_WHOLE_SIZE && info.range > d.limits.maxUniformBufferRange) {
    d.gpu->journal.violation("vkUpdateDescriptorSets: range %" PRIu64 " exceeds the limit of %u", info.range,
                             d.limits.maxUniformBufferRange);
  }
}

void updateSets(Device& d, VkDevice device, uint32_t count, const VkWriteDescriptorSet* writes, uint32_t copyCount,
                const VkCopyDescriptorSet* copies) {
  Gpu& gpu = *d.gpu;
  std::vector<VkWriteDescriptorSet> real(writes, writes + count);
  size_t total = 0;
  for (const auto& w : real) total += w.descriptorCount;
  std::vector<VkDescriptorImageInfo> images;
  std::vector<VkDescriptorBufferInfo> buffers;
  images.reserve(total);  // so that pointers into them stay valid
  buffers.reserve(total);
  for (auto& w : real) {
    VkDescriptorType type = w.descriptorType;
    size_t first = images.size();
    for (uint32_t i = 0; i < w.descriptorCount; i++) {
      auto image = usesImage(type) || usesSampler(type) ? usedPart(type, w.pImageInfo[i]) : VkDescriptorImageInfo{};
      auto buffer = usesBuffer(type) ? w.pBufferInfo[i] : VkDescriptorBufferInfo{};
      uint64_t view = usesBufferView(type) ? bits(w.pTexelBufferView[i]) : bits(image.imageView);
      if (usesBuffer(type)) checkBuffer(d, type, buffer);
      gpu.journal.log(SIMGPU_DESCRIPTOR_WRITE, w.dstSet, w.dstBinding, w.dstArrayElement + i, type, image.sampler, view,
                      image.imageLayout, buffer.buffer, buffer.offset, buffer.range);
      images.push_back({gpu.real(image.sampler), gpu.real(image.imageView), image.imageLayout});
      buffers.push_back({gpu.real(buffer.buffer), buffer.offset, buffer.range});
    }
    if (usesImage(type) || usesSampler(type)) w.pImageInfo = images.data() + first;
    if (usesBuffer(type)) w.pBufferInfo = buffers.data() + first;
  }
  d.vk.UpdateDescriptorSets(device, count, real.data(), copyCount, copies);
}

}  // namespace

void hookDescriptors(Hooks& hooks) {
  hooks.set<Fn::CreateDescriptorSetLayout, createLayout>();
  hooks.set<Fn::GetDescriptorSetLayoutSupport, getSupport>();
  hooks.set<Fn::AllocateDescriptorSets, allocateSets, noSets>();
  hooks.set<Fn::FreeDescriptorSets, freeSets>();
  hooks.set<Fn::ResetDescriptorPool, resetPool>();
  hooks.set<Fn::UpdateDescriptorSets, updateSets>();
}

}  // namespace simgpu
