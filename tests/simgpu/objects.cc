// The table of live objects, odd handle values, and the functions that only add
// to the table or take from it.
#include <algorithm>
#include <cinttypes>

#include "hooks.h"

namespace simgpu {
namespace {

bool getsOddHandle(VkObjectType type) {
  return type == VK_OBJECT_TYPE_BUFFER || type == VK_OBJECT_TYPE_IMAGE || type == VK_OBJECT_TYPE_IMAGE_VIEW ||
         type == VK_OBJECT_TYPE_SAMPLER;
}

// Five series take turns. Five is prime, so a loop that makes two, three or
// four kinds of object gives each kind values from all of them.
uint64_t oddHandle(uint64_t n, uint64_t goHeapAddress) {
  uint64_t i = n / 5;
  switch (n % 5) {
    case 0: return 2 * i + 1;
    case 1: return 2 * i + 2;
    case 2: return 0xc000010000 + 8 * i;  // where a Go heap starts unless it is randomized
    case 3: return goHeapAddress + 8 * i;
    default: return UINT64_MAX - i;
  }
}

void eraseLocked(Gpu& gpu, uint64_t handle) {
  auto node = gpu.objects.extract(handle);
  if (node.empty()) return;
  for (uint64_t child : node.mapped().children) eraseLocked(gpu, child);
  gpu.live[node.mapped().type]--;
  gpu.journal.log(SIMGPU_DESTROY, kindOf(node.mapped().type), handle);
}

template <Fn F, VkObjectType Type, class Owner, class Pointer = typename Signature<F>::Pointer>
struct Plain;

template <Fn F, VkObjectType Type, class Owner, class Parent, class Info, class Handle>
struct Plain<F, Type, Owner, VkResult(VKAPI_PTR*)(Parent, const Info*, const VkAllocationCallbacks*, Handle*)> {
  static VkResult run(Owner& owner, Parent parent, const Info* info, const VkAllocationCallbacks* allocator, Handle* out) {
    return createTracked<F>(owner, parent, info, allocator, out, objectOf(Type));
  }
};

template <Fn F, VkObjectType Type, class Owner, class Parent, class Handle>
struct Plain<F, Type, Owner, void(VKAPI_PTR*)(Parent, Handle, const VkAllocationCallbacks*)> {
  static void run(Owner& owner, Parent parent, Handle handle, const VkAllocationCallbacks* allocator) {
    if (uint64_t real = owner.gpu->forget(Type, bits(handle))) {
      Signature<F>::in(owner.vk)(parent, reinterpret_cast<Handle>(real), allocator);
    }
  }
};

template <Fn F, VkObjectType Type, class Owner = Device>
void hookPlain(Hooks& hooks) { hooks.set<F, Plain<F, Type, Owner>::run>(); }

template <Fn F, class Info>
VkResult createPipelines(Device& d, VkDevice device, VkPipelineCache cache, uint32_t count, const Info* infos,
                         const VkAllocationCallbacks* allocator, VkPipeline* out) {
  std::fill_n(out, count, VK_NULL_HANDLE);
  VkResult result = Signature<F>::in(d.vk)(device, cache, count, infos, allocator, out);
  for (VkPipeline pipeline : each(out, count)) {
    if (pipeline) d.gpu->track(objectOf(VK_OBJECT_TYPE_PIPELINE, bits(pipeline)));
  }
  return result;
}

// Vulkan promises null handles from a failed call that makes several objects.
template <class Info>
void noPipelines(Device&, VkDevice, VkPipelineCache, uint32_t count, const Info*, const VkAllocationCallbacks*,
                 VkPipeline* out) {
  std::fill_n(out, count, VK_NULL_HANDLE);
}

template <Fn F, class Info>
void hookPipelines(Hooks& hooks) { hooks.set<F, createPipelines<F, Info>, noPipelines<Info>>(); }

VkResult setName(Device& d, VkDevice device, const VkDebugUtilsObjectNameInfoEXT* info) {
  d.gpu->journal.log(SIMGPU_NAME, info->objectHandle, std::string_view(info->pObjectName ? info->pObjectName : ""));
  VkDebugUtilsObjectNameInfoEXT real = *info;
  if (getsOddHandle(info->objectType)) real.objectHandle = d.gpu->translate(info->objectHandle);
  return d.vk.SetDebugUtilsObjectNameEXT(device, &real);
}

}  // namespace

uint64_t Gpu::track(Object object, uint64_t pool) {
  std::lock_guard lock(mutex);
  uint64_t handle = object.real;
  if (profile.oddHandles && getsOddHandle(object.type)) {
    do {
      handle = oddHandle(oddHandleCount++, profile.goHeapAddress);
    } while (objects.count(handle));
  }
  if (auto parent = objects.find(pool); parent != objects.end()) parent->second.children.insert(handle);
  live[object.type]++;
  objects[handle] = std::move(object);
  return handle;
}

uint64_t Gpu::forget(VkObjectType type, uint64_t handle, uint64_t pool) {
  if (handle == 0) return 0;
  std::lock_guard lock(mutex);
  auto found = objects.find(handle);
  if (found == objects.end() || found->second.type != type) {
    journal.violation("destroying %#" PRIx64 ", which is not a live %s", handle, kindOf(type).data());
    return 0;
  }
  uint64_t real = found->second.real;
  if (auto parent = objects.find(pool); parent != objects.end()) parent->second.children.erase(handle);
  eraseLocked(*this, handle);
  return real;
}

void Gpu::emptyPool(uint64_t pool) {
  std::lock_guard lock(mutex);
  auto found = objects.find(pool);
  if (found == objects.end()) return;
  for (uint64_t child : std::exchange(found->second.children, {})) eraseLocked(*this, child);
}

uint64_t Gpu::translate(uint64_t handle) {
  if (!profile.oddHandles || handle == 0) return handle;
  std::lock_guard lock(mutex);
  auto found = objects.find(handle);
  if (found != objects.end()) return found->second.real;
  journal.violation("using %#" PRIx64 ", which is not a live object", handle);
  return handle;
}

Object Gpu::describe(uint64_t handle) {
  std::lock_guard lock(mutex);
  auto found = objects.find(handle);
  return found == objects.end() ? Object{} : found->second;
}

std::string_view kindOf(VkObjectType type) {
  switch (type) {
    case VK_OBJECT_TYPE_INSTANCE: return "instance";
    case VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT: return "messenger";
    case VK_OBJECT_TYPE_DEVICE: return "device";
    case VK_OBJECT_TYPE_DEVICE_MEMORY: return "memory";
    case VK_OBJECT_TYPE_BUFFER: return "buffer";
    case VK_OBJECT_TYPE_BUFFER_VIEW: return "buffer view";
    case VK_OBJECT_TYPE_IMAGE: return "image";
    case VK_OBJECT_TYPE_IMAGE_VIEW: return "view";
    case VK_OBJECT_TYPE_SAMPLER: return "sampler";
    case VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION: return "ycbcr conversion";
    case VK_OBJECT_TYPE_SEMAPHORE: return "semaphore";
    case VK_OBJECT_TYPE_FENCE: return "fence";
    case VK_OBJECT_TYPE_EVENT: return "event";
    case VK_OBJECT_TYPE_QUERY_POOL: return "query pool";
    case VK_OBJECT_TYPE_COMMAND_POOL: return "command pool";
    case VK_OBJECT_TYPE_COMMAND_BUFFER: return "command buffer";
    case VK_OBJECT_TYPE_DESCRIPTOR_POOL: return "descriptor pool";
    case VK_OBJECT_TYPE_DESCRIPTOR_SET: return "descriptor set";
    case VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT: return "descriptor set layout";
    case VK_OBJECT_TYPE_PIPELINE_LAYOUT: return "pipeline layout";
    case VK_OBJECT_TYPE_PIPELINE: return "pipeline";
    case VK_OBJECT_TYPE_PIPELINE_CACHE: return "pipeline cache";
    case VK_OBJECT_TYPE_SHADER_MODULE: return "shader module";
    case VK_OBJECT_TYPE_RENDER_PASS: return "render pass";
    case VK_OBJECT_TYPE_FRAMEBUFFER: return "framebuffer";
    default: return "object";
  }
}

void hookObjects(Hooks& hooks) {
#define DESTROY(name, TYPE) hookPlain<Fn::Destroy##name, VK_OBJECT_TYPE_##TYPE>(hooks)
#define BOTH(name, TYPE) hookPlain<Fn::Create##name, VK_OBJECT_TYPE_##TYPE>(hooks), DESTROY(name, TYPE)
  DESTROY(Buffer, BUFFER);
  DESTROY(BufferView, BUFFER_VIEW);
  DESTROY(Image, IMAGE);
  DESTROY(ImageView, IMAGE_VIEW);
  DESTROY(Sampler, SAMPLER);
  DESTROY(DescriptorSetLayout, DESCRIPTOR_SET_LAYOUT);
  DESTROY(Pipeline, PIPELINE);
  DESTROY(CommandPool, COMMAND_POOL);
  BOTH(SamplerYcbcrConversion, SAMPLER_YCBCR_CONVERSION);
  BOTH(Semaphore, SEMAPHORE);
  BOTH(Fence, FENCE);
  BOTH(Event, EVENT);
  BOTH(QueryPool, QUERY_POOL);
  BOTH(DescriptorPool, DESCRIPTOR_POOL);
  BOTH(PipelineLayout, PIPELINE_LAYOUT);
  BOTH(PipelineCache, PIPELINE_CACHE);
  BOTH(ShaderModule, SHADER_MODULE);
  BOTH(Framebuffer, FRAMEBUFFER);
  BOTH(RenderPass, RENDER_PASS);
#undef BOTH
#undef DESTROY
  hookPlain<Fn::CreateRenderPass2, VK_OBJECT_TYPE_RENDER_PASS>(hooks);
  hookPlain<Fn::CreateDebugUtilsMessengerEXT, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT, Instance>(hooks);
  hookPlain<Fn::DestroyDebugUtilsMessengerEXT, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT, Instance>(hooks);
  hookPipelines<Fn::CreateGraphicsPipelines, VkGraphicsPipelineCreateInfo>(hooks);
  hookPipelines<Fn::CreateComputePipelines, VkComputePipelineCreateInfo>(hooks);
  hooks.set<Fn::SetDebugUtilsObjectNameEXT, setName>();
}

}  // namespace simgpu
