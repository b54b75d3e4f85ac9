/* Steps that many tests take. */
#include "rig.h"

vkdepot_frame_info begin(void) {
  vkdepot_frame_info f = VKDEPOT_INIT(vkdepot_frame_info);
  OK(vkdepot_begin_frame(context, VKDEPOT_FOREVER, &f));
  return f;
}

uint64_t submit(vkdepot_frame_info f) {
  uint64_t serial;
  OK(vkdepot_submit_frame(context, f.frame, 0, NULL, &serial));
  return serial;
}

void run_frames(int count) {
  while (count-- > 0) submit(begin());
}

void submit_as_host(const vkdepot_submission* s) {
  VkTimelineSemaphoreSubmitInfo timeline = {.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                            .signalSemaphoreValueCount = 1, .pSignalSemaphoreValues = &s->serial};
  VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .pNext = &timeline,
                       .commandBufferCount = s->command_buffer_count, .pCommandBuffers = s->command_buffers,
                       .signalSemaphoreCount = 1, .pSignalSemaphores = &s->semaphore};
  CHECK(vkQueueSubmit(device.queue, 1, &info, VK_NULL_HANDLE) == VK_SUCCESS);
}

vkdepot_stats stats(void) {
  vkdepot_stats s = VKDEPOT_INIT(vkdepot_stats);
  OK(vkdepot_get_stats(context, &s));
  return s;
}

void nap(void) { nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL); }

vkdepot_buffer_desc buffer_desc(const char* name, VkDeviceSize size, vkdepot_memory memory) {
  return (vkdepot_buffer_desc){.struct_size = sizeof(vkdepot_buffer_desc), .name = name, .size = size, .memory = memory,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
}

vkdepot_buffer new_buffer(const char* name, VkDeviceSize size, vkdepot_memory memory) {
  vkdepot_buffer buffer;
  vkdepot_buffer_desc desc = buffer_desc(name, size, memory);
  OK(vkdepot_create_buffer(context, &desc, &buffer));
  return buffer;
}

vkdepot_image_desc image_desc(const char* name, uint32_t side, uint32_t levels) {
  return (vkdepot_image_desc){.struct_size = sizeof(vkdepot_image_desc), .name = name, .width = side, .height = side,
                              .levels = levels, .format = VK_FORMAT_R8G8B8A8_UNORM,
                              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                       VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
}

vkdepot_image new_image(const char* name, uint32_t side, uint32_t levels) {
  vkdepot_image image;
  vkdepot_image_desc desc = image_desc(name, side, levels);
  OK(vkdepot_create_image(context, &desc, &image));
  return image;
}

vkdepot_source bitmap(const uint32_t* rgba, uint32_t width, uint32_t height) {
  return (vkdepot_source){.struct_size = sizeof(vkdepot_source), .kind = VKDEPOT_SOURCE_BITMAP, .data = rgba,
                          .size = 4 * width * height, .width = width, .height = height, .layout = VKDEPOT_LAYOUT_RGBA32};
}

vkdepot_texture new_texture(const char* name, const vkdepot_source* source) {
  vkdepot_texture texture;
  OK(vkdepot_register_texture(context, name, source, &texture));
  return texture;
}

vkdepot_texture_status status_of(vkdepot_texture texture) {
  vkdepot_texture_status status = VKDEPOT_INIT(vkdepot_texture_status);
  OK(vkdepot_get_texture_status(context, texture, &status));
  return status;
}

typedef struct {
  vkdepot_buffer buffer;
  VkDeviceSize offset;
  vkdepot_image image;
  vkdepot_texture texture;
  vkdepot_region region;
  vkdepot_readback readback;
} reading;

static vkdepot_result start_read(void* user_data, vkdepot_context c, vkdepot_transfer t) {
  reading* r = user_data;
  if (r->buffer.id) return vkdepot_transfer_read_buffer(c, t, r->buffer, r->offset, 4, VKDEPOT_USE_GENERAL, &r->readback);
  if (r->texture.id) OK(vkdepot_get_texture_image(c, r->texture, &r->image));
  return vkdepot_transfer_read_image(c, t, r->image, &r->region, &r->readback);
}

static uint32_t read_word(reading r) {
  uint32_t words[4] = {0};
  size_t size = sizeof words;
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, start_read, &r));
  OK(vkdepot_wait_readback(context, r.readback, 0, words, &size));
  OK(vkdepot_release_readback(context, r.readback));
  return words[0];
}

static vkdepot_region texel(uint32_t level, uint32_t layer, uint32_t x, uint32_t y) {
  return (vkdepot_region){.struct_size = sizeof(vkdepot_region), .level = level, .layer = layer, .x = x, .y = y,
                          .width = 1, .height = 1};
}

uint32_t word_of(vkdepot_buffer buffer, VkDeviceSize offset) { return read_word((reading){.buffer = buffer, .offset = offset}); }

uint32_t texel_of(vkdepot_image image, uint32_t level, uint32_t layer, uint32_t x, uint32_t y) {
  return read_word((reading){.image = image, .region = texel(level, layer, x, y)});
}

uint32_t texture_texel(vkdepot_texture texture, uint32_t level, uint32_t layer, uint32_t x, uint32_t y) {
  return read_word((reading){.texture = texture, .region = texel(level, layer, x, y)});
}

void copy_word(VkCommandBuffer commands, VkBuffer src, VkDeviceSize offset, vkdepot_buffer dst, uint32_t index) {
  vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
  VkMemoryBarrier all = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER, .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                         .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  OK(vkdepot_get_buffer_info(context, dst, &info));
  vkCmdPipelineBarrier(commands, stages, stages, 0, 1, &all, 0, NULL, 0, NULL);
  vkCmdCopyBuffer(commands, src, info.buffer, 1, &(VkBufferCopy){offset, 4 * index, 4});
  vkCmdPipelineBarrier(commands, stages, stages | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &all, 0, NULL, 0, NULL);
}

uint32_t mapped_word(vkdepot_buffer buffer, uint32_t index) {
  uint32_t word;
  OK(vkdepot_read_buffer(context, buffer, 4 * index, &word, sizeof word));
  return word;
}

void paint_green(VkCommandBuffer commands, VkImageView view) {
  VkRenderingAttachmentInfo color = {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = view,
                                     .imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                                     .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR, .clearValue.color.float32 = {0, 1, 0, 1}};
  VkRenderingInfo info = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = {4, 4}, .layerCount = 1,
                          .colorAttachmentCount = 1, .pColorAttachments = &color};
  vkCmdBeginRendering(commands, &info);
  vkCmdEndRendering(commands);
}

pthread_t start(void* (*run)(void*), uintptr_t argument) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, run, (void*)argument) == 0);
  return thread;
}

void join(pthread_t thread) { CHECK(pthread_join(thread, NULL) == 0); }
