// Turns plain functions into Vulkan entry points.
#ifndef VKDEPOT_TESTS_SIMGPU_HOOKS_H_
#define VKDEPOT_TESTS_SIMGPU_HOOKS_H_

#include "state.h"

namespace simgpu {

// An entry point finds the Instance or Device of its first argument, counts the
// call and fails it if a rule says so, after running OnFailure. Otherwise it
// runs Body, or with no Body the real function. Both take the owner and then
// the call's arguments.
template <Fn F, auto Body, auto OnFailure, class Pointer = typename Signature<F>::Pointer>
struct Entry;

template <Fn F, auto Body, auto OnFailure, class Result, class First, class... Rest>
struct Entry<F, Body, OnFailure, Result(VKAPI_PTR*)(First, Rest...)> {
  static constexpr bool kOfInstance = std::is_same_v<First, VkInstance> || std::is_same_v<First, VkPhysicalDevice>;

  static auto& ownerOf(First first) {
    if constexpr (kOfInstance) {
      return instanceOf(first);
    } else {
      return deviceOf(first);
    }
  }

  static VKAPI_ATTR Result VKAPI_CALL call(First first, Rest... rest) {
    if constexpr (F == Fn::DestroyInstance || F == Fn::DestroyDevice) {
      if (!first) return;
    }
    auto& owner = ownerOf(first);
    owner.gpu->faults.stall(F);
    if constexpr (std::is_same_v<Result, VkResult>) {
      VkResult result;
      if constexpr (kOfInstance) {
        result = owner.gpu->faults.admit(F);
      } else {
        result = owner.admit(F);
      }
      if (result != VK_SUCCESS) {
        if constexpr (!std::is_null_pointer_v<decltype(OnFailure)>) OnFailure(owner, first, rest...);
        return result;
      }
    } else {
      owner.gpu->faults.count(F);
    }
    if constexpr (std::is_null_pointer_v<decltype(Body)>) {
      return Signature<F>::in(owner.vk)(first, owner.gpu->real(rest)...);
    } else {
      return Body(owner, first, rest...);
    }
  }
};

class Hooks {
 public:
  template <Fn F, auto Body = nullptr, auto OnFailure = nullptr>
  void set() {
    entries_[static_cast<size_t>(F)] = reinterpret_cast<PFN_vkVoidFunction>(&Entry<F, Body, OnFailure>::call);
  }

  PFN_vkVoidFunction operator[](Fn fn) const { return entries_[static_cast<size_t>(fn)]; }

 private:
  std::array<PFN_vkVoidFunction, kFunctionCount> entries_{};
};

// Each is in the file of its name.
void hookCommands(Hooks& hooks);
void hookDescriptors(Hooks& hooks);
void hookFamilies(Hooks& hooks);
void hookFeatures(Hooks& hooks);
void hookInstance(Hooks& hooks);
void hookMemory(Hooks& hooks);
void hookObjects(Hooks& hooks);
void hookProperties(Hooks& hooks);
void hookQueue(Hooks& hooks);
void hookResources(Hooks& hooks);

// instance.cc. These have no handle to find a GPU by, so dispatch.cc gives each
// GPU entry points of its own for them.
VkResult createInstance(const std::shared_ptr<Gpu>& gpu, const VkInstanceCreateInfo* info,
                        const VkAllocationCallbacks* allocator, VkInstance* out);
VkResult enumerateInstanceVersion(const std::shared_ptr<Gpu>& gpu, uint32_t* version);
VkResult enumerateInstanceExtensions(const std::shared_ptr<Gpu>& gpu, const char* layer, uint32_t* count,
                                     VkExtensionProperties* out);
VkResult enumerateInstanceLayers(const std::shared_ptr<Gpu>& gpu, uint32_t* count, VkLayerProperties* out);

// Runs a vkCreate function of the usual shape and tracks what it makes.
template <Fn F, class Owner, class Parent, class Info, class Handle>
VkResult createTracked(Owner& owner, Parent parent, const Info* info, const VkAllocationCallbacks* allocator,
                       Handle* out, Object object) {
  Handle made = VK_NULL_HANDLE;
  VkResult result = Signature<F>::in(owner.vk)(parent, info, allocator, &made);
  if (result != VK_SUCCESS) return result;
  object.real = bits(made);
  *out = reinterpret_cast<Handle>(owner.gpu->track(std::move(object)));
  return result;
}

inline Object objectOf(VkObjectType type, uint64_t real = 0) {
  Object object;
  object.type = type;
  object.real = real;
  return object;
}

}  // namespace simgpu

#endif
