/* Go gives each thread that enters it a stack for signals, which shows whether one has. */
#define _XOPEN_SOURCE 700
#include <signal.h>

#include "../rig.h"

static vkdepot_buffer buffers[3];
static vkdepot_image image;
static vkdepot_view view;
static vkdepot_sampler sampler;
static vkdepot_buffer_view texels;

static int has_entered_go(void) {
  stack_t now;
  CHECK(sigaltstack(NULL, &now) == 0);
  return !(now.ss_flags & SS_DISABLE);
}

static void* resolve_each_kind(void* unused) {
  vkdepot_buffer_info older = {.struct_size = offsetof(vkdepot_buffer_info, spilled)};
  VkImageView view_object;
  VkSampler sampler_object;
  VkBufferView texels_object;
  stack_t sanitizers;
  CHECK(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE, .ss_size = SIGSTKSZ}, &sanitizers) == 0);
  for (size_t i = 0; i < COUNT(buffers); i++) OK(vkdepot_get_buffer_info(context, buffers[i], &VKDEPOT_INIT(vkdepot_buffer_info)));
  OK(vkdepot_get_buffer_info(context, buffers[0], &older));
  OK(vkdepot_get_image_info(context, image, &VKDEPOT_INIT(vkdepot_image_info)));
  OK(vkdepot_get_view(context, view, &view_object));
  OK(vkdepot_get_sampler(context, sampler, &sampler_object));
  OK(vkdepot_get_buffer_view(context, texels, &texels_object));
  CHECK(!has_entered_go());
  vkdepot_version();
  CHECK(has_entered_go());
  CHECK(sigaltstack(&sanitizers, NULL) == 0);
  return unused;
}

TEST(resolving_does_not_enter_go) {
  vkdepot_buffer_desc descs[] = {buffer_desc("texels", 64, VKDEPOT_MEMORY_GPU_ONLY), buffer_desc("movable", 64, VKDEPOT_MEMORY_GPU_ONLY)};
  descs[0].usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT, descs[1].movable = VK_TRUE;
  OK(vkdepot_create_buffers(context, 2, descs, buffers));
  buffers[2] = new_buffer("alone", 64, VKDEPOT_MEMORY_CPU_TO_GPU);
  image = new_image("image", 4, 1);
  vkdepot_buffer_view_desc of_buffer = {.struct_size = sizeof of_buffer, .name = "view", .buffer = buffers[0], .format = VK_FORMAT_R32_UINT};
  OK(vkdepot_create_buffer_view(context, &of_buffer, &texels));
  OK(vkdepot_create_view(context, &(vkdepot_view_desc){.struct_size = sizeof(vkdepot_view_desc), .name = "view", .image = image}, &view));
  OK(vkdepot_create_sampler(context, &(vkdepot_sampler_desc){.struct_size = sizeof(vkdepot_sampler_desc), .name = "sampler"}, &sampler));
  join(start(resolve_each_kind, 0));
  OK(vkdepot_destroy_buffers(context, COUNT(buffers), buffers));
  OK(vkdepot_destroy_image(context, image));
  OK(vkdepot_destroy_sampler(context, sampler));
  GIVES(STALE, vkdepot_get_sampler(context, sampler, &(VkSampler){0}));
  GIVES(STALE, vkdepot_get_buffer_view(context, texels, &(VkBufferView){0}));
}
