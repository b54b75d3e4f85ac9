/* What only a shader can read back. */
#include "rig.h"

__asm__(".data\n.balign 4\nprobe_code: .incbin \"testdata/probe.comp.spv\"\nprobe_end:\n.text");
extern const uint32_t probe_code[], probe_end[];

static const uint32_t colors[] = {RED, GREEN, BLUE, WHITE};

static vkdepot_buffer results, texels;
static vkdepot_buffer_view texel_view;
static VkDescriptorSetLayout own_layout;
static VkDescriptorPool pool;
static VkDescriptorSet set;
static VkPipelineLayout layout;
static VkPipeline pipeline;

static vkdepot_buffer_view new_texel_view(void) {
  vkdepot_buffer_view view;
  vkdepot_buffer_view_desc desc = {.struct_size = sizeof desc, .name = "texels", .buffer = texels,
                                   .format = VK_FORMAT_B8G8R8A8_UNORM, .offset = 256};
  OK(vkdepot_create_buffer_view(context, &desc, &view));
  return view;
}

static void create_set(void) {
  VkDescriptorSetLayoutBinding bindings[] = {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL},
                                             {1, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL}};
  VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}, {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1}};
  VkDescriptorSetLayoutCreateInfo layout_info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 2, .pBindings = bindings};
  VkDescriptorPoolCreateInfo pool_info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1, .poolSizeCount = 2, .pPoolSizes = sizes};
  vkdepot_buffer_desc desc = buffer_desc("probe", 512, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
  VkBufferView view;
  desc.usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT;
  OK(vkdepot_create_buffer(context, &desc, &results));
  OK(vkdepot_create_buffer(context, &desc, &texels));
  OK(vkdepot_get_buffer_info(context, results, &info));
  OK(vkdepot_get_buffer_view(context, texel_view = new_texel_view(), &view));

  CHECK(vkCreateDescriptorSetLayout(device.device, &layout_info, NULL, &own_layout) == VK_SUCCESS);
  CHECK(vkCreateDescriptorPool(device.device, &pool_info, NULL, &pool) == VK_SUCCESS);
  VkDescriptorSetAllocateInfo one = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, .descriptorPool = pool,
                                     .descriptorSetCount = 1, .pSetLayouts = &own_layout};
  CHECK(vkAllocateDescriptorSets(device.device, &one, &set) == VK_SUCCESS);
  for (uint32_t i = 0; i < 2; i++) {
    VkWriteDescriptorSet write = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = set, .dstBinding = i, .descriptorCount = 1,
                                  .descriptorType = sizes[i].type, .pTexelBufferView = &view,
                                  .pBufferInfo = &(VkDescriptorBufferInfo){info.buffer, 0, VK_WHOLE_SIZE}};
    vkUpdateDescriptorSets(device.device, 1, &write, 0, NULL);
  }
}

static void open_probe(void) {
  create_set();
  VkDescriptorSetLayout sets[] = {VK_NULL_HANDLE, own_layout};
  VkPipelineLayoutCreateInfo layout_info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 2, .pSetLayouts = sets,
                                            .pushConstantRangeCount = 1,
                                            .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, 16}};
  VkShaderModuleCreateInfo code = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .pCode = probe_code,
                                   .codeSize = (uintptr_t)probe_end - (uintptr_t)probe_code};
  VkComputePipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                      .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"}};
  OK(vkdepot_get_bindless_layout(context, &sets[0]));
  CHECK(vkCreatePipelineLayout(device.device, &layout_info, NULL, &layout) == VK_SUCCESS);
  CHECK(vkCreateShaderModule(device.device, &code, NULL, &info.stage.module) == VK_SUCCESS);
  info.layout = layout;
  CHECK(vkCreateComputePipelines(device.device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline) == VK_SUCCESS);
  vkDestroyShaderModule(device.device, info.stage.module, NULL);
}

static void close_probe(void) {
  vkDestroyPipeline(device.device, pipeline, NULL);
  vkDestroyPipelineLayout(device.device, layout, NULL);
  vkDestroyDescriptorPool(device.device, pool, NULL);
  vkDestroyDescriptorSetLayout(device.device, own_layout, NULL);
  OK(vkdepot_release_buffers(context, 2, (vkdepot_buffer[]){results, texels}));
}

/* Samples a texture through its slot, with one of the table's samplers. */
static uint32_t sample(vkdepot_texture texture, uint32_t sampling, float u, float v) {
  struct {
    float u, v;
    uint32_t slot, sampling;
  } push = {u, v, 0, sampling};
  VkMemoryBarrier to_host = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER, .srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT,
                             .dstAccessMask = VK_ACCESS_HOST_READ_BIT};
  vkdepot_frame_info f = begin();
  OK(vkdepot_get_bindless_indices(context, f.frame, 1, &texture, &push.slot));
  vkCmdBindPipeline(f.command_buffer, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  vkCmdBindDescriptorSets(f.command_buffer, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 2, (VkDescriptorSet[]){f.bindless_set, set}, 0, NULL);
  vkCmdPushConstants(f.command_buffer, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof push, &push);
  vkCmdDispatch(f.command_buffer, 1, 1, 1);
  vkCmdPipelineBarrier(f.command_buffer, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL, 0, NULL);
  OK(vkdepot_wait(context, submit(f), VKDEPOT_FOREVER));
  return mapped_word(results, 0);
}

TEST(the_tables_samplers_and_texel_views) {
  enum { BORDERED = 5, LARGEST, BIASED };
  vkdepot_sampler_desc samplers[9] = {VKDEPOT_INIT(vkdepot_sampler_desc)};
  vkdepot_config config = {.struct_size = sizeof config, .samplers = samplers, .sampler_count = 9, .texture_anisotropy = 16};
  vkdepot_source levels[] = {bitmap(colors, 2, 2), bitmap(&colors[2], 1, 1)};
  vkdepot_source source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_MIPS, .parts = levels, .part_count = 2};
  samplers[BORDERED].wrap_u = VKDEPOT_WRAP_BORDER, samplers[BORDERED].border_color = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
  samplers[LARGEST].reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
  samplers[BIASED].lod_bias = 1;
  GIVES(INVALID, vkdepot_create_context(&device, &config, &(vkdepot_context){0}));
  config.sampler_count = 8;
  GIVES(UNSUPPORTED, vkdepot_create_context(&device, &config, &(vkdepot_context){0}));
  SAYS("VKDEPOT_FEATURE_SAMPLER_MIN_MAX");
  device.features |= VKDEPOT_FEATURE_SAMPLER_MIN_MAX;
  restart(&config);
  open_probe();
  OK(vkdepot_write_buffer(context, texels, 256, &colors[0], 4));
  vkdepot_texture texture = new_texture("colors", &source);
  OK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  CHECK(sample(texture, 0, 2.25f, 0.25f) == RED && sample(texture, BORDERED, 2.25f, 0.25f) == WHITE);
  CHECK(sample(texture, LARGEST, 0.5f, 0.25f) == (RED | GREEN) && sample(texture, BIASED, 0.25f, 0.25f) == BLUE);
  CHECK(mapped_word(results, 1) == BLUE);

  OK(vkdepot_release_buffer_view(context, texel_view));
  GIVES(STALE, vkdepot_get_buffer_view(context, texel_view, &(VkBufferView){0}));
  OK(vkdepot_release_buffer_view_after(context, texel_view = new_texel_view(), 0, NULL));
  GIVES(STALE, vkdepot_destroy_buffer_view(context, texel_view));
  OK(vkdepot_destroy_buffer_view(context, new_texel_view()));
  close_probe();
}

static vkdepot_result fill(void* images, vkdepot_context c, vkdepot_transfer t) {
  OK(vkdepot_transfer_clear(c, t, ((vkdepot_image*)images)[0], (float[]){1, 0, 0, 1}, VKDEPOT_USE_GENERAL));
  return vkdepot_transfer_clear(c, t, ((vkdepot_image*)images)[1], (float[]){0, 0, 1, 1}, VKDEPOT_USE_GENERAL);
}

TEST(the_hosts_images_have_slots) {
  vkdepot_image images[] = {new_image("first", 4, 1), new_image("resized", 8, 1)};
  vkdepot_texture texture;
  VkDescriptorImageInfo found;
  open_probe();
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, fill, images));
  OK(vkdepot_register_image_texture(context, "result", images[0], VKDEPOT_USE_GENERAL, &texture));
  CHECK(sample(texture, 0, 0.5f, 0.5f) == RED);
  OK(vkdepot_set_texture_image(context, texture, images[1]));
  CHECK(sample(texture, 0, 0.5f, 0.5f) == BLUE);
  OK(vkdepot_get_descriptors(context, begin().frame, 1, &texture, VKDEPOT_IMAGE_2D, NULL, &found, NULL));
  CHECK(found.imageLayout == VK_IMAGE_LAYOUT_GENERAL);
  GIVES(INVALID, vkdepot_set_texture_image(context, new_texture("plain", NULL), images[1]));
  SAYS("vkdepot_register_image_texture");
  OK(vkdepot_release_image(context, images[0]));
  OK(vkdepot_release_image(context, images[1]));
  close_probe();
}
