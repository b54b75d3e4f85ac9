#include "rig.h"

vkdepot_device device;
vkdepot_context context;

static VkDebugUtilsMessengerEXT messenger;
static VkSemaphore gate;
static uint64_t gate_value;

void check(int condition, const char* text, const char* file, int line) {
  if (condition) return;
  fprintf(stderr, "%s:%d: not true: %s\nlast message: %s\n", file, line, text, vkdepot_error_message());
  _Exit(1);
}

void gives(vkdepot_result want, vkdepot_result got, const char* text, const char* file, int line) {
  if (got == want) return;
  fprintf(stderr, "%s:%d: %s\ngave %s, want %s\nlast message: %s\n", file, line, text, vkdepot_result_name(got),
          vkdepot_result_name(want), vkdepot_error_message());
  _Exit(1);
}

static VkBool32 on_error(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                         const VkDebugUtilsMessengerCallbackDataEXT* data, void* user_data) {
  (void)severity, (void)types, (void)user_data;
  fprintf(stderr, "validation error: %s\n", data->pMessage);
  _Exit(1);
}

static void open_instance(void) {
  const char *layer = "VK_LAYER_KHRONOS_validation", *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
  VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  VkDebugUtilsMessengerCreateInfoEXT messages = {
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = on_error};
  VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application,
                               .enabledLayerCount = 1, .ppEnabledLayerNames = &layer,
                               .enabledExtensionCount = 1, .ppEnabledExtensionNames = &extension};
  CHECK(vkCreateInstance(&info, NULL, &device.instance) == VK_SUCCESS);
  CHECK(((PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(device.instance, "vkCreateDebugUtilsMessengerEXT"))(
            device.instance, &messages, NULL, &messenger) == VK_SUCCESS);
}

static void open_device(void) {
  uint32_t one = 1;
  float priority = 1;
  VkPhysicalDeviceVulkan13Features v13 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
  VkPhysicalDeviceVulkan12Features v12 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .pNext = &v13};
  VkPhysicalDeviceVulkan11Features v11 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, .pNext = &v12};
  VkPhysicalDeviceFeatures2 features = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &v11};
  VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                   .pQueuePriorities = &priority};
  VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .pNext = &features,
                             .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
#ifndef _WIN32
  const char* extension = VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME;
  info.enabledExtensionCount = 1, info.ppEnabledExtensionNames = &extension;
#endif
  device = VKDEPOT_INIT(vkdepot_device);
  open_instance();
  CHECK(vkEnumeratePhysicalDevices(device.instance, &one, &device.physical_device) >= 0 && one == 1);
  vkGetPhysicalDeviceFeatures2(device.physical_device, &features);
  CHECK(vkCreateDevice(device.physical_device, &info, NULL, &device.device) == VK_SUCCESS);
  vkGetDeviceQueue(device.device, 0, 0, &device.queue);
  device.api_version = VK_API_VERSION_1_3;
  device.features = VKDEPOT_FEATURE_TIMELINE_SEMAPHORE | VKDEPOT_FEATURE_SYNCHRONIZATION2 | VKDEPOT_FEATURE_YCBCR |
                    VKDEPOT_FEATURE_DESCRIPTOR_INDEXING | VKDEPOT_FEATURE_DEBUG_UTILS | VKDEPOT_FEATURE_DEVICE_ADDRESS;
  gate = new_timeline();
}

/* The layer reports whatever the library left alive. */
static void close_device(void) {
  vkDestroySemaphore(device.device, gate, NULL);
  vkDestroyDevice(device.device, NULL);
  ((PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(device.instance, "vkDestroyDebugUtilsMessengerEXT"))(
      device.instance, messenger, NULL);
  vkDestroyInstance(device.instance, NULL);
}

void restart(const vkdepot_config* config) {
  if (context.id) OK(vkdepot_destroy_context(context));
  OK(vkdepot_create_context(&device, config, &context));
}

VkSemaphore new_timeline(void) {
  VkSemaphore semaphore;
  VkSemaphoreTypeCreateInfo type = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                    .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
  VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
  CHECK(vkCreateSemaphore(device.device, &info, NULL, &semaphore) == VK_SUCCESS);
  return semaphore;
}

uint64_t submit_held(vkdepot_frame_info f) {
  uint64_t serial;
  vkdepot_sync wait = {.struct_size = sizeof wait, .semaphore = gate, .value = ++gate_value};
  OK(vkdepot_submit_frame(context, f.frame, 1, &wait, &serial));
  return serial;
}

void resume_gpu(void) {
  VkSemaphoreSignalInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, .semaphore = gate, .value = gate_value};
  CHECK(vkSignalSemaphore(device.device, &info) == VK_SUCCESS);
}

static struct {
  const char* name;
  void (*run)(void);
} tests[256];
static size_t test_count;

void add(const char* name, void (*test)(void)) {
  CHECK(test_count < COUNT(tests));
  tests[test_count].name = name;
  tests[test_count++].run = test;
}

/* Runs the named test, or lists them all. */
int main(int argc, char** argv) {
  for (size_t i = 0; i < test_count; i++) {
    if (argc < 2) {
      puts(tests[i].name);
    } else if (strcmp(argv[1], tests[i].name) == 0) {
      open_device();
      restart(NULL);
      tests[i].run();
      if (context.id) OK(vkdepot_destroy_context(context));
      close_device();
      return 0;
    }
  }
  return argc >= 2;
}
