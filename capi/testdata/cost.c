#include "rig.h"

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
  return t.tv_sec * 1e9 + t.tv_nsec;
}

/* Prints what the draw path costs, and holds batches to their purpose. */
TEST(batches_are_cheaper_than_calls) {
  enum { BATCH = 1000, ROUNDS = 50, TOTAL = BATCH * ROUNDS };
  static vkdepot_texture textures[BATCH];
  static uint32_t slots[BATCH];
  const uint32_t pixel = RED;
  vkdepot_source source = bitmap(&pixel, 1, 1);
  vkdepot_chunk chunk;
  vkdepot_slice slice = {0};
  for (int i = 0; i < BATCH; i++) textures[i] = new_texture("small", &source);
  OK(vkdepot_preload_textures(context, BATCH, textures, VKDEPOT_FOREVER));
  vkdepot_frame frame = begin().frame;
  OK(vkdepot_take_chunk(context, frame, VKDEPOT_RING_STAGING, VK_WHOLE_SIZE, &chunk));

  double start = now();
  for (int i = 0; i < TOTAL; i++) OK(vkdepot_get_bindless_indices(context, frame, 1, &textures[i % BATCH], slots));
  double single = (now() - start) / TOTAL;
  start = now();
  for (int i = 0; i < ROUNDS; i++) OK(vkdepot_get_bindless_indices(context, frame, BATCH, textures, slots));
  double batched = (now() - start) / TOTAL;
  start = now();
  for (int i = 0; i < TOTAL; i++) OK(vkdepot_chunk_alloc(&chunk, 64, 0, &slice));
  double inlined = (now() - start) / TOTAL;

  printf("one lookup a call: %.0f ns; in a batch: %.1f ns; a ring slice: %.1f ns\n", single, batched, inlined);
  CHECK(slots[BATCH - 1] != VKDEPOT_SLOT_FALLBACK && batched < single && inlined < single);
}
