#pragma once

#include <cstdint>

#include "base/scheduler.hpp"
#include "image/layout.hpp"
#include "image/surface.hpp"

namespace weir::image {

/// Brings an image's decoded copies, if it has any, up to date with a box of its blocks.
void decodeBlocks(Scheduler& scheduler, const Layout& image, uint32_t level, const Box& blocks);

}  // namespace weir::image
