#include "rig.h"

static const uint32_t colors[] = {RED, GREEN, BLUE, WHITE, 0x11111111, 0x22222222};

/* Runs frames that look the texture up, until it has a slot. */
static uint32_t stream(vkdepot_texture texture) {
  uint32_t slot = VKDEPOT_SLOT_FALLBACK;
  for (int i = 0; slot == VKDEPOT_SLOT_FALLBACK; i++, nap()) {
    vkdepot_frame_info f = begin();
    CHECK(i < 5000 && status_of(texture).state != VKDEPOT_TEXTURE_REJECTED);
    OK(vkdepot_get_bindless_indices(context, f.frame, 1, &texture, &slot));
    submit(f);
  }
  return slot;
}

static vkdepot_texture loaded(const vkdepot_source* source) {
  vkdepot_texture texture = new_texture("loaded", source);
  stream(texture);
  return texture;
}

TEST(texture_life) {
  vkdepot_source source = bitmap(colors, 2, 2);
  vkdepot_texture texture = new_texture("hull", &source);
  CHECK(status_of(texture).state == VKDEPOT_TEXTURE_NOT_LOADED);
  OK(vkdepot_queue_texture(context, texture));
  CHECK(status_of(texture).state == VKDEPOT_TEXTURE_PENDING && stats().pending_textures == 1);
  uint32_t slot = stream(texture);
  vkdepot_texture_status s = status_of(texture);
  CHECK(s.state == VKDEPOT_TEXTURE_RESIDENT && s.slot == slot && slot > VKDEPOT_SLOT_SPECULAR && s.reason == VKDEPOT_OK);
  CHECK(s.width == 2 && s.format == VK_FORMAT_R8G8B8A8_UNORM && s.bytes >= 16 && texture_texel(texture, 0, 0, 0, 1) == BLUE);

  OK(vkdepot_pin_texture(context, texture));
  CHECK(status_of(texture).pinned);
  GIVES(IN_USE, vkdepot_delete_texture(context, texture));
  OK(vkdepot_unpin_texture(context, texture));
  OK(vkdepot_delete_texture(context, texture));
  CHECK(status_of(texture).state == VKDEPOT_TEXTURE_NOT_LOADED);
  OK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  CHECK(texture_texel(texture, 0, 0, 1, 0) == GREEN);
  OK(vkdepot_release_texture(context, texture));
  GIVES(STALE, vkdepot_queue_texture(context, texture));
}

TEST(texture_transcoding) {
  /* A KTX2 file with one UASTC block of solid red. */
  static const uint32_t ktx2[] = {
      0x58544bab, 0xbb303220, 0x0a1a0a0d, 0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0, 148, 0, 16, 0, 16, 0,
      44, 0, 40 << 16 | 2, 166, 0x303, 16, 0, 127 << 16, 0, 0, 0, 0xe0001ff7, 0x1f, 0, 0};
  vkdepot_source source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_BYTES, .data = ktx2, .size = sizeof ktx2};
  CHECK(status_of(loaded(&source)).format == VK_FORMAT_BC7_UNORM_BLOCK);
  source.transcode = VKDEPOT_TRANSCODE_RGBA8;
  vkdepot_texture plain = loaded(&source);
  CHECK(status_of(plain).format == VK_FORMAT_R8G8B8A8_UNORM && texture_texel(plain, 0, 0, 0, 0) == 0xff0000ff);
  source.transcode = 16;
  GIVES(INVALID, vkdepot_register_texture(context, "unknown", &source, &plain));
}

TEST(texture_files) {
  /* A TGA of one red pixel. */
  static const uint8_t tga[] = {0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 8, 0, 0, 255, 255};
  FILE* file = fopen("red.tga", "wb");
  CHECK(file && fwrite(tga, sizeof tga, 1, file) == 1 && fclose(file) == 0);
  vkdepot_source from_file = {.struct_size = sizeof from_file, .kind = VKDEPOT_SOURCE_FILE, .path = "red.tga",
                              .color_space = VKDEPOT_COLOR_SPACE_SRGB};
  vkdepot_source from_bytes = {.struct_size = sizeof from_bytes, .kind = VKDEPOT_SOURCE_BYTES, .data = tga, .size = sizeof tga};
  vkdepot_texture a = loaded(&from_file), b = loaded(&from_bytes);
  CHECK(status_of(a).format == VK_FORMAT_B8G8R8A8_SRGB && status_of(b).format == VK_FORMAT_B8G8R8A8_UNORM);
  CHECK(texture_texel(a, 0, 0, 0, 0) == 0xffff0000 && texture_texel(b, 0, 0, 0, 0) == 0xffff0000);

  from_file.path = "missing.tga";
  from_bytes.max_bytes = 1;
  a = new_texture("missing", &from_file), b = new_texture("too large", &from_bytes);
  GIVES(IO, vkdepot_preload_textures(context, 1, &a, VKDEPOT_FOREVER));
  SAYS("missing.tga");
  GIVES(UNSUPPORTED, vkdepot_preload_textures(context, 1, &b, VKDEPOT_FOREVER));
  vkdepot_texture_status s = status_of(b);
  CHECK(s.state == VKDEPOT_TEXTURE_REJECTED && s.reason == VKDEPOT_ERROR_UNSUPPORTED && strstr(s.message, "too large"));
}

TEST(texture_shapes) {
  vkdepot_source parts[6], source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_CUBE, .parts = parts, .part_count = 6};
  vkdepot_texture texture;
  for (int i = 0; i < 6; i++) parts[i] = bitmap(&colors[i], 1, 1);
  texture = loaded(&source);
  CHECK(status_of(texture).type == VKDEPOT_IMAGE_CUBE && texture_texel(texture, 0, 5, 0, 0) == colors[5]);
  source.part_count = 2;
  GIVES(INVALID, vkdepot_register_texture(context, "two faces", &source, &texture));
  source.kind = VKDEPOT_SOURCE_ARRAY;
  texture = loaded(&source);
  CHECK(status_of(texture).layers == 2 && texture_texel(texture, 0, 1, 0, 0) == GREEN);
  source.kind = VKDEPOT_SOURCE_MIPS, parts[0] = bitmap(colors, 2, 2);
  CHECK(texture_texel(loaded(&source), 1, 0, 0, 0) == GREEN);
  source.parts = &source, source.part_count = 1;
  GIVES(INVALID, vkdepot_register_texture(context, "cycle", &source, &texture));

  source = bitmap(colors, 2, 2), source.generate_mips = VK_TRUE, source.stride = 12, source.size = sizeof colors;
  texture = loaded(&source);
  CHECK(status_of(texture).levels == 2 && texture_texel(texture, 0, 0, 0, 1) == WHITE);
  source = (vkdepot_source){.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_RAW, .data = colors, .size = 20,
                            .format = VK_FORMAT_R32_SFLOAT, .width = 2, .height = 2, .levels = 2};
  CHECK(texture_texel(loaded(&source), 1, 0, 0, 0) == colors[4]);
}

/* An entry of a host's cache, whose pixels exist only while it is locked. */
typedef struct {
  vkdepot_result result;
  vkdepot_source_kind kind;
  uint32_t* pixels;
  int locks, unlocks;
  pthread_t thread;
} entry;

enum { SIDE = 64 };

static vkdepot_result lock_entry(void* user_data, vkdepot_source* contents) {
  entry* e = user_data;
  GIVES(ORDER, vkdepot_collect(context, NULL));
  GIVES(ORDER, vkdepot_destroy_context(context));
  CHECK(contents->struct_size == sizeof *contents && contents->data == NULL);
  if (e->result != VKDEPOT_OK) return e->result;
  e->thread = pthread_self();
  e->pixels = malloc(4 * SIDE * SIDE);
  for (uint32_t i = 0; i < SIDE * SIDE; i++) e->pixels[i] = i;
  *contents = bitmap(e->pixels, SIDE, SIDE);
  if (e->kind) contents->kind = e->kind;
  __atomic_add_fetch(&e->locks, 1, __ATOMIC_SEQ_CST);
  return VKDEPOT_OK;
}

static void unlock_entry(void* user_data) {
  entry* e = user_data;
  GIVES(ORDER, vkdepot_collect(context, NULL));
  free(e->pixels);
  BUMP(e->unlocks);
}

static vkdepot_texture cached(entry* e, VkBool32 slow) {
  vkdepot_source source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_LOCKED, .slow = slow,
                           .lock = lock_entry, .unlock = unlock_entry, .user_data = e};
  return new_texture("cached", &source);
}

TEST(locked_texture_streams_through_a_small_ring) {
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .staging_size = 4096});
  for (VkBool32 slow = 0; slow < 2; slow++) {
    entry e = {.result = VKDEPOT_OK};
    vkdepot_texture texture = cached(&e, slow);
    stream(texture);
    while (LOAD(e.unlocks) == 0) nap();
    CHECK(e.locks == 1 && e.unlocks == 1 && (pthread_equal(e.thread, pthread_self()) == 0) == slow);
    CHECK(texture_texel(texture, 0, 0, 5, SIDE - 1) == (SIDE - 1) * SIDE + 5);
    OK(vkdepot_release_texture(context, texture));
  }
}

TEST(lock_failures) {
  entry e = {.result = VKDEPOT_ERROR_IO};
  vkdepot_texture texture = cached(&e, VK_FALSE);
  GIVES(IO, vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  CHECK(status_of(texture).state == VKDEPOT_TEXTURE_NOT_LOADED && e.unlocks == 0);
  e.result = VKDEPOT_ERROR_INVALID;
  GIVES(INVALID, vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  CHECK(status_of(texture).state == VKDEPOT_TEXTURE_REJECTED && e.unlocks == 0);
  e = (entry){.kind = VKDEPOT_SOURCE_LOCKED};
  OK(vkdepot_delete_texture(context, texture));
  GIVES(INVALID, vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  CHECK(e.locks == 1 && e.unlocks == 1);
}

/* The library has not yet taken the load back from its worker at the release. */
TEST(release_ends_all_use_of_a_slow_source) {
  entry e = {.result = VKDEPOT_OK};
  vkdepot_texture texture = cached(&e, VK_TRUE);
  OK(vkdepot_queue_texture(context, texture));
  run_frames(1);
  while (__atomic_load_n(&e.locks, __ATOMIC_SEQ_CST) == 0) nap();
  OK(vkdepot_release_texture(context, texture));
  CHECK(e.unlocks == 1);
  run_frames(3);
  restart(NULL);
  CHECK(e.locks == 1 && e.unlocks == 1);
}

TEST(batched_lookups) {
  vkdepot_source source = bitmap(colors, 1, 1);
  vkdepot_texture textures[] = {loaded(&source), new_texture("late", &source), {0}, loaded(&source)};
  vkdepot_image image;
  vkdepot_image_info info = VKDEPOT_INIT(vkdepot_image_info);
  VkDescriptorSetLayout layout = VK_NULL_HANDLE;
  VkDescriptorImageInfo found[4];
  VkBool32 fallbacks[4];
  uint32_t slots[] = {9, 9, 9, 9};
  vkdepot_frame_info f = begin();
  OK(vkdepot_get_bindless_layout(context, &layout));
  CHECK(layout && f.bindless_set);
  GIVES(STALE, vkdepot_get_bindless_indices(context, f.frame, 4, textures, slots));
  SAYS("textures[2]");
  CHECK(slots[0] == status_of(textures[0]).slot && slots[3] == status_of(textures[3]).slot && slots[0] != slots[3]);
  CHECK(slots[1] == VKDEPOT_SLOT_FALLBACK && slots[2] == VKDEPOT_SLOT_FALLBACK);
  OK(vkdepot_get_bindless_indices(context, f.frame, 0, NULL, NULL));

  GIVES(STALE, vkdepot_get_descriptors(context, f.frame, 4, textures, VKDEPOT_IMAGE_2D, NULL, found, fallbacks));
  OK(vkdepot_get_texture_image(context, textures[3], &image));
  OK(vkdepot_get_image_info(context, image, &info));
  CHECK(found[3].imageView == info.view && found[3].imageLayout == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
  CHECK(!fallbacks[0] && fallbacks[1] && found[1].imageView && !found[2].imageView);
  vkdepot_sampler_desc clamp = {.struct_size = sizeof clamp, .wrap_u = VKDEPOT_WRAP_CLAMP};
  OK(vkdepot_get_descriptors(context, f.frame, 1, textures, VKDEPOT_IMAGE_2D, &clamp, found, NULL));
  CHECK(found[0].sampler && found[0].sampler != found[3].sampler);

  device.features &= ~VKDEPOT_FEATURE_DESCRIPTOR_INDEXING;
  restart(NULL);
  OK(vkdepot_get_bindless_layout(context, &layout));
  CHECK(!layout && !begin().bindless_set);
}

static vkdepot_result update_now(void* texture, vkdepot_context c, vkdepot_transfer t) {
  vkdepot_source white = bitmap(&colors[3], 1, 1);
  OK(vkdepot_update_texture(c, *(vkdepot_texture*)texture, 1, 0, &white));
  return vkdepot_transfer_apply_updates(c, t);
}

TEST(texture_updates) {
  vkdepot_texture texture = new_texture("glyphs", NULL);
  vkdepot_source all = bitmap(colors, 2, 2);
  OK(vkdepot_update_texture(context, texture, 0, 0, &all));
  run_frames(1);
  CHECK(texture_texel(texture, 0, 0, 1, 0) == GREEN);
  vkdepot_frame_info f = begin();
  OK(vkdepot_record_transfers(context, f.frame, update_now, &texture));
  submit(f);
  CHECK(texture_texel(texture, 0, 0, 1, 0) == WHITE && texture_texel(texture, 0, 0, 1, 1) == WHITE);
  all.kind = VKDEPOT_SOURCE_RAW;
  GIVES(INVALID, vkdepot_update_texture(context, texture, 0, 0, &all));
}

static int lines;

static void on_log(void* user_data, vkdepot_log_level level, const char* message) {
  CHECK(user_data == (void*)1 && level == VKDEPOT_LOG_WARN && strstr(message, "rejected texture=\"empty\""));
  GIVES(ORDER, vkdepot_collect(context, NULL));
  lines++;
}

TEST(log_callback) {
  vkdepot_source source = bitmap(colors, 0, 0);
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .log = on_log, .log_level = VKDEPOT_LOG_WARN,
                            .user_data = (void*)1});
  OK(vkdepot_queue_texture(context, new_texture("empty", &source)));
  run_frames(2);
  CHECK(lines == 1);
}
