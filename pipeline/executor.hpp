#pragma once

#include <memory>

#include "pipeline/commands.hpp"
#include "pipeline/runtime.hpp"
#include "queries/counters.hpp"
#include "raster/render_target.hpp"
#include "xfb/bindings.hpp"

namespace weir::pipeline {

/// Runs one queue's draws and dispatches on all cores. Draws are collected and run together, as late as possible;
/// everything else is complete when its call returns. After an exception, the executor can only be destroyed.
class Executor {
 public:
  explicit Executor(Runtime& runtime);
  ~Executor();

  void beginRendering(const raster::RenderTarget& target);
  void draw(const DrawBindings& bindings, const DrawRange& range);
  void clearAttachment(const VkClearAttachment& attachment, const VkClearRect& rect);
  void endRendering();

  /// Starts each binding at its counter, or at 0.
  void beginCapture(const xfb::Bindings& bindings, const xfb::CounterAddresses& counters);
  void endCapture(const xfb::CounterAddresses& counters);

  void dispatch(const Dispatch& dispatch);

  /// Completes the collected draws up to rasterization, including their capture.
  void finishGeometry();
  /// Completes the collected draws.
  void finish();

  /// Fragments and samples are only counted between these calls, which may nest. Call finish() before each.
  void beginCountingFragments();
  void endCountingFragments();

  /// Totals of the completed work.
  queries::Counters counters() const;

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace weir::pipeline
