// Finding functions by name, and finding the owner of a handle.
#include <dlfcn.h>

#include <cstdlib>
#include <shared_mutex>

#include "hooks.h"

namespace simgpu {
namespace {

template <class Owner>
class Registry {
 public:
  void add(const void* handle, std::shared_ptr<Owner> owner) {
    std::unique_lock lock(mutex_);
    owners_[keyOf(handle)] = std::move(owner);
  }

  std::shared_ptr<Owner> remove(const void* handle) {
    std::unique_lock lock(mutex_);
    return std::move(owners_.extract(keyOf(handle)).mapped());
  }

  Owner& find(const void* handle) {
    std::shared_lock lock(mutex_);
    auto found = handle ? owners_.find(keyOf(handle)) : owners_.end();
    if (found == owners_.end()) {
      // There is no real function to call and no GPU to report to.
      std::fprintf(stderr, "simgpu: handle %p is destroyed or does not come from a simulated GPU\n", handle);
      std::abort();
    }
    return *found->second;
  }

 private:
  static const void* keyOf(const void* handle) { return *static_cast<const void* const*>(handle); }

  std::shared_mutex mutex_;
  std::unordered_map<const void*, std::shared_ptr<Owner>> owners_;
};

Registry<Instance> instances;
Registry<Device> devices;

std::mutex slotMutex;  // guards slots
std::array<std::shared_ptr<Gpu>, SIMGPU_MAX_OPEN> slots;

PFN_vkVoidFunction intercept(const Gpu& gpu, const char* name, PFN_vkVoidFunction real, bool forDevice);

PFN_vkVoidFunction getDeviceProcAddr(Device& d, VkDevice device, const char* name) {
  return intercept(*d.gpu, name, d.vk.GetDeviceProcAddr(device, name), true);
}

const Hooks& allHooks() {
  static const Hooks all = [] {
    Hooks hooks;
#define X(name, since) hooks.set<Fn::name>();
    SIMGPU_INSTANCE_FUNCTIONS(X)
    SIMGPU_DEVICE_FUNCTIONS(X)
#undef X
    hooks.set<Fn::GetDeviceProcAddr, getDeviceProcAddr>();
    for (auto hook : {hookCommands, hookDescriptors, hookFamilies, hookFeatures, hookInstance, hookMemory, hookObjects,
                      hookProperties, hookQueue, hookResources}) {
      hook(hooks);
    }
    return hooks;
  }();
  return all;
}

// As with the real loader, only vkGetDeviceProcAddr knows the device's version.
PFN_vkVoidFunction intercept(const Gpu& gpu, const char* name, PFN_vkVoidFunction real, bool forDevice) {
  std::string_view text = name;
  if (!real || text.find("vkMapMemory2") == 0 || text.find("vkUnmapMemory2") == 0) return nullptr;
  std::optional<Fn> fn = functionNamed(text);
  if (!fn) return real;
  if (forDevice && text == nameOf(*fn) && predates(gpu, coreVersionOf(*fn))) return nullptr;
  return allHooks()[*fn];
}

std::shared_ptr<Gpu> gpuIn(size_t slot) {
  std::lock_guard lock(slotMutex);
  return slots[slot];
}

template <size_t Slot, Fn F, auto Body, class... Args>
VKAPI_ATTR VkResult VKAPI_CALL globalEntry(Args... args) {
  std::shared_ptr<Gpu> gpu = gpuIn(Slot);
  if (!gpu) return VK_ERROR_INITIALIZATION_FAILED;
  VkResult result = gpu->faults.admit(F);
  return result != VK_SUCCESS ? result : Body(gpu, args...);
}

template <size_t Slot, Fn F, auto Body>
PFN_vkVoidFunction global() {
  typename Signature<F>::Pointer entry = globalEntry<Slot, F, Body>;
  return reinterpret_cast<PFN_vkVoidFunction>(entry);
}

template <size_t Slot>
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL getInstanceProcAddr(VkInstance instance, const char* name) {
  if (std::string_view(name) == "vkGetInstanceProcAddr") {
    return reinterpret_cast<PFN_vkVoidFunction>(getInstanceProcAddr<Slot>);
  }
  PFN_vkVoidFunction real = systemLoader()(instance, name);
  if (!real) return nullptr;
  switch (functionNamed(name).value_or(Fn::Count)) {
    case Fn::CreateInstance:
      return global<Slot, Fn::CreateInstance, createInstance>();
    case Fn::EnumerateInstanceVersion:
      return global<Slot, Fn::EnumerateInstanceVersion, enumerateInstanceVersion>();
    case Fn::EnumerateInstanceExtensionProperties:
      return global<Slot, Fn::EnumerateInstanceExtensionProperties, enumerateInstanceExtensions>();
    case Fn::EnumerateInstanceLayerProperties:
      return global<Slot, Fn::EnumerateInstanceLayerProperties, enumerateInstanceLayers>();
    default:
      return instance ? intercept(*instanceOf(instance).gpu, name, real, false) : real;
  }
}

template <size_t... Slot>
PFN_vkGetInstanceProcAddr entryPointOf(size_t slot, std::index_sequence<Slot...>) {
  static constexpr PFN_vkGetInstanceProcAddr all[] = {getInstanceProcAddr<Slot>...};
  return all[slot];
}

}  // namespace

Instance& instanceOf(const void* handle) { return instances.find(handle); }
Device& deviceOf(const void* handle) { return devices.find(handle); }
void adopt(VkInstance handle, std::shared_ptr<Instance> instance) { instances.add(handle, std::move(instance)); }
void adopt(VkDevice handle, std::shared_ptr<Device> device) { devices.add(handle, std::move(device)); }
std::shared_ptr<Instance> disown(VkInstance handle) { return instances.remove(handle); }
std::shared_ptr<Device> disown(VkDevice handle) { return devices.remove(handle); }

PFN_vkGetInstanceProcAddr systemLoader() {
  static void* const library = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
  static void* const symbol = library ? dlsym(library, "vkGetInstanceProcAddr") : nullptr;
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(symbol);
}

PFN_vkGetInstanceProcAddr openSlot(const std::shared_ptr<Gpu>& gpu) {
  std::lock_guard lock(slotMutex);
  for (size_t i = 0; i < slots.size(); i++) {
    if (slots[i]) continue;
    slots[i] = gpu;
    return entryPointOf(i, std::make_index_sequence<SIMGPU_MAX_OPEN>());
  }
  return nullptr;
}

void closeSlot(const std::shared_ptr<Gpu>& gpu) {
  std::lock_guard lock(slotMutex);
  for (auto& slot : slots) {
    if (slot == gpu) slot.reset();
  }
}

}  // namespace simgpu
