// The functions that Go calls.
#include <algorithm>
#include <cstdlib>

#include "state.h"

using namespace simgpu;

struct Simgpu {
  std::shared_ptr<Gpu> gpu = std::make_shared<Gpu>();
  PFN_vkGetInstanceProcAddr entryPoint = nullptr;
};

namespace {

SimgpuWords handOver(const Words& w) {
  if (w.words.empty()) return {nullptr, 0};
  auto* copy = static_cast<uint64_t*>(std::malloc(w.words.size() * sizeof(uint64_t)));
  if (!copy) std::abort();
  std::copy(w.words.begin(), w.words.end(), copy);
  return {copy, w.words.size()};
}

int indexOf(std::optional<Fn> fn) { return fn ? static_cast<int>(*fn) : -1; }

}  // namespace

Simgpu* simgpu_new(const SimgpuProfile* profile) {
  auto* g = new Simgpu;
  g->gpu->profile = *profile;
  return g;
}

bool simgpu_mask_feature(Simgpu* g, const char* name) {
  g->gpu->maskedFeatures.insert(name);
  return isMaskable(name);
}

void simgpu_mask_extension(Simgpu* g, const char* name) { g->gpu->maskedExtensions.insert(name); }

void simgpu_mask_format(Simgpu* g, int32_t format, uint32_t features) {
  g->gpu->maskedFormats[static_cast<VkFormat>(format)] = features;
}

const char* simgpu_open(Simgpu* g) {
  if (!systemLoader()) return "libvulkan.so.1 does not load; run tools/setup";
  g->entryPoint = openSlot(g->gpu);
  return g->entryPoint ? nullptr : "too many simulated GPUs are open";
}

void simgpu_close(Simgpu* g) {
  g->gpu->resume();
  closeSlot(g->gpu);
  delete g;
}

void* simgpu_entry_point(Simgpu* g) { return reinterpret_cast<void*>(g->entryPoint); }

void simgpu_set_budget(Simgpu* g, uint32_t heap, uint64_t bytes) {
  std::lock_guard lock(g->gpu->mutex);
  g->gpu->heaps[heap].budget = bytes;
}

void simgpu_set_external_usage(Simgpu* g, uint32_t heap, uint64_t bytes) {
  std::lock_guard lock(g->gpu->mutex);
  g->gpu->heaps[heap].external = bytes;
}

uint64_t simgpu_heap_usage(Simgpu* g, uint32_t heap) {
  std::lock_guard lock(g->gpu->mutex);
  return g->gpu->heaps[heap].used;
}

void simgpu_hold(Simgpu* g) {
  std::lock_guard lock(g->gpu->holdMutex);
  g->gpu->holding = true;
}

bool simgpu_step(Simgpu* g) { return g->gpu->step(); }

void simgpu_resume(Simgpu* g) { g->gpu->resume(); }

size_t simgpu_held(Simgpu* g) {
  std::lock_guard lock(g->gpu->holdMutex);
  return g->gpu->held.size();
}

void simgpu_hold_transfers(Simgpu* g) {
  std::lock_guard lock(g->gpu->holdMutex);
  g->gpu->holdingTransfers = true;
}

void simgpu_resume_transfers(Simgpu* g) { g->gpu->resumeTransfers(); }

size_t simgpu_held_transfers(Simgpu* g) {
  std::lock_guard lock(g->gpu->holdMutex);
  return g->gpu->unsent.size();
}

uint64_t simgpu_transfers(Simgpu* g) { return g->gpu->transfers; }

void simgpu_set_timeline_reading(Simgpu* g, bool set, uint64_t value) {
  std::lock_guard lock(g->gpu->mutex);
  g->gpu->timelineReading = set ? std::optional(value) : std::nullopt;
}

int simgpu_function(const char* name) { return indexOf(functionNamed(name)); }

const char* simgpu_function_name(int function) { return nameOf(static_cast<Fn>(function)); }

bool simgpu_can_return(int function, int32_t result) {
  return canReturn(static_cast<Fn>(function), static_cast<VkResult>(result));
}

void simgpu_fail(Simgpu* g, int function, uint64_t n, int32_t result, bool persist) {
  Faults::Rule rule{std::nullopt, n - 1, static_cast<VkResult>(result), persist};
  if (function >= 0) rule.function = static_cast<Fn>(function);
  g->gpu->faults.arm(rule);
}

void simgpu_clear_failures(Simgpu* g) { g->gpu->faults.clear(); }

void simgpu_stall_next(Simgpu* g, int function) {
  g->gpu->faults.stallNext(function < 0 ? Fn::Count : static_cast<Fn>(function));
}

bool simgpu_stalled(Simgpu* g) { return g->gpu->faults.stalled; }

int simgpu_failed(Simgpu* g) { return indexOf(g->gpu->faults.firstFailed()); }

uint64_t simgpu_count(Simgpu* g, int function) { return g->gpu->faults.countOf(static_cast<Fn>(function)); }

uint64_t simgpu_count_able_to_return(Simgpu* g, int32_t result) {
  uint64_t total = 0;
  for (int function = 0; function < static_cast<int>(kFunctionCount); function++) {
    if (simgpu_can_return(function, result)) total += simgpu_count(g, function);
  }
  return total;
}

void simgpu_record(Simgpu* g, bool on) { g->gpu->journal.recording = on; }

SimgpuWords simgpu_calls(Simgpu* g) { return handOver(g->gpu->journal.takeCalls()); }

SimgpuWords simgpu_violations(Simgpu* g) { return handOver(g->gpu->journal.violations()); }

SimgpuWords simgpu_live(Simgpu* g) {
  std::lock_guard lock(g->gpu->mutex);
  Words w;
  for (auto [type, count] : g->gpu->live) {
    if (count != 0) w.add(kindOf(type), count);
  }
  return handOver(w);
}

bool simgpu_alive(Simgpu* g, uint64_t handle) {
  std::lock_guard lock(g->gpu->mutex);
  return g->gpu->objects.count(handle) != 0;
}

bool simgpu_binding(Simgpu* g, uint64_t resource, SimgpuBinding* out) {
  Object object = g->gpu->describe(resource);
  std::lock_guard lock(g->gpu->mutex);
  auto found = g->gpu->allocations.find(object.memory);
  if (found == g->gpu->allocations.end()) return false;
  const Allocation& a = found->second;
  *out = {object.memory, object.offset, a.size, a.type, a.heap, a.flags, a.mapping != nullptr, a.priority};
  return true;
}
