#pragma once

#include "raster/tiles.hpp"

namespace weir::raster {

/// Which way a draw's depth test lets fragments through, where failing it has no other effect.
enum class DepthOrder : uint8_t { Unknown, SmallerPasses, LargerPasses };

/// Finds the blocks of a tile in which a shape fails the depth test everywhere. It compares the attachment itself with
/// one bound for each block, so it keeps no state that could go stale. Quads of the same draw that are still to be
/// written can only hide more.
class CoarseDepth {
 public:
  struct Test {
    DepthOrder order = DepthOrder::Unknown;  ///< Nothing is hidden unless it is known.
    VkFormat format = VK_FORMAT_UNDEFINED;
    uint32_t samples = 1;
  };

  CoarseDepth(const Test& test, const jit::AttachmentLayer& depth, const PixelBox& tile, const jit::Primitive& shape);

  /// `blocks` has a bit for each block from (left, top) rightwards. Returns them without the hidden ones.
  uint32_t withoutHidden(uint32_t blocks, int32_t left, int32_t top) const;

 private:
  template <typename Texel>
  bool hides(int32_t left, int32_t top, float nearest) const;

  Test test_;
  const jit::AttachmentLayer& depth_;
  const PixelBox& tile_;
  const jit::Primitive& shape_;
  float towardsEye_;  ///< 1 or -1.
  float toNearest_;   ///< From the depth at a block's corner to one that is nearer than any in the block.
};

}  // namespace weir::raster
