#include "raster/scene.hpp"

#include <algorithm>
#include <numeric>

#include "base/bits.hpp"
#include "base/fast_paths.hpp"
#include "base/trace.hpp"
#include "image/transfer.hpp"

namespace weir::raster {
namespace {

constexpr size_t kSceneBytes = size_t{64} << 20;
constexpr size_t kMostBytesForWorker = size_t{8} << 20;

}  // namespace

Scene::Scene(Scheduler& scheduler, jit::RoutineCache& routines)
    : scheduler_(scheduler), bytesForEachWorker_(std::min(kSceneBytes / scheduler.threadCount(), kMostBytesForWorker)) {
  for (uint32_t index = 0; index < scheduler.threadCount(); ++index)
    workers_.push_back(std::make_unique<Worker>(routines));
}

void Scene::begin(const RenderTarget& target) {
  target_ = target;
  if (target.viewMask != 0) target_.layerCount = 1;
  const PixelBox area = PixelBox::of(target.area);
  grid_ = {divideRoundingUp<uint32_t>(area.right, kTileSize), divideRoundingUp<uint32_t>(area.bottom, kTileSize)};
  for (const auto& worker : workers_) worker->bins.setGrid(grid_);

  toClear_.clear();
  toResolve_.clear();
  const auto use = [this](const Attachment& attachment) {
    if (!attachment.surface) return VK_FORMAT_UNDEFINED;
    if (attachment.clear) toClear_.push_back(&attachment);
    if (attachment.resolveSurface && attachment.resolveMode != VK_RESOLVE_MODE_NONE) toResolve_.push_back(&attachment);
    return attachment.surface.format;
  };
  std::ranges::transform(target_.colors, formats_.colors.begin(), use);
  formats_.depth = use(target_.depth);
  formats_.stencil = use(target_.stencil);
}

/// With multiview, the views take the place of any range of layers.
std::vector<uint32_t> Scene::layersOf(uint32_t first, uint32_t count) const {
  std::vector<uint32_t> layers(target_.viewMask != 0 ? 0 : count);
  std::iota(layers.begin(), layers.end(), first);
  for (const uint32_t view : SetBits(target_.viewMask)) layers.push_back(view);
  return layers;
}

void Scene::listTiles(bool all) {
  tiles_.clear();
  if (all) {
    for (const uint32_t layer : layersOf(0, target_.layerCount)) {
      for (uint32_t tile = 0; tile < grid_.tilesInLayer(); ++tile)
        tiles_.push_back(layer * grid_.tilesInLayer() + tile);
    }
    return;
  }
  for (const auto& worker : workers_) std::ranges::copy(worker->bins.touchedTiles(), std::back_inserter(tiles_));
  std::ranges::sort(tiles_);
  tiles_.erase(std::unique(tiles_.begin(), tiles_.end()), tiles_.end());
}

/// Where there are too few tiles to share out, each is cut into bands of rows.
int32_t Scene::bandsInTile() const {
  constexpr size_t kPiecesForWorker = 3;
  // Waking a thread takes longer than clearing a few tiles, or drawing a handful of pixels.
  constexpr uint64_t kFewestPixels = kTileSize * kTileSize / 2;
  const bool hasPrimitives =
      std::ranges::any_of(workers_, [](const auto& worker) { return !worker->bins.touchedTiles().empty(); });
  const uint64_t pixels = uint64_t{target_.area.extent.width} * target_.area.extent.height;
  if (workers_.size() == 1 || !hasPrimitives || pixels < kFewestPixels || !isEnabled(FastPath::TileBands)) return 1;
  int32_t bands = 1;
  while (bands < kTileSize / kBlockSize && tiles_.size() * bands < kPiecesForWorker * workers_.size()) bands *= 2;
  return bands;
}

void Scene::render(bool resolves) {
  listTiles(!toClear_.empty() || (resolves && !toResolve_.empty()));
  if (tiles_.empty()) return toClear_.clear();
  const trace::Span span("rasterize");
  if (const int32_t bands = bandsInTile(); bands > 1) {
    scheduler_.parallelFor(tiles_.size() * bands, [&](size_t index, uint32_t worker) {
      const uint32_t tile = tiles_[index / bands];
      PixelBox band = grid_.boxOf(tile);
      band.top += static_cast<int32_t>(index % bands) * (kTileSize / bands);
      band.bottom = band.top + kTileSize / bands;
      renderTile(tile, band, *workers_[worker], resolves);
    });
  } else {
    // A thread takes a few tiles that lie side by side, whose rows the prefetcher then sees as longer runs.
    const size_t runLength = std::clamp<size_t>(tiles_.size() / (workers_.size() * 32), 1, 8);
    scheduler_.parallelFor(divideRoundingUp(tiles_.size(), runLength), [&](size_t run, uint32_t worker) {
      for (size_t index = run * runLength; index < std::min((run + 1) * runLength, tiles_.size()); ++index)
        renderTile(tiles_[index], grid_.boxOf(tiles_[index]), *workers_[worker], resolves);
    });
  }
  toClear_.clear();
  for (const auto& worker : workers_) worker->bins.reset();
}

void Scene::renderTile(uint32_t tile, const PixelBox& part, Worker& worker, bool resolves) const {
  const PixelBox pixels = part.intersect(PixelBox::of(target_.area));
  if (pixels.isEmpty()) return;
  const trace::Span span("tile");
  const image::Box box{pixels.rect(), grid_.layerOf(tile)};
  for (const Attachment* attachment : toClear_) image::clearBox(attachment->surface, box, attachment->clearValue);

  worker.lists.clear();
  for (const auto& binner : workers_) {
    if (const auto entries = binner->bins.entries(tile); !entries.empty()) worker.lists.push_back(entries);
  }
  if (!worker.lists.empty()) worker.renderer.render(target_, pixels, box.firstSlice, draws_, worker.lists);

  if (!resolves) return;
  for (const Attachment* attachment : toResolve_)
    image::resolveBox(attachment->surface, attachment->resolveSurface, box, attachment->resolveMode);
}

void Scene::clear(const VkClearAttachment& attachment, const VkClearRect& rect) {
  const PixelBox pixels = PixelBox::of(rect.rect).intersect(PixelBox::of(target_.area));
  if (pixels.isEmpty()) return;
  const std::vector<uint32_t> layers = layersOf(rect.baseArrayLayer, rect.layerCount);
  const size_t bands = divideRoundingUp(pixels.bottom - pixels.top, kTileSize);
  const auto clearSurface = [&](VkImageAspectFlags aspect, const image::Surface& surface) {
    if ((attachment.aspectMask & aspect) == 0 || !surface) return;
    scheduler_.parallelFor(layers.size() * bands, [&](size_t index, uint32_t) {
      const int32_t top = pixels.top + static_cast<int32_t>(index % bands) * kTileSize;
      const PixelBox band{pixels.left, top, pixels.right, std::min(top + kTileSize, pixels.bottom)};
      image::clearBox(surface, {band.rect(), layers[index / bands]}, attachment.clearValue);
    });
  };
  if (attachment.colorAttachment < kMaxColorAttachments)
    clearSurface(VK_IMAGE_ASPECT_COLOR_BIT, target_.colors[attachment.colorAttachment].surface);
  clearSurface(VK_IMAGE_ASPECT_DEPTH_BIT, target_.depth.surface);
  clearSurface(VK_IMAGE_ASPECT_STENCIL_BIT, target_.stencil.surface);
}

FragmentCounts Scene::counts() const {
  FragmentCounts total;
  for (const auto& worker : workers_) {
    total.invocations += worker->renderer.counts().invocations;
    total.samplesPassed += worker->renderer.counts().samplesPassed;
  }
  return total;
}

}  // namespace weir::raster
