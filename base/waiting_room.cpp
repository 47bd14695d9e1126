#include "base/waiting_room.hpp"

#include <chrono>
#include <thread>

#include "base/brief_lock.hpp"
#include "base/cpu.hpp"

namespace weir {
namespace {

/// Long enough to bridge the serial work between two parallel steps of a frame.
constexpr std::chrono::microseconds kPollingTime(200);
constexpr int kPausesBetweenYields = 32;

bool pollBriefly(FunctionRef<bool()> isReady) {
  const auto deadline = std::chrono::steady_clock::now() + kPollingTime;
  do {
    for (int pause = 0; pause < kPausesBetweenYields; ++pause) {
      if (isReady()) return true;
      spinPause();
    }
    // The thread that is awaited may need this core.
    std::this_thread::yield();
  } while (std::chrono::steady_clock::now() < deadline);
  return false;
}

}  // namespace

void WaitingRoom::waitUntil(FunctionRef<bool()> isReady) {
  if (isReady() || pollBriefly(isReady)) return;
  std::unique_lock lock(mutex_);
  // Either a waker sees this count, or the check below sees the waker's change.
  ++sleepers_;
  woken_.wait(lock, isReady);
  --sleepers_;
}

void WaitingRoom::wake(uint32_t mostThreads) {
  const uint32_t sleepers = sleepers_;
  if (sleepers == 0 || mostThreads == 0) return;
  // One that has been counted holds the lock until it sleeps.
  lockBriefly(mutex_).unlock();
  if (mostThreads >= sleepers) return woken_.notify_all();
  for (uint32_t count = 0; count < mostThreads; ++count) woken_.notify_one();
}

}  // namespace weir
