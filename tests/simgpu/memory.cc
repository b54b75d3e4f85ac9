// Device memory: limits, mapping, and the shadow of non-coherent types.
#include <sys/mman.h>

#include <cinttypes>
#include <cstring>

#include "hooks.h"

namespace simgpu {
namespace {

// Every simulated type lives in lavapipe's only one, which is mappable and coherent.
constexpr uint32_t kRealType = 0;

VkResult reserve(Device& d, uint32_t heapIndex, uint64_t size) {
  Gpu& gpu = *d.gpu;
  std::lock_guard lock(gpu.mutex);
  HeapState& heap = gpu.heaps[heapIndex];
  uint64_t limit = d.memory.memoryHeaps[heapIndex].size;
  if (gpu.profile.enforceBudget) limit = std::min(limit, heap.budget.value_or(limit));
  if (gpu.allocationCount >= d.limits.maxMemoryAllocationCount) return VK_ERROR_TOO_MANY_OBJECTS;
  if (size > limit || heap.total() > limit - size) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  heap.used += size;
  gpu.allocationCount++;
  return VK_SUCCESS;
}

void releaseLocked(Gpu& gpu, const Allocation& allocation) {
  gpu.heaps[allocation.heap].used -= allocation.size;
  gpu.allocationCount--;
}

// A copy of an allocation's pNext chain as far as its dedicated resource, which
// it translates. The caller's own chain is const and may be shared.
class DedicatedChain {
 public:
  bool splice(Gpu& gpu, VkMemoryAllocateInfo& info) {
    auto* dedicated = findIn<const VkMemoryDedicatedAllocateInfo>(&info, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
    if (!dedicated || !gpu.profile.oddHandles) return true;
    const void** link = &info.pNext;
    while (*link != dedicated) {
      switch (static_cast<const VkBaseInStructure*>(*link)->sType) {
        case VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO: link = copy(link, flags_); break;
        case VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT: link = copy(link, priority_); break;
        case VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO: link = copy(link, export_); break;
        default: return false;
      }
    }
    copy(link, dedicated_);
    dedicated_.buffer = gpu.real(dedicated_.buffer);
    dedicated_.image = gpu.real(dedicated_.image);
    return true;
  }

 private:
  template <class T>
  static const void** copy(const void** link, T& storage) {
    storage = *static_cast<const T*>(*link);
    *link = &storage;
    return &storage.pNext;
  }

  VkMemoryAllocateFlagsInfo flags_{};
  VkMemoryPriorityAllocateInfoEXT priority_{};
  VkExportMemoryAllocateInfo export_{};
  VkMemoryDedicatedAllocateInfo dedicated_{};
};

// Anonymous pages cost nothing until they are touched.
std::shared_ptr<char> newShadow(uint64_t size) {
  void* pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
  return {static_cast<char*>(pages), [size](char* p) { munmap(p, size); }};
}

VkResult allocateMemory(Device& d, VkDevice device, const VkMemoryAllocateInfo* info,
                        const VkAllocationCallbacks* allocator, VkDeviceMemory* out) {
  Gpu& gpu = *d.gpu;
  Allocation a;
  a.size = info->allocationSize;
  a.type = info->memoryTypeIndex;
  if (a.type >= d.memory.memoryTypeCount) {
    gpu.journal.violation("vkAllocateMemory: there is no memory type %u", a.type);
    return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  }
  if (auto* priority = findIn<const VkMemoryPriorityAllocateInfoEXT>(info, VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT)) {
    a.priority = priority->priority;
  }
  a.heap = d.memory.memoryTypes[a.type].heapIndex;
  a.flags = d.memory.memoryTypes[a.type].propertyFlags;
  if (a.flags & (VK_MEMORY_PROPERTY_PROTECTED_BIT | VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD)) {
    gpu.journal.violation("vkAllocateMemory: memory type %u needs a feature that is not enabled", a.type);
  }

  VkMemoryAllocateInfo real = *info;
  if (gpu.profile.typeCount) real.memoryTypeIndex = kRealType;
  DedicatedChain chain;
  if (!chain.splice(gpu, real)) {
    gpu.journal.violation("vkAllocateMemory: odd handles cannot be translated behind an unknown structure");
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  if (VkResult result = reserve(d, a.heap, a.size)) return result;
  bool shadowed = (a.flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !(a.flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  if (shadowed) a.shadow = newShadow(a.size);
  VkResult result = shadowed && !a.shadow ? VK_ERROR_OUT_OF_HOST_MEMORY
                                          : createTracked<Fn::AllocateMemory>(d, device, &real, allocator, out,
                                                                              objectOf(VK_OBJECT_TYPE_DEVICE_MEMORY));
  std::lock_guard lock(gpu.mutex);
  if (result == VK_SUCCESS) {
    gpu.allocations[bits(*out)] = std::move(a);
  } else {
    releaseLocked(gpu, a);
  }
  return result;
}

void freeMemory(Device& d, VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* allocator) {
  Gpu& gpu = *d.gpu;
  if (!gpu.forget(VK_OBJECT_TYPE_DEVICE_MEMORY, bits(memory))) return;
  {
    std::lock_guard lock(gpu.mutex);
    releaseLocked(gpu, gpu.allocations.extract(bits(memory)).mapped());
  }
  d.vk.FreeMemory(device, memory, allocator);
}

// Returns a blank Allocation if the memory is not live.
Allocation allocationOf(Gpu& gpu, VkDeviceMemory memory) {
  std::lock_guard lock(gpu.mutex);
  auto found = gpu.allocations.find(bits(memory));
  return found == gpu.allocations.end() ? Allocation{} : found->second;
}

void setMapping(Gpu& gpu, VkDeviceMemory memory, void* mapping, uint64_t begin, uint64_t end) {
  std::lock_guard lock(gpu.mutex);
  auto found = gpu.allocations.find(bits(memory));
  if (found == gpu.allocations.end()) return;
  found->second.mapping = static_cast<char*>(mapping);
  found->second.mapBegin = begin;
  found->second.mapEnd = end;
}

VkResult mapMemory(Device& d, VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                   VkMemoryMapFlags flags, void** out) {
  Allocation a = allocationOf(*d.gpu, memory);
  if (!(a.flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)) {
    d.gpu->journal.violation("vkMapMemory: memory %#" PRIx64 " is not host-visible", bits(memory));
    return VK_ERROR_MEMORY_MAP_FAILED;
  }
  if (VkResult result = d.vk.MapMemory(device, memory, offset, size, flags, out)) return result;
  setMapping(*d.gpu, memory, *out, offset, size == VK_WHOLE_SIZE ? a.size : std::min(a.size, offset + size));
  if (a.shadow) *out = a.shadow.get() + offset;
  return VK_SUCCESS;
}

void unmapMemory(Device& d, VkDevice device, VkDeviceMemory memory) {
  setMapping(*d.gpu, memory, nullptr, 0, 0);
  d.vk.UnmapMemory(device, memory);
}

// Returns which rule of VkMappedMemoryRange a range breaks, or null.
const char* faultIn(const VkMappedMemoryRange& r, const Allocation& a, uint64_t atom) {
  if (!a.mapping) return "is in memory that is not mapped";
  if (r.offset < a.mapBegin || r.offset > a.mapEnd || (r.size != VK_WHOLE_SIZE && r.size > a.mapEnd - r.offset)) {
    return "is outside the mapping";
  }
  uint64_t end = r.size == VK_WHOLE_SIZE ? a.mapEnd : r.offset + r.size;
  if (r.offset % atom != 0) return "does not start on an atom";
  if (end % atom != 0 && end != a.size) return "does not end on an atom";
  return nullptr;
}

// The call is not passed down: the real memory needs none, and the validation
// layer would judge it by the real atom. Every byte of a range moves, whether
// or not it was written, and a faulty range moves nothing.
template <Fn F>
VkResult moveRanges(Device& d, VkDevice, uint32_t count, const VkMappedMemoryRange* ranges) {
  constexpr bool kFlush = F == Fn::FlushMappedMemoryRanges;
  Gpu& gpu = *d.gpu;
  uint64_t atom = d.limits.nonCoherentAtomSize;
  if (count == 0) gpu.journal.violation("%s: there are no ranges", nameOf(F));
  for (const auto& r : each(ranges, count)) {
    gpu.journal.log(kFlush ? SIMGPU_FLUSH : SIMGPU_INVALIDATE, r.memory, r.offset, r.size);
    Allocation a = allocationOf(gpu, r.memory);
    if (const char* fault = faultIn(r, a, atom)) {
      gpu.journal.violation("%s: range (%" PRIu64 ", %" PRIu64 ") %s (the atom is %" PRIu64 ")", nameOf(F), r.offset,
                            r.size, fault, atom);
    } else if (a.shadow) {
      char* host = a.shadow.get() + r.offset;
      char* real = a.mapping + (r.offset - a.mapBegin);
      std::memcpy(kFlush ? real : host, kFlush ? host : real, r.size == VK_WHOLE_SIZE ? a.mapEnd - r.offset : r.size);
    }
  }
  return VK_SUCCESS;
}

}  // namespace

void hookMemory(Hooks& hooks) {
  hooks.set<Fn::AllocateMemory, allocateMemory>();
  hooks.set<Fn::FreeMemory, freeMemory>();
  hooks.set<Fn::MapMemory, mapMemory>();
  hooks.set<Fn::UnmapMemory, unmapMemory>();
  hooks.set<Fn::FlushMappedMemoryRanges, moveRanges<Fn::FlushMappedMemoryRanges>>();
  hooks.set<Fn::InvalidateMappedMemoryRanges, moveRanges<Fn::InvalidateMappedMemoryRanges>>();
}

}  // namespace simgpu
