#include "functions.h"

namespace simgpu {
namespace {

template <class>
constexpr bool kReturnsResult = false;
template <class... Args>
constexpr bool kReturnsResult<VkResult(VKAPI_PTR*)(Args...)> = true;

constexpr struct {
  const char* name;
  uint32_t version;
  bool fallible;
} kFunctions[] = {
#define X(name, since) {"vk" #name, VK_MAKE_API_VERSION(0, 1, since, 0), kReturnsResult<PFN_vk##name>},
    SIMGPU_FUNCTIONS(X)
#undef X
};

}  // namespace

const char* nameOf(Fn fn) { return kFunctions[static_cast<size_t>(fn)].name; }

uint32_t coreVersionOf(Fn fn) { return kFunctions[static_cast<size_t>(fn)].version; }

std::optional<Fn> functionNamed(std::string_view name) {
  if (name.size() > 3 && name.substr(name.size() - 3) == "KHR") name.remove_suffix(3);
  for (size_t i = 0; i < kFunctionCount; i++) {
    if (name == kFunctions[i].name) return static_cast<Fn>(i);
  }
  return std::nullopt;
}

bool canReturn(Fn fn, VkResult result) {
  if (result != VK_ERROR_DEVICE_LOST) return kFunctions[static_cast<size_t>(fn)].fallible;
  switch (fn) {
    case Fn::CreateDevice:
    case Fn::QueueSubmit:
    case Fn::QueueSubmit2:
    case Fn::QueueWaitIdle:
    case Fn::DeviceWaitIdle:
    case Fn::WaitSemaphores:
    case Fn::GetSemaphoreCounterValue:
    case Fn::WaitForFences:
    case Fn::GetFenceStatus:
    case Fn::GetEventStatus:
    case Fn::GetQueryPoolResults:
      return true;
    default:
      return false;
  }
}

}  // namespace simgpu
