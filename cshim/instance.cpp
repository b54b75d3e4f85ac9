// Creates an instance and a device, for programs that have none of their own.
#include <algorithm>
#include <cstring>
#include <iterator>
#include <memory>
#include <vector>

#include "device.h"

using namespace vkd;

#define FUNCTIONS(X)                          \
  X(vkDestroyInstance)                        \
  X(vkEnumeratePhysicalDevices)               \
  X(vkEnumerateDeviceExtensionProperties)     \
  X(vkGetPhysicalDeviceProperties)            \
  X(vkGetPhysicalDeviceMemoryProperties)      \
  X(vkGetPhysicalDeviceFeatures2)             \
  X(vkGetPhysicalDeviceQueueFamilyProperties) \
  X(vkCreateDevice)                           \
  X(vkGetDeviceProcAddr)                      \
  X(vkCreateDebugUtilsMessengerEXT)           \
  X(vkDestroyDebugUtilsMessengerEXT)

struct vkd_instance {
  VkInstance instance;
  VkDebugUtilsMessengerEXT messenger;
  uint32_t api_version;
  FUNCTIONS(VKD_DECLARE)
};

static std::vector<const char*> split(const char* names, uint32_t count) {
  std::vector<const char*> list;
  for (; count > 0; count--, names += strlen(names) + 1) list.push_back(names);
  return list;
}

static VKAPI_ATTR VkBool32 VKAPI_CALL on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                 VkDebugUtilsMessageTypeFlagsEXT,
                                                 const VkDebugUtilsMessengerCallbackDataEXT* data, void* logger) {
  vkd_log(reinterpret_cast<uintptr_t>(logger), severity, const_cast<char*>(data->pMessage));
  return VK_FALSE;
}

// The loader hides portability drivers, such as MoltenVK, from an instance without this.
static const char* const kPortability = VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME;

static VkResult offers_portability(PFN_vkGetInstanceProcAddr load, bool& offers) {
  const auto list = reinterpret_cast<PFN_vkEnumerateInstanceExtensionProperties>(load(nullptr, "vkEnumerateInstanceExtensionProperties"));
  uint32_t count = 0;
  VkResult result = list ? list(nullptr, &count, nullptr) : VK_ERROR_INITIALIZATION_FAILED;
  std::vector<VkExtensionProperties> all(result < 0 ? 0 : count);
  if (result >= 0) result = list(nullptr, &count, all.data());
  offers = std::any_of(all.begin(), all.end(), [](const auto& e) { return !strcmp(e.extensionName, kPortability); });
  return result < 0 ? result : VK_SUCCESS;
}

VkResult vkd_instance_create(uint64_t get_instance_proc_addr, uint32_t api_version, uint32_t validate,
                             const char* extensions, uint32_t extension_count, uintptr_t logger,
                             vkd_instance** instance) {
  const auto load = as<PFN_vkGetInstanceProcAddr>(get_instance_proc_addr);
  const auto create_instance = reinterpret_cast<PFN_vkCreateInstance>(load(nullptr, "vkCreateInstance"));
  if (!create_instance) return VK_ERROR_INITIALIZATION_FAILED;

  auto messages = make<VkDebugUtilsMessengerCreateInfoEXT>(VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT);
  messages.messageSeverity =
      VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  messages.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  messages.pfnUserCallback = on_message;
  messages.pUserData = reinterpret_cast<void*>(logger);

  auto application = make<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
  application.pEngineName = "vkdepot";
  application.apiVersion = api_version;
  const char* const layer = "VK_LAYER_KHRONOS_validation";
  std::vector<const char*> names = split(extensions, extension_count);
  bool portability = false;
  if (const VkResult result = offers_portability(load, portability)) return result;
  if (portability && std::none_of(names.begin(), names.end(), [](const char* n) { return !strcmp(n, kPortability); })) {
    names.push_back(kPortability);
  }
  const VkInstanceCreateFlags flags = portability ? VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR : 0;
  // The chained messenger hears what vkDestroyInstance says about leaks.
  const VkInstanceCreateInfo create{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, logger ? &messages : nullptr, flags, &application,
                                    validate ? 1u : 0u, &layer, static_cast<uint32_t>(names.size()), names.data()};

  auto i = std::make_unique<vkd_instance>();
  i->api_version = api_version;
  if (const VkResult result = create_instance(&create, nullptr, &i->instance)) return result;
#define LOAD(name) i->name = reinterpret_cast<PFN_##name>(load(i->instance, #name));
  FUNCTIONS(LOAD)
  VkResult result = i->vkGetPhysicalDeviceFeatures2 ? VK_SUCCESS : VK_ERROR_INCOMPATIBLE_DRIVER;
  if (result == VK_SUCCESS && logger) {
    result = i->vkCreateDebugUtilsMessengerEXT(i->instance, &messages, nullptr, &i->messenger);
  }
  if (result != VK_SUCCESS) {
    i->vkDestroyInstance(i->instance, nullptr);
    return result;
  }
  *instance = i.release();
  return VK_SUCCESS;
}

void vkd_instance_destroy(vkd_instance* i) {
  if (i->messenger) i->vkDestroyDebugUtilsMessengerEXT(i->instance, i->messenger, nullptr);
  i->vkDestroyInstance(i->instance, nullptr);
  delete i;
}

uint64_t vkd_instance_handle(vkd_instance* i) { return raw(i->instance); }

// Links the feature structures that a version has in front of next.
static VkPhysicalDeviceFeatures2 chain(vkd_features* f, uint32_t api_version, void* next) {
  const auto link = [&](auto& features, VkStructureType type) {
    features.sType = type;
    features.pNext = next;
    next = &features;
  };
  if (api_version >= VK_API_VERSION_1_3) link(f->v13, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
  if (api_version >= VK_API_VERSION_1_2) {
    link(f->v12, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    link(f->v11, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES);
  }
  return {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, next, f->core};
}

static vkd_adapter describe(const vkd_instance* i, VkPhysicalDevice physical) {
  vkd_adapter a{};
  a.handle = raw(physical);
  i->vkGetPhysicalDeviceProperties(physical, &a.properties);
  a.api_version = usable_version(i->api_version, a.properties.apiVersion);
  VkPhysicalDeviceFeatures2 features = chain(&a.features, a.api_version, nullptr);
  i->vkGetPhysicalDeviceFeatures2(physical, &features);
  a.features.core = features.features;
  a.features.v11.pNext = a.features.v12.pNext = a.features.v13.pNext = nullptr;

  VkPhysicalDeviceMemoryProperties memory{};
  i->vkGetPhysicalDeviceMemoryProperties(physical, &memory);
  a.memory_types = memory.memoryTypeCount;
  a.family_count = std::size(a.families);
  i->vkGetPhysicalDeviceQueueFamilyProperties(physical, &a.family_count, a.families);
  return a;
}

constexpr VkStructureType kPriorityFeatures = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT;

uint32_t vkd_adapter_has_priority(vkd_instance* i, uint64_t adapter) {
  auto priority = make<VkPhysicalDeviceMemoryPriorityFeaturesEXT>(kPriorityFeatures);
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &priority, {}};
  i->vkGetPhysicalDeviceFeatures2(as<VkPhysicalDevice>(adapter), &features);
  return priority.memoryPriority;
}

int32_t vkd_chain_feature(uint64_t chain, uint32_t type) {
  for (auto* s = as<const VkBaseInStructure*>(chain); s; s = s->pNext) {
    if (s->sType == static_cast<VkStructureType>(type)) return *reinterpret_cast<const VkBool32*>(s + 1) != 0;
  }
  return -1;
}

VkResult vkd_adapters(vkd_instance* i, vkd_adapter* adapters, uint32_t* count) {
  if (!adapters) return i->vkEnumeratePhysicalDevices(i->instance, count, nullptr);
  std::vector<VkPhysicalDevice> physical(*count);
  const VkResult result = i->vkEnumeratePhysicalDevices(i->instance, count, physical.data());
  if (result < 0) return result;
  for (uint32_t n = 0; n < *count; n++) adapters[n] = describe(i, physical[n]);
  return VK_SUCCESS;
}

VkResult vkd_adapter_extensions(vkd_instance* i, uint64_t adapter, VkExtensionProperties* extensions,
                                uint32_t* count) {
  return i->vkEnumerateDeviceExtensionProperties(as<VkPhysicalDevice>(adapter), nullptr, count, extensions);
}

VkResult vkd_logical_device_create(vkd_instance* i, const vkd_adapter* adapter, const char* extensions,
                                   uint32_t extension_count, uint64_t next, const uint32_t* families,
                                   uint32_t family_count, uint64_t* device, uint64_t* queues) {
  vkd_features enabled = adapter->features;
  VkPhysicalDeviceFeatures2 features = chain(&enabled, adapter->api_version, as<void*>(next));
  VkPhysicalDeviceMemoryPriorityFeaturesEXT memory{kPriorityFeatures, nullptr, VK_TRUE};
  if (adapter->memory_priority) extend(features, memory);
  PortabilityFeatures subset;
  if (adapter->portability_subset && vkd_chain_feature(next, subset.sType) < 0) {
    VkPhysicalDeviceFeatures2 query{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &subset, {}};
    i->vkGetPhysicalDeviceFeatures2(as<VkPhysicalDevice>(adapter->handle), &query);
    extend(features, subset);
  }
  const float priority = 1;
  std::vector<VkDeviceQueueCreateInfo> wanted;
  for (uint32_t n = 0; n < family_count; n++) {
    wanted.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, families[n], 1, &priority});
  }
  const std::vector<const char*> names = split(extensions, extension_count);
  auto create = make<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
  create.pNext = &features;
  create.queueCreateInfoCount = family_count;
  create.pQueueCreateInfos = wanted.data();
  create.enabledExtensionCount = extension_count;
  create.ppEnabledExtensionNames = names.data();

  VkDevice made{};
  if (const VkResult result = i->vkCreateDevice(as<VkPhysicalDevice>(adapter->handle), &create, nullptr, &made)) {
    return result;
  }
  const auto get_queue = reinterpret_cast<PFN_vkGetDeviceQueue>(i->vkGetDeviceProcAddr(made, "vkGetDeviceQueue"));
  for (uint32_t n = 0; n < family_count; n++) {
    VkQueue queue{};
    get_queue(made, families[n], 0, &queue);
    queues[n] = raw(queue);
  }
  *device = raw(made);
  return VK_SUCCESS;
}

void vkd_logical_device_destroy(vkd_instance* i, uint64_t device) {
  const auto d = as<VkDevice>(device);
  reinterpret_cast<PFN_vkDestroyDevice>(i->vkGetDeviceProcAddr(d, "vkDestroyDevice"))(d, nullptr);
}
