#pragma once

#include "base/simd.hpp"
#include "jit/stages/quads.hpp"
#include "raster/setup_state.hpp"

namespace weir::raster {

/// Projects, culls and sets up four triangles at once.
class TriangleGroup {
 public:
  static constexpr uint32_t kSize = 4;
  /// Clip-space positions, by triangle and corner.
  using Corners = std::array<std::array<simd::Float4, 3>, kSize>;

  /// Triangles that are `clipped` already are taken to be in range.
  TriangleGroup(const SetupState& state, const Viewport& viewport, const Corners& corners, bool clipped);

  // A bit for each triangle. The rest cover nothing.
  uint32_t visible() const { return visible_; }
  uint32_t needClipping() const { return needClipping_; }

  /// Fills in all but the vertices and the id. The planes are those of the triangle's own corners.
  void write(uint32_t triangle, jit::Primitive& primitive) const;

  float largestDepth(uint32_t triangle) const {
    return std::max({corners_[0].depth[triangle], corners_[1].depth[triangle], corners_[2].depth[triangle]});
  }

 private:
  struct Projected {
    simd::Int4 x;
    simd::Int4 y;
    simd::Float4 depth;
    simd::Float4 oneOverW;
  };

  void project(const SetupState& state, const Viewport& viewport, const Corners& corners, bool clipped);
  void findBounds(const SetupState& state, const PixelBox& scissor);
  void findPlanes(simd::Float4 doubleArea);

  std::array<Projected, 3> corners_;
  std::array<simd::Int4, 4> bounds_;
  std::array<simd::Float4, kSize> atAnchor_;
  std::array<simd::Float4, kSize> perX_;
  std::array<simd::Float4, kSize> perY_;
  uint32_t visible_ = 0;
  uint32_t needClipping_ = 0;
  uint32_t clockwise_ = 0;
  uint32_t backFacing_ = 0;
};

/// What depth bias adds to a polygon with this steepest slope and this largest depth.
float depthBias(const SetupState& state, float slope, float largestDepth);

}  // namespace weir::raster
