#include "icd/commands/replay.hpp"

#include <bit>

#include "base/error.hpp"
#include "icd/device/device.hpp"

namespace weir::icd {

Scheduler& Replay::scheduler() const { return device.runtime().scheduler(); }

void Replay::waitUntil(FunctionRef<bool()> isDone) const {
  if (device.waitUntil(isDone) != VK_SUCCESS) throw Error(VK_ERROR_DEVICE_LOST);
}

void Replay::finish() {
  executor.finish();
  device.blockViews().reportWrites(scheduler());
}

void Replay::finishGeometry() {
  executor.finishGeometry();
  device.blockViews().reportWrites(scheduler());
}

void Replay::decodeTextures(VkPipelineBindPoint point) {
  BoundTextures& bound = textures(point);
  if (!bound.isFresh(device.compressedImages())) bound.refresh(device.compressedImages(), scheduler());
}

void Replay::beginRendering(const raster::RenderTarget& target) {
  executor.beginRendering(target);
  isRendering = true;
  viewCount = std::max(std::popcount(target.viewMask), 1);
}

void Replay::endRendering() {
  executor.endRendering();
  isRendering = false;
  viewCount = 1;
}

}  // namespace weir::icd
