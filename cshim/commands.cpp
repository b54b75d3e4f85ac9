// Plays a list of plain commands into a command buffer.
#include <vector>

#include "device.h"

using namespace vkd;

namespace {

constexpr VkImageLayout kSource = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
constexpr VkImageLayout kDestination = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;

VkImageSubresourceRange range(const vkd_command& c) { return {c.aspect, c.level, c.levels, c.layer, c.layers}; }
VkImageSubresourceLayers layers(const vkd_command& c) { return {c.aspect, c.level, c.layer, c.layers}; }
VkImageSubresourceLayers layers(const vkd_box& b) { return {b.aspect, b.level, b.layer, b.layers}; }
VkExtent3D extent(const vkd_command& c) { return {c.width, c.height, c.depth}; }

VkOffset3D point(uint32_t x, uint32_t y, uint32_t z) {
  return {static_cast<int32_t>(x), static_cast<int32_t>(y), static_cast<int32_t>(z)};
}

template <typename Barrier>
Barrier barrier(VkStructureType type, const vkd_command& c) {
  auto b = make<Barrier>(type);
  b.srcStageMask = c.before.stages;
  b.srcAccessMask = c.before.access;
  b.dstStageMask = c.after.stages;
  b.dstAccessMask = c.after.access;
  const bool crosses = c.src_family != c.dst_family;
  b.srcQueueFamilyIndex = crosses ? c.src_family : VK_QUEUE_FAMILY_IGNORED;
  b.dstQueueFamilyIndex = crosses ? c.dst_family : VK_QUEUE_FAMILY_IGNORED;
  return b;
}

struct Barriers {
  std::vector<VkMemoryBarrier2> memory;
  std::vector<VkBufferMemoryBarrier2> buffers;
  std::vector<VkImageMemoryBarrier2> images;

  // Reports false if the command is not a barrier.
  bool add(const vkd_command& c) {
    if (c.kind == VKD_MEMORY_BARRIER) {
      memory.push_back({VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, c.before.stages, c.before.access, c.after.stages, c.after.access});
      return true;
    }
    if (c.kind == VKD_BUFFER_BARRIER) {
      auto& b = buffers.emplace_back(barrier<VkBufferMemoryBarrier2>(VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, c));
      b.buffer = as<VkBuffer>(c.dst);
      b.offset = c.dst_offset;
      b.size = c.size;
      return true;
    }
    if (c.kind == VKD_IMAGE_BARRIER) {
      auto& b = images.emplace_back(barrier<VkImageMemoryBarrier2>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, c));
      b.oldLayout = static_cast<VkImageLayout>(c.before.layout);
      b.newLayout = static_cast<VkImageLayout>(c.after.layout);
      b.image = as<VkImage>(c.dst);
      b.subresourceRange = range(c);
      return true;
    }
    return false;
  }

  void flush(const vkd_device* d, VkCommandBuffer cb) {
    if (memory.empty() && buffers.empty() && images.empty()) return;
    auto info = make<VkDependencyInfo>(VK_STRUCTURE_TYPE_DEPENDENCY_INFO);
    info.memoryBarrierCount = static_cast<uint32_t>(memory.size());
    info.pMemoryBarriers = memory.data();
    info.bufferMemoryBarrierCount = static_cast<uint32_t>(buffers.size());
    info.pBufferMemoryBarriers = buffers.data();
    info.imageMemoryBarrierCount = static_cast<uint32_t>(images.size());
    info.pImageMemoryBarriers = images.data();
    d->vkCmdPipelineBarrier2(cb, &info);
    memory.clear();
    buffers.clear();
    images.clear();
  }
};

void blit(const vkd_device* d, VkCommandBuffer cb, const vkd_command& c) {
  const vkd_box& f = c.from;
  const VkImageBlit region{layers(f),
                           {point(f.x, f.y, f.z), point(f.x + f.width, f.y + f.height, f.z + f.depth)},
                           layers(c),
                           {point(c.x, c.y, c.z), point(c.x + c.width, c.y + c.height, c.z + c.depth)}};
  d->vkCmdBlitImage(cb, as<VkImage>(c.src), kSource, as<VkImage>(c.dst), kDestination, 1, &region, static_cast<VkFilter>(c.filter));
}

void clear(const vkd_device* d, VkCommandBuffer cb, const vkd_command& c) {
  const VkImageSubresourceRange all = range(c);
  if (c.aspect == VK_IMAGE_ASPECT_COLOR_BIT) {
    const VkClearColorValue color{{c.color[0], c.color[1], c.color[2], c.color[3]}};
    return d->vkCmdClearColorImage(cb, as<VkImage>(c.dst), kDestination, &color, 1, &all);
  }
  const VkClearDepthStencilValue value{c.color[0], static_cast<uint32_t>(c.color[1])};
  d->vkCmdClearDepthStencilImage(cb, as<VkImage>(c.dst), kDestination, &value, 1, &all);
}

void play(const vkd_device* d, VkCommandBuffer cb, const vkd_command& c) {
  switch (c.kind) {
    case VKD_COPY_BUFFER: {
      const VkBufferCopy copy{c.src_offset, c.dst_offset, c.size};
      return d->vkCmdCopyBuffer(cb, as<VkBuffer>(c.src), as<VkBuffer>(c.dst), 1, &copy);
    }
    case VKD_COPY_TO_IMAGE: {
      const VkBufferImageCopy copy{c.src_offset, 0, 0, layers(c), point(c.x, c.y, c.z), extent(c)};
      return d->vkCmdCopyBufferToImage(cb, as<VkBuffer>(c.src), as<VkImage>(c.dst), kDestination, 1, &copy);
    }
    case VKD_COPY_FROM_IMAGE: {
      const VkBufferImageCopy copy{c.dst_offset, 0, 0, layers(c), point(c.x, c.y, c.z), extent(c)};
      return d->vkCmdCopyImageToBuffer(cb, as<VkImage>(c.src), kSource, as<VkBuffer>(c.dst), 1, &copy);
    }
    case VKD_COPY_IMAGE: {
      const VkImageCopy copy{layers(c.from), point(c.from.x, c.from.y, c.from.z), layers(c), point(c.x, c.y, c.z), extent(c)};
      return d->vkCmdCopyImage(cb, as<VkImage>(c.src), kSource, as<VkImage>(c.dst), kDestination, 1, &copy);
    }
    case VKD_BLIT:
      return blit(d, cb, c);
    case VKD_CLEAR_IMAGE:
      return clear(d, cb, c);
  }
}

}  // namespace

void vkd_record(vkd_device* d, uint64_t command_buffer, const vkd_command* commands, size_t count) {
  const auto cb = as<VkCommandBuffer>(command_buffer);
  Barriers barriers;
  for (size_t i = 0; i < count; i++) {
    if (barriers.add(commands[i])) continue;
    barriers.flush(d, cb);
    play(d, cb, commands[i]);
  }
  barriers.flush(d, cb);
}
