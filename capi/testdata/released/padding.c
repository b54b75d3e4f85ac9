/* A program that is compiled against the first released header, which lies beside it. */
#include "../rig.h"

/* Leaves all ones after a struct's last field, as an uninitialized stack can. */
#define DIRTY(s, last)                                                       \
  do {                                                                       \
    unsigned char *from = (unsigned char*)(&(s).last + 1), *to = (unsigned char*)(&(s) + 1); \
    CHECK(from < to);                                                        \
    memset(from, 0xff, (size_t)(to - from));                                 \
  } while (0)

static const uint32_t colors[] = {RED, GREEN};

static vkdepot_result lock_dirty(void* unused, vkdepot_source* contents) {
  (void)unused;
  *contents = bitmap(&colors[1], 1, 1);
  DIRTY(*contents, part_count);
  return VKDEPOT_OK;
}

TEST(padding_holds_anything) {
  vkdepot_placement placement = VKDEPOT_INIT(vkdepot_placement);
  vkdepot_buffer_desc desc = buffer_desc("buffer", 64, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_source parts[] = {bitmap(colors, 1, 1), {.struct_size = sizeof parts[0], .kind = VKDEPOT_SOURCE_LOCKED, .lock = lock_dirty}};
  vkdepot_source layers = {.struct_size = sizeof layers, .kind = VKDEPOT_SOURCE_ARRAY, .parts = parts, .part_count = 2};
  vkdepot_target_desc target_desc = {.struct_size = sizeof target_desc, .name = "target", .width = 4, .height = 4};
  vkdepot_movie_desc movie_desc = {.struct_size = sizeof movie_desc, .name = "movie", .width = 4, .height = 4};
  vkdepot_sync sync = {.struct_size = sizeof sync, .semaphore = new_timeline(), .value = 1, .signal = VK_TRUE};
  vkdepot_buffer buffer;
  vkdepot_texture target, glyphs = new_texture("glyphs", NULL);
  vkdepot_movie movie;
  CHECK(VKDEPOT_VERSION_MINOR == 1);
  desc.placement = &placement;
  DIRTY(placement, no_new_block);
  DIRTY(desc, movable);
  DIRTY(parts[0], part_count);
  DIRTY(parts[1], part_count);
  DIRTY(layers, part_count);
  DIRTY(target_desc, cube);
  DIRTY(movie_desc, planes);
  DIRTY(sync, signal);

  OK(vkdepot_create_buffer(context, &desc, &buffer));
  OK(vkdepot_write_buffer(context, buffer, 0, colors, 4));
  OK(vkdepot_create_target(context, &target_desc, &target));
  OK(vkdepot_create_movie(context, &movie_desc, &movie));
  OK(vkdepot_update_texture(context, glyphs, 0, 0, &parts[0]));
  vkdepot_texture texture = new_texture("layers", &layers);
  OK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  OK(vkdepot_submit_frame(context, begin().frame, 1, &sync, NULL));
  CHECK(word_of(buffer, 0) == RED && texture_texel(texture, 0, 1, 0, 0) == GREEN && texture_texel(glyphs, 0, 0, 0, 0) == RED);
  OK(vkdepot_release_buffer(context, buffer));
  vkDestroySemaphore(device.device, sync.semaphore, NULL);
}

TEST(outputs_end_where_they_did) {
  struct {
    vkdepot_texture_status status;
    uint32_t next;
  } guarded = {VKDEPOT_INIT(vkdepot_texture_status), WHITE};
  OK(vkdepot_get_texture_status(context, new_texture("empty", NULL), &guarded.status));
  CHECK(guarded.status.struct_size == sizeof guarded.status && guarded.next == WHITE);
}
