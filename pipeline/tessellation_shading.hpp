#pragma once

#include "jit/cache/worker.hpp"
#include "pipeline/job_output.hpp"

namespace weir::pipeline {

/// Runs the control shader, the tessellator and the evaluation shader over a batch of patches.
class TessellationShading {
 public:
  using Sink = FunctionRef<void(const PrimitiveBatch&, bool isLast)>;

  explicit TessellationShading(jit::Worker& worker) : worker_(worker) {}

  /// Calls `sink` at least once.
  void run(const QueuedDraw& draw, const PrimitiveBatch& patches, queries::Counters& counters, Sink sink);

 private:
  void evaluate(const Program& program, const std::byte* patch, uint32_t id);
  void flush(const Program& program, Sink sink, bool isLast);

  jit::Worker& worker_;
  jit::PrimitiveCall controlCall_;
  jit::EvaluationCall evaluationCall_;
  Tessellator tessellator_;
  ScratchBuffer patchStorage_;
  ScratchBuffer recordStorage_;
  ScratchBuffer indexStorage_;
  std::byte* records_ = nullptr;
  uint32_t* indices_ = nullptr;
  uint32_t recordCount_ = 0;
  size_t indexCount_ = 0;
  std::vector<uint32_t> ids_;
};

}  // namespace weir::pipeline
