#pragma once

#include "base/bits.hpp"
#include "raster/coverage.hpp"

namespace weir::raster {

/// Whether a box is large enough for sorting its blocks to pay.
inline bool spansBlocks(const PixelBox& box) {
  return box.right - box.left > 2 * kBlockSize && box.bottom - box.top > kBlockSize / 2;
}

/// Finds the quads that a larger shape covers within one tile, a band of blocks at a time. The band's blocks are sorted
/// across lanes, and only those that an edge or the box cuts have their quads tested.
/// Like CoverageScanner, it lists quads row by row, and may scribble on the quad after the last that it appends.
template <size_t EdgeCount, size_t Samples>
class BlockScanner {
 public:
  /// `box` must not be empty. `coverageMask` is applied to every quad.
  BlockScanner(const jit::Primitive& shape, const PixelBox& box, uint32_t coverageMask)
      : shape_(shape), box_(box), coverageMask_(coverageMask), left_(box.left & -kTileSize), y_(box.top & -kBlockSize) {
    columns_ = ~uint64_t{0} >> (kTileSize - (box.right - box.left)) << (box.left - left_);
    const auto blocksFromTo = [](int32_t first, int32_t end) { return lowBits(end) & ~lowBits(first); };
    const int32_t start = box.left - left_;
    const int32_t end = box.right - left_;
    touchBox_ = blocksFromTo(start / kBlockSize, divideRoundingUp(end, kBlockSize));
    withinBox_ = blocksFromTo(divideRoundingUp(start, kBlockSize), end / kBlockSize);

    const EdgeLanes<Samples> edges(shape, {.left = left_, .top = y_});
    perX_ = edges.perX;
    perY_ = edges.perY;
    rowStart_ = edges.atSamples;
    for (size_t edge = 0; edge < EdgeCount; ++edge)
      inQuad_[edge] = (simd::Int4{0, -1, 0, -1} & perX_[edge]) + (simd::Int4{0, 0, -1, -1} & perY_[edge]);
  }

  bool isDone() const { return y_ >= box_.bottom; }
  bool isBandDone() const { return y_ % kBlockSize == 0 || isDone(); }
  /// The band's first block.
  int32_t left() const { return left_; }
  int32_t top() const { return y_; }

  /// Starts a band, and returns a bit for each of its blocks that the shape may touch.
  uint32_t sortBlocks() {
    simd::Int4 lowest = rowStart_[0];
    simd::Int4 highest = rowStart_[0];
    for (const simd::Int4 values : rowStart_) {
      lowest = simd::min(lowest, values);
      highest = simd::max(highest, values);
    }
    lowest += (simd::min(perX_, simd::Int4{}) + simd::min(perY_, simd::Int4{})) * (kBlockSize - 1);
    highest += (simd::max(perX_, simd::Int4{}) + simd::max(perY_, simd::Int4{})) * (kBlockSize - 1);
    inside_ = withinBox_ & ~negativeBlocks(lowest);
    return touchBox_ & ~negativeBlocks(highest);
  }

  void skipBand() {
    for (simd::Int4& values : rowStart_) values += perY_ * kBlockSize;
    y_ += kBlockSize;
  }

  /// Appends the next row's quads in `blocks`, at most kTileSize / 2, and returns the new end.
  [[gnu::always_inline]] jit::Quad* scanRow(jit::Quad* next, uint32_t blocks) {
    const auto isInBox = [this](int32_t y) { return y >= box_.top && y < box_.bottom; };
    const uint32_t inRow = coverageMask_ & ((isInBox(y_) ? kTopPixels : 0) | (isInBox(y_ + 1) ? ~kTopPixels : 0));
    for (const uint32_t block : SetBits(inRow != 0 ? blocks : 0)) {
      const int32_t offset = static_cast<int32_t>(block) * kBlockSize;
      next = (inside_ >> block & 1) != 0 ? fillBlockRow(next, offset, inRow) : testBlockRow(next, offset, inRow);
    }
    for (simd::Int4& values : rowStart_) values += perY_ + perY_;
    y_ += 2;
    return next;
  }

 private:
  static constexpr int32_t kQuadsInBlockRow = kBlockSize / 2;

  /// The blocks in which some edge is negative, given the edges' values in the first.
  uint32_t negativeBlocks(simd::Int4 inFirst) const {
    static_assert(kTileSize == 8 * kBlockSize);
    simd::Int4 leftHalf{};
    simd::Int4 rightHalf{};
#pragma GCC unroll 4
    for (size_t edge = 0; edge < EdgeCount; ++edge) {
      const simd::Int4 values = simd::Int4{0, 1, 2, 3} * (perX_[edge] * kBlockSize) + inFirst[edge];
      leftHalf |= values;
      rightHalf |= values + perX_[edge] * (4 * kBlockSize);
    }
    return simd::signBits(leftHalf) | simd::signBits(rightHalf) << 4;
  }

  /// A quad as one vector, so that it takes one store.
  simd::Int4 quadAt(int32_t offset, uint32_t coverage) const {
    const auto address = reinterpret_cast<uintptr_t>(&shape_);
    return simd::Int4{static_cast<int32_t>(address), static_cast<int32_t>(address >> 32), (left_ + offset) | y_ << 16,
                      static_cast<int32_t>(coverage)};
  }

  [[gnu::always_inline]] jit::Quad* fillBlockRow(jit::Quad* next, int32_t offset, uint32_t coverage) const {
    const simd::Int4 first = quadAt(0, coverage) + (simd::Int4{0, 0, -1, 0} & offset);
#pragma GCC unroll 4
    for (int32_t quad = 0; quad < kQuadsInBlockRow; ++quad)
      writeUnaligned(next + quad, first + simd::Int4{0, 0, 2 * quad, 0});
    return next + kQuadsInBlockRow;
  }

  [[gnu::always_inline]] jit::Quad* testBlockRow(jit::Quad* next, int32_t offset, uint32_t inRow) const {
    std::array<uint32_t, kQuadsInBlockRow> outside{};
#pragma GCC unroll 8
    for (size_t sample = 0; sample < Samples; ++sample) {
      const simd::Int4 atBlock = rowStart_[sample] + perX_ * offset;
      std::array<simd::Int4, kQuadsInBlockRow> signs{};
#pragma GCC unroll 4
      for (size_t edge = 0; edge < EdgeCount; ++edge) {
        const simd::Int4 values = inQuad_[edge] + atBlock[edge];
#pragma GCC unroll 4
        for (int32_t quad = 0; quad < kQuadsInBlockRow; ++quad) signs[quad] |= values + perX_[edge] * (2 * quad);
      }
#pragma GCC unroll 4
      for (size_t quad = 0; quad < signs.size(); ++quad) outside[quad] |= simd::signBits(signs[quad]) << (4 * sample);
    }
#pragma GCC unroll 4
    for (int32_t quad = 0; quad < kQuadsInBlockRow; ++quad) {
      const int32_t x = offset + 2 * quad;
      const uint32_t coverage = ~outside[quad] & inRow & static_cast<uint32_t>(columns_ >> x & 3) * kLeftPixels;
      *next = {&shape_, static_cast<uint16_t>(left_ + x), static_cast<uint16_t>(y_), coverage};
      next += coverage != 0 ? 1 : 0;
    }
    return next;
  }

  const jit::Primitive& shape_;
  PixelBox box_;
  uint32_t coverageMask_;
  int32_t left_;
  int32_t y_;
  uint64_t columns_;  ///< A bit for each column of the tile that is in the box.
  // A bit for each block of the band.
  uint32_t touchBox_;
  uint32_t withinBox_;
  uint32_t inside_ = 0;
  // An edge in each lane.
  simd::Int4 perX_;
  simd::Int4 perY_;
  std::array<simd::Int4, Samples> rowStart_;
  std::array<simd::Int4, EdgeCount> inQuad_;  ///< From a quad's first pixel to each of its four.
};

}  // namespace weir::raster
