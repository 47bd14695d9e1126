#pragma once

#include "raster/bin_run.hpp"
#include "raster/fragment_pipeline.hpp"

namespace weir::raster {

/// Draws triangles whose only effect is on depth, as in a shadow map. They go straight to the attachment, with no
/// quads.
class DepthOnlyRenderer {
 public:
  /// It reads and writes whole rows of blocks, which must not leave the tile. A draw has one kind of shape.
  static bool suits(const FragmentPipeline& pipeline, const BinRun& run, const PixelBox& tile) {
    return pipeline.depthOnly && tile.left % kBlockSize == 0 && tile.right % kBlockSize == 0 &&
           (run.shapeAt(0).flags & jit::Primitive::kParallelogram) == 0;
  }

  DepthOnlyRenderer(const FragmentPipeline& pipeline, const jit::AttachmentLayer& depth, const PixelBox& tile)
      : pipeline_(pipeline), depth_(depth), tile_(tile) {}

  void draw(const BinRun& run);

 private:
  void addByBands(const jit::Primitive& shape, const PixelBox& box);
  void add(const jit::Primitive& shape, const PixelBox& box);
  void flush();

  const FragmentPipeline& pipeline_;
  const jit::AttachmentLayer& depth_;
  const PixelBox& tile_;
  std::array<jit::DepthShape, 16> shapes_;
  uint32_t count_ = 0;
};

}  // namespace weir::raster
