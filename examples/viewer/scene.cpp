#include "scene.h"

#include <cstring>

#include "check.h"

namespace {

// What comes before the materials in scene.glsl's buffer.
struct View {
  glm::mat4 view_projection;
  glm::vec4 eye;
};

VkDeviceSize frame_data_size(const Model& model) { return sizeof(View) + model.materials.size() * sizeof(Material); }

template <class T>
vkdepot_managed_buffer upload(vkdepot_context context, const char* name, vkdepot_buffer_type type, const std::vector<T>& data) {
  vkdepot_managed_buffer buffer;
  check(vkdepot_create_managed_buffer(context, name, type, VKDEPOT_HINT_STATIC, &buffer));
  check(vkdepot_update_managed_buffer(context, buffer, data.data(), data.size() * sizeof(T)));
  return buffer;
}

}  // namespace

vkdepot_config Scene::config_for(const Model& model) {
  static const VkFormat no_gbuffer{};
  auto config = VKDEPOT_INIT(vkdepot_config);
  config.texture_streaming = config.texture_feedback = VK_TRUE;
  config.texture_slots = std::max(1024u, uint32_t(model.textures.size()) + 4);  // four are built in
  config.vertex_size = std::max<VkDeviceSize>(1 << 20, frame_data_size(model));
  config.gbuffer_formats = &no_gbuffer;  // with a count of zero
  return config;
}

Scene::Scene(const Device& device, const Model& model, VkFormat color)
    : context_(device.context), model_(model), pipelines_(device, color), draws_(model.draws) {
  geometry_[0] = upload(context_, "vertices", VKDEPOT_BUFFER_VERTEX, model.vertices);
  geometry_[1] = upload(context_, "indices", VKDEPOT_BUFFER_INDEX, model.indices);
  for (const Texture& texture : model.textures) {
    auto source = VKDEPOT_INIT(vkdepot_source);
    source.kind = VKDEPOT_SOURCE_BYTES;
    source.data = texture.file.data();
    source.size = texture.file.size();
    source.color_space = texture.srgb ? VKDEPOT_COLOR_SPACE_SRGB : VKDEPOT_COLOR_SPACE_LINEAR;
    source.generate_mips = VK_TRUE;  // only a texture with levels can stream
    check(vkdepot_register_texture(context_, texture.name.c_str(), &source, &textures_.emplace_back()));
  }
}

void Scene::draw(const vkdepot_frame_info& frame, vkdepot_image target, const Camera& camera) {
  const VkCommandBuffer cmd = frame.command_buffer;
  const VkExtent2D size = begin_rendering(frame, target);
  const VkDescriptorSet sets[] = {frame.bindless_set, pipelines_.write_set(frame.index, write_frame_data(frame, camera, size))};
  vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipelines_.layout(), 0, 2, sets, 0, nullptr);

  VkDescriptorBufferInfo geometry[2];
  check(vkdepot_resolve_managed_buffers(context_, frame.frame, 2, geometry_, geometry));
  vkCmdBindVertexBuffers(cmd, 0, 1, &geometry[0].buffer, &geometry[0].offset);
  vkCmdBindIndexBuffer(cmd, geometry[1].buffer, geometry[1].offset, VK_INDEX_TYPE_UINT32);

  sort_draws(camera.eye());
  for (const Draw& draw : draws_) {
    const Material& material = model_.materials[draw.material];
    const Constants constants{draw.transform, draw.material};
    const bool mirrored = glm::determinant(draw.transform) < 0;
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipelines_.get(draw.topology, material.alpha));
    vkCmdSetCullMode(cmd, material.double_sided ? VK_CULL_MODE_NONE : VK_CULL_MODE_BACK_BIT);
    vkCmdSetFrontFace(cmd, mirrored ? VK_FRONT_FACE_CLOCKWISE : VK_FRONT_FACE_COUNTER_CLOCKWISE);
    vkCmdPushConstants(cmd, pipelines_.layout(), kBothStages, 0, sizeof constants, &constants);
    vkCmdDrawIndexed(cmd, draw.index_count, 1, draw.first_index, int32_t(draw.first_vertex), 0);
  }
  vkCmdEndRendering(cmd);
}

VkExtent2D Scene::begin_rendering(const vkdepot_frame_info& frame, vkdepot_image target) {
  auto image = VKDEPOT_INIT(vkdepot_image_info);
  check(vkdepot_get_image_info(context_, target, &image));
  auto screen = VKDEPOT_INIT(vkdepot_screen_target);
  check(vkdepot_get_screen_depth(context_, &screen));
  check(vkdepot_transition(context_, frame.frame, target, VKDEPOT_USE_COLOR_ATTACHMENT));
  check(vkdepot_transition(context_, frame.frame, screen.image, VKDEPOT_USE_DEPTH_ATTACHMENT));

  VkRenderingAttachmentInfo color{};
  color.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO;
  color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
  VkRenderingAttachmentInfo depth = color;
  color.imageView = image.view;
  color.imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
  color.clearValue.color = {{0.02f, 0.03f, 0.05f, 1}};
  depth.imageView = screen.attachment;
  depth.imageLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
  depth.storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
  depth.clearValue.depthStencil = {1, 0};

  const VkRect2D area{{0, 0}, {image.width, image.height}};
  const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, area, 1, 0, 1, &color, &depth, nullptr};
  vkCmdBeginRendering(frame.command_buffer, &info);
  const VkViewport viewport{0, 0, float(image.width), float(image.height), 0, 1};
  vkCmdSetViewport(frame.command_buffer, 0, 1, &viewport);
  vkCmdSetScissor(frame.command_buffer, 0, 1, &area);
  return area.extent;
}

// Writes the camera and the materials, with this frame's slots, to ring memory.
VkDescriptorBufferInfo Scene::write_frame_data(const vkdepot_frame_info& frame, const Camera& camera, VkExtent2D size) {
  // Each texture is asked for at a small size. The shader's feedback asks for the rest.
  std::vector<uint32_t> sizes(textures_.size(), 16), slots(textures_.size());
  check(vkdepot_get_bindless_indices_at(context_, frame.frame, uint32_t(textures_.size()), textures_.data(),
                                        sizes.data(), slots.data()));

  vkdepot_chunk chunk;
  vkdepot_slice slice;
  const VkDeviceSize bytes = frame_data_size(model_);
  check(vkdepot_take_chunk(context_, frame.frame, VKDEPOT_RING_VERTEX, bytes, &chunk));
  check(vkdepot_chunk_alloc(&chunk, bytes, 0, &slice));
  const View view{camera.view_projection(size), glm::vec4(camera.eye(), 1)};
  std::memcpy(slice.data, &view, sizeof view);

  char* next = static_cast<char*>(slice.data) + sizeof view;
  for (Material material : model_.materials) {
    for (int kind = 0; kind < kMapKinds; kind++) {
      // A map that is absent, or has not loaded, gets a built-in one that changes nothing.
      int32_t& texture = material.maps[kind].texture;
      const bool loaded = texture >= 0 && slots[texture] != VKDEPOT_SLOT_FALLBACK;
      texture = loaded ? int32_t(slots[texture]) : kind == kNormal ? VKDEPOT_SLOT_NORMAL : VKDEPOT_SLOT_BASE;
    }
    std::memcpy(next, &material, sizeof material);
    next += sizeof material;
  }
  return {slice.buffer, slice.offset, bytes};
}

// Solid draws go first and from the front, so that little of what is hidden reports
// a need for texels. Blended ones follow from the back.
void Scene::sort_draws(glm::vec3 eye) {
  auto key = [&](const Draw& draw) {
    const bool blended = model_.materials[draw.material].alpha == Alpha::kBlend;
    const float distance = glm::distance(eye, draw.bounds.center());
    return std::pair(blended, blended ? -distance : distance);
  };
  std::stable_sort(draws_.begin(), draws_.end(), [&](const Draw& a, const Draw& b) { return key(a) < key(b); });
}
