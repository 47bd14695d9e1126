#pragma once

#include <memory>

#include "base/scheduler.hpp"
#include "pipeline/graphics_state.hpp"
#include "raster/render_target.hpp"

namespace weir::jit {
class CodeStore;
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

  // Each of these throws Error, naming the instruction, if a shader cannot be compiled. `store` may be null.

  /// Compiles what a draw with this state needs, so that the draw does not wait. A draw with other state still works.
  void precompile(const GraphicsState& state, const raster::AttachmentFormats& formats, jit::CodeStore* store);
  /// For a shader by itself. Compiles it if its code depends on no other state, and otherwise checks that it can be.
  void precompile(const jit::Shader& shader, jit::CodeStore* store);

 private:
  Scheduler scheduler_;
  std::unique_ptr<jit::RoutineCache> routines_;
};

}  // namespace weir::pipeline
