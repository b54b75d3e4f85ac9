#include "ownership.h"

#include <algorithm>
#include <cinttypes>

namespace simgpu {
namespace {

bool overlap(const Touch& a, const Touch& b) { return a.begin < b.end && b.begin < a.end; }

// Only a buffer's ranges are known exactly.
bool overwrites(const Touch& touch, const Touch& had) {
  return touch.kind == Touch::Write && touch.end != UINT64_MAX && touch.begin <= had.begin && had.end <= touch.end;
}

template <class T, class Predicate>
void eraseIf(std::vector<T>& all, Predicate goes) { all.erase(std::remove_if(all.begin(), all.end(), goes), all.end()); }

}  // namespace

void Ownership::begin(uint64_t cmd) {
  std::lock_guard lock(mutex_);
  recorded_.erase(cmd);
}

void Ownership::record(uint64_t cmd, const Touch& touch) {
  std::lock_guard lock(mutex_);
  recorded_[cmd].push_back(touch);
}

void Ownership::forget(uint64_t resource) {
  std::lock_guard lock(mutex_);
  claims_.erase(resource);
}

void Ownership::observe(Mark mark) {
  std::lock_guard lock(mutex_);
  observeLocked(mark);
}

void Ownership::observeAll() {
  std::lock_guard lock(mutex_);
  complete_ = batches_;
}

void Ownership::observeLocked(Mark mark) {
  auto first = signals_.lower_bound({mark.first, 0}), last = signals_.upper_bound(mark);
  for (auto signal = first; signal != last; ++signal) complete_ = std::max(complete_, signal->second);
  signals_.erase(first, last);
}

void Ownership::submit(Journal& journal, uint32_t family, const std::vector<uint64_t>& cmds,
                       const std::vector<Mark>& waits, const std::vector<Mark>& signals) {
  std::lock_guard lock(mutex_);
  if (family == kTransferFamily) {
    batches_++;
    for (Mark mark : signals) signals_[mark] = batches_;
  } else {
    for (Mark mark : waits) observeLocked(mark);
  }
  for (uint64_t cmd : cmds) {
    for (const Touch& touch : recorded_[cmd]) family == kTransferFamily ? playOnTransfer(touch) : playOnMain(journal, touch);
  }
}

void Ownership::playOnTransfer(const Touch& touch) {
  if (touch.kind == Touch::Read || touch.kind == Touch::Acquire) return;
  auto& claims = claims_[touch.resource];
  eraseIf(claims, [&](const Claim& c) {
    return c.touch.kind == Touch::Release ? overlap(c.touch, touch) : touch.begin <= c.touch.begin && c.touch.end <= touch.end;
  });
  claims.push_back({touch, batches_});
}

// A family may take a range that was never released, whose contents are then undefined.
// So it may overwrite them or move them, and the misuse is to use them.
void Ownership::playOnMain(Journal& journal, const Touch& touch) {
  auto& claims = claims_[touch.resource];
  auto complain = [&](const char* what) { journal.violation("%#" PRIx64 " %s", touch.resource, what); };
  bool matched = false;
  eraseIf(claims, [&](const Claim& c) {
    const Touch& had = c.touch;
    if (!overlap(had, touch)) return false;
    bool released = had.kind == Touch::Release;
    if (c.batch > complete_) complain("is used with no wait for the transfer queue");
    if (touch.kind == Touch::Acquire) {
      matched = matched || (released && had.begin == touch.begin && had.end == touch.end && had.from == touch.from && had.to == touch.to);
    } else if (!had.shared && !released && touch.heir) {
      claims_[touch.heir].push_back(c);
      return false;
    } else if (!had.shared && touch.kind != Touch::Discard && (released || !overwrites(touch, had))) {
      complain(released ? "is used before it is acquired" : "is used while the transfer family owns it, with no release");
    }
    return true;
  });
  if (touch.kind == Touch::Acquire && !matched) complain("is acquired with no matching release");
  if (claims.empty()) claims_.erase(touch.resource);
}

}  // namespace simgpu
