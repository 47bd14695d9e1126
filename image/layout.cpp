#include "image/layout.hpp"

#include <algorithm>
#include <tuple>

#include "base/assert.hpp"
#include "base/bits.hpp"
#include "image/blocks/decoded_copies.hpp"

namespace weir::image {
namespace {

constexpr uint32_t kCacheLine = 64;

/// Starts rows on cache lines, and keeps the rows of a tile from falling into the same few cache sets.
uint32_t cacheFriendlyPitch(uint32_t rowBytes) {
  if (rowBytes < kCacheLine) return rowBytes;
  const uint32_t pitch = alignUp(rowBytes, kCacheLine);
  return pitch % 1024 == 0 ? pitch + kCacheLine : pitch;
}

/// The format with the same blocks and the other signedness, which decodes differently; or VK_FORMAT_UNDEFINED.
VkFormat oppositeSign(const FormatInfo& info) {
  if (info.channels[0].bits != 16) return VK_FORMAT_UNDEFINED;
  const bool isSigned = info.numeric == Numeric::Snorm || info.numeric == Numeric::Sfloat;
  return static_cast<VkFormat>(isSigned ? info.format - 1 : info.format + 1);
}

}  // namespace

Layout::Layout(const VkImageCreateInfo& info)
    : type_(info.imageType),
      extent_(info.extent),
      levels_(std::min(info.mipLevels, kMaxLevels)),
      layers_(info.arrayLayers),
      samples_(info.samples),
      optimalTiling_(info.tiling == VK_IMAGE_TILING_OPTIMAL) {
  constexpr VkImageUsageFlags kAttachment =
      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  const FormatInfo& format = formatInfo(info.format);
  // Stencil may have a usage of its own, in the chain.
  holdsQuads_ = (info.usage & kAttachment) != 0 || format.hasStencil();

  addPlane(info.format, surfaceFormat(info.format, format.aspects), size_);
  if (format.hasDepth() && format.hasStencil()) addPlane(info.format, VK_FORMAT_S8_UINT, size_);
  if (format.isCompressed()) {
    addPlane(info.format, decodedFormat(info.format), decodedSize_);
    const VkFormat twin = oppositeSign(format);
    if ((info.flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) != 0 && twin != VK_FORMAT_UNDEFINED) {
      addPlane(twin, decodedFormat(twin), decodedSize_);
    }
    decodedSize_ += kOverreadBytes;
  }
  size_ = alignUp(size_ + kOverreadBytes, kImageAlignment);
}

bool Layout::hasShapeOf(const Layout& other) const {
  const auto shapeOf = [](const Layout& image) {
    return std::tie(image.type_, image.extent_.width, image.extent_.height, image.extent_.depth, image.levels_,
                    image.layers_, image.samples_, image.holdsQuads_, image.optimalTiling_, image.planes_);
  };
  return shapeOf(*this) == shapeOf(other);
}

void Layout::addPlane(VkFormat imageFormat, VkFormat storedFormat, uint64_t& end) {
  Plane& plane = planes_[planeCount_++];
  plane.imageFormat = imageFormat;
  plane.storedFormat = storedFormat;
  for (uint32_t level = 0; level < levels_; ++level) {
    plane.levelOffsets[level] = alignUp(end, kImageAlignment);
    end = plane.levelOffsets[level] + shape(storedFormat, level).samplePitch * samples_;
  }
}

VkExtent3D Layout::extent(uint32_t level) const {
  const auto shrink = [level](uint32_t size) { return std::max(size >> level, 1U); };
  return {shrink(extent_.width), shrink(extent_.height), shrink(extent_.depth)};
}

VkImageSubresourceRange Layout::resolve(const VkImageSubresourceRange& range) const {
  VkImageSubresourceRange resolved = range;
  if (range.levelCount == VK_REMAINING_MIP_LEVELS) resolved.levelCount = levels_ - range.baseMipLevel;
  if (range.layerCount == VK_REMAINING_ARRAY_LAYERS) resolved.layerCount = layers_ - range.baseArrayLayer;
  return resolved;
}

Surface Layout::shape(VkFormat storedFormat, uint32_t level) const {
  const FormatInfo& info = formatInfo(storedFormat);
  const VkExtent3D texels = extent(level);
  Surface result{.format = storedFormat,
                 .width = divideRoundingUp(texels.width, info.blockWidth),
                 .height = divideRoundingUp(texels.height, info.blockHeight),
                 .slices = texels.depth * layers_,
                 .samples = samples_};
  const uint32_t granule = holdsQuads_ ? 2 : 1;
  const uint32_t rowBytes = alignUp(result.width, granule) * info.bytes;
  result.rowPitch = optimalTiling_ ? cacheFriendlyPitch(rowBytes) : rowBytes;
  result.slicePitch = uint64_t{result.rowPitch} * alignUp(result.height, granule);
  result.samplePitch = result.slicePitch * result.slices;
  return result;
}

Surface Layout::place(const Plane& plane, std::byte* memory, uint32_t level) const {
  Surface result = shape(plane.storedFormat, level);
  result.data = memory + plane.levelOffsets[level];
  return result;
}

const Layout::Plane& Layout::planeOf(VkImageAspectFlags aspect) const {
  return planes_[aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? planeCount_ - 1 : 0];
}

Surface Layout::surface(VkImageAspectFlags aspect, uint32_t level, uint32_t firstSlice, uint32_t sliceCount) const {
  if ((formatInfo(format()).aspects & aspect) == 0) return {};
  Surface result = place(planeOf(aspect), memory_, level);
  result.data += firstSlice * result.slicePitch;
  result.slices = std::min(sliceCount, result.slices - firstSlice);
  return result;
}

Surface Layout::attachmentSurface(const VkImageViewCreateInfo& view, VkImageAspectFlags aspect) const {
  const VkImageSubresourceRange& range = view.subresourceRange;
  const uint32_t sliceCount = view.viewType == VK_IMAGE_VIEW_TYPE_3D ? VK_REMAINING_ARRAY_LAYERS : range.layerCount;
  Surface result = surface(aspect, range.baseMipLevel, range.baseArrayLayer, sliceCount);
  if (result) result.format = surfaceFormat(view.format, aspect);
  return result;
}

Surface Layout::readableSurface(VkFormat viewFormat, VkImageAspectFlags aspect, uint32_t level) const {
  const bool decoded = formatInfo(viewFormat).isCompressed() && decodedCopyCount() != 0;
  WEIR_ASSERT(!decoded || decodedCopies_ != nullptr);
  Surface result = decoded ? place(planes_[1 + decodedCopyFor(viewFormat)], decodedCopies_->data(), level)
                           : place(planeOf(aspect), memory_, level);
  result.format = decodedFormat(surfaceFormat(viewFormat, aspect));
  return result;
}

VkSubresourceLayout Layout::subresourceLayout(const VkImageSubresource& subresource) const {
  const Plane& plane = planeOf(subresource.aspectMask);
  const Surface level = shape(plane.storedFormat, subresource.mipLevel);
  return {.offset = plane.levelOffsets[subresource.mipLevel] + subresource.arrayLayer * level.slicePitch,
          .size = level.slicePitch * extent(subresource.mipLevel).depth,
          .rowPitch = level.rowPitch,
          .arrayPitch = level.slicePitch,
          .depthPitch = level.slicePitch};
}

}  // namespace weir::image
