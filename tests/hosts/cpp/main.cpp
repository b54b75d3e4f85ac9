// An engine that owns its device and submits by itself, and lets vkdepot stream
// four textures from its bitmap cache. Usage: host SHADER_FOLDER
#include <vkdepot.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "engine.h"
#include "interruptions.h"

constexpr uint32_t tiles = 4, side = Engine::side, tile_width = side / tiles;

static void require(bool condition, const char* otherwise) {
  if (condition) return;
  std::fprintf(stderr, "%s\n", otherwise);
  std::_Exit(1);
}

static void check(vkdepot_result result) { require(result == VKDEPOT_OK, vkdepot_error_message()); }

static uint32_t color_at(uint32_t x, uint32_t y) { return 0xff800000 | 8 * y << 8 | 8 * x; }

// An entry of the engine's cache, which has pixels only while it is locked.
struct Tile {
  uint32_t left;
  std::vector<uint32_t> pixels;
};

static vkdepot_result lock_tile(void* user_data, vkdepot_source* contents) {
  interrupt();  // stands for a profiler that stops one of vkdepot's threads
  Tile& tile = *static_cast<Tile*>(user_data);
  for (uint32_t i = 0; i < tile_width * side; i++) tile.pixels.push_back(color_at(tile.left + i % tile_width, i / tile_width));
  contents->kind = VKDEPOT_SOURCE_BITMAP;
  contents->layout = VKDEPOT_LAYOUT_RGBA32;
  contents->width = tile_width;
  contents->height = side;
  contents->data = tile.pixels.data();
  contents->size = 4 * tile.pixels.size();
  return VKDEPOT_OK;
}

static vkdepot_texture register_tile(vkdepot_context context, Tile* tile) {
  auto source = VKDEPOT_INIT(vkdepot_source);
  source.kind = VKDEPOT_SOURCE_LOCKED;
  source.slow = VK_TRUE;
  source.lock = lock_tile;
  source.unlock = [](void* user_data) { static_cast<Tile*>(user_data)->pixels = std::vector<uint32_t>(); };
  source.user_data = tile;
  vkdepot_texture texture;
  check(vkdepot_register_texture(context, "tile", &source, &texture));
  return texture;
}

static vkdepot_context start(const Engine& engine) {
  auto device = VKDEPOT_INIT(vkdepot_device);
  device.get_instance_proc_addr = vkGetInstanceProcAddr;
  device.instance = engine.instance;
  device.physical_device = engine.physical_device;
  device.device = engine.device;
  device.queue = engine.queue;
  device.api_version = VK_API_VERSION_1_3;
  device.features = VKDEPOT_FEATURE_TIMELINE_SEMAPHORE | VKDEPOT_FEATURE_SYNCHRONIZATION2 | VKDEPOT_FEATURE_DESCRIPTOR_INDEXING;
  vkdepot_context context;
  check(vkdepot_create_context(&device, nullptr, &context));
  return context;
}

static void transition(vkdepot_context context, vkdepot_frame frame, vkdepot_image image, vkdepot_use use) {
  std::pair change{image, use};
  auto record = [](void* user_data, vkdepot_context c, vkdepot_transfer transfer) {
    auto* to = static_cast<decltype(change)*>(user_data);
    return vkdepot_transfer_transition(c, transfer, to->first, to->second);
  };
  check(vkdepot_record_transfers(context, frame, record, &change));
}

// Draws a frame, and returns how many tiles were still the fallback.
static int draw(Engine& engine, vkdepot_context context, vkdepot_image target, const vkdepot_texture* textures) {
  auto f = VKDEPOT_INIT(vkdepot_frame_info);
  check(vkdepot_begin_frame(context, VKDEPOT_FOREVER, &f));

  uint32_t slots[tiles];
  vkdepot_chunk chunk;
  vkdepot_slice instances;
  check(vkdepot_get_bindless_indices(context, f.frame, tiles, textures, slots));
  check(vkdepot_take_chunk(context, f.frame, VKDEPOT_RING_VERTEX, 4096, &chunk));
  check(vkdepot_chunk_alloc(&chunk, sizeof slots, 0, &instances));
  std::copy_n(slots, tiles, static_cast<uint32_t*>(instances.data));

  auto image = VKDEPOT_INIT(vkdepot_image_info);
  check(vkdepot_get_image_info(context, target, &image));
  transition(context, f.frame, target, VKDEPOT_USE_COLOR_ATTACHMENT);
  engine.draw_tiles(f.command_buffer, image.view, f.bindless_set, instances.buffer, instances.offset, tiles);
  transition(context, f.frame, target, VKDEPOT_USE_COPY_SOURCE);

  auto s = VKDEPOT_INIT(vkdepot_submission);
  check(vkdepot_end_frame(context, f.frame, 0, &s));
  engine.submit({s.command_buffers, s.command_buffers + s.command_buffer_count}, image.image, s.semaphore, s.serial);
  return std::count(slots, slots + tiles, VKDEPOT_SLOT_FALLBACK);
}

static void run(Engine& engine) {
  vkdepot_context context = start(engine);
  VkDescriptorSetLayout layout;
  check(vkdepot_get_bindless_layout(context, &layout));
  engine.create_pipeline(layout);

  Tile cache[tiles];
  vkdepot_texture textures[tiles];
  std::vector<std::thread> loaders;
  for (uint32_t i = 0; i < tiles; i++) {
    cache[i].left = i * tile_width;
    loaders.emplace_back([&, i] { textures[i] = register_tile(context, &cache[i]); });
  }
  auto desc = VKDEPOT_INIT(vkdepot_image_desc);
  desc.name = "target";
  desc.format = VK_FORMAT_R8G8B8A8_UNORM;
  desc.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  desc.width = desc.height = side;
  vkdepot_image target;
  check(vkdepot_create_image(context, &desc, &target));
  for (auto& loader : loaders) loader.join();

  require(draw(engine, context, target, textures) == tiles, "the first frame did not get the fallback");
  check(vkdepot_drain(context, VKDEPOT_FOREVER));
  require(engine.pixels[0] == 0xff000000, "the fallback is not black");
  for (int frames = 0; draw(engine, context, target, textures) > 0; frames++) require(frames < 10000, "the tiles never came");

  check(vkdepot_release_image(context, target));
  check(vkdepot_defer(context, [](void* e) { static_cast<Engine*>(e)->destroy_pipeline(); }, &engine));
  check(vkdepot_destroy_context(context));
  for (uint32_t i = 0; i < side * side; i++) require(engine.pixels[i] == color_at(i % side, i / side), "a pixel is wrong");
}

int main(int argc, char** argv) {
  require(argc == 2, "usage: host SHADER_FOLDER");
  count_interruptions();

  Engine engine(argv[1]);
  run(engine);
  run(engine);
  require(interruptions == 2 * tiles, "an interruption was lost");
  std::puts("pixels are right");
}
