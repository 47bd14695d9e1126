#include "raster/bins.hpp"

#include <algorithm>

namespace weir::raster {
namespace {

/// An edge function in subpixels. It is exact, and not negative on the inside, with the top-left rule built in.
struct Edge {
  Edge(int32_t fromX, int32_t fromY, int32_t toX, int32_t toY) : perX(fromY - toY), perY(toX - fromX) {
    const bool isTopOrLeft = perX > 0 || (perX == 0 && perY > 0);
    atOrigin = -int64_t{perX} * fromX - int64_t{perY} * fromY - (isTopOrLeft ? 0 : 1);
  }

  int64_t at(int32_t x, int32_t y) const { return atOrigin + int64_t{perX} * x + int64_t{perY} * y; }

  /// The largest value in a square of pixels.
  int64_t highestIn(int32_t left, int32_t top, int32_t size) const {
    return at((perX > 0 ? left + size : left) * kSubpixels, (perY > 0 ? top + size : top) * kSubpixels);
  }

  int32_t perX = 0;
  int32_t perY = 0;
  int64_t atOrigin = 0;
};

std::array<Edge, 3> triangleEdges(const jit::Primitive& shape) {
  const auto& x = shape.x;
  const auto& y = shape.y;
  return {Edge(x[0], y[0], x[1], y[1]), Edge(x[1], y[1], x[2], y[2]), Edge(x[2], y[2], x[0], y[0])};
}

std::array<Edge, 4> parallelogramEdges(const jit::Primitive& shape) {
  const auto& x = shape.x;
  const auto& y = shape.y;
  const int32_t lastX = x[0] + x[2] - x[1];
  const int32_t lastY = y[0] + y[2] - y[1];
  return {Edge(x[0], y[0], x[1], y[1]), Edge(x[1], y[1], x[2], y[2]), Edge(x[2], y[2], lastX, lastY),
          Edge(lastX, lastY, x[0], y[0])};
}

}  // namespace

void Bins::reset() {
  // Lists keep their room for the next scene, but not without bound: the busy tiles may be others each time.
  constexpr size_t kMaxSpareEntries = size_t{1} << 20;
  for (const uint32_t tile : touched_) tiles_[tile].clear();
  if (spareEntries_ > kMaxSpareEntries) {
    tiles_.clear();
    spareEntries_ = 0;
  }
  touched_.clear();
  vertices_.reset();
  primitives_.reset();
  bytes_ = 0;
}

void Bins::addToSeveralTiles(const jit::Primitive& primitive, uint32_t layer, Origin origin) {
  const PixelBox bounds = boundsOf(primitive);
  const auto addWhereInside = [&](const auto& edges) {
    for (int32_t row = bounds.top >> kTileBits; row * kTileSize < bounds.bottom; ++row) {
      for (int32_t column = bounds.left >> kTileBits; column * kTileSize < bounds.right; ++column) {
        const auto excludes = [&](const Edge& edge) {
          return edge.highestIn(column * kTileSize, row * kTileSize, kTileSize) < 0;
        };
        if (std::ranges::none_of(edges, excludes)) addToTile(grid_.indexOf(column, row, layer), {&primitive, origin});
      }
    }
  };
  if ((primitive.flags & jit::Primitive::kParallelogram) != 0) {
    addWhereInside(parallelogramEdges(primitive));
  } else {
    addWhereInside(triangleEdges(primitive));
  }
}

}  // namespace weir::raster
