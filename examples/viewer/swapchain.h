#pragma once

#include <optional>

#include "device.h"

// Presents a context's frames in a window.
class Swapchain {
 public:
  Swapchain(const Device& device, GLFWwindow* window);

  // Replaces the swapchain if it no longer suits the window, and returns false if
  // the window has no area. No frame may be open.
  bool fit();
  // Gives the frame an image to fill, or none if the swapchain is out of date.
  std::optional<vkdepot_image> acquire(const vkdepot_frame_info& frame);
  // Submits the frame and shows the image that it acquired.
  void present(const vkdepot_frame_info& frame);

  VkFormat format() const { return format_.format; }
  VkExtent2D extent() const { return extent_; }

 private:
  void create(const VkSurfaceCapabilitiesKHR& caps);
  void register_images();
  void release_images();
  VkSemaphore create_semaphore();
  void note(VkResult result, const char* what);

  const Device& device_;
  GLFWwindow* window_;
  VkSurfaceFormatKHR format_{};
  VkSwapchainKHR handle_{};
  VkExtent2D extent_{};
  int window_width_ = 0, window_height_ = 0;  // when the swapchain was made
  bool stale_ = true;
  std::vector<vkdepot_image> images_;
  uint32_t current_ = 0;               // the image that is acquired
  std::vector<VkSemaphore> rendered_;  // one for each image
  VkSemaphore acquired_[4]{};          // one for each frame that can be in flight
  Cleanup cleanup_;
};
