// Counting calls and choosing those that fail.
#ifndef VKDEPOT_TESTS_SIMGPU_FAULTS_H_
#define VKDEPOT_TESTS_SIMGPU_FAULTS_H_

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>
#include <vector>

#include "functions.h"

namespace simgpu {

class Faults {
 public:
  struct Rule {
    std::optional<Fn> function;  // empty for every function that can return the result
    uint64_t skip;               // matching calls that succeed first
    VkResult result;
    bool persist;
  };

  void count(Fn fn) { counts_[static_cast<size_t>(fn)]++; }
  uint64_t countOf(Fn fn) const { return counts_[static_cast<size_t>(fn)]; }

  // Counts a call and returns the result to fail it with, or VK_SUCCESS.
  VkResult admit(Fn fn) {
    count(fn);
    std::lock_guard lock(mutex_);
    VkResult result = VK_SUCCESS;
    for (auto rule = rules_.begin(); rule != rules_.end();) {
      bool matches = rule->function ? *rule->function == fn : canReturn(fn, rule->result);
      bool fires = matches && rule->skip == 0;
      if (matches && !fires) rule->skip--;
      if (fires && result == VK_SUCCESS) result = rule->result;
      rule = fires && !rule->persist ? rules_.erase(rule) : rule + 1;
    }
    if (result != VK_SUCCESS && !firstFailed_) firstFailed_ = fn;
    return result;
  }

  // Keeps a call waiting if it is the one that stallNext chose.
  void stall(Fn fn) {
    if (toStall_ != fn || !toStall_.compare_exchange_strong(fn, Fn::Count)) return;
    for (stalled = true; stalling_;) std::this_thread::sleep_for(std::chrono::microseconds(200));
    stalled = false;
  }

  void stallNext(Fn fn) {
    stalling_ = fn != Fn::Count;
    toStall_ = fn;
  }

  std::atomic<bool> stalled{false};

  void arm(const Rule& rule) {
    std::lock_guard lock(mutex_);
    rules_.push_back(rule);
  }

  void clear() {
    std::lock_guard lock(mutex_);
    rules_.clear();
    firstFailed_.reset();
  }

  std::optional<Fn> firstFailed() {
    std::lock_guard lock(mutex_);
    return firstFailed_;
  }

 private:
  std::array<std::atomic<uint64_t>, kFunctionCount> counts_{};
  std::atomic<Fn> toStall_{Fn::Count};
  std::atomic<bool> stalling_{false};
  std::mutex mutex_;  // guards the rest
  std::vector<Rule> rules_;
  std::optional<Fn> firstFailed_;
};

}  // namespace simgpu

#endif
