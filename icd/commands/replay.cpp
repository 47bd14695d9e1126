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
  device.blockViews().refreshDecodedCopies(scheduler());
}

void Replay::finishGeometry() {
  executor.finishGeometry();
  device.blockViews().refreshDecodedCopies(scheduler());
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
