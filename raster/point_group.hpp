#pragma once

#include "jit/stages/quads.hpp"
#include "raster/vertex_lanes.hpp"

namespace weir::raster {

/// Sets up four points at once, to cover and give what setUpPoint() would.
class PointGroup {
 public:
  PointGroup(const SetupState& state, const Viewport& viewport, const VertexLanes::Records& records)
      : centers_(state, viewport, records) {
    simd::Float4 size{1, 1, 1, 1};
    if (state.layout.has(jit::ScalarWord::PointSize)) {
      const uint32_t offset = state.layout.offsetOf(jit::ScalarWord::PointSize);
      const auto sizeOf = [&](size_t lane) { return readUnaligned<float>(records[lane] + offset); };
      const simd::Float4 written{sizeOf(0), sizeOf(1), sizeOf(2), sizeOf(3)};
      size = written > 1 ? (written < kMaxPointSize ? written : kMaxPointSize) : size;
    }
    inverseSize_ = 1 / size;
    // The other lanes hold anything, and must not overflow.
    const simd::Int4 x = centers_.x & centers_.isOrdinary;
    const simd::Int4 y = centers_.y & centers_.isOrdinary;
    const simd::Int4 radius = simd::roundToInt(size * (float{kSubpixels} / 2));
    sides_ = {x - radius, y - radius, x + radius, y + radius};

    // With one sample, these are exactly the pixels whose centres are inside.
    const int32_t lowBias = state.multisampled ? 0 : kSubpixels / 2 - 1;
    const int32_t highBias = state.multisampled ? kSubpixels : kSubpixels / 2 - 1;
    bounds_ = {viewport.scissor, (sides_[0] + lowBias) >> kSubpixelBits, (sides_[1] + lowBias) >> kSubpixelBits,
               (sides_[2] + highBias) >> kSubpixelBits, (sides_[3] + highBias) >> kSubpixelBits};
    flags_ = jit::Primitive::kParallelogram | (state.multisampled ? 0 : jit::Primitive::kFillsBounds);
  }

  // A bit for each point. The rest cover nothing.
  uint32_t visible() const {
    return simd::signBits(centers_.isOrdinary & ~centers_.isBeyondADepth()) & bounds_.notEmpty();
  }
  uint32_t needClipping() const { return simd::signBits(~centers_.isOrdinary & ~centers_.isBeyondADepth()); }

  std::array<uint16_t, 4> boundsOf(uint32_t point) const {
    std::array<uint16_t, 4> bounds{};
    bounds_.write(point, bounds);
    return bounds;
  }

  /// Fills in all but the vertices and the id.
  void write(uint32_t point, jit::Primitive& primitive) const {
    // Adding zero is what a point's lack of depth bias does to a negative zero.
    primitive.atAnchor = {0, 0, centers_.oneOverW[point], centers_.depth[point] + 0.0F};
    primitive.perX = {};
    primitive.perY = {};
    primitive.anchorX = static_cast<float>(centers_.x[point]) / kSubpixels;
    primitive.anchorY = static_cast<float>(centers_.y[point]) / kSubpixels;
    primitive.flags = flags_;
    primitive.inversePointSize = inverseSize_[point];
    primitive.x = {sides_[0][point], sides_[2][point], sides_[2][point]};
    primitive.y = {sides_[1][point], sides_[1][point], sides_[3][point]};
    bounds_.write(point, primitive.bounds);
  }

 private:
  VertexLanes centers_;
  simd::Float4 inverseSize_;
  std::array<simd::Int4, 4> sides_;  ///< Left, top, right and bottom, in subpixels.
  BoundsLanes bounds_;
  uint32_t flags_;
};

}  // namespace weir::raster
