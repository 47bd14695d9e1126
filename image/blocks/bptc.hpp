#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/bits.hpp"

/// What BC6H and BC7 share.
namespace weir::image::bptc {

/// Reads a block's fields in turn, from its lowest bit.
class BitReader {
 public:
  explicit BitReader(const std::byte* block)
      : low_(readUnaligned<uint64_t>(block)), high_(readUnaligned<uint64_t>(block + 8)) {}

  /// `count` is below 32.
  uint32_t take(uint32_t count) {
    const uint32_t field = low_ & lowBits(count);
    low_ = low_ >> count | high_ << 1 << (63 - count);
    high_ >>= count;
    return field;
  }

 private:
  uint64_t low_;
  uint64_t high_;
};

/// A way to divide a block's texels into one, two or three subsets, each with its own endpoints.
class Partition {
 public:
  Partition(uint32_t subsetCount, uint32_t number);

  uint32_t subsetOf(uint32_t texel) const { return subsets_ >> 2 * texel & 3; }

  /// Reads an index for each texel, and returns their weights out of 64.
  std::array<uint8_t, 16> takeWeights(BitReader& reader, uint32_t indexBits) const;

 private:
  uint32_t subsets_ = 0;
  uint32_t anchors_ = 1;  ///< A bit for each texel whose index is one bit shorter.
};

constexpr int32_t interpolate(int32_t from, int32_t to, int32_t weight) {
  return (from * (64 - weight) + to * weight + 32) >> 6;
}

}  // namespace weir::image::bptc
