#pragma once

#include "pipeline/geometry_shading.hpp"
#include "pipeline/input_assembly.hpp"
#include "pipeline/tessellation_shading.hpp"

namespace weir::pipeline {

/// Takes jobs from input assembly to capture and binning, on one thread, in memory that it reuses.
class alignas(64) JobRunner {
 public:
  JobRunner(jit::RoutineCache& routines, uint32_t worker);

  /// Runs jobs until the queue is used up or some thread's share of the scene is full.
  void runJobs(DrawQueue& queue, SharedOutputs& shared);

  const queries::Counters& counters() const { return outputs_.counters; }

 private:
  void runBatch(std::span<const Segment> segments, JobOutput& output, bool isLast);
  void bindDraw(const QueuedDraw& draw);
  void runVertexShader(const Program& program, uint32_t first, uint32_t count, std::byte* records);
  PrimitiveBatch shadeVertices(const Program& program, uint32_t first, uint32_t count);
  void captureInSlices(const QueuedDraw& draw, JobOutput& output);

  jit::Worker worker_;
  ThreadOutputs outputs_;
  Job job_;
  InputAssembler assembler_;
  jit::VertexCall call_;
  ScratchBuffer attributes_;
  ScratchBuffer records_;
  TessellationShading tessellation_{worker_};
  GeometryShading geometry_{worker_};
};

}  // namespace weir::pipeline
