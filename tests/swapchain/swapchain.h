// A window system's side of presenting, on a surface that needs no display.
#ifndef VKDEPOT_TESTS_SWAPCHAIN_H
#define VKDEPOT_TESTS_SWAPCHAIN_H

#define VK_NO_PROTOTYPES
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#define WINDOW_MAX_IMAGES 16

// Handles are integers here, because Go must not take them for pointers.
typedef struct {
  uint64_t loader, instance, physical, device, queue;
  uint64_t surface, swapchain;
  uint64_t images[WINDOW_MAX_IMAGES];
  uint32_t image_count;
} Window;

VkResult window_open(Window *w);
VkResult window_resize(Window *w, VkFormat format, VkImageUsageFlags usage, uint32_t width, uint32_t height);
VkResult window_semaphore(const Window *w, uint64_t *semaphore);
VkResult window_acquire(const Window *w, uint64_t semaphore, uint32_t *index);
VkResult window_present(const Window *w, uint64_t semaphore, uint32_t index);
VkResult window_wait(const Window *w);
void window_destroy_semaphore(const Window *w, uint64_t semaphore);
void window_close(const Window *w);

#endif
