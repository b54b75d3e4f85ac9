#include "rig.h"

static vkdepot_buffer first, second;
static vkdepot_image image;
static vkdepot_readback readback;
static vkdepot_transfer kept;

static vkdepot_result upload_copy_and_read(void* words, vkdepot_context c, vkdepot_transfer t) {
  kept = t;
  OK(vkdepot_transfer_upload_buffer(c, t, first, 4, words, 8, VKDEPOT_USE_COPY_SOURCE));
  OK(vkdepot_transfer_copy_buffer(c, t, second, 16, first, 4, 8, VKDEPOT_USE_COPY_SOURCE));
  return vkdepot_transfer_read_buffer(c, t, second, 16, 8, VKDEPOT_USE_COPY_DESTINATION, &readback);
}

TEST(buffer_transfers_and_readback) {
  uint32_t words[] = {5, 6}, got[2] = {0};
  size_t size = 0;
  first = new_buffer("first", 32, VKDEPOT_MEMORY_GPU_ONLY);
  second = new_buffer("second", 32, VKDEPOT_MEMORY_GPU_ONLY);

  vkdepot_frame_info f = begin();
  OK(vkdepot_record_transfers(context, f.frame, upload_copy_and_read, words));
  GIVES(STALE, vkdepot_transfer_upload_buffer(context, kept, first, 0, words, 8, VKDEPOT_USE_GENERAL));
  GIVES(ORDER, vkdepot_wait_readback(context, readback, 0, NULL, &size));
  GIVES(ORDER, vkdepot_immediate(context, 0, upload_copy_and_read, words));
  OK(vkdepot_abandon_frame(context, f.frame));
  GIVES(ABANDONED, vkdepot_wait_readback(context, readback, 0, NULL, &size));

  f = begin();
  OK(vkdepot_record_transfers(context, f.frame, upload_copy_and_read, words));
  submit_held(f);
  GIVES(TIMEOUT, vkdepot_wait_readback(context, readback, 0, NULL, &size));
  resume_gpu();
  OK(vkdepot_wait_readback(context, readback, VKDEPOT_FOREVER, NULL, &size));
  CHECK(size == 8);
  GIVES(INVALID, vkdepot_wait_readback(context, readback, 0, got, &(size_t){7}));
  OK(vkdepot_wait_readback(context, readback, 0, got, &size));
  CHECK(got[0] == 5 && got[1] == 6);
  OK(vkdepot_release_readback(context, readback));
  GIVES(STALE, vkdepot_wait_readback(context, readback, 0, got, &size));
  OK(vkdepot_release_buffer(context, first));
  OK(vkdepot_release_buffer(context, second));
}

static vkdepot_result upload_with_mips(void* pixels, vkdepot_context c, vkdepot_transfer t) {
  OK(vkdepot_transfer_upload_image(c, t, image, pixels, 16, VKDEPOT_USE_COPY_DESTINATION));
  return vkdepot_transfer_generate_mips(c, t, image, VKDEPOT_USE_FRAGMENT_SHADER);
}

static vkdepot_result clear_and_patch(void* pixels, vkdepot_context c, vkdepot_transfer t) {
  const float blue[] = {0, 0, 1, 1};
  vkdepot_region regions[] = {{.struct_size = sizeof regions[0], .x = 1, .width = 1, .stride = 8},
                              {.struct_size = sizeof regions[0], .level = 1, .offset = 4}};
  OK(vkdepot_transfer_clear(c, t, image, blue, VKDEPOT_USE_COPY_DESTINATION));
  OK(vkdepot_transfer_upload_regions(c, t, image, pixels, 16, 2, regions, VKDEPOT_USE_COMPUTE_SHADER));
  return vkdepot_transfer_read_image(c, t, image, NULL, &readback);
}

TEST(image_transfers) {
  uint32_t greys[] = {0x20202020, 0x20202020, 0x60606060, 0x60606060}, colors[] = {RED, GREEN, WHITE, 0}, got[4];
  image = new_image("mipped", 2, 2);
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, upload_with_mips, greys));
  CHECK(texel_of(image, 0, 0, 0, 1) == 0x60606060 && texel_of(image, 1, 0, 0, 0) == 0x40404040);
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, clear_and_patch, colors));
  OK(vkdepot_wait_readback(context, readback, 0, got, &(size_t){sizeof got}));
  CHECK(got[0] == BLUE && got[1] == RED && got[2] == BLUE && got[3] == WHITE && texel_of(image, 1, 0, 0, 0) == GREEN);
  OK(vkdepot_release_image(context, image));
}

static void expect_use(vkdepot_use want_use, VkImageLayout want_layout) {
  vkdepot_use use;
  VkImageLayout layout;
  OK(vkdepot_get_image_use(context, image, &use, &layout));
  CHECK(use == want_use && layout == want_layout);
}

static vkdepot_result change_layouts(void* result, vkdepot_context c, vkdepot_transfer t) {
  OK(vkdepot_transfer_transition(c, t, image, VKDEPOT_USE_FRAGMENT_SHADER));
  expect_use(VKDEPOT_USE_FRAGMENT_SHADER, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
  OK(vkdepot_transfer_discard(c, t, image));
  expect_use(0, VK_IMAGE_LAYOUT_UNDEFINED);
  OK(vkdepot_transfer_assume(c, t, image, VKDEPOT_USE_COLOR_ATTACHMENT));
  expect_use(VKDEPOT_USE_COLOR_ATTACHMENT, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
  return *(vkdepot_result*)result;
}

static vkdepot_result pass_a_failure_on(void* unused, vkdepot_context c, vkdepot_transfer t) {
  (void)unused;
  return vkdepot_transfer_transition(c, t, image, VKDEPOT_USE_DEPTH_ATTACHMENT);
}

TEST(a_failed_scope_submits_nothing) {
  uint64_t submitted = stats().submitted;
  image = new_image("tracked", 4, 1);
  GIVES(IO, vkdepot_immediate(context, VKDEPOT_FOREVER, change_layouts, &(vkdepot_result){VKDEPOT_ERROR_IO}));
  SAYS("vkdepot_immediate: ");
  SAYS("callback returned VKDEPOT_ERROR_IO");
  expect_use(0, VK_IMAGE_LAYOUT_UNDEFINED);
  GIVES(INVALID, vkdepot_immediate(context, VKDEPOT_FOREVER, pass_a_failure_on, NULL));
  SAYS("\"tracked\"");
  CHECK(stats().submitted == submitted);
  OK(vkdepot_release_image(context, image));
  GIVES(STALE, vkdepot_get_image_use(context, image, NULL, NULL));
}
