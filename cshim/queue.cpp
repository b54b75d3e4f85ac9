// The timeline semaphore, command buffers and submission.
#include <vector>

#include "device.h"

using namespace vkd;

vkd_outcome vkd_timeline_create(vkd_device* d) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE, 0};
  const VkSemaphoreCreateInfo create{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
  VkSemaphore semaphore{};
  const VkResult result = d->vkCreateSemaphore(d->device, &create, nullptr, &semaphore);
  return outcome(result, semaphore);
}

vkd_outcome vkd_timeline_wait(vkd_device* d, uint64_t timeline, uint64_t serial, uint64_t timeout) {
  const auto semaphore = as<VkSemaphore>(timeline);
  uint64_t value = 0;
  VkResult result = d->vkGetSemaphoreCounterValue(d->device, semaphore, &value);
  if (result != VK_SUCCESS || value >= serial || timeout == 0) return {value, result};

  const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &semaphore, &serial};
  result = d->vkWaitSemaphores(d->device, &wait, timeout);
  if (result == VK_TIMEOUT) return {value, VK_SUCCESS};
  return {serial, result};
}

VkResult vkd_command_buffer_create(vkd_device* d, uint32_t family, vkd_command_buffer* created) {
  const VkCommandPoolCreateInfo create{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                       VK_COMMAND_POOL_CREATE_TRANSIENT_BIT, family};
  VkCommandPool pool{};
  if (const VkResult result = d->vkCreateCommandPool(d->device, &create, nullptr, &pool)) return result;
  const VkCommandBufferAllocateInfo allocate{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                             VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer buffer{};
  if (const VkResult result = d->vkAllocateCommandBuffers(d->device, &allocate, &buffer)) {
    d->vkDestroyCommandPool(d->device, pool, nullptr);
    return result;
  }
  *created = {raw(pool), raw(buffer)};
  return VK_SUCCESS;
}

VkResult vkd_command_buffer_begin(vkd_device* d, vkd_command_buffer cb) {
  if (const VkResult result = d->vkResetCommandPool(d->device, as<VkCommandPool>(cb.pool), 0)) return result;
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                       VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT, nullptr};
  return d->vkBeginCommandBuffer(as<VkCommandBuffer>(cb.buffer), &begin);
}

static VkSemaphoreSubmitInfo semaphore_info(const vkd_semaphore_op& op) {
  return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, as<VkSemaphore>(op.semaphore), op.value, op.stages, 0};
}

VkResult vkd_submit(vkd_device* d, vkd_submission s, const vkd_semaphore_op* ops) {
  VkCommandBufferSubmitInfo buffers[2];
  for (uint32_t i = 0; i < s.buffer_count; i++) {
    buffers[i] = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, as<VkCommandBuffer>(s.buffers[i]), 0};
    if (const VkResult result = d->vkEndCommandBuffer(buffers[i].commandBuffer)) return result;
  }
  if (!s.queue) return VK_SUCCESS;

  const VkSemaphoreSubmitInfo timeline = semaphore_info({s.timeline, s.serial, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT});
  const VkSemaphoreSubmitInfo* semaphores = &timeline;
  std::vector<VkSemaphoreSubmitInfo> all;
  if (const uint32_t count = s.wait_count + s.signal_count) {
    all.reserve(count + 1);
    for (uint32_t i = 0; i < count; i++) all.push_back(semaphore_info(ops[i]));
    all.push_back(timeline);
    semaphores = all.data();
  }
  auto submit = make<VkSubmitInfo2>(VK_STRUCTURE_TYPE_SUBMIT_INFO_2);
  submit.waitSemaphoreInfoCount = s.wait_count;
  submit.pWaitSemaphoreInfos = semaphores;
  submit.commandBufferInfoCount = s.buffer_count;
  submit.pCommandBufferInfos = buffers;
  submit.signalSemaphoreInfoCount = s.signal_count + 1;
  submit.pSignalSemaphoreInfos = semaphores + s.wait_count;
  return d->vkQueueSubmit2(as<VkQueue>(s.queue), 1, &submit, VK_NULL_HANDLE);
}

vkd_outcome vkd_fence_create(vkd_device* d) {
  const auto create = make<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
  VkFence fence{};
  const VkResult result = d->vkCreateFence(d->device, &create, nullptr, &fence);
  return outcome(result, fence);
}

VkResult vkd_fence_submit(vkd_device* d, uint64_t queue, uint64_t fence) {
  const auto nothing = make<VkSubmitInfo2>(VK_STRUCTURE_TYPE_SUBMIT_INFO_2);
  return d->vkQueueSubmit2(as<VkQueue>(queue), 1, &nothing, as<VkFence>(fence));
}

VkResult vkd_fence_wait(vkd_device* d, uint64_t fence, uint64_t timeout) {
  const auto one = as<VkFence>(fence);
  return d->vkWaitForFences(d->device, 1, &one, VK_TRUE, timeout);
}
