#pragma once

#include "jit/stages/quads.hpp"
#include "raster/setup_state.hpp"

namespace weir::raster {

inline constexpr int32_t kTileBits = 6;
inline constexpr int32_t kTileSize = 1 << kTileBits;
/// Larger shapes are sorted into square blocks of this many pixels each way.
inline constexpr int32_t kBlockSize = 8;

inline PixelBox boundsOf(const jit::Primitive& shape) {
  return {shape.bounds[0], shape.bounds[1], shape.bounds[2], shape.bounds[3]};
}

}  // namespace weir::raster
