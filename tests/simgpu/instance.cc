// Creating and destroying instances and devices, and listing their extensions.
#include <algorithm>
#include <cstring>

#include "hooks.h"
#include "subset.h"

namespace simgpu {
namespace {

using Extensions = std::vector<VkExtensionProperties>;
constexpr std::string_view kBudget = VK_EXT_MEMORY_BUDGET_EXTENSION_NAME;

template <Fn F>
auto globalFunction() {
  return reinterpret_cast<typename Signature<F>::Pointer>(systemLoader()(VK_NULL_HANDLE, nameOf(F)));
}

// One table entry serves a core function and its KHR alias. The loader hands
// out core functions that the version in use lacks, so an enabled alias wins.
template <class Lookup>
PFN_vkVoidFunction resolve(Fn fn, Lookup lookup) {
  if (coreVersionOf(fn) > VK_API_VERSION_1_0) {
    if (PFN_vkVoidFunction alias = lookup((std::string(nameOf(fn)) + "KHR").c_str())) return alias;
  }
  return lookup(nameOf(fn));
}

template <class Query>
VkResult collect(Extensions& all, Query query) {
  uint32_t count = 0;
  VkResult result = query(&count, nullptr);
  if (result != VK_SUCCESS) return result;
  all.resize(count);
  result = query(&count, all.data());
  all.resize(count);
  return result;
}

VkResult deviceExtensions(Instance& i, VkPhysicalDevice physical, const char* layer, Extensions& all) {
  return collect(all, [&](uint32_t* count, VkExtensionProperties* out) {
    return i.vk.EnumerateDeviceExtensionProperties(physical, layer, count, out);
  });
}

bool hasBudget(const Extensions& all) {
  return std::any_of(all.begin(), all.end(), [](const auto& e) { return e.extensionName == kBudget; });
}

VkResult offer(const Gpu& gpu, const Extensions& all, uint32_t* count, VkExtensionProperties* out) {
  uint32_t offered = 0;
  for (const auto& extension : all) {
    if (gpu.maskedExtensions.count(extension.extensionName)) continue;
    if (out && offered == *count) return VK_INCOMPLETE;
    if (out) out[offered] = extension;
    offered++;
  }
  *count = offered;
  return VK_SUCCESS;
}

template <class Info>
bool asksForMaskedExtension(const Gpu& gpu, const Info& info) {
  auto names = each(info.ppEnabledExtensionNames, info.enabledExtensionCount);
  return std::any_of(names.begin(), names.end(), [&](const char* name) { return gpu.maskedExtensions.count(name); });
}

VkResult enumerateDeviceExtensions(Instance& i, VkPhysicalDevice physical, const char* layer, uint32_t* count,
                                   VkExtensionProperties* out) {
  Extensions all;
  if (VkResult result = deviceExtensions(i, physical, layer, all)) return result;
  if (!layer && !hasBudget(all)) all.push_back({VK_EXT_MEMORY_BUDGET_EXTENSION_NAME, VK_EXT_MEMORY_BUDGET_SPEC_VERSION});
  if (!layer && i.gpu->profile.subset) all.push_back({"VK_KHR_portability_subset", 1});
  return offer(*i.gpu, all, count, out);
}

bool enablesTimelines(const VkDeviceCreateInfo& info) {
  auto* core = findIn<const VkPhysicalDeviceVulkan12Features>(
      info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  auto* alone = findIn<const VkPhysicalDeviceTimelineSemaphoreFeatures>(
      info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
  return (core && core->timelineSemaphore) || (alone && alone->timelineSemaphore);
}

VkResult createDevice(Instance& i, VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkDevice* out) {
  if (asksForMaskedExtension(*i.gpu, *info)) return VK_ERROR_EXTENSION_NOT_PRESENT;
  if (asksForMaskedFeature(*i.gpu, *info)) return VK_ERROR_FEATURE_NOT_PRESENT;

  Extensions available;
  if (VkResult result = deviceExtensions(i, physical, nullptr, available)) return result;
  std::vector<const char*> names;
  bool namesSubset = false;
  for (const char* name : each(info->ppEnabledExtensionNames, info->enabledExtensionCount)) {
    namesSubset = namesSubset || name == kSubset;
    if (name != kSubset && (name != kBudget || hasBudget(available))) names.push_back(name);
  }
  std::vector<VkDeviceQueueCreateInfo> queues;
  for (const auto& queue : each(info->pQueueCreateInfos, info->queueCreateInfoCount)) {
    if (!i.gpu->profile.transferQueue || queue.queueFamilyIndex != kTransferFamily) queues.push_back(queue);
  }
  VkDeviceCreateInfo real = *info;
  real.queueCreateInfoCount = static_cast<uint32_t>(queues.size());
  real.pQueueCreateInfos = queues.data();
  real.enabledExtensionCount = static_cast<uint32_t>(names.size());
  real.ppEnabledExtensionNames = names.data();
  const WithoutSubset subset(&real);
  for (uint32_t n = 0; i.gpu->profile.subset && n < subset.kFeatures; n++) {
    if (!namesSubset || !subset.features() || subset.features()[n] == (i.gpu->profile.subsetLacks >> n & 1)) {
      i.gpu->journal.violation("vkCreateDevice: feature %u of the portability subset is not enabled as it is offered", n);
    }
  }
  if (VkResult result = i.vk.CreateDevice(physical, &real, allocator, out)) return result;

  auto device = std::make_shared<Device>();
  device->gpu = i.gpu;
  device->handle = *out;
  device->limits = posedProperties(i, physical).limits;
  device->memory = posedMemory(i, physical);
  device->hasTimelines = enablesTimelines(*info);
  device->hasTransferQueue = queues.size() < info->queueCreateInfoCount;
  auto lookup = [&](const char* name) { return i.vk.GetDeviceProcAddr(*out, name); };
#define X(name, since) device->vk.name = reinterpret_cast<PFN_vk##name>(resolve(Fn::name, lookup));
  SIMGPU_DEVICE_FUNCTIONS(X)
#undef X
  i.gpu->track(objectOf(VK_OBJECT_TYPE_DEVICE, bits(*out)));
  adopt(*out, std::move(device));
  return VK_SUCCESS;
}

// A handle is disowned before it is destroyed, because another thread can be
// given the same dispatch pointer at once.
void destroyDevice(Device& d, VkDevice handle, const VkAllocationCallbacks* allocator) {
  d.destroyGate();
  d.gpu->forget(VK_OBJECT_TYPE_DEVICE, bits(handle));
  disown(handle)->vk.DestroyDevice(handle, allocator);
}

void destroyInstance(Instance& i, VkInstance handle, const VkAllocationCallbacks* allocator) {
  i.gpu->forget(VK_OBJECT_TYPE_INSTANCE, bits(handle));
  disown(handle)->vk.DestroyInstance(handle, allocator);
}

}  // namespace

VkResult createInstance(const std::shared_ptr<Gpu>& gpu, const VkInstanceCreateInfo* info,
                        const VkAllocationCallbacks* allocator, VkInstance* out) {
  if (asksForMaskedExtension(*gpu, *info)) return VK_ERROR_EXTENSION_NOT_PRESENT;
  VkInstanceCreateInfo real = *info;
  VkApplicationInfo application;
  if (info->pApplicationInfo) {
    // The validation layer judges by the lower of this and the real device's version.
    application = *info->pApplicationInfo;
    cap(application.apiVersion, gpu->profile.apiVersion);
    real.pApplicationInfo = &application;
  }
  if (VkResult result = globalFunction<Fn::CreateInstance>()(&real, allocator, out)) return result;

  auto instance = std::make_shared<Instance>();
  instance->gpu = gpu;
  auto lookup = [&](const char* name) { return systemLoader()(*out, name); };
#define X(name, since) instance->vk.name = reinterpret_cast<PFN_vk##name>(resolve(Fn::name, lookup));
  SIMGPU_INSTANCE_FUNCTIONS(X)
  X(GetDeviceProcAddr, 0)
#undef X
  gpu->track(objectOf(VK_OBJECT_TYPE_INSTANCE, bits(*out)));
  adopt(*out, std::move(instance));
  return VK_SUCCESS;
}

VkResult enumerateInstanceVersion(const std::shared_ptr<Gpu>& gpu, uint32_t* version) {
  VkResult result = globalFunction<Fn::EnumerateInstanceVersion>()(version);
  if (result == VK_SUCCESS) cap(*version, gpu->profile.instanceVersion);
  return result;
}

VkResult enumerateInstanceExtensions(const std::shared_ptr<Gpu>& gpu, const char* layer, uint32_t* count,
                                     VkExtensionProperties* out) {
  Extensions all;
  VkResult result = collect(all, [&](uint32_t* n, VkExtensionProperties* list) {
    return globalFunction<Fn::EnumerateInstanceExtensionProperties>()(layer, n, list);
  });
  return result != VK_SUCCESS ? result : offer(*gpu, all, count, out);
}

VkResult enumerateInstanceLayers(const std::shared_ptr<Gpu>&, uint32_t* count, VkLayerProperties* out) {
  return globalFunction<Fn::EnumerateInstanceLayerProperties>()(count, out);
}

void hookInstance(Hooks& hooks) {
  hooks.set<Fn::DestroyInstance, destroyInstance>();
  hooks.set<Fn::EnumerateDeviceExtensionProperties, enumerateDeviceExtensions>();
  hooks.set<Fn::CreateDevice, createDevice>();
  hooks.set<Fn::DestroyDevice, destroyDevice>();
}

}  // namespace simgpu
