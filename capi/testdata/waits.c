/* No call waits behind another thread's wait. Each of these blocks one thread until the
 * test lets it go, so a call that waited for it would never return. */
#include "rig.h"

static int entered, opened, calls_done;
static uint64_t held_serial;
static vkdepot_readback readback;
static vkdepot_buffer buffer;
static vkdepot_texture texture;

static void await(int* flag) {
  while (!LOAD(*flag)) nap();
}

static void let_it_start_waiting(void) {
  await(&entered);
  for (int i = 0; i < 20; i++) nap();
}

static vkdepot_result start_read(void* unused, vkdepot_context c, vkdepot_transfer t) {
  (void)unused;
  return vkdepot_transfer_read_buffer(c, t, buffer, 0, 4, VKDEPOT_USE_GENERAL, &readback);
}

static vkdepot_result note_entry(void* unused, vkdepot_context c, vkdepot_transfer t) {
  (void)unused, (void)c, (void)t;
  BUMP(entered);
  return VKDEPOT_OK;
}

enum { WAIT, READBACK, DRAIN, IMMEDIATE, PRELOAD, BEGIN, KINDS };

static void* wait_for_the_gpu(void* kind) {
  uint32_t word = 0;
  if ((uintptr_t)kind != IMMEDIATE) BUMP(entered);
  switch ((uintptr_t)kind) {
    case WAIT: OK(vkdepot_wait(context, held_serial, VKDEPOT_FOREVER)); break;
    case DRAIN: OK(vkdepot_drain(context, VKDEPOT_FOREVER)); break;
    case IMMEDIATE: OK(vkdepot_immediate(context, VKDEPOT_FOREVER, note_entry, NULL)); break;
    case PRELOAD: OK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER)); break;
    case BEGIN: submit(begin()); break;
    case READBACK:
      OK(vkdepot_wait_readback(context, readback, VKDEPOT_FOREVER, &word, &(size_t){4}));
      CHECK(word == RED);
  }
  return NULL;
}

TEST(a_wait_for_the_gpu_gives_up_the_turn) {
  static const uint32_t red = RED;
  vkdepot_source source = bitmap(&red, 1, 1);
  vkdepot_frame_info poll = VKDEPOT_INIT(vkdepot_frame_info);
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .frames_in_flight = 1});
  buffer = new_buffer("read", 4, VKDEPOT_MEMORY_CPU_TO_GPU);
  OK(vkdepot_write_buffer(context, buffer, 0, &red, 4));
  for (uintptr_t kind = 0; kind < KINDS; kind++) {
    vkdepot_frame_info f = begin();
    texture = new_texture("preloaded", &source);
    OK(vkdepot_record_transfers(context, f.frame, start_read, NULL));
    held_serial = submit_held(f), entered = 0;
    pthread_t waiter = start(wait_for_the_gpu, kind);
    let_it_start_waiting();
    GIVES(TIMEOUT, vkdepot_begin_frame(context, 0, &poll));
    GIVES(TIMEOUT, vkdepot_wait_readback(context, readback, 0, NULL, &(size_t){0}));
    OK(vkdepot_collect(context, NULL));
    CHECK(stats().completed < held_serial);
    resume_gpu();
    join(waiter);
    CHECK(kind != PRELOAD || texture_texel(texture, 0, 0, 0, 0) == RED);
  }
  OK(vkdepot_release_buffer(context, buffer));
}

static vkdepot_result lock_slowly(void* result, vkdepot_source* contents) {
  static const uint32_t pixels[] = {GREEN, GREEN};
  BUMP(entered);
  await(&opened);
  *contents = bitmap(pixels, 2, 1);
  return result ? *(vkdepot_result*)result : VKDEPOT_OK;
}

static void count_call(void* unused) {
  (void)unused;
  BUMP(calls_done);
}

static vkdepot_source slow_source(void) {
  return (vkdepot_source){.struct_size = sizeof(vkdepot_source), .kind = VKDEPOT_SOURCE_LOCKED, .slow = VK_TRUE, .lock = lock_slowly};
}

static void start_loading(const vkdepot_source* source) {
  texture = new_texture("slow", source);
  OK(vkdepot_queue_texture(context, texture));
  while (!LOAD(entered)) run_frames(1);
}

static void draw_until_resident(void) {
  while (status_of(texture).state != VKDEPOT_TEXTURE_RESIDENT) run_frames(1), nap();
}

/* The second load is in the callback by the time that a frame closes the first. */
TEST(frames_pass_a_slow_source_that_is_loaded_twice) {
  vkdepot_source source = slow_source();
  start_loading(&source);
  for (int i = 0; i < 3; i++) {
    OK(vkdepot_delete_texture(context, texture));
    OK(vkdepot_queue_texture(context, texture));
    OK(vkdepot_reload_texture(context, texture));
    run_frames(3);
  }
  BUMP(opened);
  draw_until_resident();
  CHECK(texture_texel(texture, 0, 0, 1, 0) == GREEN);
}

static void unlock_slowly(void* unused) {
  (void)unused;
  await(&calls_done);
}

TEST(frames_pass_a_slow_unlock) {
  vkdepot_source source = slow_source();
  source.unlock = unlock_slowly, opened = 1;
  start_loading(&source);
  draw_until_resident();
  run_frames(3);
  CHECK(texture_texel(texture, 0, 0, 1, 0) == GREEN);
  BUMP(calls_done);
}

static void* release_it(void* unused) {
  OK(vkdepot_release_texture(context, texture));
  CHECK(LOAD(calls_done) == 1);
  return unused;
}

TEST(frames_pass_a_release_that_waits_for_its_source) {
  vkdepot_source source = slow_source();
  source.unlock = count_call;
  start_loading(&source);
  pthread_t releaser = start(release_it, 0);
  while (stats().textures > 0) nap();
  run_frames(3);
  BUMP(opened);
  join(releaser);
}

TEST(a_release_with_done_does_not_wait) {
  vkdepot_source source = slow_source();
  source.done = count_call;
  start_loading(&source);
  OK(vkdepot_release_texture(context, texture));
  run_frames(3);
  CHECK(LOAD(calls_done) == 0);
  BUMP(opened);
  await(&calls_done);
}

static void* update_it(void* unused) {
  static const uint32_t blue = BLUE;
  vkdepot_source pixel = bitmap(&blue, 1, 1);
  OK(vkdepot_update_texture(context, texture, 1, 0, &pixel));
  return unused;
}

TEST(frames_pass_an_update_that_opens_a_slow_source) {
  vkdepot_source source = slow_source();
  texture = new_texture("slow", &source);
  pthread_t updater = start(update_it, 0);
  await(&entered);
  run_frames(3);
  BUMP(opened);
  join(updater);
  draw_until_resident();
  CHECK(texture_texel(texture, 0, 0, 0, 0) == GREEN && texture_texel(texture, 0, 0, 1, 0) == BLUE);
}

static void* preload_it(void* want) {
  CHECK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER) == *(vkdepot_result*)want);
  BUMP(calls_done);
  return NULL;
}

TEST(frames_pass_a_preload_and_finish_it) {
  vkdepot_result results[] = {VKDEPOT_OK, VKDEPOT_ERROR_IO, VKDEPOT_ERROR_INVALID};
  for (size_t i = 0; i < COUNT(results); i++) {
    vkdepot_source source = slow_source();
    source.user_data = &results[i], entered = opened = calls_done = 0;
    texture = new_texture("slow", &source);
    pthread_t loader = start(preload_it, (uintptr_t)&results[i]);
    await(&entered);
    vkdepot_frame_info f = begin();
    for (int n = 0; !LOAD(calls_done); n++, nap()) {
      submit(f), f = begin();
      if (n == 5) BUMP(opened);
    }
    submit(f);
    join(loader);
    CHECK(results[i] != VKDEPOT_OK || texture_texel(texture, 0, 0, 0, 0) == GREEN);
    OK(vkdepot_release_texture(context, texture));
  }
}

enum { UPLOAD, COPY, MANAGED, RESIZE, PIXELS, FILLERS, SIDE = 32 };
static vkdepot_managed_buffer managed;
static uint32_t words[SIDE * SIDE];

/* Each of these is too much for a backlog of one byte that holds anything. */
static vkdepot_result add_to_backlog(uintptr_t kind, uint32_t word) {
  vkdepot_source pixels = bitmap(words, SIDE, SIDE);
  for (size_t i = 0; i < COUNT(words); i++) words[i] = word;
  switch (kind) {
    case UPLOAD: return vkdepot_queue_upload(context, buffer, 0, words, 4, VKDEPOT_USE_GENERAL);
    case COPY: return vkdepot_queue_copy(context, buffer, 4, buffer, 0, 4, VKDEPOT_USE_GENERAL);
    case MANAGED: return vkdepot_update_managed_buffer(context, managed, words, 64);
    case RESIZE: return vkdepot_resize_managed_buffer(context, managed, word == RED ? 128 : 256);
    default: return vkdepot_update_texture(context, texture, 0, 0, &pixels);
  }
}

static void* overflow(void* kind) {
  OK(add_to_backlog((uintptr_t)kind, GREEN));
  BUMP(calls_done);
  return NULL;
}

static void start_with_no_backlog(uint64_t wait_limit) {
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .backlog = 1, .wait_limit = wait_limit});
  buffer = new_buffer("filled", 64, VKDEPOT_MEMORY_GPU_ONLY);
  texture = new_texture("updated", NULL);
  OK(vkdepot_create_managed_buffer(context, "static", VKDEPOT_BUFFER_VERTEX, VKDEPOT_HINT_STATIC, &managed));
}

static uint32_t managed_word(uint32_t index) {
  VkDescriptorBufferInfo at;
  vkdepot_buffer out = new_buffer("out", 4, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_frame_info f = begin();
  OK(vkdepot_resolve_managed_buffers(context, f.frame, 1, &managed, &at));
  copy_word(f.command_buffer, at.buffer, at.offset + 4 * index, out, 0);
  OK(vkdepot_wait(context, submit(f), VKDEPOT_FOREVER));
  uint32_t word = mapped_word(out, 0);
  OK(vkdepot_release_buffer(context, out));
  return word;
}

/* The flush cannot end before resume_gpu, and its submission shows that it has begun. */
TEST(a_flush_of_the_backlog_gives_up_the_turn) {
  start_with_no_backlog(0);
  for (uintptr_t kind = 0; kind < FILLERS; kind++) {
    OK(vkdepot_drain(context, VKDEPOT_FOREVER));
    held_serial = submit_held(begin()), calls_done = 0;
    OK(add_to_backlog(kind, RED));
    pthread_t waiter = start(overflow, kind);
    while (stats().submitted == held_serial) nap();
    submit(begin());
    OK(vkdepot_collect(context, NULL));
    CHECK(!LOAD(calls_done));
    resume_gpu();
    join(waiter);
  }
  CHECK(managed_word(15) == GREEN && word_of(buffer, 0) == GREEN && word_of(buffer, 4) == GREEN);
  CHECK(texture_texel(texture, 0, 0, SIDE - 1, 0) == GREEN);
  OK(vkdepot_release_buffer(context, buffer));
}

TEST(a_flush_that_times_out_leaves_the_call_undone) {
  start_with_no_backlog(500000000);
  submit_held(begin());
  OK(add_to_backlog(UPLOAD, RED));
  GIVES(TIMEOUT, add_to_backlog(UPLOAD, GREEN));
  SAYS("\"filled\"");
  resume_gpu();
  CHECK(word_of(buffer, 0) == RED);
  OK(vkdepot_release_buffer(context, buffer));
}

/* A buffer that an unsubmitted frame has drawn from is patched by an upload and two copies. */
TEST(a_call_that_never_fits_the_backlog_is_taken_after_a_flush) {
  const uint32_t blue = BLUE;
  VkDescriptorBufferInfo at;
  start_with_no_backlog(0);
  OK(add_to_backlog(MANAGED, RED));
  vkdepot_frame_info f = begin();
  OK(vkdepot_resolve_managed_buffers(context, f.frame, 1, &managed, &at));
  OK(vkdepot_abandon_frame(context, f.frame));
  OK(vkdepot_update_managed_buffer_at(context, managed, 4, &blue, 4));
  CHECK(managed_word(0) == RED && managed_word(1) == BLUE && managed_word(2) == RED);
  OK(vkdepot_release_buffer(context, buffer));
}

static vkdepot_result lock_slowly_again(void* unused, vkdepot_source* contents) {
  static const uint32_t pixels[] = {GREEN, GREEN};
  (void)unused;
  if (BUMP(entered) > 1) await(&opened);
  *contents = bitmap(pixels, 2, 1);
  return VKDEPOT_OK;
}

static void* update_each_texel(void* unused) {
  const uint32_t colors[] = {RED, BLUE};
  vkdepot_source first = bitmap(&colors[0], 1, 1), second = bitmap(&colors[1], 1, 1);
  OK(vkdepot_update_texture(context, texture, 0, 0, &first));
  OK(vkdepot_update_texture(context, texture, 1, 0, &second));
  BUMP(calls_done);
  return unused;
}

/* The first update describes the source, and the second has to load it. */
TEST(frames_pass_an_update_that_must_load_its_texture) {
  vkdepot_source source = slow_source();
  source.lock = lock_slowly_again;
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .backlog = 1});
  texture = new_texture("slow", &source);
  pthread_t updater = start(update_each_texel, 0);
  while (LOAD(entered) < 2) nap();
  run_frames(3);
  BUMP(opened);
  while (!LOAD(calls_done)) run_frames(1), nap();
  join(updater);
  run_frames(1);
  CHECK(texture_texel(texture, 0, 0, 0, 0) == RED && texture_texel(texture, 0, 0, 1, 0) == BLUE);
}

TEST(destroying_times_out_and_can_be_repeated) {
  vkdepot_source source = slow_source();
  vkdepot_stats s = VKDEPOT_INIT(vkdepot_stats);
  vkdepot_config impatient = {.struct_size = sizeof impatient, .wait_limit = 300000000};
  for (int gpu = 0; gpu < 2; gpu++) {
    restart(&impatient);
    if (gpu) submit_held(begin());
    else start_loading(&source);
    GIVES(TIMEOUT, vkdepot_destroy_context(context));
    GIVES(CLOSED, vkdepot_get_stats(context, &s));
    if (gpu) resume_gpu();
    else BUMP(opened);
    vkdepot_result result;
    while ((result = vkdepot_destroy_context(context)) == VKDEPOT_ERROR_TIMEOUT) nap();
    OK(result);
    GIVES(CLOSED, vkdepot_destroy_context(context));
    context.id = 0;
  }
}

static vkdepot_frame_info shared;
static vkdepot_managed_buffer steady, changing;
static struct {
  vkdepot_slice slice;
  VkDescriptorBufferInfo binding;
  uint32_t slot;
} recorded[3];

static void* record(void* number) {
  uintptr_t n = (uintptr_t)number;
  vkdepot_frame_info poll = VKDEPOT_INIT(vkdepot_frame_info);
  vkdepot_chunk chunk;
  VkDescriptorImageInfo descriptor;
  for (int i = 0; i < 200; i++) {
    OK(vkdepot_take_chunk(context, shared.frame, VKDEPOT_RING_VERTEX, 256, &chunk));
    OK(vkdepot_chunk_alloc(&chunk, 4, 0, &recorded[n].slice));
    OK(vkdepot_resolve_managed_buffers(context, shared.frame, 1, &steady, &recorded[n].binding));
    OK(vkdepot_get_bindless_indices(context, shared.frame, 1, &texture, &recorded[n].slot));
    OK(vkdepot_get_descriptors(context, shared.frame, 1, &texture, VKDEPOT_IMAGE_2D, NULL, &descriptor, NULL));
  }
  GIVES(TIMEOUT, vkdepot_begin_frame(context, 0, &poll));
  BUMP(calls_done);
  return NULL;
}

static vkdepot_result keep_the_turn(void* threads, vkdepot_context c, vkdepot_transfer t) {
  (void)t;
  for (uintptr_t n = 0; n < COUNT(recorded); n++) ((pthread_t*)threads)[n] = start(record, n);
  for (uint32_t i = 0; LOAD(calls_done) < (int)COUNT(recorded); i++, nap()) {
    OK(vkdepot_update_managed_buffer(c, changing, &i, 4));
    stats();
  }
  return VKDEPOT_OK;
}

TEST(threads_record_while_another_has_the_turn) {
  static const uint32_t red = RED;
  vkdepot_source source = bitmap(&red, 1, 1);
  pthread_t threads[COUNT(recorded)];
  VkDeviceSize size;
  buffer = new_buffer("out", 4, VKDEPOT_MEMORY_GPU_TO_CPU);
  texture = new_texture("shared", &source);
  OK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  OK(vkdepot_create_managed_buffer(context, "steady", VKDEPOT_BUFFER_VERTEX, VKDEPOT_HINT_DYNAMIC, &steady));
  OK(vkdepot_create_managed_buffer(context, "changing", VKDEPOT_BUFFER_VERTEX, VKDEPOT_HINT_DYNAMIC, &changing));
  OK(vkdepot_update_managed_buffer(context, steady, &red, 4));
  OK(vkdepot_get_managed_buffer_size(context, steady, &size));
  shared = begin();
  OK(vkdepot_record_transfers(context, shared.frame, keep_the_turn, threads));
  for (size_t n = 0; n < COUNT(recorded); n++) {
    join(threads[n]);
    CHECK(recorded[n].slot == status_of(texture).slot && recorded[n].slot != VKDEPOT_SLOT_FALLBACK);
    CHECK(recorded[n].slice.offset != recorded[(n + 1) % COUNT(recorded)].slice.offset && recorded[n].binding.range == size);
  }
  copy_word(shared.command_buffer, recorded[0].binding.buffer, recorded[0].binding.offset, buffer, 0);
  OK(vkdepot_wait(context, submit(shared), VKDEPOT_FOREVER));
  CHECK(mapped_word(buffer, 0) == RED && stats().ring_high_water[VKDEPOT_RING_VERTEX] == COUNT(recorded) * 200 * 256);
  OK(vkdepot_release_buffer(context, buffer));
}
