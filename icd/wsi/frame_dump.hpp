#pragma once

#include "image/surface.hpp"

namespace weir::icd {

/// Under WEIR_DUMP_FRAMES, writes a presented frame as the next PNG.
void dumpFrame(const image::Surface& frame);

}  // namespace weir::icd
