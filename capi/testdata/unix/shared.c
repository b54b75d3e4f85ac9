#include "../rig.h"

typedef struct {
  vkdepot_buffer buffer;
  vkdepot_image image;
  vkdepot_allocation raw;
} resources;

static resources create(const vkdepot_placement placements[3]) {
  vkdepot_buffer_desc buffer = buffer_desc("shared", 4096, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_image_desc image = image_desc("shared", 4, 1);
  vkdepot_allocation_desc raw = {.struct_size = sizeof raw, .name = "shared", .requirements = {4096, 256, 1}, .placement = &placements[2]};
  resources made;
  buffer.placement = &placements[0], image.placement = &placements[1];
  OK(vkdepot_create_buffer(context, &buffer, &made.buffer));
  OK(vkdepot_create_image(context, &image, &made.image));
  OK(vkdepot_create_allocation(context, &raw, &made.raw));
  return made;
}

static void destroy(resources r) {
  OK(vkdepot_destroy_buffer(context, r.buffer));
  OK(vkdepot_destroy_image(context, r.image));
  OK(vkdepot_destroy_allocation(context, r.raw));
}

static vkdepot_result produce(void* user_data, vkdepot_context c, vkdepot_transfer t) {
  resources* r = user_data;
  OK(vkdepot_transfer_upload_buffer(c, t, r->buffer, 8, &(uint32_t){BLUE}, 4, VKDEPOT_USE_GENERAL));
  OK(vkdepot_transfer_clear(c, t, r->image, (float[]){0, 1, 0, 1}, VKDEPOT_USE_GENERAL));
  OK(vkdepot_transfer_release_shared_buffer(c, t, r->buffer, VKDEPOT_USE_GENERAL));
  return vkdepot_transfer_release_shared_image(c, t, r->image, VKDEPOT_USE_GENERAL);
}

static vkdepot_result consume(void* user_data, vkdepot_context c, vkdepot_transfer t) {
  resources* r = user_data;
  OK(vkdepot_transfer_acquire_shared_buffer(c, t, r->buffer, VKDEPOT_USE_GENERAL));
  return vkdepot_transfer_acquire_shared_image(c, t, r->image, VKDEPOT_USE_GENERAL);
}

TEST(shared_memory_outlives_its_context) {
  vkdepot_placement placements[3];
  vkdepot_shared_memory shared[3];
  for (int i = 0; i < 3; i++) {
    placements[i] = (vkdepot_placement){.struct_size = sizeof placements[i], .exportable = VK_TRUE};
    shared[i] = VKDEPOT_INIT(vkdepot_shared_memory);
  }
  device.features |= VKDEPOT_FEATURE_EXTERNAL_MEMORY;
  restart(NULL);
  resources r = create(placements);
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, produce, &r));
  OK(vkdepot_export_buffer(context, r.buffer, &shared[0]));
  OK(vkdepot_export_image(context, r.image, &shared[1]));
  OK(vkdepot_export_allocation(context, r.raw, &shared[2]));
  destroy(r);

  restart(NULL);
  for (int i = 0; i < 3; i++) placements[i].exportable = VK_FALSE, placements[i].imported = &shared[i];
  r = create(placements);
  for (int i = 0; i < 3; i++) OK(vkdepot_close_shared_memory(&shared[i]));
  CHECK(shared[0].size == 0);
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, consume, &r));
  CHECK(word_of(r.buffer, 8) == BLUE && texel_of(r.image, 0, 0, 3, 3) == GREEN);
  GIVES(INVALID, vkdepot_export_buffer(context, r.buffer, &shared[0]));
  SAYS("placement.exportable");
  destroy(r);
}
