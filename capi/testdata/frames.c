#include "rig.h"

static void count_call(void* counter) { ++*(int*)counter; }

TEST(release_waits_for_the_gpu) {
  int released = 0;
  uint64_t completed;
  vkdepot_frame_info f = begin();
  OK(vkdepot_defer(context, count_call, &released));
  uint64_t serial = submit_held(f);
  submit(begin());
  GIVES(TIMEOUT, vkdepot_begin_frame(context, 1000, &f));
  GIVES(TIMEOUT, vkdepot_wait(context, serial, 0));
  GIVES(TIMEOUT, vkdepot_drain(context, 1000));
  GIVES(ORDER, vkdepot_wait(context, serial + 2, 0));
  OK(vkdepot_collect(context, &completed));
  CHECK(released == 0 && completed == serial - 1 && stats().waiting > 0);
  resume_gpu();
  OK(vkdepot_wait(context, serial, VKDEPOT_FOREVER));
  OK(vkdepot_collect(context, &completed));
  CHECK(released == 1 && completed >= serial);
}

TEST(frame_handles_end) {
  vkdepot_frame_info f = begin(), second = VKDEPOT_INIT(vkdepot_frame_info);
  uint64_t submitted = stats().submitted;
  GIVES(ORDER, vkdepot_begin_frame(context, 0, &second));
  OK(vkdepot_abandon_frame(context, f.frame));
  CHECK(stats().submitted == submitted);
  second = begin();
  GIVES(STALE, vkdepot_submit_frame(context, f.frame, 0, NULL, NULL));
  GIVES(INVALID, vkdepot_submit_frame(context, second.frame, 1, NULL, NULL));
  CHECK(submit(second) == submitted + 1);
}

TEST(arrays_have_the_stride_of_their_first_element) {
  VkSemaphore a = new_timeline(), b = new_timeline();
  struct { vkdepot_sync sync; uint64_t added; } syncs[] = {
      {{.struct_size = sizeof syncs[0], .semaphore = a, .value = 5, .signal = VK_TRUE}, 0},
      {{.struct_size = sizeof syncs[0], .semaphore = b, .value = 7, .signal = VK_TRUE}, 0}};
  uint64_t value_a, value_b;
  OK(vkdepot_submit_frame(context, begin().frame, 2, &syncs[0].sync, NULL));
  vkQueueWaitIdle(device.queue);
  vkGetSemaphoreCounterValue(device.device, a, &value_a);
  vkGetSemaphoreCounterValue(device.device, b, &value_b);
  CHECK(value_a == 5 && value_b == 7);
  vkDestroySemaphore(device.device, a, NULL);
  vkDestroySemaphore(device.device, b, NULL);
}

TEST(host_submits) {
  vkdepot_buffer buffer = new_buffer("uploaded", 4, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_submission s = VKDEPOT_INIT(vkdepot_submission);
  uint32_t word = 42;
  vkdepot_frame frame = begin().frame;
  OK(vkdepot_queue_upload(context, buffer, 0, &word, sizeof word, VKDEPOT_USE_HOST_READ));
  GIVES(INVALID, vkdepot_end_frame(context, frame, VKDEPOT_END_LOCK_QUEUE, &s));
  GIVES(UNSUPPORTED, vkdepot_end_frame(context, frame, 2, &s));
  OK(vkdepot_end_frame(context, frame, 0, &s));
  submit_as_host(&s);
  OK(vkdepot_wait(context, s.serial, VKDEPOT_FOREVER));
  CHECK(mapped_word(buffer, 0) == 42);
  OK(vkdepot_release_buffer(context, buffer));
}

TEST(backlog) {
  static char data[3000];
  vkdepot_config config = {.struct_size = sizeof config, .backlog = 4096};
  restart(&config);
  vkdepot_buffer buffer = new_buffer("busy", 8192, VKDEPOT_MEMORY_GPU_ONLY);
  begin();
  OK(vkdepot_queue_upload(context, buffer, 0, data, sizeof data, VKDEPOT_USE_GENERAL));
  GIVES(BACKLOG, vkdepot_queue_upload(context, buffer, 4096, data, sizeof data, VKDEPOT_USE_GENERAL));
  OK(vkdepot_release_buffer(context, buffer));
}

TEST(gpu_reads_ring_slices) {
  vkdepot_buffer out = new_buffer("out", 64, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_frame_info f = begin();
  vkdepot_chunk chunk;
  vkdepot_slice slice = {0};
  for (uint32_t i = 0; i < 12; i++) {
    if (i % 2 == 0) OK(vkdepot_take_chunk(context, f.frame, (vkdepot_ring)(i / 4), 1024 * (i / 4 + 1), &chunk));
    OK(vkdepot_chunk_alloc(&chunk, 4, 0, &slice));
    CHECK(slice.offset % chunk.alignment == 0);
    *(uint32_t*)slice.data = 100 + i;
    copy_word(f.command_buffer, slice.buffer, slice.offset, out, i);
  }
  GIVES(INVALID, vkdepot_take_chunk(context, f.frame, (vkdepot_ring)3, 16, &chunk));
  GIVES(INVALID, vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_VERTEX, 0, &chunk));
  GIVES(RING_FULL, vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_VERTEX, UINT64_MAX - 1, &chunk));
  OK(vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_UNIFORM, VK_WHOLE_SIZE, &chunk));
  CHECK(chunk.next == 2048 && chunk.limit == stats().ring_size[VKDEPOT_RING_UNIFORM]);
  GIVES(RING_FULL, vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_UNIFORM, VK_WHOLE_SIZE, &chunk));
  OK(vkdepot_wait(context, submit(f), VKDEPOT_FOREVER));
  for (uint32_t i = 0; i < 12; i++) CHECK(mapped_word(out, i) == 100 + i);
  CHECK(stats().ring_high_water[VKDEPOT_RING_VERTEX] == 4096);
  OK(vkdepot_release_buffer(context, out));
}

/* Against a search for the first offset that suits. */
TEST(inline_allocation) {
  static uint8_t memory[200];
  const VkDeviceSize alignments[] = {0, 1, 3, 12, 16, 20, 64, 199, 201, (1ull << 63) + 1, UINT64_MAX};
  const VkDeviceSize sizes[] = {0, 1, 8, 200, UINT64_MAX - 7, UINT64_MAX};
  vkdepot_slice slice = {0};
  for (VkDeviceSize next = 0; next <= sizeof memory; next++) {
    for (size_t i = 0; i < COUNT(alignments) * COUNT(sizes); i++) {
      VkDeviceSize alignment = alignments[i / COUNT(sizes)], size = sizes[i % COUNT(sizes)], want = next;
      vkdepot_chunk chunk = {.base = memory, .next = next, .limit = sizeof memory, .alignment = 16};
      while (want <= chunk.limit && (want % 16 || (alignment && want % alignment))) want++;
      if (want <= chunk.limit && size <= chunk.limit - want) {
        OK(vkdepot_chunk_alloc(&chunk, size, alignment, &slice));
        CHECK(slice.offset == want && slice.data == memory + want && chunk.next == want + size);
      } else {
        GIVES(RING_FULL, vkdepot_chunk_alloc(&chunk, size, alignment, &slice));
        CHECK(chunk.next == next);
      }
    }
  }
  GIVES(INVALID, vkdepot_chunk_alloc(NULL, 1, 0, &slice));
  GIVES(INVALID, vkdepot_chunk_alloc(&(vkdepot_chunk){.base = NULL}, 1, 0, &slice));
}
