#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

#include "base/thread.hpp"
#include "jit/cache/routine.hpp"

namespace weir::jit {

/// Threads that optimise hot routines while the interpreter goes on running them. None starts before it is needed.
class OptimizerPool {
 public:
  /// `optimize` must not throw.
  explicit OptimizerPool(std::function<void(Routine&)> optimize) : optimize_(std::move(optimize)) {}
  /// Waits for the routines that are being optimised, and drops the rest.
  ~OptimizerPool();

  void add(RoutinePtr routine);
  /// Returns once a routine that has been added is done. The caller does the work if the system granted no thread.
  void finish(const Routine& routine);

 private:
  void serve();
  void work(std::unique_lock<std::mutex>& lock, const std::deque<RoutinePtr>::iterator& waiting);

  std::function<void(Routine&)> optimize_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<RoutinePtr> waiting_;
  std::vector<const Routine*> inProgress_;
  size_t idleThreads_ = 0;
  bool stopping_ = false;
  std::vector<std::unique_ptr<Thread>> threads_;
};

}  // namespace weir::jit
