#pragma once

#include <map>

#include "device.h"
#include "model.h"

// The push constants of scene.glsl.
struct Constants {
  glm::mat4 transform;
  uint32_t material;
};

constexpr VkShaderStageFlags kBothStages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;

// The pipelines and their layout, in plain Vulkan. Set 0 is vkdepot's bindless
// table, and set 1 a storage buffer with the camera and the materials.
class Pipelines {
 public:
  Pipelines(const Device& device, VkFormat color);

  VkPipelineLayout layout() const { return layout_; }
  // Makes the pipeline if it is new.
  VkPipeline get(VkPrimitiveTopology topology, Alpha alpha);
  // Points the set 1 of a frame in flight at a buffer.
  VkDescriptorSet write_set(uint32_t frame_index, const VkDescriptorBufferInfo& buffer);

 private:
  void create_sets();
  VkShaderModule create_shader(const std::vector<uint32_t>& code);
  VkPipeline create(VkPrimitiveTopology topology, Alpha alpha);

  VkDevice device_;
  VkFormat color_, depth_{};
  VkDescriptorSetLayout set_layout_{};
  VkDescriptorSet sets_[4]{};  // one for each frame that can be in flight
  VkPipelineLayout layout_{};
  std::map<std::pair<VkPrimitiveTopology, Alpha>, VkPipeline> pipelines_;
  Cleanup cleanup_;
};
