// Buffers, images, views and samplers: creation, memory requirements and binding.
#include <algorithm>
#include <cinttypes>

#include "hooks.h"

namespace simgpu {
namespace {

Needs needsOf(const VkBufferCreateInfo& info) { return {false, false, info.usage}; }

Needs needsOf(const VkImageCreateInfo& info) {
  return {info.tiling != VK_IMAGE_TILING_LINEAR, (info.usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) != 0, 0};
}

bool accepts(const SimgpuType& type, const Needs& needs) {
  if (type.flags & VK_MEMORY_PROPERTY_PROTECTED_BIT) return false;
  if ((type.flags & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT) && !needs.transient) return false;
  return type.accepts != (needs.optimal ? SIMGPU_LINEAR_ONLY : SIMGPU_OPTIMAL_ONLY);
}

uint64_t alignmentOf(const SimgpuProfile& p, const Needs& needs) {
  return std::max({uint64_t{1}, needs.optimal ? p.imageAlignment : p.bufferAlignment,
                   needs.bufferUsage & VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT ? p.uniformAlignment : 0,
                   needs.bufferUsage & VK_BUFFER_USAGE_STORAGE_BUFFER_BIT ? p.storageAlignment : 0});
}

// The size stays real, because a dedicated allocation has to match it.
void pose(const SimgpuProfile& p, const Needs& needs, VkMemoryRequirements& out) {
  out.alignment = std::max(out.alignment, alignmentOf(p, needs));
  if (p.typeCount == 0) return;
  out.memoryTypeBits = 0;
  for (uint32_t i = 0; i < p.typeCount; i++) {
    if (accepts(p.types[i], needs)) out.memoryTypeBits |= 1u << i;
  }
}

template <Fn F, class Handle>
void getRequirements(Device& d, VkDevice device, Handle resource, VkMemoryRequirements* out) {
  Signature<F>::in(d.vk)(device, d.gpu->real(resource), out);
  pose(d.gpu->profile, d.gpu->describe(bits(resource)).needs, *out);
}

template <Fn F, class Info, auto Resource>
void getRequirements2(Device& d, VkDevice device, const Info* info, VkMemoryRequirements2* out) {
  Info real = *info;
  real.*Resource = d.gpu->real(info->*Resource);
  Signature<F>::in(d.vk)(device, &real, out);
  pose(d.gpu->profile, d.gpu->describe(bits(info->*Resource)).needs, out->memoryRequirements);
}

template <Fn F, class Info>
void getDeviceRequirements(Device& d, VkDevice device, const Info* info, VkMemoryRequirements2* out) {
  Signature<F>::in(d.vk)(device, info, out);
  pose(d.gpu->profile, needsOf(*info->pCreateInfo), out->memoryRequirements);
}

// Handles that are not live are left to the validation layer.
void noteBinding(Gpu& gpu, Fn fn, uint64_t resource, VkDeviceMemory memory, uint64_t offset) {
  std::lock_guard lock(gpu.mutex);
  auto object = gpu.objects.find(resource);
  auto allocation = gpu.allocations.find(bits(memory));
  if (object == gpu.objects.end() || allocation == gpu.allocations.end()) return;
  object->second.memory = bits(memory);
  object->second.offset = offset;
  const Needs& needs = object->second.needs;
  uint32_t type = allocation->second.type;
  if (gpu.profile.typeCount && !accepts(gpu.profile.types[type], needs)) {
    gpu.journal.violation("%s: memory type %u is not in the memoryTypeBits of %#" PRIx64, nameOf(fn), type, resource);
  }
  if (uint64_t alignment = alignmentOf(gpu.profile, needs); offset % alignment != 0) {
    gpu.journal.violation("%s: offset %" PRIu64 " is not aligned to %" PRIu64, nameOf(fn), offset, alignment);
  }
}

template <Fn F, class Handle>
VkResult bind(Device& d, VkDevice device, Handle resource, VkDeviceMemory memory, VkDeviceSize offset) {
  VkResult result = Signature<F>::in(d.vk)(device, d.gpu->real(resource), memory, offset);
  if (result == VK_SUCCESS) noteBinding(*d.gpu, F, bits(resource), memory, offset);
  return result;
}

template <Fn F, class Info, auto Resource>
VkResult bind2(Device& d, VkDevice device, uint32_t count, const Info* infos) {
  std::vector<Info> real(infos, infos + count);
  for (Info& info : real) info.*Resource = d.gpu->real(info.*Resource);
  if (VkResult result = Signature<F>::in(d.vk)(device, count, real.data())) return result;
  for (const Info& info : each(infos, count)) noteBinding(*d.gpu, F, bits(info.*Resource), info.memory, info.memoryOffset);
  return VK_SUCCESS;
}

// Below the simulation there is one family, so nothing is shared.
template <Fn F, class Info, class Handle>
VkResult createResource(Device& d, VkDevice device, const Info* info, const VkAllocationCallbacks* allocator, Handle* out,
                        Object object) {
  Info real = *info;
  if (d.gpu->profile.transferQueue && info->sharingMode == VK_SHARING_MODE_CONCURRENT) {
    const uint32_t* families = info->pQueueFamilyIndices;
    if (info->queueFamilyIndexCount != 2 || families[0] + families[1] != kMainFamily + kTransferFamily) {
      d.gpu->journal.violation("%s: it is not shared between the two families that there are", nameOf(F));
    }
    object.shared = true;
    real.sharingMode = VK_SHARING_MODE_EXCLUSIVE;
  }
  VkResult result = createTracked<F>(d, device, &real, allocator, out, object);
  if (result == VK_SUCCESS && d.hasTransferQueue) d.ownership.forget(bits(*out));
  return result;
}

VkResult createBuffer(Device& d, VkDevice device, const VkBufferCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkBuffer* out) {
  Object object = objectOf(VK_OBJECT_TYPE_BUFFER);
  object.needs = needsOf(*info);
  return createResource<Fn::CreateBuffer>(d, device, info, allocator, out, object);
}

VkResult createImage(Device& d, VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* allocator,
                     VkImage* out) {
  Gpu& gpu = *d.gpu;
  if (masksUsage(gpu, info->format, info->usage)) {
    gpu.journal.violation("vkCreateImage: format %d does not support usage %#x", info->format, info->usage);
  }
  uint32_t side = std::max(info->extent.width, info->extent.height);
  if (info->imageType == VK_IMAGE_TYPE_2D && side > d.limits.maxImageDimension2D) {
    gpu.journal.violation("vkCreateImage: a side of %u exceeds the limit of %u", side, d.limits.maxImageDimension2D);
  }
  Object object = objectOf(VK_OBJECT_TYPE_IMAGE);
  object.needs = needsOf(*info);
  object.format = info->format;
  object.extent = info->extent;
  return createResource<Fn::CreateImage>(d, device, info, allocator, out, object);
}

VkResult createImageView(Device& d, VkDevice device, const VkImageViewCreateInfo* info,
                         const VkAllocationCallbacks* allocator, VkImageView* out) {
  VkImageViewCreateInfo real = *info;
  real.image = d.gpu->real(info->image);
  VkResult result = createTracked<Fn::CreateImageView>(d, device, &real, allocator, out, objectOf(VK_OBJECT_TYPE_IMAGE_VIEW));
  if (result == VK_SUCCESS) {
    d.gpu->journal.log(SIMGPU_CREATE_VIEW, *out, info->image, info->viewType, info->format, info->subresourceRange);
  }
  return result;
}

VkResult createBufferView(Device& d, VkDevice device, const VkBufferViewCreateInfo* info,
                          const VkAllocationCallbacks* allocator, VkBufferView* out) {
  VkBufferViewCreateInfo real = *info;
  real.buffer = d.gpu->real(info->buffer);
  return createTracked<Fn::CreateBufferView>(d, device, &real, allocator, out, objectOf(VK_OBJECT_TYPE_BUFFER_VIEW));
}

VkResult createSampler(Device& d, VkDevice device, const VkSamplerCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkSampler* out) {
  {
    std::lock_guard lock(d.gpu->mutex);
    if (d.gpu->live[VK_OBJECT_TYPE_SAMPLER] >= d.limits.maxSamplerAllocationCount) return VK_ERROR_TOO_MANY_OBJECTS;
  }
  return createTracked<Fn::CreateSampler>(d, device, info, allocator, out, objectOf(VK_OBJECT_TYPE_SAMPLER));
}

VkDeviceAddress getAddress(Device& d, VkDevice device, const VkBufferDeviceAddressInfo* info) {
  VkBufferDeviceAddressInfo real = *info;
  real.buffer = d.gpu->real(info->buffer);
  return d.vk.GetBufferDeviceAddress(device, &real);
}

}  // namespace

void hookResources(Hooks& hooks) {
#define HOOK(name, body, ...) hooks.set<Fn::name, body<Fn::name, __VA_ARGS__>>()
  HOOK(GetBufferMemoryRequirements, getRequirements, VkBuffer);
  HOOK(GetImageMemoryRequirements, getRequirements, VkImage);
  HOOK(GetBufferMemoryRequirements2, getRequirements2, VkBufferMemoryRequirementsInfo2, &VkBufferMemoryRequirementsInfo2::buffer);
  HOOK(GetImageMemoryRequirements2, getRequirements2, VkImageMemoryRequirementsInfo2, &VkImageMemoryRequirementsInfo2::image);
  HOOK(GetDeviceBufferMemoryRequirements, getDeviceRequirements, VkDeviceBufferMemoryRequirements);
  HOOK(GetDeviceImageMemoryRequirements, getDeviceRequirements, VkDeviceImageMemoryRequirements);
  HOOK(BindBufferMemory, bind, VkBuffer);
  HOOK(BindImageMemory, bind, VkImage);
  HOOK(BindBufferMemory2, bind2, VkBindBufferMemoryInfo, &VkBindBufferMemoryInfo::buffer);
  HOOK(BindImageMemory2, bind2, VkBindImageMemoryInfo, &VkBindImageMemoryInfo::image);
#undef HOOK
  hooks.set<Fn::CreateBuffer, createBuffer>();
  hooks.set<Fn::CreateImage, createImage>();
  hooks.set<Fn::CreateImageView, createImageView>();
  hooks.set<Fn::CreateBufferView, createBufferView>();
  hooks.set<Fn::CreateSampler, createSampler>();
  hooks.set<Fn::GetBufferDeviceAddress, getAddress>();
}

}  // namespace simgpu
