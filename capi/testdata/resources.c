#include "rig.h"

TEST(mapped_buffer) {
  vkdepot_placement alone = {.struct_size = sizeof alone, .dedicated = VK_TRUE};
  vkdepot_buffer_desc desc = buffer_desc("mapped", 64, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
  vkdepot_buffer buffer;
  uint32_t word = 11;
  uint64_t blocks = stats().blocks;
  desc.usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  desc.placement = &alone;
  OK(vkdepot_create_buffer(context, &desc, &buffer));
  OK(vkdepot_get_buffer_info(context, buffer, &info));
  CHECK(stats().blocks == blocks + 1 && info.usage == desc.usage && info.size == 64);
  VkBufferDeviceAddressInfo query = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = info.buffer};
  CHECK(info.address == vkGetBufferDeviceAddress(device.device, &query));

  uint32_t* words = info.data;
  OK(vkdepot_write_buffer(context, buffer, 8, &word, sizeof word));
  words[3] = 12;
  OK(vkdepot_flush_buffer(context, buffer, 12, 4));
  CHECK(word_of(buffer, 8) == 11 && word_of(buffer, 12) == 12);
  OK(vkdepot_invalidate_buffer(context, buffer, 0, 64));
  CHECK(words[2] == 11 && mapped_word(buffer, 3) == 12);

  GIVES(INVALID, vkdepot_flush_buffer(context, buffer, 61, 4));
  GIVES(INVALID, vkdepot_invalidate_buffer(context, buffer, 61, 4));
  GIVES(INVALID, vkdepot_write_buffer(context, buffer, 0, NULL, 4));
  GIVES(INVALID, vkdepot_write_buffer(context, buffer, 0, &word, SIZE_MAX));
  OK(vkdepot_release_buffer(context, buffer));
  GIVES(STALE, vkdepot_release_buffer(context, buffer));

  desc.memory = (vkdepot_memory)256;
  GIVES(INVALID, vkdepot_create_buffer(context, &desc, &buffer));
}

typedef struct {
  vkdepot_image image;
  vkdepot_use use;
} change;

static vkdepot_result transition(void* user_data, vkdepot_context c, vkdepot_transfer t) {
  change* to = user_data;
  return vkdepot_transfer_transition(c, t, to->image, to->use);
}

static void paint(vkdepot_image image, VkImageView view) {
  vkdepot_frame_info f = begin();
  OK(vkdepot_record_transfers(context, f.frame, transition, &(change){image, VKDEPOT_USE_COLOR_ATTACHMENT}));
  paint_green(f.command_buffer, view);
  submit(f);
}

TEST(image_and_view) {
  vkdepot_image_desc desc = image_desc("layers", 8, VKDEPOT_ALL);
  vkdepot_image_info info = VKDEPOT_INIT(vkdepot_image_info);
  vkdepot_image image;
  desc.type = VKDEPOT_IMAGE_2D_ARRAY, desc.layers = 3;
  OK(vkdepot_create_image(context, &desc, &image));
  OK(vkdepot_get_image_info(context, image, &info));
  CHECK(info.image && info.view && info.levels == 4 && info.layers == 3 && info.width == 8 && info.samples == 1);
  CHECK(info.format == desc.format && info.type == desc.type && info.size >= 3 * 8 * 8 * 4);

  vkdepot_view_desc part = {.struct_size = sizeof part, .name = "part", .image = image, .level = 1, .layer = 2};
  vkdepot_view view;
  VkImageView object;
  OK(vkdepot_create_view(context, &part, &view));
  OK(vkdepot_get_view(context, view, &object));
  paint(image, object);
  CHECK(texel_of(image, 1, 2, 3, 3) == GREEN);
  OK(vkdepot_release_view(context, view));
  GIVES(STALE, vkdepot_get_view(context, view, &object));
  OK(vkdepot_release_image(context, image));
  GIVES(STALE, vkdepot_get_image_info(context, image, &info));
}

TEST(registered_image_stays_the_hosts) {
  vkdepot_image_desc desc = image_desc("the host's", 4, 1);
  VkImageCreateInfo create = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, .imageType = VK_IMAGE_TYPE_2D,
                              .format = desc.format, .extent = {4, 4, 1}, .mipLevels = 1, .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT, .usage = desc.usage};
  VkMemoryAllocateInfo allocate = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = 1 << 20};
  VkImage external;
  VkDeviceMemory memory;
  CHECK(vkCreateImage(device.device, &create, NULL, &external) == VK_SUCCESS);
  CHECK(vkAllocateMemory(device.device, &allocate, NULL, &memory) == VK_SUCCESS);
  CHECK(vkBindImageMemory(device.device, external, memory, 0) == VK_SUCCESS);

  vkdepot_image image;
  vkdepot_image_info info = VKDEPOT_INIT(vkdepot_image_info);
  OK(vkdepot_register_image(context, external, &desc, &image));
  OK(vkdepot_get_image_info(context, image, &info));
  CHECK(info.image == external && info.size == 0);
  paint(image, info.view);
  CHECK(texel_of(image, 0, 0, 1, 1) == GREEN);
  OK(vkdepot_release_image(context, image));
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  vkDestroyImage(device.device, external, NULL);
  vkFreeMemory(device.device, memory, NULL);
}

static VkSamplerCreateInfo last_sampler;

static VkResult spy_on_sampler(VkDevice d, const VkSamplerCreateInfo* info, const VkAllocationCallbacks* a, VkSampler* s) {
  last_sampler = *info;
  return vkCreateSampler(d, info, a, s);
}

static PFN_vkVoidFunction device_loader(VkDevice d, const char* name) {
  return strcmp(name, "vkCreateSampler") == 0 ? (PFN_vkVoidFunction)spy_on_sampler : vkGetDeviceProcAddr(d, name);
}

static PFN_vkVoidFunction loader(VkInstance instance, const char* name) {
  return strcmp(name, "vkGetDeviceProcAddr") == 0 ? (PFN_vkVoidFunction)device_loader : vkGetInstanceProcAddr(instance, name);
}

TEST(sampler) {
  vkdepot_sampler_desc desc = {.struct_size = sizeof desc, .name = "shadow", .min_filter = VKDEPOT_FILTER_NEAREST,
                               .wrap_v = VKDEPOT_WRAP_CLAMP, .wrap_w = VKDEPOT_WRAP_MIRROR, .min_lod = 1, .max_lod = 3,
                               .compare = VK_COMPARE_OP_LESS};
  const VkSamplerCreateInfo* made = &last_sampler;
  vkdepot_sampler sampler;
  VkSampler object = VK_NULL_HANDLE;
  device.get_instance_proc_addr = loader;
  restart(NULL);
  OK(vkdepot_create_sampler(context, &desc, &sampler));
  CHECK(made->magFilter == VK_FILTER_LINEAR && made->minFilter == VK_FILTER_NEAREST && made->minLod == 1 && made->maxLod == 3);
  CHECK(made->addressModeV == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE && made->compareOp == VK_COMPARE_OP_LESS);
  CHECK(made->addressModeW == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT);
  OK(vkdepot_get_sampler(context, sampler, &object));
  CHECK(object != VK_NULL_HANDLE);
  OK(vkdepot_release_sampler(context, sampler));
  GIVES(STALE, vkdepot_get_sampler(context, sampler, &object));
  desc.anisotropy = 4;
  GIVES(UNSUPPORTED, vkdepot_create_sampler(context, &desc, &sampler));
  SAYS("VKDEPOT_FEATURE_ANISOTROPY");
}

TEST(defragmentation_keeps_contents) {
  enum { N = 96 };
  vkdepot_config config = {.struct_size = sizeof config, .block_size = 1 << 20};
  vkdepot_buffer_desc desc = buffer_desc("movable", 64 << 10, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_buffer buffers[N], moved[N];
  uint32_t moves = 0;
  desc.movable = VK_TRUE;
  restart(&config);
  for (uint32_t i = 0; i < N; i++) {
    OK(vkdepot_create_buffer(context, &desc, &buffers[i]));
    OK(vkdepot_queue_upload(context, buffers[i], 0, &i, sizeof i, VKDEPOT_USE_GENERAL));
  }
  for (int i = 0; i < N; i++) {
    if (i % 8) OK(vkdepot_release_buffer(context, buffers[i]));
  }
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  uint64_t blocks = stats().blocks;

  OK(vkdepot_defragment(context, 1 << 20));
  for (int i = 0; i < 40; i++) {
    vkdepot_frame_info f = begin();
    OK(vkdepot_get_moved(context, f.frame, N, moved, 0, NULL));
    if (f.moved_buffer_count > 0) {
      int found = 0;
      for (int b = 0; b < N; b += 8) found += buffers[b].id == moved[0].id;
      CHECK(found == 1);
      GIVES(INVALID, vkdepot_get_moved(context, f.frame, f.moved_buffer_count - 1, moved, 0, NULL));
    }
    moves += f.moved_buffer_count;
    submit(f);
  }
  CHECK(moves > 0 && stats().blocks < blocks && stats().moved_bytes == moves * desc.size);
  for (uint32_t i = 0; i < N; i += 8) {
    CHECK(word_of(buffers[i], 0) == i);
    OK(vkdepot_release_buffer(context, buffers[i]));
  }
}

TEST(managed_buffers) {
  vkdepot_buffer out = new_buffer("out", 64, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_managed_buffer buffers[3];
  VkDescriptorBufferInfo at[3];
  uint32_t words[] = {1, 2}, patch = 3;
  void* data;
  size_t size;
  OK(vkdepot_create_managed_buffer(context, "static", VKDEPOT_BUFFER_VERTEX, VKDEPOT_HINT_STATIC, &buffers[0]));
  OK(vkdepot_create_managed_buffer(context, "dynamic", VKDEPOT_BUFFER_INDEX, VKDEPOT_HINT_DYNAMIC, &buffers[1]));
  OK(vkdepot_create_managed_buffer(context, "mapped", VKDEPOT_BUFFER_UNIFORM, VKDEPOT_HINT_PERSISTENT_MAPPING, &buffers[2]));
  OK(vkdepot_update_managed_buffer(context, buffers[0], words, sizeof words));
  OK(vkdepot_resize_managed_buffer(context, buffers[0], 32));
  OK(vkdepot_update_managed_buffer(context, buffers[1], words, sizeof words));
  OK(vkdepot_update_managed_buffer_at(context, buffers[1], 4, &patch, sizeof patch));
  OK(vkdepot_ensure_managed_buffer(context, buffers[2], 48));
  OK(vkdepot_ensure_managed_buffer(context, buffers[2], 16));
  OK(vkdepot_map_managed_buffer(context, buffers[2], &data, &size));
  ((uint32_t*)data)[1] = 4;
  CHECK(size == 48 && stats().managed_buffers == 3);

  vkdepot_frame_info f = begin();
  OK(vkdepot_resolve_managed_buffers(context, f.frame, 3, buffers, at));
  CHECK(at[0].range == 32 && at[1].range == 8 && at[2].range == 48);
  for (uint32_t i = 0; i < 3; i++) copy_word(f.command_buffer, at[i].buffer, at[i].offset + 4, out, i);
  OK(vkdepot_release_managed_buffer(context, buffers[1]));
  GIVES(STALE, vkdepot_resolve_managed_buffers(context, f.frame, 3, buffers, at));
  SAYS("buffers[1]");
  CHECK(at[0].buffer && !at[1].buffer && at[2].buffer);
  OK(vkdepot_wait(context, submit(f), VKDEPOT_FOREVER));
  CHECK(mapped_word(out, 0) == 2 && mapped_word(out, 1) == 3 && mapped_word(out, 2) == 4);
  OK(vkdepot_release_buffer(context, out));
}
