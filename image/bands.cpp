#include "image/bands.hpp"

#include <algorithm>

#include "base/bits.hpp"

namespace weir::image {

/// Enough work to be worth waking a thread for.
constexpr size_t kBytesPerJob = size_t{256} << 10;

void forEachChunk(Scheduler& scheduler, size_t size, FunctionRef<void(size_t offset, size_t bytes)> body) {
  if (size == 0) return;
  if (size <= kBytesPerJob) return body(0, size);
  scheduler.parallelFor(divideRoundingUp(size, kBytesPerJob), [&](size_t index, uint32_t) {
    const size_t offset = index * kBytesPerJob;
    body(offset, std::min(kBytesPerJob, size - offset));
  });
}

void forEachBand(Scheduler& scheduler, const Box& box, size_t bytesPerTexel, FunctionRef<void(const Box&)> body) {
  const uint32_t height = box.rect.extent.height;
  const size_t rowBytes = box.rect.extent.width * bytesPerTexel;
  if (rowBytes == 0 || height == 0 || box.sliceCount == 0) return;
  if (rowBytes * height * box.sliceCount <= kBytesPerJob) return body(box);

  const auto rowsPerBand = static_cast<uint32_t>(divideRoundingUp(kBytesPerJob, rowBytes));
  const uint32_t slicesPerBand = std::max(rowsPerBand / height, 1U);
  const uint32_t bandsPerSlice = divideRoundingUp(height, rowsPerBand);
  const size_t bandCount = size_t{bandsPerSlice} * divideRoundingUp(box.sliceCount, slicesPerBand);
  scheduler.parallelFor(bandCount, [&](size_t index, uint32_t) {
    const uint32_t row = index % bandsPerSlice * rowsPerBand;
    const uint32_t slice = index / bandsPerSlice * slicesPerBand;
    Box band = box;
    band.rect.offset.y += static_cast<int32_t>(row);
    band.rect.extent.height = std::min(rowsPerBand, height - row);
    band.firstSlice += slice;
    band.sliceCount = std::min(slicesPerBand, box.sliceCount - slice);
    body(band);
  });
}

Box blocksOf(const Layout& image, const VkImageSubresourceLayers& layers, VkOffset3D offset, VkExtent3D extent) {
  const FormatInfo& info = formatInfo(image.format());
  const VkRect2D rect{
      {offset.x / info.blockWidth, offset.y / info.blockHeight},
      {divideRoundingUp(extent.width, info.blockWidth), divideRoundingUp(extent.height, info.blockHeight)}};
  if (image.type() == VK_IMAGE_TYPE_3D) return {rect, static_cast<uint32_t>(offset.z), extent.depth};
  return {rect, layers.baseArrayLayer, std::min(layers.layerCount, image.layers() - layers.baseArrayLayer)};
}

Box blocksOf(const Layout& image, const VkImageSubresourceRange& range, uint32_t level) {
  return blocksOf(image, {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, {}, image.extent(level));
}

Surface crop(const Surface& surface, const Box& box) {
  Surface result = surface;
  result.data = surface.row(box.rect.offset.y, box.firstSlice) + box.rect.offset.x * formatInfo(surface.format).bytes;
  result.width = box.rect.extent.width;
  result.height = box.rect.extent.height;
  result.slices = box.sliceCount;
  return result;
}

}  // namespace weir::image
