#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include <functional>
#include "base/function_ref.hpp"

namespace weir {

/// Runs parallel work in a oneTBB arena of Weir's own. Any thread may call it, and takes part in the work.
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
    /// Waits for them.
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
  struct Threads;
  uint32_t threadCount_;
  std::unique_ptr<Threads> threads_;
};

}  // namespace weir
