#pragma once

#include <span>
#include <vector>

#include "kit/buffer.hpp"

namespace weir::kit {

struct ImageInfo {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  uint32_t width = 1;
  uint32_t height = 1;
  /// More than 1 makes a 3D image.
  uint32_t depth = 1;
  uint32_t mips = 1;
  /// More than 1 makes an array, unless the image is a cube.
  uint32_t layers = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  bool cube = false;
  /// Added to the transfer, sampled and attachment usages, which an image has wherever its format allows.
  VkImageUsageFlags moreUsage = 0;
  /// An uncompressed format, as which views show a compressed image's blocks.
  VkFormat blockFormat = VK_FORMAT_UNDEFINED;
};

struct Subresource {
  uint32_t mip = 0;
  uint32_t layer = 0;
  /// 0 stands for the format's first aspect: colour, or else depth.
  VkImageAspectFlags aspect = 0;
};

VkImageAspectFlags aspectsOf(VkFormat format);

/// An image in VK_IMAGE_LAYOUT_GENERAL, with a view of all of it.
class Image {
 public:
  Image(const Device& device, const ImageInfo& info);

  operator VkImage() const { return image_; }
  VkImageView view() const { return view_; }
  const ImageInfo& info() const { return info_; }
  VkExtent3D extent(uint32_t mip = 0) const;
  VkImageSubresourceRange range() const { return {aspectsOf(info_.format), 0, info_.mips, 0, info_.layers}; }
  VkImageSubresourceLayers layers(Subresource where = {}) const;
  Owned<VkImageView> makeView(VkImageViewType type, const VkImageSubresourceRange& range,
                              VkComponentMapping swizzle = {}) const;

  /// Fills one subresource from tightly packed texels, and waits.
  template <typename T>
  void upload(const std::vector<T>& texels, Subresource where = {}) const {
    copyFrom(Buffer(*device_, texels), where);
  }

  /// Reads one subresource back. A `Texel` has the size of one texel of that aspect.
  template <typename Texel>
  std::vector<Texel> read(Subresource where = {}) const {
    return copyToBuffer(sizeof(Texel), where).template read<Texel>();
  }

 private:
  void copyFrom(const Buffer& source, Subresource where) const;
  Buffer copyToBuffer(size_t texelSize, Subresource where) const;

  const Device* device_;
  ImageInfo info_;
  Owned<VkDeviceMemory> memory_;
  Owned<VkImage> image_;
  Owned<VkImageView> view_;
};

struct SamplerInfo {
  VkFilter filter = VK_FILTER_LINEAR;
  VkSamplerMipmapMode mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
  VkSamplerAddressMode addressMode = VK_SAMPLER_ADDRESS_MODE_REPEAT;
  VkBorderColor borderColor = VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
  /// Anything but NEVER makes a depth-comparison sampler.
  VkCompareOp compare = VK_COMPARE_OP_NEVER;
  float maxAnisotropy = 1;
};

using Sampler = Owned<VkSampler>;
Sampler makeSampler(const Device& device, const SamplerInfo& info = {});

}  // namespace weir::kit
