#pragma once

#include <span>
#include <vector>

#include "base/arena.hpp"
#include "base/cpu.hpp"
#include "raster/tiles.hpp"

namespace weir::raster {

/// Numbers the tiles from the framebuffer's corner to the end of the render area, layer by layer.
struct TileGrid {
  uint32_t columns = 0;
  uint32_t rows = 0;

  uint32_t tilesInLayer() const { return columns * rows; }
  uint32_t indexOf(uint32_t column, uint32_t row, uint32_t layer) const {
    return (layer * rows + row) * columns + column;
  }
  uint32_t layerOf(uint32_t tile) const { return tile / tilesInLayer(); }
  PixelBox boxOf(uint32_t tile) const {
    const auto left = static_cast<int32_t>(tile % columns) * kTileSize;
    const auto top = static_cast<int32_t>(tile / columns % rows) * kTileSize;
    return {left, top, left + kTileSize, top + kTileSize};
  }
};

/// Whose a primitive is.
struct Origin {
  uint32_t job = 0;  ///< Jobs are numbered in API order.
  uint32_t draw : 31 = 0;
  /// The entry is a point's record, which its tile sets up again. That is a third of the memory to write and read.
  uint32_t isBarePoint : 1 = 0;

  bool operator==(const Origin&) const = default;
};

struct BinEntry {
  const void* shape;  ///< A jit::Primitive, or a bare point.
  Origin origin;
};

/// The primitives that one thread has set up, listed by tile. Tiles merge all threads' lists by job, so binning takes
/// no lock.
class alignas(64) Bins {
 public:
  void setGrid(const TileGrid& grid) { grid_ = grid; }
  void reset();

  /// Memory that lasts until reset().
  std::byte* keep(size_t bytes) {
    bytes_ += bytes;
    return vertices_.allocate(bytes, 16);
  }
  jit::Primitive& newPrimitive() {
    bytes_ += sizeof(jit::Primitive);
    jit::Primitive& primitive = primitives_.makeArray<jit::Primitive>(1)[0];
    prefetchForWriting(&primitive, kPrimitivesClaimedAhead * sizeof primitive, sizeof primitive);
    return primitive;
  }

  void add(const jit::Primitive& primitive, uint32_t layer, Origin origin) {
    const uint32_t column = primitive.bounds[0] >> kTileBits;
    const uint32_t row = primitive.bounds[1] >> kTileBits;
    if (column == (primitive.bounds[2] - 1U) >> kTileBits && row == (primitive.bounds[3] - 1U) >> kTileBits) {
      addToTile(grid_.indexOf(column, row, layer), {&primitive, origin});
    } else {
      addToSeveralTiles(primitive, layer, origin);
    }
  }

  /// `record` must last until reset().
  [[gnu::always_inline]] void addBarePoint(const std::byte* record, const std::array<uint16_t, 4>& bounds,
                                           uint32_t layer, Origin origin) {
    origin.isBarePoint = 1;
    for (uint32_t row = bounds[1] >> kTileBits; row * kTileSize < bounds[3]; ++row) {
      for (uint32_t column = bounds[0] >> kTileBits; column * kTileSize < bounds[2]; ++column)
        addToTile(grid_.indexOf(column, row, layer), {record, origin});
    }
  }

  std::span<const BinEntry> entries(uint32_t tile) const {
    return tile < tiles_.size() ? tiles_[tile] : std::span<const BinEntry>();
  }
  std::span<const uint32_t> touchedTiles() const { return touched_; }
  size_t bytes() const { return bytes_; }

 private:
  // Other cores have read this memory for the last scene, and a store would wait for them to give it up.
  static constexpr size_t kPrimitivesClaimedAhead = 16;
  static constexpr size_t kEntriesClaimedAhead = 16;

  void addToSeveralTiles(const jit::Primitive& primitive, uint32_t layer, Origin origin);

  [[gnu::always_inline]] void addToTile(uint32_t tile, const BinEntry& entry) {
    if (tile >= tiles_.size()) tiles_.resize(tile + 1);
    std::vector<BinEntry>& list = tiles_[tile];
    if (list.empty()) touched_.push_back(tile);
    if (list.size() == list.capacity()) spareEntries_ += list.size() + 1;
    list.push_back(entry);
    prefetchForWriting(&list.back(), kEntriesClaimedAhead * sizeof entry, 1);
    bytes_ += sizeof entry;
  }

  TileGrid grid_;
  Arena vertices_;
  Arena primitives_;
  std::vector<std::vector<BinEntry>> tiles_;
  std::vector<uint32_t> touched_;
  size_t bytes_ = 0;
  size_t spareEntries_ = 0;
};

}  // namespace weir::raster
