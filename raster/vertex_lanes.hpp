#pragma once

#include <array>
#include <limits>

#include "base/bits.hpp"
#include "base/simd.hpp"
#include "raster/setup_state.hpp"

namespace weir::raster {

/// Four vertices of points or lines, projected to the same bits as ScreenVertex gives.
struct VertexLanes {
  static constexpr uint32_t kSize = 4;
  using Records = std::array<const std::byte*, kSize>;

  VertexLanes(const SetupState& state, const Viewport& viewport, const Records& records) {
    const auto position = [&records](size_t lane) { return readUnaligned<simd::Float4>(records[lane]); };
    const auto [clipX, clipY, z, w] = simd::transpose(position(0), position(1), position(2), position(3));
    oneOverW = 1 / w;
    x = simd::roundToInt((clipX * oneOverW * viewport.scale[0] + viewport.offset[0]) * kSubpixels);
    y = simd::roundToInt((clipY * oneOverW * viewport.scale[1] + viewport.offset[1]) * kSubpixels);
    depth = z / w * viewport.scale[2] + viewport.offset[2];

    const simd::Int4 clipsDepth = simd::splat(state.clipsDepth ? -1 : 0);
    beyondSides = {(clipX < -w), (clipX > w), (clipY < -w), (clipY > w)};
    beyondDepths = {clipsDepth & (z < w * state.nearPlane), clipsDepth & (z > w)};

    // Well within what the clipper lets through, so that it alone decides the close cases.
    constexpr int32_t kMargin = 32;
    constexpr float kSmallestW = 0x1p-99F;
    constexpr float kInfinity = std::numeric_limits<float>::infinity();
    isOrdinary = (w > kSmallestW) & (w < kInfinity) & (z > -kInfinity) & (z < kInfinity) &
                 (simd::min(x, y) > (kGuardBandLow + kMargin) * kSubpixels) &
                 (simd::max(x, y) < (kGuardBandHigh - kMargin) * kSubpixels);
  }

  simd::Int4 isBeyondASide() const { return beyondSides[0] | beyondSides[1] | beyondSides[2] | beyondSides[3]; }
  simd::Int4 isBeyondADepth() const { return beyondDepths[0] | beyondDepths[1]; }

  simd::Int4 x;  ///< In subpixels.
  simd::Int4 y;
  simd::Float4 depth;
  simd::Float4 oneOverW;
  std::array<simd::Int4, 4> beyondSides;  ///< Of the view volume.
  std::array<simd::Int4, 2> beyondDepths;
  simd::Int4 isOrdinary;  ///< Finite, in front of the eye, and within the guard band.
};

/// The pixels that four shapes may cover.
class BoundsLanes {
 public:
  BoundsLanes() = default;
  /// Right and bottom are exclusive.
  BoundsLanes(const PixelBox& scissor, simd::Int4 left, simd::Int4 top, simd::Int4 right, simd::Int4 bottom) {
    left = simd::max(left, simd::splat(scissor.left));
    top = simd::max(top, simd::splat(scissor.top));
    right = simd::min(right, simd::splat(scissor.right));
    bottom = simd::min(bottom, simd::splat(scissor.bottom));
    notEmpty_ = simd::signBits((left < right) & (top < bottom));
    corners_ = {(left & 0xffff) | top << 16, (right & 0xffff) | bottom << 16};
  }

  /// A bit for each shape.
  uint32_t notEmpty() const { return notEmpty_; }
  void write(uint32_t lane, std::array<uint16_t, 4>& bounds) const {
    writeUnaligned(bounds.data(), std::array<int32_t, 2>{corners_[0][lane], corners_[1][lane]});
  }

 private:
  std::array<simd::Int4, 2> corners_{};
  uint32_t notEmpty_ = 0;
};

}  // namespace weir::raster
