#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "raster/tiles.hpp"

namespace weir::raster {

struct DrawRecord;

/// Quads of one tile that have passed their tests, and would each replace all the colour under them. Shading waits
/// until later ones have had the chance to hide them, so a sample is shaded once in whatever order a scene is drawn.
class OpaqueQuads {
 public:
  /// Null if it is empty.
  const DrawRecord* lastDraw() const { return runs_.empty() ? nullptr : runs_.back().draw; }
  bool isFull() const { return quads_.size() >= kCapacity; }
  void add(const DrawRecord& draw, std::span<const jit::Quad> quads);

  /// Empties itself, and hands on what is still to be seen of each draw.
  void takeVisible(FunctionRef<void(const DrawRecord&, std::span<const jit::Quad>)> shade);

 private:
  static constexpr size_t kQuadsInRow = kTileSize / 2;
  static constexpr size_t kCapacity = 16 * kQuadsInRow * kQuadsInRow;

  struct Run {
    const DrawRecord* draw;
    size_t first;
  };

  uint32_t& coveredAt(const jit::Quad& quad) {
    return covered_[quad.y / 2 % kQuadsInRow * kQuadsInRow + quad.x / 2 % kQuadsInRow];
  }

  std::vector<jit::Quad> quads_;
  std::vector<Run> runs_;
  std::array<uint32_t, kQuadsInRow * kQuadsInRow> covered_{};
};

}  // namespace weir::raster
