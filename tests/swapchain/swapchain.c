#include "swapchain.h"

#define AS(Type, handle) ((Type)(uintptr_t)(handle))
#define RAW(handle) ((uint64_t)(uintptr_t)(handle))
#define CALL(name) ((PFN_##name)AS(PFN_vkGetInstanceProcAddr, w->loader)(AS(VkInstance, w->instance), #name))
#define DEVICE AS(VkDevice, w->device)

VkResult window_open(Window *w) {
  if (!CALL(vkCreateHeadlessSurfaceEXT)) return VK_ERROR_EXTENSION_NOT_PRESENT;
  VkHeadlessSurfaceCreateInfoEXT info = {.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  VkResult result = CALL(vkCreateHeadlessSurfaceEXT)(AS(VkInstance, w->instance), &info, NULL, &surface);
  w->surface = RAW(surface);
  return result;
}

VkResult window_resize(Window *w, VkFormat format, VkImageUsageFlags usage, uint32_t width, uint32_t height) {
  VkSurfaceCapabilitiesKHR can;
  VkResult result = CALL(vkGetPhysicalDeviceSurfaceCapabilitiesKHR)(AS(VkPhysicalDevice, w->physical), AS(VkSurfaceKHR, w->surface), &can);
  if (result != VK_SUCCESS) return result;
  VkSwapchainCreateInfoKHR info = {
      .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
      .surface = AS(VkSurfaceKHR, w->surface),
      .minImageCount = can.minImageCount,
      .imageFormat = format,
      .imageColorSpace = VK_COLOR_SPACE_SRGB_NONLINEAR_KHR,
      .imageExtent = {width, height},
      .imageArrayLayers = 1,
      .imageUsage = usage,
      .preTransform = can.currentTransform,
      .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
      .presentMode = VK_PRESENT_MODE_FIFO_KHR,
      .oldSwapchain = AS(VkSwapchainKHR, w->swapchain),
  };
  VkSwapchainKHR swapchain;
  result = CALL(vkCreateSwapchainKHR)(DEVICE, &info, NULL, &swapchain);
  if (result != VK_SUCCESS) return result;
  CALL(vkDestroySwapchainKHR)(DEVICE, info.oldSwapchain, NULL);
  w->swapchain = RAW(swapchain);

  VkImage images[WINDOW_MAX_IMAGES];
  result = CALL(vkGetSwapchainImagesKHR)(DEVICE, swapchain, &w->image_count, NULL);
  if (result != VK_SUCCESS) return result;
  if (w->image_count > WINDOW_MAX_IMAGES) return VK_ERROR_TOO_MANY_OBJECTS;
  result = CALL(vkGetSwapchainImagesKHR)(DEVICE, swapchain, &w->image_count, images);
  for (uint32_t i = 0; result == VK_SUCCESS && i < w->image_count; i++) w->images[i] = RAW(images[i]);
  return result;
}

VkResult window_semaphore(const Window *w, uint64_t *semaphore) {
  VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
  VkSemaphore made = VK_NULL_HANDLE;
  VkResult result = CALL(vkCreateSemaphore)(DEVICE, &info, NULL, &made);
  *semaphore = RAW(made);
  return result;
}

VkResult window_acquire(const Window *w, uint64_t semaphore, uint32_t *index) {
  const uint64_t minute = 60000000000;
  return CALL(vkAcquireNextImageKHR)(DEVICE, AS(VkSwapchainKHR, w->swapchain), minute, AS(VkSemaphore, semaphore), VK_NULL_HANDLE, index);
}

VkResult window_present(const Window *w, uint64_t semaphore, uint32_t index) {
  VkSemaphore wait = AS(VkSemaphore, semaphore);
  VkSwapchainKHR swapchain = AS(VkSwapchainKHR, w->swapchain);
  VkPresentInfoKHR info = {
      .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
      .waitSemaphoreCount = 1,
      .pWaitSemaphores = &wait,
      .swapchainCount = 1,
      .pSwapchains = &swapchain,
      .pImageIndices = &index,
  };
  return CALL(vkQueuePresentKHR)(AS(VkQueue, w->queue), &info);
}

VkResult window_wait(const Window *w) { return CALL(vkQueueWaitIdle)(AS(VkQueue, w->queue)); }

void window_destroy_semaphore(const Window *w, uint64_t semaphore) {
  CALL(vkDestroySemaphore)(DEVICE, AS(VkSemaphore, semaphore), NULL);
}

void window_close(const Window *w) {
  CALL(vkDestroySwapchainKHR)(DEVICE, AS(VkSwapchainKHR, w->swapchain), NULL);
  CALL(vkDestroySurfaceKHR)(AS(VkInstance, w->instance), AS(VkSurfaceKHR, w->surface), NULL);
}
