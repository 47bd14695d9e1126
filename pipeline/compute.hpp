#pragma once

#include <memory>
#include <vector>

#include "jit/cache/worker.hpp"
#include "pipeline/commands.hpp"
#include "pipeline/runtime.hpp"

namespace weir::pipeline {

/// Runs dispatches. A workgroup stays on one thread, where its subgroups take turns between barriers.
class ComputeRunner {
 public:
  explicit ComputeRunner(Runtime& runtime);

  void run(const Dispatch& dispatch);
  uint64_t invocations() const { return invocations_; }

 private:
  struct Thread {
    explicit Thread(jit::RoutineCache& routines) : worker(routines) {}
    jit::Worker worker;
    ScratchBuffer sharedMemory;
  };

  Runtime& runtime_;
  std::vector<std::unique_ptr<Thread>> threads_;
  uint64_t invocations_ = 0;
};

}  // namespace weir::pipeline
