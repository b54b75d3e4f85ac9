// The one place where VMA is compiled, and everything that calls it.
#include "external.h"
#include "gate.h"
#include "vma_config.h"

// What VMA includes comes first, to stay outside the unnamed namespace.
#include <vulkan/vulkan.h>

#include <algorithm>
#include <atomic>
#include <cassert>
#include <cinttypes>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <shared_mutex>
#include <type_traits>
#include <utility>
#include <vector>
#if __has_include(<bit>)
#include <bit>
#endif

#pragma GCC diagnostic ignored "-Wunused-function"
namespace {
#define VMA_IMPLEMENTATION
#include VKD_VMA_HEADER
}  // namespace

// VMA 3.2 has no version macro, but it is the first to define this one.
#ifndef VMA_EXTERNAL_MEMORY_WIN32
#error "vk_mem_alloc.h is too old: vkdepot needs VMA 3.2.1 or later. See docs/building.md."
#endif

// VMA's way to a block passes through a dozen functions with many arguments, and
// inlining them saves about a tenth of the cost of a buffer. It is slow to compile,
// so only the busiest calls have it, and a build with AddressSanitizer does not.
#ifdef __SANITIZE_ADDRESS__
#define VKD_INLINE_VMA
#else
#define VKD_INLINE_VMA [[gnu::flatten]]
#endif

using namespace vkd;

namespace {

struct Allocator {
  vkd_device* d;
  Gate gate;
  bool memory_budget;
  VmaAllocator vma;
  uint32_t budget_fetches;
};

Allocator* self(vkd_allocator handle) {
  auto* a = reinterpret_cast<Allocator*>(handle);
  current_gate = &a->gate;
  return a;
}

// Changes what VMA believes of the budgets. A new frame index is what makes it ask again.
void tell(Allocator* a, const vkd_budget* budgets) {
  a->gate.budgets = budgets;
  vmaSetCurrentFrameIndex(a->vma, ++a->budget_fetches);
}

// A create info, with all that it points to. It is filled in place: copying one that
// has just been written field by field stalls the processor.
template <typename Info, typename External>
struct Description {
  Info create;
  External external;
  uint32_t indices[32];

  // GCC would clear the whole with a string instruction, which is slow to start.
  explicit Description(VkStructureType type) {
    create.sType = type;
    create.pNext = nullptr;
    create.sharingMode = VK_SHARING_MODE_EXCLUSIVE;
    create.queueFamilyIndexCount = 0;
    create.pQueueFamilyIndices = nullptr;
  }
  Description(const Description&) = delete;

  // Fewer than two families leave the resource exclusive.
  void share(uint32_t families, uint32_t sharing, VkStructureType external_type) {
    if (sharing) {
      external = {external_type, nullptr, kHandleType};
      extend(create, external);
    }
    if (!(families & (families - 1))) return;
    for (uint32_t i = 0; i < 32; i++) {
      if (families >> i & 1) indices[create.queueFamilyIndexCount++] = i;
    }
    create.sharingMode = VK_SHARING_MODE_CONCURRENT;
    create.pQueueFamilyIndices = indices;
  }
};

struct BufferDescription : Description<VkBufferCreateInfo, VkExternalMemoryBufferCreateInfo> {
  explicit BufferDescription(const vkd_buffer_info& info) : Description(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO) {
    create.flags = 0;
    create.size = info.size;
    create.usage = info.usage;
    share(info.families, info.sharing, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
  }
};

struct ImageDescription : Description<VkImageCreateInfo, VkExternalMemoryImageCreateInfo> {
  VkImageFormatListCreateInfo formats;

  ImageDescription(const vkd_device* d, const vkd_image_info& info) : Description(VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO) {
    create.flags = info.kind.flags;
    create.imageType = static_cast<VkImageType>(info.kind.type);
    create.format = static_cast<VkFormat>(info.kind.format);
    create.extent = {info.width, info.height, info.depth};
    create.mipLevels = info.levels;
    create.arrayLayers = info.layers;
    create.samples = static_cast<VkSampleCountFlagBits>(info.samples);
    create.tiling = VK_IMAGE_TILING_OPTIMAL;
    create.usage = info.kind.usage;
    create.initialLayout = VK_IMAGE_LAYOUT_UNDEFINED;
    if (info.kind.view_formats[0] && (formats = view_formats(d, info.kind)).viewFormatCount) extend(create, formats);
    share(info.families, info.kind.sharing, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
  }
};

VmaAllocationCreateInfo allocation_info(const vkd_placement& p) {
  VmaAllocationCreateInfo info{};
  if (p.flags & VKD_MAPPED) info.flags |= VMA_ALLOCATION_CREATE_MAPPED_BIT;
  if (p.flags & VKD_DEDICATED) info.flags |= VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT;
  if (p.flags & VKD_NO_NEW_BLOCK) info.flags |= VMA_ALLOCATION_CREATE_NEVER_ALLOCATE_BIT;
  if (p.flags & VKD_EMPTIEST_BLOCK) info.flags |= VMA_ALLOCATION_CREATE_STRATEGY_MIN_TIME_BIT;
  info.priority = p.priority;
  info.memoryTypeBits = p.type_bits;
  info.pool = as<VmaPool>(p.pool);
  return info;
}

vkd_created created(VkResult result, uint64_t object, VmaAllocation allocation, const VmaAllocationInfo& info) {
  return {object, 0, raw(allocation), info.size, raw(info.pMappedData), 0, info.memoryType, result};
}

vkd_stats stats(const VmaStatistics& s) {
  return {s.blockCount, s.allocationCount, s.blockBytes, s.allocationBytes, 0, 0};
}

vkd_stats stats(const VmaDetailedStatistics& detailed) {
  vkd_stats s = stats(detailed.statistics);
  s.free_ranges = detailed.unusedRangeCount;
  s.largest_free_range = detailed.unusedRangeSizeMax;
  return s;
}

template <typename Ask, typename Query>
vkd_requirements requirements(VkDevice device, Ask ask, const Query& query) {
  auto own = make<VkMemoryDedicatedRequirements>(VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
  VkMemoryRequirements2 answer{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &own, {}};
  ask(device, &query, &answer);
  const VkMemoryRequirements& r = answer.memoryRequirements;
  return {r.size, r.alignment, r.memoryTypeBits, own.prefersDedicatedAllocation | own.requiresDedicatedAllocation, VK_SUCCESS};
}

vkd_requirements requirements(const vkd_device* d, VkBuffer buffer) {
  return requirements(d->device, d->vkGetBufferMemoryRequirements2,
                      VkBufferMemoryRequirementsInfo2{VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2, nullptr, buffer});
}

vkd_requirements requirements(const vkd_device* d, VkImage image) {
  return requirements(d->device, d->vkGetImageMemoryRequirements2,
                      VkImageMemoryRequirementsInfo2{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr, image});
}

void destroy(Allocator* a, const vkd_garbage& garbage) {
  vkd_object_destroy(a->d, garbage.type, garbage.object);
  if (garbage.allocation) vmaFreeMemory(a->vma, as<VmaAllocation>(garbage.allocation));
}

void create_buffer(Allocator* a, const vkd_buffer_info& info, const char* name, vkd_created& made) {
  const BufferDescription described(info);
  const VkBufferCreateInfo& create = described.create;
  Shared shared(info.sharing, info.imported);
  const VmaAllocationCreateInfo where = allocation_info(info.placement);
  VkBuffer buffer{};
  VmaAllocation allocation{};
  VmaAllocationInfo placed{};
  const VkResult result =
      info.placement.alias
          ? vmaCreateAliasingBuffer2(a->vma, as<VmaAllocation>(info.placement.alias), info.placement.alias_offset,
                                     &create, &buffer)
          : vmaCreateBufferWithAlignment(a->vma, &create, &where, info.alignment, &buffer, &allocation, &placed);
  made = created(shared.explain(result), raw(buffer), allocation, placed);
  if (result != VK_SUCCESS) return;
  if (info.placement.alias) made.size = requirements(a->d, buffer).size;
  if (info.usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) made.address = vkd_buffer_address(a->d, made.object);
  if (a->d->vkSetDebugUtilsObjectNameEXT) set_name(a->d, VK_OBJECT_TYPE_BUFFER, made.object, name, info.name_size);
}

uint32_t heap_count(const Allocator* a) { return a->gate.memory.memoryHeapCount; }

}  // namespace

VkResult vkd_allocator_create(vkd_device* d, vkd_allocator_info info, vkd_allocator* allocator) {
  auto memory = make<VkPhysicalDeviceMemoryProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2);
  d->vkGetPhysicalDeviceMemoryProperties2(d->physical, &memory);
  auto* a = new Allocator{d, {info.keeper, memory.memoryProperties, nullptr}, info.memory_budget != 0, nullptr, 0};
  for (uint32_t i = 0; i < heap_count(a); i++) a->gate.memory.memoryHeaps[i].size = info.heap_limits[i];
  current_gate = &a->gate;

  VmaVulkanFunctions functions{};
  functions.vkAllocateMemory = Shared::allocate;
  functions.vkFreeMemory = gate_free;
  functions.vkMapMemory = gate_map;
  functions.vkUnmapMemory = gate_unmap;
  functions.vkGetPhysicalDeviceMemoryProperties = gate_memory;
  functions.vkGetPhysicalDeviceMemoryProperties2KHR = gate_budgets;
  functions.vkGetInstanceProcAddr = d->vkGetInstanceProcAddr;
  functions.vkGetDeviceProcAddr = d->vkGetDeviceProcAddr;
  VmaAllocatorCreateInfo create{};
  create.flags = VMA_ALLOCATOR_CREATE_EXTERNALLY_SYNCHRONIZED_BIT | VMA_ALLOCATOR_CREATE_EXT_MEMORY_BUDGET_BIT;
  if (info.memory_priority) create.flags |= VMA_ALLOCATOR_CREATE_EXT_MEMORY_PRIORITY_BIT;
  if (info.device_address) create.flags |= VMA_ALLOCATOR_CREATE_BUFFER_DEVICE_ADDRESS_BIT;
  create.instance = d->instance;
  create.physicalDevice = d->physical;
  create.device = d->device;
  create.preferredLargeHeapBlockSize = info.block_size;
  create.pVulkanFunctions = &functions;
  // The Vulkan header may be newer than any version that this VMA knows.
  create.vulkanApiVersion = std::min<uint32_t>(
      d->api_version, VK_MAKE_API_VERSION(0, VMA_VULKAN_VERSION / 1000000, VMA_VULKAN_VERSION / 1000 % 1000, 0));
  const VkResult result = vmaCreateAllocator(&create, &a->vma);
  if (result == VK_SUCCESS) {
    *allocator = reinterpret_cast<vkd_allocator>(a);
  } else {
    delete a;
  }
  return result;
}

void vkd_allocator_destroy(vkd_allocator a) {
  vmaDestroyAllocator(self(a)->vma);
  delete self(a);
}

VKD_INLINE_VMA size_t vkd_buffers_create(vkd_allocator a, const vkd_buffer_info* infos, const char* names,
                                         vkd_created* made, size_t count) {
  for (size_t i = 0; i < count; names += infos[i++].name_size) {
    create_buffer(self(a), infos[i], names, made[i]);
    if (made[i].result == VK_SUCCESS) continue;
    for (size_t j = i; j-- > 0;) destroy(self(a), {made[j].object, made[j].allocation, VK_OBJECT_TYPE_BUFFER});
    return i;
  }
  return count;
}

void vkd_image_create(vkd_allocator allocator, vkd_image_info* info, const char* name, size_t name_size,
                      vkd_created* made) {
  Allocator* a = self(allocator);
  const ImageDescription described(a->d, *info);
  const VkImageCreateInfo& create = described.create;
  Shared shared(info->kind.sharing, info->imported);
  const VmaAllocationCreateInfo where = allocation_info(info->placement);
  VkImage image{};
  VmaAllocation allocation{};
  VmaAllocationInfo placed{};
  const VkResult result = info->placement.alias
                              ? vmaCreateAliasingImage2(a->vma, as<VmaAllocation>(info->placement.alias),
                                                        info->placement.alias_offset, &create, &image)
                              : vmaCreateImage(a->vma, &create, &where, &image, &allocation, &placed);
  *made = created(shared.explain(result), raw(image), allocation, placed);
  if (result != VK_SUCCESS) return;
  if (info->placement.alias) made->size = requirements(a->d, image).size;
  set_name(a->d, VK_OBJECT_TYPE_IMAGE, made->object, name, name_size);
  if (!info->view.aspect) return;

  info->view.image = made->object;
  const vkd_outcome view = create_view(a->d, info->view, name, name_size);
  if (view.result != VK_SUCCESS) destroy(a, {made->object, made->allocation, VK_OBJECT_TYPE_IMAGE});
  made->view = view.value;
  made->result = view.result;
}

vkd_created vkd_memory_allocate(vkd_allocator a, vkd_requirements needs, vkd_placement placement, uint32_t sharing,
                                uint64_t imported) {
  Shared shared(sharing, imported);
  const VkMemoryRequirements memory{needs.size, needs.alignment, needs.type_bits};
  const VmaAllocationCreateInfo where = allocation_info(placement);
  VmaAllocation allocation{};
  VmaAllocationInfo placed{};
  const VkResult result = vmaAllocateMemory(self(a)->vma, &memory, &where, &allocation, &placed);
  return created(shared.explain(result), 0, result == VK_SUCCESS ? allocation : nullptr, placed);
}

// Vulkan 1.1 tells requirements only for an object that exists.
vkd_requirements vkd_buffer_requirements(vkd_allocator a, vkd_buffer_info info) {
  const vkd_device* d = self(a)->d;
  const BufferDescription described(info);
  VkBuffer buffer{};
  if (const VkResult result = d->vkCreateBuffer(d->device, &described.create, nullptr, &buffer)) return {0, 0, 0, 0, result};
  const vkd_requirements needs = requirements(d, buffer);
  d->vkDestroyBuffer(d->device, buffer, nullptr);
  return needs;
}

vkd_requirements vkd_image_requirements(vkd_allocator a, vkd_image_info info) {
  const vkd_device* d = self(a)->d;
  const ImageDescription described(d, info);
  VkImage image{};
  if (const VkResult result = d->vkCreateImage(d->device, &described.create, nullptr, &image)) return {0, 0, 0, 0, result};
  const vkd_requirements needs = requirements(d, image);
  d->vkDestroyImage(d->device, image, nullptr);
  return needs;
}

VKD_INLINE_VMA void vkd_destroy(vkd_allocator allocator, const vkd_garbage* garbage, size_t count) {
  Allocator* a = self(allocator);
  for (size_t i = 0; i < count; i++) destroy(a, garbage[i]);
}

VkResult vkd_flush(vkd_allocator a, uint64_t allocation, uint64_t offset, uint64_t size) {
  return vmaFlushAllocation(self(a)->vma, as<VmaAllocation>(allocation), offset, size);
}

VkResult vkd_invalidate(vkd_allocator a, uint64_t allocation, uint64_t offset, uint64_t size) {
  return vmaInvalidateAllocation(self(a)->vma, as<VmaAllocation>(allocation), offset, size);
}

vkd_outcome vkd_pool_create(vkd_allocator a, vkd_pool_info info, const char* name) {
  VmaPoolCreateInfo create{};
  create.memoryTypeIndex = info.memory_type;
  if (info.linear) create.flags = VMA_POOL_CREATE_LINEAR_ALGORITHM_BIT;
  create.priority = info.priority;
  create.blockSize = info.block_size;
  create.minBlockCount = info.min_blocks;
  create.maxBlockCount = info.max_blocks;
  VmaPool pool{};
  const VkResult result = vmaCreatePool(self(a)->vma, &create, &pool);
  if (result == VK_SUCCESS) vmaSetPoolName(self(a)->vma, pool, name);
  return outcome(result, pool);
}

void vkd_pool_destroy(vkd_allocator a, uint64_t pool) { vmaDestroyPool(self(a)->vma, as<VmaPool>(pool)); }

vkd_stats vkd_pool_stats(vkd_allocator a, uint64_t pool) {
  VmaDetailedStatistics detailed;
  vmaCalculatePoolStatistics(self(a)->vma, as<VmaPool>(pool), &detailed);
  return stats(detailed);
}

void vkd_heap_stats(vkd_allocator a, vkd_stats* heaps) {
  VmaTotalStatistics total;
  vmaCalculateStatistics(self(a)->vma, &total);
  for (uint32_t i = 0; i < heap_count(self(a)); i++) heaps[i] = stats(total.memoryHeap[i]);
}

void vkd_budgets(vkd_allocator a, vkd_budget* heaps) {
  auto driver = make<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
  if (self(a)->memory_budget) {
    VkPhysicalDeviceMemoryProperties2 memory{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &driver, {}};
    self(a)->d->vkGetPhysicalDeviceMemoryProperties2(self(a)->d->physical, &memory);
  }
  VmaBudget budgets[VK_MAX_MEMORY_HEAPS];
  vmaGetHeapBudgets(self(a)->vma, budgets);
  for (uint32_t i = 0; i < heap_count(self(a)); i++) {
    heaps[i] = {stats(budgets[i].statistics), driver.heapUsage[i], driver.heapBudget[i]};
  }
}

void vkd_locate(vkd_allocator a, vkd_location* locations, size_t count) {
  for (vkd_location* l = locations; l != locations + count; l++) {
    VmaAllocationInfo2 info;
    vmaGetAllocationInfo2(self(a)->vma, as<VmaAllocation>(l->allocation), &info);
    const VmaAllocationInfo& at = info.allocationInfo;
    *l = {l->allocation, raw(at.deviceMemory), info.blockSize, at.offset, at.size, at.memoryType, info.dedicatedMemory};
  }
}

// VMA keeps that order only roughly, and restores it when defragmentation begins.
void vkd_sort_blocks(vkd_allocator a, uint64_t pool) {
  VmaDefragmentationInfo info{};
  info.flags = VMA_DEFRAGMENTATION_FLAG_ALGORITHM_FAST_BIT;
  info.pool = as<VmaPool>(pool);
  VmaDefragmentationContext context{};
  if (vmaBeginDefragmentation(self(a)->vma, &info, &context) == VK_SUCCESS) {
    vmaEndDefragmentation(self(a)->vma, context, nullptr);
  }
}

// VMA has no call for this, but frees a block that falls empty while it believes
// itself over budget. So every empty block gets something, and loses it again.
void vkd_trim(vkd_allocator allocator, const vkd_block_group* groups, size_t count) {
  Allocator* a = self(allocator);
  std::vector<VmaAllocation> probes;
  for (const vkd_block_group* g = groups; g != groups + count; g++) {
    const VmaAllocationCreateInfo where = allocation_info({g->pool, 0, 0, 1u << g->memory_type, VKD_NO_NEW_BLOCK, 0});
    const VkMemoryRequirements probe{g->least / 2 + 1, 1, where.memoryTypeBits};
    for (VmaAllocation next; vmaAllocateMemory(a->vma, &probe, &where, &next, nullptr) == VK_SUCCESS;) probes.push_back(next);
  }
  if (probes.empty()) return;

  vkd_budget exhausted[VK_MAX_MEMORY_HEAPS];
  std::fill(std::begin(exhausted), std::end(exhausted), vkd_budget{{}, UINT64_MAX / 2, 1});
  tell(a, exhausted);
  vmaFreeMemoryPages(a->vma, probes.size(), probes.data());
  tell(a, nullptr);
}

char* vkd_dump(vkd_allocator a, const vkd_budget* budgets, const uint64_t* allocations, const char* names, size_t count) {
  for (size_t i = 0; i < count; i++, names += strlen(names) + 1) {
    vmaSetAllocationName(self(a)->vma, as<VmaAllocation>(allocations[i]), names);
  }
  char* dump = nullptr;
  tell(self(a), budgets);
  vmaBuildStatsString(self(a)->vma, &dump, VK_TRUE);
  tell(self(a), nullptr);
  return dump;
}

void vkd_dump_free(vkd_allocator a, char* dump) { vmaFreeStatsString(self(a)->vma, dump); }
