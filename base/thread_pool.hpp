#pragma once

#include <sched.h>

#include <atomic>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <vector>

#include "base/cpu.hpp"
#include "base/function_ref.hpp"
#include "base/thread.hpp"
#include "base/waiting_room.hpp"

namespace weir {

/// The threads behind a Scheduler. They start with the first team, and end with the pool.
class ThreadPool {
  struct Slot;

 public:
  explicit ThreadPool(uint32_t threadCount);
  ~ThreadPool();

  /// One parallel run of a body. Worker 0 is its owner's, and each other number goes to the thread that claims it
  /// first.
  class Team {
   public:
    /// Offers the numbers from 1 up to `workerCount`.
    Team(ThreadPool& pool, uint32_t workerCount, FunctionRef<void(uint32_t worker)> body);
    /// Withdraws the numbers that nobody has claimed, and waits for the rest.
    ~Team();
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;

    /// Runs worker 0 and each number that is still unclaimed, so it only ever waits for workers that have started.
    /// Returns the first exception from a body.
    std::exception_ptr join();

   private:
    friend ThreadPool;
    void work(uint32_t worker) noexcept;
    /// `ownShare` is how many of the offered numbers the owner took back.
    void awaitHelpers(uint32_t ownShare);

    ThreadPool& pool_;
    Slot* slot_;  ///< Null once the helpers are done.
    uint32_t workerCount_;
    FunctionRef<void(uint32_t)> body_;
    std::atomic<bool> hasFailed_ = false;
    std::exception_ptr failure_;
  };

 private:
  /// Where a team offers its worker numbers. Slots last as long as the pool, so a thread needs no lock to look at one.
  struct Slot {
    /// Returns how many numbers were unclaimed before, which is 0 if it got none.
    uint32_t claim();

    std::atomic<uint32_t> unclaimed = 0;
    std::atomic<Slot*> next = nullptr;
    Team* team = nullptr;  ///< Valid for whoever holds a claim.
    // Apart from what idle threads poll.
    alignas(kCacheLineBytes) std::atomic<uint32_t> unfinished = 0;
    std::atomic<bool> isTaken = false;
  };

  Slot& takeSlot();
  Slot* findOffer();
  void startThreads();
  void stopThreadsFrom(uint32_t first);
  void serve(uint32_t index);

  Slot firstSlot_;
  std::atomic<uint32_t> threadLimit_;  ///< A thread whose index is not below this leaves.
  std::atomic<bool> hasStarted_ = false;
  cpu_set_t affinity_{};
  WaitingRoom idleThreads_;
  WaitingRoom owners_;
  std::mutex growthMutex_;  ///< For the two lists.
  std::vector<std::unique_ptr<Slot>> moreSlots_;
  std::vector<std::unique_ptr<Thread>> threads_;
};

}  // namespace weir
