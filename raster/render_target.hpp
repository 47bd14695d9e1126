#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

#include "base/limits.hpp"
#include "image/surface.hpp"

namespace weir::raster {

struct Attachment {
  image::Surface surface;  ///< Empty if the attachment is unused. Its slices are the view's layers.
  bool clear = false;
  VkClearValue clearValue{};
  image::Surface resolveSurface;  ///< Empty if there is no resolve.
  VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;
};

/// The format of each attachment's surface, so depth and stencil are never a combined format.
struct AttachmentFormats {
  std::array<VkFormat, kMaxColorAttachments> colors{};
  VkFormat depth = VK_FORMAT_UNDEFINED;
  VkFormat stencil = VK_FORMAT_UNDEFINED;
};

/// One instance of dynamic rendering, or one subpass.
struct RenderTarget {
  VkRect2D area{};
  uint32_t layerCount = 1;
  uint32_t viewMask = 0;
  std::array<Attachment, kMaxColorAttachments> colors;
  Attachment depth;
  Attachment stencil;
};

}  // namespace weir::raster
