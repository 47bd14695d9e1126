#pragma once

#include "jit/cache/worker.hpp"
#include "pipeline/job_output.hpp"

namespace weir::pipeline {

/// Runs a geometry shader over a batch, and assembles the strips that it emits.
class GeometryShading {
 public:
  explicit GeometryShading(jit::Worker& worker) : worker_(worker) {}

  void run(const QueuedDraw& draw, const PrimitiveBatch& input, JobOutput& output, bool isLast);

 private:
  template <uint32_t VerticesEach>
  void assembleLane(uint32_t firstVertex, std::span<const uint32_t> tags, bool provokingLast);
  void flush(const QueuedDraw& draw, JobOutput& output, bool isLast);

  jit::Worker& worker_;
  jit::PrimitiveCall call_;
  ScratchBuffer recordStorage_;
  ScratchBuffer tags_;
  std::byte* records_ = nullptr;
  uint32_t recordCount_ = 0;
  std::array<std::vector<uint32_t>, kMaxStreams> indices_;
};

}  // namespace weir::pipeline
