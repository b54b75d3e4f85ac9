#include "pipelines.h"

#include "check.h"

// CMakeLists.txt compiles these.
extern const std::vector<uint32_t> vertex_shader, fragment_shader, masked_fragment_shader;

Pipelines::Pipelines(const Device& device, VkFormat color) : device_(device.handle), color_(color) {
  auto depth = VKDEPOT_INIT(vkdepot_screen_target);
  check(vkdepot_get_screen_depth(device.context, &depth));
  depth_ = depth.format;

  create_sets();
  VkDescriptorSetLayout sets[] = {VK_NULL_HANDLE, set_layout_};
  check(vkdepot_get_bindless_layout(device.context, &sets[0]));
  const VkPushConstantRange range{kBothStages, 0, sizeof(Constants)};
  const VkPipelineLayoutCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 2, sets, 1, &range};
  check(vkCreatePipelineLayout(device_, &info, nullptr, &layout_), "create a pipeline layout");
  cleanup_.add([this] { vkDestroyPipelineLayout(device_, layout_, nullptr); });
}

void Pipelines::create_sets() {
  const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, kBothStages, nullptr};
  const VkDescriptorSetLayoutCreateInfo layout{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1, &binding};
  check(vkCreateDescriptorSetLayout(device_, &layout, nullptr, &set_layout_), "create a set layout");
  cleanup_.add([this] { vkDestroyDescriptorSetLayout(device_, set_layout_, nullptr); });

  const uint32_t count = uint32_t(std::size(sets_));
  const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, count};
  const VkDescriptorPoolCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, count, 1, &size};
  VkDescriptorPool pool;
  check(vkCreateDescriptorPool(device_, &info, nullptr, &pool), "create a descriptor pool");
  cleanup_.add([this, pool] { vkDestroyDescriptorPool(device_, pool, nullptr); });
  const VkDescriptorSetAllocateInfo one{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &set_layout_};
  for (VkDescriptorSet& set : sets_) check(vkAllocateDescriptorSets(device_, &one, &set), "allocate a descriptor set");
}

VkDescriptorSet Pipelines::write_set(uint32_t frame_index, const VkDescriptorBufferInfo& buffer) {
  VkWriteDescriptorSet write{};
  write.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET;
  write.dstSet = sets_[frame_index];
  write.descriptorCount = 1;
  write.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  write.pBufferInfo = &buffer;
  vkUpdateDescriptorSets(device_, 1, &write, 0, nullptr);
  return write.dstSet;
}

VkPipeline Pipelines::get(VkPrimitiveTopology topology, Alpha alpha) {
  VkPipeline& pipeline = pipelines_[{topology, alpha}];
  if (!pipeline) pipeline = create(topology, alpha);
  return pipeline;
}

VkShaderModule Pipelines::create_shader(const std::vector<uint32_t>& code) {
  const VkShaderModuleCreateInfo info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, 4 * code.size(), code.data()};
  VkShaderModule module;
  check(vkCreateShaderModule(device_, &info, nullptr, &module), "create a shader");
  cleanup_.add([this, module] { vkDestroyShaderModule(device_, module, nullptr); });
  return module;
}

VkPipeline Pipelines::create(VkPrimitiveTopology topology, Alpha alpha) {
  auto stage = [this](VkShaderStageFlagBits kind, const std::vector<uint32_t>& code) {
    return VkPipelineShaderStageCreateInfo{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, kind, create_shader(code), "main", nullptr};
  };
  const VkPipelineShaderStageCreateInfo stages[] = {
      stage(VK_SHADER_STAGE_VERTEX_BIT, vertex_shader),
      stage(VK_SHADER_STAGE_FRAGMENT_BIT, alpha == Alpha::kMask ? masked_fragment_shader : fragment_shader)};

  const VkVertexInputBindingDescription binding{0, sizeof(Vertex), VK_VERTEX_INPUT_RATE_VERTEX};
  const VkVertexInputAttributeDescription attributes[] = {
      {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, position)},
      {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, normal)},
      {2, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, uv0)},  // and uv1
      {3, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, color)}};
  const VkPipelineVertexInputStateCreateInfo input{
      VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO, nullptr, 0, 1, &binding, 4, attributes};
  const VkPipelineInputAssemblyStateCreateInfo assembly{
      VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, nullptr, 0, topology, VK_FALSE};
  const VkPipelineViewportStateCreateInfo viewport{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, nullptr, 1, nullptr};

  VkPipelineRasterizationStateCreateInfo raster{};
  raster.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO;
  raster.lineWidth = 1;
  VkPipelineMultisampleStateCreateInfo samples{};
  samples.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO;
  samples.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT;
  VkPipelineDepthStencilStateCreateInfo depth{};
  depth.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO;
  depth.depthTestEnable = VK_TRUE;
  depth.depthWriteEnable = alpha != Alpha::kBlend;
  depth.depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL;

  const VkPipelineColorBlendAttachmentState over{
      alpha == Alpha::kBlend,
      VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, VK_BLEND_OP_ADD,
      VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, VK_BLEND_OP_ADD, 0xf};
  VkPipelineColorBlendStateCreateInfo blend{};
  blend.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO;
  blend.attachmentCount = 1;
  blend.pAttachments = &over;

  const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_CULL_MODE,
                                   VK_DYNAMIC_STATE_FRONT_FACE};
  const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0, 4, states};
  const VkPipelineRenderingCreateInfo formats{
      VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1, &color_, depth_, VK_FORMAT_UNDEFINED};

  VkGraphicsPipelineCreateInfo info{};
  info.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO;
  info.pNext = &formats;
  info.stageCount = 2;
  info.pStages = stages;
  info.pVertexInputState = &input;
  info.pInputAssemblyState = &assembly;
  info.pViewportState = &viewport;
  info.pRasterizationState = &raster;
  info.pMultisampleState = &samples;
  info.pDepthStencilState = &depth;
  info.pColorBlendState = &blend;
  info.pDynamicState = &dynamic;
  info.layout = layout_;
  VkPipeline pipeline;
  check(vkCreateGraphicsPipelines(device_, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), "create a pipeline");
  cleanup_.add([this, pipeline] { vkDestroyPipeline(device_, pipeline, nullptr); });
  return pipeline;
}
