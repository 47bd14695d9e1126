#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "base/function_ref.hpp"
#include "base/scheduler.hpp"
#include "image/layout.hpp"
#include "image/surface.hpp"

/// How the transfer commands find their texels, and share them out among threads.
namespace weir::image {

/// Cuts `size` bytes into chunks and calls `body` for each, in parallel if there are several.
void forEachChunk(Scheduler& scheduler, size_t size, FunctionRef<void(size_t offset, size_t bytes)> body);

/// Cuts `box` into bands of whole rows and calls `body` for each, in parallel if there are several. `bytesPerTexel`
/// measures the work: more than a texel's size where there is more to do than copying it.
void forEachBand(Scheduler& scheduler, const Box& box, size_t bytesPerTexel, FunctionRef<void(const Box&)> body);

/// Calls `body` with the y and the slice of each row.
template <typename Body>
void forEachRow(const Box& box, const Body& body) {
  for (uint32_t slice = box.firstSlice; slice < box.firstSlice + box.sliceCount; ++slice) {
    for (uint32_t row = 0; row < box.rect.extent.height; ++row) body(box.rect.offset.y + row, slice);
  }
}

/// The blocks that a region, given in texels, touches.
Box blocksOf(const Layout& image, const VkImageSubresourceLayers& layers, VkOffset3D offset, VkExtent3D extent);
/// All the blocks that a range has at one level.
Box blocksOf(const Layout& image, const VkImageSubresourceRange& range, uint32_t level);

/// A box of a surface, as a surface of its own.
Surface crop(const Surface& surface, const Box& box);

inline Box wholeOf(const Surface& surface) { return {{{0, 0}, {surface.width, surface.height}}, 0, surface.slices}; }

}  // namespace weir::image
