#include "rays.h"

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

#define CALL(s, name, ...) ((PFN_##name)((PFN_vkGetInstanceProcAddr)(s)->load)((VkInstance)(s)->instance, #name))(__VA_ARGS__)

void* rays_features(void) {
  static VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR, .rayTracingPipeline = VK_TRUE};
  static VkPhysicalDeviceRayQueryFeaturesKHR queries = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, .pNext = &pipelines, .rayQuery = VK_TRUE};
  static VkPhysicalDeviceAccelerationStructureFeaturesKHR structures = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, .pNext = &queries, .accelerationStructure = VK_TRUE};
  return &structures;
}

void* rays_buffer_features(void) {
  static VkPhysicalDeviceDescriptorBufferFeaturesEXT descriptors = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, .descriptorBuffer = VK_TRUE};
  static VkPhysicalDeviceConditionalRenderingFeaturesEXT conditions = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT, .pNext = &descriptors, .conditionalRendering = VK_TRUE};
  return &conditions;
}

static VkAccelerationStructureBuildGeometryInfoKHR describe(const Structure* s, VkAccelerationStructureGeometryKHR* g) {
  *g = (VkAccelerationStructureGeometryKHR){.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, .flags = VK_GEOMETRY_OPAQUE_BIT_KHR};
  if (s->is_top) {
    g->geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR;
    g->geometry.instances = (VkAccelerationStructureGeometryInstancesDataKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR, .data.deviceAddress = s->input};
  } else {
    g->geometry.triangles = (VkAccelerationStructureGeometryTrianglesDataKHR){
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
        .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
        .vertexData.deviceAddress = s->input,
        .vertexStride = 12,
        .maxVertex = 2,
        .indexType = VK_INDEX_TYPE_NONE_KHR};
  }
  return (VkAccelerationStructureBuildGeometryInfoKHR){
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = s->is_top ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
      .geometryCount = 1,
      .pGeometries = g};
}

void rays_measure(Structure* s) {
  VkAccelerationStructureGeometryKHR geometry;
  const VkAccelerationStructureBuildGeometryInfoKHR info = describe(s, &geometry);
  VkAccelerationStructureBuildSizesInfoKHR sizes = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  const uint32_t one = 1;
  CALL(s, vkGetAccelerationStructureBuildSizesKHR, (VkDevice)s->device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, &one, &sizes);
  s->size = sizes.accelerationStructureSize;
  s->scratch_size = sizes.buildScratchSize;
}

uint64_t rays_build(Structure* s, uint64_t commands, uint64_t buffer, uint64_t offset, uint64_t scratch) {
  VkAccelerationStructureGeometryKHR geometry;
  VkAccelerationStructureBuildGeometryInfoKHR info = describe(s, &geometry);
  const VkAccelerationStructureCreateInfoKHR create = {
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, .buffer = (VkBuffer)buffer, .offset = offset, .size = s->size, .type = info.type};
  if (CALL(s, vkCreateAccelerationStructureKHR, (VkDevice)s->device, &create, NULL, &info.dstAccelerationStructure)) return 0;
  s->object = (uint64_t)info.dstAccelerationStructure;
  info.scratchData.deviceAddress = scratch;
  const VkAccelerationStructureBuildRangeInfoKHR range = {.primitiveCount = 1}, *ranges = &range;
  CALL(s, vkCmdBuildAccelerationStructuresKHR, (VkCommandBuffer)commands, 1, &info, &ranges);
  const VkAccelerationStructureDeviceAddressInfoKHR query = {
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, .accelerationStructure = info.dstAccelerationStructure};
  return CALL(s, vkGetAccelerationStructureDeviceAddressKHR, (VkDevice)s->device, &query);
}

void rays_bind(const Structure* s, uint64_t set, uint32_t binding) {
  const VkAccelerationStructureKHR object = (VkAccelerationStructureKHR)s->object;
  const VkWriteDescriptorSetAccelerationStructureKHR structure = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, NULL, 1, &object};
  const VkWriteDescriptorSet write = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                      .pNext = &structure,
                                      .dstSet = (VkDescriptorSet)set,
                                      .dstBinding = binding,
                                      .descriptorCount = 1,
                                      .descriptorType = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR};
  CALL(s, vkUpdateDescriptorSets, (VkDevice)s->device, 1, &write, 0, NULL);
}

void rays_destroy(const Structure* s) {
  CALL(s, vkDestroyAccelerationStructureKHR, (VkDevice)s->device, (VkAccelerationStructureKHR)s->object, NULL);
}
