#include "rig.h"

enum { SIDE = 64, WORDS = SIDE * SIDE };

static pthread_mutex_t queue_mutex = PTHREAD_MUTEX_INITIALIZER;
static int transfer_locks, transfer_submits, finished;

static void lock_queue(void* mutex) { CHECK(pthread_mutex_lock(mutex) == 0); }
static void unlock_queue(void* mutex) { CHECK(pthread_mutex_unlock(mutex) == 0); }

static void lock_transfer_queue(void* mutex) {
  lock_queue(mutex);
  transfer_locks++;
}

static void start_small(void) { restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .upload_size = 4096}); }

static struct {
  vkdepot_buffer buffer;
  vkdepot_image image;
} loaded[2];

static void complete(vkdepot_upload upload) {
  OK(vkdepot_wait_upload(context, upload, VKDEPOT_FOREVER));
  OK(vkdepot_release_upload(context, upload));
}

static void* load(void* number) {
  uintptr_t n = (uintptr_t)number;
  uint32_t words[WORDS];
  vkdepot_upload upload;
  for (uint32_t i = 0; i < WORDS; i++) words[i] = (uint32_t)n << 16 | i;
  loaded[n].buffer = new_buffer("mesh", sizeof words, VKDEPOT_MEMORY_GPU_ONLY);
  loaded[n].image = new_image("skin", SIDE, 1);
  OK(vkdepot_upload_buffer(context, VKDEPOT_FOREVER, loaded[n].buffer, 0, words, sizeof words, VKDEPOT_USE_GENERAL, &upload));
  complete(upload);
  OK(vkdepot_upload_image(context, VKDEPOT_FOREVER, loaded[n].image, words, sizeof words, 0, NULL, VKDEPOT_USE_FRAGMENT_SHADER, &upload));
  complete(upload);
  BUMP(finished);
  return NULL;
}

static void run_loaders(int with_frames) {
  pthread_t loaders[] = {start(load, 0), start(load, 1)};
  vkdepot_frame_info open = begin();
  for (; with_frames && LOAD(finished) < 2; open = begin()) submit(open);
  join(loaders[0]), join(loaders[1]);
  submit(open);
  for (uint32_t n = 0; n < 2; n++) {
    CHECK(word_of(loaded[n].buffer, 4 * (WORDS - 1)) == (n << 16 | (WORDS - 1)));
    CHECK(texel_of(loaded[n].image, 0, 0, 3, 40) == (n << 16 | (40 * SIDE + 3)));
    OK(vkdepot_release_buffer(context, loaded[n].buffer));
    OK(vkdepot_release_image(context, loaded[n].image));
  }
  CHECK(stats().open_uploads == 0 && stats().staging_bytes <= 4096);
}

TEST(loaders_are_served_by_frames) {
  start_small();
  run_loaders(1);
}

TEST(loaders_submit_under_the_queue_lock) {
  device.lock_queue = lock_queue, device.unlock_queue = unlock_queue, device.user_data = &queue_mutex;
  start_small();
  run_loaders(0);
}

/* lavapipe has one queue, so the host's loader poses with a second, and sends what is
 * submitted there to the first. Both have the same mutex. */
static VkResult VKAPI_CALL submit_to_first(VkQueue queue, uint32_t count, const VkSubmitInfo2* submits, VkFence fence) {
  transfer_submits += queue == device.transfer_queue;
  return vkQueueSubmit2(device.queue, count, submits, fence);
}

static PFN_vkVoidFunction VKAPI_CALL device_function(VkDevice of, const char* name) {
  return strcmp(name, "vkQueueSubmit2") == 0 ? (PFN_vkVoidFunction)submit_to_first : vkGetDeviceProcAddr(of, name);
}

static PFN_vkVoidFunction VKAPI_CALL instance_function(VkInstance of, const char* name) {
  return strcmp(name, "vkGetDeviceProcAddr") == 0 ? (PFN_vkVoidFunction)device_function : vkGetInstanceProcAddr(of, name);
}

TEST(loaders_use_the_transfer_queue) {
  device.lock_queue = lock_queue, device.unlock_queue = unlock_queue, device.user_data = &queue_mutex;
  device.get_instance_proc_addr = instance_function;
  device.transfer_queue = (VkQueue)&transfer_submits, device.lock_transfer_queue = lock_transfer_queue;
  GIVES(INVALID, vkdepot_create_context(&device, NULL, &(vkdepot_context){0}));
  SAYS("unlock_transfer_queue");
  device.unlock_transfer_queue = unlock_queue;
  start_small();
  run_loaders(0);
  CHECK(transfer_submits >= 4 && transfer_locks == transfer_submits);
}

static vkdepot_staged stage_word(uint32_t word) {
  vkdepot_staged staged;
  void* data;
  OK(vkdepot_stage(context, VKDEPOT_FOREVER, 4, 4, &staged, &data));
  memcpy(data, &word, 4);
  return staged;
}

TEST(uploads_step_by_step) {
  vkdepot_region level = {.struct_size = sizeof level, .level = 1};
  vkdepot_upload to_buffer, to_image;
  vkdepot_staged all, more;
  VkExtent3D granularity;
  void* data;
  start_small();
  vkdepot_buffer buffer = new_buffer("mesh", 64, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_image image = new_image("skin", 2, 2);
  OK(vkdepot_begin_buffer_upload(context, buffer, 8, 8, &to_buffer));
  OK(vkdepot_begin_image_upload(context, image, &to_image));
  OK(vkdepot_get_upload_granularity(context, to_image, &granularity));
  CHECK(granularity.width == 1 && granularity.depth == 1);

  OK(vkdepot_stage(context, 0, 4096, 4, &all, &data));
  GIVES(TIMEOUT, vkdepot_stage(context, 0, 4, 4, &more, &data));
  OK(vkdepot_unstage(context, all));
  GIVES(STALE, vkdepot_unstage(context, all));
  GIVES(STALE, vkdepot_add_buffer_part(context, (vkdepot_upload){0}, stage_word(RED), 8));
  CHECK(stats().staged_bytes == 0);

  OK(vkdepot_add_buffer_part(context, to_buffer, stage_word(RED), 12));
  OK(vkdepot_add_image_part(context, to_image, stage_word(GREEN), 1, &level));
  GIVES(TIMEOUT, vkdepot_wait_upload(context, to_image, 0));
  OK(vkdepot_finish_upload(context, to_buffer, VKDEPOT_USE_GENERAL));
  OK(vkdepot_finish_upload(context, to_image, VKDEPOT_USE_FRAGMENT_SHADER));
  OK(vkdepot_release_upload(context, to_buffer));
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  OK(vkdepot_wait_upload(context, to_image, 0));
  CHECK(word_of(buffer, 12) == RED && texel_of(image, 1, 0, 0, 0) == GREEN);

  OK(vkdepot_begin_buffer_upload(context, buffer, 0, 4, &to_buffer));
  OK(vkdepot_cancel_upload(context, to_buffer));
  GIVES(ABANDONED, vkdepot_wait_upload(context, to_buffer, VKDEPOT_FOREVER));
  OK(vkdepot_begin_buffer_upload(context, buffer, 0, 4, &to_buffer));
  OK(vkdepot_release_upload(context, to_buffer));
  CHECK(stats().open_uploads == 0);
  OK(vkdepot_release_buffer(context, buffer));
  OK(vkdepot_release_image(context, image));
}

TEST(release_waits_for_the_hosts_semaphore) {
  vkdepot_sync done = {.struct_size = sizeof done, .semaphore = new_timeline(), .value = 5};
  vkdepot_allocation_desc raw = {.struct_size = sizeof raw, .name = "raw", .requirements = {4096, 256, 1}};
  vkdepot_view_desc view_desc = {.struct_size = sizeof view_desc, .name = "view", .image = new_image("image", 4, 1)};
  vkdepot_buffer buffer = new_buffer("particles", 64, VKDEPOT_MEMORY_CPU_TO_GPU), out = new_buffer("out", 4, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
  vkdepot_allocation allocation;
  vkdepot_sampler sampler;
  vkdepot_view view;
  OK(vkdepot_create_allocation(context, &raw, &allocation));
  OK(vkdepot_create_view(context, &view_desc, &view));
  OK(vkdepot_create_sampler(context, &(vkdepot_sampler_desc){.struct_size = sizeof(vkdepot_sampler_desc), .name = "s"}, &sampler));
  OK(vkdepot_write_buffer(context, buffer, 0, &(uint32_t){BLUE}, 4));
  OK(vkdepot_get_buffer_info(context, buffer, &info));
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  uint64_t before = stats().allocations;

  OK(vkdepot_release_buffer_after(context, buffer, 1, &done));
  OK(vkdepot_release_view_after(context, view, 1, &done));
  OK(vkdepot_release_image_after(context, view_desc.image, 1, &done));
  OK(vkdepot_release_sampler_after(context, sampler, 1, &done));
  OK(vkdepot_release_allocation_after(context, allocation, 1, &done));
  run_frames(4);
  vkdepot_frame_info f = begin();
  copy_word(f.command_buffer, info.buffer, 0, out, 0);
  OK(vkdepot_wait(context, submit(f), VKDEPOT_FOREVER));
  GIVES(TIMEOUT, vkdepot_drain(context, 3000000));
  CHECK(mapped_word(out, 0) == BLUE && stats().allocations == before && stats().waiting == 5);

  VkSemaphoreSignalInfo signal = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, .semaphore = done.semaphore, .value = 5};
  CHECK(vkSignalSemaphore(device.device, &signal) == VK_SUCCESS);
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  CHECK(stats().allocations == before - 3);
  vkDestroySemaphore(device.device, done.semaphore, NULL);
  OK(vkdepot_release_buffer(context, out));
}

static vkdepot_result decode_into_staging(void* image, vkdepot_context c, vkdepot_transfer t) {
  vkdepot_region all = VKDEPOT_INIT(vkdepot_region);
  vkdepot_slice slice;
  OK(vkdepot_transfer_stage(c, t, 4 * WORDS, 4, &slice));
  for (uint32_t i = 0; i < WORDS; i++) ((uint32_t*)slice.data)[i] = i;
  GIVES(INVALID, vkdepot_transfer_copy_to_image(c, t, *(vkdepot_image*)image, &slice, 4, 1, &all, VKDEPOT_USE_FRAGMENT_SHADER));
  return vkdepot_transfer_copy_to_image(c, t, *(vkdepot_image*)image, &slice, 4 * WORDS, 1, &all, VKDEPOT_USE_FRAGMENT_SHADER);
}

TEST(staging_in_a_scope_and_a_single_transition) {
  vkdepot_image image = new_image("decoded", SIDE, 1);
  vkdepot_image_info info = VKDEPOT_INIT(vkdepot_image_info);
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  uint64_t before = stats().allocations;
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, decode_into_staging, &image));
  CHECK(stats().allocations == before && texel_of(image, 0, 0, 1, 2) == 2 * SIDE + 1);

  vkdepot_frame_info f = begin();
  OK(vkdepot_get_image_info(context, image, &info));
  OK(vkdepot_transition(context, f.frame, image, VKDEPOT_USE_COLOR_ATTACHMENT));
  paint_green(f.command_buffer, info.view);
  CHECK(stats().retire_serial == stats().submitted + 1);
  submit(f);
  CHECK(texel_of(image, 0, 0, 1, 2) == GREEN && texel_of(image, 0, 0, 4, 0) == 4);
  OK(vkdepot_release_image(context, image));
}

TEST(queued_copies_follow_queued_uploads) {
  vkdepot_buffer both[] = {new_buffer("src", 64, VKDEPOT_MEMORY_GPU_ONLY), new_buffer("dst", 64, VKDEPOT_MEMORY_GPU_ONLY)};
  OK(vkdepot_queue_upload(context, both[0], 4, &(uint32_t){RED}, 4, VKDEPOT_USE_GENERAL));
  OK(vkdepot_queue_copy(context, both[1], 16, both[0], 4, 4, VKDEPOT_USE_GENERAL));
  CHECK(word_of(both[1], 16) == RED);
  OK(vkdepot_release_buffers(context, 2, both));
}
