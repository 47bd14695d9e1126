#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <string_view>

namespace weir {

/// A shortcut that gives the same results as the plain way. WEIR_DEBUG=no-NAME switches one off, so that a test can
/// compare the two. The switches are part of the identity of all cached code (base/build_id.cpp).
enum class FastPath : uint8_t {
  PointLanes,
  LineLanes,
  BarePoints,
  BlockCoverage,
  CoarseDepth,
  DepthPretest,
  DepthOnly,
  TileBands,
  ColorRows,
  IntegerBlend,
  LazyDecoding,
  VectorTransfers,
  HalvingBlits,
  Inlining,
};

/// In the order of the enumeration.
inline constexpr auto kFastPathNames = std::to_array<std::string_view>({
    "point-lanes",
    "line-lanes",
    "bare-points",
    "block-coverage",
    "coarse-depth",
    "depth-pretest",
    "depth-only",
    "tile-bands",
    "color-rows",
    "integer-blend",
    "lazy-decoding",
    "vector-transfers",
    "halving-blits",
    "inlining",
});

using FastPathSet = std::bitset<kFastPathNames.size()>;

[[nodiscard]] bool isEnabled(FastPath path);

}  // namespace weir
