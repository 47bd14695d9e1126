#pragma once

#include <atomic>

#include "icd/object.hpp"

namespace weir::icd {

/// A binary semaphore ignores the values that it is given, and counts the signals that no wait has consumed.
class Semaphore : public Object<Semaphore, VkSemaphore> {
 public:
  explicit Semaphore(const VkSemaphoreCreateInfo& info);

  bool isTimeline() const { return isTimeline_; }
  uint64_t value() const { return value_; }
  bool hasReached(uint64_t value) const { return value_ >= (isTimeline_ ? value : 1); }
  void signal(uint64_t value);
  /// Ends a queue's wait.
  void consume();

 private:
  bool isTimeline_ = false;
  std::atomic<uint64_t> value_ = 0;
};

}  // namespace weir::icd
