#pragma once

#include <algorithm>
#include <utility>

#include "base/simd.hpp"
#include "raster/tiles.hpp"

namespace weir::raster {

// In a quad's coverage.
inline constexpr uint32_t kLeftPixels = 0x55555555;
inline constexpr uint32_t kTopPixels = 0x33333333;

/// A shape's edge functions, one in each lane, in steps of a pixel from the first quad of a box.
///
/// Between pixels, an exact edge function moves by whole multiples of kSubpixels. Its low bits so never change its
/// sign, and are dropped.
template <size_t Samples>
struct EdgeLanes {
  simd::Int4 perX;
  simd::Int4 perY;
  std::array<simd::Int4, Samples> atSamples;

  static jit::SamplePosition offsetOf(const jit::Primitive& shape, size_t sample) {
    const bool atCenter = Samples == 1 || (shape.flags & jit::Primitive::kSamplesAtCenter) != 0;
    const jit::SamplePosition position = atCenter ? jit::SamplePosition{8, 8} : jit::samplePositions(Samples)[sample];
    return {position.x * (kSubpixels / 16), position.y * (kSubpixels / 16)};
  }

  [[gnu::always_inline]] EdgeLanes(const jit::Primitive& shape, const PixelBox& box) {
    const int32_t originX = (box.left & ~1) * kSubpixels;
    const int32_t originY = (box.top & ~1) * kSubpixels;
    const auto corners = [&shape](const std::array<int32_t, 3>& three) {
      const bool hasFour = (shape.flags & jit::Primitive::kParallelogram) != 0;
      return simd::Int4{three[0], three[1], three[2], hasFour ? three[0] + three[2] - three[1] : three[0]};
    };
    const simd::Int4 x = corners(shape.x) - originX;
    const simd::Int4 y = corners(shape.y) - originY;
    perX = y - simd::rotate(y);
    perY = simd::rotate(x) - x;
    const simd::Int4 ruleBias = ~((perX > 0) | ((perX == 0) & (perY > 0)));

    // Most shapes are close enough for 32 bits.
    constexpr int32_t kNear = 1 << 13;
    const bool isNear = simd::signBits((((x + kNear) | (y + kNear)) & (-2 * kNear)) != 0) == 0;
    for (size_t sample = 0; sample < Samples; ++sample) {
      const jit::SamplePosition offset = offsetOf(shape, sample);
      atSamples[sample] = isNear ? (perX * (offset.x - x) + perY * (offset.y - y) + ruleBias) >> kSubpixelBits
                                 : farValues(offset.x - x, offset.y - y, ruleBias);
    }
  }

 private:
  simd::Int4 farValues(simd::Int4 alongX, simd::Int4 alongY, simd::Int4 ruleBias) const {
    // Beyond this bound, no step within a tile changes the sign.
    constexpr int64_t kBound = int64_t{1} << 30;
    simd::Int4 values{};
    for (size_t edge = 0; edge < 4; ++edge) {
      const int64_t exact = int64_t{perX[edge]} * alongX[edge] + int64_t{perY[edge]} * alongY[edge] + ruleBias[edge];
      values[edge] = static_cast<int32_t>(std::clamp(exact >> kSubpixelBits, -kBound, kBound));
    }
    return values;
  }
};

/// Finds the quads that a shape covers within one tile. It may scribble on the quad after the last that it appends.
template <size_t EdgeCount, size_t Samples>
class CoverageScanner {
 public:
  /// `box` must not be empty. `coverageMask` is applied to every quad.
  [[gnu::always_inline]] CoverageScanner(const jit::Primitive& shape, const PixelBox& box, uint32_t coverageMask)
      : shape_(shape), box_(box), coverageMask_(coverageMask), y_(box.top & ~1) {
    if constexpr (EdgeCount == 0) return;
    const EdgeLanes<Samples> edges(shape, box);
#pragma GCC unroll 4
    for (size_t edge = 0; edge < EdgeCount; ++edge) {
      const simd::Int4 perX = simd::splat(edges.perX[edge]);
      const simd::Int4 perY = simd::splat(edges.perY[edge]);
      const simd::Int4 inQuad = (perX & simd::Int4{0, -1, 0, -1}) + (perY & simd::Int4{0, 0, -1, -1});
#pragma GCC unroll 8
      for (size_t sample = 0; sample < Samples; ++sample)
        rowStart_[sample][edge] = inQuad + edges.atSamples[sample][edge];
      stepX_[edge] = perX + perX;
      stepY_[edge] = perY + perY;
    }
  }

  bool isDone() const { return y_ >= box_.bottom; }

  /// Appends at most kTileSize / 2 quads, and returns the new end.
  [[gnu::always_inline]] jit::Quad* scanRow(jit::Quad* next) {
    const uint32_t inRow =
        coverageMask_ & (y_ < box_.top ? ~kTopPixels : ~0U) & (y_ + 1 == box_.bottom ? kTopPixels : ~0U);
    uint32_t inBox = (box_.left & 1) != 0 ? inRow & ~kLeftPixels : inRow;
    Values moved{};
    int32_t x = box_.left & ~1;
    for (; x + 2 < box_.right; x += 2) {
      next = append(next, x, coverageAt(moved) & std::exchange(inBox, inRow));
      advance(moved, stepX_);
    }
    next = append(next, x, coverageAt(moved) & inBox & (x + 1 == box_.right ? kLeftPixels : ~0U));
    nextRow();
    return next;
  }

  /// Whether the box lies within two quads each way.
  bool isTiny() const { return box_.right - (box_.left & ~1) <= 4 && box_.bottom - y_ <= 4; }

  /// Does all of a tiny box without a branch. Their sizes vary too much to predict.
  [[gnu::always_inline]] jit::Quad* scanTiny(jit::Quad* next) {
    const int32_t x = box_.left & ~1;
    const simd::Int4 columns = simd::Int4{0, 1, 2, 3} + x;
    const simd::Int4 rows = simd::Int4{0, 1, 2, 3} + y_;
    const uint32_t inColumns = simd::signBits((columns >= box_.left) & (columns < box_.right));
    const uint32_t inRows = simd::signBits((rows >= box_.top) & (rows < box_.bottom));
#pragma GCC unroll 2
    for (uint32_t row = 0; row < 2; ++row) {
      constexpr std::array<uint32_t, 4> kRowMasks{0, kTopPixels, ~kTopPixels, ~0U};
      const uint32_t inRow = coverageMask_ & kRowMasks[inRows >> (2 * row) & 3];
      next = append(next, x, coverageAt({}) & inRow & (inColumns & 3) * kLeftPixels);
      next = append(next, x + 2, coverageAt(stepX_) & inRow & (inColumns >> 2) * kLeftPixels);
      nextRow();
    }
    return next;
  }

 private:
  using Values = std::array<simd::Int4, EdgeCount>;

  [[gnu::always_inline]] static void advance(Values& values, const Values& step) {
#pragma GCC unroll 4
    for (size_t edge = 0; edge < EdgeCount; ++edge) values[edge] += step[edge];
  }

  [[gnu::always_inline]] void nextRow() {
#pragma GCC unroll 8
    for (size_t sample = 0; sample < Samples; ++sample) advance(rowStart_[sample], stepY_);
    y_ += 2;
  }

  [[gnu::always_inline]] uint32_t coverageAt(const Values& moved) const {
    uint32_t outside = 0;
#pragma GCC unroll 8
    for (size_t sample = 0; sample < Samples; ++sample) {
      simd::Int4 signs{};
#pragma GCC unroll 4
      for (size_t edge = 0; edge < EdgeCount; ++edge) signs |= rowStart_[sample][edge] + moved[edge];
      outside |= simd::signBits(signs) << (4 * sample);
    }
    return ~outside;
  }

  [[gnu::always_inline]] jit::Quad* append(jit::Quad* next, int32_t x, uint32_t coverage) const {
    *next = {&shape_, static_cast<uint16_t>(x), static_cast<uint16_t>(y_), coverage};
    return next + (coverage != 0 ? 1 : 0);
  }

  const jit::Primitive& shape_;
  PixelBox box_;
  uint32_t coverageMask_;
  int32_t y_;
  std::array<Values, Samples> rowStart_;
  Values stepX_;
  Values stepY_;
};

}  // namespace weir::raster
