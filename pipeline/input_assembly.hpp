#pragma once

#include <span>

#include <optional>
#include "base/arena.hpp"
#include "jit/stages/calls.hpp"
#include "pipeline/draw_queue.hpp"

namespace weir::pipeline {

/// Turns segments of one draw into the vertices to shade, each only once, and the primitives between them.
class InputAssembler {
 public:
  void assemble(std::span<const Segment> segments);

  uint32_t vertexCount() const { return vertexCount_; }
  /// Points `call` at the vertices from `first` on.
  void describeVertices(uint32_t first, jit::VertexCall& call) const;
  std::span<const uint32_t> indices() const { return {sequence_ ? counting() : indices_, indexCount_}; }
  /// Empty unless the program needs them.
  std::span<const uint32_t> primitiveIds() const { return primitiveIds_; }

 private:
  static constexpr uint32_t kRecentVertices = 4096;

  /// Vertices that need no lists: they are not indexed, and are used once each, in order.
  struct Sequence {
    uint32_t firstVertex;
    uint32_t instance;
  };

  /// 0, 1, 2, ... for as many elements as a job can have.
  static const uint32_t* counting();
  void listVertices(std::span<const Segment> segments);
  void addSegment(const Segment& segment);
  /// Writes the vertex that each element became.
  void addElements(const Segment& segment, Topology::ElementRange elements, uint32_t* vertices);
  template <typename Index>
  void addIndexedElements(const QueuedDraw& draw, uint32_t first, uint32_t count, uint32_t* vertices);

  std::optional<Sequence> sequence_;
  ScratchBuffer storage_;
  uint32_t* vertexIndices_ = nullptr;
  uint32_t* instances_ = nullptr;
  uint32_t* indices_ = nullptr;
  uint32_t* elementVertices_ = nullptr;
  uint32_t vertexCount_ = 0;
  uint32_t indexCount_ = 0;
  uint32_t firstOfInstance_ = 0;
  std::vector<uint32_t> primitiveIds_;
  /// By the low bits of an index, the vertex that it may have become. It is checked, so it never needs clearing.
  std::array<uint32_t, kRecentVertices> recent_{};
};

}  // namespace weir::pipeline
