#include <cstring>

#include "base/bits.hpp"
#include "image/bands.hpp"
#include "image/blocks/decoded_copies.hpp"
#include "image/transfer.hpp"

namespace weir::image {
namespace {

/// The surfaces have the same extent and block size.
void copySurface(Scheduler& scheduler, const Surface& source, const Surface& destination) {
  const size_t blockBytes = formatInfo(source.format).bytes;
  forEachBand(scheduler, wholeOf(source), blockBytes * source.samples, [&](const Box& band) {
    for (uint32_t sample = 0; sample < source.samples; ++sample) {
      forEachRow(band, [&](uint32_t y, uint32_t slice) {
        std::memcpy(destination.row(y, slice, sample), source.row(y, slice, sample), source.width * blockBytes);
      });
    }
  });
}

/// The buffer's side of a copy, whose other side is `image`.
Surface bufferSurface(const std::byte* buffer, const VkBufferImageCopy2& region, const Surface& image) {
  const FormatInfo& format = formatInfo(image.format);
  const uint32_t rowLength = region.bufferRowLength != 0 ? region.bufferRowLength : region.imageExtent.width;
  const uint32_t imageHeight = region.bufferImageHeight != 0 ? region.bufferImageHeight : region.imageExtent.height;
  Surface result = image;
  result.data = const_cast<std::byte*>(buffer) + region.bufferOffset;
  result.rowPitch = divideRoundingUp(rowLength, format.blockWidth) * format.bytes;
  result.slicePitch = uint64_t{result.rowPitch} * divideRoundingUp(imageHeight, format.blockHeight);
  return result;
}

}  // namespace

void copyMemory(Scheduler& scheduler, const std::byte* source, std::byte* destination, size_t size) {
  forEachChunk(scheduler, size,
               [&](size_t offset, size_t bytes) { std::memcpy(destination + offset, source + offset, bytes); });
}

void copyBufferToImage(Scheduler& scheduler, const std::byte* buffer, const Layout& image,
                       const VkBufferImageCopy2& region) {
  const VkImageSubresourceLayers& layers = region.imageSubresource;
  const Box blocks = blocksOf(image, layers, region.imageOffset, region.imageExtent);
  const Surface destination = crop(image.surface(layers.aspectMask, layers.mipLevel), blocks);
  copySurface(scheduler, bufferSurface(buffer, region, destination), destination);
  if (DecodedCopies* copies = image.decodedCopies()) copies->markStale(scheduler, layers.mipLevel, blocks);
}

void copyImageToBuffer(Scheduler& scheduler, const Layout& image, std::byte* buffer, const VkBufferImageCopy2& region) {
  const VkImageSubresourceLayers& layers = region.imageSubresource;
  const Box blocks = blocksOf(image, layers, region.imageOffset, region.imageExtent);
  const Surface source = crop(image.surface(layers.aspectMask, layers.mipLevel), blocks);
  copySurface(scheduler, source, bufferSurface(buffer, region, source));
}

void copyImage(Scheduler& scheduler, const Layout& source, const Layout& destination, const VkImageCopy2& region) {
  const VkImageSubresourceLayers& from = region.srcSubresource;
  const VkImageSubresourceLayers& to = region.dstSubresource;
  const Box sourceBlocks = blocksOf(source, from, region.srcOffset, region.extent);
  // The extent counts the source's texels, and each of its blocks becomes one block.
  Box destinationBlocks = blocksOf(destination, to, region.dstOffset, region.extent);
  destinationBlocks.rect.extent = sourceBlocks.rect.extent;
  destinationBlocks.sliceCount = sourceBlocks.sliceCount;

  for (const uint32_t aspectBit : SetBits(from.aspectMask)) {
    const VkImageAspectFlags aspect = 1U << aspectBit;
    const VkImageAspectFlags destinationAspect = from.aspectMask == to.aspectMask ? aspect : to.aspectMask;
    copySurface(scheduler, crop(source.surface(aspect, from.mipLevel), sourceBlocks),
                crop(destination.surface(destinationAspect, to.mipLevel), destinationBlocks));
  }
  if (DecodedCopies* copies = destination.decodedCopies()) copies->markStale(scheduler, to.mipLevel, destinationBlocks);
}

}  // namespace weir::image
