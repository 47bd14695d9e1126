#pragma once

#include <memory>

#include "base/scheduler.hpp"
#include "pipeline/graphics_state.hpp"
#include "raster/render_target.hpp"

namespace weir::jit {
class RoutineCache;
}  // namespace weir::jit

namespace weir::pipeline {

/// What a device's queues and pipelines share: its threads and its compiled code. Any thread may call it.
class Runtime {
 public:
  Runtime();
  ~Runtime();

  Scheduler& scheduler() { return scheduler_; }
  jit::RoutineCache& routines() { return *routines_; }

 private:
  Scheduler scheduler_;
  std::unique_ptr<jit::RoutineCache> routines_;
};

}  // namespace weir::pipeline
