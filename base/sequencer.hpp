#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <vector>

namespace weir {

/// Lets jobs that run in parallel take turns in the order of their tickets, which count up from 0.
/// A job that has nothing to do in order just passes, and waits for nobody.
class Sequencer {
 public:
  /// Returns once every earlier ticket has passed.
  void awaitTurn(uint64_t ticket);
  void pass(uint64_t ticket);
  /// For when a ticket will never pass. Those who wait for a turn get the exception instead.
  void abandon(std::exception_ptr reason) noexcept;

 private:
  std::atomic<uint64_t> turn_ = 0;
  std::mutex mutex_;
  std::exception_ptr abandoned_;
  std::condition_variable turnChanged_;
  std::vector<uint64_t> passedEarly_;  ///< A min-heap.
};

}  // namespace weir
