#pragma once

#include <span>

#include "image/surface.hpp"

namespace weir::icd {

/// Fills `pixels` with tightly packed rows of a frame, from `firstRow` on. `format` is a UNORM one, and takes the
/// values as they are stored: a display expects them in sRGB.
void packRows(const image::Surface& frame, uint32_t firstRow, VkFormat format, std::span<std::byte> pixels);

}  // namespace weir::icd
