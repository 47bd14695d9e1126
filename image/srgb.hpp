#pragma once

#include <array>
#include <cstdint>

/// The sRGB transfer function for 8-bit codes, as tables that scalar and vector code share.
namespace weir::image::srgb {

extern const std::array<float, 256> kToLinear;

/// Less than this is code 0.
inline constexpr float kSmallest = 0x1p-13F;
/// The high half of a float's bits picks a cell, which holds at most two codes.
inline constexpr uint32_t kFirstCell = (127 - 13) << 7;
/// For the cells from kSmallest to 1. Adding the low half of the float's bits leaves its code in the high half.
extern const std::array<uint32_t, (13 << 7) + 1> kToCode;

}  // namespace weir::image::srgb
