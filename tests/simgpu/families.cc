// The second queue family, which only copies. Its queue is the real one under
// another handle, so all that names the family is translated here.
#include <algorithm>
#include <cinttypes>

#include "hooks.h"

namespace simgpu {
namespace {

VkQueueFamilyProperties& core(VkQueueFamilyProperties& p) { return p; }
VkQueueFamilyProperties& core(VkQueueFamilyProperties2& p) { return p.queueFamilyProperties; }

template <Fn F, class Properties>
void getFamilies(Instance& i, VkPhysicalDevice physical, uint32_t* count, Properties* out) {
  const SimgpuProfile& p = i.gpu->profile;
  if (!p.transferQueue) return Signature<F>::in(i.vk)(physical, count, out);
  *count = out ? std::min(*count, 2u) : 2;
  if (!out || *count == 0) return;
  uint32_t one = 1;
  Signature<F>::in(i.vk)(physical, &one, out);
  if (*count == 2) core(out[1]) = {VK_QUEUE_TRANSFER_BIT, 1, 0, {p.granule[0], p.granule[1], p.granule[2]}};
}

bool isPosed(const Device& d, uint32_t family) { return d.gpu->profile.transferQueue && family == kTransferFamily; }

void getQueue(Device& d, VkDevice device, uint32_t family, uint32_t index, VkQueue* out) {
  if (!isPosed(d, family)) return d.vk.GetDeviceQueue(device, family, index, out);
  if (!d.hasTransferQueue || index != 0) d.gpu->journal.violation("vkGetDeviceQueue: the device has no such queue");
  VkQueue real;
  d.vk.GetDeviceQueue(device, kMainFamily, 0, &real);
  d.transferQueue = {*reinterpret_cast<void**>(real), real};
  *out = reinterpret_cast<VkQueue>(&d.transferQueue);
}

VkResult createPool(Device& d, VkDevice device, const VkCommandPoolCreateInfo* info, const VkAllocationCallbacks* allocator,
                    VkCommandPool* out) {
  Object object = objectOf(VK_OBJECT_TYPE_COMMAND_POOL);
  VkCommandPoolCreateInfo real = *info;
  if (isPosed(d, info->queueFamilyIndex)) std::swap(real.queueFamilyIndex, object.family);
  return createTracked<Fn::CreateCommandPool>(d, device, &real, allocator, out, object);
}

VkResult beginBuffer(Device& d, VkCommandBuffer cmd, const VkCommandBufferBeginInfo* info) {
  if (d.hasTransferQueue) d.ownership.begin(bits(cmd));
  return d.vk.BeginCommandBuffer(cmd, info);
}

bool onTransfer(Device& d, VkCommandBuffer cmd) {
  return d.hasTransferQueue && d.gpu->describe(bits(cmd)).family == kTransferFamily;
}

// Reports whether a side of a copy keeps to a granularity in texels.
bool fits(uint32_t offset, uint32_t length, uint32_t side, uint32_t granule) {
  if (granule == 0) return offset == 0 && length == side;
  return offset % granule == 0 && (length % granule == 0 || offset + length == side);
}

}  // namespace

void noteTouch(Device& d, VkCommandBuffer cmd, Touch touch) {
  if (!d.hasTransferQueue) return;
  touch.shared = d.gpu->describe(touch.resource).shared;
  d.ownership.record(bits(cmd), touch);
}

void needGraphics(Device& d, VkCommandBuffer cmd, Fn fn) {
  if (onTransfer(d, cmd)) d.gpu->journal.violation("%s: the transfer family cannot do this", nameOf(fn));
}

void checkGranularity(Device& d, VkCommandBuffer cmd, VkImage handle, const VkImageSubresourceLayers& part, VkOffset3D at,
                      VkExtent3D size) {
  if (!onTransfer(d, cmd)) return;
  const Object image = d.gpu->describe(bits(handle));
  const uint32_t* granule = d.gpu->profile.granule;
  // lavapipe's compressed formats all have blocks of 4x4.
  uint32_t block = image.format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK && image.format <= VK_FORMAT_BC7_SRGB_BLOCK ? 4 : 1;
  auto side = [&](uint32_t first) { return std::max(first >> part.mipLevel, 1u); };
  if (!fits(at.x, size.width, side(image.extent.width), granule[0] * block) ||
      !fits(at.y, size.height, side(image.extent.height), granule[1] * block) ||
      !fits(at.z, size.depth, side(image.extent.depth), granule[2])) {
    d.gpu->journal.violation("a copy of %#" PRIx64 " breaks the transfer family's granularity", bits(handle));
  }
  if (part.aspectMask & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) {
    d.gpu->journal.violation("the transfer family cannot copy depth or stencil");
  }
}

Crossing crossFamilies(Device& d, VkCommandBuffer cmd, uint64_t stages, uint32_t& src, uint32_t& dst, Touch touch) {
  if (!d.hasTransferQueue) return Crossing::None;
  constexpr uint64_t kTransferStages = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT |
                                       VK_PIPELINE_STAGE_2_TRANSFER_BIT | VK_PIPELINE_STAGE_2_COPY_BIT |
                                       VK_PIPELINE_STAGE_2_HOST_BIT | VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
  uint32_t family = onTransfer(d, cmd) ? kTransferFamily : kMainFamily;
  if (family == kTransferFamily && (stages & ~kTransferStages)) {
    d.gpu->journal.violation("a barrier names stages %#" PRIx64 ", which the transfer family lacks", stages & ~kTransferStages);
  }
  if (src == dst || std::max(src, dst) != kTransferFamily) return Crossing::None;
  if (d.gpu->describe(touch.resource).shared) d.gpu->journal.violation("%#" PRIx64 " is shared, so has no owner", touch.resource);
  touch.kind = src == family ? Touch::Release : Touch::Acquire;
  if (src == kTransferFamily) noteTouch(d, cmd, touch);
  src = dst = VK_QUEUE_FAMILY_IGNORED;
  return touch.kind == Touch::Release ? Crossing::Release : Crossing::Acquire;
}

void hookFamilies(Hooks& hooks) {
  hooks.set<Fn::GetPhysicalDeviceQueueFamilyProperties,
            getFamilies<Fn::GetPhysicalDeviceQueueFamilyProperties, VkQueueFamilyProperties>>();
  hooks.set<Fn::GetPhysicalDeviceQueueFamilyProperties2,
            getFamilies<Fn::GetPhysicalDeviceQueueFamilyProperties2, VkQueueFamilyProperties2>>();
  hooks.set<Fn::GetDeviceQueue, getQueue>();
  hooks.set<Fn::CreateCommandPool, createPool>();
  hooks.set<Fn::BeginCommandBuffer, beginBuffer>();
}

}  // namespace simgpu
