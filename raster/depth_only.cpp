#include "raster/depth_only.hpp"

#include "base/assert.hpp"
#include "base/bits.hpp"
#include "raster/block_coverage.hpp"

namespace weir::raster {

void DepthOnlyRenderer::draw(const BinRun& run) {
  for (size_t index = 0; index < run.size(); ++index) {
    const jit::Primitive& shape = run.shapeAt(index);
    WEIR_ASSERT((shape.flags & jit::Primitive::kParallelogram) == 0);
    const PixelBox box = boundsOf(shape).intersect(tile_);
    if (box.isEmpty()) continue;
    if (spansBlocks(box) && pipeline_.scansBlocks) {
      addByBands(shape, box);
    } else {
      add(shape, box);
    }
  }
  flush();
}

/// Leaves out the blocks at either end of each band that the shape misses, or where it is hidden.
void DepthOnlyRenderer::addByBands(const jit::Primitive& shape, const PixelBox& box) {
  const CoarseDepth coarseDepth(pipeline_.coarseDepth, depth_, tile_, shape);
  for (BlockScanner<3, 1> scanner(shape, box, 0); !scanner.isDone(); scanner.skipBand()) {
    const uint32_t blocks = coarseDepth.withoutHidden(scanner.sortBlocks(), scanner.left(), scanner.top());
    if (blocks == 0) continue;
    add(shape,
        box.intersect({scanner.left() + std::countr_zero(blocks) * kBlockSize, scanner.top(),
                       scanner.left() + (32 - std::countl_zero(blocks)) * kBlockSize, scanner.top() + kBlockSize}));
  }
}

void DepthOnlyRenderer::add(const jit::Primitive& shape, const PixelBox& box) {
  static_assert(jit::DepthShape::kWidth == kBlockSize);
  WEIR_ASSERT(!box.isEmpty());
  const EdgeLanes<1> edges(shape, {.left = box.left & -kBlockSize, .top = box.top});
  jit::DepthShape& listed = shapes_[count_];
  writeUnaligned(listed.atCorner.data(), edges.atSamples[0]);
  writeUnaligned(listed.perX.data(), edges.perX);
  writeUnaligned(listed.perY.data(), edges.perY);
  listed.box = {static_cast<uint16_t>(box.left), static_cast<uint16_t>(box.top), static_cast<uint16_t>(box.right),
                static_cast<uint16_t>(box.bottom)};
  listed.primitive = &shape;
  if (++count_ == shapes_.size()) flush();
}

void DepthOnlyRenderer::flush() {
  const jit::DepthShapeList list{shapes_.data(), std::exchange(count_, 0)};
  pipeline_.depthOnly->run(&list, &depth_, nullptr);
}

}  // namespace weir::raster
