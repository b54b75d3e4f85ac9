// Masking device features.
#include <algorithm>

#include "hooks.h"
#include "subset.h"

namespace simgpu {
namespace {

// One place where a feature appears.
struct Field {
  std::string_view name;
  VkStructureType structure;
  size_t offset;
  uint32_t version;  // below which a device does not know the structure
};

#define FIELD(name, Struct, TYPE, version) \
  {#name, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##TYPE##_FEATURES, offsetof(VkPhysicalDevice##Struct##Features, name), version}
#define V10(name) \
  {#name, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, offsetof(VkPhysicalDeviceFeatures2, features.name), 0}
#define V11(name, Struct, TYPE) FIELD(name, Vulkan11, VULKAN_1_1, VK_API_VERSION_1_2), FIELD(name, Struct, TYPE, 0)
#define V12_ONLY(name) FIELD(name, Vulkan12, VULKAN_1_2, VK_API_VERSION_1_2)
#define V12(name, Struct, TYPE) V12_ONLY(name), FIELD(name, Struct, TYPE, 0)
#define V13(name, Struct, TYPE) FIELD(name, Vulkan13, VULKAN_1_3, VK_API_VERSION_1_3), FIELD(name, Struct, TYPE, 0)
#define INDEXING(name) V12(name, DescriptorIndexing, DESCRIPTOR_INDEXING)

constexpr Field kFields[] = {
    V10(robustBufferAccess),
    V10(imageCubeArray),
    V10(independentBlend),
    V10(multiDrawIndirect),
    V10(drawIndirectFirstInstance),
    V10(depthClamp),
    V10(fillModeNonSolid),
    V10(samplerAnisotropy),
    V10(textureCompressionETC2),
    V10(textureCompressionASTC_LDR),
    V10(textureCompressionBC),
    V10(vertexPipelineStoresAndAtomics),
    V10(fragmentStoresAndAtomics),
    V10(shaderStorageImageMultisample),
    V10(shaderUniformBufferArrayDynamicIndexing),
    V10(shaderSampledImageArrayDynamicIndexing),
    V10(shaderStorageBufferArrayDynamicIndexing),
    V10(shaderStorageImageArrayDynamicIndexing),
    V10(shaderInt64),
    V11(samplerYcbcrConversion, SamplerYcbcrConversion, SAMPLER_YCBCR_CONVERSION),
    V11(shaderDrawParameters, ShaderDrawParameters, SHADER_DRAW_PARAMETERS),
    V12_ONLY(samplerMirrorClampToEdge),
    V12_ONLY(samplerFilterMinmax),
    V12_ONLY(drawIndirectCount),
    V12_ONLY(descriptorIndexing),
    INDEXING(shaderInputAttachmentArrayDynamicIndexing),
    INDEXING(shaderUniformTexelBufferArrayDynamicIndexing),
    INDEXING(shaderStorageTexelBufferArrayDynamicIndexing),
    INDEXING(shaderUniformBufferArrayNonUniformIndexing),
    INDEXING(shaderSampledImageArrayNonUniformIndexing),
    INDEXING(shaderStorageBufferArrayNonUniformIndexing),
    INDEXING(shaderStorageImageArrayNonUniformIndexing),
    INDEXING(shaderInputAttachmentArrayNonUniformIndexing),
    INDEXING(shaderUniformTexelBufferArrayNonUniformIndexing),
    INDEXING(shaderStorageTexelBufferArrayNonUniformIndexing),
    INDEXING(descriptorBindingUniformBufferUpdateAfterBind),
    INDEXING(descriptorBindingSampledImageUpdateAfterBind),
    INDEXING(descriptorBindingStorageImageUpdateAfterBind),
    INDEXING(descriptorBindingStorageBufferUpdateAfterBind),
    INDEXING(descriptorBindingUniformTexelBufferUpdateAfterBind),
    INDEXING(descriptorBindingStorageTexelBufferUpdateAfterBind),
    INDEXING(descriptorBindingUpdateUnusedWhilePending),
    INDEXING(descriptorBindingPartiallyBound),
    INDEXING(descriptorBindingVariableDescriptorCount),
    INDEXING(runtimeDescriptorArray),
    V12(scalarBlockLayout, ScalarBlockLayout, SCALAR_BLOCK_LAYOUT),
    V12(separateDepthStencilLayouts, SeparateDepthStencilLayouts, SEPARATE_DEPTH_STENCIL_LAYOUTS),
    V12(hostQueryReset, HostQueryReset, HOST_QUERY_RESET),
    V12(timelineSemaphore, TimelineSemaphore, TIMELINE_SEMAPHORE),
    V12(bufferDeviceAddress, BufferDeviceAddress, BUFFER_DEVICE_ADDRESS),
    V13(synchronization2, Synchronization2, SYNCHRONIZATION_2),
    V13(dynamicRendering, DynamicRendering, DYNAMIC_RENDERING),
    V13(maintenance4, Maintenance4, MAINTENANCE_4),
};

// Calls visit with each masked feature in a chain.
template <class Visit>
void forEachMasked(const Gpu& gpu, const void* chain, Visit visit) {
  for (const Field& field : kFields) {
    if (!gpu.maskedFeatures.count(field.name) && !predates(gpu, field.version)) continue;
    if (char* structure = findIn<char>(chain, field.structure)) {
      visit(*reinterpret_cast<VkBool32*>(structure + field.offset));
    }
  }
}

VkPhysicalDeviceFeatures2 chainOf(const VkPhysicalDeviceFeatures& features) {
  return {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, nullptr, features};
}

void clearMasked(const Gpu& gpu, VkPhysicalDeviceFeatures2* chain) {
  forEachMasked(gpu, chain, [](VkBool32& feature) { feature = VK_FALSE; });
}

void getFeatures(Instance& i, VkPhysicalDevice physical, VkPhysicalDeviceFeatures* out) {
  i.vk.GetPhysicalDeviceFeatures(physical, out);
  VkPhysicalDeviceFeatures2 chain = chainOf(*out);
  clearMasked(*i.gpu, &chain);
  *out = chain.features;
}

void getFeatures2(Instance& i, VkPhysicalDevice physical, VkPhysicalDeviceFeatures2* out) {
  const WithoutSubset subset(out);
  for (uint32_t n = 0; subset.features() && n < subset.kFeatures; n++) subset.features()[n] = ~i.gpu->profile.subsetLacks >> n & 1;
  i.vk.GetPhysicalDeviceFeatures2(physical, out);
  clearMasked(*i.gpu, out);
}

}  // namespace

bool isMaskable(std::string_view feature) {
  return std::any_of(std::begin(kFields), std::end(kFields), [&](const Field& f) { return f.name == feature; });
}

bool asksForMaskedFeature(const Gpu& gpu, const VkDeviceCreateInfo& info) {
  bool asks = false;
  auto note = [&](VkBool32 feature) { asks = asks || feature; };
  forEachMasked(gpu, info.pNext, note);
  if (info.pEnabledFeatures) {
    VkPhysicalDeviceFeatures2 chain = chainOf(*info.pEnabledFeatures);
    forEachMasked(gpu, &chain, note);
  }
  return asks;
}

void hookFeatures(Hooks& hooks) {
  hooks.set<Fn::GetPhysicalDeviceFeatures, getFeatures>();
  hooks.set<Fn::GetPhysicalDeviceFeatures2, getFeatures2>();
}

}  // namespace simgpu
