#pragma once

#include "jit/stages/quads.hpp"
#include "raster/setup_state.hpp"

namespace weir::raster {

inline constexpr int32_t kTileBits = 6;
inline constexpr int32_t kTileSize = 1 << kTileBits;

/// An edge function in subpixels. It is exact, and not negative on the inside, with the top-left rule built in.
struct Edge {
  Edge() = default;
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

inline std::array<Edge, 3> triangleEdges(const jit::Primitive& shape) {
  const auto& x = shape.x;
  const auto& y = shape.y;
  return {Edge(x[0], y[0], x[1], y[1]), Edge(x[1], y[1], x[2], y[2]), Edge(x[2], y[2], x[0], y[0])};
}

inline std::array<Edge, 4> parallelogramEdges(const jit::Primitive& shape) {
  const auto& x = shape.x;
  const auto& y = shape.y;
  const int32_t lastX = x[0] + x[2] - x[1];
  const int32_t lastY = y[0] + y[2] - y[1];
  return {Edge(x[0], y[0], x[1], y[1]), Edge(x[1], y[1], x[2], y[2]), Edge(x[2], y[2], lastX, lastY),
          Edge(lastX, lastY, x[0], y[0])};
}

inline PixelBox boundsOf(const jit::Primitive& shape) {
  return {shape.bounds[0], shape.bounds[1], shape.bounds[2], shape.bounds[3]};
}

}  // namespace weir::raster
