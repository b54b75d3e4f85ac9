// The intercepted Vulkan functions. Each is counted, can be made to fail if it
// returns a VkResult, and has its handle arguments translated. The second column
// is the minor version that made it core, or 0 for an extension's function.
#ifndef VKDEPOT_TESTS_SIMGPU_FUNCTIONS_H_
#define VKDEPOT_TESTS_SIMGPU_FUNCTIONS_H_

#ifndef VK_NO_PROTOTYPES
#define VK_NO_PROTOTYPES
#endif
#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <optional>
#include <string_view>

#define SIMGPU_GLOBAL_FUNCTIONS(X) \
  X(CreateInstance, 0) \
  X(EnumerateInstanceVersion, 1) \
  X(EnumerateInstanceExtensionProperties, 0) \
  X(EnumerateInstanceLayerProperties, 0)

#define SIMGPU_INSTANCE_FUNCTIONS(X) \
  X(DestroyInstance, 0) \
  X(EnumeratePhysicalDevices, 0) \
  X(EnumerateDeviceExtensionProperties, 0) \
  X(GetPhysicalDeviceProperties, 0) \
  X(GetPhysicalDeviceProperties2, 1) \
  X(GetPhysicalDeviceFeatures, 0) \
  X(GetPhysicalDeviceFeatures2, 1) \
  X(GetPhysicalDeviceMemoryProperties, 0) \
  X(GetPhysicalDeviceMemoryProperties2, 1) \
  X(GetPhysicalDeviceQueueFamilyProperties, 0) \
  X(GetPhysicalDeviceQueueFamilyProperties2, 1) \
  X(GetPhysicalDeviceFormatProperties, 0) \
  X(GetPhysicalDeviceFormatProperties2, 1) \
  X(GetPhysicalDeviceImageFormatProperties, 0) \
  X(GetPhysicalDeviceImageFormatProperties2, 1) \
  X(CreateDebugUtilsMessengerEXT, 0) \
  X(DestroyDebugUtilsMessengerEXT, 0) \
  X(CreateDevice, 0)

#define SIMGPU_DEVICE_FUNCTIONS(X) \
  X(GetDeviceProcAddr, 0) \
  X(DestroyDevice, 0) \
  X(GetDeviceQueue, 0) \
  X(AllocateMemory, 0) \
  X(FreeMemory, 0) \
  X(MapMemory, 0) \
  X(UnmapMemory, 0) \
  X(FlushMappedMemoryRanges, 0) \
  X(InvalidateMappedMemoryRanges, 0) \
  X(BindBufferMemory, 0) \
  X(BindBufferMemory2, 1) \
  X(BindImageMemory, 0) \
  X(BindImageMemory2, 1) \
  X(GetBufferMemoryRequirements, 0) \
  X(GetBufferMemoryRequirements2, 1) \
  X(GetImageMemoryRequirements, 0) \
  X(GetImageMemoryRequirements2, 1) \
  X(GetDeviceBufferMemoryRequirements, 3) \
  X(GetDeviceImageMemoryRequirements, 3) \
  X(GetImageSubresourceLayout, 0) \
  X(GetBufferDeviceAddress, 2) \
  X(CreateBuffer, 0) \
  X(DestroyBuffer, 0) \
  X(CreateBufferView, 0) \
  X(DestroyBufferView, 0) \
  X(CreateImage, 0) \
  X(DestroyImage, 0) \
  X(CreateImageView, 0) \
  X(DestroyImageView, 0) \
  X(CreateSampler, 0) \
  X(DestroySampler, 0) \
  X(CreateSamplerYcbcrConversion, 1) \
  X(DestroySamplerYcbcrConversion, 1) \
  X(CreateSemaphore, 0) \
  X(DestroySemaphore, 0) \
  X(CreateFence, 0) \
  X(DestroyFence, 0) \
  X(CreateEvent, 0) \
  X(DestroyEvent, 0) \
  X(CreateQueryPool, 0) \
  X(DestroyQueryPool, 0) \
  X(CreateCommandPool, 0) \
  X(DestroyCommandPool, 0) \
  X(CreateDescriptorPool, 0) \
  X(DestroyDescriptorPool, 0) \
  X(GetDescriptorSetLayoutSupport, 1) \
  X(CreateDescriptorSetLayout, 0) \
  X(DestroyDescriptorSetLayout, 0) \
  X(CreatePipelineLayout, 0) \
  X(DestroyPipelineLayout, 0) \
  X(CreatePipelineCache, 0) \
  X(DestroyPipelineCache, 0) \
  X(CreateShaderModule, 0) \
  X(DestroyShaderModule, 0) \
  X(CreateFramebuffer, 0) \
  X(DestroyFramebuffer, 0) \
  X(CreateRenderPass, 0) \
  X(DestroyRenderPass, 0) \
  X(CreateRenderPass2, 2) \
  X(CreateGraphicsPipelines, 0) \
  X(CreateComputePipelines, 0) \
  X(DestroyPipeline, 0) \
  X(AllocateDescriptorSets, 0) \
  X(FreeDescriptorSets, 0) \
  X(ResetDescriptorPool, 0) \
  X(UpdateDescriptorSets, 0) \
  X(AllocateCommandBuffers, 0) \
  X(FreeCommandBuffers, 0) \
  X(ResetCommandPool, 0) \
  X(ResetCommandBuffer, 0) \
  X(BeginCommandBuffer, 0) \
  X(EndCommandBuffer, 0) \
  X(QueueSubmit, 0) \
  X(QueueSubmit2, 3) \
  X(QueueWaitIdle, 0) \
  X(DeviceWaitIdle, 0) \
  X(WaitSemaphores, 2) \
  X(SignalSemaphore, 2) \
  X(GetSemaphoreCounterValue, 2) \
  X(WaitForFences, 0) \
  X(ResetFences, 0) \
  X(GetFenceStatus, 0) \
  X(GetEventStatus, 0) \
  X(SetEvent, 0) \
  X(ResetEvent, 0) \
  X(GetQueryPoolResults, 0) \
  X(SetDebugUtilsObjectNameEXT, 0) \
  X(CmdPipelineBarrier, 0) \
  X(CmdPipelineBarrier2, 3) \
  X(CmdCopyBuffer, 0) \
  X(CmdCopyBufferToImage, 0) \
  X(CmdCopyImageToBuffer, 0) \
  X(CmdCopyImage, 0) \
  X(CmdBlitImage, 0) \
  X(CmdFillBuffer, 0) \
  X(CmdUpdateBuffer, 0) \
  X(CmdClearColorImage, 0) \
  X(CmdClearDepthStencilImage, 0) \
  X(CmdBindDescriptorSets, 0) \
  X(CmdBeginRendering, 3) \
  X(CmdEndRendering, 3) \
  X(CmdDraw, 0) \
  X(CmdDrawIndexed, 0) \
  X(CmdDispatch, 0)

#define SIMGPU_FUNCTIONS(X) \
  SIMGPU_GLOBAL_FUNCTIONS(X) SIMGPU_INSTANCE_FUNCTIONS(X) SIMGPU_DEVICE_FUNCTIONS(X)

namespace simgpu {

enum class Fn {
#define X(name, since) name,
  SIMGPU_FUNCTIONS(X)
#undef X
  Count
};
constexpr size_t kFunctionCount = static_cast<size_t>(Fn::Count);

// The real functions of one instance or device.
struct Table {
#define X(name, since) PFN_vk##name name = nullptr;
  SIMGPU_FUNCTIONS(X)
#undef X
};

template <Fn>
struct Signature;
#define X(name, since) \
  template <> \
  struct Signature<Fn::name> { \
    using Pointer = PFN_vk##name; \
    static Pointer in(const Table& table) { return table.name; } \
  };
SIMGPU_FUNCTIONS(X)
#undef X

const char* nameOf(Fn fn);
uint32_t coreVersionOf(Fn fn);
// Accepts the KHR alias of a core function too.
std::optional<Fn> functionNamed(std::string_view name);
// Device loss is limited to where Vulkan allows it. Any other result is
// allowed wherever there is one, since a caller has to survive it anyway.
bool canReturn(Fn fn, VkResult result);

}  // namespace simgpu

#endif
