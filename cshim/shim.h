// The C interface over VMA and Vulkan. It holds no policy and checks nothing
// that Go can check. Vulkan handles cross as 64-bit integers, and small
// structs cross by value so that a call allocates nothing in Go. Copying a large
// one costs more than the call, so those cross by pointer.
#ifndef VKDEPOT_CSHIM_SHIM_H
#define VKDEPOT_CSHIM_SHIM_H

#define VK_NO_PROTOTYPES
#if !__has_include(<vulkan/vulkan_core.h>)
#error "The Vulkan headers are missing. On Debian run tools/setup; elsewhere install the Vulkan SDK."
#endif
#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#ifndef VK_VERSION_1_3
#error "vkdepot needs the Vulkan 1.3 headers or later."
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct vkd_device vkd_device;
typedef uintptr_t vkd_allocator;  // not a pointer, which cgo would check on every call

typedef struct {
  uint64_t value;
  int32_t result;
} vkd_outcome;

// loader.cpp

// Returns the system loader's vkGetInstanceProcAddr, or null.
void* vkd_system_loader(void);

// device.cpp

typedef struct {
  uint64_t get_instance_proc_addr, instance, physical_device, device;
  uint32_t api_version, debug_utils;
} vkd_device_info;

typedef struct {
  VkPhysicalDeviceProperties core;
  VkPhysicalDeviceMemoryProperties memory;
  uint64_t max_allocation_size, max_buffer_size;
  uint32_t api_version;  // the lowest of the instance's, the device's and the header's
  uint32_t max_bindless_images, max_bindless_descriptors;
  VkQueueFamilyProperties families[32];
  uint32_t family_count;
  const char* missing_function;
} vkd_properties;

// Returns null if the version is below 1.1 or a function is missing.
vkd_device* vkd_device_open(vkd_device_info info, vkd_properties* properties);
void vkd_device_close(vkd_device* d);
VkFormatProperties vkd_format_features(vkd_device* d, int32_t format);

typedef struct {
  int32_t format;
  uint32_t type, usage, flags, sharing;
  int32_t view_formats[4];  // up to the first zero
} vkd_image_kind;

VkResult vkd_image_limits(vkd_device* d, vkd_image_kind kind, VkImageFormatProperties* limits);

// portability.cpp

// The features of VK_KHR_portability_subset that bear on resources, by their place in its structure.
enum {
  VKD_VIEW_REINTERPRETATION = 1 << 2,
  VKD_VIEW_SWIZZLE = 1 << 3,
  VKD_VIEW_2D_ON_3D = 1 << 4,
  VKD_MULTISAMPLE_ARRAYS = 1 << 5,
  VKD_LOD_BIAS = 1 << 8,
};

// Returns those that the device lacks, which are none without the extension.
vkd_outcome vkd_portability_gaps(vkd_device* d);

// external.cpp

// How a resource shares its memory with other devices and processes.
enum { VKD_UNSHARED, VKD_EXPORTED, VKD_IMPORTED };

uint32_t vkd_buffer_can_share(vkd_device* d, uint32_t usage, uint32_t sharing);
// Returns a new file descriptor, or on Windows a new handle.
vkd_outcome vkd_memory_export(vkd_device* d, uint64_t memory);

// objects.cpp

typedef struct {
  uint64_t image, conversion;
  int32_t format;
  uint32_t type, aspect, level, levels, layer, layers;
  uint32_t usage;  // zero for all of the image's
  int32_t swizzle[4];
} vkd_view_info;

typedef struct {
  uint64_t conversion;
  uint32_t mag_filter, min_filter, mip_mode, address[3], compare, compare_op, border, reduction;
  float anisotropy, min_lod, max_lod, lod_bias;
} vkd_sampler_info;

typedef struct {
  uint64_t buffer, offset, size;
  int32_t format;
} vkd_buffer_view_info;

typedef struct {
  int32_t format;
  uint32_t model, range, x_siting, y_siting;
} vkd_conversion_info;

// A name is not terminated, and is ignored without debug utils.
vkd_outcome vkd_view_create(vkd_device* d, vkd_view_info info, const char* name, size_t name_size);
vkd_outcome vkd_sampler_create(vkd_device* d, vkd_sampler_info info, const char* name, size_t name_size);
vkd_outcome vkd_buffer_view_create(vkd_device* d, vkd_buffer_view_info info, const char* name, size_t name_size);
vkd_outcome vkd_conversion_create(vkd_device* d, vkd_conversion_info info);
uint64_t vkd_buffer_address(vkd_device* d, uint64_t buffer);
void vkd_object_destroy(vkd_device* d, uint32_t type, uint64_t object);

// gate.cpp

typedef struct {
  uint64_t size, info, memory;
  uint32_t memory_type;
} vkd_growth;

VkResult vkd_memory_obtain(vkd_device* d, vkd_growth growth);
VkResult vkd_memory_map(vkd_device* d, uint64_t memory, uint64_t* address);
void vkd_memory_return(vkd_device* d, const uint64_t* memory, size_t count);

// allocator.cpp. The caller serializes the calls on one allocator, except for flushes and invalidates.

typedef struct {
  uint64_t block_size;
  uint64_t heap_limits[VK_MAX_MEMORY_HEAPS];
  uintptr_t keeper;
  uint32_t memory_budget, device_address, memory_priority;
} vkd_allocator_info;

enum {
  VKD_MAPPED = 1,
  VKD_DEDICATED = 2,
  VKD_NO_NEW_BLOCK = 4,
  VKD_EMPTIEST_BLOCK = 8,
};

typedef struct {
  uint64_t pool, alias, alias_offset;
  uint32_t type_bits, flags;
  float priority;
} vkd_placement;

typedef struct {
  vkd_placement placement;
  uint64_t size, alignment, imported;
  uint32_t usage, name_size, families, sharing;
} vkd_buffer_info;

typedef struct {
  vkd_placement placement;
  vkd_view_info view;  // no view is made if its aspect is 0
  uint64_t imported;
  vkd_image_kind kind;
  uint32_t width, height, depth, levels, layers, samples, families;
} vkd_image_info;

typedef struct {
  uint64_t object, view, allocation, size, mapped, address;
  uint32_t memory_type;
  int32_t result;
} vkd_created;

typedef struct {
  uint64_t size, alignment;
  uint32_t type_bits, dedicated;  // the driver prefers or requires that
  int32_t result;
} vkd_requirements;

typedef struct {
  uint64_t object, allocation;
  uint32_t type;  // a VkObjectType; unknown if there is only an allocation
} vkd_garbage;

typedef struct {
  uint64_t block_size, min_blocks, max_blocks;
  uint32_t memory_type, linear;
  float priority;
} vkd_pool_info;

typedef struct {
  uint64_t blocks, allocations, block_bytes, allocation_bytes, free_ranges, largest_free_range;
} vkd_stats;

typedef struct {
  vkd_stats stats;
  uint64_t usage, budget;
} vkd_budget;

typedef struct {
  uint64_t allocation;  // set by the caller
  uint64_t block, block_size, offset, size;
  uint32_t memory_type, dedicated;
} vkd_location;

typedef struct {
  uint64_t pool, least;  // no block is smaller
  uint32_t memory_type;
} vkd_block_group;

VkResult vkd_allocator_create(vkd_device* d, vkd_allocator_info info, vkd_allocator* allocator);
void vkd_allocator_destroy(vkd_allocator a);
// Creates all or none. Returns count, or the index of the failure. The names lie end to end.
size_t vkd_buffers_create(vkd_allocator a, const vkd_buffer_info* infos, const char* names,
                          vkd_created* created, size_t count);
void vkd_image_create(vkd_allocator a, vkd_image_info* info, const char* name, size_t name_size, vkd_created* created);
vkd_created vkd_memory_allocate(vkd_allocator a, vkd_requirements requirements, vkd_placement placement,
                                uint32_t sharing, uint64_t imported);
vkd_requirements vkd_buffer_requirements(vkd_allocator a, vkd_buffer_info info);
vkd_requirements vkd_image_requirements(vkd_allocator a, vkd_image_info info);
void vkd_destroy(vkd_allocator a, const vkd_garbage* garbage, size_t count);
VkResult vkd_flush(vkd_allocator a, uint64_t allocation, uint64_t offset, uint64_t size);
VkResult vkd_invalidate(vkd_allocator a, uint64_t allocation, uint64_t offset, uint64_t size);
vkd_outcome vkd_pool_create(vkd_allocator a, vkd_pool_info info, const char* name);
void vkd_pool_destroy(vkd_allocator a, uint64_t pool);
vkd_stats vkd_pool_stats(vkd_allocator a, uint64_t pool);
void vkd_heap_stats(vkd_allocator a, vkd_stats* heaps);
// The usage and the budget are the driver's, or zero.
void vkd_budgets(vkd_allocator a, vkd_budget* heaps);
void vkd_locate(vkd_allocator a, vkd_location* locations, size_t count);
// Puts the blocks of a pool, or of the default pools, in order of free space.
void vkd_sort_blocks(vkd_allocator a, uint64_t pool);
// Frees the empty blocks of each group.
void vkd_trim(vkd_allocator a, const vkd_block_group* groups, size_t count);
// The names lie end to end, each terminated. The caller frees the result with vkd_dump_free.
char* vkd_dump(vkd_allocator a, const vkd_budget* budgets, const uint64_t* allocations, const char* names, size_t count);
void vkd_dump_free(vkd_allocator a, char* dump);

// queue.cpp

typedef struct {
  uint64_t pool, buffer;
} vkd_command_buffer;

typedef struct {
  uint64_t semaphore, value, stages;
} vkd_semaphore_op;

typedef struct {
  uint64_t queue, timeline, serial;
  uint64_t buffers[2];
  uint32_t buffer_count, wait_count, signal_count;
} vkd_submission;

vkd_outcome vkd_timeline_create(vkd_device* d);
// Waits up to timeout nanoseconds for serial, and returns the timeline's value either way.
vkd_outcome vkd_timeline_wait(vkd_device* d, uint64_t timeline, uint64_t serial, uint64_t timeout);
VkResult vkd_command_buffer_create(vkd_device* d, uint32_t family, vkd_command_buffer* created);
VkResult vkd_command_buffer_begin(vkd_device* d, vkd_command_buffer cb);
// Ends the buffers and, unless the queue is null, submits them. ops holds the waits, then the signals.
VkResult vkd_submit(vkd_device* d, vkd_submission submission, const vkd_semaphore_op* ops);
vkd_outcome vkd_fence_create(vkd_device* d);
// Has the fence signalled once all that is on the queue has completed.
VkResult vkd_fence_submit(vkd_device* d, uint64_t queue, uint64_t fence);
VkResult vkd_fence_wait(vkd_device* d, uint64_t fence, uint64_t timeout);

// commands.cpp

enum {
  VKD_CUT,  // keeps the barriers on either side of it apart
  VKD_MEMORY_BARRIER,
  VKD_BUFFER_BARRIER,
  VKD_IMAGE_BARRIER,
  VKD_COPY_BUFFER,
  VKD_COPY_TO_IMAGE,
  VKD_COPY_FROM_IMAGE,
  VKD_COPY_IMAGE,
  VKD_BLIT,
  VKD_CLEAR_IMAGE,
};

typedef struct {
  uint64_t stages, access;
  uint32_t layout;
} vkd_access;

// The source of a copy or a blit between images. A side that wraps below zero mirrors a blit.
typedef struct {
  uint32_t aspect, level, layer, layers;
  uint32_t x, y, z, width, height, depth;
} vkd_box;

// A barrier or a clear is on dst.
typedef struct {
  uint64_t src, dst, src_offset, dst_offset, size;
  vkd_access before, after;
  uint32_t kind, aspect, level, levels, layer, layers;
  uint32_t x, y, z, width, height, depth;
  uint32_t src_family, dst_family;  // of a barrier, and equal unless it transfers ownership
  float color[4];                   // or the depth and the stencil
  vkd_box from;
  uint32_t filter;
} vkd_command;

// Neighbouring barriers go out in one call.
void vkd_record(vkd_device* d, uint64_t command_buffer, const vkd_command* commands, size_t count);

// descriptors.cpp

// Bindings 0 to arrays-1 are arrays of slots sampled images. The next holds the immutable samplers,
// and the last two are a storage buffer each.
vkd_outcome vkd_table_layout_create(vkd_device* d, uint32_t arrays, uint32_t slots, const uint64_t* samplers,
                                    uint32_t sampler_count);
uint32_t vkd_table_layout_fits(vkd_device* d, uint32_t arrays, uint32_t slots, uint32_t sampler_count);
// Returns the pool that owns the sets.
vkd_outcome vkd_table_sets_create(vkd_device* d, uint64_t layout, uint32_t images, uint32_t samplers,
                                  uint64_t* sets, uint32_t count);

typedef struct {
  uint64_t view;
  uint32_t binding, slot, layout;
} vkd_slot_write;

void vkd_table_write(vkd_device* d, uint64_t set, const vkd_slot_write* writes, size_t count);
void vkd_table_write_buffer(vkd_device* d, uint64_t set, uint32_t binding, uint64_t buffer, uint64_t offset,
                            uint64_t size);

// instance.cpp

typedef struct vkd_instance vkd_instance;

typedef struct {
  VkPhysicalDeviceFeatures core;
  VkPhysicalDeviceVulkan11Features v11;
  VkPhysicalDeviceVulkan12Features v12;
  VkPhysicalDeviceVulkan13Features v13;
} vkd_features;

typedef struct {
  VkPhysicalDeviceProperties properties;
  vkd_features features;
  uint64_t handle;
  uint32_t api_version;  // what the instance can use of it
  uint32_t memory_priority, portability_subset, memory_types;
  VkQueueFamilyProperties families[32];
  uint32_t family_count;
} vkd_adapter;

// Extension names lie end to end, each terminated. A logger of 0 asks for no messages.
VkResult vkd_instance_create(uint64_t get_instance_proc_addr, uint32_t api_version, uint32_t validate,
                             const char* extensions, uint32_t extension_count, uintptr_t logger,
                             vkd_instance** instance);
void vkd_instance_destroy(vkd_instance* i);
uint64_t vkd_instance_handle(vkd_instance* i);
// These two count when the array is null, as Vulkan does.
VkResult vkd_adapters(vkd_instance* i, vkd_adapter* adapters, uint32_t* count);
VkResult vkd_adapter_extensions(vkd_instance* i, uint64_t adapter, VkExtensionProperties* extensions, uint32_t* count);
// The adapter must have VK_EXT_memory_priority.
uint32_t vkd_adapter_has_priority(vkd_instance* i, uint64_t adapter);
// Returns the first feature of the structure of that type in a chain, or -1.
int32_t vkd_chain_feature(uint64_t chain, uint32_t type);
// Enables adapter->features, memory_priority and all that it has of portability_subset, followed by the chain at
// next. It makes a queue in each of the families.
VkResult vkd_logical_device_create(vkd_instance* i, const vkd_adapter* adapter, const char* extensions,
                                   uint32_t extension_count, uint64_t next, const uint32_t* families,
                                   uint32_t family_count, uint64_t* device, uint64_t* queues);
void vkd_logical_device_destroy(vkd_instance* i, uint64_t device);

// Defined in Go.
VkResult vkd_admit(uintptr_t keeper, vkd_growth growth);
uint64_t vkd_mapping(uintptr_t keeper, uint64_t memory);
void vkd_dismiss(uintptr_t keeper, uint64_t memory);
void vkd_log(uintptr_t logger, uint32_t severity, char* message);

#ifdef __cplusplus
}
#endif

#endif
