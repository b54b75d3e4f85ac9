#include "rig.h"

enum { MIB = 1 << 20 };

static void start_allocator(VkDeviceSize heap_limit) {
  device = (vkdepot_device){.struct_size = sizeof device, .instance = device.instance, .physical_device = device.physical_device,
                            .device = device.device, .api_version = VK_API_VERSION_1_1};
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .allocator_only = VK_TRUE, .block_size = MIB,
                            .heap_limits = &heap_limit, .heap_limit_count = 1});
}

static vkdepot_buffer_info info_of(vkdepot_buffer buffer) {
  vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
  OK(vkdepot_get_buffer_info(context, buffer, &info));
  return info;
}

/* Copies a word on the GPU, as an engine with its own command buffers does. */
static void copy_as_host(VkBuffer src, VkDeviceSize offset, vkdepot_buffer dst) {
  VkCommandPoolCreateInfo pool_info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandBufferAllocateInfo one = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 1};
  VkCommandBuffer commands;
  VkQueue queue;
  VkSubmitInfo submission = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  vkGetDeviceQueue(device.device, 0, 0, &queue);
  CHECK(vkCreateCommandPool(device.device, &pool_info, NULL, &one.commandPool) == VK_SUCCESS);
  CHECK(vkAllocateCommandBuffers(device.device, &one, &commands) == VK_SUCCESS);
  CHECK(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}) == VK_SUCCESS);
  copy_word(commands, src, offset, dst, 0);
  CHECK(vkEndCommandBuffer(commands) == VK_SUCCESS && vkQueueSubmit(queue, 1, &submission, VK_NULL_HANDLE) == VK_SUCCESS);
  CHECK(vkQueueWaitIdle(queue) == VK_SUCCESS);
  vkDestroyCommandPool(device.device, one.commandPool, NULL);
}

static void put(vkdepot_buffer buffer, VkDeviceSize offset, uint32_t word) {
  OK(vkdepot_write_buffer(context, buffer, offset, &word, sizeof word));
}

TEST(allocator_only) {
  vkdepot_frame_info f = VKDEPOT_INIT(vkdepot_frame_info);
  vkdepot_view_desc view_desc = {.struct_size = sizeof view_desc, .name = "view"};
  vkdepot_view view;
  vkdepot_sampler sampler;
  vkdepot_snapshot snapshot;
  start_allocator(0);
  CHECK(stats().blocks == 0 && stats().ring_size[VKDEPOT_RING_STAGING] == 0);
  vkdepot_buffer src = new_buffer("src", 64, VKDEPOT_MEMORY_STAGING), dst = new_buffer("dst", 64, VKDEPOT_MEMORY_GPU_TO_CPU);
  put(src, 8, GREEN);
  copy_as_host(info_of(src).buffer, 8, dst);
  CHECK(mapped_word(dst, 0) == GREEN);
  view_desc.image = new_image("image", 4, 1);
  OK(vkdepot_create_view(context, &view_desc, &view));
  OK(vkdepot_create_sampler(context, &(vkdepot_sampler_desc){.struct_size = sizeof(vkdepot_sampler_desc), .name = "s"}, &sampler));
  OK(vkdepot_take_snapshot(context, &snapshot));
  OK(vkdepot_release_snapshot(snapshot));

  GIVES(UNSUPPORTED, vkdepot_begin_frame(context, 0, &f));
  GIVES(UNSUPPORTED, vkdepot_release_buffer(context, src));
  SAYS("allocator_only");
  OK(vkdepot_destroy_view(context, view));
  OK(vkdepot_destroy_image(context, view_desc.image));
  OK(vkdepot_destroy_sampler(context, sampler));
  OK(vkdepot_destroy_buffer(context, src));
  GIVES(STALE, vkdepot_destroy_buffer(context, src));
  CHECK(stats().allocations == 1 && stats().images + stats().views + stats().samplers == 0);
  GIVES(LEAK, vkdepot_destroy_context(context));
  SAYS("dst");
  context.id = 0;
}

TEST(buffers_in_batches) {
  vkdepot_buffer_desc descs[100];
  vkdepot_buffer buffers[100] = {{0}};
  uint64_t before = stats().buffers;
  for (uint32_t i = 0; i < COUNT(descs); i++) descs[i] = buffer_desc("batch", 4 + 4 * i, VKDEPOT_MEMORY_CPU_TO_GPU);
  descs[99].size = 0;
  GIVES(INVALID, vkdepot_create_buffers(context, 100, descs, buffers));
  CHECK(stats().buffers == before && buffers[0].id == 0);
  OK(vkdepot_create_buffers(context, 99, descs, buffers));
  for (uint32_t i = 0; i < 99; i++) put(buffers[i], 4 * i, i);
  CHECK(word_of(buffers[7], 28) == 7 && word_of(buffers[98], 392) == 98);
  OK(vkdepot_destroy_buffers(context, 50, buffers));
  GIVES(STALE, vkdepot_release_buffers(context, 50, &buffers[49]));
  SAYS("buffers[0]");
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  CHECK(stats().buffers == before);
}

static vkdepot_image aliased;
static vkdepot_buffer successor;

static vkdepot_result pass_memory_on(void* unused, vkdepot_context c, vkdepot_transfer t) {
  vkdepot_use use;
  (void)unused;
  OK(vkdepot_transfer_clear(c, t, aliased, (float[]){0, 1, 0, 1}, VKDEPOT_USE_FRAGMENT_SHADER));
  OK(vkdepot_transfer_take_over(c, t, successor));
  OK(vkdepot_get_image_use(c, aliased, &use, NULL));
  CHECK(use == 0);
  return VKDEPOT_OK;
}

TEST(aliasing) {
  vkdepot_placement on = VKDEPOT_INIT(vkdepot_placement);
  vkdepot_buffer_desc desc = buffer_desc("alias", 4096, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_image_desc picture = image_desc("alias", 64, 1);
  vkdepot_allocation_desc raw = {.struct_size = sizeof raw, .name = "raw"};
  vkdepot_allocation_info info = VKDEPOT_INIT(vkdepot_allocation_info);
  VkMemoryRequirements of_buffer;
  vkdepot_buffer second;
  OK(vkdepot_get_buffer_requirements(context, &desc, &of_buffer));
  OK(vkdepot_get_image_requirements(context, &picture, &raw.requirements));
  CHECK(of_buffer.size >= 4096 && raw.requirements.size >= 4 * 64 * 64 && of_buffer.memoryTypeBits);
  if (of_buffer.alignment > raw.requirements.alignment) raw.requirements.alignment = of_buffer.alignment;
  OK(vkdepot_create_allocation(context, &raw, &on.alias));
  OK(vkdepot_get_allocation_info(context, on.alias, &info));
  CHECK(info.memory && info.size == raw.requirements.size);

  desc.placement = picture.placement = &on;
  OK(vkdepot_create_image(context, &picture, &aliased));
  OK(vkdepot_create_buffer(context, &desc, &successor));
  on.alias_offset = 1024;
  OK(vkdepot_create_buffer(context, &desc, &second));
  OK(vkdepot_immediate(context, VKDEPOT_FOREVER, pass_memory_on, NULL));
  OK(vkdepot_queue_upload(context, successor, 1024, &(uint32_t){BLUE}, 4, VKDEPOT_USE_GENERAL));
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  CHECK(word_of(second, 0) == BLUE);

  GIVES(IN_USE, vkdepot_destroy_allocation(context, on.alias));
  OK(vkdepot_release_buffer(context, successor));
  OK(vkdepot_release_buffer(context, second));
  OK(vkdepot_release_image(context, aliased));
  OK(vkdepot_release_allocation(context, on.alias));
  OK(vkdepot_create_allocation(context, &raw, &on.alias));
  OK(vkdepot_destroy_allocation(context, on.alias));
  GIVES(STALE, vkdepot_get_allocation_info(context, on.alias, &info));
}

static vkdepot_memory_stats pool_stats(vkdepot_pool pool) {
  vkdepot_memory_stats s = VKDEPOT_INIT(vkdepot_memory_stats);
  OK(vkdepot_get_pool_stats(context, pool, &s));
  return s;
}

TEST(pools_and_pins) {
  vkdepot_pool_desc pool = {.struct_size = sizeof pool, .name = "level", .memory = VKDEPOT_MEMORY_CPU_TO_GPU,
                            .block_size = MIB, .min_blocks = 1, .max_blocks = 1, .priority = VKDEPOT_PRIORITY_LOW};
  vkdepot_placement in = VKDEPOT_INIT(vkdepot_placement);
  vkdepot_buffer_desc desc = buffer_desc("mesh", MIB * 3 / 4, VKDEPOT_MEMORY_CPU_TO_GPU);
  vkdepot_buffer buffer, more, out = new_buffer("out", 4, VKDEPOT_MEMORY_GPU_TO_CPU);
  vkdepot_image image = new_image("pinned", 4, 1);
  VkBool32 settled = VK_FALSE;
  OK(vkdepot_create_pool(context, &pool, &in.pool));
  CHECK(pool_stats(in.pool).block_bytes == MIB);
  desc.placement = &in;
  OK(vkdepot_create_buffer(context, &desc, &buffer));
  GIVES(OUT_OF_MEMORY, vkdepot_create_buffer(context, &desc, &more));
  put(buffer, 0, RED);

  VkBuffer object = info_of(buffer).buffer;
  OK(vkdepot_pin_buffer(context, buffer, &settled));
  OK(vkdepot_destroy_buffer(context, buffer));
  copy_as_host(object, 0, out);
  CHECK(settled && mapped_word(out, 0) == RED && pool_stats(in.pool).allocations == 1);
  GIVES(IN_USE, vkdepot_destroy_pool(context, in.pool));
  OK(vkdepot_unpin_buffer(context, buffer));
  OK(vkdepot_destroy_pool(context, in.pool));

  uint64_t before = stats().allocations;
  OK(vkdepot_pin_image(context, image, NULL));
  OK(vkdepot_destroy_image(context, image));
  CHECK(stats().allocations == before);
  OK(vkdepot_unpin_image(context, image));
  CHECK(stats().allocations == before - 1);
  OK(vkdepot_destroy_buffer(context, out));
}

static vkdepot_page_pool_stats page_stats(vkdepot_page_pool pool) {
  vkdepot_page_pool_stats s = VKDEPOT_INIT(vkdepot_page_pool_stats);
  OK(vkdepot_get_page_pool_stats(context, pool, &s));
  return s;
}

TEST(page_pools) {
  vkdepot_page_pool_desc desc = {.struct_size = sizeof desc, .name = "meshes", .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                                 .memory = VKDEPOT_MEMORY_CPU_TO_GPU, .page_size = 65536};
  vkdepot_range_info a = VKDEPOT_INIT(vkdepot_range_info), b = a;
  vkdepot_page_pool pool;
  vkdepot_range first, second, third;
  OK(vkdepot_create_page_pool(context, &desc, &pool));
  OK(vkdepot_create_range(context, pool, 100, 0, &first, NULL));
  OK(vkdepot_create_range(context, pool, 100, 1024, &second, &b));
  OK(vkdepot_get_range_info(context, pool, first, &a));
  CHECK(a.buffer == b.buffer && a.offset != b.offset && b.offset % 1024 == 0 && b.size == 100 && !b.spilled);
  *(uint32_t*)b.data = BLUE;
  OK(vkdepot_flush_buffer(context, b.page, b.offset, 4));
  CHECK(word_of(b.page, b.offset) == BLUE);

  OK(vkdepot_recall_range(context, pool, second, 0, &third, &a));
  CHECK(a.size == 100 && page_stats(pool).ranges == 3);
  OK(vkdepot_destroy_range(context, pool, first));
  OK(vkdepot_destroy_range(context, pool, third));
  submit_held(begin());
  OK(vkdepot_release_range(context, pool, second));
  GIVES(STALE, vkdepot_get_range_info(context, pool, second, &a));
  OK(vkdepot_collect(context, NULL));
  CHECK(page_stats(pool).ranges == 1);
  resume_gpu();
  OK(vkdepot_drain(context, VKDEPOT_FOREVER));
  CHECK(page_stats(pool).ranges == 0 && page_stats(pool).empty_pages == 1);
  OK(vkdepot_trim_page_pool(context, pool, 0));
  CHECK(page_stats(pool).pages == 0);

  OK(vkdepot_create_range(context, pool, 100, 0, &first, NULL));
  OK(vkdepot_destroy_range(context, pool, first));
  for (int i = 0; page_stats(pool).pages > 0; i++) {
    CHECK(i < 1000);
    OK(vkdepot_age_page_pool(context, pool));
  }
  OK(vkdepot_create_range(context, pool, 100, 0, &first, NULL));
  GIVES(LEAK, vkdepot_destroy_page_pool(context, pool));
  GIVES(STALE, vkdepot_destroy_range(context, pool, first));

  OK(vkdepot_create_page_pool(context, &desc, &pool));
  OK(vkdepot_create_range(context, pool, 100, 0, &first, NULL));
  GIVES(LEAK, vkdepot_destroy_context(context));
  SAYS("meshes");
  context.id = 0;
}

TEST(virtual_blocks) {
  vkdepot_memory_stats s = VKDEPOT_INIT(vkdepot_memory_stats);
  vkdepot_virtual_block block;
  vkdepot_virtual_range a, b;
  uint64_t offset, again, size;
  GIVES(INVALID, vkdepot_create_virtual_block(0, &block));
  OK(vkdepot_create_virtual_block(1000, &block));
  OK(vkdepot_create_virtual_range(block, 10, 0, &a, NULL));
  OK(vkdepot_create_virtual_range(block, 600, 256, &b, &offset));
  OK(vkdepot_get_virtual_range(block, b, &again, &size));
  CHECK(offset == 256 && again == offset && size == 600);
  GIVES(OUT_OF_MEMORY, vkdepot_create_virtual_range(block, 600, 0, &b, NULL));
  OK(vkdepot_destroy_virtual_range(block, b));
  GIVES(STALE, vkdepot_destroy_virtual_range(block, b));
  OK(vkdepot_get_virtual_block_stats(block, &s));
  CHECK(s.allocations == 1 && s.allocation_bytes == 10 && s.largest_free_range == 990);
  OK(vkdepot_clear_virtual_block(block));
  GIVES(STALE, vkdepot_get_virtual_range(block, a, NULL, NULL));
  OK(vkdepot_destroy_virtual_block(block));
  GIVES(STALE, vkdepot_destroy_virtual_block(block));
  GIVES(STALE, vkdepot_clear_virtual_block(block));
}

TEST(formats_and_version) {
  vkdepot_format_info info = VKDEPOT_INIT(vkdepot_format_info);
  VkFormatProperties driver;
  VkFormatFeatureFlags features;
  VkDeviceSize size;
  char version[32];
  OK(vkdepot_describe_format(VK_FORMAT_BC7_SRGB_BLOCK, &info));
  CHECK(strcmp(info.name, "BC7_SRGB_BLOCK") == 0 && info.block_bytes == 16 && info.block_width == 4 && info.srgb && !info.integer);
  GIVES(UNSUPPORTED, vkdepot_describe_format((VkFormat)999, &info));
  OK(vkdepot_get_data_size(VK_FORMAT_BC7_SRGB_BLOCK, 5, 4, 1, &size));
  CHECK(size == 32);
  OK(vkdepot_get_format_features(context, VK_FORMAT_D32_SFLOAT, &features));
  vkGetPhysicalDeviceFormatProperties(device.physical_device, VK_FORMAT_D32_SFLOAT, &driver);
  CHECK(features && features == driver.optimalTilingFeatures);
  sprintf(version, "%d.%d.%d", VKDEPOT_VERSION_MAJOR, VKDEPOT_VERSION_MINOR, VKDEPOT_VERSION_PATCH);
  CHECK(strcmp(vkdepot_version(), version) == 0);
}

TEST(json_dump) {
  vkdepot_memory_stats heap = VKDEPOT_INIT(vkdepot_memory_stats);
  vkdepot_snapshot snapshot;
  char* json;
  start_allocator(0);
  vkdepot_buffer buffer = new_buffer("hull mesh", 4096, VKDEPOT_MEMORY_GPU_ONLY);
  OK(vkdepot_get_heap_stats(context, 0, &heap));
  CHECK(heap.allocations == 1 && heap.allocation_bytes == 4096);
  GIVES(INVALID, vkdepot_get_heap_stats(context, 99, &heap));
  OK(vkdepot_dump_json(context, &json));
  OK(vkdepot_destroy_buffer(context, buffer));
  CHECK(strstr(json, "\"hull mesh\""));
  GIVES(INVALID, vkdepot_parse_snapshot(json, strlen(json) / 2, &snapshot));
  OK(vkdepot_parse_snapshot(json, strlen(json), &snapshot));
  OK(vkdepot_free_json(json));
  OK(vkdepot_write_html(snapshot, "dump.html"));
  OK(vkdepot_release_snapshot(snapshot));
  static char page[MIB];
  FILE* file = fopen("dump.html", "rb");
  CHECK(file && fread(page, 1, sizeof page - 1, file) > 0 && fclose(file) == 0 && strstr(page, "hull mesh"));
}

/* A host's cache of one buffer. */
typedef struct {
  vkdepot_buffer buffer;
  vkdepot_listener listener;
  int asked, told;
} cache;

static VkBool32 drop(void* user_data, vkdepot_context c, uint32_t heap, VkDeviceSize bytes) {
  cache* own = user_data;
  vkdepot_stats s = VKDEPOT_INIT(vkdepot_stats);
  CHECK(heap == 0 && bytes > 0);
  GIVES(ORDER, vkdepot_get_stats(c, &s));
  own->asked++;
  OK(vkdepot_destroy_buffer(c, own->buffer));
  OK(vkdepot_remove_listener(c, own->listener));
  return VK_TRUE;
}

static void note(void* user_data, vkdepot_context c, uint32_t heap, const vkdepot_budget* budget) {
  CHECK(c.id == context.id && heap == 0 && budget->struct_size == sizeof *budget && budget->usage > budget->budget);
  ((cache*)user_data)->told++;
}

TEST(pressure_asks_the_hosts_caches_in_order) {
  cache dear = {0}, cheap = {0};
  vkdepot_listener_desc desc = {.struct_size = sizeof desc, .user_data = &dear};
  start_allocator(16 * MIB);
  GIVES(INVALID, vkdepot_add_listener(context, &desc, &dear.listener));
  desc.relieve = drop;
  OK(vkdepot_add_listener(context, &desc, &dear.listener));
  desc.user_data = &cheap, desc.rank = VKDEPOT_RANK_IDLE;
  OK(vkdepot_add_listener(context, &desc, &cheap.listener));
  dear.buffer = new_buffer("dear", 6 * MIB, VKDEPOT_MEMORY_GPU_ONLY);
  cheap.buffer = new_buffer("cheap", 6 * MIB, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_buffer needed = new_buffer("needed", 6 * MIB, VKDEPOT_MEMORY_GPU_ONLY);
  CHECK(cheap.asked == 1 && dear.asked == 0);
  OK(vkdepot_remove_listener(context, dear.listener));
  vkdepot_buffer_desc more = buffer_desc("more", 6 * MIB, VKDEPOT_MEMORY_GPU_ONLY);
  GIVES(OUT_OF_MEMORY, vkdepot_create_buffer(context, &more, &cheap.buffer));
  CHECK(cheap.asked == 1 && dear.asked == 0);
  OK(vkdepot_destroy_buffers(context, 2, (vkdepot_buffer[]){needed, dear.buffer}));
}

/* Without VK_EXT_memory_budget the budget is 80% of the heap. The memory is never touched. */
TEST(pressure_tells_of_a_passed_budget) {
  cache own = {0};
  vkdepot_budget budget = VKDEPOT_INIT(vkdepot_budget);
  vkdepot_buffer buffers[256];
  uint32_t count = 0;
  start_allocator(0);
  OK(vkdepot_add_listener(context, &(vkdepot_listener_desc){.struct_size = sizeof(vkdepot_listener_desc), .over_budget = note,
                                                            .user_data = &own}, &own.listener));
  OK(vkdepot_get_budget(context, 0, &budget));
  while (own.told == 0) {
    CHECK(count < COUNT(buffers));
    buffers[count++] = new_buffer("large", budget.budget / 200, VKDEPOT_MEMORY_GPU_ONLY);
  }
  CHECK(own.told == 1 && count >= 199);
  OK(vkdepot_destroy_buffers(context, count, buffers));
}

TEST(reserved_fields_must_be_zero) {
  static const uint32_t red = RED;
  vkdepot_placement placement = {.struct_size = sizeof placement, .reserved = 1};
  vkdepot_buffer_desc buffer = buffer_desc("b", 4, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_source source = bitmap(&red, 1, 1);
  vkdepot_target_desc target = {.struct_size = sizeof target, .name = "t", .width = 4, .height = 4, .reserved = 1};
  vkdepot_movie_desc movie = {.struct_size = sizeof movie, .name = "m", .width = 4, .height = 4, .reserved = 1};
  vkdepot_sync sync = {.struct_size = sizeof sync, .reserved = 1};
  vkdepot_texture texture;
  buffer.reserved = source.reserved = 1;
  GIVES(UNSUPPORTED, vkdepot_create_buffer(context, &buffer, &(vkdepot_buffer){0}));
  buffer.reserved = 0, buffer.placement = &placement;
  GIVES(UNSUPPORTED, vkdepot_create_buffer(context, &buffer, &(vkdepot_buffer){0}));
  GIVES(UNSUPPORTED, vkdepot_register_texture(context, "s", &source, &texture));
  GIVES(UNSUPPORTED, vkdepot_create_target(context, &target, &texture));
  GIVES(UNSUPPORTED, vkdepot_create_movie(context, &movie, &(vkdepot_movie){0}));
  GIVES(UNSUPPORTED, vkdepot_submit_frame(context, begin().frame, 1, &sync, NULL));
  SAYS("reserved");
}

TEST(the_hosts_own_buffer_on_raw_memory) {
  VkBufferCreateInfo create = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  vkdepot_buffer_desc desc = buffer_desc("own", 256, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_allocation_desc raw = {.struct_size = sizeof raw, .name = "raw"};
  vkdepot_allocation_info info = VKDEPOT_INIT(vkdepot_allocation_info);
  vkdepot_allocation memory;
  vkdepot_buffer buffer;
  VkBuffer own;
  CHECK(vkCreateBuffer(device.device, &create, NULL, &own) == VK_SUCCESS);
  vkGetBufferMemoryRequirements(device.device, own, &raw.requirements);
  OK(vkdepot_create_allocation(context, &raw, &memory));
  OK(vkdepot_get_allocation_info(context, memory, &info));
  CHECK(vkBindBufferMemory(device.device, own, info.memory, info.offset) == VK_SUCCESS);
  OK(vkdepot_register_buffer(context, own, &desc, &buffer));
  OK(vkdepot_queue_upload(context, buffer, 8, &(uint32_t){RED}, 4, VKDEPOT_USE_GENERAL));
  CHECK(word_of(buffer, 8) == RED);
  OK(vkdepot_destroy_buffer(context, buffer));
  vkDestroyBuffer(device.device, own, NULL);
  OK(vkdepot_destroy_allocation(context, memory));
}

TEST(rings_and_managed_buffers_have_addresses) {
  vkdepot_ring_info ring = VKDEPOT_INIT(vkdepot_ring_info);
  vkdepot_managed_buffer managed;
  vkdepot_chunk chunk;
  VkDescriptorBufferInfo binding;
  VkDeviceAddress address;
  restart(&(vkdepot_config){.struct_size = sizeof(vkdepot_config), .vertex_usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT});
  GIVES(INVALID, vkdepot_get_ring_info(context, 2, VKDEPOT_RING_VERTEX, &ring));
  GIVES(INVALID, vkdepot_get_ring_info(context, 0, VKDEPOT_RING_STAGING, &ring));
  OK(vkdepot_get_ring_info(context, 0, VKDEPOT_RING_VERTEX, &ring));
  OK(vkdepot_create_managed_buffer(context, "mesh", VKDEPOT_BUFFER_VERTEX, VKDEPOT_HINT_DYNAMIC, &managed));
  OK(vkdepot_resize_managed_buffer(context, managed, 64));
  vkdepot_frame_info f = begin();
  OK(vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_VERTEX, 4, &chunk));
  OK(vkdepot_resolve_managed_buffers(context, f.frame, 1, &managed, &binding));
  OK(vkdepot_resolve_managed_addresses(context, f.frame, 1, &managed, &address));
  VkBufferDeviceAddressInfo of = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = binding.buffer};
  CHECK(address == vkGetBufferDeviceAddress(device.device, &of) + binding.offset);
  of.buffer = chunk.buffer;
  CHECK(ring.buffer == chunk.buffer && ring.address == vkGetBufferDeviceAddress(device.device, &of) && ring.size == MIB);
  CHECK(info_of(ring.handle).usage & VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT);
}

/* lavapipe has one heap, so nothing spills, and what is followed stays where it is. */
TEST(following_takes_live_handles) {
  vkdepot_buffer buffer = new_buffer("followed", 4, VKDEPOT_MEMORY_GPU_ONLY);
  vkdepot_image image = new_image("followed", 4, 1);
  OK(vkdepot_follow_buffer(context, buffer));
  OK(vkdepot_follow_image(context, image));
  CHECK(begin().moved_buffer_count == 0 && !info_of(buffer).spilled);
  OK(vkdepot_destroy_buffer(context, buffer));
  OK(vkdepot_destroy_image(context, image));
  GIVES(STALE, vkdepot_follow_buffer(context, buffer));
}
