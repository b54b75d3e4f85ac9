#include "baseline.h"

#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <unordered_map>
#include <vector>

#define VK_NO_PROTOTYPES
#define VMA_STATIC_VULKAN_FUNCTIONS 0
#define VMA_DYNAMIC_VULKAN_FUNCTIONS 1
#define VMA_IMPLEMENTATION
#if __has_include(<vk_mem_alloc.h>)
#include <vk_mem_alloc.h>
#else
#include <vma/vk_mem_alloc.h>
#endif

#define FUNCTIONS(X)            \
  X(vkCreateImageView)          \
  X(vkDestroyImageView)         \
  X(vkCreateSemaphore)          \
  X(vkDestroySemaphore)         \
  X(vkGetSemaphoreCounterValue) \
  X(vkWaitSemaphores)           \
  X(vkSignalSemaphore)          \
  X(vkCreateCommandPool)        \
  X(vkDestroyCommandPool)       \
  X(vkResetCommandPool)         \
  X(vkAllocateCommandBuffers)   \
  X(vkBeginCommandBuffer)       \
  X(vkEndCommandBuffer)         \
  X(vkQueueSubmit2)

namespace {

void check(VkResult result) {
  if (result == VK_SUCCESS) return;
  std::fprintf(stderr, "baseline: VkResult %d\n", result);
  std::exit(1);
}

template <typename Struct>
Struct make(VkStructureType type) {
  Struct s{};
  s.sType = type;
  return s;
}

struct Buffer {
  VkBuffer buffer{};
  VmaAllocation allocation{};
};

struct Image {
  VkImage image{};
  VkImageView view{};
  VmaAllocation allocation{};
};

struct Frame {
  VkCommandPool pool{};
  VkCommandBuffer commands{};
  uint64_t serial = 0;
  std::vector<Buffer> garbage;
};

struct Slice {
  void* bytes;
  uint64_t offset;
};

struct Ring {
  char* mapped = nullptr;
  uint64_t next = 0, size = 0, alignment = 1;

  Slice alloc(uint64_t bytes) {
    const uint64_t start = (next + alignment - 1) & ~(alignment - 1);
    if (start + bytes > size) return {nullptr, 0};
    next = start + bytes;
    return {mapped + start, start};
  }
};

struct Texture {
  uint32_t slot;
  uint64_t last_use;
};

}  // namespace

struct baseline {
  VkDevice device;
  VkQueue queue;
  VmaAllocator vma;
#define DECLARE(name) PFN_##name name;
  FUNCTIONS(DECLARE)

  VkSemaphore timeline;
  uint64_t submitted = 0;
  std::array<Frame, 2> frames;

  std::vector<Buffer> buffers;
  std::vector<Image> images;
  VmaVirtualBlock block{};
  std::vector<VmaVirtualAllocation> ranges;
  size_t cursor = 0;
  Ring ring;
  std::unordered_map<uint64_t, Texture> textures;
  std::array<char, 1024> payload{};

  // Returns the mapping, if the flags ask for one.
  void* create(Buffer& b, uint64_t size, VkBufferUsageFlags usage, VmaAllocationCreateFlags flags = 0) {
    auto create = make<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    create.size = size;
    create.usage = usage;
    VmaAllocationCreateInfo where{};
    where.usage = VMA_MEMORY_USAGE_AUTO;
    where.flags = flags;
    VmaAllocationInfo info{};
    check(vmaCreateBuffer(vma, &create, &where, &b.buffer, &b.allocation, flags ? &info : nullptr));
    return info.pMappedData;
  }

  void* create_mapped(Buffer& b, uint64_t size, VkBufferUsageFlags usage) {
    return create(b, size, usage, VMA_ALLOCATION_CREATE_MAPPED_BIT | VMA_ALLOCATION_CREATE_HOST_ACCESS_SEQUENTIAL_WRITE_BIT);
  }

  void destroy(const Buffer& b) { vmaDestroyBuffer(vma, b.buffer, b.allocation); }

  void destroy(const Image& i) {
    vkDestroyImageView(device, i.view, nullptr);
    vmaDestroyImage(vma, i.image, i.allocation);
  }

  void fill(size_t count) {
    while (buffers.size() < count) create(buffers.emplace_back(), 1024, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
  }

  void open_ring(uint64_t size, VkBufferUsageFlags usage) {
    if (ring.mapped) return;
    const VkPhysicalDeviceProperties* properties;
    vmaGetPhysicalDeviceProperties(vma, &properties);
    ring = {static_cast<char*>(create_mapped(buffers.emplace_back(), size, usage)), 0, size,
            properties->limits.minUniformBufferOffsetAlignment};
  }

  void wait(uint64_t serial) {
    uint64_t completed = 0;
    check(vkGetSemaphoreCounterValue(device, timeline, &completed));
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &serial};
    if (completed < serial) check(vkWaitSemaphores(device, &info, UINT64_MAX));
  }

  Frame& begin() {
    Frame& f = frames[submitted % frames.size()];
    wait(f.serial);
    for (const Buffer& b : f.garbage) destroy(b);
    f.garbage.clear();
    check(vkResetCommandPool(device, f.pool, 0));
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                        VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT, nullptr};
    check(vkBeginCommandBuffer(f.commands, &info));
    vmaSetCurrentFrameIndex(vma, static_cast<uint32_t>(submitted));
    return f;
  }

  void submit(Frame& f) {
    check(vkEndCommandBuffer(f.commands));
    f.serial = ++submitted;
    const VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, f.commands, 0};
    const VkSemaphoreSubmitInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, timeline, f.serial,
                                       VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,    0};
    const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 0, nullptr, 1, &commands, 1, &signal};
    check(vkQueueSubmit2(queue, 1, &info, VK_NULL_HANDLE));
  }
};

baseline* baseline_open(baseline_device d) {
  auto* b = new baseline;
  b->device = reinterpret_cast<VkDevice>(d.device);
  b->queue = reinterpret_cast<VkQueue>(d.queue);
  VmaAllocatorCreateInfo create{};
  create.instance = reinterpret_cast<VkInstance>(d.instance);
  create.physicalDevice = reinterpret_cast<VkPhysicalDevice>(d.physical_device);
  create.device = b->device;
  create.vulkanApiVersion = VK_API_VERSION_1_3;
  VmaVulkanFunctions functions{};
  functions.vkGetInstanceProcAddr = reinterpret_cast<PFN_vkGetInstanceProcAddr>(d.get_instance_proc_addr);
  functions.vkGetDeviceProcAddr =
      reinterpret_cast<PFN_vkGetDeviceProcAddr>(functions.vkGetInstanceProcAddr(create.instance, "vkGetDeviceProcAddr"));
  create.pVulkanFunctions = &functions;
  check(vmaCreateAllocator(&create, &b->vma));
#define LOAD(name) b->name = reinterpret_cast<PFN_##name>(functions.vkGetDeviceProcAddr(b->device, #name));
  FUNCTIONS(LOAD)

  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, VK_SEMAPHORE_TYPE_TIMELINE, 0};
  const VkSemaphoreCreateInfo semaphore{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
  check(b->vkCreateSemaphore(b->device, &semaphore, nullptr, &b->timeline));
  for (Frame& f : b->frames) {
    const VkCommandPoolCreateInfo pool{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                       VK_COMMAND_POOL_CREATE_TRANSIENT_BIT, d.queue_family};
    check(b->vkCreateCommandPool(b->device, &pool, nullptr, &f.pool));
    const VkCommandBufferAllocateInfo one{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, f.pool,
                                          VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    check(b->vkAllocateCommandBuffers(b->device, &one, &f.commands));
  }
  return b;
}

void baseline_close(baseline* b) {
  b->wait(b->submitted);
  for (const Frame& f : b->frames) {
    for (const Buffer& buffer : f.garbage) b->destroy(buffer);
    b->vkDestroyCommandPool(b->device, f.pool, nullptr);
  }
  for (const Buffer& buffer : b->buffers) b->destroy(buffer);
  for (const Image& image : b->images) b->destroy(image);
  if (b->block) vmaClearVirtualBlock(b->block);
  vmaDestroyVirtualBlock(b->block);
  b->vkDestroySemaphore(b->device, b->timeline, nullptr);
  vmaDestroyAllocator(b->vma);
  delete b;
}

void baseline_buffers(baseline* b, size_t n) {
  for (b->fill(BENCH_LIVE); n > 0; n--) {
    Buffer& oldest = b->buffers[b->cursor++ % BENCH_LIVE];
    b->destroy(oldest);
    b->create(oldest, 1024, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
  }
}

void baseline_batches(baseline* b, size_t n) {
  for (b->fill(BENCH_LIVE); n > 0; n--, b->cursor += BENCH_BATCH) {
    Buffer* oldest = &b->buffers[b->cursor % BENCH_LIVE];
    for (size_t i = 0; i < BENCH_BATCH; i++) b->destroy(oldest[i]);
    for (size_t i = 0; i < BENCH_BATCH; i++) b->create(oldest[i], 1024, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
  }
}

void baseline_images(baseline* b, size_t n) {
  auto create = make<VkImageCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO);
  create.imageType = VK_IMAGE_TYPE_2D;
  create.format = VK_FORMAT_R8G8B8A8_UNORM;
  create.extent = {256, 256, 1};
  create.mipLevels = create.arrayLayers = 1;
  create.samples = VK_SAMPLE_COUNT_1_BIT;
  create.usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  auto view = make<VkImageViewCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO);
  view.viewType = VK_IMAGE_VIEW_TYPE_2D;
  view.format = create.format;
  view.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
  VmaAllocationCreateInfo where{};
  where.usage = VMA_MEMORY_USAGE_AUTO;

  if (b->images.empty()) n += BENCH_IMAGES;
  for (b->images.resize(BENCH_IMAGES); n > 0; n--) {
    Image& oldest = b->images[b->cursor++ % BENCH_IMAGES];
    b->destroy(oldest);
    check(vmaCreateImage(b->vma, &create, &where, &oldest.image, &oldest.allocation, nullptr));
    view.image = oldest.image;
    check(b->vkCreateImageView(b->device, &view, nullptr, &oldest.view));
  }
}

void baseline_sized_buffers(baseline* b, size_t n, const baseline_pick* picks, size_t count) {
  while (b->buffers.size() < BENCH_LIVE) {
    const uint32_t size = picks[b->buffers.size()].size;
    b->create(b->buffers.emplace_back(), size, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
  }
  for (; n > 0; n--) {
    const baseline_pick pick = picks[b->cursor++ & (count - 1)];
    b->destroy(b->buffers[pick.index]);
    b->create(b->buffers[pick.index], pick.size, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
  }
}

void baseline_virtual(baseline* b, size_t n, const baseline_pick* picks, size_t count, uint64_t alignment) {
  const auto take = [=](VmaVirtualAllocation& range, uint32_t size) {
    const VmaVirtualAllocationCreateInfo create{size, alignment, 0, nullptr};
    VkDeviceSize offset;
    check(vmaVirtualAllocate(b->block, &create, &range, &offset));
  };
  if (!b->block) {
    const VmaVirtualBlockCreateInfo create{BENCH_VIRTUAL, 0, nullptr};
    check(vmaCreateVirtualBlock(&create, &b->block));
    for (size_t i = 0; i < BENCH_LIVE; i++) take(b->ranges.emplace_back(), picks[i].size);
  }
  for (; n > 0; n--) {
    const baseline_pick pick = picks[b->cursor++ & (count - 1)];
    vmaVirtualFree(b->block, b->ranges[pick.index]);
    take(b->ranges[pick.index], pick.size);
  }
}

void baseline_buffer_threads(baseline* b, size_t n) {
  b->fill(BENCH_LIVE);
  const auto churn = [=](Buffer* half) {
    for (size_t i = b->cursor; i < b->cursor + n; i++) {
      Buffer& oldest = half[i % (BENCH_LIVE / 2)];
      b->destroy(oldest);
      b->create(oldest, 1024, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    }
  };
  std::thread other(churn, &b->buffers[BENCH_LIVE / 2]);
  churn(&b->buffers[0]);
  other.join();
  b->cursor += n;
}

void baseline_orphans(baseline* b, size_t n) {
  for (b->buffers.resize(BENCH_ORPHANS); n > 0; n--) {
    Frame& f = b->begin();
    for (Buffer& buffer : b->buffers) {
      f.garbage.push_back(buffer);
      std::memcpy(b->create_mapped(buffer, 1024, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT), b->payload.data(), 1024);
    }
    b->submit(f);
  }
}

uint64_t baseline_ring(baseline* b, size_t n) {
  b->open_ring(64 * BENCH_SLICES, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
  uint64_t offsets = 0;
  for (; n > 0; n--) {
    b->ring.next = 0;
    for (size_t i = 0; i < BENCH_SLICES; i++) {
      const Slice s = b->ring.alloc(64);
      if (!s.bytes) check(VK_ERROR_OUT_OF_DEVICE_MEMORY);
      std::memcpy(s.bytes, b->payload.data(), 64);
      offsets += s.offset;
    }
  }
  return offsets;
}

uint64_t baseline_lookups(baseline* b, size_t n, const uint64_t* ids, const uint64_t* draws) {
  for (auto i = static_cast<uint32_t>(b->textures.size()); i < BENCH_TEXTURES; i++) b->textures[ids[i]] = {i + 4, 0};
  uint64_t slots = 0;
  for (; n > 0; n--) {
    const uint64_t frame = ++b->cursor;
    for (size_t i = 0; i < BENCH_DRAWS; i++) {
      const auto found = b->textures.find(draws[i]);
      if (found == b->textures.end()) continue;
      found->second.last_use = frame;
      slots += found->second.slot;
    }
  }
  return slots;
}

void baseline_memcpy(baseline* b, size_t n, const void* pixels) {
  for (b->open_ring(BENCH_UPLOAD, VK_BUFFER_USAGE_TRANSFER_SRC_BIT); n > 0; n--) {
    std::memcpy(b->ring.mapped, pixels, BENCH_UPLOAD);
    asm volatile("" ::: "memory");  // each copy has to happen
  }
}

int64_t baseline_frames(baseline* b, size_t n) {
  std::chrono::nanoseconds elapsed{};
  for (; n > 0; n--) {
    const auto start = std::chrono::steady_clock::now();
    b->submit(b->begin());
    elapsed += std::chrono::steady_clock::now() - start;
    b->wait(b->submitted);
  }
  return elapsed.count();
}

void baseline_signal(baseline* b, uint64_t semaphore, uint64_t value) {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                   reinterpret_cast<VkSemaphore>(semaphore), value};
  check(b->vkSignalSemaphore(b->device, &info));
}
