#pragma once

#include <mutex>
#include <vector>

#include "base/bits.hpp"
#include "pipeline/commands.hpp"
#include "pipeline/program.hpp"

namespace weir::pipeline {

/// One view of one draw.
struct QueuedDraw {
  const Program* program;
  const VertexBuffers* vertexBuffers;
  jit::ShaderResources resources;
  const std::byte* indices;  ///< From the draw's first.
  uint32_t readableIndices;  ///< Those beyond the buffer's end read as 0.
  uint32_t indexBytes;
  DrawRange range;
  uint32_t viewIndex;
  uint32_t sceneDraw;

  /// Whether its primitives' vertices are just the shaded vertices, one after another.
  bool keepsVertexOrder() const { return !program->amplifies() && indexBytes == 0 && program->topology.isPlainList(); }
};

/// Consecutive primitives of one run of elements, in one instance.
struct Segment {
  const QueuedDraw* draw;
  uint32_t instance;
  uint32_t runStart;
  uint32_t runPrimitives;
  uint32_t first;
  uint32_t count;
  uint32_t firstId;
};

/// What one thread takes at a time: a slice of a large draw, or many small instances, strips or draws.
struct Job {
  uint32_t ticket = 0;
  std::vector<Segment> segments;
  uint64_t primitives = 0;
  uint64_t elements = 0;  ///< Of the runs that start in it.
};

/// Draws that wait to run, cut into jobs in API order as threads ask for them.
class alignas(64) DrawQueue {
 public:
  void push(const QueuedDraw& draw);
  void clear();

  bool isEmpty() const { return draws_.empty(); }
  size_t size() const { return draws_.size(); }
  const QueuedDraw& back() const { return draws_.back(); }
  /// Roughly, how many jobs there are in all.
  uint64_t estimatedJobs() const { return divideRoundingUp(cost_, kJobCost); }

  /// Any thread may call it. Returns false when all draws are used up.
  bool takeJob(Job& job);
  bool isUsedUp() const { return cursor_.draw == draws_.size(); }
  uint32_t jobsTaken() const { return nextTicket_; }

 private:
  static constexpr uint64_t kJobCost = Program::kJobCost;
  static constexpr uint64_t kDrawCost = kJobCost / 256;

  struct Cursor {
    size_t draw = 0;
    uint32_t instance = 0;
    bool inRun = false;
    uint32_t runStart = 0;
    uint32_t runEnd = 0;
    uint32_t runPrimitives = 0;
    uint32_t primitive = 0;
    uint32_t primitiveId = 0;
  };

  static void leaveRun(const QueuedDraw& draw, Cursor& cursor);

  std::vector<QueuedDraw> draws_;
  uint64_t cost_ = 0;
  std::mutex mutex_;
  Cursor cursor_;
  uint32_t nextTicket_ = 0;
};

}  // namespace weir::pipeline
