// A host that is compiled and linked by MSVC's rules, as C and as C++. It has no C
// runtime, since MSVC's is not here, so its exit status is the line that failed.
#include <vkdepot.h>

#ifdef __cplusplus
extern "C" {
#endif
__declspec(dllimport) void ExitProcess(unsigned status);
void start(void);
#ifdef __cplusplus
}
#endif

#define REQUIRE(condition) ((condition) ? (void)0 : ExitProcess(__LINE__))

static void open_device(vkdepot_device* d) {
  static VkApplicationInfo application;
  static VkInstanceCreateInfo instance;
  static VkPhysicalDeviceVulkan13Features v13;
  static VkPhysicalDeviceVulkan12Features v12;
  static VkDeviceQueueCreateInfo queue;
  static VkDeviceCreateInfo device;
  static const float priority = 1;
  uint32_t one = 1;

  application.apiVersion = d->api_version = VK_API_VERSION_1_3;
  instance.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO;
  instance.pApplicationInfo = &application;
  REQUIRE(vkCreateInstance(&instance, NULL, &d->instance) == VK_SUCCESS);
  REQUIRE(vkEnumeratePhysicalDevices(d->instance, &one, &d->physical_device) >= 0);

  d->features = VKDEPOT_FEATURE_TIMELINE_SEMAPHORE | VKDEPOT_FEATURE_SYNCHRONIZATION2;
  v12.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
  v13.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES;
  v12.timelineSemaphore = v13.synchronization2 = VK_TRUE;
  v12.pNext = &v13;
  queue.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO;
  queue.queueCount = 1;
  queue.pQueuePriorities = &priority;
  device.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO;
  device.pNext = &v12;
  device.queueCreateInfoCount = 1;
  device.pQueueCreateInfos = &queue;
  REQUIRE(vkCreateDevice(d->physical_device, &device, NULL, &d->device) == VK_SUCCESS);
  vkGetDeviceQueue(d->device, 0, 0, &d->queue);
}

static void count(void* calls) { ++*(int*)calls; }

// Structs go in and out, by pointer and by value, and the DLL calls back.
void start(void) {
  vkdepot_device device = VKDEPOT_INIT(vkdepot_device);
  vkdepot_buffer_desc desc = VKDEPOT_INIT(vkdepot_buffer_desc);
  vkdepot_buffer_info info = VKDEPOT_INIT(vkdepot_buffer_info);
  vkdepot_context context;
  vkdepot_buffer buffer;
  int calls = 0;

  open_device(&device);
  REQUIRE(vkdepot_create_context(&device, NULL, &context) == VKDEPOT_OK);
  desc.name = "mesh";
  desc.size = 4100;
  desc.usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;
  REQUIRE(vkdepot_create_buffer(context, &desc, &buffer) == VKDEPOT_OK);
  REQUIRE(vkdepot_get_buffer_info(context, buffer, &info) == VKDEPOT_OK && info.size == 4100);
  REQUIRE(vkdepot_release_buffer(context, buffer) == VKDEPOT_OK);
  REQUIRE(vkdepot_release_buffer(context, buffer) == VKDEPOT_ERROR_STALE);
  REQUIRE(vkdepot_defer(context, count, &calls) == VKDEPOT_OK);
  REQUIRE(vkdepot_destroy_context(context) == VKDEPOT_OK && calls == 1);
  vkDestroyDevice(device.device, NULL);
  vkDestroyInstance(device.instance, NULL);
  ExitProcess(0);
}
