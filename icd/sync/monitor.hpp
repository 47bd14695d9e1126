#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>

#include "base/function_ref.hpp"

namespace weir::icd {

/// Lets threads wait for a condition on atomic variables. Whoever changes those calls notify() afterwards.
class Monitor {
 public:
  void notify();
  /// False if the time ran out.
  bool waitUntil(FunctionRef<bool()> isDone, uint64_t timeoutNanoseconds = UINT64_MAX);

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
};

}  // namespace weir::icd
