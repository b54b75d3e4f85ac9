// The host engine's own Vulkan: device, allocator, pipeline and submission.
// Nothing here knows of vkdepot.
#pragma once

#include <vulkan/vulkan.h>
#if __has_include(<vk_mem_alloc.h>)
#include <vk_mem_alloc.h>
#else
#include <vma/vk_mem_alloc.h>
#endif

#include <string>
#include <vector>

struct Engine {
  static constexpr uint32_t side = 32;

  explicit Engine(std::string shader_folder);
  ~Engine();

  // Tiles are vertical strips. Each instance's vertex data is its texture's slot.
  void create_pipeline(VkDescriptorSetLayout textures);
  void destroy_pipeline();
  void draw_tiles(VkCommandBuffer commands, VkImageView target, VkDescriptorSet textures, VkBuffer slots,
                  VkDeviceSize offset, uint32_t count);

  // Submits the commands, then its own copy of target to pixels, and signals the timeline.
  void submit(std::vector<VkCommandBuffer> commands, VkImage target, VkSemaphore timeline, uint64_t value);

  VkInstance instance{};
  VkPhysicalDevice physical_device{};
  VkDevice device{};
  VkQueue queue{};
  const uint32_t* pixels{};

 private:
  VkShaderModule load(const char* name);

  std::string shaders;
  VmaAllocator allocator{};
  VmaAllocation screenshot_memory{};
  VkBuffer screenshot{};
  VkCommandPool pool{};
  VkPipelineLayout layout{};
  VkPipeline pipeline{};
};
