#pragma once

#include <algorithm>

#include "base/simd.hpp"
#include "raster/edges.hpp"

namespace weir::raster {

/// Finds the quads that a shape covers within one tile, a row of quads at a time.
template <size_t EdgeCount, size_t Samples>
class CoverageScanner {
 public:
  /// `box` must not be empty. `coverageMask` is applied to every quad.
  CoverageScanner(const jit::Primitive& shape, const std::array<Edge, EdgeCount>& edges, const PixelBox& box,
                  uint32_t coverageMask)
      : shape_(shape), box_(box), coverageMask_(coverageMask), y_(box.top & ~1) {
    // Between pixels, an edge function moves by whole multiples of kSubpixels, so its low bits never change its sign.
    // And where it is beyond this bound, no step within a tile does.
    constexpr int64_t kBound = int64_t{1} << 30;
    const bool atCenter = Samples == 1 || (shape.flags & jit::Primitive::kSamplesAtCenter) != 0;
    for (size_t index = 0; index < EdgeCount; ++index) {
      const Edge& edge = edges[index];
      const simd::Int4 inQuad =
          (simd::splat(edge.perX) & simd::Int4{0, -1, 0, -1}) + (simd::splat(edge.perY) & simd::Int4{0, 0, -1, -1});
      for (size_t sample = 0; sample < Samples; ++sample) {
        const jit::SamplePosition position =
            atCenter ? jit::SamplePosition{8, 8} : jit::samplePositions(Samples)[sample];
        const int64_t value = edge.at((box.left & ~1) * kSubpixels + position.x * (kSubpixels / 16),
                                      y_ * kSubpixels + position.y * (kSubpixels / 16));
        rowStart_[sample][index] = inQuad + static_cast<int32_t>(std::clamp(value >> kSubpixelBits, -kBound, kBound));
      }
      stepX_[index] = simd::splat(2 * edge.perX);
      stepY_[index] = simd::splat(2 * edge.perY);
    }
  }

  bool isDone() const { return y_ >= box_.bottom; }

  /// Appends at most kTileSize / 2 quads, and returns the new end. It may scribble on the quad at that end.
  jit::Quad* scanRow(jit::Quad* next) {
    constexpr uint32_t kLeft = 0x55555555;
    constexpr uint32_t kTop = 0x33333333;
    const uint32_t inRow = coverageMask_ & (y_ < box_.top ? ~kTop : ~0U) & (y_ + 1 == box_.bottom ? kTop : ~0U);
    uint32_t inBox = (box_.left & 1) != 0 ? inRow & ~kLeft : inRow;
    std::array<simd::Int4, EdgeCount> moved{};
    for (int32_t x = box_.left & ~1; x < box_.right; x += 2) {
      uint32_t outside = 0;
#pragma GCC unroll 8
      for (size_t sample = 0; sample < Samples; ++sample) {
        simd::Int4 signs{};
#pragma GCC unroll 4
        for (size_t index = 0; index < EdgeCount; ++index) signs |= rowStart_[sample][index] + moved[index];
        outside |= simd::signBits(signs) << (4 * sample);
      }
      const uint32_t coverage = ~outside & inBox & (x + 1 == box_.right ? kLeft : ~0U);
      *next = {&shape_, static_cast<uint16_t>(x), static_cast<uint16_t>(y_), coverage};
      next += coverage != 0 ? 1 : 0;
      inBox = inRow;
#pragma GCC unroll 4
      for (size_t index = 0; index < EdgeCount; ++index) moved[index] += stepX_[index];
    }
    for (auto& values : rowStart_) {
#pragma GCC unroll 4
      for (size_t index = 0; index < EdgeCount; ++index) values[index] += stepY_[index];
    }
    y_ += 2;
    return next;
  }

 private:
  const jit::Primitive& shape_;
  PixelBox box_;
  uint32_t coverageMask_;
  int32_t y_;
  std::array<std::array<simd::Int4, EdgeCount>, Samples> rowStart_;
  std::array<simd::Int4, EdgeCount> stepX_;
  std::array<simd::Int4, EdgeCount> stepY_;
};

}  // namespace weir::raster
