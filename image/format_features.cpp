#include <bit>

#include "image/format.hpp"

namespace weir::image {
namespace {

constexpr VkFormatFeatureFlags2 kWithoutFormat =
    VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;

bool isScaled(const FormatInfo& info) { return info.numeric == Numeric::Uscaled || info.numeric == Numeric::Sscaled; }

/// Whether generated code can write the format.
bool isRenderable(const FormatInfo& info) {
  return info.isColor() && !info.isCompressed() && std::has_single_bit(info.bytes) && !info.hasSharedExponent();
}

/// Two signed bits: the least error in a blit changes it by half of its range, and SPIR-V has no such image format.
bool hasCoarseAlpha(const FormatInfo& info) {
  return info.channels[3].bits == 2 && (info.numeric == Numeric::Snorm || info.numeric == Numeric::Sint);
}

bool isStorable(const FormatInfo& info) {
  return isRenderable(info) && info.numeric != Numeric::Srgb && !hasCoarseAlpha(info);
}

bool hasAtomics(const FormatInfo& info) { return info.isColor() && info.bytes == 4 && info.channels[0].bits == 32; }

VkFormatFeatureFlags2 imageFeatures(const FormatInfo& info) {
  VkFormatFeatureFlags2 features = VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT |
                                   VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT;
  if (!info.isCompressed() && !hasCoarseAlpha(info)) features |= VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
  if (!info.isInteger()) {
    features |=
        VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
  }
  if (!info.isColor()) features |= VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
  if (info.hasDepth()) features |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT;
  if (isRenderable(info)) features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT;
  if (isRenderable(info) && !info.isInteger()) features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
  if (isStorable(info)) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | kWithoutFormat;
  if (hasAtomics(info)) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
  return features;
}

VkFormatFeatureFlags2 bufferFeatures(const FormatInfo& info) {
  // Vertex fetch makes sRGB linear, as the specification recommends, but the CTS demands that it does not. With no
  // agreed meaning the formats are not offered, and go on working for programs that use them regardless.
  if (info.numeric == Numeric::Srgb) return 0;
  VkFormatFeatureFlags2 features = VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT | VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT;
  if (isStorable(info)) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | kWithoutFormat;
  if (hasAtomics(info)) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
  return features;
}

}  // namespace

FormatFeatures formatFeatures(VkFormat format) {
  const FormatInfo& info = formatInfo(format);
  if (!info.isSupported()) return {};
  const VkFormatFeatureFlags2 image = imageFeatures(info);
  // The host could write a linear image behind the back of its decoded copy, and expects depth beside its stencil.
  if (info.isCompressed() || !info.isColor()) return {.optimal = image};
  // These exist for vertices. Programs disagree on what clearing or blitting a scaled format means.
  if (isScaled(info) || info.channels[0].bits == 64) return {.buffer = VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT};
  return {.linear = image, .optimal = image, .buffer = bufferFeatures(info)};
}

}  // namespace weir::image
