#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/bits.hpp"
#include "image/blocks/block_lanes.hpp"

/// What BC6H and BC7 share.
namespace weir::image::bptc {

/// A block is one little-endian number. The decoders have code for each mode, in which positions are constants.
class Block {
 public:
  explicit Block(const std::byte* bytes)
      : low_(readUnaligned<uint64_t>(bytes)), high_(readUnaligned<uint64_t>(bytes + 8)) {}

  uint64_t from(uint32_t lowest) const {
    return lowest >= 64 ? high_ >> (lowest - 64) : low_ >> lowest | high_ << 1 << (63 - lowest);
  }
  uint32_t field(uint32_t lowest, uint32_t count) const { return from(lowest) & lowBits(count); }

 private:
  uint64_t low_;
  uint64_t high_;
};

/// A way to divide a block's texels into one, two or three subsets, each with its own endpoints.
struct Partition {
  uint32_t subsets = 0;  ///< Two bits for each texel.
  /// The texels after texel 0 whose index is one bit shorter, in order.
  std::array<uint8_t, 2> anchors{};
};

/// For two subsets, and for three.
extern const std::array<std::array<Partition, 64>, 2> kPartitions;

template <uint32_t Subsets>
Partition partitionOf(uint32_t number) {
  if constexpr (Subsets == 1) {
    return {};
  } else {
    return kPartitions[Subsets - 2][number];
  }
}

/// Each texel's weight out of 64, from the indices in the lowest bits of `stored`.
template <uint32_t Subsets, uint32_t Bits>
Bytes weightsOf(uint64_t stored, const Partition& partition) {
  const auto widenAnchor = [&](uint32_t texel) { stored += stored & ~uint64_t{0} << (Bits * texel + Bits - 1); };
  widenAnchor(0);
  if (Subsets > 1) widenAnchor(partition.anchors[0]);
  if (Subsets > 2) widenAnchor(partition.anchors[1]);
  constexpr auto kWeights = [] {
    std::array<uint8_t, 16> weights{};
    constexpr uint32_t kLast = lowBits(Bits);
    for (uint32_t index = 0; index <= kLast; ++index) weights[index] = (64 * index + kLast / 2) / kLast;
    return weights;
  }();
  return lookUp(kWeights, unpackFields<Bits>(stored));
}

}  // namespace weir::image::bptc
