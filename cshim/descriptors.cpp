// The descriptor objects of a bindless table.
#include <vector>

#include "device.h"

using namespace vkd;

constexpr uint32_t kBuffers = 2;

// Calls use with the description of a table's layout.
template <typename Use>
static auto with_layout(uint32_t arrays, uint32_t slots, const VkSampler* samplers, uint32_t sampler_count, Use use) {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  for (uint32_t i = 0; i < arrays; i++) {
    bindings.push_back({i, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, slots, VK_SHADER_STAGE_ALL, nullptr});
  }
  bindings.push_back({arrays, VK_DESCRIPTOR_TYPE_SAMPLER, sampler_count, VK_SHADER_STAGE_ALL, samplers});
  for (uint32_t i = 1; i <= kBuffers; i++) {
    bindings.push_back({arrays + i, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL, nullptr});
  }
  const auto count = static_cast<uint32_t>(bindings.size());

  // Update-after-bind is here for its limits: some devices allow only a few hundred images without it.
  std::vector<VkDescriptorBindingFlags> flags(
      arrays, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT | VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT);
  flags.resize(count);

  const VkDescriptorSetLayoutBindingFlagsCreateInfo flag_info{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, count, flags.data()};
  const VkDescriptorSetLayoutCreateInfo create{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flag_info,
                                               VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT, count,
                                               bindings.data()};
  return use(create);
}

vkd_outcome vkd_table_layout_create(vkd_device* d, uint32_t arrays, uint32_t slots, const uint64_t* samplers,
                                    uint32_t sampler_count) {
  std::vector<VkSampler> immutable;
  for (uint32_t i = 0; i < sampler_count; i++) immutable.push_back(as<VkSampler>(samplers[i]));
  return with_layout(arrays, slots, immutable.data(), sampler_count, [&](const VkDescriptorSetLayoutCreateInfo& create) {
    VkDescriptorSetLayout layout{};
    const VkResult result = d->vkCreateDescriptorSetLayout(d->device, &create, nullptr, &layout);
    return outcome(result, layout);
  });
}

uint32_t vkd_table_layout_fits(vkd_device* d, uint32_t arrays, uint32_t slots, uint32_t sampler_count) {
  return with_layout(arrays, slots, nullptr, sampler_count, [&](const VkDescriptorSetLayoutCreateInfo& create) {
    auto support = make<VkDescriptorSetLayoutSupport>(VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT);
    d->vkGetDescriptorSetLayoutSupport(d->device, &create, &support);
    return support.supported;
  });
}

vkd_outcome vkd_table_sets_create(vkd_device* d, uint64_t layout, uint32_t images, uint32_t samplers, uint64_t* sets,
                                  uint32_t count) {
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, images * count},
                                        {VK_DESCRIPTOR_TYPE_SAMPLER, samplers * count},
                                        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, kBuffers * count}};
  const VkDescriptorPoolCreateInfo create{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
                                          VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT, count, 3, sizes};
  VkDescriptorPool pool{};
  if (const VkResult result = d->vkCreateDescriptorPool(d->device, &create, nullptr, &pool)) return {0, result};

  const std::vector<VkDescriptorSetLayout> layouts(count, as<VkDescriptorSetLayout>(layout));
  const VkDescriptorSetAllocateInfo allocate{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, count,
                                             layouts.data()};
  std::vector<VkDescriptorSet> made(count);
  if (const VkResult result = d->vkAllocateDescriptorSets(d->device, &allocate, made.data())) {
    d->vkDestroyDescriptorPool(d->device, pool, nullptr);
    return {0, result};
  }
  for (uint32_t i = 0; i < count; i++) sets[i] = raw(made[i]);
  return {raw(pool), VK_SUCCESS};
}

void vkd_table_write(vkd_device* d, uint64_t set, const vkd_slot_write* writes, size_t count) {
  std::vector<VkDescriptorImageInfo> images(count);
  std::vector<VkWriteDescriptorSet> runs;
  for (size_t i = 0; i < count; i++) {
    const vkd_slot_write& w = writes[i];
    images[i] = {VK_NULL_HANDLE, as<VkImageView>(w.view), w.layout ? static_cast<VkImageLayout>(w.layout) : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    if (i > 0 && writes[i - 1].binding == w.binding && writes[i - 1].slot + 1 == w.slot) {
      runs.back().descriptorCount++;
      continue;
    }
    runs.push_back({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, as<VkDescriptorSet>(set), w.binding, w.slot, 1,
                    VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &images[i], nullptr, nullptr});
  }
  d->vkUpdateDescriptorSets(d->device, static_cast<uint32_t>(runs.size()), runs.data(), 0, nullptr);
}

void vkd_table_write_buffer(vkd_device* d, uint64_t set, uint32_t binding, uint64_t buffer, uint64_t offset,
                            uint64_t size) {
  const VkDescriptorBufferInfo range{as<VkBuffer>(buffer), offset, size};
  const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, as<VkDescriptorSet>(set), binding, 0, 1,
                                   VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, nullptr, &range, nullptr};
  d->vkUpdateDescriptorSets(d->device, 1, &write, 0, nullptr);
}
