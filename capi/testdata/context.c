#include "rig.h"

TEST(creation_names_what_is_missing) {
  vkdepot_context other = {77};
  vkdepot_device d = device;
  d.features &= ~VKDEPOT_FEATURE_SYNCHRONIZATION2;
  GIVES(UNSUPPORTED, vkdepot_create_context(&d, NULL, &other));
  SAYS("vkdepot_create_context: ");
  SAYS("VKDEPOT_FEATURE_SYNCHRONIZATION2");
  d.features = 0;
  GIVES(UNSUPPORTED, vkdepot_create_context(&d, NULL, &other));
  SAYS("VKDEPOT_FEATURE_TIMELINE_SEMAPHORE");
  d = device, d.api_version = VK_API_VERSION_1_2;
  GIVES(UNSUPPORTED, vkdepot_create_context(&d, NULL, &other));
  SAYS("1.3");
  d = device, d.features |= 1u << 30;
  GIVES(UNSUPPORTED, vkdepot_create_context(&d, NULL, &other));
  d = device, d.queue = NULL;
  GIVES(INVALID, vkdepot_create_context(&d, NULL, &other));
  d = device, d.lock_queue = free;
  GIVES(INVALID, vkdepot_create_context(&d, NULL, &other));
  SAYS("unlock_queue is null");
  GIVES(INVALID, vkdepot_create_context(&device, NULL, NULL));
  CHECK(other.id == 77);
}

TEST(config_reaches_each_layer) {
  VkDeviceSize limit = 64 << 20;
  vkdepot_config config = {.struct_size = sizeof config, .heap_limits = &limit, .heap_limit_count = 1,
                           .frames_in_flight = 3, .uniform_size = 4096, .vertex_size = 8192, .staging_size = 16384,
                           .texture_slots = 16, .texture_budget = 123456};
  vkdepot_buffer_desc huge = buffer_desc("huge", 2 * limit, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_buffer buffer;
  restart(&config);
  for (uint32_t i = 0; i < 4; i++) {
    vkdepot_frame_info f = begin();
    CHECK(f.index == i % 3);
    submit(f);
  }
  vkdepot_stats s = stats();
  CHECK(s.ring_size[VKDEPOT_RING_UNIFORM] == 4096 && s.ring_size[VKDEPOT_RING_VERTEX] == 8192);
  CHECK(s.ring_size[VKDEPOT_RING_STAGING] == 16384 && s.slots == 16 && s.texture_budget == 123456 && s.frames == 4);
  GIVES(OUT_OF_MEMORY, vkdepot_create_buffer(context, &huge, &buffer));
  SAYS("\"huge\"");
}

static int loader_calls, is_lost;

static VkResult losing_submit(VkQueue queue, uint32_t count, const VkSubmitInfo2* submits, VkFence fence) {
  return is_lost ? VK_ERROR_DEVICE_LOST : vkQueueSubmit2(queue, count, submits, fence);
}

static PFN_vkVoidFunction device_loader(VkDevice d, const char* name) {
  return strcmp(name, "vkQueueSubmit2") == 0 ? (PFN_vkVoidFunction)losing_submit : vkGetDeviceProcAddr(d, name);
}

static PFN_vkVoidFunction loader(VkInstance instance, const char* name) {
  loader_calls++;
  return strcmp(name, "vkGetDeviceProcAddr") == 0 ? (PFN_vkVoidFunction)device_loader : vkGetInstanceProcAddr(instance, name);
}

TEST(device_loss_through_the_hosts_loader) {
  device.get_instance_proc_addr = loader;
  restart(NULL);
  CHECK(loader_calls > 0);
  vkdepot_frame_info f = begin();
  is_lost = 1;
  GIVES(DEVICE_LOST, vkdepot_submit_frame(context, f.frame, 0, NULL, NULL));
  GIVES(STALE, vkdepot_abandon_frame(context, f.frame));
  GIVES(DEVICE_LOST, vkdepot_begin_frame(context, 0, &f));
}

TEST(destruction_names_leaks) {
  vkdepot_context old = context;
  vkdepot_buffer buffer = new_buffer("forgotten mesh", 64, VKDEPOT_MEMORY_GPU_ONLY);
  begin();
  GIVES(LEAK, vkdepot_destroy_context(context));
  SAYS("forgotten mesh");
  GIVES(CLOSED, vkdepot_destroy_context(context));
  OK(vkdepot_create_context(&device, NULL, &context));
  GIVES(CLOSED, vkdepot_release_buffer(old, buffer));
  GIVES(STALE, vkdepot_release_buffer(context, buffer));
}

TEST(results_have_names) {
  CHECK(strcmp(vkdepot_error_message(), "") == 0);
  CHECK(strcmp(vkdepot_result_name(VKDEPOT_OK), "VKDEPOT_OK") == 0);
  CHECK(strcmp(vkdepot_result_name(VKDEPOT_ERROR_STALE), "VKDEPOT_ERROR_STALE") == 0);
  CHECK(strstr(vkdepot_result_name((vkdepot_result)-30), "unknown"));
}

TEST(handles_of_another_kind) {
  vkdepot_buffer buffer = new_buffer("buffer", 64, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_image image = new_image("image", 4, 1);
  vkdepot_texture texture = new_texture("texture", NULL);
  vkdepot_managed_buffer managed;
  OK(vkdepot_create_managed_buffer(context, "managed", VKDEPOT_BUFFER_VERTEX, VKDEPOT_HINT_STATIC, &managed));
  vkdepot_frame frame = begin().frame;
  uint64_t ids[] = {buffer.id, image.id, texture.id, managed.id, frame.id, context.id, 0, 1, UINT64_MAX};
  for (size_t i = 0; i < COUNT(ids); i++) {
    if (i != 0) GIVES(STALE, vkdepot_release_buffer(context, (vkdepot_buffer){ids[i]}));
    if (i != 1) GIVES(STALE, vkdepot_release_image(context, (vkdepot_image){ids[i]}));
    if (i != 2) GIVES(STALE, vkdepot_release_texture(context, (vkdepot_texture){ids[i]}));
    if (i != 3) GIVES(STALE, vkdepot_release_managed_buffer(context, (vkdepot_managed_buffer){ids[i]}));
    if (i != 4) GIVES(STALE, vkdepot_abandon_frame(context, (vkdepot_frame){ids[i]}));
    if (i != 5) GIVES(CLOSED, vkdepot_destroy_context((vkdepot_context){ids[i]}));
    GIVES(STALE, vkdepot_release_snapshot((vkdepot_snapshot){ids[i]}));
    GIVES(STALE, vkdepot_transfer_apply_updates(context, (vkdepot_transfer){ids[i]}));
  }
  OK(vkdepot_release_buffer(context, buffer));
  OK(vkdepot_release_image(context, image));
}

TEST(older_structs) {
  vkdepot_buffer buffer;
  vkdepot_buffer_desc desc = buffer_desc("old", 64, VKDEPOT_MEMORY_STAGING);
  size_t known = offsetof(vkdepot_buffer_desc, alignment);
  memset((char*)&desc + known, 0xAB, sizeof desc - known);
  desc.struct_size = known;
  OK(vkdepot_create_buffer(context, &desc, &buffer));

  vkdepot_buffer_info info;
  memset(&info, 0xAB, sizeof info);
  info.struct_size = offsetof(vkdepot_buffer_info, data);
  OK(vkdepot_get_buffer_info(context, buffer, &info));
  CHECK(info.size == 64 && info.struct_size == offsetof(vkdepot_buffer_info, data));
  CHECK((uintptr_t)info.data == 0xABABABABABABABABu && info.usage == 0xABABABABu);
  OK(vkdepot_release_buffer(context, buffer));

  size_t sizes[] = {0, 4, known + 4, 1 << 20};
  for (size_t i = 0; i < COUNT(sizes); i++) {
    desc.struct_size = sizes[i];
    GIVES(INVALID, vkdepot_create_buffer(context, &desc, &buffer));
    SAYS("struct_size");
  }
}

TEST(newer_structs) {
  vkdepot_buffer buffer;
  struct { vkdepot_buffer_desc desc; uint64_t added; } in = {buffer_desc("new", 64, VKDEPOT_MEMORY_STAGING), 1};
  in.desc.struct_size = sizeof in;
  GIVES(UNSUPPORTED, vkdepot_create_buffer(context, &in.desc, &buffer));
  in.added = 0;
  OK(vkdepot_create_buffer(context, &in.desc, &buffer));

  struct { vkdepot_buffer_info info; uint64_t added; } out = {{.struct_size = sizeof out}, 99};
  OK(vkdepot_get_buffer_info(context, buffer, &out.info));
  CHECK(out.info.size == 64 && out.added == 0);
  OK(vkdepot_release_buffer(context, buffer));
}

TEST(budget_and_stats_follow_memory) {
  vkdepot_budget before = VKDEPOT_INIT(vkdepot_budget), after = before;
  vkdepot_stats s = stats();
  OK(vkdepot_get_budget(context, 0, &before));
  vkdepot_buffer buffer = new_buffer("counted", 1 << 20, VKDEPOT_MEMORY_GPU_ONLY);
  OK(vkdepot_get_budget(context, 0, &after));
  CHECK(after.allocation_bytes == before.allocation_bytes + (1 << 20) && after.budget > after.block_bytes);
  CHECK(stats().buffers == s.buffers + 1 && stats().allocation_bytes == after.allocation_bytes);
  GIVES(INVALID, vkdepot_get_budget(context, VK_MAX_MEMORY_HEAPS, &after));
  OK(vkdepot_release_buffer(context, buffer));
}

TEST(snapshot_outlives_its_context) {
  static char page[1 << 20];
  vkdepot_snapshot snapshot;
  vkdepot_buffer buffer = new_buffer("keel_plating", 4096, VKDEPOT_MEMORY_GPU_ONLY);
  OK(vkdepot_take_snapshot(context, &snapshot));
  OK(vkdepot_release_buffer(context, buffer));
  restart(NULL);

  OK(vkdepot_write_html(snapshot, "memory.html"));
  FILE* file = fopen("memory.html", "r");
  CHECK(file && fread(page, 1, sizeof page - 1, file) > 0 && fclose(file) == 0);
  CHECK(strstr(page, "<html") && strstr(page, "keel_plating"));
  GIVES(IO, vkdepot_write_html(snapshot, "no/such/folder.html"));
  GIVES(INVALID, vkdepot_write_html(snapshot, NULL));
  OK(vkdepot_release_snapshot(snapshot));
  GIVES(STALE, vkdepot_write_html(snapshot, "memory.html"));
}

TEST(the_configs_reserved_field_must_be_zero) {
  vkdepot_context refused;
  GIVES(UNSUPPORTED, vkdepot_create_context(&device, &(vkdepot_config){.struct_size = sizeof(vkdepot_config), .reserved = 1}, &refused));
}
