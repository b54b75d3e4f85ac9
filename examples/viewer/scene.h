#pragma once

#include "camera.h"
#include "pipelines.h"

// A model on the GPU. Its buffers and textures last as long as the context, and
// the model must too: vkdepot reads an image again whenever it needs a finer level.
class Scene {
 public:
  // The settings that a context needs for this model.
  static vkdepot_config config_for(const Model& model);

  Scene(const Device& device, const Model& model, VkFormat color);
  ~Scene() { vkdepot_drain(context_, VKDEPOT_FOREVER); }  // frames in flight use the pipelines

  void draw(const vkdepot_frame_info& frame, vkdepot_image target, const Camera& camera);

 private:
  VkExtent2D begin_rendering(const vkdepot_frame_info& frame, vkdepot_image target);
  VkDescriptorBufferInfo write_frame_data(const vkdepot_frame_info& frame, const Camera& camera, VkExtent2D size);
  void sort_draws(glm::vec3 eye);

  vkdepot_context context_;
  const Model& model_;
  Pipelines pipelines_;
  vkdepot_managed_buffer geometry_[2]{};  // vertices, indices
  std::vector<vkdepot_texture> textures_;
  std::vector<Draw> draws_;
};
