#include "icd/sync/monitor.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

namespace weir::icd {
namespace {

using Clock = std::chrono::steady_clock;

/// About what it costs to sleep and be woken. Polling for longer would take a core from the work that is awaited.
constexpr std::chrono::nanoseconds kPollingTime = std::chrono::microseconds(50);
/// Over a century, and still far from overflowing the clock.
constexpr uint64_t kLongestTimeout = uint64_t{1} << 62;

}  // namespace

void Monitor::notify() {
  // A waiter that has seen the old state holds the lock until it sleeps, so it cannot miss this.
  {
    const std::lock_guard lock(mutex_);
  }
  changed_.notify_all();
}

bool Monitor::waitUntil(FunctionRef<bool()> isDone, uint64_t timeoutNanoseconds) {
  if (isDone()) return true;
  if (timeoutNanoseconds == 0) return false;

  const std::chrono::nanoseconds timeout(std::min(timeoutNanoseconds, kLongestTimeout));
  const Clock::time_point start = Clock::now();
  while (Clock::now() - start < std::min(timeout, kPollingTime)) {
    std::this_thread::yield();
    if (isDone()) return true;
  }
  std::unique_lock lock(mutex_);
  return changed_.wait_until(lock, start + timeout, isDone);
}

}  // namespace weir::icd
