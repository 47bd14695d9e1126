#pragma once

#include <cstdint>

#include "base/function_ref.hpp"
#include "base/scheduler.hpp"
#include "icd/commands/bound_textures.hpp"
#include "pipeline/executor.hpp"

namespace weir::icd {

class Device;

/// What commands act on while a queue runs them, and the state that a secondary command buffer inherits.
struct Replay {
  Device& device;
  pipeline::Executor& executor;
  bool isRendering = false;
  uint32_t viewCount = 1;
  bool isPredicatedOff = false;  ///< By conditional rendering.
  BoundTextures graphicsTextures{};
  BoundTextures computeTextures{};

  Scheduler& scheduler() const;
  /// Throws Error if the device is lost first.
  void waitUntil(FunctionRef<bool()> isDone) const;

  /// These complete the work in flight, or its stages before rasterization, and make its writes visible.
  void finish();
  void finishGeometry();

  BoundTextures& textures(VkPipelineBindPoint point) {
    return point == VK_PIPELINE_BIND_POINT_COMPUTE ? computeTextures : graphicsTextures;
  }
  /// Call this before each draw or dispatch.
  void decodeTextures(VkPipelineBindPoint point);

  void beginRendering(const raster::RenderTarget& target);
  void endRendering();
};

}  // namespace weir::icd
