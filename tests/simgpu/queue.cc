// Submitting, holding, waiting and device loss.
#include <algorithm>
#include <chrono>
#include <thread>

#include "hooks.h"

namespace simgpu {
namespace {

// Released work that takes longer than this waits for something that never comes.
constexpr uint64_t kPatienceNanoseconds = 60'000'000'000;

// Serializes an application's call on the queue. That would hide a race between
// its own threads from the validation layer, so the race is reported here.
// lavapipe has one queue, so both families take the same lock.
class QueueUse {
 public:
  QueueUse(Device& d, Fn fn, uint32_t family) : d_(d), family_(family) {
    if (d.queueUsers[family]++ > 0) d.gpu->journal.violation("%s: another thread is using the queue", nameOf(fn));
    d.queueMutex.lock();
  }
  ~QueueUse() {
    d_.queueMutex.unlock();
    d_.queueUsers[family_]--;
  }
  QueueUse(const QueueUse&) = delete;
  QueueUse& operator=(const QueueUse&) = delete;

 private:
  Device& d_;
  uint32_t family_;
};

// Returns a queue's family, and makes the handle the real one.
uint32_t unmask(Device& d, VkQueue& queue) {
  if (queue != reinterpret_cast<VkQueue>(&d.transferQueue)) return kMainFamily;
  queue = d.transferQueue.real;
  return kTransferFamily;
}

uint32_t unmask(Device&, VkDevice&) { return kMainFamily; }

VkResult ensureTimeline(Device& d, VkSemaphore& semaphore) {
  if (semaphore) return VK_SUCCESS;
  VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, VK_SEMAPHORE_TYPE_TIMELINE, 0};
  VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
  return d.vk.CreateSemaphore(d.handle, &info, nullptr, &semaphore);
}

enum class Marker { Wait, Signal };

VkResult submitMarker(Device& d, VkQueue queue, Marker marker, VkSemaphore semaphore, uint64_t value) {
  uint32_t waits = marker == Marker::Wait, signals = marker == Marker::Signal;
  VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  VkTimelineSemaphoreSubmitInfo values{
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits, &value, signals, &value};
  VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, waits, &semaphore, &stage, 0, nullptr, signals, &semaphore};
  return d.vk.QueueSubmit(queue, 1, &info, VK_NULL_HANDLE);
}

// Lets the device's oldest held submission run, and waits for it. The lock is
// kept while waiting, so that the device cannot be destroyed under the wait.
void releaseLocked(Device& d) {
  auto& held = d.gpu->held;
  held.erase(std::find(held.begin(), held.end(), &d));
  uint64_t value = ++d.gate.released;
  VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, d.gate.open, value};
  VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &d.gate.done, &value};
  VkResult result = d.vk.SignalSemaphore(d.handle, &signal);
  if (result == VK_SUCCESS) result = d.vk.WaitSemaphores(d.handle, &wait, kPatienceNanoseconds);
  if (result != VK_SUCCESS) d.gpu->journal.violation("a released submission did not complete (result %d)", result);
}

void releaseAllLocked(Device& d) {
  while (d.gate.released < d.gate.submitted) releaseLocked(d);
}

// What a batch of either generation names.
struct Contents {
  std::vector<uint64_t> cmds;
  std::vector<Mark> waits, signals;
};

Contents contentsOf(const VkSubmitInfo2& batch) {
  Contents c;
  for (auto& info : each(batch.pCommandBufferInfos, batch.commandBufferInfoCount)) c.cmds.push_back(bits(info.commandBuffer));
  for (auto& info : each(batch.pWaitSemaphoreInfos, batch.waitSemaphoreInfoCount)) c.waits.emplace_back(bits(info.semaphore), info.value);
  for (auto& info : each(batch.pSignalSemaphoreInfos, batch.signalSemaphoreInfoCount)) {
    c.signals.emplace_back(bits(info.semaphore), info.value);
  }
  return c;
}

Contents contentsOf(const VkSubmitInfo& batch) {
  auto* found = findIn<const VkTimelineSemaphoreSubmitInfo>(&batch, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  VkTimelineSemaphoreSubmitInfo values = found ? *found : VkTimelineSemaphoreSubmitInfo{};
  Contents c;
  for (VkCommandBuffer cmd : each(batch.pCommandBuffers, batch.commandBufferCount)) c.cmds.push_back(bits(cmd));
  auto add = [](std::vector<Mark>& to, Span<const VkSemaphore> semaphores, Span<const uint64_t> given) {
    for (uint32_t i = 0; i < semaphores.count; i++) to.emplace_back(bits(semaphores.first[i]), i < given.count ? given.first[i] : 0);
  };
  add(c.waits, each(batch.pWaitSemaphores, batch.waitSemaphoreCount), each(values.pWaitSemaphoreValues, values.waitSemaphoreValueCount));
  add(c.signals, each(batch.pSignalSemaphores, batch.signalSemaphoreCount),
      each(values.pSignalSemaphoreValues, values.signalSemaphoreValueCount));
  return c;
}

void logBatch(Journal& journal, const Contents& c, VkFence fence) {
  Words w;
  w.add(c.cmds.size());
  for (uint64_t cmd : c.cmds) w.add(cmd);
  for (auto* marks : {&c.waits, &c.signals}) {
    w.add(marks->size());
    for (auto [semaphore, value] : *marks) w.add(semaphore, value);
  }
  journal.log(SIMGPU_SUBMIT, w, fence);
}

// A held submission goes down unchanged between two of the simulation's own. A
// semaphore wait holds back all later work on the queue, and a signal in a later
// call comes after the application's semaphores and fence, which one in the
// same batch need not.
template <Fn F, class Batch>
VkResult sendLocked(Device& d, VkQueue queue, uint32_t count, const Batch* batches, VkFence fence) {
  Gpu& gpu = *d.gpu;
  if (gpu.holding && !d.hasTimelines) {
    gpu.journal.violation("%s: cannot hold a device that has not enabled timelineSemaphore", nameOf(F));
  }
  if (!gpu.holding || !d.hasTimelines || d.lost) return Signature<F>::in(d.vk)(queue, count, batches, fence);

  if (VkResult result = ensureTimeline(d, d.gate.open)) return result;
  if (VkResult result = ensureTimeline(d, d.gate.done)) return result;
  if (VkResult result = submitMarker(d, queue, Marker::Wait, d.gate.open, d.gate.submitted + 1)) return result;
  d.gate.submitted++;
  gpu.held.push_back(&d);
  VkResult result = Signature<F>::in(d.vk)(queue, count, batches, fence);
  VkResult marked = submitMarker(d, queue, Marker::Signal, d.gate.done, d.gate.submitted);
  return result != VK_SUCCESS ? result : marked;
}

// Lets the device's held transfers go to the real queue. The caller has its queueMutex too.
void sendUnsentLocked(Device& d) {
  auto& unsent = d.gpu->unsent;
  for (auto u = unsent.begin(); u != unsent.end();) {
    if (u->device != &d) {
      ++u;
      continue;
    }
    auto size = [](const auto& list) { return static_cast<uint32_t>(list.size()); };
    VkSubmitInfo2 batch{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, size(u->waits), u->waits.data(),
                        size(u->cmds), u->cmds.data(), size(u->signals), u->signals.data()};
    if (VkResult result = sendLocked<Fn::QueueSubmit2>(d, d.transferQueue.real, 1, &batch, u->fence)) {
      d.gpu->journal.violation("a held transfer was refused (result %d)", result);
    }
    u = unsent.erase(u);
  }
}

void sendUnsent(Device& d) {
  std::lock_guard queueLock(d.queueMutex);
  std::lock_guard lock(d.gpu->holdMutex);
  sendUnsentLocked(d);
}

// The real queue would never get past such a wait.
bool waitsForUnsentLocked(const Gpu& gpu, const Contents& c) {
  for (const Unsent& u : gpu.unsent) {
    for (const auto& signal : u.signals) {
      for (auto [semaphore, value] : c.waits) {
        if (semaphore == bits(signal.semaphore) && value >= signal.value) return true;
      }
    }
  }
  return false;
}

void checkFamilyLocked(Device& d, uint32_t family, Contents c, VkFence fence) {
  Gpu& gpu = *d.gpu;
  for (uint64_t cmd : c.cmds) {
    if (gpu.describe(cmd).family != family) gpu.journal.violation("a command buffer is submitted to another family's queue");
  }
  if (family == kMainFamily && waitsForUnsentLocked(gpu, c)) {
    gpu.journal.violation("a submission waits for a transfer that is held");
    sendUnsentLocked(d);
  }
  if (fence) c.signals.emplace_back(bits(fence), 0);
  d.ownership.submit(gpu.journal, family, c.cmds, c.waits, c.signals);
}

template <Fn F, class Batch>
VkResult submit(Device& d, VkQueue queue, uint32_t count, const Batch* batches, VkFence fence) {
  Gpu& gpu = *d.gpu;
  uint32_t family = unmask(d, queue);
  QueueUse use(d, F, family);
  std::lock_guard lock(gpu.holdMutex);
  for (const Batch& batch : each(batches, count)) {
    if (gpu.journal.recording) logBatch(gpu.journal, contentsOf(batch), fence);
    if (d.hasTransferQueue) checkFamilyLocked(d, family, contentsOf(batch), fence);
  }
  if (family == kMainFamily) return sendLocked<F>(d, queue, count, batches, fence);

  gpu.transfers++;
  if constexpr (F == Fn::QueueSubmit2) {
    if (gpu.holdingTransfers && count == 1) {
      auto copy = [](auto* first, uint32_t n) { return std::vector(first, first + n); };
      gpu.unsent.push_back({&d, copy(batches->pWaitSemaphoreInfos, batches->waitSemaphoreInfoCount),
                            copy(batches->pSignalSemaphoreInfos, batches->signalSemaphoreInfoCount),
                            copy(batches->pCommandBufferInfos, batches->commandBufferInfoCount), fence});
      return VK_SUCCESS;
    }
  }
  if (gpu.holdingTransfers) gpu.journal.violation("%s: only single batches of vkQueueSubmit2 can be held as transfers", nameOf(F));
  sendUnsentLocked(d);
  return sendLocked<F>(d, queue, count, batches, fence);
}

// Validation layer 1.3.239 notes a host signal only after the driver has seen
// it. A thread that learns of the released work in between waits, inside the
// layer, for that note, and can hold the lock that the note needs. So while work
// is held, waits poll, and whatever observes progress does so under holdMutex.
constexpr auto kPollInterval = std::chrono::microseconds(200);

template <class Wait>
VkResult waitOutsideRelease(Device& d, uint64_t timeout, Wait wait) {
  auto start = std::chrono::steady_clock::now();
  for (;; std::this_thread::sleep_for(kPollInterval)) {
    std::unique_lock lock(d.gpu->holdMutex);
    uint64_t spent = std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
    uint64_t left = timeout == UINT64_MAX ? timeout : timeout - std::min(timeout, spent);
    if (!d.gpu->holding) {
      lock.unlock();
      return wait(left);
    }
    if (VkResult result = wait(0); result != VK_TIMEOUT || left == 0) return result;
  }
}

VkResult waitSemaphores(Device& d, VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  VkResult result = waitOutsideRelease(d, timeout, [&](uint64_t limit) { return d.vk.WaitSemaphores(device, info, limit); });
  bool allReached = result == VK_SUCCESS && (info->flags == 0 || info->semaphoreCount == 1);
  for (uint32_t i = 0; allReached && i < info->semaphoreCount; i++) d.ownership.observe({bits(info->pSemaphores[i]), info->pValues[i]});
  return result;
}

VkResult waitFences(Device& d, VkDevice device, uint32_t count, const VkFence* fences, VkBool32 all, uint64_t timeout) {
  VkResult result =
      waitOutsideRelease(d, timeout, [&](uint64_t limit) { return d.vk.WaitForFences(device, count, fences, all, limit); });
  for (uint32_t i = 0; result == VK_SUCCESS && (all || count == 1) && i < count; i++) d.ownership.observe({bits(fences[i]), 0});
  return result;
}

VkResult getFenceStatus(Device& d, VkDevice device, VkFence fence) {
  std::lock_guard lock(d.gpu->holdMutex);
  VkResult result = d.vk.GetFenceStatus(device, fence);
  if (result == VK_SUCCESS) d.ownership.observe({bits(fence), 0});
  return result;
}

bool hasHeldWork(Device& d) {
  std::lock_guard lock(d.gpu->holdMutex);
  return d.gate.released < d.gate.submitted;
}

template <Fn F, class Handle>
VkResult waitIdle(Device& d, Handle handle) {
  d.gpu->journal.log(SIMGPU_WAIT_IDLE, std::string_view(nameOf(F)));
  uint32_t family = unmask(d, handle);
  QueueUse use(d, F, family);
  if (family == kTransferFamily || F == Fn::DeviceWaitIdle) {
    std::lock_guard lock(d.gpu->holdMutex);
    sendUnsentLocked(d);
    d.ownership.observeAll();
  }
  while (hasHeldWork(d)) std::this_thread::sleep_for(kPollInterval);
  return Signature<F>::in(d.vk)(handle);
}

VkResult getCounter(Device& d, VkDevice device, VkSemaphore semaphore, uint64_t* out) {
  std::lock_guard holdLock(d.gpu->holdMutex);
  if (VkResult result = d.vk.GetSemaphoreCounterValue(device, semaphore, out)) return result;
  d.ownership.observe({bits(semaphore), *out});
  std::lock_guard lock(d.gpu->mutex);
  *out = d.gpu->timelineReading.value_or(*out);
  return VK_SUCCESS;
}

}  // namespace

bool Gpu::step() {
  std::lock_guard lock(holdMutex);
  if (held.empty()) return false;
  releaseLocked(*held.front());
  return true;
}

void Gpu::resumeTransfers() {
  for (;;) {
    std::unique_lock lock(holdMutex);
    holdingTransfers = false;
    if (unsent.empty()) return;
    Device& d = *unsent.front().device;
    lock.unlock();
    sendUnsent(d);
  }
}

void Gpu::resume() {
  resumeTransfers();
  std::lock_guard lock(holdMutex);
  holding = false;
  while (!held.empty()) releaseLocked(*held.front());
}

VkResult Device::admit(Fn fn) {
  VkResult result = gpu->faults.admit(fn);
  if (result == VK_ERROR_DEVICE_LOST) lost = true;
  if (!lost || !canReturn(fn, VK_ERROR_DEVICE_LOST)) return result;
  // Whoever hears of the loss may destroy everything, so each report drains.
  sendUnsent(*this);
  {
    std::lock_guard lock(gpu->holdMutex);
    releaseAllLocked(*this);
  }
  std::lock_guard lock(queueMutex);
  vk.DeviceWaitIdle(handle);
  return VK_ERROR_DEVICE_LOST;
}

void Device::destroyGate() {
  sendUnsent(*this);
  std::lock_guard lock(gpu->holdMutex);
  if (gate.released < gate.submitted) gpu->journal.violation("vkDestroyDevice: submissions are still held");
  releaseAllLocked(*this);
  if (!gate.open) return;
  vk.DeviceWaitIdle(handle);
  vk.DestroySemaphore(handle, gate.open, nullptr);
  vk.DestroySemaphore(handle, gate.done, nullptr);
}

void hookQueue(Hooks& hooks) {
  hooks.set<Fn::QueueSubmit, submit<Fn::QueueSubmit, VkSubmitInfo>>();
  hooks.set<Fn::QueueSubmit2, submit<Fn::QueueSubmit2, VkSubmitInfo2>>();
  hooks.set<Fn::QueueWaitIdle, waitIdle<Fn::QueueWaitIdle, VkQueue>>();
  hooks.set<Fn::DeviceWaitIdle, waitIdle<Fn::DeviceWaitIdle, VkDevice>>();
  hooks.set<Fn::WaitSemaphores, waitSemaphores>();
  hooks.set<Fn::WaitForFences, waitFences>();
  hooks.set<Fn::GetFenceStatus, getFenceStatus>();
  hooks.set<Fn::GetSemaphoreCounterValue, getCounter>();
}

}  // namespace simgpu
