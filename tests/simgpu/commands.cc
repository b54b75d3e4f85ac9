// Command buffers, and the barriers and transfers recorded into them.
#include <algorithm>

#include "hooks.h"

namespace simgpu {
namespace {

VkResult allocateBuffers(Device& d, VkDevice device, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* out) {
  if (VkResult result = d.vk.AllocateCommandBuffers(device, info, out)) return result;
  for (VkCommandBuffer cmd : each(out, info->commandBufferCount)) {
    Object object = objectOf(VK_OBJECT_TYPE_COMMAND_BUFFER, bits(cmd));
    object.family = d.gpu->describe(bits(info->commandPool)).family;
    d.gpu->track(object, bits(info->commandPool));
  }
  return VK_SUCCESS;
}

void noBuffers(Device&, VkDevice, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* out) {
  std::fill_n(out, info->commandBufferCount, nullptr);
}

void freeBuffers(Device& d, VkDevice device, VkCommandPool pool, uint32_t count, const VkCommandBuffer* cmds) {
  for (VkCommandBuffer cmd : each(cmds, count)) d.gpu->forget(VK_OBJECT_TYPE_COMMAND_BUFFER, bits(cmd), bits(pool));
  d.vk.FreeCommandBuffers(device, pool, count, cmds);
}

// A failed vkEndCommandBuffer still leaves the recording state.
void endAnyway(Device& d, VkCommandBuffer cmd) { d.vk.EndCommandBuffer(cmd); }

// The halves of a transfer of ownership make one dependency, so on the one real
// queue they are chained. The first generation has no stages in the barrier.
template <class Barrier>
void standIn(Crossing crossing, Barrier& b) {
  if constexpr (std::is_same_v<Barrier, VkBufferMemoryBarrier2> || std::is_same_v<Barrier, VkImageMemoryBarrier2>) {
    if (crossing == Crossing::Release) b.dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    if (crossing == Crossing::Acquire) b.srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
  }
}

// These three log a barrier of either generation and translate its handle.
template <class Barrier>
void memoryBarrier(Gpu& gpu, VkCommandBuffer cmd, uint64_t src, uint64_t dst, const Barrier& b) {
  gpu.journal.log(SIMGPU_MEMORY_BARRIER, cmd, src, b.srcAccessMask, dst, b.dstAccessMask);
}

template <class Barrier>
void bufferBarrier(Device& d, VkCommandBuffer cmd, uint64_t src, uint64_t dst, Barrier& b) {
  Gpu& gpu = *d.gpu;
  gpu.journal.log(SIMGPU_BUFFER_BARRIER, cmd, src, b.srcAccessMask, dst, b.dstAccessMask, b.buffer, b.offset, b.size);
  Touch range{Touch::Read, bits(b.buffer), b.offset, b.size == VK_WHOLE_SIZE ? UINT64_MAX : b.offset + b.size};
  standIn(crossFamilies(d, cmd, src | dst, b.srcQueueFamilyIndex, b.dstQueueFamilyIndex, range), b);
  b.buffer = gpu.real(b.buffer);
}

template <class Barrier>
void imageBarrier(Device& d, VkCommandBuffer cmd, uint64_t src, uint64_t dst, Barrier& b) {
  Gpu& gpu = *d.gpu;
  gpu.journal.log(SIMGPU_IMAGE_BARRIER, cmd, src, b.srcAccessMask, dst, b.dstAccessMask, b.image, b.oldLayout,
                  b.newLayout, b.subresourceRange);
  Touch all{b.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED ? Touch::Discard : Touch::Write, bits(b.image), 0, UINT64_MAX, b.oldLayout, b.newLayout};
  Crossing crossing = crossFamilies(d, cmd, src | dst, b.srcQueueFamilyIndex, b.dstQueueFamilyIndex, all);
  if (crossing == Crossing::None) noteTouch(d, cmd, all);
  if (crossing == Crossing::Acquire) b.oldLayout = b.newLayout;  // the release has changed it
  standIn(crossing, b);
  b.image = gpu.real(b.image);
}

template <class T>
std::vector<T> copyOf(const T* first, uint32_t count) { return std::vector<T>(first, first + count); }

void barrier(Device& d, VkCommandBuffer cmd, VkPipelineStageFlags src, VkPipelineStageFlags dst, VkDependencyFlags flags,
             uint32_t memoryCount, const VkMemoryBarrier* memory, uint32_t bufferCount,
             const VkBufferMemoryBarrier* givenBuffers, uint32_t imageCount, const VkImageMemoryBarrier* givenImages) {
  auto buffers = copyOf(givenBuffers, bufferCount);
  auto images = copyOf(givenImages, imageCount);
  for (auto& b : each(memory, memoryCount)) memoryBarrier(*d.gpu, cmd, src, dst, b);
  for (auto& b : buffers) bufferBarrier(d, cmd, src, dst, b);
  for (auto& b : images) imageBarrier(d, cmd, src, dst, b);
  d.vk.CmdPipelineBarrier(cmd, src, dst, flags, memoryCount, memory, bufferCount, buffers.data(), imageCount, images.data());
}

void barrier2(Device& d, VkCommandBuffer cmd, const VkDependencyInfo* info) {
  auto buffers = copyOf(info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount);
  auto images = copyOf(info->pImageMemoryBarriers, info->imageMemoryBarrierCount);
  for (auto& b : each(info->pMemoryBarriers, info->memoryBarrierCount)) {
    memoryBarrier(*d.gpu, cmd, b.srcStageMask, b.dstStageMask, b);
  }
  for (auto& b : buffers) bufferBarrier(d, cmd, b.srcStageMask, b.dstStageMask, b);
  for (auto& b : images) imageBarrier(d, cmd, b.srcStageMask, b.dstStageMask, b);
  VkDependencyInfo real = *info;
  real.pBufferMemoryBarriers = buffers.data();
  real.pImageMemoryBarriers = images.data();
  d.vk.CmdPipelineBarrier2(cmd, &real);
}

void copyBuffer(Device& d, VkCommandBuffer cmd, VkBuffer src, VkBuffer dst, uint32_t count, const VkBufferCopy* regions) {
  for (auto& r : each(regions, count)) d.gpu->journal.log(SIMGPU_COPY_BUFFER, cmd, src, dst, r.srcOffset, r.dstOffset, r.size);
  auto usage = [&](VkBuffer buffer) { return d.gpu->describe(bits(buffer)).needs.bufferUsage; };
  const bool areAlike = d.hasTransferQueue && src != dst && usage(src) == usage(dst);
  for (auto& r : each(regions, count)) {
    Touch read{Touch::Read, bits(src), r.srcOffset, r.srcOffset + r.size};
    if (areAlike && r.srcOffset == 0 && r.dstOffset == 0) read.heir = bits(dst);
    noteTouch(d, cmd, {Touch::Write, bits(dst), r.dstOffset, r.dstOffset + r.size});  // first, or it would end what it inherits
    noteTouch(d, cmd, read);
  }
  d.vk.CmdCopyBuffer(cmd, d.gpu->real(src), d.gpu->real(dst), count, regions);
}

void logCopies(Device& d, int kind, VkCommandBuffer cmd, VkBuffer buffer, VkImage image, VkImageLayout layout,
               Span<const VkBufferImageCopy> regions) {
  noteTouch(d, cmd, {kind == SIMGPU_COPY_BUFFER_TO_IMAGE ? Touch::Write : Touch::Read, bits(image)});
  for (auto& r : regions) {
    checkGranularity(d, cmd, image, r.imageSubresource, r.imageOffset, r.imageExtent);
    d.gpu->journal.log(kind, cmd, buffer, image, layout, r.bufferOffset, r.bufferRowLength, r.bufferImageHeight,
                    r.imageSubresource, r.imageOffset, r.imageExtent);
  }
}

void copyBufferToImage(Device& d, VkCommandBuffer cmd, VkBuffer buffer, VkImage image, VkImageLayout layout,
                       uint32_t count, const VkBufferImageCopy* regions) {
  logCopies(d, SIMGPU_COPY_BUFFER_TO_IMAGE, cmd, buffer, image, layout, each(regions, count));
  d.vk.CmdCopyBufferToImage(cmd, d.gpu->real(buffer), d.gpu->real(image), layout, count, regions);
}

void copyImageToBuffer(Device& d, VkCommandBuffer cmd, VkImage image, VkImageLayout layout, VkBuffer buffer,
                       uint32_t count, const VkBufferImageCopy* regions) {
  logCopies(d, SIMGPU_COPY_IMAGE_TO_BUFFER, cmd, buffer, image, layout, each(regions, count));
  d.vk.CmdCopyImageToBuffer(cmd, d.gpu->real(image), layout, d.gpu->real(buffer), count, regions);
}

void copyImage(Device& d, VkCommandBuffer cmd, VkImage src, VkImageLayout srcLayout, VkImage dst,
               VkImageLayout dstLayout, uint32_t count, const VkImageCopy* regions) {
  for (auto& r : each(regions, count)) {
    checkGranularity(d, cmd, src, r.srcSubresource, r.srcOffset, r.extent);
    checkGranularity(d, cmd, dst, r.dstSubresource, r.dstOffset, r.extent);
    d.gpu->journal.log(SIMGPU_COPY_IMAGE, cmd, src, dst, srcLayout, dstLayout, r.srcSubresource, r.dstSubresource,
                       r.srcOffset, r.dstOffset, r.extent);
  }
  noteTouch(d, cmd, {Touch::Read, bits(src)});
  noteTouch(d, cmd, {Touch::Write, bits(dst)});
  d.vk.CmdCopyImage(cmd, d.gpu->real(src), srcLayout, d.gpu->real(dst), dstLayout, count, regions);
}

void checkBlit(Gpu& gpu, VkImage image, VkFormatFeatureFlags needed) {
  VkFormat format = gpu.describe(bits(image)).format;
  if (VkFormatFeatureFlags missing = gpu.maskOf(format) & needed) {
    gpu.journal.violation("vkCmdBlitImage: format %d lacks features %#x", format, missing);
  }
}

void blitImage(Device& d, VkCommandBuffer cmd, VkImage src, VkImageLayout srcLayout, VkImage dst,
               VkImageLayout dstLayout, uint32_t count, const VkImageBlit* regions, VkFilter filter) {
  needGraphics(d, cmd, Fn::CmdBlitImage);
  noteTouch(d, cmd, {Touch::Read, bits(src)});
  noteTouch(d, cmd, {Touch::Write, bits(dst)});
  checkBlit(*d.gpu, src, VK_FORMAT_FEATURE_BLIT_SRC_BIT);
  checkBlit(*d.gpu, dst, VK_FORMAT_FEATURE_BLIT_DST_BIT);
  if (filter == VK_FILTER_LINEAR) checkBlit(*d.gpu, src, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
  for (auto& r : each(regions, count)) {
    d.gpu->journal.log(SIMGPU_BLIT_IMAGE, cmd, src, dst, srcLayout, dstLayout, r.srcSubresource, r.dstSubresource,
                       r.srcOffsets[0], r.srcOffsets[1], r.dstOffsets[0], r.dstOffsets[1], filter);
  }
  d.vk.CmdBlitImage(cmd, d.gpu->real(src), srcLayout, d.gpu->real(dst), dstLayout, count, regions, filter);
}

void fillBuffer(Device& d, VkCommandBuffer cmd, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t value) {
  d.gpu->journal.log(SIMGPU_FILL_BUFFER, cmd, buffer, offset, size, value);
  d.vk.CmdFillBuffer(cmd, d.gpu->real(buffer), offset, size, value);
}

template <Fn F, class Value>
void clearImage(Device& d, VkCommandBuffer cmd, VkImage image, VkImageLayout layout, const Value* value, uint32_t count,
                const VkImageSubresourceRange* ranges) {
  needGraphics(d, cmd, F);
  noteTouch(d, cmd, {Touch::Write, bits(image)});
  for (auto& range : each(ranges, count)) d.gpu->journal.log(SIMGPU_CLEAR_IMAGE, cmd, image, layout, range);
  Signature<F>::in(d.vk)(cmd, d.gpu->real(image), layout, value, count, ranges);
}

}  // namespace

void hookCommands(Hooks& hooks) {
  hooks.set<Fn::AllocateCommandBuffers, allocateBuffers, noBuffers>();
  hooks.set<Fn::FreeCommandBuffers, freeBuffers>();
  hooks.set<Fn::EndCommandBuffer, nullptr, endAnyway>();
  hooks.set<Fn::CmdPipelineBarrier, barrier>();
  hooks.set<Fn::CmdPipelineBarrier2, barrier2>();
  hooks.set<Fn::CmdCopyBuffer, copyBuffer>();
  hooks.set<Fn::CmdCopyBufferToImage, copyBufferToImage>();
  hooks.set<Fn::CmdCopyImageToBuffer, copyImageToBuffer>();
  hooks.set<Fn::CmdCopyImage, copyImage>();
  hooks.set<Fn::CmdBlitImage, blitImage>();
  hooks.set<Fn::CmdFillBuffer, fillBuffer>();
  hooks.set<Fn::CmdClearColorImage, clearImage<Fn::CmdClearColorImage, VkClearColorValue>>();
  hooks.set<Fn::CmdClearDepthStencilImage, clearImage<Fn::CmdClearDepthStencilImage, VkClearDepthStencilValue>>();
}

}  // namespace simgpu
