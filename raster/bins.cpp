#include "raster/bins.hpp"

#include <algorithm>

namespace weir::raster {

void Bins::reset() {
  // Lists keep their room for the next scene, but not without bound: the busy tiles may be others each time.
  constexpr size_t kMaxSpareEntries = size_t{1} << 20;
  for (const uint32_t tile : touched_) tiles_[tile].clear();
  if (spareEntries_ > kMaxSpareEntries) {
    tiles_.clear();
    spareEntries_ = 0;
  }
  touched_.clear();
  vertices_.reset();
  primitives_.reset();
  bytes_ = 0;
}

void Bins::addToSeveralTiles(const jit::Primitive& primitive, uint32_t layer, Origin origin) {
  const PixelBox bounds = boundsOf(primitive);
  const auto addWhereInside = [&](const auto& edges) {
    for (int32_t row = bounds.top >> kTileBits; row * kTileSize < bounds.bottom; ++row) {
      for (int32_t column = bounds.left >> kTileBits; column * kTileSize < bounds.right; ++column) {
        const auto excludes = [&](const Edge& edge) {
          return edge.highestIn(column * kTileSize, row * kTileSize, kTileSize) < 0;
        };
        if (std::ranges::none_of(edges, excludes)) addToTile(grid_.indexOf(column, row, layer), {&primitive, origin});
      }
    }
  };
  if ((primitive.flags & jit::Primitive::kParallelogram) != 0) {
    addWhereInside(parallelogramEdges(primitive));
  } else {
    addWhereInside(triangleEdges(primitive));
  }
}

}  // namespace weir::raster
