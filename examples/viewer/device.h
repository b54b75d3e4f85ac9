#pragma once

#include <vkdepot.h>

#include "cleanup.h"

struct GLFWwindow;

// A Vulkan device that can present to a window, and a vkdepot context on it.
class Device {
 public:
  Device(GLFWwindow* window, const vkdepot_config& config, bool validate);

  VkInstance instance{};
  VkSurfaceKHR surface{};
  VkPhysicalDevice gpu{};
  VkDevice handle{};
  uint32_t queue_family{};
  VkQueue queue{};
  vkdepot_context context{};

 private:
  void create_instance(bool validate);
  void choose_gpu();
  void create_device();
  void create_context(const vkdepot_config& config);

  Cleanup cleanup_;
};
