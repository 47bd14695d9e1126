#pragma once

#include "jit/cache/worker.hpp"
#include "pipeline/job_output.hpp"

namespace weir::pipeline {

/// Runs a geometry shader over a batch, and lists the primitives that it emits on each stream.
class GeometryShading {
 public:
  explicit GeometryShading(jit::Worker& worker) : worker_(worker) {}

  void run(const QueuedDraw& draw, const PrimitiveBatch& input, JobOutput& output, bool isLast);

 private:
  void prepare(const QueuedDraw& draw, const PrimitiveBatch& input);
  void collectPrimitives(const jit::ShaderTraits& traits);
  void flush(const QueuedDraw& draw, JobOutput& output, bool isLast);

  struct Stream {
    ScratchBuffer storage;
    uint32_t* begin = nullptr;
    uint32_t* end = nullptr;
  };

  jit::Worker& worker_;
  jit::PrimitiveCall call_;
  ScratchBuffer recordStorage_;
  ScratchBuffer primitiveStorage_;
  std::byte* records_ = nullptr;
  uint32_t recordsBeforeFlush_ = 0;
  std::array<Stream, kMaxStreams> streams_;
};

}  // namespace weir::pipeline
