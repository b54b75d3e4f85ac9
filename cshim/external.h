// Memory that is shared with other devices and processes.
#ifndef VKDEPOT_CSHIM_EXTERNAL_H
#define VKDEPOT_CSHIM_EXTERNAL_H

#include "device.h"

namespace vkd {

#ifdef _WIN32
constexpr auto kHandleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT;
#else
constexpr auto kHandleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
#endif

bool allows(const VkExternalMemoryProperties& properties, uint32_t sharing);

// While one of these lives, the memory that VMA asks for on its thread is exportable or imported.
class Shared {
 public:
  Shared(uint32_t sharing, uint64_t imported) : sharing_(sharing), imported_(imported) {
    if (sharing_) current_ = this;
  }
  ~Shared() {
    if (sharing_) current_ = nullptr;
  }

  // VMA reports any failure of the driver's as a lack of memory.
  VkResult explain(VkResult result) const { return result && is_refused_ ? VK_ERROR_INVALID_EXTERNAL_HANDLE : result; }

  // VMA's vkAllocateMemory, which leads on to the gate.
  static VKAPI_ATTR VkResult VKAPI_CALL allocate(VkDevice, const VkMemoryAllocateInfo*, const VkAllocationCallbacks*,
                                                 VkDeviceMemory*);

 private:
  static inline thread_local Shared* current_ = nullptr;
  uint32_t sharing_;
  uint64_t imported_;
  bool is_refused_ = false;
};

}  // namespace vkd

#endif
