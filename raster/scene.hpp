#pragma once

#include <memory>
#include <vector>

#include "base/scheduler.hpp"
#include "raster/tile_renderer.hpp"

namespace weir::raster {

/// The binned primitives of one rendering. A flush draws them tile by tile on all cores, and clears and resolves each
/// tile while it is in the cache.
class Scene {
 public:
  Scene(Scheduler& scheduler, jit::RoutineCache& routines);

  void begin(const RenderTarget& target);
  const RenderTarget& target() const { return target_; }
  const AttachmentFormats& formats() const { return formats_; }

  /// Returns the number for its primitives' Origin.
  uint32_t addDraw(const DrawRecord& draw) {
    draws_.push_back(draw);
    return static_cast<uint32_t>(draws_.size() - 1);
  }
  /// Only right after a flush.
  void forgetDraws() { draws_.clear(); }

  Bins& bins(uint32_t worker) { return workers_[worker]->bins; }
  /// Whether a thread has used up its share of the scene's memory.
  bool isFull(uint32_t worker) const { return workers_[worker]->bins.bytes() > bytesForEachWorker_; }

  /// Not while other threads are binning.
  void flush() { render(false); }
  /// Flushes and resolves.
  void end() { render(true); }
  /// Only right after a flush.
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);

  FragmentCounts counts() const;

 private:
  struct Worker {
    explicit Worker(jit::RoutineCache& routines) : renderer(routines) {}
    Bins bins;
    TileRenderer renderer;
    std::vector<std::span<const BinEntry>> lists;
  };

  void render(bool resolves);
  void listTiles(bool all);
  int32_t bandsInTile() const;
  void renderTile(uint32_t tile, const PixelBox& part, Worker& worker, bool resolves) const;
  std::vector<uint32_t> layersOf(uint32_t first, uint32_t count) const;

  Scheduler& scheduler_;
  std::vector<std::unique_ptr<Worker>> workers_;
  size_t bytesForEachWorker_;
  RenderTarget target_;
  AttachmentFormats formats_;
  TileGrid grid_;
  std::vector<const Attachment*> toClear_;
  std::vector<const Attachment*> toResolve_;
  alignas(64) std::vector<DrawRecord> draws_;  ///< It grows while other threads read the members above.
  std::vector<uint32_t> tiles_;
};

}  // namespace weir::raster
