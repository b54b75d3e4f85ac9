#include "rig.h"

enum { SIDE = 256, FULL_BYTES = 4 * SIDE * SIDE };

static uint32_t pixels[SIDE * SIDE];

static vkdepot_source plain(uint32_t color) {
  vkdepot_source source = bitmap(pixels, SIDE, SIDE);
  for (size_t i = 0; i < COUNT(pixels); i++) pixels[i] = color;
  source.generate_mips = VK_TRUE;
  return source;
}

static void start_streaming(VkBool32 feedback, uint32_t max_size) {
  device.features |= VKDEPOT_FEATURE_FRAGMENT_STORES;
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .texture_streaming = VK_TRUE,
                            .texture_feedback = feedback, .max_texture_size = max_size});
}

static vkdepot_texture_stats texture_stats(void) {
  vkdepot_texture_stats s = VKDEPOT_INIT(vkdepot_texture_stats);
  OK(vkdepot_get_texture_stats(context, &s));
  return s;
}

static uint32_t draw(vkdepot_texture texture, uint32_t size) {
  uint32_t slot;
  vkdepot_frame_info f = begin();
  OK(vkdepot_get_bindless_indices_at(context, f.frame, 1, &texture, &size, &slot));
  submit(f);
  return slot;
}

/* Draws until the texture has settled at a width, and returns its slot. */
static uint32_t settle(vkdepot_texture texture, uint32_t size, uint32_t width) {
  for (int i = 0; status_of(texture).width != width || texture_stats().pending || texture_stats().changing; i++, nap()) {
    CHECK(i < 5000);
    draw(texture, size);
  }
  return draw(texture, size);
}

TEST(streaming_follows_sizes_caps_and_budgets) {
  vkdepot_source source = plain(GREEN);
  start_streaming(VK_FALSE, 128);
  vkdepot_texture wall = new_texture("wall", &source);
  uint32_t slot = settle(wall, VKDEPOT_ALL, 128);
  vkdepot_texture_status s = status_of(wall);
  CHECK(s.level == 1 && s.full_width == SIDE && s.full_height == SIDE && s.cause == VKDEPOT_CAUSE_CAPPED && *s.cause_message);

  OK(vkdepot_set_max_texture_size(context, 0));
  CHECK(settle(wall, VKDEPOT_ALL, SIDE) == slot && texture_texel(wall, 0, 0, SIDE - 1, SIDE - 1) == GREEN);
  CHECK(status_of(wall).cause == VKDEPOT_CAUSE_NONE && !*status_of(wall).cause_message);

  OK(vkdepot_set_texture_budget(context, FULL_BYTES));
  CHECK(settle(wall, VKDEPOT_ALL, 128) == slot && status_of(wall).cause == VKDEPOT_CAUSE_OVER_BUDGET);
  vkdepot_texture_stats t = texture_stats();
  CHECK(t.budget == FULL_BYTES && t.wanted_bytes > FULL_BYTES && t.reduced == 1 && t.over_budget == 1 && t.resident == 1);

  OK(vkdepot_set_texture_budget(context, 0));
  CHECK(settle(wall, 64, 64) == slot && status_of(wall).cause == VKDEPOT_CAUSE_NOT_NEEDED);
  CHECK(texture_texel(wall, 0, 0, 63, 63) == GREEN);

  vkdepot_texture_options whole = {.struct_size = sizeof whole, .no_streaming = VK_TRUE};
  OK(vkdepot_set_texture_options(context, wall, &whole));
  settle(wall, 64, SIDE);
  whole.priority = -9;
  GIVES(INVALID, vkdepot_set_texture_options(context, wall, &whole));
}

TEST(feedback_decides_for_a_pinned_texture) {
  vkdepot_source source = plain(RED);
  const char* glsl;
  for (VkBool32 feedback = 0; feedback < 2; feedback++) {
    start_streaming(feedback, 0);
    vkdepot_texture wall = new_texture("wall", &source);
    OK(vkdepot_pin_texture(context, wall));
    run_frames(40);
    CHECK(status_of(wall).width == (feedback ? 64 : SIDE) && texture_texel(wall, 0, 0, 1, 1) == RED);
  }
  OK(vkdepot_get_glsl(context, &glsl));
  CHECK(strstr(glsl, "vkdepot_sample_2d") && !strstr(glsl, "#define VKDEPOT_NO_FEEDBACK"));
  device.features &= ~VKDEPOT_FEATURE_FRAGMENT_STORES;
  restart(NULL);
  OK(vkdepot_get_glsl(context, &glsl));
  CHECK(strstr(glsl, "#define VKDEPOT_NO_FEEDBACK"));
}

TEST(chosen_fallbacks) {
  vkdepot_texture textures[] = {new_texture("bumps", NULL), {0}};
  vkdepot_texture_options options = {.struct_size = sizeof options, .fallback = VKDEPOT_SLOT_NORMAL};
  VkDescriptorImageInfo normal, black, found[2];
  VkBool32 fallbacks[2];
  OK(vkdepot_set_texture_options(context, textures[0], &options));
  CHECK(draw(textures[0], 16) == VKDEPOT_SLOT_NORMAL);
  OK(vkdepot_get_built_in_descriptor(context, VKDEPOT_SLOT_NORMAL, VKDEPOT_IMAGE_2D, NULL, &normal));
  OK(vkdepot_get_built_in_descriptor(context, VKDEPOT_SLOT_FALLBACK, VKDEPOT_IMAGE_2D, NULL, &black));
  GIVES(INVALID, vkdepot_get_built_in_descriptor(context, 4, VKDEPOT_IMAGE_2D, NULL, &black));
  GIVES(STALE, vkdepot_get_descriptors_at(context, begin().frame, 2, textures, (uint32_t[]){16, 16}, VKDEPOT_IMAGE_2D,
                                          NULL, found, fallbacks));
  CHECK(normal.imageView != black.imageView && found[0].imageView == normal.imageView && found[1].imageView == black.imageView);
  CHECK(found[1].sampler && fallbacks[0] && fallbacks[1]);
}

static void count(void* calls) { BUMP(*(int*)calls); }

TEST(reloading_keeps_the_slot) {
  static const uint32_t white = WHITE;
  int done = 0;
  vkdepot_source source = plain(RED), other = bitmap(&white, 1, 1);
  source.done = count, source.user_data = &done;
  vkdepot_texture wall = new_texture("wall", &source);
  uint32_t slot = settle(wall, SIDE, SIDE);
  plain(BLUE);
  OK(vkdepot_reload_texture(context, wall));
  CHECK(texture_texel(wall, 0, 0, 0, 0) == RED);
  run_frames(1);
  CHECK(settle(wall, SIDE, SIDE) == slot && texture_texel(wall, 0, 0, 0, 0) == BLUE && done == 0);

  other.size = 1;
  OK(vkdepot_set_texture_source(context, wall, &other));
  CHECK(done == 1);
  while (status_of(wall).reason == VKDEPOT_OK) CHECK(draw(wall, SIDE) == slot);
  CHECK(texture_texel(wall, 0, 0, 0, 0) == BLUE);
  other.size = 4, other.done = count, other.user_data = &done;
  OK(vkdepot_set_texture_source(context, wall, &other));
  CHECK(settle(wall, SIDE, 1) == slot && texture_texel(wall, 0, 0, 0, 0) == WHITE);
  restart(NULL);
  CHECK(done == 2);
}

/* A TGA of one colour, with a trailer that changes its size. */
static void write_tga(uint32_t bgra, int trailer) {
  static const uint8_t header[] = {0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, SIDE >> 8, 0, SIDE >> 8, 32, 8};
  FILE* file = fopen("wall.tga", "wb");
  CHECK(file && fwrite(header, sizeof header, 1, file) == 1);
  for (int i = 0; i < SIDE * SIDE + trailer; i++) CHECK(fwrite(&bgra, 4, 1, file) == 1);
  CHECK(fclose(file) == 0);
}

TEST(levels_of_a_changed_file_never_mix) {
  vkdepot_source source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_FILE, .path = "wall.tga", .generate_mips = VK_TRUE};
  start_streaming(VK_FALSE, 0);
  write_tga(WHITE, 0);
  vkdepot_texture wall = new_texture("wall", &source);
  settle(wall, 64, 64);
  write_tga(GREEN, 1);
  settle(wall, SIDE, SIDE);
  CHECK(texture_texel(wall, 0, 0, 0, 0) == GREEN && texture_texel(wall, 4, 0, 0, 0) == GREEN);
}

TEST(a_file_says_how_its_texels_are_meant) {
  /* A KTX2 file of one RGBA8 texel, premultiplied, with KTXorientation "ru". */
  static const uint32_t ktx2[] = {
      0x58544bab, 0xbb303220, 0x0a1a0a0d, 37, 1, 1, 1, 0, 0, 1, 1, 0, 104, 92, 196, 24, 0, 0, 0, 0, 220, 0, 4, 0, 4, 0,
      92, 0, 88 << 16 | 2, 0x01010101, 0, 4, 0,
      7 << 16, 0, 0, 255, 1 << 24 | 7 << 16 | 8, 0, 0, 255, 2 << 24 | 7 << 16 | 16, 0, 0, 255, 15 << 24 | 7 << 16 | 24, 0, 0, 255,
      18, 0x6f58544b, 0x6e656972, 0x69746174, 0x72006e6f, 0x75, BLUE};
  vkdepot_source source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_BYTES, .data = ktx2, .size = sizeof ktx2};
  vkdepot_texture texture = new_texture("flipped", &source);
  OK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  CHECK(status_of(texture).premultiplied && status_of(texture).bottom_up && texture_texel(texture, 0, 0, 0, 0) == BLUE);
}
