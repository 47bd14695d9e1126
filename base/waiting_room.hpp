#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>

#include "base/function_ref.hpp"

namespace weir {

/// Where threads wait for a condition on sequentially consistent atomics. They poll for a moment before they sleep, and
/// waking costs one load while none sleeps.
class WaitingRoom {
 public:
  void waitUntil(FunctionRef<bool()> isReady);

  // Call these after making the condition true.
  void wake(uint32_t mostThreads);
  void wakeAll() { wake(UINT32_MAX); }

 private:
  std::atomic<uint32_t> sleepers_ = 0;
  std::mutex mutex_;
  std::condition_variable woken_;
};

}  // namespace weir
