/* The names that the manual's C and C++ take for granted. A snippet can declare one again. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vkdepot.h>
#if __has_include(<vk_mem_alloc.h>)
#include <vk_mem_alloc.h>
#else
#include <vma/vk_mem_alloc.h>
#endif
#ifdef __cplusplus
#include <fstream>
#include <vector>
#endif

/* The host's own. */
extern VkInstance instance;
extern VkPhysicalDevice physical_device;
extern VkDevice logical_device;
extern VkQueue queue;
extern uint32_t queue_family, width, height;
extern VkFormat format;
extern VmaAllocator allocator;

extern vkdepot_context context;
extern vkdepot_image image;

/* Presenting. */
extern VkSwapchainKHR swapchain;
extern VkImage swapchain_image;
extern vkdepot_image images[];
extern uint32_t image_count;
extern VkSemaphore acquired[], rendered[];
void draw_scene(const vkdepot_frame_info* frame, vkdepot_image target);
void replace_swapchain(void);
