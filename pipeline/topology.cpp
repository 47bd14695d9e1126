#include "pipeline/topology.hpp"

#include <algorithm>

namespace weir::pipeline {
namespace {

struct Shape {
  uint32_t span;
  uint32_t step;
  uint32_t withoutAdjacency;
};

Shape shapeOf(const InputAssemblyState& state) {
  constexpr std::array<Shape, 10> kShapes{
      {{1, 1, 1}, {2, 2, 2}, {2, 1, 2}, {3, 3, 3}, {3, 1, 3}, {3, 1, 3}, {4, 4, 2}, {4, 1, 2}, {6, 6, 3}, {6, 2, 3}}};
  const uint32_t patch = std::clamp(state.patchControlPoints, 1U, kMaxPatchVertices);
  return state.topology < kShapes.size() ? kShapes[state.topology] : Shape{patch, patch, patch};
}

/// Triangle `index` of a strip, counted from its first vertex.
std::array<uint32_t, 3> stripTriangle(uint32_t index, bool provokingLast) {
  if (index % 2 == 0) return {0, 1, 2};
  return provokingLast ? std::array<uint32_t, 3>{1, 0, 2} : std::array<uint32_t, 3>{0, 2, 1};
}

/// Corners and adjacent vertices in turn.
std::array<uint32_t, 6> adjacencyStripTriangle(uint32_t index, uint32_t total, bool provokingLast) {
  const uint32_t base = 2 * index;
  const uint32_t behind = index == 0 ? 1 : base - 2;
  const uint32_t ahead = index + 1 == total ? base + 5 : base + 6;
  if (index % 2 == 0) return {base, behind, base + 2, ahead, base + 4, base + 3};
  if (provokingLast) return {base + 2, behind, base, base + 3, base + 4, ahead};
  return {base, base + 3, base + 4, ahead, base + 2, behind};
}

}  // namespace

Topology::Topology(const InputAssemblyState& state, bool provokingLast, bool seesAdjacency)
    : topology_(state.topology),
      provokingLast_(provokingLast),
      span_(shapeOf(state).span),
      step_(shapeOf(state).step),
      verticesEach_(seesAdjacency ? span_ : shapeOf(state).withoutAdjacency) {}

Topology::ElementRange Topology::elementsOf(uint32_t first, uint32_t count, uint32_t total) const {
  uint32_t begin = first * step_;
  uint32_t end = (first + count - 1) * step_ + span_;
  if (isFan()) ++begin;
  if (topology_ == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY) {
    if (first > 0) begin -= 2;
    if (first + count < total) ++end;
  }
  return {begin, end - begin};
}

void Topology::assemble(uint32_t first, uint32_t count, uint32_t total, uint32_t* elements) const {
  const bool dropsAdjacency = verticesEach_ < span_;
  // Without their neighbours, a line is the middle two of four, and a triangle is every other of six.
  const uint32_t start = dropsAdjacency && verticesEach_ == 2 ? 1 : 0;
  const uint32_t spacing = dropsAdjacency && verticesEach_ == 3 ? 2 : 1;
  for (uint32_t index = first; index < first + count; ++index) {
    switch (topology_) {
      case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
        for (const uint32_t corner : stripTriangle(index, provokingLast_)) *elements++ = index + corner;
        break;
      case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
        elements =
            std::ranges::copy(
                provokingLast_ ? std::array{0U, index + 1, index + 2} : std::array{index + 1, index + 2, 0U}, elements)
                .out;
        break;
      case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: {
        const auto all = adjacencyStripTriangle(index, total, provokingLast_);
        for (uint32_t vertex = 0; vertex < all.size(); vertex += spacing) *elements++ = all[vertex];
        break;
      }
      default:
        for (uint32_t vertex = 0; vertex < verticesEach_; ++vertex)
          *elements++ = index * step_ + start + vertex * spacing;
    }
  }
}

}  // namespace weir::pipeline
