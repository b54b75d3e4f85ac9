// Resources, memory and commands.
#include "app.h"

namespace {

constexpr VkImageSubresourceRange kColor{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
constexpr VkImageSubresourceLayers kLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkImageLayout kSrc = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, kDst = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
constexpr VkPipelineStageFlags2 kTransfer = VK_PIPELINE_STAGE_2_TRANSFER_BIT;
constexpr VkAccessFlags2 kRead = VK_ACCESS_2_TRANSFER_READ_BIT, kWrite = VK_ACCESS_2_TRANSFER_WRITE_BIT;

void transition(App* a, VkCommandBuffer cmd, VkImage image, VkImageLayout from, VkImageLayout to) {
  VkImageMemoryBarrier2 barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, nullptr, kTransfer, kWrite, kTransfer,
                                kRead | kWrite, from, to, 0, 0, image, kColor};
  VkDependencyInfo info{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 0, nullptr, 0, nullptr, 1, &barrier};
  DEVICE(CmdPipelineBarrier2)(cmd, &info);
}

}  // namespace

VkResult raw_buffer(App* a, uint64_t size, uint64_t* out) {
  STRUCT(VkBufferCreateInfo, info, BUFFER_CREATE_INFO);
  info.size = size;
  info.usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT;
  if (a->modern) info.usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  VkBuffer buffer;
  TRY(DEVICE(CreateBuffer)(a->device, &info, nullptr, &buffer));
  return give(buffer, out);
}

VkResult raw_image(App* a, VkFormat format, uint32_t side, uint64_t* out) {
  STRUCT(VkImageCreateInfo, info, IMAGE_CREATE_INFO);
  info.imageType = VK_IMAGE_TYPE_2D;
  info.format = format;
  info.extent = {side, side, 1};
  info.mipLevels = info.arrayLayers = 1;
  info.samples = VK_SAMPLE_COUNT_1_BIT;
  info.usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
  VkImage image;
  TRY(DEVICE(CreateImage)(a->device, &info, nullptr, &image));
  return give(image, out);
}

VkResult raw_view(App* a, uint64_t image, uint64_t* out) {
  VkImageViewCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, as<VkImage>(image),
                             VK_IMAGE_VIEW_TYPE_2D, VK_FORMAT_R8G8B8A8_UNORM, {}, kColor};
  VkImageView view;
  TRY(DEVICE(CreateImageView)(a->device, &info, nullptr, &view));
  return give(view, out);
}

VkResult raw_sampler(App* a, uint64_t* out) {
  STRUCT(VkSamplerCreateInfo, info, SAMPLER_CREATE_INFO);
  VkSampler sampler;
  TRY(DEVICE(CreateSampler)(a->device, &info, nullptr, &sampler));
  return give(sampler, out);
}

VkMemoryRequirements raw_requirements(App* a, VkObjectType type, uint64_t resource, bool second) {
  STRUCT(VkMemoryRequirements2, out, MEMORY_REQUIREMENTS_2);
  VkBufferMemoryRequirementsInfo2 buffer{VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2, nullptr, as<VkBuffer>(resource)};
  VkImageMemoryRequirementsInfo2 image{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr, as<VkImage>(resource)};
  if (type == VK_OBJECT_TYPE_BUFFER) {
    second ? DEVICE(GetBufferMemoryRequirements2)(a->device, &buffer, &out)
           : DEVICE(GetBufferMemoryRequirements)(a->device, buffer.buffer, &out.memoryRequirements);
  } else {
    second ? DEVICE(GetImageMemoryRequirements2)(a->device, &image, &out)
           : DEVICE(GetImageMemoryRequirements)(a->device, image.image, &out.memoryRequirements);
  }
  return out.memoryRequirements;
}

// The dedicated structure comes second in the chain, as VMA has it.
VkResult raw_allocate(App* a, uint32_t memoryType, uint64_t size, VkObjectType type, uint64_t dedicated, uint64_t* out) {
  STRUCT(VkMemoryDedicatedAllocateInfo, owner, MEMORY_DEDICATED_ALLOCATE_INFO);
  if (type == VK_OBJECT_TYPE_BUFFER) owner.buffer = as<VkBuffer>(dedicated);
  if (type == VK_OBJECT_TYPE_IMAGE) owner.image = as<VkImage>(dedicated);
  STRUCT(VkMemoryAllocateFlagsInfo, flags, MEMORY_ALLOCATE_FLAGS_INFO);
  flags.pNext = dedicated ? &owner : nullptr;
  if (a->modern) flags.flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT;
  VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, size, memoryType};
  VkDeviceMemory memory;
  TRY(DEVICE(AllocateMemory)(a->device, &info, nullptr, &memory));
  return give(memory, out);
}

// Buffers use the first generation of the function and images the second.
VkResult raw_bind(App* a, VkObjectType type, uint64_t resource, uint64_t memory, uint64_t offset) {
  if (type == VK_OBJECT_TYPE_BUFFER) {
    return DEVICE(BindBufferMemory)(a->device, as<VkBuffer>(resource), as<VkDeviceMemory>(memory), offset);
  }
  VkBindImageMemoryInfo info{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, nullptr, as<VkImage>(resource),
                             as<VkDeviceMemory>(memory), offset};
  return DEVICE(BindImageMemory2)(a->device, 1, &info);
}

VkResult raw_map(App* a, uint64_t memory, uint64_t offset, uint64_t size, void** out) {
  return DEVICE(MapMemory)(a->device, as<VkDeviceMemory>(memory), offset, size, 0, out);
}

VkResult raw_sync(App* a, bool flush, uint64_t memory, uint64_t offset, uint64_t size) {
  VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, as<VkDeviceMemory>(memory), offset, size};
  return (flush ? DEVICE(FlushMappedMemoryRanges) : DEVICE(InvalidateMappedMemoryRanges))(a->device, 1, &range);
}

VkResult raw_name(App* a, VkObjectType type, uint64_t handle, const char* name) {
  VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type, handle, name};
  return INSTANCE(SetDebugUtilsObjectNameEXT)(a->device, &info);
}

uint64_t raw_address(App* a, uint64_t buffer) {
  VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, as<VkBuffer>(buffer)};
  return DEVICE(GetBufferDeviceAddress)(a->device, &info);
}

VkResult raw_descriptors(App* a, uint64_t samplerBits, uint64_t view, uint64_t buffer, uint64_t offset, uint64_t* poolOut,
                         uint64_t* setOut) {
  constexpr VkDescriptorType kImage = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, kUniform = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
  VkSampler sampler = as<VkSampler>(samplerBits);
  VkDescriptorPoolSize sizes[] = {{kImage, 4}, {kUniform, 1}};
  VkDescriptorPoolCreateInfo poolInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 2, sizes};
  VkDescriptorPool pool;
  TRY(DEVICE(CreateDescriptorPool)(a->device, &poolInfo, nullptr, &pool));
  give(pool, poolOut);

  VkDescriptorSetLayoutBinding bindings[] = {{0, kImage, 3, VK_SHADER_STAGE_FRAGMENT_BIT, nullptr},
                                             {1, kUniform, 1, VK_SHADER_STAGE_FRAGMENT_BIT, nullptr},
                                             {2, kImage, 1, VK_SHADER_STAGE_FRAGMENT_BIT, &sampler}};
  VkDescriptorSetLayoutCreateInfo layoutInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 3, bindings};
  VkDescriptorSetLayout layout;
  TRY(DEVICE(CreateDescriptorSetLayout)(a->device, &layoutInfo, nullptr, &layout));
  VkDescriptorSetAllocateInfo setInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &layout};
  VkDescriptorSet set;
  VkResult result = DEVICE(AllocateDescriptorSets)(a->device, &setInfo, &set);
  if (result == VK_SUCCESS) {
    VkDescriptorImageInfo image{sampler, as<VkImageView>(view), VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    VkDescriptorImageInfo images[] = {image, image};
    VkDescriptorBufferInfo range{as<VkBuffer>(buffer), offset, 16};
    VkWriteDescriptorSet writes[] = {
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 1, 2, kImage, images, nullptr, nullptr},
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, kUniform, nullptr, &range, nullptr}};
    DEVICE(UpdateDescriptorSets)(a->device, 2, writes, 0, nullptr);
    give(set, setOut);
  }
  DEVICE(DestroyDescriptorSetLayout)(a->device, layout, nullptr);
  return result;
}

void raw_destroy(App* a, VkObjectType type, uint64_t handle) {
  switch (type) {
    case VK_OBJECT_TYPE_BUFFER: return DEVICE(DestroyBuffer)(a->device, as<VkBuffer>(handle), nullptr);
    case VK_OBJECT_TYPE_IMAGE: return DEVICE(DestroyImage)(a->device, as<VkImage>(handle), nullptr);
    case VK_OBJECT_TYPE_IMAGE_VIEW: return DEVICE(DestroyImageView)(a->device, as<VkImageView>(handle), nullptr);
    case VK_OBJECT_TYPE_SAMPLER: return DEVICE(DestroySampler)(a->device, as<VkSampler>(handle), nullptr);
    case VK_OBJECT_TYPE_DESCRIPTOR_POOL: return DEVICE(DestroyDescriptorPool)(a->device, as<VkDescriptorPool>(handle), nullptr);
    default: return DEVICE(FreeMemory)(a->device, as<VkDeviceMemory>(handle), nullptr);
  }
}

VkResult raw_begin(App* a, uint64_t* out) {
  VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, a->pool,
                                   VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer cmd;
  TRY(DEVICE(AllocateCommandBuffers)(a->device, &info, &cmd));
  STRUCT(VkCommandBufferBeginInfo, begin, COMMAND_BUFFER_BEGIN_INFO);
  TRY(DEVICE(BeginCommandBuffer)(cmd, &begin));
  return give(cmd, out);
}

void raw_copy(App* a, uint64_t cmdBits, uint64_t src, uint64_t dst, uint64_t size) {
  auto cmd = as<VkCommandBuffer>(cmdBits);
  VkBufferCopy region{0, 0, size};
  DEVICE(CmdCopyBuffer)(cmd, as<VkBuffer>(src), as<VkBuffer>(dst), 1, &region);
  VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT, VK_ACCESS_HOST_READ_BIT};
  DEVICE(CmdPipelineBarrier)(cmd, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, nullptr, 0, nullptr);
}

void raw_tour(App* a, uint64_t cmdBits, uint64_t srcBits, uint64_t firstBits, uint64_t secondBits, uint64_t dstBits) {
  auto cmd = as<VkCommandBuffer>(cmdBits);
  auto src = as<VkBuffer>(srcBits), dst = as<VkBuffer>(dstBits);
  auto first = as<VkImage>(firstBits), second = as<VkImage>(secondBits);

  transition(a, cmd, first, VK_IMAGE_LAYOUT_UNDEFINED, kDst);
  VkBufferImageCopy upload{16, 4, 2, kLayer, {1, 2, 0}, {2, 1, 1}};
  DEVICE(CmdCopyBufferToImage)(cmd, src, first, kDst, 1, &upload);
  transition(a, cmd, first, kDst, kSrc);

  transition(a, cmd, second, VK_IMAGE_LAYOUT_UNDEFINED, kDst);
  VkClearColorValue black{};
  DEVICE(CmdClearColorImage)(cmd, second, kDst, &black, 1, &kColor);
  transition(a, cmd, second, kDst, kDst);
  VkImageCopy copy{kLayer, {1, 2, 0}, kLayer, {0, 0, 0}, {2, 1, 1}};
  DEVICE(CmdCopyImage)(cmd, first, kSrc, second, kDst, 1, &copy);
  transition(a, cmd, second, kDst, kDst);
  VkImageBlit blit{kLayer, {{1, 2, 0}, {3, 3, 1}}, kLayer, {{2, 0, 0}, {4, 1, 1}}};
  DEVICE(CmdBlitImage)(cmd, first, kSrc, second, kDst, 1, &blit, VK_FILTER_NEAREST);
  transition(a, cmd, second, kDst, kSrc);

  VkBufferImageCopy download{0, 0, 0, kLayer, {0, 0, 0}, {4, 1, 1}};
  DEVICE(CmdCopyImageToBuffer)(cmd, second, kSrc, dst, 1, &download);
  DEVICE(CmdFillBuffer)(cmd, dst, 16, 4, 0x09090909);
  raw_barrier(a, cmdBits, dstBits);
}

void raw_barrier(App* a, uint64_t cmdBits, uint64_t buffer) {
  auto cmd = as<VkCommandBuffer>(cmdBits);
  auto dst = as<VkBuffer>(buffer);
  VkBufferMemoryBarrier2 toHost{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, nullptr, kTransfer, kWrite,
                                VK_PIPELINE_STAGE_2_HOST_BIT, VK_ACCESS_2_HOST_READ_BIT, 0, 0, dst, 0, VK_WHOLE_SIZE};
  VkDependencyInfo info{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 0, nullptr, 1, &toHost, 0, nullptr};
  DEVICE(CmdPipelineBarrier2)(cmd, &info);
}

VkResult raw_submit(App* a, uint64_t cmdBits, uint64_t value, bool second) {
  auto cmd = as<VkCommandBuffer>(cmdBits);
  uint32_t cmds = cmd != nullptr, signals = a->modern;
  if (cmd) TRY(DEVICE(EndCommandBuffer)(cmd));
  if (second) {
    VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, cmd, 0};
    VkSemaphoreSubmitInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, a->timeline, value,
                                 VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0};
    VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 0, nullptr, cmds, &commands, 1, &signal};
    return DEVICE(QueueSubmit2)(a->queue, 1, &info, nullptr);
  }
  VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 1, &value};
  VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, signals ? &values : nullptr, 0, nullptr, nullptr, cmds, &cmd, signals, &a->timeline};
  return DEVICE(QueueSubmit)(a->queue, 1, &info, nullptr);
}

VkResult raw_wait(App* a, uint64_t value, uint64_t nanoseconds) {
  VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &a->timeline, &value};
  return DEVICE(WaitSemaphores)(a->device, &info, nanoseconds);
}

VkResult raw_counter(App* a, uint64_t* out) { return DEVICE(GetSemaphoreCounterValue)(a->device, a->timeline, out); }

VkResult raw_wait_idle(App* a) { return DEVICE(QueueWaitIdle)(a->queue); }

uint64_t raw_timeline(App* a) { return reinterpret_cast<uint64_t>(a->timeline); }
