#include "swapchain.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#include <algorithm>

#include "check.h"

Swapchain::Swapchain(const Device& device, GLFWwindow* window) : device_(device), window_(window) {
  uint32_t count = 0;
  check(vkGetPhysicalDeviceSurfaceFormatsKHR(device.gpu, device.surface, &count, nullptr), "list formats");
  std::vector<VkSurfaceFormatKHR> formats(count);
  check(vkGetPhysicalDeviceSurfaceFormatsKHR(device.gpu, device.surface, &count, formats.data()), "list formats");
  auto srgb = std::find_if(formats.begin(), formats.end(), [](VkSurfaceFormatKHR f) {
    return f.format == VK_FORMAT_B8G8R8A8_SRGB || f.format == VK_FORMAT_R8G8B8A8_SRGB;
  });
  if (srgb == formats.end()) throw std::runtime_error("the window has no 8-bit sRGB format");
  format_ = *srgb;

  cleanup_.add([this] {
    release_images();
    for (VkSemaphore semaphore : acquired_) vkDestroySemaphore(device_.handle, semaphore, nullptr);
    vkDestroySwapchainKHR(device_.handle, handle_, nullptr);
  });
  for (VkSemaphore& semaphore : acquired_) semaphore = create_semaphore();
}

bool Swapchain::fit() {
  int width, height;
  glfwGetFramebufferSize(window_, &width, &height);
  if (!stale_ && width == window_width_ && height == window_height_) return true;

  VkSurfaceCapabilitiesKHR caps;
  check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device_.gpu, device_.surface, &caps), "query the surface");
  if (!width || !height || !caps.maxImageExtent.width || !caps.maxImageExtent.height) return false;
  extent_ = {std::clamp<uint32_t>(width, caps.minImageExtent.width, caps.maxImageExtent.width),
             std::clamp<uint32_t>(height, caps.minImageExtent.height, caps.maxImageExtent.height)};
  release_images();
  create(caps);
  register_images();
  window_width_ = width;
  window_height_ = height;
  stale_ = false;
  return true;
}

void Swapchain::create(const VkSurfaceCapabilitiesKHR& caps) {
  VkSwapchainCreateInfoKHR info{};
  info.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR;
  info.surface = device_.surface;
  info.minImageCount = std::min(caps.minImageCount + 1, caps.maxImageCount ? caps.maxImageCount : UINT32_MAX);
  info.imageFormat = format_.format;
  info.imageColorSpace = format_.colorSpace;
  info.imageExtent = extent_;
  info.imageArrayLayers = 1;
  info.imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  info.preTransform = caps.currentTransform;
  info.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
  info.presentMode = VK_PRESENT_MODE_FIFO_KHR;
  info.clipped = VK_TRUE;
  info.oldSwapchain = handle_;
  VkSwapchainKHR fresh;
  check(vkCreateSwapchainKHR(device_.handle, &info, nullptr, &fresh), "create a swapchain");
  vkDestroySwapchainKHR(device_.handle, handle_, nullptr);
  handle_ = fresh;
}

void Swapchain::register_images() {
  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(device_.handle, handle_, &count, nullptr), "list the swapchain's images");
  std::vector<VkImage> images(count);
  check(vkGetSwapchainImagesKHR(device_.handle, handle_, &count, images.data()), "list the swapchain's images");
  auto desc = VKDEPOT_INIT(vkdepot_image_desc);
  desc.name = "swapchain";
  desc.format = format_.format;
  desc.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  desc.width = extent_.width;
  desc.height = extent_.height;
  for (VkImage image : images) {
    check(vkdepot_register_image(device_.context, image, &desc, &images_.emplace_back()));
    rendered_.push_back(create_semaphore());
  }
}

// Waits until nothing uses the images, and frees what goes with them. It runs in
// a destructor too, so a lost device is left for the next call to report.
void Swapchain::release_images() {
  for (vkdepot_image image : images_) vkdepot_release_image(device_.context, image);
  vkdepot_drain(device_.context, VKDEPOT_FOREVER);  // waits for the frames, and destroys the views
  vkQueueWaitIdle(device_.queue);                   // for the presents, which vkdepot cannot see
  for (VkSemaphore semaphore : rendered_) vkDestroySemaphore(device_.handle, semaphore, nullptr);
  images_.clear();
  rendered_.clear();
}

// vkdepot_begin_frame has waited for the last frame that used this semaphore.
std::optional<vkdepot_image> Swapchain::acquire(const vkdepot_frame_info& frame) {
  VkResult result =
      vkAcquireNextImageKHR(device_.handle, handle_, UINT64_MAX, acquired_[frame.index], VK_NULL_HANDLE, &current_);
  note(result, "acquire an image");
  if (result == VK_ERROR_OUT_OF_DATE_KHR) return std::nullopt;
  return images_[current_];
}

void Swapchain::present(const vkdepot_frame_info& frame) {
  check(vkdepot_transition(device_.context, frame.frame, images_[current_], VKDEPOT_USE_PRESENT));

  vkdepot_sync syncs[] = {VKDEPOT_INIT(vkdepot_sync), VKDEPOT_INIT(vkdepot_sync)};
  syncs[0].semaphore = acquired_[frame.index];
  syncs[0].stages = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
  syncs[1].semaphore = rendered_[current_];
  syncs[1].signal = VK_TRUE;
  check(vkdepot_submit_frame(device_.context, frame.frame, 2, syncs, nullptr));

  VkPresentInfoKHR info{};
  info.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR;
  info.waitSemaphoreCount = info.swapchainCount = 1;
  info.pWaitSemaphores = &rendered_[current_];
  info.pSwapchains = &handle_;
  info.pImageIndices = &current_;
  note(vkQueuePresentKHR(device_.queue, &info), "present");
}

void Swapchain::note(VkResult result, const char* what) {
  if (result == VK_SUBOPTIMAL_KHR || result == VK_ERROR_OUT_OF_DATE_KHR) {
    stale_ = true;
  } else {
    check(result, what);
  }
}

VkSemaphore Swapchain::create_semaphore() {
  VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, nullptr, 0};
  VkSemaphore semaphore;
  check(vkCreateSemaphore(device_.handle, &info, nullptr, &semaphore), "create a semaphore");
  return semaphore;
}
