#include "engine.h"

#include <fstream>
#include <iterator>
#include <stdexcept>

namespace {

void check(VkResult result) {
  if (result < 0) throw std::runtime_error("Vulkan error " + std::to_string(result));
}

template <class T>
T make(VkStructureType type, void* next = nullptr) {
  T value{};
  value.sType = type;
  value.pNext = next;
  return value;
}

}  // namespace

Engine::Engine(std::string shader_folder) : shaders(std::move(shader_folder)) {
  const char* validation = "VK_LAYER_KHRONOS_validation";
  auto application = make<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
  application.apiVersion = VK_API_VERSION_1_3;
  VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application, 1, &validation, 0, nullptr};
  check(vkCreateInstance(&instance_info, nullptr, &instance));
  uint32_t one = 1;
  check(vkEnumeratePhysicalDevices(instance, &one, &physical_device));

  auto v13 = make<VkPhysicalDeviceVulkan13Features>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
  auto v12 = make<VkPhysicalDeviceVulkan12Features>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &v13);
  auto v10 = make<VkPhysicalDeviceFeatures2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &v12);
  v13.synchronization2 = v13.dynamicRendering = v12.timelineSemaphore = VK_TRUE;
  v12.runtimeDescriptorArray = v12.descriptorBindingPartiallyBound = v12.descriptorBindingSampledImageUpdateAfterBind =
      v12.shaderSampledImageArrayNonUniformIndexing = v10.features.shaderSampledImageArrayDynamicIndexing = VK_TRUE;
  float priority = 1;
  VkDeviceQueueCreateInfo queue_info{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  auto device_info = make<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &v10);
  device_info.queueCreateInfoCount = 1;
  device_info.pQueueCreateInfos = &queue_info;
  check(vkCreateDevice(physical_device, &device_info, nullptr, &device));
  vkGetDeviceQueue(device, 0, 0, &queue);
  auto pool_info = make<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
  check(vkCreateCommandPool(device, &pool_info, nullptr, &pool));

  VmaAllocatorCreateInfo allocator_info{};
  allocator_info.instance = instance;
  allocator_info.physicalDevice = physical_device;
  allocator_info.device = device;
  check(vmaCreateAllocator(&allocator_info, &allocator));
  auto buffer = make<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
  buffer.size = 4 * side * side;
  buffer.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
  VmaAllocationCreateInfo memory{};
  memory.flags = VMA_ALLOCATION_CREATE_MAPPED_BIT;
  memory.requiredFlags = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VmaAllocationInfo mapping;
  check(vmaCreateBuffer(allocator, &buffer, &memory, &screenshot, &screenshot_memory, &mapping));
  pixels = static_cast<const uint32_t*>(mapping.pMappedData);
}

Engine::~Engine() {
  vmaDestroyBuffer(allocator, screenshot, screenshot_memory);
  vmaDestroyAllocator(allocator);
  vkDestroyCommandPool(device, pool, nullptr);
  vkDestroyDevice(device, nullptr);
  vkDestroyInstance(instance, nullptr);
}

VkShaderModule Engine::load(const char* name) {
  std::ifstream file(shaders + "/" + name, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + shaders + "/" + name);
  std::vector<char> code(std::istreambuf_iterator<char>(file), {});
  VkShaderModuleCreateInfo info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size(),
                                reinterpret_cast<const uint32_t*>(code.data())};
  VkShaderModule shader;
  check(vkCreateShaderModule(device, &info, nullptr, &shader));
  return shader;
}

void Engine::create_pipeline(VkDescriptorSetLayout textures) {
  VkPipelineLayoutCreateInfo layout_info{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &textures, 0, nullptr};
  check(vkCreatePipelineLayout(device, &layout_info, nullptr, &layout));

  const auto stage = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO;
  VkPipelineShaderStageCreateInfo stages[] = {
      {stage, nullptr, 0, VK_SHADER_STAGE_VERTEX_BIT, load("tile.vert.spv"), "main", nullptr},
      {stage, nullptr, 0, VK_SHADER_STAGE_FRAGMENT_BIT, load("tile.frag.spv"), "main", nullptr}};
  VkVertexInputBindingDescription binding{0, sizeof(uint32_t), VK_VERTEX_INPUT_RATE_INSTANCE};
  VkVertexInputAttributeDescription slot{0, 0, VK_FORMAT_R32_UINT, 0};
  VkPipelineVertexInputStateCreateInfo input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO, nullptr, 0, 1, &binding, 1, &slot};
  auto assembly = make<VkPipelineInputAssemblyStateCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO);
  assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  VkViewport viewport{0, 0, side, side, 0, 1};
  VkRect2D scissor{{}, {side, side}};
  VkPipelineViewportStateCreateInfo view{VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &scissor};
  auto raster = make<VkPipelineRasterizationStateCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO);
  raster.lineWidth = 1;
  auto samples = make<VkPipelineMultisampleStateCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO);
  samples.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT;
  VkPipelineColorBlendAttachmentState opaque{};
  opaque.colorWriteMask = 0xf;
  auto blend = make<VkPipelineColorBlendStateCreateInfo>(VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO);
  blend.attachmentCount = 1;
  blend.pAttachments = &opaque;
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkPipelineRenderingCreateInfo rendering{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1, &format, {}, {}};
  VkGraphicsPipelineCreateInfo info{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, &rendering, 0, 2, stages, &input,
                                    &assembly, nullptr, &view, &raster, &samples, nullptr, &blend, nullptr, layout, {}, 0, {}, 0};
  check(vkCreateGraphicsPipelines(device, {}, 1, &info, nullptr, &pipeline));
  for (auto& s : stages) vkDestroyShaderModule(device, s.module, nullptr);
}

void Engine::destroy_pipeline() {
  vkDestroyPipeline(device, pipeline, nullptr);
  vkDestroyPipelineLayout(device, layout, nullptr);
}

void Engine::draw_tiles(VkCommandBuffer commands, VkImageView target, VkDescriptorSet textures, VkBuffer slots,
                        VkDeviceSize offset, uint32_t count) {
  auto color = make<VkRenderingAttachmentInfo>(VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO);
  color.imageView = target;
  color.imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
  color.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
  VkRenderingInfo rendering{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, {side, side}}, 1, 0, 1, &color, nullptr, nullptr};
  vkCmdBeginRendering(commands, &rendering);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &textures, 0, nullptr);
  vkCmdBindVertexBuffers(commands, 0, 1, &slots, &offset);
  vkCmdDraw(commands, 4, count, 0, 0);
  vkCmdEndRendering(commands);
}

void Engine::submit(std::vector<VkCommandBuffer> commands, VkImage target, VkSemaphore timeline, uint64_t value) {
  VkCommandBufferAllocateInfo allocate{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer own;
  check(vkAllocateCommandBuffers(device, &allocate, &own));
  auto begin = make<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
  check(vkBeginCommandBuffer(own, &begin));
  VkBufferImageCopy all{0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {side, side, 1}};
  vkCmdCopyImageToBuffer(own, target, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, screenshot, 1, &all);
  VkMemoryBarrier written{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                          VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(own, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0,
                       1, &written, 0, nullptr, 0, nullptr);
  check(vkEndCommandBuffer(own));
  commands.push_back(own);

  VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 1, &value};
  VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 0, nullptr, nullptr,
                    static_cast<uint32_t>(commands.size()), commands.data(), 1, &timeline};
  check(vkQueueSubmit(queue, 1, &info, {}));
}
