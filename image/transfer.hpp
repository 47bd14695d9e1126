#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

#include "base/address_range.hpp"
#include "base/scheduler.hpp"
#include "image/layout.hpp"
#include "image/surface.hpp"

/// The transfer commands, one region a call. Each returns when its work is done, and tells decoded copies of it.
/// Regions may use VK_REMAINING_ARRAY_LAYERS and VK_REMAINING_MIP_LEVELS; their pNext is not read.
namespace weir::image {

void copyMemory(Scheduler& scheduler, const std::byte* source, std::byte* destination, size_t size);
/// Bytes after the last whole word are left alone.
void fillMemory(Scheduler& scheduler, AddressRange destination, uint32_t word);

/// The region's bufferOffset is added to `buffer`.
void copyBufferToImage(Scheduler& scheduler, const std::byte* buffer, const Layout& image,
                       const VkBufferImageCopy2& region);
void copyImageToBuffer(Scheduler& scheduler, const Layout& image, std::byte* buffer, const VkBufferImageCopy2& region);
void copyImage(Scheduler& scheduler, const Layout& source, const Layout& destination, const VkImageCopy2& region);

void blitImage(Scheduler& scheduler, const Layout& source, const Layout& destination, const VkImageBlit2& region,
               VkFilter filter);
void resolveImage(Scheduler& scheduler, const Layout& source, const Layout& destination, const VkImageResolve2& region);
/// Colour, or depth and stencil, by the range's aspects.
void clearImage(Scheduler& scheduler, const Layout& image, const VkImageSubresourceRange& range,
                const VkClearValue& value);

// These two run on the calling thread, for one tile at a time.

/// Clears every sample to the colour, depth or stencil of `value`, by the surface's format.
void clearBox(const Surface& surface, const Box& box, const VkClearValue& value);
/// The box is the same in both surfaces, and so is the format.
void resolveBox(const Surface& source, const Surface& destination, const Box& box, VkResolveModeFlagBits mode);

}  // namespace weir::image
