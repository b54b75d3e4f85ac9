#include "rig.h"

static const uint32_t colors[] = {RED, GREEN, BLUE, WHITE};

static vkdepot_image created(const vkdepot_image_desc* desc) {
  vkdepot_image image;
  OK(vkdepot_create_image(context, desc, &image));
  return image;
}

static VkImageView view_of(vkdepot_image image, uint32_t level, VkFormat format) {
  vkdepot_view_desc desc = {.struct_size = sizeof desc, .name = "view", .image = image, .level = level, .format = format};
  vkdepot_view view;
  VkImageView object;
  OK(vkdepot_create_view(context, &desc, &view));
  OK(vkdepot_get_view(context, view, &object));
  return object;
}

static vkdepot_use use_of(vkdepot_image image, const vkdepot_part* part) {
  vkdepot_use use;
  OK(vkdepot_get_part_use(context, image, part, &use, NULL));
  return use;
}

static const vkdepot_part second_level = {.struct_size = sizeof second_level, .level = 1};

static vkdepot_result change_parts(void* user_data, vkdepot_context c, vkdepot_transfer t) {
  vkdepot_image image = *(vkdepot_image*)user_data;
  vkdepot_part rest = {.struct_size = sizeof rest, .level = 2, .levels = VKDEPOT_ALL};
  OK(vkdepot_transfer_clear(c, t, image, (float[]){1, 0, 0, 1}, VKDEPOT_USE_FRAGMENT_SHADER));
  OK(vkdepot_transfer_assume_part(c, t, image, &second_level, VKDEPOT_USE_ANY_SHADER));
  OK(vkdepot_transfer_discard_part(c, t, image, &rest));
  CHECK(use_of(image, &second_level) == VKDEPOT_USE_ANY_SHADER && use_of(image, &rest) == 0);
  return vkdepot_transfer_transition_part(c, t, image, &rest, VKDEPOT_USE_COPY_DESTINATION);
}

TEST(one_level_is_drawn_to_in_another_format) {
  vkdepot_image_desc desc = image_desc("chain", 8, VKDEPOT_ALL);
  desc.view_formats[0] = VK_FORMAT_R16G16_UNORM;
  vkdepot_image image = created(&desc);
  vkdepot_frame_info f = begin();
  OK(vkdepot_record_transfers(context, f.frame, change_parts, &image));
  OK(vkdepot_transition_part(context, f.frame, image, &second_level, VKDEPOT_USE_COLOR_ATTACHMENT));
  CHECK(use_of(image, &(vkdepot_part){.struct_size = sizeof(vkdepot_part)}) == VKDEPOT_USE_FRAGMENT_SHADER);
  CHECK(use_of(image, &(vkdepot_part){.struct_size = sizeof(vkdepot_part), .level = 3}) == VKDEPOT_USE_COPY_DESTINATION);
  paint_green(f.command_buffer, view_of(image, 1, VK_FORMAT_R16G16_UNORM));
  GIVES(UNSUPPORTED, vkdepot_transition(context, f.frame, image, VKDEPOT_USE_RAY_TRACING_SHADER));
  SAYS("VKDEPOT_FEATURE_RAY_TRACING");
  submit(f);
  CHECK(texel_of(image, 0, 0, 0, 0) == RED && texel_of(image, 1, 0, 3, 3) == 0xffff0000);
  OK(vkdepot_release_image(context, image));

  desc.view_formats[0] = VK_FORMAT_UNDEFINED, desc.flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
  CHECK(view_of(image = created(&desc), 0, VK_FORMAT_R32_SFLOAT));
  OK(vkdepot_release_image(context, image));
}

enum { SMALL, LARGE, LINE, DEPTH, IMAGES };

static vkdepot_result copy_and_blit(void* user_data, vkdepot_context c, vkdepot_transfer t) {
  vkdepot_image* images = user_data;
  vkdepot_region corner = {.struct_size = sizeof corner, .x = 2, .y = 2}, row = {.struct_size = sizeof row, .y = 1, .height = 1};
  vkdepot_image_blit blit = {.struct_size = sizeof blit, .dst = images[LARGE], .src = images[SMALL],
                             .filter = VKDEPOT_FILTER_NEAREST, .flip_x = VK_TRUE, .next = VKDEPOT_USE_FRAGMENT_SHADER};
  vkdepot_image_copy copy = {.struct_size = sizeof copy, .dst = images[LARGE], .src = images[SMALL], .to = &corner, .from = &row,
                             .next = VKDEPOT_USE_FRAGMENT_SHADER};
  OK(vkdepot_transfer_upload_image(c, t, images[SMALL], colors, sizeof colors, VKDEPOT_USE_COPY_SOURCE));
  OK(vkdepot_transfer_upload_image(c, t, images[LINE], colors, sizeof colors, VKDEPOT_USE_COPY_SOURCE));
  OK(vkdepot_transfer_blit_image(c, t, &blit));
  OK(vkdepot_transfer_copy_image(c, t, &copy));
  GIVES(INVALID, vkdepot_transfer_clear_depth(c, t, images[DEPTH], 0.5f, 256, VKDEPOT_USE_COPY_SOURCE));
  return vkdepot_transfer_clear_depth(c, t, images[DEPTH], 0.5f, 0, VKDEPOT_USE_COPY_SOURCE);
}

TEST(copies_blits_and_clears) {
  vkdepot_image_desc line = image_desc("line", 4, 1), depth = image_desc("depth", 4, 1);
  line.type = VKDEPOT_IMAGE_1D, line.height = 0;
  depth.format = VK_FORMAT_D32_SFLOAT, depth.usage &= ~VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  vkdepot_image images[] = {new_image("small", 2, 1), new_image("large", 4, 1), created(&line), created(&depth)};
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, copy_and_blit, images));
  CHECK(texel_of(images[LARGE], 0, 0, 1, 1) == GREEN && texel_of(images[LARGE], 0, 0, 3, 3) == BLUE);
  CHECK(texel_of(images[LARGE], 0, 0, 2, 2) == BLUE && texel_of(images[LARGE], 0, 0, 3, 2) == WHITE);
  CHECK(texel_of(images[LINE], 0, 0, 2, 0) == BLUE && texel_of(images[DEPTH], 0, 0, 1, 1) == 0x3f000000);
  for (int i = 0; i < IMAGES; i++) OK(vkdepot_release_image(context, images[i]));
}

static vkdepot_result begin_layers(void* target, vkdepot_context c, vkdepot_transfer t) {
  return vkdepot_transfer_begin_target(c, t, *(vkdepot_texture*)target);
}

TEST(array_and_depth_targets) {
  vkdepot_target_desc desc = {.struct_size = sizeof desc, .name = "layers", .width = 4, .height = 4, .layers = 3};
  vkdepot_screen_target screen = VKDEPOT_INIT(vkdepot_screen_target);
  vkdepot_texture layers, shadow;
  VkImageView last, all;
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .depth_only = VK_TRUE});
  GIVES(INVALID, vkdepot_get_screen_gbuffer(context, 0, &screen));
  OK(vkdepot_create_target(context, &desc, &layers));
  desc.format = VK_FORMAT_D32_SFLOAT, desc.layers = 0;
  OK(vkdepot_create_target(context, &desc, &shadow));
  OK(vkdepot_get_target_view(context, layers, 2, &last));
  OK(vkdepot_get_target_view(context, layers, VKDEPOT_ALL, &all));
  vkdepot_frame_info f = begin();
  OK(vkdepot_record_transfers(context, f.frame, begin_layers, &layers));
  paint_green(f.command_buffer, last);
  submit(f);
  CHECK(all != last && texture_texel(layers, 0, 2, 0, 0) == GREEN && texture_texel(layers, 0, 1, 0, 0) == 0);
  CHECK(texture_texel(shadow, 0, 0, 0, 0) == 0x3f800000);
}

TEST(chroma_siting) {
  vkdepot_movie_desc desc = {.struct_size = sizeof desc, .name = "film", .width = 4, .height = 4, .planes = VK_TRUE, .siting = VKDEPOT_SITED_LEFT};
  vkdepot_movie_info info = VKDEPOT_INIT(vkdepot_movie_info);
  vkdepot_movie movie;
  OK(vkdepot_create_movie(context, &desc, &movie));
  OK(vkdepot_get_movie_info(context, movie, &info));
  CHECK(info.chroma_offset[0] == 0.125f && info.chroma_offset[1] == 0);
}

TEST(a_reader_decodes_without_a_texture) {
  /* A TGA of two pixels. */
  static const uint8_t tga[] = {0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 32, 8, 1, 2, 3, 4, 5, 6, 7, 8};
  vkdepot_source source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_BYTES, .data = tga, .size = sizeof tga};
  vkdepot_reader_info info = VKDEPOT_INIT(vkdepot_reader_info);
  vkdepot_reader reader;
  uint32_t texel;
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .allocator_only = VK_TRUE});
  OK(vkdepot_open_reader(context, &source, &reader, &info));
  OK(vkdepot_read_texels(context, reader, 0, 0, 4, &texel, 4));
  CHECK(info.format == VK_FORMAT_B8G8R8A8_UNORM && info.width == 2 && info.levels == 1 && texel == 0x08070605);
  GIVES(INVALID, vkdepot_read_texels(context, reader, 1, 0, 0, &texel, 4));
  OK(vkdepot_close_reader(context, reader));
  GIVES(STALE, vkdepot_read_texels(context, reader, 0, 0, 0, &texel, 4));
  OK(vkdepot_open_reader(context, &source, &reader, &info));
  source.max_bytes = 1;
  GIVES(UNSUPPORTED, vkdepot_open_reader(context, &source, &reader, &info));
  SAYS("max_bytes");
}
