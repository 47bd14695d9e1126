#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstddef>
#include <cstdint>

#include "image/format.hpp"
#include "image/surface.hpp"

namespace weir::image {

/// Generated code reaches texels by signed 32-bit offsets, so larger images must be refused: the maxResourceSize.
inline constexpr uint64_t kMaxImageBytes = uint64_t{1} << 31;
inline constexpr uint64_t kImageAlignment = 64;
inline constexpr uint32_t kMaxLevels = 15;
/// Sampling may load, and then ignore, up to this many bytes after any texel. An image's size includes them.
inline constexpr uint32_t kOverreadBytes = 16;

class DecodedCopies;

/// Where an image's texels are. Memory holds planes, a plane holds levels, and a level is a Surface.
///
/// Stencil beside depth has a plane of its own. So has the decoded copy of a compressed image, which shaders and blits
/// read; that plane is not in the image's memory, but in its DecodedCopies. Both tilings are rows of texel blocks.
class Layout {
 public:
  Layout() = default;
  explicit Layout(const VkImageCreateInfo& info);

  /// These may exceed kMaxImageBytes, which the caller checks.
  uint64_t size() const { return size_; }
  uint64_t decodedSize() const { return decodedSize_; }
  /// `memory` is the image's first byte.
  void bind(std::byte* memory) { memory_ = memory; }
  const std::byte* memory() const { return memory_; }
  void attach(DecodedCopies& copies) { decodedCopies_ = &copies; }
  /// Null unless the image is compressed.
  DecodedCopies* decodedCopies() const { return decodedCopies_; }
  /// Whether both would put every texel in the same place.
  bool hasShapeOf(const Layout& other) const;

  VkImageType type() const { return type_; }
  VkFormat format() const { return planes_[0].imageFormat; }
  uint32_t levels() const { return levels_; }
  uint32_t layers() const { return layers_; }
  uint32_t samples() const { return samples_; }
  /// In texels.
  VkExtent3D extent(uint32_t level = 0) const;

  /// Replaces VK_REMAINING_MIP_LEVELS and VK_REMAINING_ARRAY_LAYERS by counts.
  VkImageSubresourceRange resolve(const VkImageSubresourceRange& range) const;

  /// One aspect of a level. Its slices are layers, or the depth of a 3D image. A compressed surface's width and height
  /// count blocks. The surface is empty if the image lacks the aspect.
  Surface surface(VkImageAspectFlags aspect, uint32_t level, uint32_t firstSlice = 0,
                  uint32_t sliceCount = VK_REMAINING_ARRAY_LAYERS) const;
  /// One aspect of a view's first level, in the view's format: what rendering writes to.
  Surface attachmentSurface(const VkImageViewCreateInfo& view, VkImageAspectFlags aspect) const;
  /// All of a level as a view of `viewFormat` reads it: the decoded copy, if that format is compressed.
  Surface readableSurface(VkFormat viewFormat, VkImageAspectFlags aspect, uint32_t level) const;

  /// Needs no memory to be bound.
  VkSubresourceLayout subresourceLayout(const VkImageSubresource& subresource) const;

  /// A compressed image has one decoded copy, or two if views may read its blocks as both signed and unsigned.
  uint32_t decodedCopyCount() const { return formatInfo(format()).isCompressed() ? planeCount_ - 1 : 0; }
  /// The compressed format as which a copy reads the blocks.
  VkFormat decodedCopySource(uint32_t copy) const { return planes_[1 + copy].imageFormat; }
  uint32_t decodedCopyFor(VkFormat viewFormat) const { return planes_[2].imageFormat == viewFormat ? 1 : 0; }
  /// Whether each texel of such a view is a compressed block.
  bool showsBlocksAs(VkFormat viewFormat) const {
    return decodedCopyCount() != 0 && !formatInfo(viewFormat).isCompressed();
  }

 private:
  struct Plane {
    VkFormat imageFormat = VK_FORMAT_UNDEFINED;
    VkFormat storedFormat = VK_FORMAT_UNDEFINED;
    std::array<uint64_t, kMaxLevels> levelOffsets{};

    bool operator==(const Plane&) const = default;
  };

  /// Puts a plane at `end`, and moves that on.
  void addPlane(VkFormat imageFormat, VkFormat storedFormat, uint64_t& end);
  const Plane& planeOf(VkImageAspectFlags aspect) const;
  /// A level's surface, without its address.
  Surface shape(VkFormat storedFormat, uint32_t level) const;
  Surface place(const Plane& plane, std::byte* memory, uint32_t level) const;

  std::byte* memory_ = nullptr;
  DecodedCopies* decodedCopies_ = nullptr;
  uint64_t size_ = 0;
  uint64_t decodedSize_ = 0;
  VkImageType type_ = VK_IMAGE_TYPE_2D;
  VkExtent3D extent_{};
  uint32_t levels_ = 0;
  uint32_t layers_ = 0;
  uint32_t samples_ = 1;
  uint32_t planeCount_ = 0;
  bool holdsQuads_ = false;
  bool optimalTiling_ = false;

  std::array<Plane, 3> planes_{};
};

}  // namespace weir::image
