// VMA's configuration, and the search for its header.
#ifndef VKDEPOT_CSHIM_VMA_CONFIG_H
#define VKDEPOT_CSHIM_VMA_CONFIG_H

#define VK_NO_PROTOTYPES
#define VMA_STATIC_VULKAN_FUNCTIONS 0
#define VMA_DYNAMIC_VULKAN_FUNCTIONS 1

// The gate enforces these limits, and has to hear of each request to know a shortage.
#define VMA_DEBUG_DONT_EXCEED_MAX_MEMORY_ALLOCATION_COUNT 0
#define VMA_DEBUG_DONT_EXCEED_HEAP_SIZE_WITH_ALLOCATION_SIZE 0

// The caller's lock covers every call, so VMA's counters need not be atomic.
// Their locked instructions would be a tenth of the cost of a buffer.
#define VMA_ATOMIC_UINT32 vkd::Unshared<uint32_t>
#define VMA_ATOMIC_UINT64 vkd::Unshared<uint64_t>

namespace vkd {
// The part of std::atomic that VMA uses.
template <typename T>
struct Unshared {
  T value;

  Unshared(T initial = 0) : value(initial) {}
  operator T&() { return value; }
  operator T() const { return value; }
  T load() const { return value; }
  void store(T next) { value = next; }
  T operator+=(T more) { return value += more; }
  T operator-=(T less) { return value -= less; }
  T fetch_add(T more) { return (value += more) - more; }
  bool compare_exchange_strong(T& expected, T next) {
    const bool same = value == expected;
    same ? value = next : expected = value;
    return same;
  }
};
}  // namespace vkd

// A host engine usually has a VMA of its own, so ours has no external symbol.
#define VMA_CALL_PRE static

// The Vulkan SDK's name comes first, so that its copy goes with its Vulkan headers.
#if __has_include(<vma/vk_mem_alloc.h>)
#define VKD_VMA_HEADER <vma/vk_mem_alloc.h>
#elif __has_include(<vk_mem_alloc.h>)
#define VKD_VMA_HEADER <vk_mem_alloc.h>
#else
#error "vk_mem_alloc.h is missing. On Debian run tools/setup; elsewhere install the Vulkan SDK and add -isystem $VULKAN_SDK/include to CGO_CPPFLAGS. See docs/building.md."
#endif

#endif
