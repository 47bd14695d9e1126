// Copies, blits, resolves and clears of images. Each region is a command, whichever version of its struct it came in.

#include "icd/commands/command_buffer.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/resources/image.hpp"
#include "image/transfer.hpp"

namespace weir::icd {
namespace {

enum class Direction : bool { ToImage, FromImage };

void recordBufferCopy(VkCommandBuffer commandBuffer, Direction direction, AddressRange buffer, VkImage handle,
                      const VkBufferImageCopy2& region) {
  CommandBuffer::from(commandBuffer).record([=, layout = &layoutOf(handle)](Replay& replay) {
    if (direction == Direction::ToImage) {
      image::copyBufferToImage(replay.scheduler(), buffer.data(), *layout, region);
    } else {
      image::copyImageToBuffer(replay.scheduler(), *layout, buffer.data(), region);
    }
  });
}

template <typename Region>
void recordBufferCopies(VkCommandBuffer commandBuffer, Direction direction, VkBuffer buffer, VkImage image,
                        std::span<const Region> regions) {
  for (const Region& region : regions) {
    recordBufferCopy(commandBuffer, direction, rangeOf(buffer, 0), image,
                     {.bufferOffset = region.bufferOffset,
                      .bufferRowLength = region.bufferRowLength,
                      .bufferImageHeight = region.bufferImageHeight,
                      .imageSubresource = region.imageSubresource,
                      .imageOffset = region.imageOffset,
                      .imageExtent = region.imageExtent});
  }
}

void recordMemoryCopies(VkCommandBuffer commandBuffer, Direction direction,
                        const VkCopyDeviceMemoryImageInfoKHR* info) {
  if (info == nullptr) return;
  for (const VkDeviceMemoryImageCopyKHR& region : std::span(info->pRegions, info->regionCount)) {
    recordBufferCopy(commandBuffer, direction, rangeOf(region.addressRange), info->image,
                     {.bufferRowLength = region.addressRowLength,
                      .bufferImageHeight = region.addressImageHeight,
                      .imageSubresource = region.imageSubresource,
                      .imageOffset = region.imageOffset,
                      .imageExtent = region.imageExtent});
  }
}

/// For copies and resolves, whose regions have the same members.
template <typename Region2, typename Region>
void recordImageToImage(VkCommandBuffer commandBuffer,
                        void (*transfer)(Scheduler&, const image::Layout&, const image::Layout&, const Region2&),
                        VkImage source, VkImage destination, std::span<const Region> regions) {
  for (const Region& given : regions) {
    const Region2 region{.srcSubresource = given.srcSubresource,
                         .srcOffset = given.srcOffset,
                         .dstSubresource = given.dstSubresource,
                         .dstOffset = given.dstOffset,
                         .extent = given.extent};
    CommandBuffer::from(commandBuffer)
        .record([=, from = &layoutOf(source), to = &layoutOf(destination)](Replay& replay) {
          transfer(replay.scheduler(), *from, *to, region);
        });
  }
}

template <typename Region>
void recordBlits(VkCommandBuffer commandBuffer, VkImage source, VkImage destination, std::span<const Region> regions,
                 VkFilter filter) {
  for (const Region& given : regions) {
    const VkImageBlit2 region{.srcSubresource = given.srcSubresource,
                              .srcOffsets = {given.srcOffsets[0], given.srcOffsets[1]},
                              .dstSubresource = given.dstSubresource,
                              .dstOffsets = {given.dstOffsets[0], given.dstOffsets[1]}};
    CommandBuffer::from(commandBuffer)
        .record([=, from = &layoutOf(source), to = &layoutOf(destination)](Replay& replay) {
          image::blitImage(replay.scheduler(), *from, *to, region, filter);
        });
  }
}

void recordClears(VkCommandBuffer commandBuffer, VkImage handle, const VkClearValue& value,
                  std::span<const VkImageSubresourceRange> ranges) {
  for (const VkImageSubresourceRange& range : ranges) {
    CommandBuffer::from(commandBuffer).record([=, layout = &layoutOf(handle)](Replay& replay) {
      image::clearImage(replay.scheduler(), *layout, range, value);
    });
  }
}

}  // namespace

void vkCmdCopyBufferToImage(VkCommandBuffer commandBuffer, VkBuffer buffer, VkImage image, VkImageLayout,
                            uint32_t count, const VkBufferImageCopy* regions) {
  recordBufferCopies(commandBuffer, Direction::ToImage, buffer, image, std::span(regions, count));
}

void vkCmdCopyBufferToImage2(VkCommandBuffer commandBuffer, const VkCopyBufferToImageInfo2* info) {
  recordBufferCopies(commandBuffer, Direction::ToImage, info->srcBuffer, info->dstImage,
                     std::span(info->pRegions, info->regionCount));
}

void vkCmdCopyMemoryToImageKHR(VkCommandBuffer commandBuffer, const VkCopyDeviceMemoryImageInfoKHR* info) {
  recordMemoryCopies(commandBuffer, Direction::ToImage, info);
}

void vkCmdCopyImageToBuffer(VkCommandBuffer commandBuffer, VkImage image, VkImageLayout, VkBuffer buffer,
                            uint32_t count, const VkBufferImageCopy* regions) {
  recordBufferCopies(commandBuffer, Direction::FromImage, buffer, image, std::span(regions, count));
}

void vkCmdCopyImageToBuffer2(VkCommandBuffer commandBuffer, const VkCopyImageToBufferInfo2* info) {
  recordBufferCopies(commandBuffer, Direction::FromImage, info->dstBuffer, info->srcImage,
                     std::span(info->pRegions, info->regionCount));
}

void vkCmdCopyImageToMemoryKHR(VkCommandBuffer commandBuffer, const VkCopyDeviceMemoryImageInfoKHR* info) {
  recordMemoryCopies(commandBuffer, Direction::FromImage, info);
}

void vkCmdCopyImage(VkCommandBuffer commandBuffer, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                    uint32_t count, const VkImageCopy* regions) {
  recordImageToImage(commandBuffer, image::copyImage, source, destination, std::span(regions, count));
}

void vkCmdCopyImage2(VkCommandBuffer commandBuffer, const VkCopyImageInfo2* info) {
  recordImageToImage(commandBuffer, image::copyImage, info->srcImage, info->dstImage,
                     std::span(info->pRegions, info->regionCount));
}

void vkCmdResolveImage(VkCommandBuffer commandBuffer, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                       uint32_t count, const VkImageResolve* regions) {
  recordImageToImage(commandBuffer, image::resolveImage, source, destination, std::span(regions, count));
}

void vkCmdResolveImage2(VkCommandBuffer commandBuffer, const VkResolveImageInfo2* info) {
  recordImageToImage(commandBuffer, image::resolveImage, info->srcImage, info->dstImage,
                     std::span(info->pRegions, info->regionCount));
}

void vkCmdBlitImage(VkCommandBuffer commandBuffer, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                    uint32_t count, const VkImageBlit* regions, VkFilter filter) {
  recordBlits(commandBuffer, source, destination, std::span(regions, count), filter);
}

void vkCmdBlitImage2(VkCommandBuffer commandBuffer, const VkBlitImageInfo2* info) {
  recordBlits(commandBuffer, info->srcImage, info->dstImage, std::span(info->pRegions, info->regionCount),
              info->filter);
}

void vkCmdClearColorImage(VkCommandBuffer commandBuffer, VkImage image, VkImageLayout, const VkClearColorValue* color,
                          uint32_t count, const VkImageSubresourceRange* ranges) {
  recordClears(commandBuffer, image, {.color = *color}, {ranges, count});
}

void vkCmdClearDepthStencilImage(VkCommandBuffer commandBuffer, VkImage image, VkImageLayout,
                                 const VkClearDepthStencilValue* value, uint32_t count,
                                 const VkImageSubresourceRange* ranges) {
  recordClears(commandBuffer, image, {.depthStencil = *value}, {ranges, count});
}

}  // namespace weir::icd
