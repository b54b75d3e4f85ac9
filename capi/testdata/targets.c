#include "rig.h"

static vkdepot_result begin_target(void* target, vkdepot_context c, vkdepot_transfer t) {
  return vkdepot_transfer_begin_target(c, t, *(vkdepot_texture*)target);
}

static vkdepot_result end_target(void* target, vkdepot_context c, vkdepot_transfer t) {
  return vkdepot_transfer_end_target(c, t, *(vkdepot_texture*)target);
}

static vkdepot_result finish_target_mips(void* target, vkdepot_context c, vkdepot_transfer t) {
  return vkdepot_transfer_generate_target_mips(c, t, *(vkdepot_texture*)target);
}

TEST(render_target) {
  vkdepot_target_desc desc = {.struct_size = sizeof desc, .name = "mirror", .width = 4, .height = 4,
                              .levels = VKDEPOT_ALL, .cube = VK_TRUE};
  vkdepot_texture target;
  VkImageView view;
  uint32_t slot;
  OK(vkdepot_create_target(context, &desc, &target));
  GIVES(INVALID, vkdepot_get_target_view(context, target, 6, &view));
  OK(vkdepot_get_target_view(context, target, 4, &view));
  for (int mips = 0; mips < 2; mips++) {
    vkdepot_frame_info f = begin();
    OK(vkdepot_record_transfers(context, f.frame, begin_target, &target));
    OK(vkdepot_get_bindless_indices(context, f.frame, 1, &target, &slot));
    CHECK(slot == VKDEPOT_SLOT_FALLBACK);
    paint_green(f.command_buffer, view);
    OK(vkdepot_record_transfers(context, f.frame, mips ? finish_target_mips : end_target, &target));
    OK(vkdepot_get_bindless_indices(context, f.frame, 1, &target, &slot));
    CHECK(slot != VKDEPOT_SLOT_FALLBACK);
    submit(f);
    CHECK(texture_texel(target, 0, 4, 0, 0) == GREEN && texture_texel(target, 0, 3, 0, 0) == 0);
    CHECK(texture_texel(target, 2, 4, 0, 0) == (mips ? GREEN : 0));
  }
}

static vkdepot_result attach_screen(void* unused, vkdepot_context c, vkdepot_transfer t) {
  (void)unused;
  return vkdepot_transfer_attach_screen(c, t);
}

static vkdepot_result sample_screen(void* unused, vkdepot_context c, vkdepot_transfer t) {
  (void)unused;
  return vkdepot_transfer_sample_screen(c, t);
}

TEST(screen) {
  VkFormat formats[] = {VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_R8G8B8A8_UNORM};
  vkdepot_config config = {.struct_size = sizeof config, .gbuffer_formats = formats, .gbuffer_count = 2};
  vkdepot_screen_target color = VKDEPOT_INIT(vkdepot_screen_target), depth = color;
  VkImageLayout layout;
  OK(vkdepot_get_screen_gbuffer(context, 4, &color));
  CHECK(color.format == VK_FORMAT_R16G16B16A16_SFLOAT && !color.image.id);
  restart(&config);
  OK(vkdepot_resize_screen(context, 8, 4));
  GIVES(INVALID, vkdepot_get_screen_gbuffer(context, 2, &color));
  OK(vkdepot_get_screen_gbuffer(context, 1, &color));
  OK(vkdepot_get_screen_depth(context, &depth));
  CHECK(color.format == formats[1] && color.width == 8 && color.height == 4 && depth.sampled && depth.sampler);

  vkdepot_frame_info f = begin();
  OK(vkdepot_record_transfers(context, f.frame, attach_screen, NULL));
  paint_green(f.command_buffer, color.attachment);
  OK(vkdepot_record_transfers(context, f.frame, sample_screen, NULL));
  submit(f);
  OK(vkdepot_get_image_use(context, depth.image, NULL, &layout));
  CHECK(layout == VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL && texel_of(color.image, 0, 0, 2, 2) == GREEN);

  config.gbuffer_count = 0;
  restart(&config);
  GIVES(INVALID, vkdepot_get_screen_gbuffer(context, 0, &color));
}

static uint8_t staged[3][64];

/* Keeps the bytes that the library is about to copy to each plane, since a movie's
 * images are the library's own and cannot be read back. */
static const uint8_t* staging;
static int planes;

static void spy_on_copy(VkCommandBuffer commands, VkBuffer src, VkImage dst, VkImageLayout layout, uint32_t count,
                        const VkBufferImageCopy* regions) {
  for (uint32_t i = 0; staging && i < count && planes < 3; i++) {
    memcpy(staged[planes++], staging + regions[i].bufferOffset, regions[i].imageExtent.width * regions[i].imageExtent.height);
  }
  vkCmdCopyBufferToImage(commands, src, dst, layout, count, regions);
}

static PFN_vkVoidFunction device_loader(VkDevice d, const char* name) {
  return strcmp(name, "vkCmdCopyBufferToImage") == 0 ? (PFN_vkVoidFunction)spy_on_copy : vkGetDeviceProcAddr(d, name);
}

static PFN_vkVoidFunction loader(VkInstance instance, const char* name) {
  return strcmp(name, "vkGetDeviceProcAddr") == 0 ? (PFN_vkVoidFunction)device_loader : vkGetInstanceProcAddr(instance, name);
}

static VkBool32 shown;

static vkdepot_result show_picture(void* movie, vkdepot_context c, vkdepot_transfer t) {
  vkdepot_picture picture = {.struct_size = sizeof picture, .samples = {"abcd..efgh", "ij", "kl"},
                             .sizes = {10, 2, 2}, .strides = {6}};
  return vkdepot_transfer_update_movie(c, t, *(vkdepot_movie*)movie, &picture, &shown);
}

TEST(movie) {
  vkdepot_movie_desc desc = {.struct_size = sizeof desc, .name = "intro", .width = 4, .height = 2,
                             .matrix = VKDEPOT_MATRIX_BT709, .full_range = VK_TRUE, .planes = VK_TRUE};
  vkdepot_movie_info info = VKDEPOT_INIT(vkdepot_movie_info);
  vkdepot_movie movie;
  vkdepot_chunk chunk;
  device.get_instance_proc_addr = loader;
  restart(NULL);
  OK(vkdepot_create_movie(context, &desc, &movie));
  OK(vkdepot_get_movie_info(context, movie, &info));
  CHECK(!info.ready);

  vkdepot_frame_info f = begin();
  OK(vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_STAGING, 1, &chunk));
  staging = chunk.base;
  OK(vkdepot_record_transfers(context, f.frame, show_picture, &movie));
  CHECK(shown && !memcmp(staged[0], "abcdefgh", 8) && !memcmp(staged[1], "ij", 2) && !memcmp(staged[2], "kl", 2));
  OK(vkdepot_get_movie_info(context, movie, &info));
  CHECK(info.ready && !info.converted && info.views[2] && info.sampler);
  CHECK(info.to_rgb[0][0] == 1 && info.to_rgb[0][2] > 1.574f && info.to_rgb[0][2] < 1.575f);
  OK(vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_STAGING, VK_WHOLE_SIZE, &chunk));
  OK(vkdepot_record_transfers(context, f.frame, show_picture, &movie));
  CHECK(!shown && stats().dropped_pictures == 1);
  submit(f);
  OK(vkdepot_release_movie(context, movie));
  GIVES(STALE, vkdepot_get_movie_info(context, movie, &info));

  desc.planes = VK_FALSE;
  OK(vkdepot_create_movie(context, &desc, &movie));
  OK(vkdepot_get_movie_info(context, movie, &info));
  CHECK(info.converted);
}
