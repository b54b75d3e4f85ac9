// The log of calls and the list of violations.
#ifndef VKDEPOT_TESTS_SIMGPU_JOURNAL_H_
#define VKDEPOT_TESTS_SIMGPU_JOURNAL_H_

#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <mutex>
#include <type_traits>
#include <utility>
#include <vector>

#include "functions.h"

namespace simgpu {

static_assert(sizeof(void*) == 8, "handles are told apart by type, which needs a 64-bit target");

template <class Handle>
uint64_t bits(Handle* handle) { return reinterpret_cast<uint64_t>(handle); }

// Words encodes values for the stream type of record.go.
struct Words {
  std::vector<uint64_t> words;

  template <class... T>
  void add(const T&... values) { (put(values), ...); }

 private:
  template <class T>
  void put(const T& value) {
    if constexpr (std::is_pointer_v<T>) {
      words.push_back(bits(value));
    } else {
      words.push_back(static_cast<uint64_t>(value));
    }
  }
  void put(std::string_view text) {
    add(text.size());
    words.insert(words.end(), text.begin(), text.end());
  }
  void put(const Words& more) { words.insert(words.end(), more.words.begin(), more.words.end()); }
  void put(const VkOffset3D& o) { add(o.x, o.y, o.z); }
  void put(const VkExtent3D& e) { add(e.width, e.height, e.depth); }
  void put(const VkImageSubresourceLayers& s) { add(s.aspectMask, s.mipLevel, s.baseArrayLayer, s.layerCount); }
  void put(const VkImageSubresourceRange& s) {
    add(s.aspectMask, s.baseMipLevel, s.levelCount, s.baseArrayLayer, s.layerCount);
  }
};

class Journal {
 public:
  std::atomic<bool> recording{false};

  // Text is passed as a string_view; a char pointer would be taken for a handle.
  template <class... T>
  void log(int kind, const T&... fields) {
    if (!recording) return;
    std::lock_guard lock(mutex_);
    calls_.add(kind, fields...);
  }

  __attribute__((format(printf, 2, 3))) void violation(const char* format, ...) {
    char text[512];
    va_list args;
    va_start(args, format);
    std::vsnprintf(text, sizeof text, format, args);
    va_end(args);
    std::lock_guard lock(mutex_);
    if (violationCount_++ < kMaxViolations) violations_.add(std::string_view(text));
  }

  Words takeCalls() {
    std::lock_guard lock(mutex_);
    return std::exchange(calls_, {});
  }

  Words violations() {
    std::lock_guard lock(mutex_);
    return violations_;
  }

 private:
  static constexpr uint64_t kMaxViolations = 100;

  std::mutex mutex_;  // guards the rest; nothing else is locked under it
  Words calls_, violations_;
  uint64_t violationCount_ = 0;
};

}  // namespace simgpu

#endif
