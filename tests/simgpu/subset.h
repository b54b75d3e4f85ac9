// Posing with VK_KHR_portability_subset, which the real driver must not hear of.
#ifndef VKDEPOT_TESTS_SIMGPU_SUBSET_H_
#define VKDEPOT_TESTS_SIMGPU_SUBSET_H_

#include "hooks.h"

namespace simgpu {

constexpr std::string_view kSubset = "VK_KHR_portability_subset";

// Takes the subset's features out of a chain for as long as it lives.
class WithoutSubset {
 public:
  static constexpr uint32_t kFeatures = 15;

  explicit WithoutSubset(const void* chain) : before_(static_cast<VkBaseOutStructure*>(const_cast<void*>(chain))) {
    while (before_->pNext && before_->pNext->sType != 1000163000) before_ = before_->pNext;
    if ((taken_ = before_->pNext)) before_->pNext = taken_->pNext;
  }
  ~WithoutSubset() {
    if (taken_) before_->pNext = taken_;
  }

  // Null if the chain has none.
  VkBool32* features() const { return taken_ ? reinterpret_cast<VkBool32*>(taken_ + 1) : nullptr; }

 private:
  VkBaseOutStructure* before_;
  VkBaseOutStructure* taken_;
};

}  // namespace simgpu

#endif
