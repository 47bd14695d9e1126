#include "raster/coarse_depth.hpp"

#include <algorithm>
#include <cmath>

#include "base/bits.hpp"
#include "base/simd.hpp"

namespace weir::raster {
namespace {

using jit::Primitive;

// Each reads four texels as the numbers that the depth test compares. `kSlack` covers the rounding of a depth to one.
struct Unorm16 {
  static constexpr size_t kBytes = 2;
  static constexpr float kLargest = 0xffff;
  static constexpr float kSlack = 1;
  static simd::Float4 read(const std::byte* texels) {
    return simd::toFloat(__builtin_convertvector(readUnaligned<simd::Ushort4>(texels), simd::Int4));
  }
};

struct Unorm24 {
  static constexpr size_t kBytes = 4;
  static constexpr float kLargest = 0xffffff;
  static constexpr float kSlack = 2;
  static simd::Float4 read(const std::byte* texels) {
    return simd::toFloat(readUnaligned<simd::Int4>(texels) & 0xffffff);
  }
};

struct Float32 {
  static constexpr size_t kBytes = 4;
  static constexpr float kLargest = 1;
  static constexpr float kSlack = 0;
  static simd::Float4 read(const std::byte* texels) { return readUnaligned<simd::Float4>(texels); }
};

}  // namespace

CoarseDepth::CoarseDepth(const Test& test, const jit::AttachmentLayer& depth, const PixelBox& tile,
                         const Primitive& shape)
    : test_(test),
      depth_(depth),
      tile_(tile),
      shape_(shape),
      towardsEye_(test.order == DepthOrder::LargerPasses ? 1.0F : -1.0F) {
  const float perX = shape.perX[Primitive::Depth];
  const float perY = shape.perY[Primitive::Depth];
  // Here and in the fine test, each rounding is relative to the largest term anywhere in the tile.
  const float largestTerms = std::abs(shape.atAnchor[Primitive::Depth]) +
                             std::abs(perX) * (std::abs(static_cast<float>(tile.left) - shape.anchorX) + kTileSize) +
                             std::abs(perY) * (std::abs(static_cast<float>(tile.top) - shape.anchorY) + kTileSize);
  const float acrossBlock = (std::max(perX * towardsEye_, 0.0F) + std::max(perY * towardsEye_, 0.0F)) * kBlockSize;
  toNearest_ = (acrossBlock + largestTerms * 0x1p-20F + 0x1p-126F) * towardsEye_;
}

uint32_t CoarseDepth::withoutHidden(uint32_t blocks, int32_t left, int32_t top) const {
  if (test_.order == DepthOrder::Unknown) return blocks;
  // Only whole blocks of the render area can be read.
  if (top < tile_.top || top + kBlockSize > tile_.bottom) return blocks;
  const float inBand = shape_.atAnchor[Primitive::Depth] +
                       (static_cast<float>(top) - shape_.anchorY) * shape_.perY[Primitive::Depth] + toNearest_;
  for (const uint32_t block : SetBits(blocks)) {
    const int32_t x = left + static_cast<int32_t>(block) * kBlockSize;
    const float unclamped = inBand + (static_cast<float>(x) - shape_.anchorX) * shape_.perX[Primitive::Depth];
    if (x < tile_.left || x + kBlockSize > tile_.right || !std::isfinite(unclamped)) continue;
    const float nearest = std::clamp(unclamped, 0.0F, 1.0F);
    const bool isHidden = test_.format == VK_FORMAT_D32_SFLOAT  ? hides<Float32>(x, top, nearest)
                          : test_.format == VK_FORMAT_D16_UNORM ? hides<Unorm16>(x, top, nearest)
                                                                : hides<Unorm24>(x, top, nearest);
    if (isHidden) blocks &= ~(1U << block);
  }
  return blocks;
}

template <typename Texel>
bool CoarseDepth::hides(int32_t left, int32_t top, float nearest) const {
  const float limit = nearest * Texel::kLargest * towardsEye_ + Texel::kSlack;
  for (uint32_t sample = 0; sample < test_.samples; ++sample) {
    const std::byte* corner = depth_.data + sample * depth_.samplePitch + top * depth_.rowPitch + left * Texel::kBytes;
    const auto isNearerIn = [&](int32_t row) {
      const std::byte* texels = corner + row * depth_.rowPitch;
      return (Texel::read(texels) * towardsEye_ > limit) &
             (Texel::read(texels + 4 * Texel::kBytes) * towardsEye_ > limit);
    };
    // Most blocks that can be seen show it in their first row.
    simd::Int4 isNearer = isNearerIn(0);
    if (!simd::all(isNearer)) return false;
#pragma GCC unroll 8
    for (int32_t row = 1; row < kBlockSize; ++row) isNearer &= isNearerIn(row);
    if (!simd::all(isNearer)) return false;
  }
  return true;
}

}  // namespace weir::raster
