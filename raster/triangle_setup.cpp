#include "raster/triangle_setup.hpp"

#include <algorithm>
#include <bit>

#include "base/bits.hpp"

namespace weir::raster {
namespace {

using simd::Float4;
using simd::Int4;

constexpr float kPixelsInSubpixel = 1.0F / kSubpixels;
constexpr int32_t kLowestSubpixel = kGuardBandLow * kSubpixels;
constexpr int32_t kHighestSubpixel = kGuardBandHigh * kSubpixels - 1;

Int4 intoGuardBand(Int4 subpixels) {
  return simd::min(simd::max(subpixels, simd::splat(kLowestSubpixel)), simd::splat(kHighestSubpixel));
}

}  // namespace

TriangleGroup::TriangleGroup(const SetupState& state, const Viewport& viewport, const Corners& corners, bool clipped) {
  project(state, viewport, corners, clipped);
  const auto& [a, b, c] = corners_;
  const Float4 doubleArea = simd::crossProduct(b.x - a.x, c.y - a.y, c.x - a.x, b.y - a.y);
  clockwise_ = simd::signBits(doubleArea > 0);
  backFacing_ = state.rasterization.frontFace == VK_FRONT_FACE_CLOCKWISE ? ~clockwise_ : clockwise_;
  visible_ &= simd::signBits(doubleArea != 0);
  if ((state.rasterization.cullMode & VK_CULL_MODE_BACK_BIT) != 0) visible_ &= ~backFacing_;
  if ((state.rasterization.cullMode & VK_CULL_MODE_FRONT_BIT) != 0) visible_ &= backFacing_;
  findBounds(state, viewport.scissor);
  if (visible_ != 0) findPlanes(doubleArea);
}

void TriangleGroup::project(const SetupState& state, const Viewport& viewport, const Corners& corners, bool clipped) {
  std::array<Int4, 6> allOutside;
  allOutside.fill(simd::splat(-1));
  Int4 inRange = simd::splat(-1);
  for (size_t corner = 0; corner < 3; ++corner) {
    const auto [x, y, z, w] =
        simd::transpose(corners[0][corner], corners[1][corner], corners[2][corner], corners[3][corner]);
    const Float4 oneOverW = 1 / w;
    const Int4 screenX = simd::roundToInt((x * oneOverW * viewport.scale[0] + viewport.offset[0]) * kSubpixels);
    const Int4 screenY = simd::roundToInt((y * oneOverW * viewport.scale[1] + viewport.offset[1]) * kSubpixels);
    corners_[corner] = {intoGuardBand(screenX), intoGuardBand(screenY), z / w * viewport.scale[2] + viewport.offset[2],
                        oneOverW};

    inRange &= (w > 0) & (screenX == corners_[corner].x) & (screenY == corners_[corner].y);
    if (state.clipsDepth) inRange &= (z >= w * state.nearPlane) & (z <= w);
    const std::array<Int4, 6> outside{x<-w, x> w, y<-w, y> w, z<w * state.nearPlane, z> w};
    for (size_t plane = 0; plane < outside.size(); ++plane) allOutside[plane] &= outside[plane];
  }
  Int4 rejected = allOutside[0] | allOutside[1] | allOutside[2] | allOutside[3];
  if (state.clipsDepth) rejected |= allOutside[4] | allOutside[5];
  visible_ = clipped ? lowBits(kSize) : simd::signBits(inRange & ~rejected);
  needClipping_ = clipped ? 0 : simd::signBits(~inRange & ~rejected);
}

void TriangleGroup::findBounds(const SetupState& state, const PixelBox& scissor) {
  // With one sample only the centres count, so many small triangles end here.
  const int32_t lowBias = state.multisampled ? 0 : kSubpixels / 2 - 1;
  const int32_t highBias = state.multisampled ? kSubpixels : kSubpixels / 2;
  const auto& [a, b, c] = corners_;
  bounds_ = {simd::max((simd::min(simd::min(a.x, b.x), c.x) + lowBias) >> kSubpixelBits, simd::splat(scissor.left)),
             simd::max((simd::min(simd::min(a.y, b.y), c.y) + lowBias) >> kSubpixelBits, simd::splat(scissor.top)),
             simd::min((simd::max(simd::max(a.x, b.x), c.x) + highBias) >> kSubpixelBits, simd::splat(scissor.right)),
             simd::min((simd::max(simd::max(a.y, b.y), c.y) + highBias) >> kSubpixelBits, simd::splat(scissor.bottom))};
  visible_ &= simd::signBits((bounds_[0] < bounds_[2]) & (bounds_[1] < bounds_[3]));
}

void TriangleGroup::findPlanes(Float4 doubleArea) {
  const auto& [a, b, c] = corners_;
  const Float4 scale = float{kSubpixels} / doubleArea;
  // How the weights of the second and third corners change from one pixel to the next.
  const Float4 secondPerX = simd::toFloat(c.y - a.y) * scale;
  const Float4 secondPerY = simd::toFloat(a.x - c.x) * scale;
  const Float4 thirdPerX = simd::toFloat(a.y - b.y) * scale;
  const Float4 thirdPerY = simd::toFloat(b.x - a.x) * scale;
  const auto gradients = [this](Float4 second, Float4 third) {
    const auto& [first, next, last] = corners_;
    return simd::transpose(second * next.oneOverW, third * last.oneOverW,
                           second * (next.oneOverW - first.oneOverW) + third * (last.oneOverW - first.oneOverW),
                           second * (next.depth - first.depth) + third * (last.depth - first.depth));
  };
  atAnchor_ = simd::transpose(Float4{}, Float4{}, a.oneOverW, a.depth);
  perX_ = gradients(secondPerX, thirdPerX);
  perY_ = gradients(secondPerY, thirdPerY);
}

void TriangleGroup::write(uint32_t triangle, jit::Primitive& primitive) const {
  writeUnaligned(primitive.atAnchor.data(), atAnchor_[triangle]);
  writeUnaligned(primitive.perX.data(), perX_[triangle]);
  writeUnaligned(primitive.perY.data(), perY_[triangle]);
  const size_t second = (clockwise_ >> triangle & 1) != 0 ? 1 : 2;
  primitive.x = {corners_[0].x[triangle], corners_[second].x[triangle], corners_[3 - second].x[triangle]};
  primitive.y = {corners_[0].y[triangle], corners_[second].y[triangle], corners_[3 - second].y[triangle]};
  primitive.anchorX = static_cast<float>(corners_[0].x[triangle]) * kPixelsInSubpixel;
  primitive.anchorY = static_cast<float>(corners_[0].y[triangle]) * kPixelsInSubpixel;
  primitive.flags = (backFacing_ >> triangle & 1) * jit::Primitive::kBackFacing;
  primitive.inversePointSize = 0;
  for (size_t side = 0; side < 4; ++side) primitive.bounds[side] = static_cast<uint16_t>(bounds_[side][triangle]);
}

float depthBias(const SetupState& state, float slope, float largestDepth) {
  const RasterizationState& rasterization = state.rasterization;
  float unit = state.depthBiasUnit;
  if (state.hasFloatDepth) {
    constexpr uint32_t kExponentBits = 0x7f800000;
    const float magnitude = largestDepth > 0x1p-126F ? largestDepth : 0x1p-126F;
    unit *= std::bit_cast<float>(std::bit_cast<uint32_t>(magnitude) & kExponentBits);
  }
  const float bias = slope * rasterization.depthBiasSlope + unit * rasterization.depthBiasConstant;
  if (rasterization.depthBiasClamp > 0) return std::min(bias, rasterization.depthBiasClamp);
  return rasterization.depthBiasClamp < 0 ? std::max(bias, rasterization.depthBiasClamp) : bias;
}

}  // namespace weir::raster
