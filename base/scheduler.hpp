#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "base/function_ref.hpp"

namespace weir {

class ThreadPool;

/// Runs parallel work on threads of its own. Any thread may call it, even from a body, and takes part in the work.
/// A caller does whatever no other thread is free for, so it never waits for another caller's work.
/// An exception from a body reaches the caller once all bodies have returned.
class Scheduler {
 public:
  explicit Scheduler(uint32_t threadCount);
  ~Scheduler();

  uint32_t threadCount() const { return threadCount_; }

  /// Calls `body` with each worker number below `workerCount`, in parallel as far as threads are free.
  void runWorkers(uint32_t workerCount, FunctionRef<void(uint32_t worker)> body);

  /// Calls `body` for each index below `count`, starting them in order. Calls that share a `worker`, which is below
  /// threadCount(), never overlap.
  void parallelFor(size_t count, FunctionRef<void(size_t index, uint32_t worker)> body);

  /// Workers that start while their owner goes on with something else. It must not itself be a worker.
  class Helpers {
   public:
    Helpers(Scheduler& scheduler, std::function<void(uint32_t worker)> body);
    /// Waits for those that have started. The others never do.
    ~Helpers();

    /// Starts the workers from 1 up to `workerCount`.
    void start(uint32_t workerCount);
    /// If they were started, does worker 0's part and waits for the others.
    void join();

   private:
    struct State;
    std::unique_ptr<State> state_;
  };

 private:
  uint32_t threadCount_;
  std::unique_ptr<ThreadPool> pool_;
};

}  // namespace weir
