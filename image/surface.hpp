#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

namespace weir::image {

/// One aspect of one mip level, in memory: rows of texel blocks, in slices (layers or depth), once for each sample.
///
/// Depth and stencil are separate surfaces, so `format` is never a combined one. In an image that can be an attachment,
/// rows and slices have room for an even width and height, because the rasterizer reads and writes whole 2x2 quads.
struct Surface {
  std::byte* data = nullptr;
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t width = 0;
  uint32_t height = 0;
  uint32_t slices = 0;
  uint32_t samples = 1;
  uint32_t rowPitch = 0;
  uint64_t slicePitch = 0;
  uint64_t samplePitch = 0;

  explicit operator bool() const { return data != nullptr; }

  std::byte* row(uint32_t y, uint32_t slice, uint32_t sample = 0) const {
    return data + sample * samplePitch + slice * slicePitch + uint64_t{y} * rowPitch;
  }
};

/// The same rectangle in a run of slices.
struct Box {
  VkRect2D rect{};
  uint32_t firstSlice = 0;
  uint32_t sliceCount = 1;
};

}  // namespace weir::image
