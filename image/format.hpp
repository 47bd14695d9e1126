#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace weir::image {

enum class Numeric : uint8_t { Unorm, Snorm, Uscaled, Sscaled, Uint, Sint, Ufloat, Sfloat, Srgb };

enum class Compression : uint8_t {
  None,
  Bc1Rgb,
  Bc1Rgba,
  Bc2,
  Bc3,
  Bc4,
  Bc5,
  Bc6h,
  Bc7,
  Etc2Rgb,
  Etc2PunchThrough,
  Etc2Rgba,
  EacR,
  EacRg,
  Astc,
};

/// A field of a texel, read as one little-endian number. No field crosses a 32-bit boundary.
struct Channel {
  uint8_t bits = 0;  ///< 0 if the format lacks the component.
  uint8_t shift = 0;
};

struct FormatInfo {
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint8_t bytes = 0;  ///< Of a texel block. 0 for a format that Weir does not support.
  Numeric numeric = Numeric::Unorm;
  /// Red, green, blue and alpha. Depth, or else stencil, is red. A compressed format has those of its decoded copy.
  std::array<Channel, 4> channels{};
  VkImageAspectFlags aspects = 0;
  Compression compression = Compression::None;
  uint8_t blockWidth = 1;
  uint8_t blockHeight = 1;

  bool isSupported() const { return bytes != 0; }
  bool isInteger() const { return numeric == Numeric::Uint || numeric == Numeric::Sint; }
  bool isColor() const { return aspects == VK_IMAGE_ASPECT_COLOR_BIT; }
  bool hasDepth() const { return (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0; }
  bool hasStencil() const { return (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0; }
  bool isCompressed() const { return compression != Compression::None; }
  bool hasSharedExponent() const { return format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32; }
  /// The alpha of an sRGB format is linear.
  Numeric numericOf(uint32_t component) const {
    return component == 3 && numeric == Numeric::Srgb ? Numeric::Unorm : numeric;
  }
};

/// Takes any value; an unknown format is not supported.
const FormatInfo& formatInfo(VkFormat format);

/// A format in eight bits, for keys. VK_FORMAT_UNDEFINED and unknown formats are 0.
uint8_t formatIndex(VkFormat format);
const FormatInfo& formatAtIndex(uint8_t index);

/// The format of the surface that holds one aspect, or VK_FORMAT_UNDEFINED if `format` lacks that aspect.
VkFormat surfaceFormat(VkFormat format, VkImageAspectFlags aspect);

/// The format of a compressed format's decoded copy. Any other format is returned as it is.
VkFormat decodedFormat(VkFormat format);

struct FormatFeatures {
  VkFormatFeatureFlags2 linear = 0;
  VkFormatFeatureFlags2 optimal = 0;
  VkFormatFeatureFlags2 buffer = 0;
};

FormatFeatures formatFeatures(VkFormat format);

}  // namespace weir::image
