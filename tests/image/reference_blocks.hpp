#pragma once

#include <array>
#include <cstddef>

#include "image/format.hpp"

namespace weir::test {

using Color = std::array<double, 4>;

/// One texel of a BC, ETC2 or EAC block, a bit at a time, as the Khronos Data Format Specification describes it.
/// sRGB values stay encoded.
Color referenceTexel(const image::FormatInfo& format, const std::byte* block, int x, int y);

}  // namespace weir::test
