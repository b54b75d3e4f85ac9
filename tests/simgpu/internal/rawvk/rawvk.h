// A minimal Vulkan application. rawvk.go documents the functions.
#ifndef VKDEPOT_TESTS_SIMGPU_INTERNAL_RAWVK_RAWVK_H_
#define VKDEPOT_TESTS_SIMGPU_INTERNAL_RAWVK_RAWVK_H_

#ifndef VK_NO_PROTOTYPES
#define VK_NO_PROTOTYPES
#endif
#include <stdbool.h>
#include <vulkan/vulkan_core.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct App App;

typedef struct {
  uint32_t instanceVersion;
  VkPhysicalDeviceProperties properties;
  VkPhysicalDeviceMemoryProperties memory;
  uint64_t budget[VK_MAX_MEMORY_HEAPS], usage[VK_MAX_MEMORY_HEAPS];
  uint32_t boundSampledImages;
  bool hasBudget, anisotropy, anisotropy2, timeline12, timelineAlone;
} RawInfo;

typedef struct {
  uint32_t features, features2;
  uint64_t features3;
  VkResult sampled, sampled2;
} RawFormat;

App* raw_new(void* getInstanceProcAddr);
VkResult raw_open_instance(App* a, uint32_t version);
VkResult raw_open_device(App* a, bool modern, bool anisotropy, bool budget);
void raw_close(App* a);
void raw_delete(App* a);
char* raw_take_error(App* a);
RawInfo raw_info(App* a);
RawFormat raw_format(App* a, VkFormat format);
bool raw_has_function(App* a, const char* name);

VkResult raw_buffer(App* a, uint64_t size, uint64_t* out);
VkResult raw_image(App* a, VkFormat format, uint32_t side, uint64_t* out);
VkResult raw_view(App* a, uint64_t image, uint64_t* out);
VkResult raw_sampler(App* a, uint64_t* out);
VkMemoryRequirements raw_requirements(App* a, VkObjectType type, uint64_t resource, bool second);
VkResult raw_allocate(App* a, uint32_t memoryType, uint64_t size, VkObjectType type, uint64_t dedicated, uint64_t* out);
VkResult raw_bind(App* a, VkObjectType type, uint64_t resource, uint64_t memory, uint64_t offset);
VkResult raw_map(App* a, uint64_t memory, uint64_t offset, uint64_t size, void** out);
VkResult raw_sync(App* a, bool flush, uint64_t memory, uint64_t offset, uint64_t size);
VkResult raw_name(App* a, VkObjectType type, uint64_t handle, const char* name);
uint64_t raw_address(App* a, uint64_t buffer);
VkResult raw_descriptors(App* a, uint64_t sampler, uint64_t view, uint64_t buffer, uint64_t offset, uint64_t* pool, uint64_t* set);
void raw_destroy(App* a, VkObjectType type, uint64_t handle);

VkResult raw_begin(App* a, uint64_t* cmd);
void raw_copy(App* a, uint64_t cmd, uint64_t src, uint64_t dst, uint64_t size);
void raw_barrier(App* a, uint64_t cmd, uint64_t buffer);
void raw_tour(App* a, uint64_t cmd, uint64_t src, uint64_t first, uint64_t second, uint64_t dst);
VkResult raw_submit(App* a, uint64_t cmd, uint64_t value, bool second);
VkResult raw_wait(App* a, uint64_t value, uint64_t nanoseconds);
VkResult raw_counter(App* a, uint64_t* out);
VkResult raw_wait_idle(App* a);
uint64_t raw_timeline(App* a);

#ifdef __cplusplus
}
#endif

#endif
