// What the Go half of the library needs from C: state for each thread, and calls
// through the host's function pointers.
#ifndef VKDEPOT_CAPI_BRIDGE_H
#define VKDEPOT_CAPI_BRIDGE_H

#define VK_NO_PROTOTYPES
#include <stdlib.h>

#include "vkdepot.h"

// Go has no const, so its definitions match vkdepot.h through these names.
typedef const char const_char;
typedef const float const_float;
typedef const uint32_t const_uint32;
typedef const void* const_data;
typedef const vkdepot_allocation_desc const_allocation_desc;
typedef const vkdepot_buffer const_buffer;
typedef const vkdepot_buffer_desc const_buffer_desc;
typedef const vkdepot_buffer_view_desc const_buffer_view_desc;
typedef const vkdepot_config const_config;
typedef const vkdepot_device const_device;
typedef const vkdepot_image_blit const_image_blit;
typedef const vkdepot_image_copy const_image_copy;
typedef const vkdepot_image_desc const_image_desc;
typedef const vkdepot_listener_desc const_listener_desc;
typedef const vkdepot_managed_buffer const_managed_buffer;
typedef const vkdepot_movie_desc const_movie_desc;
typedef const vkdepot_page_pool_desc const_page_pool_desc;
typedef const vkdepot_part const_part;
typedef const vkdepot_picture const_picture;
typedef const vkdepot_pool_desc const_pool_desc;
typedef const vkdepot_region const_region;
typedef const vkdepot_sampler_desc const_sampler_desc;
typedef const vkdepot_slice const_slice;
typedef const vkdepot_source const_source;
typedef const vkdepot_sync const_sync;
typedef const vkdepot_target_desc const_target_desc;
typedef const vkdepot_texture const_texture;
typedef const vkdepot_texture_options const_texture_options;
typedef const vkdepot_view_desc const_view_desc;

// Tells a struct_size from a field that was never set.
enum { BRIDGE_LARGEST_STRUCT = 4096 };

// Sets the calling thread's error message, and takes it over from malloc.
void vkd_bridge_set_message(char* message);

// Tells which context the calling thread may use: any if this is BRIDGE_OUTSIDE,
// none if it is BRIDGE_SEALED, and otherwise the one whose callback is running.
// Neither constant is a valid handle, because their generation is zero. In a
// pressure callback the handle has BRIDGE_PRESSURE added, which no index reaches.
enum { BRIDGE_OUTSIDE = 0, BRIDGE_SEALED = 1, BRIDGE_PRESSURE = 1 << 30 };
uint64_t vkd_bridge_scope(void);

// Counts the callbacks that are running, on all threads.
extern uint32_t vkd_bridge_callbacks;

// Each runs a callback of the host's, sealed unless it is given a context.
void vkd_bridge_call(vkdepot_callback callback, uintptr_t user_data, uint64_t scope);
void vkd_bridge_log(vkdepot_log_callback callback, uintptr_t user_data, vkdepot_log_level level,
                    const char* message);
vkdepot_result vkd_bridge_lock(vkdepot_lock_callback callback, uintptr_t user_data,
                               vkdepot_source* contents);
vkdepot_result vkd_bridge_record(vkdepot_transfer_callback callback, uintptr_t user_data,
                                 vkdepot_context context, vkdepot_transfer transfer);
VkBool32 vkd_bridge_relieve(vkdepot_relief_callback callback, uintptr_t user_data,
                            vkdepot_context context, uint32_t heap, VkDeviceSize bytes);
void vkd_bridge_over_budget(vkdepot_budget_callback callback, uintptr_t user_data,
                            vkdepot_context context, uint32_t heap, vkdepot_budget budget);

#endif
