#pragma once

#include <cstdint>

#include "pipeline/graphics_state.hpp"

namespace weir::pipeline {

/// How a run of elements (vertices or indices, up to a restart) makes primitives.
class Topology {
 public:
  /// Adjacent vertices are left out unless a geometry shader `seesAdjacency`.
  Topology(const InputAssemblyState& state, bool provokingLast, bool seesAdjacency);

  uint32_t verticesEach() const { return verticesEach_; }
  /// Elements from one primitive to the next.
  uint32_t step() const { return step_; }
  /// Whether the primitives' vertices are just the elements, in order.
  bool isPlainList() const { return step_ == span_ && verticesEach_ == span_; }
  bool isStrip() const { return step_ < span_; }
  /// Then every primitive also uses element 0.
  bool isFan() const { return topology_ == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN; }

  uint32_t primitivesIn(uint32_t elements) const { return elements < span_ ? 0 : (elements - span_) / step_ + 1; }

  struct ElementRange {
    uint32_t first;
    uint32_t count;
  };
  /// The elements that some of a run's `total` primitives use, but for a fan's centre.
  ElementRange elementsOf(uint32_t first, uint32_t count, uint32_t total) const;

  /// Writes verticesEach() element numbers for each primitive, in the order in which they are captured.
  void assemble(uint32_t first, uint32_t count, uint32_t total, uint32_t* elements) const;

 private:
  VkPrimitiveTopology topology_;
  bool provokingLast_;
  uint32_t span_;
  uint32_t step_;
  uint32_t verticesEach_;
};

}  // namespace weir::pipeline
