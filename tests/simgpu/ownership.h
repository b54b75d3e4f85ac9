// What the transfer family has written, and whether the other family may use it.
// The validation layer cannot tell, since below the simulation there is one queue.
#ifndef VKDEPOT_TESTS_SIMGPU_OWNERSHIP_H_
#define VKDEPOT_TESTS_SIMGPU_OWNERSHIP_H_

#include <map>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "journal.h"

namespace simgpu {

constexpr uint32_t kMainFamily = 0, kTransferFamily = 1;

// One thing that a command does to a range of a buffer, or to all of an image.
struct Touch {
  enum Kind { Read, Write, Discard, Release, Acquire } kind;
  uint64_t resource, begin = 0, end = UINT64_MAX;
  VkImageLayout from = VK_IMAGE_LAYOUT_UNDEFINED, to = VK_IMAGE_LAYOUT_UNDEFINED;
  bool shared = false;
  uint64_t heir = 0;  // of a read that only moves the range to another buffer
};

// A semaphore or a fence, and its value.
using Mark = std::pair<uint64_t, uint64_t>;

class Ownership {
 public:
  void begin(uint64_t cmd);
  void record(uint64_t cmd, const Touch& touch);
  void forget(uint64_t resource);
  // Plays a batch in the order of submission.
  void submit(Journal& journal, uint32_t family, const std::vector<uint64_t>& cmds, const std::vector<Mark>& waits,
              const std::vector<Mark>& signals);
  // The host has seen a mark reached, or the transfer queue idle.
  void observe(Mark mark);
  void observeAll();

 private:
  struct Claim {
    Touch touch;  // the write, or the release that followed
    uint64_t batch;
  };

  void observeLocked(Mark mark);
  void playOnTransfer(const Touch& touch);
  void playOnMain(Journal& journal, const Touch& touch);

  std::mutex mutex_;  // guards the rest; only the journal is locked under it
  std::unordered_map<uint64_t, std::vector<Touch>> recorded_;
  std::unordered_map<uint64_t, std::vector<Claim>> claims_;
  std::map<Mark, uint64_t> signals_;  // to the transfer batch, until it is known to be complete
  uint64_t batches_ = 0, complete_ = 0;
};

}  // namespace simgpu

#endif
